//! PostgreSQL through the `Database` trait. Settings are tested as parsed; everything else runs
//! against servers that the tests start on loopback.

#[cfg(unix)]
mod access;
#[cfg(unix)]
mod data;
#[cfg(unix)]
mod sessions;
mod settings;

use super::Postgres;
use super::settings::Environment;
#[cfg(unix)]
use crate::db::harness::postgresql as server;
use crate::db::{self, Budget, Cancel, Database, Options};

fn environment(variables: &[(&str, &str)]) -> Environment {
    let variables = variables.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    Environment { variables, home: None, user: "ada".into() }
}

#[cfg(unix)]
impl server::Server {
    fn open(&self) -> Postgres {
        open(&self.url("postgres"), &[]).unwrap()
    }
}

fn open(url: &str, variables: &[(&str, &str)]) -> db::Result<Postgres> {
    Postgres::open_in(url, &environment(variables), &Options::default(), &Cancel::new())
}

fn first_row(database: &Postgres, sql: &str) -> db::Result<Vec<db::Value>> {
    Ok(database.page(sql, 0, 1, Budget::Unlimited, &Cancel::new())?.rows.remove(0))
}
