//! What goes into a sketch's holes, and the text that comes out.

use super::{Bound, HoleId, Literal, Rewrite, SourceId, Span};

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

impl ColumnFill {
    pub fn source(&self) -> SourceId {
        let (Self::Column { source, .. } | Self::Output { source, .. }) = self;
        *source
    }
}

/// An expression that is written in place of a hole's column.
#[derive(Clone, Debug, PartialEq)]
pub struct TermFill {
    pub hole: HoleId,
    pub bound: Bound,
    /// It is true or false.
    pub is_test: bool,
    /// The column stays as it is outside `WHERE`.
    pub only_filters: bool,
}

/// Fillings for some or all of a sketch's holes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filling {
    /// One for each of `Sketch::sources`.
    pub joins: Vec<JoinFill>,
    /// One for each of `Sketch::holes`, as is `values`.
    pub columns: Vec<Option<ColumnFill>>,
    pub values: Vec<Option<Literal>>,
    /// Of two for one hole, the later stands.
    pub terms: Vec<TermFill>,
    /// Constants to respell: the place of each, the hole beside it, and what to write.
    pub spellings: Vec<(Span, HoleId, Literal)>,
    pub rewrites: Vec<Rewrite>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rendered {
    pub text: String,
    /// Where each hole, or what fills it, stands in `text`; in order.
    pub marks: Vec<(Span, HoleId)>,
}
