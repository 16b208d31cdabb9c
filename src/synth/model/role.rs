//! A hole's role in its query as evidence: `SUM` wants a number that is no key, and a selected
//! column is often a name.

use super::signal::{Group, Signal, Tally, signals};
use crate::profile::Kind;
use crate::sketch::{Aggregate, HoleId, LinkKind, Literal, Operand, Operator, Sketch, Use};
use crate::synth::terms::{TermId, Terms, is_unit_price};
use crate::synth::world::LIKELY;
use crate::words::among;

signals! { Roles:
    /// A column in a join condition is an identifier or a reference.
    JOIN_KEY = 3.0;
    /// The square of the share of the column's values that are `NULL` or blobs.
    BLANK = -1.9;
    /// The column is the same in every row.
    CONSTANT = -1.7;
    /// The column's name recurs all over the schema, and it is no key or label.
    ROUTINE = -2.0;
    /// The log of the number of columns in the column's table.
    WIDTH = -0.3;
    /// The log of the column's position in its table: the main ones come first.
    POSITION = -0.4;
    /// The log of the number of keys that refer to the column's table.
    CENTRAL = 0.3;
    /// The column refers to another table.
    REFERENCE = -1.8;
    /// A selected, grouped or counted column is its table's label.
    SHOWN_LABEL = 2.4;
    /// A selected, grouped or counted column is its table's identifier.
    SHOWN_IDENTIFIER = -0.5;
    /// A column compared with text is its table's label.
    SOUGHT_LABEL = 1.9;
    /// An identifier or reference is summed, ordered, compared by size, or has a value picked.
    MEASURED_KEY = -4.2;
    /// Text is ordered, compared by size, or has its least or greatest taken.
    MEASURED_TEXT = -2.3;
    /// A constant, a function or an aggregate wants another type than the column's.
    WRONG_TYPE = -4.9;
    /// A hole that must be true or false has other values.
    NO_TRUTH = -4.0;
    /// Text is summed or computed with, though it spells numbers, as postal codes do.
    SUMMED_TEXT = -1.5;
    /// A yes or no is summed, as if it were an amount.
    SUMMED_FLAG = -1.5;
    /// A column that is counted, and nothing else, identifies a row or refers to one.
    COUNTED_KEY = 2.2;
    /// Such a column is a label, which namesakes would share.
    COUNTED_LABEL = -0.4;
    /// A column that is computed with is called a code or a number, though it is no known key.
    RECKONED_CODE = -2.5;
    /// The log of the rows of a summed column's table, over those of the largest table.
    SUMMED_ROWS = 0.6;
    /// A price for each unit is added up as it is.
    TOTALLED_PRICE = -2.4;
}

/// What a hole's uses come to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Role {
    /// Its position in the select list.
    pub selected: Option<usize>,
    pub grouped: bool,
    pub aggregated: bool,
    /// It is summed or averaged, and `totalled` if it is summed.
    pub summed: bool,
    totalled: bool,
    pub counted: bool,
    /// It must be true or false.
    pub truth: bool,
    /// It stands in a join condition, and the hole on the other side if there is one.
    pub joins: bool,
    pub partner: Option<HoleId>,
    /// It is compared with a value hole, and people pick a value by its name.
    picked: bool,
    /// It must equal a constant.
    pub sought: bool,
    sought_text: bool,
    /// It is ordered, compared by size or computed with.
    pub measured: bool,
    /// It is tested in a condition.
    pub filtered: bool,
    /// It is part of an expression.
    pub computed: bool,
    number: bool,
    text: bool,
    pub date: bool,
}

impl Role {
    pub fn of(sketch: &Sketch, id: HoleId) -> Self {
        let (hole, own) = (&sketch.holes[id], Operand::Hole(id));
        let mut joins = sketch
            .links
            .iter()
            .filter(|link| link.kind == LinkKind::Join && link.sides.contains(&own))
            .peekable();
        let picked = sketch.holes.iter().any(|other| other.compared_with == Some(own));
        let mut role = Self {
            joins: joins.peek().is_some(),
            partner: joins
                .flat_map(|link| link.sides)
                .find_map(|it| it.hole().filter(|&it| it != id)),
            picked,
            ..Self::default()
        };
        for usage in &hole.uses {
            role.aggregated |= matches!(usage, Use::Aggregated(_));
            role.totalled |= matches!(usage, Use::Aggregated(Aggregate::Sum));
            role.filtered |= matches!(
                usage,
                Use::Compared(..)
                    | Use::Ranged
                    | Use::Pattern(_)
                    | Use::NullTested
                    | Use::Condition
            );
            role.computed |= matches!(usage, Use::Number | Use::Text | Use::Date);
            match usage {
                Use::Selected { position } => role.selected = role.selected.or(Some(*position)),
                Use::Grouped => role.grouped = true,
                Use::Aggregated(Aggregate::Count | Aggregate::CountDistinct) => role.counted = true,
                Use::Aggregated(Aggregate::Sum | Aggregate::Average) => role.summed = true,
                Use::Compared(.., span) if sketch.is_truth(span) => role.truth = true,
                Use::Condition => role.truth = true,
                Use::Compared(Operator::Equal, literal, _) => {
                    role.sought = true;
                    role.sought_text |= matches!(literal, Literal::Text(_));
                }
                Use::Pattern(_) => role.sought_text = true,
                Use::Compared(Operator::NotEqual, ..) | Use::NullTested => {}
                Use::Aggregated(Aggregate::Extreme)
                | Use::Ordered
                | Use::Ranged
                | Use::Compared(..) => role.measured = true,
                Use::Number => role.number = true,
                Use::Text => role.text = true,
                Use::Date => role.date = true,
            }
        }
        role.number |= role.summed;
        role.measured |= role.number;
        role
    }

