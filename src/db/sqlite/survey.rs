//! Samples and probes of a SQLite table, made of bounded scans and index lookups.
//! A view that is heavy, or a table that fails part-way, gives what was read until then.

use rusqlite::types::{Value as Stored, ValueRef};
use rusqlite::{Connection, ErrorCode, Row};

use super::scan::{self, Scan, Visit};
use super::{Sqlite, failure, guard, with_cell};
use crate::db::{
    CELL_BYTES, Cancel, ColumnId, Equality, Probe, Probed, Result, RowCount, Sample, TableId,
    TableKind, Test, Value, quote,
};

/// The instructions that a view may take: a few milliseconds' worth.
const VIEW_STEPS: u64 = 50_000;
/// A sample ends once it has read this much, which only large documents and images reach.
const SAMPLE_BYTES: usize = 32 << 20;
/// The rows read to estimate the size of a table whose indexes answered every probe.
const ROWS_FOR_SIZE: u64 = 512;

pub fn sample(database: &Sqlite, table: TableId, rows: usize, cancel: &Cancel) -> Result<Sample> {
    let columns = &database.schema.table(table).columns;
    let mut values = vec![Vec::new(); columns.len()];
    let mut bytes = 0;
    let mut keep = |row: &Row| {
        if bytes > SAMPLE_BYTES {
            return Err(failure::refusal("the sample is large enough"));
        }
        for (position, column) in values.iter_mut().enumerate() {
            let value = row.get_ref_unwrap(position);
            if let ValueRef::Text(content) | ValueRef::Blob(content) = value {
                bytes += content.len();
            }
            column.push(with_cell(value, |cell| cell.keep(CELL_BYTES)));
        }
        Ok(())
    };
    let (reach, total) = with_scan(database, table, columns, cancel, |scan| {
        let reach = Reach::of(scan, rows as u64, &mut keep)?;
        let total = match reach {
            Reach::Whole(rows) => RowCount::Exact(rows),
            Reach::Part(estimate) => scan.count(estimate).unwrap_or(RowCount::About(estimate)),
        };
        Ok((reach, total))
    })?;
    cancel.check()?;
    Ok(Sample { columns: values, total, whole: matches!(reach, Reach::Whole(_)) })
}

pub fn probe(
    database: &Sqlite,
    table: TableId,
    probes: &[Probe],
    max_rows: u64,
    cancel: &Cancel,
) -> Result<Vec<Probed>> {
    let mut found = vec![Probed::default(); probes.len()];
    let mut pending: Vec<_> = probes.iter().zip(&mut found).collect();
    let indexed = &database.layouts[table.0].indexed;
    let lookup = |probe: &Probe| {
        // An index finds every equal value only if it is at least as lenient as its column.
        let own = database.schema.column(probe.column).collation.as_ref();
        let index = indexed.iter().find(|(column, collation)| {
            *column == probe.column && own.is_none_or(|own| own.eq_ignore_ascii_case(collation))
        });
        index.filter(|_| matches!(probe.test, Test::Equals(_))).map(|(_, collation)| collation)
    };
    if let Some(first) = probes.iter().find(|probe| lookup(probe).is_some()) {
        with_scan(database, table, &[first.column], cancel, |scan| {
            let Ok(false) = scan.is_within(max_rows) else { return Ok(()) };
            let size = Reach::of(scan, ROWS_FOR_SIZE, &mut |_| Ok(()))?.rows();
            pending.retain_mut(|(probe, found)| {
                let Some(collation) = lookup(probe) else { return true };
                let about = database.schema.column(probe.column);
                let column = quote(&about.name);
                let sql = format!(
                    "SELECT {column} FROM {} WHERE {column} COLLATE {collation} IN (?1, ?2)",
                    scan.table
                );
                // Where the index fails, the scan has its turn.
                let answer =
                    look_up(scan.connection, &sql, &probe.test, about.equality, max_rows, size);
                answer.map(|answer| **found = answer).is_err()
            });
            Ok(())
        })?;
    }
    if !pending.is_empty() {
        scan_for(database, table, pending, max_rows, cancel)?;
    }
    cancel.check()?;
    Ok(found)
}

