//! All that the engine knows of a database before it sees a sketch.

use std::collections::HashMap;
use std::sync::Arc;

use super::Settings;
use super::graph::Graph;
use crate::db::{ColumnId, RowCount, Schema, TableId};
use crate::profile::{Profile, labels, words};
use crate::sketch::{Catalog, CatalogTable};

/// What part a column plays in its table.
#[derive(Clone, Debug)]
pub struct Traits {
    pub words: Vec<String>,
    /// It identifies its table's rows, by declaration or inference.
    pub identifier: bool,
    /// How sure it is that the column refers to another table.
    pub reference: f64,
    /// No two rows share a value, as far as is known.
    pub unique: bool,
    /// It is what people call the row by: a name or a title.
    pub label: bool,
    /// Its name recurs all over the schema, as `modified_at` does.
    pub routine: bool,
}

pub struct World {
    pub profile: Arc<Profile>,
    pub catalog: Arc<Catalog>,
    pub graph: Graph,
    pub settings: Settings,
    table_words: Vec<Vec<String>>,
    traits: Vec<Traits>,
}

/// Keys less sure than this say nothing of what their column is.
const LIKELY: f64 = 0.5;

impl World {
    pub fn new(profile: Profile, settings: Settings) -> Self {
        let (schema, graph) = (&profile.schema, Graph::new(&profile));
        let table_words: Vec<_> =
            schema.tables.iter().map(|table| words(&table.bare_name)).collect();
        let mut namesakes: HashMap<&str, usize> = HashMap::new();
        schema.columns.iter().for_each(|column| *namesakes.entry(&column.name).or_default() += 1);
        let mut traits: Vec<Traits> = schema
            .column_ids()
            .map(|id| {
                let (column, summary) = (schema.column(id), profile.summary(id));
                let unique = &schema.table(column.table).unique;
                let referred = graph
                    .down(column.table)
                    .iter()
                    .map(|&key| graph.key(key))
                    .any(|key| key.confidence >= LIKELY && key.parent == [id]);
                Traits {
                    words: words(&column.name),
                    identifier: referred || unique.first().is_some_and(|set| *set == [id]),
                    reference: graph
                        .targets(id)
                        .iter()
                        .map(|(_, confidence)| confidence)
                        .sum::<f64>()
                        .min(1.0),
                    unique: unique.iter().any(|set| *set == [id])
                        || (summary.present() > 1
                            && summary.distinct * 10 >= summary.present() * 9),
                    label: false,
                    routine: namesakes[column.name.as_str()] > 3.max(schema.tables.len() / 3),
                }
            })
            .collect();
        for table in schema.table_ids() {
            let refers = |id: ColumnId| traits[id.0].reference >= LIKELY;
            for column in labels(&profile, table, refers, |id| traits[id.0].identifier) {
                traits[column.0].label = true;
            }
        }
        Self {
            catalog: Arc::new(catalog(&profile)),
            profile: Arc::new(profile),
            graph,
            settings,
            table_words,
            traits,
        }
    }

    pub fn schema(&self) -> &Schema {
        &self.profile.schema
    }

    pub fn traits(&self, column: ColumnId) -> &Traits {
        &self.traits[column.0]
    }

    pub fn table_words(&self, table: TableId) -> &[String] {
        &self.table_words[table.0]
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
            columns.iter().filter(|&&column| self.traits(column).reference >= LIKELY).count();
        references >= 2 && references * 2 >= columns.len()
    }
}

fn catalog(profile: &Profile) -> Catalog {
    let schema = &profile.schema;
    let tables = schema.tables.iter().map(|table| CatalogTable {
        namespace: table.namespace.clone(),
        name: table.bare_name.clone(),
        columns: table.columns.iter().map(|&id| schema.column(id).name.clone()).collect(),
    });
    Catalog { dialect: profile.db.dialect(), tables: tables.collect() }
}
