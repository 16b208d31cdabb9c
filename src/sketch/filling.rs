//! What goes into a sketch's holes, and the text that comes out.

use super::{HoleId, Literal, SourceId, Span};

/// One use of a table in a join.
#[derive(Clone, Debug, PartialEq)]
pub struct TableUse {
    pub table: usize,
    /// Unique in the whole query and never one of `Sketch::reserved`, unless the sketch names
    /// this table itself: then it is `Pinned::alias`.
    pub alias: String,
}

/// The tables of one `Relation`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct JoinFill {
    /// The source's pinned tables first, in order; then the others, in any order.
    pub tables: Vec<TableUse>,
    /// Equal columns, each as (position in `tables`, column). A composite key is several pairs.
    /// When `complete`, these and the user's own conditions connect the tables as a tree.
    pub equal: Vec<[(usize, usize); 2]>,
    pub complete: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ColumnFill {
    Column {
        source: SourceId,
        /// The position in the source's `JoinFill::tables`; none while it is just "some use".
        of: Option<usize>,
        table: usize,
        column: usize,
    },
    /// A position in the source's `outputs`.
    Output { source: SourceId, index: usize },
}

/// Fillings for some or all of a sketch's holes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filling {
    /// One for each of `Sketch::sources`.
    pub joins: Vec<JoinFill>,
    /// One for each of `Sketch::holes`, as is `values`.
    pub columns: Vec<Option<ColumnFill>>,
    pub values: Vec<Option<Literal>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rendered {
    pub text: String,
    /// Where each hole, or what fills it, stands in `text`; in order.
    pub marks: Vec<(Span, HoleId)>,
}
