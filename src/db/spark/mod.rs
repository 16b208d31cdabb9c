//! The `Database` trait on a Spark cluster, version 4 or later, by Spark Connect.

mod catalog;
mod client;
mod connector;
mod protocol;
mod query;
mod settings;

use self::client::Client;
use self::settings::Settings;
use super::server::{self, Catalog, Heads};
use super::{Cancel, Error, Options, Result};

pub(super) struct Spark {
    catalog: Catalog,
    heads: Heads,
    client: Client,
}

impl Spark {
    pub fn open(url: &str, options: &Options, cancel: &Cancel) -> Result<Self> {
        let settings = Settings::read(url, std::env::var(settings::TOKEN).ok())?;
        let (label, identity) = (settings.label(), settings.identity());
        let client = Client::connect(&settings, options.timeout(), cancel)?;
        let check = "the database's name, and that it is Spark 4 or later";
        let catalog = catalog::read(&client, &settings.databases, cancel)
            .map_err(|error| server::unopened(error, &label, check))?;
        let heads = match catalog.schema.tables.len() {
            0 => return Err(Error::Source(format!("{label} has no tables that can be read"))),
            tables => Heads::new(tables),
        };
        Ok(Self { catalog: Catalog { label, identity, ..catalog }, heads, client })
    }
}
