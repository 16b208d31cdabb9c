//! The search for which columns hold a value. It takes a quick look at every table first, then
//! reads the large ones through.

use super::reply::{Hit, Replies, Reply, doing};
use crate::db::{self, Cancel, Probe, TableId, Test, Value};
use crate::profile::{Kind, Profile};

const QUICK_ROWS: u64 = 50_000;

pub fn serve(profile: &Profile, text: &str, cancel: &Cancel, reply: Replies) -> db::Result<()> {
    let mut tables: Vec<TableId> = profile.schema.table_ids().collect();
    let mut skipped = Vec::new();
    for max_rows in [QUICK_ROWS, i64::MAX.unsigned_abs()] {
        let mut unfinished = Vec::new();
        for (done, &table) in tables.iter().enumerate() {
            let name = &profile.schema.table(table).name;
            reply(doing(format!("Looking in {name}"), Some(done as f64 / tables.len() as f64)));
            match look(profile, table, text, max_rows, cancel, reply) {
                Ok(true) => {}
                Ok(false) => unfinished.push(table),
                Err(db::Error::Sql(_) | db::Error::OverBudget) => skipped.push(name.as_str()),
                Err(error) => return Err(error),
            }
        }
        tables = unfinished;
    }
    skipped.extend(tables.iter().map(|&table| profile.schema.table(table).name.as_str()));
    if !skipped.is_empty() {
        reply(Reply::Note(format!("The search could not read through {}.", skipped.join(", "))));
    }
    Ok(())
}

/// Reports one table's hits, and returns whether all of it was read.
fn look(
    profile: &Profile,
    table: TableId,
    text: &str,
    max_rows: u64,
    cancel: &Cancel,
    reply: Replies,
) -> db::Result<bool> {
    let number = Value::Text(text.into()).as_number().map(Value::Real);
    let number = text.parse().map(Value::Integer).ok().or(number);
    let within = regex::Regex::new(&format!("(?i){}", regex::escape(text))).ok();
    let mut probes = Vec::new();
    for &column in &profile.schema.table(table).columns {
        let kind = profile.summary(column).kind;
        let tests = match kind {
            Kind::Blob => [None, None],
            _ if kind.is_number() => [number.clone().map(Test::Equals), None],
            _ => [Some(Test::Resembles(text.into())), within.clone().map(Test::Matches)],
        };
        probes.extend(tests.into_iter().flatten().map(|test| Probe { column, test }));
    }
    if probes.is_empty() {
        return Ok(true);
    }
    let found = profile.db.probe(table, &probes, max_rows, cancel)?;
    let whole = found.iter().all(|probed| probed.whole);
    let mut hits: Vec<_> =
        probes.into_iter().zip(found).filter(|(_, found)| found.hits > 0).collect();
    hits.dedup_by_key(|(probe, _)| probe.column);
    for (Probe { column, test }, found) in hits {
        let exact = !matches!(test, Test::Matches(_));
        let (rows, whole, example) = (found.hits, found.whole, found.example);
        reply(Reply::Hit(Hit { column, exact, rows, whole, example, test }));
    }
    Ok(whole)
}