    pub fn signals(self, terms: &Terms, term: TermId, tally: &mut Tally) {
        let (world, traits, summary) = (&terms.world, terms.traits(term), terms.summary(term));
        let (key, table) = (traits.key(), terms.table(term));
        let numeric = summary.kind.is_number() || summary.numbers * 2 > summary.present();
        let nulls = summary.nulls as f64 / summary.rows.max(1) as f64;
        tally.add(JOIN_KEY, if self.joins { key } else { 0.0 });
        tally.add(BLANK, if summary.kind == Kind::Blob { 1.0 } else { nulls * nulls });
        tally.say(|| match summary.kind {
            _ if self.joins && key >= LIKELY => Some("a key".to_owned()),
            _ if traits.label && !self.measured => {
                Some(format!("what each {} is called", world.noun(table)))
            }
            kind if self.measured && kind.is_number() && key < LIKELY => {
                Some("it holds amounts".to_owned())
            }
            Kind::Date if self.measured || self.date => Some("it holds dates".to_owned()),
            _ => None,
        });
        if self.joins && self.selected.is_none() {
            return;
        }
        tally.flag(CONSTANT, summary.distinct == 1 && summary.present() > 3);
        tally.flag(ROUTINE, traits.routine && !traits.label && key < LIKELY);
        tally.add(WIDTH, (world.schema().table(table).columns.len() as f64).ln());
        tally.add(POSITION, (world.position(terms.column(term)).max(1) as f64).ln());
        tally.add(CENTRAL, world.referrers(table).ln_1p());
        tally.add(REFERENCE, traits.reference);
        if self.selected.is_some() || self.grouped || self.counted {
            tally.flag(SHOWN_LABEL, traits.label);
            tally.flag(SHOWN_IDENTIFIER, traits.identifier);
        }
        if self.counted && self.selected.is_none() {
            tally.add(COUNTED_KEY, key);
            tally.flag(COUNTED_LABEL, traits.label);
        }
        let is_code = || traits.words.iter().any(|word| among("id code zip postal phone", word));
        tally.flag(RECKONED_CODE, self.number && key < LIKELY && is_code());
        tally.add(SUMMED_ROWS, if self.totalled { world.relative_size(table).ln() } else { 0.0 });
        tally.flag(TOTALLED_PRICE, self.totalled && is_unit_price(&traits.words));
        let is_truth = summary.numbers == summary.present()
            && summary.range.is_none_or(|(low, high)| low >= 0.0 && high <= 1.0);
        tally.flag(
            NO_TRUTH,
            self.truth && !is_truth && !terms.plain(term).is_some_and(|it| world.is_boolean(it)),
        );
        let is_flag = summary.kind == Kind::Integer && summary.range == Some((0.0, 1.0));
        tally.flag(SUMMED_FLAG, self.totalled && is_flag && terms.plain(term).is_some());
        tally.flag(SUMMED_TEXT, self.number && numeric && summary.kind == Kind::Text);
        tally.flag(SOUGHT_LABEL, (self.sought_text || self.picked) && traits.label);
        tally.add(MEASURED_KEY, if self.picked { key } else { 0.0 });
        // A list sorted by what it shows is sorted by anything.
        if self.measured && (self.selected.is_none() || self.number) {
            tally.add(MEASURED_KEY, key);
            tally.flag(MEASURED_TEXT, summary.kind == Kind::Text && !numeric);
        }
        let is_called_date =
            traits.words.iter().any(|word| matches!(word.as_str(), "date" | "time" | "at"));
        let dated = summary.kind == Kind::Date || is_called_date && !numeric;
        let misfit = (self.number && !numeric)
            || (self.text && summary.kind.is_number())
            || (self.date && !dated);
        tally.flag(WRONG_TYPE, misfit && summary.kind != Kind::Unknown);
    }
}
