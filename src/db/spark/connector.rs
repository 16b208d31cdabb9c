//! How Spark runs a query, and spells its part in the sampling and probing that servers share.

use std::ops::Range;

use super::catalog::AT_ONCE;
use super::{Spark, query};
use crate::db::server::regex::{Flavour, translate};
use crate::db::server::{Catalog, Class, Connector, Heads, Row, Statement, Storage};
use crate::db::{Budget, Cancel, Each, Result, RowSink, TableId, each};
use crate::dialect::{self, Dialect};
use crate::parallel::on_threads;

impl Connector for Spark {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn dialect(&self) -> &'static dyn Dialect {
        &dialect::Spark
    }

    fn prepare(&self, sql: &str) -> Result<()> {
        query::describe(&self.client, sql, &Cancel::new()).map(drop)
    }

    fn run(
        &self,
        sql: &str,
        rows: Range<u64>,
        budget: Budget,
        cancel: &Cancel,
        sink: &mut dyn RowSink,
    ) -> Result<()> {
        query::stream(&self.client, sql, rows, budget, cancel, sink)
    }

    /// They go side by side, not as one `UNION`. Only a statement's outermost `LIMIT` stops Spark
    /// from opening every file of a table.
    fn ask(&self, statements: &[Statement], cancel: &Cancel) -> Each<Vec<Row>> {
        each(on_threads(AT_ONCE, statements, |it| self.client.ask(&it.sql, it.time, cancel)))
    }

    fn comparison(&self, declared: &str, text: &str) -> Option<String> {
        let is_comparable = match declared {
            "boolean" => {
                ["t", "true", "y", "yes", "f", "false", "n", "no"].contains(&&*text.to_lowercase())
            }
            _ => declared.contains(" collate ") || text.parse::<jiff::civil::DateTime>().is_ok(),
        };
        let cast = format!("CAST({} AS {declared})", self.dialect().text(text));
        is_comparable.then(|| format!("SELECT {cast}"))
    }

    fn as_text(&self, column: &str, class: Class) -> String {
        query::as_text(column, class)
    }

    fn as_hex(&self, column: &str, bytes: usize) -> String {
        format!("hex(substr({column}, 1, {bytes}))")
    }

    fn as_number(&self, column: &str, class: Class) -> String {
        let (text, digits) = (self.as_text(column, class), r"'^[-+]?[0-9]+([.][0-9]+)?\\z'");
        match class {
            // By way of text, the 0.1 of a FLOAT stays 0.1.
            Class::Float => format!("nanvl(CAST({text} AS DOUBLE), NULL)"),
            Class::Integer | Class::Numeric => column.to_owned(),
            _ => format!("CASE WHEN {text} RLIKE {digits} THEN TRY_CAST({text} AS DOUBLE) END"),
        }
    }

    fn matches(&self, text: &str, pattern: &str) -> Option<String> {
        Some(format!("{text} RLIKE {}", self.dialect().text(&translate(pattern, Flavour::Perl)?)))
    }

    fn numbered(&self, query: &str, column: &str) -> String {
        format!("SELECT *, monotonically_increasing_id() AS {column} FROM ({query}) s")
    }

    fn hash(&self, number: &str) -> String {
        format!("hash({number})")
    }

    fn fence(&self, query: &str) -> String {
        query.to_owned()
    }

    fn spread(&self, table: &Storage, select: &str, limit: u64) -> Option<String> {
        // Aiming a little low lets the sample reach the table's end before the limit cuts it off.
        let percent = (90.0 * limit as f64 / table.size.max(1) as f64).clamp(1e-9, 100.0);
        Some(format!(
            "{select} {} TABLESAMPLE ({percent:.9} PERCENT) REPEATABLE (0) LIMIT {limit}",
            table.sql
        ))
    }

    fn heads(&self) -> Option<&Heads> {
        Some(&self.heads)
    }

    fn comments(&self, table: TableId, cancel: &Cancel) -> Result<Vec<Option<String>>> {
        let sql = format!("SELECT * FROM {}", self.catalog.storage[table.0].sql);
        Ok(self.client.describe(&sql, cancel)?.iter().map(|field| field.comment()).collect())
    }
}
