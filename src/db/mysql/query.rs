//! Runs the user's SQL through `PREPARE`, where the server allows only one statement.
//! Rows are handed on as they arrive, so memory stays bounded.

use std::ops::ControlFlow;

use mysql::Column;
use mysql::consts::ColumnType::*;

use super::guard;
use super::pool::{Part, Pool};
use crate::db::server::{Class, time_for};
use crate::db::{Budget, Cancel, Error, Result, RowSink, Value};

/// The number of the character set that stands for bytes.
const BINARY: u16 = 63;

fn prepare(pool: &Pool, sql: &str, budget: Budget, most_rows: u64) -> Result<String> {
    guard::check(sql)?;
    let (preamble, sql) = (pool.preamble(time_for(budget), most_rows), pool.dialect().text(sql));
    // Given straight to PREPARE, a letter of four bytes such as an emoji would become `?` on MySQL.
    Ok(format!("{preamble}; SET @icicle = {sql}; PREPARE icicle FROM @icicle"))
}

pub fn check(pool: &Pool, sql: &str) -> Result<()> {
    let prepare = prepare(pool, sql, Budget::Rows(1_000_000), u64::MAX)?;
    match pool.run(&prepare, &Cancel::new(), &mut |_| ControlFlow::Continue(())) {
        // One of its tables is locked just now, which is no fault of the query.
        Err(Error::OverBudget) => Ok(()),
        outcome => outcome,
    }
}

/// The server stops after `most_rows`, unless the query has a `LIMIT` of its own.
pub fn stream(
    pool: &Pool,
    sql: &str,
    most_rows: u64,
    budget: Budget,
    cancel: &Cancel,
    sink: &mut dyn RowSink,
) -> Result<()> {
    let sql = format!("{}; EXECUTE icicle", prepare(pool, sql, budget, most_rows)?);
    let mut columns = Vec::new();
    pool.run(&sql, cancel, &mut |part| match part {
        Part::Columns(found) => {
            columns = found.to_vec();
            sink.columns(&found.iter().map(|it| it.name_str().into_owned()).collect::<Vec<_>>())
        }
        Part::Row(row) => sink.row(&columns.iter().zip(row).map(value).collect::<Vec<_>>()),
    })
}

fn value((column, field): (&Column, Option<mysql::Value>)) -> Value {
    let Some(mysql::Value::Bytes(bytes)) = field else { return Value::Null };
    let class = match column.column_type() {
        MYSQL_TYPE_TINY | MYSQL_TYPE_SHORT | MYSQL_TYPE_INT24 | MYSQL_TYPE_LONG => Class::Integer,
        MYSQL_TYPE_LONGLONG | MYSQL_TYPE_YEAR => Class::Integer,
        MYSQL_TYPE_FLOAT | MYSQL_TYPE_DOUBLE => Class::Float,
        MYSQL_TYPE_DECIMAL | MYSQL_TYPE_NEWDECIMAL => Class::Numeric,
        MYSQL_TYPE_DATE | MYSQL_TYPE_TIME | MYSQL_TYPE_DATETIME | MYSQL_TYPE_TIMESTAMP => {
            Class::Text
        }
        MYSQL_TYPE_JSON => Class::Text,
        // A column of bits comes as bytes, but an expression on one as digits. MySQL also sends
        // the bytes of `MAX(column)`, and nothing tells those from digits if they are 48 to 57.
        MYSQL_TYPE_BIT
            if column.org_name_ref().is_empty() && bytes.iter().all(u8::is_ascii_digit) =>
        {
            Class::Integer
        }
        MYSQL_TYPE_BIT => {
            let bits = bytes.iter().fold(0, |bits: u64, &byte| bits << 8 | u64::from(byte));
            return Class::Integer.value(Some(&bits.to_string()));
        }
        _ if column.character_set() == BINARY => return Value::Blob(bytes),
        _ => Class::Text,
    };
    class.value(Some(&String::from_utf8_lossy(&bytes)))
}
