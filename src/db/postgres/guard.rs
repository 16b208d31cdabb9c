//! A read-only transaction does not stop functions that write files, signal other sessions or
//! open connections of their own. This refuses SQL that names one, before the server sees it.

use std::collections::HashSet;

use crate::db::{Error, Result};

/// The built-in and extension functions that the server says may have effects. Functions in
/// procedural languages are left to the transaction, and names of tables and columns are exempt.
pub const FUNCTIONS_WITH_EFFECTS: &str = r"
    SELECT p.proname FROM pg_catalog.pg_proc p JOIN pg_catalog.pg_language l ON l.oid = p.prolang
    WHERE p.provolatile = 'v' AND (l.lanname = 'c' OR p.pronamespace = 'pg_catalog'::regnamespace)
      AND NOT 'internal'::regtype = ANY (p.proargtypes) AND p.proname !~
        '^(random|gen_random_|uuid_generate_|uuidv|clock_timestamp|timeofday|pg_sleep)|_size$'";

/// Looks at every word, even in strings and comments, so that no way of quoting can hide a call.
pub fn check(sql: &str, refused: &HashSet<String>) -> Result<()> {
    let sql = sql.to_ascii_lowercase();
    if sql.contains("u&\"") {
        return Err(Error::Sql("write the name itself in place of its U&\"…\" escapes".into()));
    }
    let in_word = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    let mut words = sql.split_inclusive(|letter| !in_word(letter));
    // What stands right before ' or % is the end of a string or a pattern, and is no call.
    let called = words.find_map(|word| {
        let name = word.trim_end_matches(|letter| !in_word(letter));
        (refused.contains(name) && !word.ends_with(['\'', '%'])).then_some(name)
    });
    called.map_or(Ok(()), |name| {
        Err(Error::Sql(format!("Icicle only reads, and {name}() may change something")))
    })
}
