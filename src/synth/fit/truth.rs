//! Judges terms and changes as the user would, by the values and rows that they give.

use crate::db::{Budget, Cancel, Value};
use crate::synth::world::World;

const COMPARED: usize = 2000;
const BUDGET: Budget = Budget::Rows(5_000_000);

/// A value as a person reads it: `'07'` is 7, and six digits are enough.
fn loose(value: &Value) -> String {
    value.as_number().map_or_else(|| value.to_string(), |number| format!("{number:.5e}"))
}

/// The first rows of a query, sorted. None if it does not run.
pub fn rows(world: &World, sql: &str) -> Option<Vec<Vec<String>>> {
    let page = world.profile.db.page(sql, 0, 50 * COMPARED, BUDGET, &Cancel::new()).ok()?;
    let mut rows: Vec<Vec<String>> =
        page.rows.iter().map(|row| row.iter().map(loose).collect()).collect();
    rows.sort_unstable();
    Some(rows)
}

/// Whether an expression has the true one's values on the rows of some tables.
pub fn has_same_values(world: &World, claimed: &str, truth: &str, tables: &str) -> bool {
    let sql = format!("SELECT ({claimed}), ({truth}) FROM {tables} LIMIT {}", COMPARED / 10);
    let mut pairs = rows(world, &sql).unwrap_or_default();
    pairs.retain(|pair| pair[1] != "NULL");
    !pairs.is_empty() && pairs.iter().all(|pair| pair[0] == pair[1])
}
