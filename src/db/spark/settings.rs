//! Reads `sc://host[:port][/database[,…]][;key=value…]`. No message quotes a value, which may be a token.

use percent_encoding::percent_decode_str;

use crate::db::{Error, Result};

/// The variable that holds a token, as for Spark's own clients.
pub const TOKEN: &str = "SPARK_CONNECT_AUTHENTICATE_TOKEN";
const PORT: u16 = 15002;

#[derive(Default)]
pub struct Settings {
    /// The host with its port.
    pub address: String,
    pub uses_tls: bool,
    pub user: String,
    /// The first is the current one. With none, all of the current catalog's are read.
    pub databases: Vec<String>,
    /// What is sent with every call: the token, and each parameter that means nothing to a client.
    pub headers: Vec<(String, String)>,
}

fn mistake(message: &str) -> Error {
    Error::Source(format!("{message}; write it as sc://host:15002/database;token=…"))
}

fn decode(text: &str) -> Result<String> {
    let decoded = percent_decode_str(text).decode_utf8();
    decoded.map(String::from).map_err(|_| mistake("the URL's escapes are not UTF-8"))
}

impl Settings {
    pub fn read(url: &str, mut token: Option<String>) -> Result<Self> {
        let mut parts = url.trim_start_matches("sc://").split(';');
        let place = parts.next().unwrap_or_default();
        if place.contains(['@', '?', '=']) {
            return Err(mistake("Spark's URL takes its parameters after semicolons"));
        }
        let (address, path) = place.split_once('/').unwrap_or((place, ""));
        let (host, port) = match address.rsplit_once(':').filter(|_| !address.ends_with(']')) {
            Some((host, port)) => {
                (host, port.parse().map_err(|_| mistake("the port is no number"))?)
            }
            None => (address, PORT),
        };
        if host.is_empty() {
            return Err(mistake("the URL has no host"));
        }
        let databases = path.trim_end_matches('/').split(',').filter(|it| !it.is_empty());
        let mut settings = Self {
            address: format!("{host}:{port}"),
            user: whoami::username().unwrap_or_default(),
            databases: databases.map(decode).collect::<Result<_>>()?,
            ..Self::default()
        };
        for parameter in parts.filter(|it| !it.is_empty()) {
            let lacking = || mistake("a parameter of the URL lacks an =");
            let (key, value) = parameter.split_once('=').ok_or_else(lacking)?;
            let value = decode(value)?;
            match key.to_lowercase().as_str() {
                "token" => token = Some(value),
                "user_id" => settings.user = value,
                "use_ssl" => {
                    let refused = |_| mistake("use_ssl is true or false");
                    settings.uses_tls = value.to_lowercase().parse().map_err(refused)?;
                }
                "session_id" => {
                    return Err(mistake("Icicle cannot share a session; remove session_id"));
                }
                "user_agent" | "grpc_max_message_size" => {}
                header => settings.headers.push((header.to_owned(), value)),
            }
        }
        if let Some(token) = token.filter(|it| !it.is_empty()) {
            // A token leaves this machine only under TLS.
            settings.uses_tls |= !["localhost", "127.0.0.1", "[::1]"].contains(&host);
            settings.headers.push(("authorization".into(), format!("Bearer {token}")));
        }
        Ok(settings)
    }

    pub fn label(&self) -> String {
        format!("{}/{}", self.address, self.databases.join(",")).trim_end_matches('/').to_owned()
    }

    pub fn identity(&self) -> String {
        format!("sc://{}", self.label())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_leaves_this_machine_only_under_tls() {
        let far =
            Settings::read("sc://lake/a,b%20c;use_ssl=false;X-Id=7", Some("t".into())).unwrap();
        assert_eq!((far.identity().as_str(), far.uses_tls), ("sc://lake:15002/a,b c", true));
        let headers = far.headers.iter().map(|(key, value)| format!("{key}: {value}"));
        assert_eq!(headers.collect::<Vec<_>>(), ["x-id: 7", "authorization: Bearer t"]);
        assert!(!Settings::read("sc://[::1]:9/;token=t", None).unwrap().uses_tls);
    }

    #[test]
    fn a_mistake_is_named_and_not_quoted() {
        for url in ["sc://h?token=cret", "sc://a:cret@h", "sc://h:cret", "sc://h/;cret", "sc://"] {
            let error = Settings::read(url, None).err().unwrap().to_string();
            assert!(error.contains("write it as") && !error.contains("cret"), "{error}");
        }
    }
}
