//! Claims and answers by name, so that they can be shown, stored and replayed on another sketch
//! or a changed schema.

use serde::{Deserialize, Serialize};

use crate::synth::query::ChangeKind;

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
    /// The hole is this expression, in which each column follows its table's name. It has a value
    /// for each row of `table`; `alias` and `within` are as for a column.
    #[non_exhaustive]
    Term { hole: String, sql: String, table: String, alias: Option<String>, within: Option<String> },
    /// The constant that is `written` beside the hole in the sketch is stored as `value`: `text` in
    /// quotes, or else a number.
    #[non_exhaustive]
    Constant { hole: String, written: String, value: String, text: bool },
    /// The query departs from the plain inner join, at this column hole or table hole. `sql` is the
    /// cleaned column or the added condition, written as for a term.
    #[non_exhaustive]
    Change { hole: String, change: ChangeKind, tables: Vec<TableRef>, sql: Option<String> },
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
            | Self::Value { hole, .. }
            | Self::Term { hole, .. }
            | Self::Constant { hole, .. }
            | Self::Change { hole, .. } => hole,
        }
    }

    /// The name under which a session lists the alternatives to it: a hole's, or a constant's text.
    pub(crate) fn subject(&self) -> &str {
        if let Self::Constant { written, .. } = self { written } else { self.hole() }
    }

    /// Whether it is a term, a respelled constant or a change.
    pub(crate) fn goes_beyond_columns(&self) -> bool {
        matches!(self, Self::Term { .. }) || self.is_detail()
    }

    pub(crate) fn is_detail(&self) -> bool {
        matches!(self, Self::Constant { .. } | Self::Change { .. })
    }

    /// The uses of tables that the claim speaks of, each as (table, alias).
    pub(super) fn uses(&self) -> Vec<(&str, &str)> {
        match self {
            Self::Table { table, .. } => vec![(&table.table, &table.alias)],
            Self::Join { left, right, .. } => {
                vec![(&left.table, &left.alias), (&right.table, &right.alias)]
            }
            Self::Column { table, alias: Some(alias), within: Some(_), .. }
            | Self::Term { table, alias: Some(alias), within: Some(_), .. } => vec![(table, alias)],
            Self::Change { tables, .. } => {
                tables.iter().map(|it| (&*it.table, &*it.alias)).collect()
            }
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
            Self::Term { hole, sql, .. } => write!(f, "??{hole} is {sql}"),
            Self::Constant { written, value, text: true, .. } => {
                write!(f, "{written} is stored as '{value}'")
            }
            Self::Constant { written, value, .. } => write!(f, "{written} is stored as {value}"),
            Self::Change { hole, change, tables, sql } => {
                let [first, second] =
                    [0, 1].map(|at| tables.get(at).map_or("", |it| it.table.as_str()));
                let sql = sql.as_deref().unwrap_or_default();
                match change {
                    ChangeKind::KeepUnmatched => {
                        write!(f, "keeps the rows of {first} that have no {second}")
                    }
                    ChangeKind::CountOnce => write!(f, "counts each row of {first} once"),
                    ChangeKind::CountDistinct => write!(f, "counts each ??{hole} once"),
                    ChangeKind::GroupByKey => write!(f, "gives each ??{hole} its own row"),
                    ChangeKind::WholeDay => write!(f, "compares ??{hole} by whole days"),
                    ChangeKind::Clean => write!(f, "reads ??{hole} as {sql}"),
                    ChangeKind::IgnoreCase => write!(f, "ignores letter case in ??{hole}"),
                    ChangeKind::CurrentRows => write!(f, "takes only the current rows of {first}"),
                    ChangeKind::Condition => write!(f, "takes only rows where {sql}"),
                    ChangeKind::BothDirections => write!(f, "reads {first} in both directions"),
                }
            }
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
    /// How sure the user is of the verdict.
    #[serde(default, skip_serializing_if = "Certainty::is_usual")]
    pub certainty: Certainty,
}

/// How sure the user is of an answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Certainty {
    /// It was given once, and may be asked again if later answers make it look mistaken.
    #[default]
    Usual,
    /// It has been asked again, and stands.
    Checked,
    /// The user does not know. Nothing is accepted, and nothing is ruled out.
    Unsure,
}

impl Certainty {
    pub(crate) fn is_usual(&self) -> bool {
        *self == Self::Usual
    }
}

impl Answer {
    pub(crate) fn new(yes: bool, claims: Vec<Claim>) -> Self {
        Self { yes, claims, certainty: Certainty::Usual }
    }

    /// Whether it rules its claims out.
    pub(crate) fn refuses(&self) -> bool {
        !self.yes && self.certainty != Certainty::Unsure
    }

    /// The verdict in words.
    pub(crate) fn verdict(&self) -> &'static str {
        match self.certainty {
            Certainty::Unsure => "don't know",
            _ if self.yes => "yes",
            _ => "no",
        }
    }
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
            list.extend((!claims.is_empty()).then_some(Answer { claims, ..*answer }));
        }
        stands
    }
}
