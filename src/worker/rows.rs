//! Pages of rows for the viewer, led by the rows that match a sketch's constants and hints.

use super::query::{GLANCE, Query};
use super::reply::{Page, Replies, Reply};
use crate::db::{self, Budget, Cancel, ColumnId, Probe, Test, Value};
use crate::synth::Engine;

/// The most rows that are brought to the top for matching.
const MATCHING: usize = 20;

pub struct Fetch {
    pub query: Query,
    pub offset: u64,
    pub limit: usize,
}

pub fn serve(engine: &Engine, fetch: &Fetch, cancel: &Cancel, reply: Replies) -> db::Result<()> {
    let (db, query) = (&engine.profile().db, &fetch.query);
    let (sql, offset, limit) = (query.sorted(db.dialect()), fetch.offset, fetch.limit);
    let rows = match query.finder() {
        Some(finds) => {
            let passes = |row: &[Value]| row.iter().any(&finds);
            db::page_of_some(&**db, (&sql, query.budget), (offset, limit), passes, cancel)?
        }
        None => db.page(&sql, offset, limit, query.budget, cancel)?,
    };
    let is_fresh = offset == 0 && query.sort.is_none() && query.search.is_none();
    let uncounted = is_fresh && rows.more && query.table.is_none();
    let matching = if is_fresh { matching(engine, query, cancel) } else { Vec::new() };
    reply(Reply::Page(Page { matching, rows }));
    if uncounted {
        reply(Reply::Doing(None));
        let sql = format!("SELECT count(*) FROM {} AS shown", query.nested(db.dialect()));
        // The size is a courtesy: without it the viewer says how many rows it has so far.
        let counted = db.page(&sql, 0, 1, Budget::Rows(GLANCE), cancel).unwrap_or_default();
        if let Some([Value::Integer(count)]) = counted.rows.first().map(Vec::as_slice) {
            reply(Reply::Count(count.unsigned_abs()));
        }
    }
    Ok(())
}

/// The rows that pass the most tests, from the sample and, for a rare value, from the table.
fn matching(engine: &Engine, query: &Query, cancel: &Cancel) -> Vec<Vec<Value>> {
    let (profile, Some(table), false) = (engine.profile(), query.table, query.wanted.is_empty())
    else {
        return Vec::new();
    };
    let columns: Vec<&[Value]> = query.columns.iter().map(|&id| profile.values(id)).collect();
    let row = |at: usize| columns.iter().filter_map(|values| values.get(at).cloned()).collect();
    let mut rows: Vec<Vec<Value>> = Vec::new();
    for (column, test) in &query.wanted {
        let values = profile.values(*column).iter().enumerate();
        let before = rows.len();
        rows.extend(values.filter(|(_, value)| test.passes(value)).map(|(at, _)| row(at)));
        if rows.len() - before < MATCHING && !profile.sample(table).whole {
            rows.extend(beyond_sample(engine, query, *column, test, cancel).unwrap_or_default());
        }
    }
    let passed = |row: &Vec<Value>| {
        let cells = || query.columns.iter().zip(row);
        let wanted = query.wanted.iter();
        wanted
            .filter(|(column, test)| cells().any(|(id, cell)| id == column && test.passes(cell)))
            .count()
    };
    rows.sort_by_cached_key(|row| std::cmp::Reverse(passed(row)));
    let mut kept = Vec::new();
    for row in rows {
        if kept.len() < MATCHING && !kept.contains(&row) {
            kept.push(row);
        }
    }
    kept
}

/// Rows with one value that passes the test, which spares writing each kind of test as SQL.
fn beyond_sample(
    engine: &Engine,
    query: &Query,
    column: ColumnId,
    test: &Test,
    cancel: &Cancel,
) -> Option<Vec<Vec<Value>>> {
    let (db, table) = (&engine.profile().db, query.table?);
    let probe = Probe { column, test: test.clone() };
    let example = db.probe(table, &[probe], GLANCE / 10, cancel).ok()?.pop()?.example?;
    let sql = Query::table(engine, table, &query.columns, &[(column, example)]).sql;
    // A scan that runs out of budget gives nothing, though it may have passed the first match.
    let page = |limit| db.page(&sql, 0, limit, Budget::Rows(GLANCE / 4), cancel).ok();
    Some(page(MATCHING).or_else(|| page(1))?.rows)
}
