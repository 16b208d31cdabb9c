//! What differs between engines in the text of SQL. Each engine is one file, which must decide
//! every rule and method here; nothing above this module tests for an engine by name.

mod duckdb;
mod mysql;
mod operation;
mod postgres;
mod rules;
#[cfg(feature = "spark")]
mod spark;
mod sqlite;

pub use duckdb::Duckdb;
pub use mysql::Mysql;
pub use operation::{DatePart, Operation, Scalar};
pub use postgres::Postgres;
pub use rules::{Case, Rules};
#[cfg(feature = "spark")]
pub use spark::Spark;
pub use sqlite::Sqlite;

/// A constant in a sketch or in the SQL that fills it.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Integer(i64),
    Real(f64),
    Text(String),
}

/// What an engine's refusal of a query is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The query's own words, so it would be refused whichever columns filled its holes.
    Wording,
    /// The types of those columns, so it would be refused for any others of the same types.
    Types,
    /// A column that stands beside an aggregate and is not grouped.
    Grouping,
    /// Something else that may depend on those columns.
    Columns,
}

pub trait Dialect: std::fmt::Debug + Sync {
    fn rules(&self) -> &Rules;
    /// A string constant.
    fn text(&self, text: &str) -> String;
    /// A constant that holds the bytes with these hexadecimal digits.
    fn bytes(&self, hex: &str) -> String;
    /// The columns that a table function is known to give. `name` is its alias, or else its name.
    fn function_columns<'a>(&self, function: &str, name: &'a str) -> Vec<&'a str>;
    /// The type to cast a declared key to, if `=` on these types would match other rows than it does.
    fn key_cast(&self, child: &str, parent: &str) -> Option<&'static str>;
    fn error_kind(&self, message: &str) -> ErrorKind;
    /// The SQL of one computation.
    fn compute(&self, operation: Operation) -> String;

    /// The condition that two texts are equal but for case.
    fn equal_ignoring_case(&self, left: &str, right: &str) -> String {
        format!("lower({left}) = lower({right})")
    }

    /// Texts one after another, or `NULL` if any is.
    fn concat(&self, parts: &[&str]) -> String {
        parts.join(" || ")
    }

    /// A value that compares by this collation, or as a column that declares none.
    fn collate(&self, sql: &str, collation: Option<&str>) -> String {
        format!("{sql} COLLATE {}", collation.unwrap_or(self.rules().default_collation))
    }

    /// A value in a form that can be compared by this collation.
    fn recode(&self, sql: &str, _collation: Option<&str>) -> String {
        sql.to_owned()
    }

    fn literal(&self, literal: &Literal) -> String {
        match literal {
            Literal::Text(text) => self.text(text),
            number => number.to_string(),
        }
    }

    /// A name as SQL, in quotes only where it needs them.
    fn quote(&self, name: &str) -> String {
        let rules = self.rules();
        let plain = |letter: char| match rules.case {
            Case::Ignored => letter.is_alphanumeric() || letter == '_',
            Case::FoldedToLower => matches!(letter, 'a'..='z' | '0'..='9' | '_'),
        };
        let starts_well = name.starts_with(|first: char| !first.is_numeric());
        if starts_well && name.chars().all(plain) && !rules.has_keyword(name) {
            name.to_owned()
        } else {
            enclose(name, rules.name_quotes[0].0)
        }
    }
}

/// Puts text between two of these quotes, and doubles each one inside it.
pub fn enclose(text: &str, quote: char) -> String {
    format!("{quote}{}{quote}", text.replace(quote, &format!("{quote}{quote}")))
}

/// A path such as `$.a."b c"`, as JSON functions take it.
fn json_path(keys: &[String]) -> String {
    let is_plain = |key: &str| {
        !key.starts_with(char::is_numeric)
            && key.chars().all(|it| it.is_alphanumeric() || it == '_')
    };
    let step = |key: &String| if is_plain(key) { format!(".{key}") } else { format!(".\"{key}\"") };
    format!("${}", keys.iter().map(step).collect::<String>())
}

/// The constant as standard SQL, for people to read. Queries use [`Dialect::literal`].
impl std::fmt::Display for Literal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Integer(number) => write!(f, "{number}"),
            Self::Real(number) if number.is_nan() => f.write_str("NULL"),
            Self::Real(number) if number.is_infinite() => {
                write!(f, "{}e999", number.signum() * 9.0)
            }
            Self::Real(number) => write!(f, "{number:?}"),
            Self::Text(text) => f.write_str(&enclose(text, '\'')),
        }
    }
}
