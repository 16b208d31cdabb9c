//! A sketch as written: its clauses with their exact places. Names are not yet looked up, and
//! stand as positions in the list of tokens.

use crate::sketch::pattern::Flavour;
use crate::sketch::{Expectation, Literal, Operator, Span};

/// Positions of the tokens of `name`, `a.name`, `??t.??c` and the like. Never empty.
pub type Path = Vec<usize>;

pub struct Statement {
    pub query: Query,
    /// What is not SQL, or not wanted in it: soft constraints and the closing semicolon.
    pub asides: Vec<Span>,
    /// The hyphens of `INNER-JOIN`.
    pub hyphens: Vec<Span>,
}

#[derive(Default)]
pub struct Query {
    pub with: Option<With>,
    /// The only `SELECT`, or each side of the set operations.
    pub branches: Vec<Branch>,
    pub order: Vec<Expr>,
    pub limits: Vec<Expr>,
    /// Soft constraints after `ORDER BY` or `LIMIT`.
    pub hints: Vec<Hint>,
}

pub struct With {
    pub span: Span,
    pub recursive: bool,
    pub tables: Vec<(Alias, Query)>,
}

pub struct Branch {
    pub body: Body,
    /// It comes after `EXCEPT` or `INTERSECT`.
    pub filters: bool,
}

pub enum Body {
    Select(Box<Select>),
    Nested(Query),
    Values(Vec<Vec<Expr>>),
}

#[derive(Default)]
pub struct Select {
    pub span: Span,
    pub distinct: bool,
    pub distinct_on: Vec<Expr>,
    pub items: Vec<Item>,
    /// Where the select list and its soft constraints end, and where the next clause starts.
    pub list_end: usize,
    pub next_clause: Option<usize>,
    /// The keyword, and what follows it.
    pub from: Option<(Span, Chain)>,
    pub filter: Option<Expr>,
    pub group: Vec<Expr>,
    /// `GROUP BY ALL`, which groups by each item that is no aggregate.
    pub groups_all: bool,
    pub having: Option<Expr>,
    pub qualify: Option<Expr>,
    pub windows: Vec<Expr>,
    pub hints: Vec<Hint>,
}

pub enum Item {
    /// `*`, after a qualifier if the path is not empty.
    Star(Vec<usize>, Span),
    Expr(Expr, Option<usize>),
}

pub struct Alias {
    pub name: usize,
    pub columns: Vec<usize>,
}

/// Tables with commas or joins between them. The first has `Join::Comma`.
pub type Chain = Vec<Joined>;

pub struct Joined {
    pub join: Join,
    pub factor: Factor,
    pub condition: Condition,
    /// From the join's keywords to the end of its condition and soft constraints.
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Join {
    Comma,
    Inner,
    Outer,
    Cross,
}

pub enum Condition {
    None,
    On(Expr),
    Using(Vec<usize>),
    Natural,
}

pub struct Factor {
    pub kind: FactorKind,
    pub alias: Option<Alias>,
    /// Without the alias.
    pub core: Span,
    pub span: Span,
}

pub enum FactorKind {
    Table(Path),
    Hole(usize),
    Derived { query: Box<Query>, lateral: bool },
    Function(Path, Expr),
    Group(Chain),
}

/// An expression, flat so that no walk over it needs recursion.
pub struct Expr {
    /// Children before their parent; never empty.
    pub nodes: Vec<Node>,
    pub subqueries: Vec<Query>,
    pub span: Span,
}

pub struct Node {
    pub kind: NodeKind,
    pub children: Vec<usize>,
    /// The first of its descendants, which run from there up to itself.
    pub first: usize,
}

/// What matters of an expression to the holes in it. Parentheses and `COLLATE` leave no node.
pub enum NodeKind {
    Path(Path),
    Literal(Literal, Span),
    /// A position in `Expr::subqueries`.
    Subquery(usize),
    Compare(Operator),
    /// The tested value, then the list or the subquery.
    In,
    Between,
    /// The tested value, the pattern, and the escape character if one is given.
    Pattern(Flavour),
    NullTest,
    Arithmetic,
    Concatenation,
    Exists,
    Row,
    Or,
    Call(Call),
    Other,
}

#[derive(Default)]
pub struct Call {
    /// In lower case.
    pub name: String,
    pub distinct: bool,
    pub windowed: bool,
    /// Positions of nodes, as in `partition` and `order`. `COUNT(*)` has none.
    pub arguments: Vec<usize>,
    pub partition: Vec<usize>,
    pub order: Vec<usize>,
}

/// One soft constraint.
pub struct Hint {
    pub subject: Path,
    pub expectation: Expectation,
    pub span: Span,
    pub level: Level,
}

/// The rows that a soft constraint speaks of.
#[derive(Clone, Debug)]
pub enum Level {
    /// The rows of the table expression at this place.
    Tables(Span),
    Selection,
    Projection,
}

impl Expr {
    pub fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The name or hole that is the whole expression.
    pub fn path(&self) -> Option<&Path> {
        self.nodes[self.root()].path()
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.nodes.iter().filter_map(Node::path)
    }
}

impl Node {
    pub fn path(&self) -> Option<&Path> {
        match &self.kind {
            NodeKind::Path(path) => Some(path),
            _ => None,
        }
    }
}

impl Select {
    /// Every expression outside `FROM`.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let items = self.items.iter().filter_map(|item| match item {
            Item::Expr(expr, _) => Some(expr),
            Item::Star(..) => None,
        });
        let rest = self.distinct_on.iter().chain(&self.filter).chain(&self.group);
        items.chain(rest).chain(&self.having).chain(&self.windows).chain(&self.qualify)
    }
}
