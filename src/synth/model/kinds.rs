//! A term's kind as evidence, against a plain column that fits the hole as well.

use super::signal::{Group, Signal, Tally, signals};
use crate::sketch::HoleId;
use crate::synth::terms::{TermId, TermKind, Terms};

signals! { Kinds:
    /// First and last names together.
    FULL_NAME = 0.8;
    /// A part of a date.
    DATE_PART = -2.0;
    /// A date that is kept in another form.
    OTHER_DATE = -0.1;
    /// Arithmetic on measures.
    ARITHMETIC = -2.4;
    /// A measure in another unit.
    CONVERTED = 1.5;
    /// The time between two dates.
    SPAN = -0.8;
    /// A yes or no.
    TEST = -0.4;
    /// A field of a JSON column.
    FIELD = 0.0;
    /// One row of a table of attributes.
    ATTRIBUTE = 0.4;
    /// An aggregate of related rows.
    RELATED = -4.1;
    /// An expression of an earlier query.
    LEARNED = -4.0;
    /// The doubt that a term's own kind has of it, such as of a table's third date.
    DOUBT = -1.3;
}

pub fn signals(terms: &Terms, hole: HoleId, term: TermId, tally: &mut Tally) {
    let Some(appeal) = terms.appeal(hole, term) else { return };
    let Some(expression) = terms.expression(appeal.scored_as) else { return };
    tally.add(DOUBT, appeal.doubt);
    let signal = match expression.kind {
        TermKind::FullName => FULL_NAME,
        TermKind::DatePart => DATE_PART,
        TermKind::Date => OTHER_DATE,
        TermKind::Arithmetic => ARITHMETIC,
        TermKind::Converted => CONVERTED,
        TermKind::Span => SPAN,
        TermKind::Test => TEST,
        TermKind::Field => FIELD,
        TermKind::Attribute => ATTRIBUTE,
        TermKind::Related => RELATED,
        TermKind::Learned => LEARNED,
        TermKind::Typed => return,
    };
    tally.add(signal, 1.0);
    tally.say(|| {
        let common = terms.summary(appeal.scored_as).common.iter().take(3);
        let examples: Vec<String> =
            common.map(|(value, _)| super::contents::quoted(value)).collect();
        let is_telling = !examples.is_empty() && expression.kind != TermKind::Test;
        is_telling.then(|| format!("values like {}", examples.join(", ")))
    });
}
