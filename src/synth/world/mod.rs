//! All that the engine knows of a database apart from any answer: how its tables join, what its
//! columns are for, and the terms that can fill a hole.

mod graph;
mod settings;
mod terms;
mod traits;

use std::sync::Arc;

pub use graph::{Graph, KeyId};
pub use settings::{Settings, Strategy};
pub use terms::{TermId, Terms};
pub use traits::{LIKELY, Traits};

use crate::db::{ColumnId, RowCount, Schema, TableId};
use crate::profile::Profile;
use crate::sketch::{Catalog, HoleId, SourceId};
use crate::words::words;

index_by!(TableId, ColumnId, KeyId, TermId, HoleId, SourceId);

pub struct World {
    pub profile: Arc<Profile>,
    pub catalog: Arc<Catalog>,
    pub graph: Graph,
    pub settings: Settings,
    /// By table: the words of its name.
    pub table_words: Vec<Vec<String>>,
    /// By column.
    pub traits: Vec<Traits>,
}

impl World {
    pub fn new(profile: Profile, settings: Settings) -> Self {
        let graph = Graph::new(&profile);
        let table_words: Vec<_> =
            profile.schema.tables.iter().map(|table| words(&table.bare_name)).collect();
        Self {
            catalog: Arc::new(profile.schema.catalog(profile.db.dialect())),
            traits: Traits::of_columns(&profile, &graph),
            profile: Arc::new(profile),
            graph,
            settings,
            table_words,
        }
    }

    pub fn schema(&self) -> &Schema {
        &self.profile.schema
    }

    pub fn table_of(&self, column: ColumnId) -> TableId {
        self.schema().column(column).table
    }

    /// A column's position in its table, which is how the sketch's catalog numbers it.
    pub fn position(&self, column: ColumnId) -> usize {
        column.0 - self.schema().table(self.table_of(column)).columns[0].0
    }

    pub fn is_empty(&self, table: TableId) -> bool {
        self.profile.sample(table).total == RowCount::Exact(0)
    }

    /// How many keys refer to a table, counting inferred ones by their confidence.
    pub fn referrers(&self, table: TableId) -> f64 {
        self.graph.down(table).iter().map(|&key| self.graph.key(key).confidence).sum()
    }

    /// Whether a table is mostly there to link others.
    pub fn is_link(&self, table: TableId) -> bool {
        let columns = &self.schema().table(table).columns;
        let references =
            columns.iter().filter(|&&column| self.traits[column].reference >= LIKELY).count();
        references >= 2 && references * 2 >= columns.len()
    }
}
