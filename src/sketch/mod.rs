//! Text to `Sketch` (holes, soft constraints, spans, diagnostics), and a filled `Sketch` to SQL.
//! Nothing here knows a database: names come in through a `Catalog`.
//!
//! `lexer` gives tokens, `syntax` a tree, and `resolve` the `model` for the engine along with a
//! `plan`, by which `render` splices fillings into the user's own text.

mod catalog;
mod diagnostic;
mod filling;
mod foreign;
mod formula;
mod highlight;
mod layout;
mod lessons;
mod lexer;
mod limits;
mod lookup;
mod model;
mod pattern;
mod plan;
mod query_names;
mod render;
mod resolve;
mod rewrite;
mod syntax;
#[cfg(test)]
mod tests;

pub use catalog::{Catalog, CatalogTable, Comparing, Loosely};
pub use diagnostic::{Diagnostic, Span};
pub use filling::{ColumnFill, Filling, JoinFill, Rendered, TableUse, TermFill};
pub use formula::{Binding, Formula};
pub use highlight::{Highlight, highlight};
pub use layout::{Layout, PAGE_WIDTH};
pub use lessons::{Lesson, Purpose, read_script};
pub use query_names::QueryNames;
pub use rewrite::{Bound, Rewrite};

pub use crate::dialect::Literal;
pub use model::*;

use lexer::Kind;
use render::{Form, Writer};

impl Sketch {
    pub fn parse(text: &str, catalog: &Catalog) -> Result<Sketch, Diagnostic> {
        limits::check_text(text)?;
        let tokens = lexer::tokens(text, catalog.rules()).into_iter();
        let (comments, tokens): (Vec<_>, Vec<_>) = tokens.partition(|t| t.kind == Kind::Comment);
        let closes = limits::check_tokens(text, &tokens)?;
        let statement = syntax::parse(text, &tokens, &closes, catalog.rules())?;
        resolve::resolve(text, &tokens, &comments, &closes, &statement, catalog)
    }

    /// SQL that runs, in the user's layout. Every hole must be filled and every join complete.
    pub fn to_sql(&self, filling: &Filling, catalog: &Catalog) -> Rendered {
        Writer::new(self, filling, catalog, Form::Sql).whole()
    }

    /// The sketch refined as far as `filling` goes, soft constraints kept. It parses again.
    pub fn to_sketch(&self, filling: &Filling, catalog: &Catalog) -> Rendered {
        Writer::new(self, filling, catalog, Form::Sketch).whole()
    }

    /// The expressions in which a hole is the only column, as SQL with `column` in its place. If
    /// the database refuses one of them, it refuses every query in which that column fills the hole.
    pub fn operations(&self, hole: HoleId, column: &str, catalog: &Catalog) -> Vec<String> {
        Writer::new(self, &Filling::default(), catalog, Form::Sql).operations(hole, column)
    }

    /// Whether the constant at this place is given a type, which its uses do not record.
    pub fn is_cast(&self, constant: &Span) -> bool {
        let before = self.text[..constant.start].trim_end().strip_suffix('(');
        before.is_some_and(|before| before.trim_end().to_lowercase().ends_with("cast"))
            || self.text[constant.end..].trim_start().starts_with("::")
    }

    /// A query for the number of rows that a table hole joins and its `WHERE` lets through. None
    /// unless the hole is the whole `FROM` of a query that stands by itself.
    pub fn count_rows(
        &self,
        source: SourceId,
        filling: &Filling,
        catalog: &Catalog,
    ) -> Option<String> {
        Writer::new(self, filling, catalog, Form::Sql).count_rows(source)
    }

    /// A query whose one column is the values that a soft constraint speaks of: its subject over
    /// the joined, selected or projected rows. None where those rows depend on an outer query.
    pub fn constraint_rows(
        &self,
        constraint: usize,
        filling: &Filling,
        catalog: &Catalog,
    ) -> Option<String> {
        Writer::new(self, filling, catalog, Form::Sql).subject_rows(constraint)
    }
}
