//! What the sqlite3 shell has and the bundled library lacks: `REGEXP` and the maths functions.
//! Also stand-ins for collations that only the program that made the file knows.

use std::f64::consts::PI;

use regex::Regex;
use rusqlite::Connection;
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::{Value, ValueRef};

use super::with_cell;
use crate::db::value::Cell;
use crate::db::{Test, quote, truth};

const PURE: FunctionFlags = FunctionFlags::SQLITE_UTF8
    .union(FunctionFlags::SQLITE_DETERMINISTIC)
    .union(FunctionFlags::SQLITE_INNOCUOUS);

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

const UNARY: [(&str, Unary); 20] = [
    ("acos", f64::acos),
    ("acosh", f64::acosh),
    ("asin", f64::asin),
    ("asinh", f64::asinh),
    ("atan", f64::atan),
    ("atanh", f64::atanh),
    ("cos", f64::cos),
    ("cosh", f64::cosh),
    ("degrees", f64::to_degrees),
    ("exp", f64::exp),
    ("ln", |x| positive(x).ln()),
    ("log", |x| positive(x).log10()),
    ("log10", |x| positive(x).log10()),
    ("log2", |x| positive(x).log2()),
    ("radians", f64::to_radians),
    ("sin", f64::sin),
    ("sinh", f64::sinh),
    ("sqrt", f64::sqrt),
    ("tan", f64::tan),
    ("tanh", f64::tanh),
];

/// These leave an integer an integer.
const ROUNDING: [(&str, Unary); 4] =
    [("ceil", f64::ceil), ("ceiling", f64::ceil), ("floor", f64::floor), ("trunc", f64::trunc)];

const BINARY: [(&str, Binary); 5] = [
    ("atan2", f64::atan2),
    ("log", |base, x| positive(x).ln() / positive(base.ln())),
    ("mod", |x, y| x % y),
    ("pow", f64::powf),
    ("power", f64::powf),
];

/// SQLite turns NaN into `NULL`, which is what these functions give outside their domain.
fn positive(x: f64) -> f64 {
    if x > 0.0 { x } else { f64::NAN }
}

pub fn register(connection: &Connection) -> rusqlite::Result<()> {
    for (name, function) in UNARY {
        connection
            .create_scalar_function(name, 1, PURE, move |call| Ok(function(number(call, 0))))?;
    }
    for (name, function) in ROUNDING {
        connection.create_scalar_function(name, 1, PURE, move |call| {
            let integer = with_cell(call.get_raw(0), |cell| cell.as_integer());
            Ok(integer.map_or_else(|| Value::Real(function(number(call, 0))), Value::Integer))
        })?;
    }
    for (name, function) in BINARY {
        connection.create_scalar_function(name, 2, PURE, move |call| {
            let (x, y) = (number(call, 0), number(call, 1));
            Ok((!x.is_nan() && !y.is_nan()).then(|| function(x, y)))
        })?;
    }
    connection.create_collation(truth::COLLATION, truth::compare)?;
    connection.create_scalar_function("pi", 0, PURE, |_| Ok(PI))?;
    connection.create_scalar_function("regexp", 2, PURE, regexp)
}

fn number(call: &Context, position: usize) -> f64 {
    let number = with_cell(call.get_raw(position), |cell| match cell {
        Cell::Text(text) => Cell::Text(text.trim()).as_number(),
        _ => cell.as_number(),
    });
    number.unwrap_or(f64::NAN)
}

fn regexp(call: &mut Context) -> rusqlite::Result<Option<bool>> {
    if call.get_raw(0) == ValueRef::Null || call.get_raw(1) == ValueRef::Null {
        return Ok(None);
    }
    let test = call.get_or_create_aux(0, |pattern| {
        let pattern = with_cell(pattern, |cell| cell.keep(usize::MAX)).to_string();
        Regex::new(&pattern).map(Test::Matches)
    })?;
    Ok(Some(with_cell(call.get_raw(1), |cell| test.admits(cell))))
}

pub fn is_built_in(collation: &str) -> bool {
    ["BINARY", "NOCASE", "RTRIM"].iter().any(|known| known.eq_ignore_ascii_case(collation))
}

/// The collations that the schema names and SQLite does not have.
pub fn unknown_collations(connection: &Connection) -> rusqlite::Result<Vec<String>> {
    let mut statement = connection.prepare("PRAGMA collation_list")?;
    let names = statement.query_map([], |row| row.get::<_, String>(1))?;
    Ok(names.flatten().filter(|name| !is_built_in(name) && name != truth::COLLATION).collect())
}

/// Makes text in unknown collations compare by code point, so that it can be queried at all.
pub fn replace_unknown_collations(connection: &Connection) -> rusqlite::Result<()> {
    let unknown = unknown_collations(connection)?;
    if unknown.is_empty() {
        return Ok(());
    }
    // An index sorted by the real collation would lose rows when searched by the stand-in. SQLite
    // stops using an index once it has failed to find the index's collation, so let it fail now.
    let mut indexes =
        connection.prepare("SELECT tbl_name, name FROM sqlite_schema WHERE type = 'index'")?;
    let indexes: Vec<(String, String)> =
        indexes.query_map([], |row| row.try_into())?.flatten().collect();
    for (table, index) in indexes {
        let sql = format!("SELECT 1 FROM {} INDEXED BY {}", quote(&table), quote(&index));
        drop(connection.prepare(&sql));
    }
    unknown.iter().try_for_each(|name| connection.create_collation(name.as_str(), str::cmp))
}
