//! Creates a table and stores rows in it by the columns' plans.
//! One statement inserts many rows, which SQLite does much faster than one at a time.

use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, Statement};

use super::evidence::Reading;
use super::kind::Plan;
use super::record::{Field, Record};
use crate::db::{quote, truth};

/// About how many values one statement inserts.
const BATCH_VALUES: usize = 256;

struct Column<'a> {
    plan: &'a Plan,
    /// The value to fill down.
    above: Value,
}

pub struct Writer<'a> {
    /// By position in the file, with `None` for one that is left out.
    columns: Vec<Option<Column<'a>>>,
    /// It inserts `batch` rows of `width` values. Its last parameter says how many rows count.
    insert: Statement<'a>,
    batch: usize,
    width: usize,
    /// How many values wait in it.
    bound: usize,
    spare: String,
}

impl<'a> Writer<'a> {
    /// A column is its name and its plan, or `None` to leave it out. At least one must be kept.
    pub fn create(
        connection: &'a Connection,
        table: &str,
        columns: &[Option<(&str, &'a Plan)>],
    ) -> rusqlite::Result<Self> {
        connection.create_collation(truth::COLLATION, truth::compare)?;
        let define = |&(name, plan): &(&str, &Plan)| format!("{} {}", quote(name), plan.declared());
        let (table, defined) =
            (quote(table), columns.iter().flatten().map(define).collect::<Vec<_>>());
        connection.execute_batch(&format!("CREATE TABLE {table} ({})", defined.join(", ")))?;
        let (width, batch) = (defined.len(), BATCH_VALUES.div_ceil(defined.len()));
        let rows = vec![format!("({})", vec!["?"; width].join(", ")); batch].join(", ");
        // With a bare parameter as its limit, SQLite would plan the statement again for each batch.
        let sql = format!("INSERT INTO {table} SELECT * FROM (VALUES {rows}) LIMIT ? + 0");
        let mut insert = connection.prepare(&sql)?;
        insert.raw_bind_parameter(insert.parameter_count(), batch as i64)?;
        let start = |(_, plan)| Column { plan, above: Value::Null };
        let columns = columns.iter().map(|column| column.map(start)).collect();
        Ok(Self { columns, insert, batch, width, bound: 0, spare: String::new() })
    }

    /// Stores the field at a position of the row, or `NULL` if there is none. Returns false if it
    /// is not of its column's kind.
    #[inline]
    pub fn set(
        &mut self,
        position: usize,
        field: Option<(Field, &Reading)>,
        row: &Record,
        above: &Record,
    ) -> rusqlite::Result<bool> {
        let Some(column) = &mut self.columns[position] else {
            return Ok(field.is_none_or(|(field, _)| field.word().is_empty()));
        };
        let value = field.map_or(Some(ValueRef::Null), |(field, reading)| {
            column.plan.convert(field, reading, &mut self.spare)
        });
        let Some(value) = value else { return Ok(false) };
        self.bound += 1;
        let Some(fill) = column.plan.fill else {
            return self.insert.raw_bind_parameter(self.bound, value).map(|()| true);
        };
        if !(row.get(position, true).is_empty() && fill.applies(row, above)) {
            column.above = value.try_into()?;
        }
        self.insert.raw_bind_parameter(self.bound, &column.above).map(|()| true)
    }

    pub fn end_row(&mut self) -> rusqlite::Result<()> {
        if self.bound == self.batch * self.width {
            self.bound = 0;
            self.insert.raw_execute()?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> rusqlite::Result<()> {
        self.insert
            .raw_bind_parameter(self.insert.parameter_count(), (self.bound / self.width) as i64)?;
        self.insert.raw_execute().map(drop)
    }
}
