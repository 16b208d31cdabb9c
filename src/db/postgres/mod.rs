//! The `Database` trait on a PostgreSQL server, version 13 or later.
//! Every call is one read-only transaction, which is always rolled back.

mod catalog;
mod client;
mod connect;
mod connector;
mod guard;
mod passfile;
mod pool;
mod query;
mod settings;
#[cfg(test)]
mod tests;
mod tls;
mod verifier;

use self::catalog::Extras;
use self::pool::Pool;
use self::settings::{Environment, Settings};
use super::server::{self, Catalog};
use super::{Cancel, Error, Options, Result};

pub(super) struct Postgres {
    catalog: Catalog,
    extras: Extras,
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
        let pool = Pool::new(settings, options.timeout())?;
        let check = "the settings, and that it is PostgreSQL 13 or later";
        let (mut catalog, extras) =
            catalog::read(&pool, cancel).map_err(|error| server::unopened(error, &label, check))?;
        if catalog.schema.tables.is_empty() {
            return Err(Error::Source(format!("{label} has no tables that this role may read")));
        }
        catalog.schema.notes.extend(pool.note());
        Ok(Self { catalog: Catalog { label, identity, ..catalog }, extras, pool })
    }
}
