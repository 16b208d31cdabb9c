//! The `Database` trait on MySQL 8 or MariaDB 10.5 or later.
//! Every statement is a read-only transaction of its own, and every call is one round trip.

mod catalog;
mod connect;
mod guard;
mod option_file;
mod pool;
mod query;
mod settings;
mod survey;
#[cfg(all(test, unix))]
mod tests;

use self::pool::Pool;
use self::settings::{Environment, Settings};
use super::page::Page;
use super::server::{self, Catalog, Connector};
use super::{
    Budget, Cancel, Database, Error, Options, Probe, Probed, Result, RowSink, Rows, Sample, Schema,
    TableId,
};
use crate::dialect::Dialect;

pub(super) struct Mysql {
    label: String,
    identity: String,
    catalog: Catalog,
    pool: Pool,
}

pub fn claims(url: &str) -> bool {
    url.starts_with("mysql://") || url.starts_with("mariadb://")
}

impl Mysql {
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
        let read = Pool::open(&settings, options.timeout(), cancel)
            .and_then(|pool| Ok((catalog::read(&pool, &settings.databases, cancel)?, pool)));
        let check = "that it is MySQL 8 or MariaDB 10.5 or later";
        let (mut catalog, pool) = read.map_err(|error| server::unopened(error, &label, check))?;
        if catalog.schema.tables.is_empty() {
            return Err(Error::Source(format!("{label} has no tables that this user may read")));
        }
        catalog.schema.notes.extend(pool.notes());
        Ok(Self { label, identity, catalog, pool })
    }
}

impl Database for Mysql {
    fn label(&self) -> String {
        self.label.clone()
    }

    fn identity(&self) -> String {
        self.identity.clone()
    }

    fn dialect(&self) -> &'static dyn Dialect {
        self.pool.dialect()
    }

    fn schema(&self) -> &Schema {
        &self.catalog.schema
    }

    fn check(&self, sql: &str) -> Result<()> {
        query::check(&self.pool, sql)
    }

    fn stream(
        &self,
        sql: &str,
        budget: Budget,
        cancel: &Cancel,
        sink: &mut dyn RowSink,
    ) -> Result<()> {
        query::stream(&self.pool, sql, u64::MAX, budget, cancel, sink)
    }

    fn page(
        &self,
        sql: &str,
        offset: u64,
        limit: usize,
        budget: Budget,
        cancel: &Cancel,
    ) -> Result<Rows> {
        let mut page = Page::new(offset, limit);
        query::stream(&self.pool, sql, page.rows_needed(), budget, cancel, &mut page)?;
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
