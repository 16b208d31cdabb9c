//! Claims and answers by name, so that they can be shown, stored and replayed on another sketch
//! or a changed schema.

use serde::{Deserialize, Serialize};

/// One use of a table in a join.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TableRef {
    /// The table's name, as the database spells it.
    pub table: String,
    /// What tells this use from others of the table.
    pub alias: String,
}

/// One statement about the query meant. `hole` is a hole's name, without `??`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(tag = "claim", rename_all = "snake_case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum Claim {
    /// This table is in the join.
    #[non_exhaustive]
    Table { hole: String, table: TableRef },
    /// These two tables are in the join, with each pair of (left, right) columns equal.
    #[non_exhaustive]
    Join { hole: String, left: TableRef, right: TableRef, on: Vec<(String, String)> },
    /// The join has exactly this many tables (`complete`), or more than this many.
    #[non_exhaustive]
    Size { hole: String, tables: usize, complete: bool },
    /// The hole is this column, of the use `alias` or else of some use of the table. `within` is
    /// the table hole that holds the table, unless the sketch names the table itself.
    #[non_exhaustive]
    Column {
        hole: String,
        table: String,
        column: String,
        alias: Option<String>,
        within: Option<String>,
    },
    /// The hole is this column of a derived table or CTE.
    #[non_exhaustive]
    Output { hole: String, table: String, column: String },
    /// The hole is this constant: `text` in quotes, or else a number.
    #[non_exhaustive]
    Value { hole: String, value: String, text: bool },
}

impl Claim {
    /// The hole that the claim is about.
    pub fn hole(&self) -> &str {
        match self {
            Self::Table { hole, .. }
            | Self::Join { hole, .. }
            | Self::Size { hole, .. }
            | Self::Column { hole, .. }
            | Self::Output { hole, .. }
            | Self::Value { hole, .. } => hole,
        }
    }

    /// The uses of tables that the claim speaks of, each as (table, alias).
    pub(super) fn uses(&self) -> Vec<(&str, &str)> {
        match self {
            Self::Table { table, .. } => vec![(&table.table, &table.alias)],
            Self::Join { left, right, .. } => {
                vec![(&left.table, &left.alias), (&right.table, &right.alias)]
            }
            Self::Column { table, alias: Some(alias), within: Some(_), .. } => vec![(table, alias)],
            _ => Vec::new(),
        }
    }
}

/// The claim in plain words.
impl std::fmt::Display for Claim {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let count = |tables: usize| {
            if tables == 1 { "1 table".to_owned() } else { format!("{tables} tables") }
        };
        match self {
            Self::Table { table, .. } => write!(f, "uses {}", table.table),
            Self::Join { left, right, on, .. } => {
                let pairs =
                    on.iter().map(|(a, b)| format!("{}.{a} = {}.{b}", left.table, right.table));
                write!(f, "joins {}", pairs.collect::<Vec<_>>().join(" and "))
            }
            Self::Size { tables, complete: true, .. } => write!(f, "needs just {}", count(*tables)),
            Self::Size { tables, .. } => write!(f, "needs more than {}", count(*tables)),
            Self::Column { hole, table, column, .. } | Self::Output { hole, table, column } => {
                write!(f, "??{hole} is {table}.{column}")
            }
            Self::Value { hole, value, text: true } => write!(f, "??{hole} is '{value}'"),
            Self::Value { hole, value, .. } => write!(f, "??{hole} is {value}"),
        }
    }
}

/// What the user said about some claims: yes, all of them hold; or no, not all of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    /// The verdict.
    pub yes: bool,
    /// The new claims of the question answered.
    pub claims: Vec<Claim>,
}

/// The claims in plain words, without the verdict.
impl std::fmt::Display for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.claims.iter().map(Claim::to_string).collect::<Vec<_>>().join(", "))
    }
}

/// Answers, split by whether they still apply.
#[derive(Default)]
pub struct Sorted {
    pub kept: Vec<Answer>,
    pub dropped: Vec<Answer>,
}

impl Sorted {
    /// Files an answer, given the claims that stay and those that go. True if any of it stands.
    pub fn file(&mut self, answer: &Answer, stay: Vec<Claim>, go: Vec<Claim>) -> bool {
        // "Not all of these" says nothing once one of them is gone.
        let (stay, go) = if answer.yes || go.is_empty() {
            (stay, go)
        } else {
            (Vec::new(), answer.claims.clone())
        };
        let stands = !stay.is_empty();
        for (list, claims) in [(&mut self.kept, stay), (&mut self.dropped, go)] {
            list.extend((!claims.is_empty()).then_some(Answer { yes: answer.yes, claims }));
        }
        stands
    }
}
