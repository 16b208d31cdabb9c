//! What finished SQL says about a database: how its tables are joined, what its columns are used
//! for and called, and which conditions go with a table.

mod conditions;
mod reader;
mod script;
mod term;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use script::read_script;

/// What a query does with a column or an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Purpose {
    /// It is selected, grouped or sorted by.
    Shown,
    /// It is summed or averaged.
    Summed,
    Counted,
    Filtered,
    /// It is part of an expression.
    Computed,
}

/// One thing that a query shows. Tables are named as in SQL. A `term` is a column or an expression,
/// with each column after its table's name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Lesson {
    /// A term was called by this name, as an alias or as a hole.
    Name {
        name: String,
        term: String,
    },
    /// A table hole of this name stood for these tables.
    TablesName {
        name: String,
        tables: Vec<String>,
    },
    /// What people call `written` is stored as `stored`.
    Spelling {
        term: String,
        written: String,
        stored: String,
    },
    /// Two tables were joined by making these pairs of columns equal.
    Join(Vec<[String; 2]>),
    /// Only the rows of a table that meet a condition were taken.
    Condition {
        table: String,
        sql: String,
    },
    /// One `SELECT` read just these tables.
    Tables(Vec<String>),
    Use {
        term: String,
        purpose: Purpose,
    },
}

/// The lesson in plain words. Users forget a lesson by these, so they must stay the same.
impl std::fmt::Display for Lesson {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Name { name, term } => write!(f, "{name} is {term}"),
            Self::TablesName { name, tables } => write!(f, "{name} is {}", tables.join(" with ")),
            Self::Spelling { term, written, stored } => {
                write!(f, "'{written}' is stored as '{stored}' in {term}")
            }
            Self::Join(pairs) => {
                let pairs: Vec<_> = pairs.iter().map(|pair| pair.join(" = ")).collect();
                write!(f, "join on {}", pairs.join(" and "))
            }
            Self::Condition { sql, .. } => write!(f, "only rows where {sql}"),
            Self::Tables(tables) => write!(f, "queries read {}", tables.join(" with ")),
            Self::Use { term, purpose } => f.write_str(&match purpose {
                Purpose::Shown => format!("{term} is shown"),
                Purpose::Summed => format!("{term} is summed"),
                Purpose::Counted => format!("{term} is counted"),
                Purpose::Filtered => format!("{term} is filtered by"),
                Purpose::Computed => format!("{term} is computed with"),
            }),
        }
    }
}
