//! The kinds of column, and the value that each stores for a field.

use rusqlite::types::ValueRef;

use super::evidence::Reading;
use super::groups::Fill;
use super::nulls::Gap;
use super::number::Amount;
use super::record::Field;
use crate::db::options::{DateOrder, Decimal};
use crate::db::truth;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// No value has been seen.
    Empty,
    Number {
        decimal: Decimal,
        whole: bool,
    },
    /// Dates or times that are in ISO form already.
    Iso,
    /// Dates or times to respell, with this between the two.
    Date(DateOrder, char),
    Truth,
    Text,
}

/// How one column is stored.
#[derive(Clone, Debug)]
pub struct Plan {
    pub kind: Kind,
    /// The gaps that are `NULL` if the column is text. In any other kind, all are.
    pub nulls: Vec<Gap>,
    pub fill: Option<Fill>,
}

impl Plan {
    pub fn declared(&self) -> String {
        match self.kind {
            Kind::Number { whole: true, .. } => "INTEGER".into(),
            Kind::Number { .. } => "REAL".into(),
            Kind::Truth => format!("TEXT COLLATE {}", truth::COLLATION),
            Kind::Empty | Kind::Iso | Kind::Date(..) | Kind::Text => "TEXT".into(),
        }
    }

    /// Whether the two plans store a column with these gaps alike.
    pub fn agrees(&self, other: &Self, gaps: &[Gap]) -> bool {
        let alike = |gap| self.nulls.contains(gap) == other.nulls.contains(gap);
        (self.kind, self.fill) == (other.kind, other.fill)
            && (self.kind != Kind::Text || gaps.iter().all(alike))
    }

    /// The value to store, or `None` if the field is not of this kind.
    /// A respelled date is lent from `spare`.
    #[inline]
    pub fn convert<'a>(
        &self,
        field: Field<'a>,
        reading: &Reading,
        spare: &'a mut String,
    ) -> Option<ValueRef<'a>> {
        let text = |text: &'a str| Some(ValueRef::Text(text.as_bytes()));
        match (self.kind, reading) {
            (Kind::Text, Reading::Gap) if !self.nulls.iter().any(|gap| gap.is(field)) => {
                text(field.text)
            }
            (_, Reading::Gap) => Some(ValueRef::Null),
            (Kind::Text, _) => text(field.text),
            (Kind::Number { decimal, whole }, Reading::Number(amounts)) => {
                match amounts[decimal as usize]? {
                    Amount::Whole(number) => Some(ValueRef::Integer(number)),
                    Amount::Fraction(number) => (!whole).then_some(ValueRef::Real(number)),
                }
            }
            (Kind::Iso, Reading::Date(moment)) if moment.is_iso => text(field.word()),
            (Kind::Date(order, gap), Reading::Date(moment)) if moment.fits(order) => {
                spare.clear();
                moment.write(order, gap, spare).ok()?;
                text(spare)
            }
            (Kind::Truth, &Reading::Truth(truth)) => text(truth::digit(truth)),
            _ => None,
        }
    }
}
