//! What a sketch says, as plain data: its holes, where each may look, and how each is used.

use super::plan::Plan;
use super::{Literal, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct HoleId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(pub usize);

#[derive(Clone, Debug)]
pub struct Sketch {
    pub text: String,
    /// In order of first appearance; implied table holes last.
    pub holes: Vec<Hole>,
    pub sources: Vec<Relation>,
    pub constraints: Vec<Constraint>,
    pub links: Vec<Link>,
    pub branches: Vec<Branches>,
    /// Every alias, CTE name and table name that the user wrote, in lower case.
    pub reserved: Vec<String>,
    pub(super) plan: Plan,
}

/// What a hole stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HoleKind {
    /// One table, or a tree of inner joins.
    Table,
    /// A column, or an expression over columns.
    Column,
    /// A constant, from the column that it is compared with.
    Value,
}

#[derive(Clone, Debug)]
pub struct Hole {
    /// Unique. A bare `??` is `_1`, `_2` and so on; an implied table hole is `from`, `from2`, …;
    /// a named column is its own text.
    pub name: String,
    /// The user chose the name, so its words mean something.
    pub titled: bool,
    pub kind: HoleKind,
    /// Each place where it is written.
    pub spans: Vec<Span>,
    /// For a column hole, where its column may come from: its own query's sources, then (only
    /// where every use of it could be correlated) those of the queries around that no nearer
    /// table shadows.
    pub sources: Vec<SourceId>,
    /// How many of `sources` are its own query's.
    pub own_sources: usize,
    /// For a column that the user named beside a table hole (`title`, `author.name`): the
    /// (table, column) pairs that the name can mean. The user does not see it as a hole.
    pub named: Option<Vec<(usize, usize)>>,
    /// For `a.??c` where `a` is one of the tables pinned to a table hole: its place in `pinned`.
    pub pinned: Option<usize>,
    /// For a value hole, the column that it is compared with.
    pub compared_with: Option<Operand>,
    pub uses: Vec<Use>,
}

/// A column in an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Hole(HoleId),
    /// A column of a table that the user wrote: `Relation::pinned[pinned]` of that source.
    Column {
        source: SourceId,
        pinned: usize,
        column: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Equal,
    NotEqual,
    Less,
    AtMost,
    AtLeast,
    Greater,
}

impl Operator {
    /// The operator that says the same with its two sides swapped.
    pub(super) fn turned(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Greater => Self::Less,
            Self::Equal | Self::NotEqual => self,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    Count,
    CountDistinct,
    /// `SUM` and `TOTAL`, without `DISTINCT`.
    Sum,
    Average,
    /// `MIN` and `MAX`.
    Extreme,
}

/// One way in which a column hole is used. Parentheses and `NOT` around it make no difference.
#[derive(Clone, Debug, PartialEq)]
pub enum Use {
    /// By itself, as this item of a select list.
    Selected {
        position: usize,
    },
    Aggregated(Aggregate),
    /// In `GROUP BY` or `PARTITION BY`.
    Grouped,
    /// By itself in `ORDER BY`.
    Ordered,
    /// `column operator constant`, turned round if need be. `IN` gives one `Equal` for each
    /// constant and `BETWEEN` two bounds. The span is the constant's.
    Compared(Operator, Literal, Span),
    /// Compared by size with something that is no constant.
    Ranged,
    /// `LIKE`, `ILIKE`, `GLOB` or `REGEXP`, as a regex that carries its own anchors.
    Pattern(String),
    NullTested,
    /// By itself as a condition, as in `WHERE ??active`.
    Condition,
    /// In arithmetic, or the argument of a function of numbers.
    Number,
    /// The argument of a function of text, or beside `||`.
    Text,
    /// The argument of a function of dates.
    Date,
}

/// A table that the user wrote.
#[derive(Clone, Debug, PartialEq)]
pub struct Pinned {
    pub table: usize,
    /// What the sketch calls it, unquoted: its alias, or else its name. Outside a table hole it is
    /// numbered where one hole sees two of a name, as it can through `SELECT *`.
    pub alias: String,
    /// Tables with one number are already joined to each other by the user's own conditions.
    pub cluster: usize,
}

/// A column of a derived table or CTE.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    /// Its name, or for a hole with no alias the hole's; numbered if an earlier output has it.
    pub name: String,
    /// The column that it passes on unchanged, if it does.
    pub column: Option<Operand>,
}

/// One thing in a `FROM` that columns come from. It is one of three:
/// - a table hole, with the tables joined to it without `ON` as `pinned` (then it may add none);
/// - a table that the user wrote, as the only `pinned` and with no `hole`;
/// - a derived table, CTE or table function, with `outputs` alone.
///
/// A table hole written in several places is one source.
#[derive(Clone, Debug, Default)]
pub struct Relation {
    pub hole: Option<HoleId>,
    pub pinned: Vec<Pinned>,
    /// What the sketch calls a derived table; numbered where one hole sees two of a name.
    pub label: String,
    pub outputs: Vec<Output>,
    /// Its query has `COUNT(*)`.
    pub counts_rows: bool,
    /// Its query has `GROUP BY`.
    pub grouped: bool,
    /// Its query has `DISTINCT` on the select list.
    pub distinct: bool,
    /// Its query has a `WHERE` or `HAVING`.
    pub filtered: bool,
    pub has_having: bool,
    /// Its query only filters another: under `IN` or `EXISTS`, or after `EXCEPT` or `INTERSECT`.
    pub filters: bool,
    /// Its query stands under `EXISTS`, so nothing reads its select list.
    pub exists: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    /// `a = b` in `ON`, or in `WHERE` where the two could come from different sources.
    Join,
    /// `a IN (SELECT b …)`.
    In,
    /// The same item of two sides of `UNION`, `INTERSECT` or `EXCEPT`.
    SetOperation,
    /// `a > (SELECT AVG(b) …)`, `a = (SELECT b …)` and the like.
    Scalar,
    /// Any other comparison of two columns.
    Compared,
}

/// Two columns that should hold the same kind of thing. At least one is a hole.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub kind: LinkKind,
    pub sides: [Operand; 2],
}

/// The table holes of two neighbouring sides of a set operation.
#[derive(Clone, Debug, PartialEq)]
pub struct Branches {
    pub sources: [SourceId; 2],
    /// The two sides read the same but for their holes' names and soft constraints, so they must
    /// differ in their fillings to mean anything.
    pub same_text: bool,
}

#[derive(Clone, Debug)]
pub enum Expectation {
    /// `x IN c`.
    Holds(Literal),
    /// `contains`. The regex is anchored at both ends, or not at an end that was `.*`.
    Contains(regex::Regex),
    /// `c ~ "re"`, anchored likewise.
    Matches(regex::Regex),
    /// `c <= x`, `c >= x` or `c ~= x`: the operator is `AtMost`, `AtLeast` or `Equal`.
    Share(Operator, Literal),
    /// `lo <= c <= hi`, which scores as its two halves.
    Between(Literal, Literal),
}

/// One soft constraint. `true` leaves none.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub subject: Operand,
    pub expectation: Expectation,
    pub span: Span,
}
