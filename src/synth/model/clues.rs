//! What a sketch expects of each hole's values, from its constants and soft constraints.

use std::collections::{HashMap, HashSet};

use crate::db::{self, Cancel, Test, Value};
use crate::profile::{Findings, Kind, is_date};
use crate::sketch::{Expectation, HoleId, Literal, Operand, Operator, Sketch, Span, Use};
use crate::synth::terms::{TermId, Terms};
use crate::words::{Spelling, month, weekday};

/// Constants of one hole that are looked for; a long `IN` list says no more than its start.
const MOST_CONSTANTS: usize = 4;
/// Once a constant has been found, other spellings are only looked for among this few values.
const FEW_VALUES: usize = 64;
/// Texts that are longer on average are prose, which no constant is a spelling of.
const LONGEST_TEXT: f64 = 60.0;

/// Something that the sketch says about a hole's values.
pub struct Clue {
    /// It comes from a soft constraint and not from the query itself.
    pub hint: bool,
    pub span: Option<Span>,
    pub want: Want,
}

pub enum Want {
    /// Some row passes the test.
    Present(Search),
    /// Most rows pass the test.
    Mostly(Test),
    /// The values lie within these bounds.
    Within(Option<Value>, Option<Value>),
    /// The values lie on both sides of this one, or else comparing with it would be pointless.
    Around(Value),
}

/// A test, and what it found in each term.
pub struct Search {
    pub test: Test,
    pub exact: Findings,
    /// For text, what is found when case and surrounding space are ignored.
    pub loose: Option<Findings>,
    /// For a constant of the query, how alike the likest sampled value is in terms that lack it.
    pub alike: HashMap<TermId, (f64, Value)>,
    /// The log of the number of terms for each one in which it is found.
    pub rarity: f64,
}

impl Want {
    /// A search that has not been made yet.
    fn present(test: Test) -> Self {
        Self::Present(Search {
            test,
            exact: Findings::default(),
            loose: None,
            alike: HashMap::new(),
            rarity: 0.0,
        })
    }
}

pub fn value_of(literal: &Literal) -> Value {
    match literal {
        Literal::Integer(number) => Value::Integer(*number),
        Literal::Real(number) => Value::Real(*number),
        Literal::Text(text) => Value::Text(text.clone()),
    }
}

fn clues_of(sketch: &Sketch, hole: HoleId) -> Vec<Clue> {
    let equal = |literal| Want::present(Test::Equals(value_of(literal)));
    let constants = sketch.holes[hole].uses.iter().filter_map(|usage| {
        let (span, want) = match usage {
            Use::Compared(.., span) if sketch.is_truth(span) => return None,
            Use::Compared(Operator::Equal | Operator::NotEqual, it, span) => {
                (Some(span), equal(it))
            }
            Use::Compared(_, literal, span) => (Some(span), Want::Around(value_of(literal))),
            Use::Pattern(it) => (None, Want::present(Test::Matches(regex::Regex::new(it).ok()?))),
            _ => return None,
        };
        Some(Clue { hint: false, span: span.cloned(), want })
    });
    let own = sketch.constraints.iter().filter(|it| it.subject == Operand::Hole(hole));
    let hints = own.map(|constraint| {
        let bound = |literal| Some(value_of(literal));
        let want = match &constraint.expectation {
            Expectation::Holds(it) | Expectation::Share(Operator::Equal, it) => equal(it),
            Expectation::Contains(regex) => Want::present(Test::Matches(regex.clone())),
            Expectation::Matches(regex) => Want::Mostly(Test::Matches(regex.clone())),
            Expectation::Share(Operator::AtMost, high) => Want::Within(None, bound(high)),
            Expectation::Share(_, low) => Want::Within(bound(low), None),
            Expectation::Between(low, high) => Want::Within(bound(low), bound(high)),
        };
        Clue { hint: true, span: Some(constraint.span.clone()), want }
    });
    constants.take(MOST_CONSTANTS).chain(hints).collect()
}

fn loosened(test: &Test) -> Option<Test> {
    let Test::Equals(Value::Text(text)) = test else { return None };
    Some(Test::Resembles(text.clone()))
}

