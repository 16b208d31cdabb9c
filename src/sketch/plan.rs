//! What rendering needs to know of a sketch: the places in its text that may change, and what
//! each name there refers to. `resolve` writes it and `render` reads it.

use super::syntax::Level;
use super::{Binding, ColumnFill, HoleId, Operand, SourceId, Span};

/// Scopes, entries, sites, derived tables and references are known by their positions here.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// The splices are sorted by start, and one that holds others comes before them.
    pub splices: Vec<Splice>,
    pub scopes: Vec<Scope>,
    pub entries: Vec<Entry>,
    pub sites: Vec<Site>,
    /// A derived table comes after those that it selects from.
    pub derived: Vec<Derived>,
    pub references: Vec<Reference>,
    /// The references from here on are in soft constraints.
    pub first_subject: usize,
    /// For each soft constraint, the reference that is its subject, and the rows it speaks of.
    pub subjects: Vec<(usize, Level)>,
    pub cte_names: Vec<String>,
    pub operations: Vec<Operation>,
    pub calls: Vec<CallSite>,
}

/// A call of a function.
#[derive(Clone, Debug)]
pub struct CallSite {
    /// In lower case.
    pub name: String,
    pub span: Span,
    pub arguments: Vec<Span>,
    /// For a plain `SUM`, `COUNT`, `AVG`, `MIN` or `MAX`, the scope whose rows it takes.
    pub aggregates: Option<usize>,
}

/// One of the conditions of a `WHERE` that must all hold.
#[derive(Clone, Debug)]
pub struct Conjunct {
    pub span: Span,
    /// It needs brackets beside an `AND`.
    pub is_or: bool,
    /// It has `IS NULL` in it.
    pub tests_null: bool,
}

/// An expression, or one side of its `AND` or `OR`.
#[derive(Clone, Debug)]
pub struct Operation {
    pub span: Span,
    /// It must be true or false.
    pub is_condition: bool,
}

#[derive(Clone, Debug)]
pub struct Splice {
    pub span: Span,
    pub change: Change,
}

#[derive(Clone, Debug)]
pub enum Change {
    /// A select list, and what follows up to the place of the implied `FROM` of this site.
    Implied(usize),
    /// The keyword `FROM` of this scope, which its joins line up with.
    From(usize),
    Site(usize),
    /// An item of a derived table's select list, which may need a name of its own.
    Slot {
        derived: usize,
        slot: usize,
    },
    /// A derived table with no alias, by its entry.
    Unnamed(usize),
    Reference(usize),
    /// The `WHERE` clause of this scope, with its keyword.
    Filter(usize),
    /// The last key of this scope's `GROUP BY`.
    LastKey(usize),
    /// The call at this position in `Plan::calls`.
    Aggregate(usize),
    /// A constant that a hole is compared with.
    Constant,
    /// This reference, with `= TRUE` or `= FALSE` after it.
    Truth(usize, bool),
    /// Left out of SQL: soft constraints, and a semicolon.
    Aside,
    /// A bracket that holds this site alone; `true` if SQL never needs it.
    Bracket(usize, bool),
    /// A comment; `true` if it runs to the end of its line.
    Comment(bool),
    /// The hyphen of `INNER-JOIN`.
    Hyphen,
    /// Space that SQL does not know as such.
    OddSpace,
    /// A string in double quotes; `true` if it would read as a name but for the hole beside it.
    Text(String, bool),
}

/// One `SELECT`.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// The scope whose columns this one may use as well.
    pub parent: Option<usize>,
    pub entries: Vec<usize>,
    pub span: Span,
    /// The places of its select list's items, and where the list ends.
    pub items: Vec<Span>,
    pub list_end: usize,
    /// What follows a written `FROM`.
    pub from: Option<Span>,
    pub implied: Option<usize>,
    pub filter: Option<Span>,
    pub conjuncts: Vec<Conjunct>,
    /// It has a `GROUP BY` to which a key can be added.
    pub has_plain_groups: bool,
    pub has_star: bool,
    /// The items of its select list that have no alias.
    pub unnamed: Vec<Span>,
    /// The aliases of its select list.
    pub aliases: Vec<String>,
    /// The items that the engine names by itself, each with that name if it is known.
    pub computed: Vec<(Span, Option<String>)>,
    /// The keys of `ORDER BY` and `DISTINCT ON` that are just a name or a hole.
    pub sort_keys: Vec<Span>,
    /// The names and holes of `HAVING` that are in no aggregate, if there is a `GROUP BY`.
    pub having_keys: Vec<Span>,
    /// The `WITH` clauses in force, outermost first.
    pub withs: Vec<Span>,
}

