//! What is particular to MySQL and MariaDB. Settings are tested as parsed; everything else runs
//! against servers that the tests start on loopback.

mod access;
mod data;
mod settings;

use super::Mysql;
use super::settings::Environment;
use crate::db::harness::Backend;
use crate::db::{self, Budget, Cancel, Database, Options, Value};

/// Those of the two servers that are installed.
fn backends() -> impl Iterator<Item = Backend> {
    [Backend::Mariadb, Backend::Mysql].into_iter().filter(|backend| backend.is_installed())
}

fn open(url: &str) -> db::Result<Mysql> {
    Mysql::open_in(url, &Environment::default(), &Options::default(), &Cancel::new())
}

fn refusal(url: &str) -> String {
    open(url).err().unwrap().to_string()
}

fn first_row(database: &Mysql, sql: &str) -> db::Result<Vec<Value>> {
    Ok(database.page(sql, 0, 1, Budget::Unlimited, &Cancel::new())?.rows.remove(0))
}

fn text(text: &str) -> Value {
    Value::Text(text.into())
}