/// The tests that a row passes if it bears out some clue of the hole.
pub fn expectations(sketch: &Sketch, hole: HoleId) -> Vec<Test> {
    let test = |clue: Clue| match clue.want {
        Want::Present(Search { test, .. }) | Want::Mostly(test) => loosened(&test).or(Some(test)),
        Want::Within(..) | Want::Around(_) => None,
    };
    clues_of(sketch, hole).into_iter().filter_map(test).collect()
}

/// The clues for each hole, with all their searches made in one pass over the data.
pub fn gather(
    sketch: &Sketch,
    terms: &Terms,
    depth: u32,
    cancel: &Cancel,
) -> db::Result<Vec<Vec<Clue>>> {
    let mut clues: Vec<_> = sketch.hole_ids().map(|hole| clues_of(sketch, hole)).collect();
    let searches = clues.iter_mut().flatten().filter_map(|clue| match &mut clue.want {
        Want::Present(search) => Some((clue.hint, search)),
        _ => None,
    });
    let (hints, searches): (Vec<bool>, Vec<&mut Search>) = searches.unzip();
    let tests =
        searches.iter().flat_map(|it| [Some(it.test.clone()), loosened(&it.test)]).flatten();
    let tests: Vec<Test> = tests.collect();
    let mut findings = terms.find(&tests, depth, cancel)?.into_iter();
    for (hint, search) in hints.into_iter().zip(searches) {
        search.exact = findings.next().unwrap_or_default();
        search.loose = loosened(&search.test).and_then(|_| findings.next());
        let holders = search.exact.iter().filter(|found| found.hits > 0).count();
        if !hint {
            let has_twin = search.loose.iter().flat_map(|it| it.iter()).any(|it| it.hits > 0);
            search.alike = search.other_spellings(terms, holders > 0 || has_twin);
        }
        let [terms, holders] = [search.exact.len(), holders].map(|it| it.clamp(1, 100) as f64);
        search.rarity = (terms / holders).ln();
    }
    Ok(clues)
}

/// Those of a term's values that a text may stand for, each with about the chance that it does.
pub fn spellings<'a>(
    text: &str,
    spelling: &Spelling,
    terms: &Terms,
    term: TermId,
    values: impl IntoIterator<Item = &'a Value>,
) -> Vec<(f64, Value)> {
    let summary = terms.summary(term);
    let learned = learned_spellings(spelling, terms, term).map(|it| (it.0, it.1));
    let learned: Vec<_> = learned.filter(|(_, value)| value.as_text() != Some(text)).collect();
    if summary.kind == Kind::Integer {
        let span =
            |least: f64, most: f64| summary.range.is_some_and(|it| it.0 >= least && it.1 <= most);
        let is_called = |word: &str| terms.label(term).to_lowercase().contains(word);
        let number = match crate::words::truth(text) {
            Some(truth) => span(0.0, 1.0).then_some(truth.into()),
            None => month(text)
                .filter(|_| span(1.0, 12.0) && is_called("month") && !is_called("day"))
                .or(weekday(text).filter(|_| span(0.0, 6.0) && is_called("weekday"))),
        };
        return number.map_or(learned, |number| vec![(0.9, Value::Integer(number))]);
    }
    let (mut seen, is_code) = (HashSet::new(), summary.length <= 3.0);
    let texts = values
        .into_iter()
        .filter_map(Value::as_text)
        .filter(|it| summary.kind == Kind::Text && *it != text && seen.insert(*it));
    let near = |it: &str| (summary.distinct <= FEW_VALUES).then(|| spelling.nearness(it)).flatten();
    let likeness = |it: &str| spelling.likeness(it, is_code).or_else(|| near(it));
    let alike = texts.filter_map(|it| Some((likeness(it)?, Value::Text(it.to_owned()))));
    let others: Vec<_> = alike.filter(|it| learned.iter().all(|own| own.1 != it.1)).collect();
    [learned, others].concat()
}

