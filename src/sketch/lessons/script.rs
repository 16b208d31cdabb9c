//! Finds the queries in a file of SQL, whatever statements, parameters and templates surround them.

use std::collections::BTreeSet;

use super::Lesson;
use super::reader::Reader;
use crate::sketch::lexer::{self, Fault, Kind, Token};
use crate::sketch::{Catalog, limits, syntax};

#[derive(Default)]
pub struct Script {
    /// The lessons of each query that reads a known table.
    pub queries: Vec<BTreeSet<Lesson>>,
    /// The first line of each statement whose query cannot be read.
    pub skipped: Vec<usize>,
}

pub fn read_script(text: &str, catalog: &Catalog) -> Script {
    let tokens = plain(lexer::tokens(text, catalog.rules()));
    let (mut script, mut line, mut counted) = (Script::default(), 1, 0);
    for statement in tokens.split(|token| token.is(";")) {
        let Some(query) = query_in(statement) else { continue };
        match lessons(text, query, catalog) {
            Some(lessons) => script.queries.extend(Some(lessons).filter(|it| !it.is_empty())),
            None => {
                let start = statement[0].span.start;
                line += text[counted..start].matches('\n').count();
                counted = start;
                script.skipped.push(line);
            }
        }
    }
    script
}

fn lessons(text: &str, tokens: &[Token], catalog: &Catalog) -> Option<BTreeSet<Lesson>> {
    let closes = limits::check_tokens(text, tokens).ok()?;
    let statement = syntax::parse(text, tokens, &closes, catalog.rules()).ok()?;
    Some(Reader::new(text, tokens, &closes, catalog).read(&statement.query))
}

/// The statement from where its query starts, as after `CREATE VIEW v AS`.
fn query_in(statement: &[Token]) -> Option<&[Token]> {
    if statement.first()?.is_any(&["grant", "revoke"]) {
        return None;
    }
    let opens = |at: usize| statement.get(at).is_some_and(|it| it.is_any(&["select", "with"]));
    let starts = |&at: &usize| match &statement[at] {
        token if token.is("(") => opens(at + 1) && (at == 0 || statement[at - 1].is("as")),
        token if token.is("with") => at == 0 || statement[at - 1].is_any(&["as", ")"]),
        token => token.is("select") || matches!(token.kind, Kind::Broken(Fault::UnclosedQuote)),
    };
    lexer::outermost(statement).into_iter().find(starts).map(|at| &statement[at..])
}

/// The tokens without comments. A parameter becomes a constant that says nothing, and of dbt's
/// templates only the tables that they name are left.
fn plain(mut tokens: Vec<Token>) -> Vec<Token> {
    tokens.retain(|token| token.kind != Kind::Comment);
    let (mut kept, mut at) = (Vec::<Token>::with_capacity(tokens.len()), 0);
    while let Some(token) = tokens.get(at) {
        let next = tokens.get(at + 1).filter(|next| next.span.start == token.span.end);
        let opaque = Token { kind: Kind::Opaque, ..token.clone() };
        let (length, stands_for) = match next {
            Some(next) if token.is("{") && next.is_any(&["{", "%", "#"]) => {
                let (length, table) = template(&tokens[at..]);
                let is_value = next.is("{") && kept.last().is_some_and(|it| !it.is(";"));
                (length, table.or(is_value.then_some(opaque)))
            }
            Some(next) if token.is_any(&[":", "@"]) && next.kind == Kind::Word => (2, Some(opaque)),
            Some(next) if token.is("%") && next.is("s") => (2, Some(opaque)),
            _ if token.is("?") || token.kind == Kind::Broken(Fault::Parameter) => (1, Some(opaque)),
            _ => (1, Some(token.clone())),
        };
        kept.extend(stands_for);
        at += length;
    }
    kept
}

/// How many tokens a template takes, and the table that it names by `ref` or `source`.
fn template(tokens: &[Token]) -> (usize, Option<Token>) {
    let mut depth = 0;
    let closes = |token: &Token| {
        depth += i32::from(token.is("{")) - i32::from(token.is("}"));
        depth == 0
    };
    let inside = &tokens[..tokens.iter().position(closes).map_or(tokens.len(), |end| end + 1)];
    let name = inside.iter().rfind(|token| matches!(token.kind, Kind::Text | Kind::Quoted));
    let names_table = inside.get(2).is_some_and(|it| it.is_any(&["ref", "source"]));
    (
        inside.len(),
        name.filter(|_| names_table).map(|it| Token { kind: Kind::Quoted, ..it.clone() }),
    )
}
