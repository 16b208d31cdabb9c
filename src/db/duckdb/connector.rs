//! How DuckDB runs a query, and spells its part in the sampling and probing that servers share.

use std::ops::Range;

use super::{Duckdb, query};
use crate::db::server::regex::{Flavour, translate};
use crate::db::server::{Catalog, Class, Connector, Row, Skipping, Statement, Storage};
use crate::db::{Budget, Cancel, Each, Result, RowSink, each};
use crate::dialect::{self, Dialect};

impl Connector for Duckdb {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn dialect(&self) -> &'static dyn Dialect {
        &dialect::Duckdb
    }

    fn prepare(&self, sql: &str) -> Result<()> {
        query::describe(&self.instance, sql, &Cancel::new()).map(drop)
    }

    fn run(
        &self,
        sql: &str,
        rows: Range<u64>,
        budget: Budget,
        cancel: &Cancel,
        sink: &mut dyn RowSink,
    ) -> Result<()> {
        query::stream(
            &self.instance,
            sql,
            rows.end,
            budget,
            cancel,
            &mut Skipping(rows.start, sink),
        )
    }

    fn ask(&self, statements: &[Statement], cancel: &Cancel) -> Each<Vec<Row>> {
        each(statements.iter().map(|it| self.instance.ask(&it.sql, it.time, cancel)))
    }

    fn comparison(&self, declared: &str, text: &str) -> Option<String> {
        Some(format!("SELECT CAST({} AS {declared})", self.dialect().text(text)))
    }

    fn as_text(&self, column: &str, class: Class) -> String {
        let value = if class == Class::Nested { &format!("to_json({column})") } else { column };
        self.dialect().collate(&format!("CAST({value} AS VARCHAR)"), None)
    }

    fn as_hex(&self, column: &str, bytes: usize) -> String {
        format!("hex({column}[1:{bytes}])")
    }

    fn as_number(&self, column: &str, class: Class) -> String {
        let (text, digits) = (format!("CAST({column} AS VARCHAR)"), "'[-+]?[0-9]+([.][0-9]+)?'");
        match class {
            // By way of text, the 0.1 of a FLOAT stays 0.1.
            Class::Float => format!("nullif(CAST({text} AS DOUBLE), 'NaN')"),
            Class::Integer | Class::Numeric => column.to_owned(),
            _ => format!("CASE WHEN {text} ~ {digits} THEN CAST({text} AS DOUBLE) END"),
        }
    }

    fn matches(&self, text: &str, pattern: &str) -> Option<String> {
        // RE2 has no way to write a class that is empty.
        let pattern = translate(pattern, Flavour::Perl).filter(|it| !it.contains("(?!)"))?;
        Some(format!("regexp_matches({text}, {})", self.dialect().text(&pattern)))
    }

    fn hash(&self, number: &str) -> String {
        format!("hash({number})")
    }

    fn fence(&self, query: &str) -> String {
        query.to_owned()
    }

    /// `USING SAMPLE` reads the whole table, so the catalog lists runs of rows as partitions.
    fn spread(&self, _: &Storage, _: &str, _: u64) -> Option<String> {
        None
    }
}