/// Answers the probes in one pass, reading each column once.
fn scan_for(
    database: &Sqlite,
    table: TableId,
    mut pending: Vec<(&Probe, &mut Probed)>,
    max_rows: u64,
    cancel: &Cancel,
) -> Result<()> {
    pending.sort_by_key(|(probe, _)| probe.column);
    let mut groups: Vec<_> = pending.chunk_by_mut(|a, b| a.0.column == b.0.column).collect();
    let columns: Vec<_> = groups.iter().map(|group| group[0].0.column).collect();
    let equalities: Vec<_> =
        columns.iter().map(|&id| database.schema.column(id).equality).collect();
    let mut seen = 0;
    let mut test = |row: &Row| {
        seen += 1;
        for (position, group) in groups.iter_mut().enumerate() {
            with_cell(row.get_ref(position)?, |cell| {
                for (probe, found) in group.iter_mut() {
                    if probe.test.admits_in(equalities[position], cell) {
                        found.hit(cell);
                    }
                }
            });
        }
        Ok(())
    };
    let reach =
        with_scan(database, table, &columns, cancel, |scan| Reach::of(scan, max_rows, &mut test))?;
    for (_, found) in pending {
        (found.seen, found.whole) = (seen, matches!(reach, Reach::Whole(_)));
    }
    Ok(())
}

/// Counts up to `max_rows` rows equal to the value, whether it is stored as text or as a number.
fn look_up(
    connection: &Connection,
    sql: &str,
    test: &Test,
    equality: Equality,
    max_rows: u64,
    size: u64,
) -> rusqlite::Result<Probed> {
    let forms = match test {
        Test::Equals(Value::Blob(bytes)) => [Stored::Blob(bytes.clone()), Stored::Null],
        Test::Equals(value) => {
            let integer = value.cell().as_integer().map(Stored::Integer);
            let number = integer.or(value.as_number().map(Stored::Real));
            [Stored::Text(value.to_string()), number.unwrap_or(Stored::Null)]
        }
        _ => [Stored::Null, Stored::Null],
    };
    let mut found = Probed { whole: true, ..Probed::default() };
    scan::take(&mut guard::prepare(connection, sql)?, forms, max_rows.max(1), &mut |row| {
        with_cell(row.get_ref(0)?, |cell| test.admits_in(equality, cell).then(|| found.hit(cell)));
        Ok(())
    })?;
    found.seen = size.max(found.hits);
    Ok(found)
}

fn with_scan<T>(
    database: &Sqlite,
    id: TableId,
    columns: &[ColumnId],
    cancel: &Cancel,
    work: impl FnOnce(&Scan) -> rusqlite::Result<T>,
) -> Result<T> {
    let schema = &database.schema;
    let table = &format!("main.{}", quote(&schema.table(id).name));
    let columns: Vec<_> = columns.iter().map(|&id| quote(&schema.column(id).name)).collect();
    let columns = &columns.join(", ");
    let order = database.layouts[id.0].order.as_deref();
    let steps = (schema.table(id).kind == TableKind::View).then_some(VIEW_STEPS);
    database
        .pool
        .with(steps, cancel, |connection, _| work(&Scan { connection, table, columns, order }))
}

/// How much of a table a scan read, with the table's size as far as that is known.
#[derive(Clone, Copy)]
enum Reach {
    Whole(u64),
    Part(u64),
}

impl Reach {
    fn of(scan: &Scan, limit: u64, visit: &mut Visit) -> rusqlite::Result<Self> {
        let mut read = 0;
        let outcome = scan.run(limit, &mut |row| visit(row).map(|()| read += 1));
        match outcome {
            Ok(None) => Ok(Self::Whole(read)),
            Ok(Some(estimate)) => Ok(Self::Part(estimate)),
            Err(error) if failure::message(&error).starts_with("no such ") => {
                let cause = failure::message(&error);
                let advice = "the database has changed since it was opened, so open it again";
                Err(failure::refusal(&format!("{cause}; {advice}")))
            }
            Err(error)
                if failure::is_local(&error)
                    || error.sqlite_error_code() == Some(ErrorCode::OperationInterrupted) =>
            {
                Ok(Self::Part(read))
            }
            Err(error) => Err(error),
        }
    }

    fn rows(self) -> u64 {
        match self {
            Self::Whole(rows) | Self::Part(rows) => rows,
        }
    }
}
