//! How MySQL runs a query, and spells its part in the sampling and probing that servers share.

use std::ops::Range;

use super::{Mysql, query};
use crate::db::server::regex::{Flavour, translate};
use crate::db::server::{Catalog, Class, Connector, Row, Skipping, Statement, Storage};
use crate::db::{Budget, Cancel, Each, Result, RowSink};
use crate::dialect::Dialect;

/// The runs of rows that are taken from a table with an integer key.
const RUNS: u64 = 32;

impl Connector for Mysql {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn dialect(&self) -> &'static dyn Dialect {
        self.pool.dialect()
    }

    fn prepare(&self, sql: &str) -> Result<()> {
        query::check(&self.pool, sql)
    }

    fn run(
        &self,
        sql: &str,
        rows: Range<u64>,
        budget: Budget,
        cancel: &Cancel,
        sink: &mut dyn RowSink,
    ) -> Result<()> {
        query::stream(&self.pool, sql, rows.end, budget, cancel, &mut Skipping(rows.start, sink))
    }

    fn ask(&self, statements: &[Statement], cancel: &Cancel) -> Each<Vec<Row>> {
        self.pool.ask_each(statements, cancel)
    }

    /// Only dates are left to the engine. MariaDB would take any other text for `0000-00-00`.
    fn comparison(&self, _: &str, text: &str) -> Option<String> {
        text.parse::<jiff::civil::DateTime>().is_ok().then(|| "SELECT 1".into())
    }

    fn as_text(&self, column: &str, class: Class) -> String {
        // Adding nothing makes a number of bits, and drops the zeros of ZEROFILL.
        let plus = if class == Class::Integer { " + 0" } else { "" };
        let unpadded = if self.pool.is_mariadb { "utf8mb4_nopad_bin" } else { "utf8mb4_0900_bin" };
        self.dialect().collate(&format!("{column}{plus}"), Some(unpadded))
    }

    fn as_hex(&self, column: &str, bytes: usize) -> String {
        format!("HEX(LEFT(CAST({column} AS BINARY), {bytes}))")
    }

    fn as_number(&self, column: &str, class: Class) -> String {
        let text = self.as_text(column, class);
        let digits = self.dialect().text(r"^[-+]?[0-9]{1,35}([.][0-9]{1,30})?\z");
        match class {
            // By way of text, the 0.1 of a FLOAT stays 0.1.
            Class::Float => format!("CAST({text} AS DOUBLE)"),
            Class::Integer | Class::Numeric => column.to_owned(),
            _ => {
                format!("CASE WHEN {text} REGEXP {digits} THEN CAST({text} AS DECIMAL(65, 30)) END")
            }
        }
    }

    fn matches(&self, text: &str, pattern: &str) -> Option<String> {
        Some(format!("{text} REGEXP {}", self.dialect().text(&translate(pattern, Flavour::Perl)?)))
    }

    /// MariaDB's `row_number()` counts in an order that changes from run to run.
    fn numbered(&self, query: &str, column: &str) -> String {
        self.fence(&format!(
            "SELECT s.*, @n := @n + 1 AS {column} FROM (SELECT @n := 0) n, ({query}) s"
        ))
    }

    fn hash(&self, number: &str) -> String {
        format!("MD5({number})")
    }

    fn fence(&self, query: &str) -> String {
        format!("{query} LIMIT {}", i64::MAX)
    }

    /// There is no `TABLESAMPLE`, but the primary key leads to any place in the table at once.
    fn spread(&self, table: &Storage, select: &str, limit: u64) -> Option<String> {
        let (order, table) = (table.order?, &table.sql);
        let key = self.dialect().quote(&self.catalog.schema.column(order).name);
        let run = |condition: &str, direction: &str, runs: u64| {
            let share = (limit / runs).max(1);
            format!("({select} {table} {condition} ORDER BY {key} {direction} LIMIT {share})")
        };
        let runs: Vec<_> = match self.catalog.classes[order.0] {
            Class::Integer => {
                let mark = |at: u64| {
                    let width = format!("(MAX({key}) + 1.0 - MIN({key})) * {at} / {RUNS}");
                    format!("(SELECT MIN({key}) + FLOOR({width}) FROM {table})")
                };
                let range =
                    |at| format!("WHERE {key} >= {} AND {key} < {}", mark(at), mark(at + 1));
                (0..RUNS).map(|at| run(&range(at), "ASC", RUNS)).collect()
            }
            // The second run starts beyond the first, in case the table is smaller than it seemed.
            _ => {
                let middle =
                    format!("SELECT {key} FROM {table} ORDER BY {key} LIMIT {}, 1", limit / 2);
                vec![run("", "ASC", 2), run(&format!("WHERE {key} > ({middle})"), "DESC", 2)]
            }
        };
        Some(runs.join(" UNION ALL "))
    }
}
