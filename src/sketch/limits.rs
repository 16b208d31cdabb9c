//! What is refused before parsing: broken tokens, unbalanced brackets, sketches past the limits,
//! and functions that do more than read.

use super::diagnostic::Result;
use super::lexer::{Fault, Kind, Token};
use super::{Diagnostic, Span};

/// The most bytes in a sketch.
pub const MAX_BYTES: usize = 100_000;
/// How deep brackets may nest.
pub const MAX_DEPTH: usize = 32;
/// The most holes, with the columns named beside a table hole.
pub const MAX_HOLES: usize = 200;
/// The most `SELECT`s. SQLite allows 500 in one set operation.
pub const MAX_SELECTS: usize = 200;
/// The most tables in one `FROM`, which is also SQLite's limit.
pub const MAX_TABLES: usize = 64;
/// The most operators in one expression. SQLite stops at a depth of 1,000.
pub const MAX_OPERATORS: usize = 3000;
/// The most columns of a derived table or CTE, which is also SQLite's limit.
pub const MAX_COLUMNS: usize = 2000;
/// The most soft constraints.
pub const MAX_CONSTRAINTS: usize = 200;
/// The most names and holes in expressions, each use counted.
pub const MAX_NAMES: usize = 4000;
/// The most bytes in a regex as written.
pub const MAX_REGEX: usize = 1000;
/// The most bytes in a compiled regex, and in all those of a sketch.
const MAX_COMPILED: (usize, usize) = (8 << 20, 32 << 20);

/// Functions that write, reach outside the database or act on the server. A name that ends in `_`
/// is a prefix. The database layer refuses writes as well; this gives the refusal a place.
const UNSAFE_FUNCTIONS: &str = "load_extension readfile writefile edit fts3_tokenizer nextval \
    setval set_config lo_ lowrite dblink dblink_ pg_advisory_ pg_try_advisory_ pg_read_ pg_ls_ \
    pg_file_ pg_stat_file pg_stat_reset pg_stat_reset_ pg_terminate_backend pg_cancel_backend \
    pg_reload_conf pg_rotate_logfile pg_notify pg_promote pg_switch_wal pg_create_ pg_drop_ \
    pg_copy_ pg_backup_ pg_logical_ pg_replication_ pg_wal_replay_ query_to_xml query_to_xml_ \
    query_to_xmlschema ts_stat ts_rewrite get_lock load_file sys_exec sys_eval";

pub fn too_many(what: &str, limit: usize, span: Span) -> Diagnostic {
    Diagnostic::new(format!("more than {limit} {what}"), span)
        .hint("split the query, or move a finished part of it into a view")
}

/// How many bytes each regex of the sketch may take when compiled.
pub fn regex_allowance(tokens: &[Token]) -> usize {
    let regexes = tokens.iter().filter(|token| token.is_any(&["contains", "~"])).count();
    MAX_COMPILED.0.min(MAX_COMPILED.1 / regexes.clamp(1, MAX_CONSTRAINTS))
}

pub fn check_text(text: &str) -> Result<()> {
    if let Some(at) = text.find('\0') {
        return Err(Diagnostic::new("a NUL character would end the query here", at..at + 1)
            .hint("remove it"));
    }
    if text.len() <= MAX_BYTES {
        return Ok(());
    }
    let message = format!("the sketch has {} bytes; the limit is {MAX_BYTES}", text.len());
    Err(Diagnostic::new(message, 0..0).hint("a sketch is a single query"))
}

