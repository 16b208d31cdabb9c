//! Terms: what a column hole can be filled with. Each belongs to one table, and has traits and
//! sampled values by which it is scored. Every column is a term, under its own number.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Traits, World};
use crate::db::{self, Budget, Cancel, ColumnId, TableId, Value};
use crate::profile::Summary;

/// Distinct values read from a term, and the rows that are read to count them.
const MOST_VALUES: usize = 20_000;
const MOST_ROWS: u64 = 500_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(pub usize);

impl From<ColumnId> for TermId {
    fn from(column: ColumnId) -> Self {
        Self(column.0)
    }
}

/// Distinct values, each with the number of rows that hold it, commonest first.
pub type Counted = Arc<Vec<(Value, u64)>>;

/// The terms on offer to one sketch.
pub struct Terms {
    pub world: Arc<World>,
    by_table: Vec<Vec<TermId>>,
    counted: Mutex<HashMap<TermId, Counted>>,
}

impl Terms {
    pub fn new(world: Arc<World>) -> Self {
        let tables = world.schema().tables.iter();
        let by_table = tables.map(|table| table.columns.iter().map(|&id| id.into()).collect());
        Self { by_table: by_table.collect(), counted: Mutex::default(), world }
    }

    pub fn ids(&self) -> impl Iterator<Item = TermId> + Clone + use<> {
        (0..self.world.schema().columns.len()).map(TermId)
    }

    pub fn of_table(&self, table: TableId) -> &[TermId] {
        &self.by_table[table]
    }

    /// The column that a term reads.
    pub fn column(&self, term: TermId) -> ColumnId {
        ColumnId(term.0)
    }

    pub fn table(&self, term: TermId) -> TableId {
        self.world.table_of(self.column(term))
    }

    pub fn traits(&self, term: TermId) -> &Traits {
        &self.world.traits[self.column(term)]
    }

    /// Its sampled values, `NULL`s included.
    pub fn values(&self, term: TermId) -> &[Value] {
        self.world.profile.values(self.column(term))
    }

    pub fn summary(&self, term: TermId) -> &Summary {
        self.world.profile.summary(self.column(term))
    }

    /// The term with its table, for people to read.
    pub fn label(&self, term: TermId) -> String {
        self.world.schema().label(self.column(term))
    }

    /// Counts a term's values in the database, once.
    pub fn counted(&self, term: TermId, cancel: &Cancel) -> db::Result<Counted> {
        let memory = || self.counted.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = memory().get(&term) {
            return Ok(known.clone());
        }
        let (world, table) = (&self.world, self.world.catalog.table_sql(self.table(term).0));
        let name = world.catalog.dialect.quote(&world.schema().column(self.column(term)).name);
        let rows =
            format!("SELECT {name} AS v FROM {table} WHERE {name} IS NOT NULL LIMIT {MOST_ROWS}");
        let sql = format!(
            "SELECT v, COUNT(*) FROM ({rows}) AS r GROUP BY v ORDER BY 2 DESC, 1 LIMIT {MOST_VALUES}"
        );
        let read = world.profile.db.page(&sql, 0, MOST_VALUES, Budget::Rows(MOST_ROWS * 8), cancel);
        let pair = |row: Vec<Value>| Some((row.first()?.clone(), row.get(1)?.as_number()? as u64));
        let counted: Counted = Arc::new(match db::if_readable(read)? {
            Some(page) => page.rows.into_iter().filter_map(pair).collect(),
            // A heavy view, or a type that cannot be grouped, still has its sample.
            None => self.summary(term).common.iter().map(|(v, n)| (v.clone(), *n as u64)).collect(),
        });
        memory().insert(term, counted.clone());
        Ok(counted)
    }
}
