//! A hole's role in its query as evidence: `SUM` wants a number that is no key, and a selected
//! column is often a name.

use super::weights::{Signal, Tally};
use crate::db::ColumnId;
use crate::profile::Kind;
use crate::sketch::{Aggregate, HoleId, LinkKind, Literal, Operand, Operator, Sketch, Use};
use crate::synth::world::World;

/// What a hole's uses come to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Role {
    /// Its position in the select list.
    pub selected: Option<usize>,
    pub grouped: bool,
    pub aggregated: bool,
    pub summed: bool,
    counted: bool,
    /// It stands in a join condition, and the hole on the other side if there is one.
    pub joins: bool,
    pub partner: Option<usize>,
    /// It is compared with a value hole, and people pick a value by its name.
    picked: bool,
    /// It must equal a constant.
    pub sought: bool,
    sought_text: bool,
    /// It is ordered, compared by size or computed with.
    measured: bool,
    number: bool,
    text: bool,
    date: bool,
}

impl Role {
    pub fn of(sketch: &Sketch, id: HoleId) -> Self {
        let (hole, own) = (&sketch.holes[id.0], Operand::Hole(id));
        let mut joins = sketch
            .links
            .iter()
            .filter(|link| link.kind == LinkKind::Join && link.sides.contains(&own))
            .peekable();
        let picked = sketch.holes.iter().any(|other| other.compared_with == Some(own));
        let mut role = Self {
            joins: joins.peek().is_some(),
            partner: joins.flat_map(|link| link.sides).find_map(|side| match side {
                Operand::Hole(other) if other != id => Some(other.0),
                _ => None,
            }),
            picked,
            ..Self::default()
        };
        for usage in &hole.uses {
            role.aggregated |= matches!(usage, Use::Aggregated(_));
            match usage {
                Use::Selected { position } => role.selected = role.selected.or(Some(*position)),
                Use::Grouped => role.grouped = true,
                Use::Aggregated(Aggregate::Count | Aggregate::CountDistinct) => role.counted = true,
                Use::Aggregated(Aggregate::Sum | Aggregate::Average) => role.summed = true,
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

    pub fn signals(self, world: &World, column: ColumnId, tally: &mut impl Tally) {
        let (traits, summary) = (world.traits(column), world.profile.summary(column));
        let key = if traits.identifier { 1.0 } else { traits.reference };
        let numeric = summary.kind.is_number() || summary.numbers * 2 > summary.present();
        let blank = if summary.kind == Kind::Blob {
            1.0
        } else {
            summary.nulls as f64 / summary.rows.max(1) as f64
        };
        tally.add(Signal::Blank, blank * blank);
        if self.joins && self.selected.is_none() {
            return;
        }
        tally.flag(Signal::Constant, summary.distinct == 1 && summary.present() > 3);
        tally.flag(Signal::Routine, traits.routine && !traits.label && key < 0.5);
        tally.add(
            Signal::Width,
            (world.schema().table(world.table_of(column)).columns.len() as f64).ln(),
        );
        tally.add(Signal::Position, (world.position(column).max(1) as f64).ln());
        tally.add(Signal::Central, world.referrers(world.table_of(column)).ln_1p());
        tally.add(Signal::Reference, traits.reference);
        if self.selected.is_some() || self.grouped || self.counted {
            tally.flag(Signal::ShownLabel, traits.label);
            tally.flag(Signal::ShownIdentifier, traits.identifier);
        }
        tally.flag(Signal::SoughtLabel, (self.sought_text || self.picked) && traits.label);
        tally.add(Signal::MeasuredKey, if self.picked { key } else { 0.0 });
        // A list sorted by what it shows is sorted by anything.
        if self.measured && (self.selected.is_none() || self.number) {
            tally.add(Signal::MeasuredKey, key);
            tally.flag(Signal::MeasuredText, summary.kind == Kind::Text && !numeric);
        }
        let dated = summary.kind == Kind::Date
            || traits.words.iter().any(|word| matches!(word.as_str(), "date" | "time" | "at"));
        let misfit = (self.number && !numeric)
            || (self.text && summary.kind.is_number())
            || (self.date && !dated);
        tally.flag(Signal::WrongType, misfit && summary.kind != Kind::Unknown);
    }

    /// Why the role suits the column, if that is worth saying.
    pub fn reason(self, world: &World, column: ColumnId) -> Option<&'static str> {
        let (traits, kind) = (world.traits(column), world.profile.summary(column).kind);
        match kind {
            _ if self.joins && (traits.identifier || traits.reference >= 0.5) => Some("a key"),
            _ if traits.label && !self.measured => Some("a name or title"),
            _ if self.measured
                && kind.is_number()
                && !traits.identifier
                && traits.reference < 0.5 =>
            {
                Some("a number that is no key")
            }
            Kind::Date if self.measured || self.date => Some("it holds dates"),
            _ => None,
        }
    }
}
