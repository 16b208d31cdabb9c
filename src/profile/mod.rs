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
        let sampled = in_parallel(&tables, |&table| {
            let sample = db.sample(table, SAMPLE_ROWS, cancel)?;
            Ok((summarise(db.schema(), table, &sample), sample))
        });
        let (mut samples, mut summaries) = (Vec::new(), Vec::new());
        for (table, outcome) in tables.into_iter().zip(sampled) {
            let (summary, sample) = match outcome {
                Ok(read) => read,
                Err(error @ (db::Error::Sql(_) | db::Error::OverBudget)) => {
                    let about = db.schema().table(table);
                    schema
                        .notes
                        .push(format!("No rows of {} could be sampled: {error}.", about.name));
                    let sample = Sample {
                        columns: vec![Vec::new(); about.columns.len()],
                        total: RowCount::About(0),
                        whole: false,
                    };
                    (summarise(db.schema(), table, &sample), sample)
                }
                Err(error) => return Err(error),
            };
            summaries.extend(summary);
            samples.push(sample);
        }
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

/// Maps `items` on a few threads, keeping their order.
pub(crate) fn in_parallel<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    use std::sync::atomic::{AtomicUsize, Ordering};
    // Each thread takes a connection, and a server has few to spare.
    let threads = std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4));
    let next = AtomicUsize::new(0);
    let drain = || {
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&at| at < items.len());
        std::iter::from_fn(take).map(|at| (at, work(&items[at]))).collect::<Vec<_>>()
    };
    let mut done = std::thread::scope(|scope| {
        let others: Vec<_> = (1..threads.min(items.len())).map(|_| scope.spawn(drain)).collect();
        let mut done = drain();
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_unstable_by_key(|(at, _)| *at);
    done.into_iter().map(|(_, result)| result).collect()
}
