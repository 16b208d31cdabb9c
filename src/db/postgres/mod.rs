//! The `Database` trait on a PostgreSQL server, version 13 or later.
//! Every call is one read-only transaction, which is always rolled back.

mod catalog;
mod client;
mod connect;
mod guard;
mod passfile;
mod pool;
mod query;
mod settings;
mod survey;
#[cfg(test)]
mod tests;
mod tls;
mod verifier;

use self::catalog::Extras;
use self::pool::Pool;
use self::settings::{Environment, Settings};
use super::page::Page;
use super::server::{self, Catalog, Connector};
use super::{
    Budget, Cancel, Database, Error, Options, Probe, Probed, Result, RowSink, Rows, Sample, Schema,
    TableId,
};
use crate::dialect::{self, Dialect};

pub(super) struct Postgres {
    label: String,
    identity: String,
    catalog: Catalog,
    extras: Extras,
    pool: Pool,
}

pub fn claims(url: &str) -> bool {
    url.starts_with("postgres://") || url.starts_with("postgresql://")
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
        let pool = Pool::new(settings, options.timeout())?;
        let check = "the settings, and that it is PostgreSQL 13 or later";
        let (mut catalog, extras) =
            catalog::read(&pool, cancel).map_err(|error| server::unopened(error, &label, check))?;
        if catalog.schema.tables.is_empty() {
            return Err(Error::Source(format!("{label} has no tables that this role may read")));
        }
        catalog.schema.notes.extend(pool.note());
        Ok(Self { label, identity, catalog, extras, pool })
    }
}

impl Database for Postgres {
    fn label(&self) -> String {
        self.label.clone()
    }

    fn identity(&self) -> String {
        self.identity.clone()
    }

    fn dialect(&self) -> &'static dyn Dialect {
        &dialect::Postgres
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
        let rows = offset..offset.saturating_add(page.rows_needed());
        query::stream(self, sql, rows, budget, cancel, &mut page)?;
        Ok(page.rows)
    }

    fn sample(&self, table: TableId, rows: usize, cancel: &Cancel) -> Result<Sample> {
        server::sample(self, table, rows, cancel)
    }

    fn probe(
        &self,
        table: TableId,
        probes: &[Probe],
        max_rows: u64,
        cancel: &Cancel,
    ) -> Result<Vec<Probed>> {
        server::probe(self, table, probes, max_rows, cancel)
    }

    fn as_server(&self) -> Option<&dyn Connector> {
        Some(self)
    }
}
