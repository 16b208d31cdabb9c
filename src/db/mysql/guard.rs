//! A read-only transaction does not stop `SET GLOBAL`, `KILL`, `INTO OUTFILE` or a function that
//! reaches outside the database. This refuses them before the server sees them.

use std::sync::LazyLock;

use regex::Regex;

use crate::db::{Error, Result};

/// The first word of a query, after any comments and brackets.
const QUERY: &str =
    r"(?i)^(\s|\(|/\*([^*]|\*+[^*/])*\*+/|(--|#)[^\n]*\n)*(select|with|values|table)\b";
/// These are looked for even in strings and comments, so that no way of quoting can hide one.
const REFUSED: &str = r#"(?isx) (/\*M?!) | into .* \b(outfile|dumpfile)\b
    | \b( get_lock | load_file | sys_(?:exec|eval) | service_get_\w+ | spider_\w+ | keyring_key_\w+
        | (?:audit_log|asynchronous_connection|group_replication|version_tokens)_\w+ )
      [\s`"]* (?: \( | /\* | -- | \# )"#;

static PATTERNS: LazyLock<[Regex; 2]> =
    LazyLock::new(|| [QUERY, REFUSED].map(|it| Regex::new(it).expect("the pattern is valid")));

pub fn check(sql: &str) -> Result<()> {
    let [query, refused] = &*PATTERNS;
    match refused.captures(sql).and_then(|found| found.iter().flatten().last()) {
        Some(word) => {
            Err(Error::Sql(format!("Icicle only reads, and {} may do more", word.as_str())))
        }
        None if query.is_match(sql) => Ok(()),
        None => Err(Error::Sql("Icicle only reads, and this is not a query".into())),
    }
}