/// Something in a `FROM` that has columns.
#[derive(Clone, Debug)]
pub struct Entry {
    pub scope: usize,
    /// What qualifies its columns; empty if nothing does.
    pub name: String,
    pub source: SourceId,
    pub kind: EntryKind,
    pub span: Span,
    /// Its columns that `USING` merged into an earlier table's.
    pub merged: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    /// The table at this position among the source's pinned tables.
    Table(usize),
    Site(usize),
    Derived(usize),
}

/// A place where a table hole is written or implied, with the tables pinned to it there.
#[derive(Clone, Debug)]
pub struct Site {
    pub scope: usize,
    pub source: SourceId,
    pub hole: HoleId,
    /// The hole's own text; none if it is implied.
    pub written: Option<Span>,
    pub span: Span,
    pub alias: Option<String>,
    /// The user put brackets around it.
    pub bracketed: bool,
    /// Nothing is joined before it, and nothing after it.
    pub first: bool,
    pub last: bool,
    /// How many other sites of the same source can be seen from here.
    pub copy: usize,
    /// The entry of each pinned table.
    pub pinned: Vec<usize>,
    /// The leading pinned tables that the user joined in full: their text, and how many they are.
    pub prefix: Option<(Span, usize)>,
    /// The `ON` conditions among the other pinned tables.
    pub conditions: Vec<JoinCondition>,
}

#[derive(Clone, Debug)]
pub struct JoinCondition {
    pub span: Span,
    /// The pinned tables that it needs.
    pub tables: Vec<usize>,
    /// It needs brackets beside an `AND`.
    pub is_or: bool,
}

/// The select list of a derived table or CTE.
#[derive(Clone, Debug, Default)]
pub struct Derived {
    pub slots: Vec<Slot>,
    /// The columns of the slots that are not `Star`s.
    pub outputs: Vec<super::Output>,
    /// The columns that its stars pass on, as far as they are known.
    pub passed: Vec<Known>,
    /// The sources that its stars pass on.
    pub passes: Vec<SourceId>,
    /// How many tables its stars cover, counted as often as they are covered.
    pub width: usize,
    /// It may have columns that nothing here knows, as a table function does.
    pub open: bool,
    /// It is a join with an alias, so it has no select list in which to rename a column.
    pub fixed: bool,
}

#[derive(Clone, Debug)]
pub enum Slot {
    /// A column with a name that cannot change.
    Named,
    /// An expression with no alias, and a name for it should it need one.
    Computed(String),
    /// A column that takes its name from this reference.
    Column(usize),
    /// All the columns of these entries.
    Star(Vec<usize>),
    /// A star such as `author.*`, with the position of its reference.
    TableStar(usize),
}

/// A column that is known before any hole is filled.
#[derive(Clone, Debug)]
pub struct Known {
    pub name: String,
    pub fill: ColumnFill,
    pub operand: Option<Operand>,
}

/// A name or a hole in an expression.
#[derive(Clone, Debug)]
pub struct Reference {
    pub scope: usize,
    pub span: Span,
    /// The name or hole without its qualifier.
    pub last: Span,
    /// The entry that its qualifier names.
    pub qualifier: Option<usize>,
    /// The hole whose filling it shows.
    pub hole: Option<HoleId>,
    pub target: Target,
    /// The loosest expression that can stand here without brackets.
    pub room: Binding,
}

#[derive(Clone, Debug)]
pub enum Target {
    /// The hole's column, in the first of these entries that has its source.
    Hole(Vec<usize>),
    /// All the columns of the table that holds the hole's column, found likewise.
    TableStar(Vec<usize>),
    /// All the columns of this entry, which is a site.
    SiteStar(usize),
    Value,
    /// A known column of this entry.
    Column(usize, ColumnFill),
    /// A column of this entry that the catalog does not list, such as `rowid`.
    Unlisted(usize),
    /// An alias of the select list, where a column of that name would come first.
    Alias {
        name: String,
        expr: Span,
        atomic: bool,
        grouping: bool,
    },
    /// An item of a set operation's select list, counted from 1.
    Position(usize),
}

impl Plan {
    /// The scope and those around it, innermost first.
    pub fn outwards(&self, scope: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(scope), |&scope| self.scopes[scope].parent)
    }

    /// The sources whose columns an entry offers.
    pub fn offered(&self, entry: usize) -> Vec<SourceId> {
        let entry = &self.entries[entry];
        let EntryKind::Derived(derived) = entry.kind else { return vec![entry.source] };
        let derived = &self.derived[derived];
        let own = (!derived.outputs.is_empty()).then_some(entry.source);
        own.into_iter().chain(derived.passes.iter().copied()).collect()
    }
}

pub fn holds(outer: &Span, inner: &Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
