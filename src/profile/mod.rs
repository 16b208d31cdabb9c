//! What columns hold: samples, summaries, probes for a value, regex or range, and inferred keys.

mod findings;
mod keys;
mod labels;
mod likeness;
mod prefixes;
mod summary;

use std::sync::Arc;

use crate::db::{
    self, Cancel, ColumnId, Database, ForeignKey, RowCount, Sample, Schema, TableId, Value,
};
use crate::parallel::in_parallel;

pub use findings::{DEEPEST, Findings};
pub use keys::type_column;
pub use labels::labels;
pub use likeness::Likeness;
pub use prefixes::Prefixes;
pub use summary::{Kind, Summary, is_date};

/// Rows sampled from each table.
const SAMPLE_ROWS: usize = 600;

/// A database with a sample and a summary of every column.
pub struct Profile {
    pub db: Arc<dyn Database>,
    /// The database's schema, with configured and inferred keys added.
    pub schema: Schema,
    /// Pairs of columns that no key joins, but whose values meet: joins of last resort.
    pub overlaps: Vec<ForeignKey>,
    pub prefixes: Prefixes,
    samples: Vec<Sample>,
    summaries: Vec<Summary>,
    memory: findings::Memory,
}

impl Profile {
    /// `links` are the user's own keys, each as `child.column -> parent.column`.
    pub fn build(db: Arc<dyn Database>, links: &[String], cancel: &Cancel) -> db::Result<Self> {
        let mut schema = db.schema().clone();
        let tables: Vec<TableId> = schema.table_ids().collect();
        let mut samples = Vec::new();
        for (&table, outcome) in tables.iter().zip(db.sample_all(&tables, SAMPLE_ROWS, cancel)?) {
            samples.push(outcome.unwrap_or_else(|error| {
                let about = db.schema().table(table);
                schema.notes.push(format!("No rows of {} could be sampled: {error}.", about.name));
                let columns = vec![Vec::new(); about.columns.len()];
                Sample { columns, total: RowCount::About(0), whole: false }
            }));
        }
        let summaries = in_parallel(&tables, |&table| summarise(&schema, table, &samples[table.0]));
        let summaries = summaries.into_iter().flatten().collect();
        let (overlaps, memory) = Default::default();
        let mut profile = Self {
            prefixes: Prefixes::new(&schema),
            db,
            schema,
            overlaps,
            samples,
            summaries,
            memory,
        };
        keys::add(&mut profile, links, cancel)?;
        Ok(profile)
    }

    pub fn sample(&self, table: TableId) -> &Sample {
        &self.samples[table.0]
    }

    /// A column's sampled values, `NULL`s included.
    pub fn values(&self, column: ColumnId) -> &[Value] {
        let table = self.schema.column(column).table;
        &self.samples[table.0].columns[column.0 - self.schema.table(table).columns[0].0]
    }

    pub fn summary(&self, column: ColumnId) -> &Summary {
        &self.summaries[column.0]
    }
}

fn summarise(schema: &Schema, table: TableId, sample: &Sample) -> Vec<Summary> {
    let columns = schema.table(table).columns.iter().zip(&sample.columns);
    columns.map(|(&id, values)| Summary::of(values, &schema.column(id).declared)).collect()
}
