//! Tokens to a tree. Clauses, joins and soft constraints are read here, since they have syntax of
//! their own and splicing needs their exact places; expressions are left to sqlparser.

mod expr;
mod from;
mod hint;
mod lower;
mod query;
mod tree;

pub use tree::*;

use super::diagnostic::{Result, nearest};
use super::lexer::{Kind, Token};
use super::{Diagnostic, Span};
use crate::dialect::Rules;

const CLAUSES: &[&str] = &[
    "FROM",
    "WHERE",
    "GROUP",
    "HAVING",
    "WINDOW",
    "QUALIFY",
    "ORDER",
    "LIMIT",
    "OFFSET",
    "UNION",
    "INTERSECT",
    "EXCEPT",
    "JOIN",
];

/// `closes` gives each opening bracket's partner.
pub fn parse(text: &str, tokens: &[Token], closes: &[usize], rules: &Rules) -> Result<Statement> {
    let (asides, hyphens) = (Vec::new(), Vec::new());
    let mut parser = Parser { text, tokens, closes, rules, at: 0, asides, hyphens, hints: 0 };
    let query = parser.query()?;
    if !parser.is(";") && parser.peek().is_some() {
        return Err(parser.expected("the end of the query"));
    }
    while parser.eat(";") {
        parser.asides.push(parser.since(parser.at - 1));
    }
    if let Some(token) = parser.peek() {
        return Err(Diagnostic::new("a second statement starts here", token.span.clone())
            .hint("a sketch is a single query"));
    }
    Ok(Statement { query, asides: parser.asides, hyphens: parser.hyphens })
}

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Token],
    closes: &'a [usize],
    rules: &'a Rules,
    at: usize,
    asides: Vec<Span>,
    hyphens: Vec<Span>,
    /// How many soft constraints have been read.
    hints: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<&'a Token> {
        self.tokens.get(self.at)
    }

    fn is(&self, text: &str) -> bool {
        self.is_at(self.at, &[text])
    }

    fn is_at(&self, at: usize, texts: &[&str]) -> bool {
        self.tokens.get(at).is_some_and(|token| token.is_any(texts))
    }

    fn eat(&mut self, text: &str) -> bool {
        self.eat_any(&[text])
    }

    fn eat_any(&mut self, texts: &[&str]) -> bool {
        let found = self.is_at(self.at, texts);
        self.at += usize::from(found);
        found
    }

    /// Takes a keyword that only some engines have, if this one does.
    fn eat_extension(&mut self, word: &str) -> bool {
        self.rules.has_extension(word) && self.eat(word)
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// The place from the token at `start` to the last one read.
    fn since(&self, start: usize) -> Span {
        self.tokens[start].span.start..self.tokens[self.at - 1].span.end
    }

    /// The place of the next token, or of the last if there is none.
    fn here(&self) -> Span {
        self.peek().or(self.tokens.last()).map_or(0..0, |token| token.span.clone())
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let Some(token) = self.peek() else {
            return Diagnostic::new(format!("expected {what} after this"), self.here())
                .hint("the sketch ends too soon");
        };
        // A misspelt keyword is often taken for an alias, so the mistake shows a token later.
        let recent = self.tokens[self.at.saturating_sub(1)..=self.at].iter();
        let mut words = recent.filter(|word| {
            word.kind == Kind::Word && word.value.len() > 2 && !self.rules.has_keyword(&word.value)
        });
        if let Some((word, keyword)) =
            words.find_map(|word| Some((word, nearest(&word.value, CLAUSES.iter().copied())?)))
        {
            let message = format!("`{}` is not a keyword", &self.text[word.span.clone()]);
            return Diagnostic::new(message, word.span.clone())
                .hint(format!("did you mean {keyword}?"));
        }
        let found: String = self.text[token.span.clone()].chars().take(40).collect();
        let after_comma = self.at > 0 && self.is_at(self.at - 1, &[","]);
        let quote = self.rules.name_quotes[0].0;
        let quotes = if quote == '"' { "double quotes" } else { "backticks" };
        let as_name = format!("if this keyword is meant as a name, put it in {quotes}");
        let hint = match token.kind {
            _ if token.is("{") => {
                "soft constraints go after a table, the select list or the WHERE condition"
            }
            _ if after_comma => "remove the comma before it, or add what is missing",
            _ if token.is_any(CLAUSES) => {
                "each clause needs its content, in the order SELECT, FROM, WHERE, GROUP BY, \
                 HAVING, ORDER BY, LIMIT"
            }
            Kind::Word if self.rules.reserves(&token.value) => &as_name,
            _ => "look for a missing comma, operator or keyword before it",
        };
        Diagnostic::new(format!("expected {what}, found `{found}`"), self.here()).hint(hint)
    }

    fn unsupported(&self, what: &str, hint: &str) -> Diagnostic {
        Diagnostic::new(format!("{} has no {what}", self.rules.name), self.here()).hint(hint)
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn bracketed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect("(")?;
        let found = inside(self)?;
        self.expect(")")?;
        Ok(found)
    }

    fn is_name(&self, at: usize) -> bool {
        self.tokens.get(at).is_some_and(|token| match token.kind {
            Kind::Word => !self.rules.reserves(&token.value),
            kind => kind == Kind::Quoted,
        })
    }

    fn name(&mut self) -> Result<usize> {
        if !self.is_name(self.at) {
            return Err(self.expected("a name"));
        }
        self.at += 1;
        Ok(self.at - 1)
    }

    /// Names and holes with dots between them. It stops before `.*`.
    fn path(&mut self) -> Option<Path> {
        let mut path = Vec::new();
        let mut at = self.at;
        while let Some(token) = self.tokens.get(at) {
            let after_dot = !path.is_empty() && token.kind == Kind::Word;
            if !(self.is_name(at) || token.is_hole() || after_dot) {
                break;
            }
            path.push(at);
            self.at = at + 1;
            if !self.is(".") {
                break;
            }
            at += 2;
        }
        (!path.is_empty()).then_some(path)
    }

    /// A name after `AS`, or one that could not be the start of anything else.
    fn alias(&mut self) -> Result<Option<usize>> {
        const GOES_ON: &[&str] = &[
            "left", "right", "full", "inner", "cross", "natural", "outer", "window", "indexed",
            "for", "offset", "fetch", "with",
        ];
        let explicit = self.eat("as");
        let found = self.peek().is_some_and(|token| match token.kind {
            Kind::Text => self.rules.string_aliases,
            Kind::Word if explicit => self.rules.reserved_aliases || self.is_name(self.at),
            _ => self.is_name(self.at) && !token.is_any(GOES_ON),
        });
        if explicit && !found {
            return Err(self.expected("a name"));
        }
        self.at += usize::from(found);
        Ok(found.then(|| self.at - 1))
    }

    /// Whether the token is a bracket that holds a query, and not a join or an expression.
    fn opens_query(&self, at: usize) -> bool {
        const GOES_ON: &[&str] = &["union", "intersect", "except", "order", "limit", "offset"];
        self.is_at(at, &["("])
            && (self.is_at(at + 1, &["select", "with", "values"])
                || self.is_at(at + 1, &["("])
                    && self.is_at(self.closes[at + 1] + 1, GOES_ON)
                    && (self.opens_query(at + 1)))
    }
}