/// Checks the tokens, and gives for each opening bracket the position of the one that closes it.
pub fn check_tokens(text: &str, tokens: &[Token]) -> Result<Vec<usize>> {
    let has_slices = tokens.iter().any(|token| token.is("["));
    for (index, token) in tokens.iter().enumerate() {
        // PostgreSQL has a colon of its own only in `array[1:n]`.
        if let Some(name) = tokens.get(index + 1).filter(|_| token.is(":") && !has_slices)
            && name.kind == Kind::Word
        {
            let whole = Token { span: token.span.start..name.span.end, ..name.clone() };
            return Err(broken(text, &whole, Fault::Parameter));
        }
        if let Kind::Broken(fault) = token.kind {
            return Err(broken(text, token, fault));
        }
        if let Some(next) = tokens.get(index + 1).filter(|next| is_quoted_hole(text, token, next)) {
            let span = token.span.start..next.span.end;
            return Err(Diagnostic::new("a hole's name cannot be in quotes", span).hint(
                "write its words as in ??unit_price; for a column that you know, leave out the ??",
            ));
        }
        if tokens.get(index + 1).is_some_and(|next| next.is("(")) && is_unsafe(token) {
            let message = format!("`{}` does more than read the database", token.value);
            return Err(Diagnostic::new(message, token.span.clone())
                .hint("Icicle only runs queries that change nothing"));
        }
    }
    let mut selects = tokens.iter().filter(|token| token.is_any(&["select", "values"]));
    if let Some(select) = selects.nth(MAX_SELECTS) {
        return Err(too_many("SELECTs", MAX_SELECTS, select.span.clone()));
    }
    match_brackets(tokens)
}

/// `??"a b"`, which would otherwise read as a bare hole with an alias.
fn is_quoted_hole(text: &str, token: &Token, next: &Token) -> bool {
    matches!(next.kind, Kind::Quoted | Kind::Text)
        && &text[token.span.start..next.span.start] == "??"
}

fn is_unsafe(token: &Token) -> bool {
    let name = token.value.to_ascii_lowercase();
    let fits = |listed: &str| name == listed || listed.ends_with('_') && name.starts_with(listed);
    matches!(token.kind, Kind::Word | Kind::Quoted) && UNSAFE_FUNCTIONS.split(' ').any(fits)
}

fn broken(text: &str, token: &Token, fault: Fault) -> Diagnostic {
    let written = &text[token.span.clone()];
    let (message, hint) = match fault {
        Fault::UnclosedQuote => (
            "this quote is never closed".to_owned(),
            format!("end it with {0}; inside it, write {0} twice", token.value),
        ),
        Fault::UnclosedComment => ("this comment is never closed".into(), "end it with */".into()),
        Fault::ExecutedComment => (
            format!("the database would run what follows `{written}`"),
            "write it outside the comment, or remove it".into(),
        ),
        Fault::UnknownHoleKind => (
            format!("`{written}` is no kind of hole"),
            "write :table, :column or :value, or leave the kind out".into(),
        ),
        Fault::Parameter => (
            format!("`{written}` is a bind parameter, and nothing would give it a value"),
            "write the constant itself, ??name for a column, or ??name:value to choose a value"
                .into(),
        ),
        Fault::Stray => (
            format!("`{written}` has no meaning here"),
            match written {
                "‘" | "’" | "“" | "”" => "use straight quotes: 'text'".into(),
                "`" => "this database puts names in double quotes".into(),
                _ => "remove it, or put it in quotes".into(),
            },
        ),
    };
    Diagnostic::new(message, token.span.clone()).hint(hint)
}

fn match_brackets(tokens: &[Token]) -> Result<Vec<usize>> {
    let closer = |token: &Token| match token.value.as_str() {
        "(" => ")",
        "[" => "]",
        _ => "}",
    };
    let unclosed = |token: &Token| {
        Diagnostic::new(format!("this `{}` is never closed", token.value), token.span.clone())
            .hint(format!("add the `{}` that ends it", closer(token)))
    };
    let mut closes = vec![0; tokens.len()];
    let mut open: Vec<usize> = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        if token.is_any(&["(", "[", "{"]) {
            open.push(index);
            if open.len() > MAX_DEPTH {
                return Err(too_many("levels of brackets", MAX_DEPTH, token.span.clone()));
            }
        } else if token.is_any(&[")", "]", "}"]) {
            let fits = |&opening: &usize| token.is(closer(&tokens[opening]));
            match open.pop() {
                Some(opening) if fits(&opening) => closes[opening] = index,
                Some(opening) if open.iter().any(fits) => return Err(unclosed(&tokens[opening])),
                _ => {
                    let message = format!("this `{}` closes nothing", token.value);
                    return Err(Diagnostic::new(message, token.span.clone())
                        .hint("remove it, or add the bracket that opens it"));
                }
            }
        }
    }
    open.last().map_or(Ok(closes), |&opening| Err(unclosed(&tokens[opening])))
}
