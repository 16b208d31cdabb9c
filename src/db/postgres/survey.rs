//! PostgreSQL's part in the sampling and probing that servers share.

use std::sync::PoisonError;
use std::time::Duration;

use super::pool::{TUNING, answers};
use super::{Postgres, regex};
use crate::db::server::{Catalog, Class, Connector, POOL, Row, Storage};
use crate::db::{Cancel, Database, Result, if_readable};

impl Connector for Postgres {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn ask(
        &self,
        sql: &str,
        on_view: bool,
        time: Option<Duration>,
        cancel: &Cancel,
    ) -> Result<Vec<Row>> {
        if on_view {
            let sql = format!("{TUNING}; {sql}");
            let messages = self.pool.with(time, cancel, |client| client.simple_query(&sql))?;
            return Ok(answers(messages).pop().unwrap_or_default());
        }
        self.pool.ask([sql], time, cancel).map(|[rows]| rows)
    }

    fn is_comparable(&self, declared: &str, text: &str, cancel: &Cancel) -> Result<bool> {
        let sql = format!("SELECT NULL::{declared} = {} WHERE false", self.dialect().text(text));
        let known = || self.comparable.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&comparable) = known().get(&sql) {
            return Ok(comparable);
        }
        let comparable = if_readable(self.pool.ask([&sql], None, cancel))?.is_some();
        known().insert(sql, comparable);
        Ok(comparable)
    }

    fn as_text(&self, column: &str) -> String {
        format!("{column}::text COLLATE \"C\"")
    }

    fn as_number(&self, column: &str, class: Class) -> String {
        let (text, digits) = (self.as_text(column), "'^[-+]?[0-9]{1,40}([.][0-9]{1,40})?$'");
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
            true => (text.to_owned(), regex::translate(pattern)?),
            false => (
                format!("encode(convert_to({text}, 'UTF8'), 'hex')"),
                regex::translate_to_hex(pattern)?,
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

    fn table_sample(&self, table: &Storage, percent: f64, limit: u64) -> String {
        let method = if table.size <= 8 * limit.clamp(1000, POOL) { "BERNOULLI" } else { "SYSTEM" };
        format!("{} TABLESAMPLE {method} ({percent}) REPEATABLE (0)", table.sql)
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
