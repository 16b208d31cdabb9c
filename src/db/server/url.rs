//! Splits a server's URL into settings. No message quotes the URL, which may hold a password.

use percent_encoding::percent_decode_str;

/// `scheme://[user[:password]@]place[?query]`, with nothing decoded.
struct Url<'a> {
    scheme: &'a str,
    user: &'a str,
    password: &'a str,
    /// The hosts and the path.
    place: &'a str,
    query: &'a str,
}

impl<'a> Url<'a> {
    fn split(url: &'a str) -> Self {
        let (scheme, rest) = url.split_once("://").unwrap_or(("", url));
        let authority = rest.split('/').next().unwrap_or(rest);
        // An @ after `?key=` belongs to that parameter.
        let in_parameter =
            |at| rest[..at].split_once('?').is_some_and(|(_, tail)| tail.contains('='));
        let mut signs = authority.rmatch_indices('@').map(|(at, _)| at);
        let split = signs.find(|&at| authority.len() < rest.len() || !in_parameter(at));
        let (credentials, rest) = split.map_or(("", rest), |at| (&rest[..at], &rest[at + 1..]));
        let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
        let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
        Self { scheme, user, password, place, query }
    }
}

pub fn without_password(url: &str) -> String {
    // Spark's parameters follow semicolons, and those that it does not know are sent as headers.
    if let Some((start, parameters)) = url.split_once(';').filter(|_| url.starts_with("sc://")) {
        let is_open = |parameter: &&str| {
            let key = parameter.split_once('=').map(|(key, _)| key.to_lowercase());
            let secrets = ["token", "password", "secret", "auth", "key", "cookie", "%"];
            key.map_or(parameter.is_empty(), |key| !secrets.iter().any(|it| key.contains(it)))
        };
        let open = parameters.split(';').filter(is_open).map(|it| format!(";{it}"));
        return without_password(start) + &open.collect::<String>();
    }
    let Url { scheme, user, password, place, query } = Url::split(url);
    let is_secret = |parameter: &&str| {
        let key = parameter.split('=').next().unwrap_or_default();
        percent_decode_str(key).decode_utf8_lossy().to_lowercase().ends_with("password")
    };
    let (secrets, others): (Vec<_>, Vec<_>) = query.split('&').partition(is_secret);
    if password.is_empty() && secrets.is_empty() {
        return url.to_owned();
    }
    let (at, query) = (if user.is_empty() { "" } else { "@" }, others.join("&"));
    format!("{scheme}://{user}{at}{place}{}{query}", if query.is_empty() { "" } else { "?" })
}

/// Reads `scheme://[user[:password]@][host[:port][,…]][/database][?key=value&…]`. The parts that are
/// there come first, as `user`, `password`, `host`, `port` and `database_key`.
pub fn parse(url: &str, database_key: &str) -> Result<Vec<(String, String)>, String> {
    const ESCAPE: &str = "in a password, write / as %2F, @ as %40 and & as %26";
    let Url { user, password, place, query, .. } = Url::split(url);
    let (hosts, database) = place.split_once('/').unwrap_or((place, ""));
    if database.contains('@') {
        return Err(format!("the URL has an @ after a /; {ESCAPE}"));
    }
    let (hosts, ports): (Vec<_>, Vec<_>) = hosts.split(',').map(host_and_port).unzip();
    let (host, port) = (hosts.join(","), ports.join(","));
    let mut pairs = vec![("user", user), ("password", password), (database_key, database)];
    pairs.retain(|(_, value)| !value.is_empty());
    pairs.extend(
        [("host", &*host), ("port", &*port)]
            .into_iter()
            .filter(|(_, list)| list.contains(|letter| letter != ',')),
    );
    for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
        let lacking = || format!("a parameter of the URL lacks an =; {ESCAPE}");
        pairs.push(parameter.split_once('=').ok_or_else(lacking)?);
    }
    let decode = |text| {
        let decoded = percent_decode_str(text).decode_utf8();
        decoded.map(String::from).map_err(|_| "the URL's escapes are not UTF-8".to_owned())
    };
    pairs.into_iter().map(|(key, value)| Ok((decode(key)?, decode(value)?))).collect()
}

fn host_and_port(text: &str) -> (&str, &str) {
    match text.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((address, rest)) => (address, rest.strip_prefix(':').unwrap_or(rest)),
        None => text.split_once(':').unwrap_or((text, "")),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_password_is_left_out_wherever_it_stands() {
        for (url, left) in [
            (
                "postgres://ann:s3?c@t@db:5/shop?sslmode=require",
                "postgres://ann@db:5/shop?sslmode=require",
            ),
            (
                "postgres://db/shop?pass%77ord=x&user=a@b&sslpassword=y",
                "postgres://db/shop?user=a@b",
            ),
            ("sc://h/;token=a@b;use_ssl=true;X-Api-Key=c", "sc://h/;use_ssl=true"),
            ("postgres://:x@db", "postgres://db"),
            ("postgres://ann@db/shop?passfile=/x", "postgres://ann@db/shop?passfile=/x"),
        ] {
            assert_eq!(super::without_password(url), left);
        }
    }
}
