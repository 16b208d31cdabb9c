//! What columns hold: samples, summaries, probes for a value, regex or range, and inferred keys.

mod findings;
mod keys;
mod labels;
mod likeness;
mod prefixes;
mod summary;

use std::sync::Arc;

use crate::db::{
    self, Cancel, ColumnId, Database, ForeignKey, RowCount, Sample, Schema, Table, TableId,
    TableKind, Value,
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
    /// The tables and views of a cluster that have not been sampled yet, in order.
    pub waiting: Vec<TableId>,
    samples: Vec<Sample>,
    summaries: Vec<Summary>,
    memory: findings::Memory,
}

impl Profile {
    /// `links` are the user's own keys, each as `child.column -> parent.column`.
    pub fn build(db: Arc<dyn Database>, links: &[String], cancel: &Cancel) -> db::Result<Self> {
        let mut schema = db.schema().clone();
        let tables: Vec<TableId> = schema.table_ids().collect();
        let (sampled, waiting): (Vec<_>, Vec<_>) =
            tables.iter().partition(|&&it| db.is_at_hand(it));
        let blank = |table: &Table| {
            let columns = vec![Vec::new(); table.columns.len()];
            Sample { columns, total: RowCount::About(0), whole: false }
        };
        let mut samples: Vec<_> = schema.tables.iter().map(blank).collect();
        for (&table, outcome) in sampled.iter().zip(db.sample_all(&sampled, SAMPLE_ROWS, cancel)?) {
            let about = db.schema().table(table);
            match outcome {
                Ok(sample) => samples[table.0] = sample,
                Err(error) => schema
                    .notes
                    .push(format!("No rows of {} could be sampled: {error}.", about.name)),
            }
            for (column, comment) in about.columns.iter().zip(db.late_comments(table)) {
                schema.columns[column.0].comment.clone_from(comment);
            }
        }
        let summaries = in_parallel(&tables, |&table| summarise(&schema, table, &samples[table.0]));
        let summaries = summaries.into_iter().flatten().collect();
        let (overlaps, memory) = Default::default();
        let mut profile = Self {
            prefixes: Prefixes::new(&schema),
            db,
            schema,
            overlaps,
            waiting,
            samples,
            summaries,
            memory,
        };
        keys::add(&mut profile, links, cancel)?;
        Ok(profile)
    }

    /// Samples some of the waiting tables, for the next profile that is built.
    pub fn fetch(&self, tables: &[TableId], cancel: &Cancel) -> db::Result<()> {
        self.db.sample_all(tables, 0, cancel).map(drop)
    }

    /// Those that are waiting and are no views, which could take any amount of work.
    pub fn waiting_tables(&self) -> Vec<TableId> {
        let is_table = |&it: &TableId| self.schema.table(it).kind == TableKind::Table;
        self.waiting.iter().copied().filter(is_table).collect()
    }

    pub fn is_sampled(&self, table: TableId) -> bool {
        self.waiting.binary_search(&table).is_err()
    }

    /// None until the table has been sampled.
    pub fn size(&self, table: TableId) -> Option<RowCount> {
        self.is_sampled(table).then(|| self.sample(table).total)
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
