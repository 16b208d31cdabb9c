//! The `Database` trait on a PostgreSQL server, version 13 or later.
//! Every call is one read-only transaction, which is always rolled back.

mod catalog;
mod condition;
mod connect;
mod guard;
mod passfile;
mod pool;
mod probes;
mod query;
mod regex;
mod settings;
mod survey;
#[cfg(test)]
mod tests;
mod tls;
mod types;

use std::time::Duration;

use self::catalog::Catalog;
use self::pool::Pool;
use self::settings::{Environment, Settings};
use super::page::Page;
use super::{
    Budget, Cancel, Database, Dialect, Error, Options, Probe, Probed, Result, RowSink, Rows,
    Sample, Schema, TableId,
};

/// What a budget of rows comes to in time: a start that covers planning, and a share for each.
const TIME_TO_START: Duration = Duration::from_millis(500);
const MICROSECONDS_PER_ROW: u64 = 2;

pub(super) struct Postgres {
    label: String,
    identity: String,
    catalog: Catalog,
    pool: Pool,
}

impl Postgres {
    pub fn open(url: &str, options: &Options, cancel: &Cancel) -> Result<Self> {
        Self::open_in(url, &Environment::of_process(), options, cancel)
    }

    fn open_in(
        url: &str,
        environment: &Environment,
        options: &Options,
        cancel: &Cancel,
    ) -> Result<Self> {
        let settings = Settings::read(url, environment)?;
        let (label, identity) = (settings.label(), settings.identity());
        let timeout = Some(Duration::from_secs(options.timeout_seconds.into()));
        let pool = Pool::new(settings, timeout.filter(|timeout| !timeout.is_zero()))?;
        let catalog = catalog::read(&pool, cancel).map_err(|error| match error {
            Error::Disconnected(message) => Error::Source(message),
            Error::Sql(message) => Error::Source(format!(
                "cannot list the tables of {label}, which must be PostgreSQL 13 or later: {message}"
            )),
            other => other,
        })?;
        if catalog.schema.tables.is_empty() {
            return Err(Error::Source(format!("{label} has no tables that this role may read")));
        }
        Ok(Self { label, identity, catalog, pool })
    }
}

fn time_for(budget: Budget) -> Option<Duration> {
    let Budget::Rows(rows) = budget else { return None };
    Some(TIME_TO_START + Duration::from_micros(rows.saturating_mul(MICROSECONDS_PER_ROW)))
}

impl Database for Postgres {
    fn label(&self) -> String {
        self.label.clone()
    }

    fn identity(&self) -> String {
        self.identity.clone()
    }

    fn dialect(&self) -> Dialect {
        Dialect::Postgres
    }

    fn schema(&self) -> &Schema {
        &self.catalog.schema
    }

    fn check(&self, sql: &str) -> Result<()> {
        query::check(self, sql)
    }

    fn stream(
        &self,
        sql: &str,
        budget: Budget,
        cancel: &Cancel,
        sink: &mut dyn RowSink,
    ) -> Result<()> {
        query::stream(self, sql, 0..u64::MAX, budget, cancel, sink)
    }

    fn page(
        &self,
        sql: &str,
        offset: u64,
        limit: usize,
        budget: Budget,
        cancel: &Cancel,
    ) -> Result<Rows> {
        let mut page = Page::new(0, limit);
        // One row past the page tells whether there are more.
        let rows = offset..offset.saturating_add(limit as u64).saturating_add(1);
        query::stream(self, sql, rows, budget, cancel, &mut page)?;
        Ok(page.rows)
    }

    fn sample(&self, table: TableId, rows: usize, cancel: &Cancel) -> Result<Sample> {
        survey::Survey::new(self, table, cancel).sample(rows as u64)
    }

    fn probe(
        &self,
        table: TableId,
        probes: &[Probe],
        max_rows: u64,
        cancel: &Cancel,
    ) -> Result<Vec<Probed>> {
        survey::Survey::new(self, table, cancel).probe(probes, max_rows)
    }
}
