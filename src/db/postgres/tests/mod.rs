//! PostgreSQL through the `Database` trait. Settings are tested as parsed; everything else runs
//! against servers that the tests start on loopback.

#[cfg(unix)]
mod access;
#[cfg(unix)]
mod data;
#[cfg(unix)]
mod server;
mod settings;

use super::settings::Environment;

fn environment(variables: &[(&str, &str)]) -> Environment {
    let variables = variables.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    Environment { variables, home: None, user: "ada".into() }
}
