//! The `Database` trait on MySQL 8 or MariaDB 10.5 or later.
//! Every statement is a read-only transaction of its own, and every call is one round trip.

mod catalog;
mod connect;
mod connector;
mod guard;
mod option_file;
mod pool;
mod query;
mod settings;
#[cfg(all(test, unix))]
mod tests;

use self::pool::Pool;
use self::settings::{Environment, Settings};
use super::server::{self, Catalog};
use super::{Cancel, Error, Options, Result};

pub(super) struct Mysql {
    catalog: Catalog,
    pool: Pool,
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
        Ok(Self { catalog: Catalog { label, identity, ..catalog }, pool })
    }
}