/// The same by what has been learned of the term, each with where that was.
pub fn learned_spellings<'a>(
    spelling: &'a Spelling,
    terms: &'a Terms,
    term: TermId,
) -> impl Iterator<Item = (f64, Value, &'a str)> {
    let known = terms.habit(term).into_iter().flat_map(|habit| &habit.spellings);
    known.filter_map(move |[written, stored, origin]| {
        let number = stored.parse().ok().filter(|_| terms.summary(term).kind.is_number());
        let value = number.map_or_else(|| Value::Text(stored.clone()), Value::Integer);
        Some((spelling.likeness(written, false)?, value, origin.as_str()))
    })
}

impl Search {
    fn other_spellings(&self, terms: &Terms, is_found: bool) -> HashMap<TermId, (f64, Value)> {
        let Test::Equals(Value::Text(text)) = &self.test else { return HashMap::new() };
        let spelling = Spelling::new(text);
        let likest = |term: TermId| {
            let summary = terms.summary(term);
            if self.exact[term].hits > 0
                || is_found && summary.distinct > FEW_VALUES
                || summary.length > LONGEST_TEXT
            {
                return None;
            }
            let all = spellings(text, &spelling, terms, term, terms.values(term));
            all.into_iter().reduce(|best, next| if next.0 > best.0 { next } else { best })
        };
        terms.ids().filter_map(|term| Some((term, likest(term)?))).collect()
    }

    pub fn is_for_number(&self) -> bool {
        matches!(self.test, Test::Equals(Value::Integer(_) | Value::Real(_)))
    }

    /// Whether a scan beyond the sample stopped short of the table's end without a hit.
    pub fn is_undecided(&self, terms: &Terms, term: TermId) -> bool {
        let found = &self.exact[term];
        found.hits == 0 && !found.whole && found.seen > terms.summary(term).rows as u64
    }
}

impl Clue {
    /// Whether the term holds the type of value that the clue speaks of, or might.
    pub fn suits(&self, terms: &Terms, term: TermId) -> bool {
        let (summary, kind) = (terms.summary(term), terms.summary(term).kind);
        let value = match &self.want {
            Want::Present(it)
                if it.exact[term].hits > 0 && kind.is_number() == it.is_for_number() =>
            {
                return true;
            }
            Want::Present(it) if it.alike.contains_key(&term) => return true,
            Want::Present(Search { test: Test::Equals(value), .. })
            | Want::Around(value)
            | Want::Within(Some(value), _)
            | Want::Within(_, Some(value)) => value,
            _ => return !kind.is_number() && kind != Kind::Blob,
        };
        match (value, kind) {
            (_, Kind::Unknown) => true,
            (Value::Text(text), Kind::Date) => {
                text.bytes().take(4).filter(u8::is_ascii_digit).count() == 4
            }
            (Value::Text(text), Kind::Text) => !is_date(text) || summary.present() == 0,
            (_, Kind::Text) => summary.numbers * 2 > summary.present(),
            (Value::Real(number), Kind::Integer) => {
                number.fract() == 0.0 || !matches!(self.want, Want::Present(_))
            }
            (_, kind) => kind.is_number() && value.as_number().is_some(),
        }
    }

    /// Whether it speaks of text that the term holds, in some spelling.
    pub fn is_found(&self, term: TermId) -> bool {
        matches!(&self.want, Want::Present(it)
            if !it.is_for_number() && (it.exact[term].hits > 0 || it.alike.contains_key(&term)))
    }

    /// Whether it asks for a value that the whole term lacks. A day may lie within timestamps.
    pub fn is_missing(&self, terms: &Terms, term: TermId) -> bool {
        let Want::Present(search @ Search { test: Test::Equals(value), .. }) = &self.want else {
            return false;
        };
        let (found, is_day) = (&search.exact[term], value.as_text().is_some_and(is_date));
        (found.whole && found.seen > 0 && found.hits == 0)
            && !search.alike.contains_key(&term)
            && search.loose.as_ref().is_none_or(|loose| loose[term].hits == 0)
            && !(is_day && terms.summary(term).kind == Kind::Date)
    }

    /// Whether reading more of the data could change what is known.
    pub fn is_partial(&self, terms: &Terms) -> bool {
        matches!(&self.want, Want::Present(it) if terms.ids().any(|term| it.is_undecided(terms, term)))
    }
}
