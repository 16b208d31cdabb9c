//! How PostgreSQL runs a query, and spells its part in the sampling and probing that servers share.

use std::ops::Range;

use super::{Postgres, query};
use crate::db::server::regex::{Flavour, translate};
use crate::db::server::{Catalog, Class, Connector, POOL, Row, Statement, Storage};
use crate::db::{Budget, Cancel, Each, Result, RowSink};
use crate::dialect::{self, Dialect};

impl Connector for Postgres {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn dialect(&self) -> &'static dyn Dialect {
        &dialect::Postgres
    }

    fn prepare(&self, sql: &str) -> Result<()> {
        query::check(self, sql)
    }

    fn run(
        &self,
        sql: &str,
        rows: Range<u64>,
        budget: Budget,
        cancel: &Cancel,
        sink: &mut dyn RowSink,
    ) -> Result<()> {
        query::stream(self, sql, rows, budget, cancel, sink)
    }

    fn ask(&self, statements: &[Statement], cancel: &Cancel) -> Each<Vec<Row>> {
        self.pool.ask_each(statements, cancel)
    }

    fn comparison(&self, declared: &str, text: &str) -> Option<String> {
        Some(format!("SELECT NULL::{declared} = {} WHERE false", self.dialect().text(text)))
    }

    fn as_text(&self, column: &str, _: Class) -> String {
        format!("{column}::text COLLATE \"C\"")
    }

    fn as_hex(&self, column: &str, bytes: usize) -> String {
        format!("encode(substr({column}, 1, {bytes}), 'hex')")
    }

    fn as_number(&self, column: &str, class: Class) -> String {
        let (text, digits) = (self.as_text(column, class), "'^[-+]?[0-9]{1,40}([.][0-9]{1,40})?$'");
        match class {
            // By way of text, the 0.1 of a `real` stays 0.1.
            Class::Float => format!("nullif({column}::text::float8, 'NaN')"),
            Class::Numeric => format!("nullif({column}, 'NaN')"),
            Class::Integer => format!("{column}::int8"),
            _ => format!("CASE WHEN {text} ~ {digits} THEN {column}::text::numeric END"),
        }
    }

    fn matches(&self, text: &str, pattern: &str) -> Option<String> {
        let (text, pattern) = match self.extras.is_utf8 {
            true => (text.to_owned(), translate(pattern, Flavour::Posix)?),
            false => (
                format!("encode(convert_to({text}, 'UTF8'), 'hex')"),
                translate(pattern, Flavour::PosixOnHex)?,
            ),
        };
        Some(format!("{text} ~ {}", self.dialect().text(&pattern)))
    }

    fn hash(&self, number: &str) -> String {
        format!("hashint8({number})")
    }

    fn fence(&self, query: &str) -> String {
        format!("{query} OFFSET 0")
    }

    fn spread(&self, table: &Storage, select: &str, limit: u64) -> Option<String> {
        // Aiming a little low lets the sample reach the table's end before the limit cuts it off.
        let percent = (90.0 * limit as f64 / table.size.max(1) as f64).min(100.0);
        let method = if table.size <= 8 * limit.clamp(1000, POOL) { "BERNOULLI" } else { "SYSTEM" };
        let sample = format!("TABLESAMPLE {method} ({percent}) REPEATABLE (0)");
        Some(format!("{select} {} {sample} LIMIT {limit}", table.sql))
    }

    fn statistics(&self, table: &Storage, names: &[&str]) -> Option<String> {
        let names: Vec<_> = names.iter().map(|name| self.dialect().text(name)).collect();
        let (names, table) = (names.join(", "), self.dialect().text(&table.sql));
        Some(format!(
            "SELECT attname, unnest(most_common_vals::text::text[] || histogram_bounds::text::text[])
             FROM pg_catalog.pg_stats WHERE attname IN ({names}) AND (schemaname, tablename) =
                ((parse_ident({table}))[1]::name, (parse_ident({table}))[2]::name)"
        ))
    }
}
