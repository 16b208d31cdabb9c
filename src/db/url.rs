//! The parts of a server's URL, which may hold a password that is not escaped as it should be.

use percent_encoding::percent_decode_str;

/// `scheme://[user[:password]@]place[?query]`, with nothing decoded.
pub struct Url<'a> {
    pub scheme: &'a str,
    pub user: &'a str,
    pub password: &'a str,
    /// The hosts and the path.
    pub place: &'a str,
    pub query: &'a str,
}

impl<'a> Url<'a> {
    pub fn split(url: &'a str) -> Self {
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
            ("postgres://:x@db", "postgres://db"),
            ("postgres://ann@db/shop?passfile=/x", "postgres://ann@db/shop?passfile=/x"),
        ] {
            assert_eq!(super::without_password(url), left);
        }
    }
}
