//! Text to `Sketch` (holes, soft constraints, spans, diagnostics), and a filled `Sketch` to SQL.
//! Nothing here knows a database: names come in through a `Catalog`.

mod catalog;
mod diagnostic;
mod filling;
mod model;

pub use catalog::{Catalog, CatalogTable, Dialect};
pub use diagnostic::{Diagnostic, Span};
pub use filling::{ColumnFill, Filling, JoinFill, Rendered, TableUse};
pub use model::*;

/// What a stretch of a sketch is, for colouring.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Highlight {
    Keyword,
    Name,
    Number,
    Text,
    Comment,
    Punctuation,
    /// A hole, with the name that `Hole::name` has for it.
    Hole(String),
    /// Braces, operators and words of a soft constraint.
    Constraint,
}

/// Splits any text, finished or not, into stretches in order. Space between them is left out.
pub fn highlight(_text: &str, _dialect: Dialect) -> Vec<(Span, Highlight)> {
    todo!()
}

impl Sketch {
    pub fn parse(_text: &str, _catalog: &Catalog) -> Result<Sketch, Diagnostic> {
        todo!()
    }

    /// SQL that runs, in the user's layout. Every hole must be filled and every join complete.
    pub fn to_sql(&self, _filling: &Filling, _catalog: &Catalog) -> Rendered {
        todo!()
    }

    /// The sketch refined as far as `filling` goes, soft constraints kept. It parses again.
    pub fn to_sketch(&self, _filling: &Filling, _catalog: &Catalog) -> Rendered {
        todo!()
    }

    /// A query whose one column is the values that a soft constraint speaks of: its subject over
    /// the joined, selected or projected rows. None where those rows depend on an outer query.
    pub fn constraint_rows(
        &self,
        _constraint: usize,
        _filling: &Filling,
        _catalog: &Catalog,
    ) -> Option<String> {
        todo!()
    }
}
