//! The details of a query beyond its tables and terms: constants that are respelled, and changes,
//! which are readings that the sketch could not have stated without knowing the data.

use serde::{Deserialize, Serialize};

use crate::db::TableId;
use crate::sketch::{HoleId, Literal};

/// One use of a table. Its alias identifies it from one answer to the next.
#[derive(Clone, Debug, PartialEq)]
pub struct Aliased {
    pub table: TableId,
    pub alias: String,
}

/// A way in which a query departs from the plain inner join.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChangeKind {
    /// Rows of the first table are kept although the second has no match for them.
    KeepUnmatched,
    /// The tables that would repeat the table's rows move into subqueries.
    CountOnce,
    /// A count of the hole counts each row of its table once.
    CountDistinct,
    /// Rows of the hole's table that share its value are separate groups.
    GroupByKey,
    /// In `WHERE`, the hole's timestamp is compared by its day.
    WholeDay,
    /// The hole's column is cleaned: cast, trimmed, or with blanks as `NULL`.
    Clean,
    /// The hole's column, and the constants beside it, are put in lower case.
    IgnoreCase,
    /// Only the table's current rows count.
    CurrentRows,
    /// The table is joined on a further condition, such as the name of an attribute.
    Condition,
    /// The table, which has each of its pairs once, is read in both directions.
    BothDirections,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub kind: ChangeKind,
    /// The column hole that it is about, or else the table hole.
    pub hole: HoleId,
    pub tables: Vec<Aliased>,
    /// The cleaned column or the condition, with each column after its table's name.
    pub sql: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Detail {
    /// A constant beside the hole, as it is written in the sketch, is stored as `literal`.
    Spelling {
        hole: HoleId,
        written: String,
        literal: Literal,
    },
    Change(Change),
}

impl Detail {
    pub fn change(&self) -> Option<&Change> {
        if let Self::Change(change) = self { Some(change) } else { None }
    }

    /// What this respells a constant as, if it is about that one.
    pub fn respelling(&self, of: HoleId, text: &str) -> Option<&Literal> {
        match self {
            Self::Spelling { hole, written, literal } if *hole == of && written == text => {
                Some(literal)
            }
            _ => None,
        }
    }
}
