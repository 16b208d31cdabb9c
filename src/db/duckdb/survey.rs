//! DuckDB's part in the sampling and probing that servers share.

use super::Duckdb;
use crate::db::server::regex::{Flavour, translate};
use crate::db::server::{Catalog, Class, Connector, Row, Statement, Storage};
use crate::db::{Cancel, Database, Each, each};

impl Connector for Duckdb {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn ask(&self, statements: &[Statement], cancel: &Cancel) -> Each<Vec<Row>> {
        each(statements.iter().map(|it| self.instance.ask(&it.sql, it.time, cancel)))
    }

    fn comparison(&self, declared: &str, text: &str) -> Option<String> {
        Some(format!("SELECT CAST({} AS {declared})", self.dialect().text(text)))
    }

    fn as_text(&self, column: &str, _: Class) -> String {
        self.dialect().collate(&format!("CAST({column} AS VARCHAR)"), None)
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
