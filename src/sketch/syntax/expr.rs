//! Hands one expression at a time to sqlparser. Holes go as quoted names and subqueries as stubs,
//! and each token's "line" is its position in our list, which leads back to its exact place.

use sqlparser::parser::{Parser as SqlParser, ParserError};
use sqlparser::tokenizer::{self, Location, Token as Sql, TokenWithSpan, Tokenizer};

use super::*;
use crate::sketch::limits::{MAX_DEPTH, MAX_OPERATORS, too_many};

/// What ends an expression wherever it stands outside brackets.
const ENDS: &[&str] = &[
    ",",
    ")",
    ";",
    "where",
    "having",
    "order",
    "limit",
    "union",
    "intersect",
    "except",
    "join",
    "on",
    "as",
    "into",
    "using",
    "select",
];

/// Words that are good names, though sqlparser may read a special form into them.
const SPECIAL: &[&str] = &["interval", "struct", "trim", "map", "lambda", "prior", "approximate"];

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Result<Expr> {
        let mut end = self.at;
        while let Some(token) = self.tokens.get(end) {
            let follows = |words: &[&str]| end > self.at && self.is_at(end - 1, words);
            let ends = token.is_any(ENDS)
                || token.is("{")
                || token.is("qualify") && self.rules.has_extension("qualify")
                || token.is("from") && !follows(&["distinct"])
                || token.is("group") && !follows(&["within"]);
            if ends && !follows(&["."]) {
                break;
            }
            end = 1 + if token.is_any(&["(", "["]) { self.closes[end] } else { end };
        }
        self.expr_until(end, Vec::new())
    }

    /// The bracketed definition after `WINDOW name AS`, read as that of some window function.
    pub(super) fn window(&mut self) -> Result<Expr> {
        if !self.is("(") {
            return Err(self.expected("`(`"));
        }
        let call = [Sql::make_word("f", None), Sql::LParen, Sql::RParen, Sql::make_keyword("OVER")];
        self.expr_until(self.closes[self.at] + 1, call.map(|sql| placed(sql, self.at)).into())
    }

    /// Reads an expression from `fed` and our tokens before `end`.
    pub(super) fn expr_until(&mut self, end: usize, mut fed: Vec<TokenWithSpan>) -> Result<Expr> {
        let start = self.at;
        self.check_chains(end)?;
        self.feed(end, &mut fed)?;
        let mut parser = SqlParser::new(self.rules.expressions)
            .with_recursion_limit(4 * MAX_DEPTH)
            .with_tokens_with_locations(fed);
        let parsed = parser.parse_expr().map_err(|error| self.explain(&error, end))?;
        let stop = position(parser.peek_token_ref().span).unwrap_or(end);
        if stop <= start {
            return Err(self.expected("an expression"));
        }
        let (nodes, openings) = lower::lower(&parsed, self.tokens, self.rules);
        // Where a keyword leads nowhere, sqlparser falls back on reading it as a name.
        let mut names = nodes.iter().filter_map(Node::path).map(|path| path[0]);
        let is_keyword = |&at: &usize| !self.is_name(at) && !self.tokens[at].is_hole();
        if let Some(at) =
            names.find(|at| is_keyword(at) && !self.is_at(*at, self.rules.keyword_values))
        {
            self.at = at;
            return Err(self.misplaced_keyword());
        }
        let mut subqueries = Vec::new();
        for opening in openings {
            self.at = opening;
            subqueries.push(self.bracketed(Self::query)?);
        }
        self.at = stop;
        let expr = Expr { nodes, subqueries, span: self.since(start) };
        self.check_holes(&expr, start)?;
        Ok(expr)
    }

    fn misplaced_keyword(&self) -> Diagnostic {
        if self.is("case") {
            return Diagnostic::new("this CASE is not complete", self.here())
                .hint("write CASE WHEN condition THEN value ELSE value END");
        }
        self.expected("an expression")
    }

    /// sqlparser drops and clones its trees by recursion, so their depth needs a bound.
    fn check_chains(&self, end: usize) -> Result<()> {
        const WORDS: &[&str] = &[
            "and", "or", "is", "in", "like", "ilike", "glob", "regexp", "match", "between",
            "isnull", "notnull", "not", "collate", "at", "similar", "xor", "overlaps", "operator",
            "rlike", "div", "member",
        ];
        // The signs in a long list of numbers add no depth.
        let is_sign = |at: usize| self.is_at(at, &["-", "+"]) && self.is_at(at - 1, &[","]);
        let mut operators = (self.at..end).filter(|&at| {
            let token = &self.tokens[at];
            token.is_any(WORDS)
                || token.kind == Kind::Symbol && !token.is_any(&["(", ")", ","]) && !is_sign(at)
        });
        match operators.nth(MAX_OPERATORS) {
            Some(at) => {
                let span = self.tokens[at].span.clone();
                Err(too_many("operators in one expression", MAX_OPERATORS, span))
            }
            None => Ok(()),
        }
    }

    fn feed(&mut self, end: usize, fed: &mut Vec<TokenWithSpan>) -> Result<()> {
        let start = self.at;
        while self.at < end {
            let at = self.at;
            if self.opens_query(at) {
                let stub = Sql::Placeholder(lower::SUBQUERY.to_owned());
                let stub = [Sql::LParen, Sql::make_keyword("SELECT"), stub, Sql::RParen];
                fed.extend(stub.map(|sql| placed(sql, at)));
                self.at = self.closes[at];
            } else if self.is("isnull") && !self.is_at(at + 1, &["("]) || self.is("notnull") {
                fed.extend(["IS", "NULL"].map(|word| placed(Sql::make_keyword(word), at)));
            } else if !self.is_unknown_to_sqlparser(start) {
                fed.push(placed(self.translate()?, at));
            }
            self.at += 1;
        }
        Ok(())
    }

    /// Words that sqlparser lacks, and whose absence changes nothing that matters here.
    fn is_unknown_to_sqlparser(&self, start: usize) -> bool {
        let near = |offset: isize, words: &[&str]| {
            self.at.checked_add_signed(offset).is_some_and(|at| self.is_at(at, words))
        };
        let excluded = |offset: isize| {
            near(offset, &["exclude"]) && near(offset - 1, &["row", "preceding", "following"])
        };
        let before = self.tokens[start..=self.at].iter().rev().take(5);
        let mut words = before.take_while(|token| token.kind == Kind::Word);
        self.rules.free_type_names
            && words.position(|word| word.is("as")).is_some_and(|back| back > 1)
            || self.is("symmetric") && near(-1, &["between"])
            || excluded(0)
            || excluded(-1) && near(0, &["no", "current", "group", "ties"])
            || excluded(-2) && near(0, &["others", "row"])
    }

    fn translate(&self) -> Result<Sql> {
        let token = &self.tokens[self.at];
        let known = self.rules.has_extension(&token.value);
        let beside_dot = self.is_at(self.at + 1, &["."]) || self.is_at(self.at - 1, &["."]);
        Ok(match token.kind {
            Kind::Hole(_) | Kind::Quoted => Sql::make_word(&token.value, Some('"')),
            Kind::Word if self.is_unit() => Sql::HexStringLiteral(String::new()),
            Kind::Word if beside_dot || self.is_plain_name() => {
                Sql::make_word(&token.value, Some('"'))
            }
            Kind::Word if !known && token.is("ilike") => {
                return Err(self.unsupported("ILIKE", "its LIKE ignores case"));
            }
            Kind::Symbol if !known && token.is("::") => {
                return Err(self.unsupported("`::`", "write CAST(value AS type)"));
            }
            Kind::Symbol if !known && token.is("||") => {
                let message = format!("`||` does not join text in {}", self.rules.name);
                return Err(Diagnostic::new(message, self.here()).hint("write CONCAT(a, b), or OR"));
            }
            Kind::Symbol if !known && token.is("&&") => {
                return Err(self.expected("an operator").hint("write AND"));
            }
            Kind::Word if token.is("select") => {
                return Err(self.expected("an expression").hint("put a subquery in parentheses"));
            }
            // sqlparser cannot put NOT before these three, so they go as operators where it can.
            Kind::Word if known && token.is("glob") => Sql::make_keyword("ILIKE"),
            Kind::Word if known && token.is_any(&["regexp", "match"]) => Sql::make_keyword("RLIKE"),
            Kind::Word => Sql::make_word(&token.value, None),
            Kind::Text => Sql::SingleQuotedString(token.value.clone()),
            Kind::Opaque => Sql::HexStringLiteral(String::new()),
            Kind::Number if lower::number(&token.value, false).is_some() => {
                Sql::Number(token.value.clone(), false)
            }
            _ => {
                let symbol = Some(token).filter(|t| t.kind == Kind::Symbol && t.value.is_ascii());
                let read =
                    |t: &Token| Tokenizer::new(self.rules.expressions, &t.value).tokenize().ok();
                match symbol.filter(|token| !token.is("{")).and_then(read).as_deref() {
                    Some([single]) => single.clone(),
                    _ => return Err(self.expected("an expression or an operator")),
                }
            }
        })
    }

    /// Whether the word is a unit, as `DAY` in `TIMESTAMPDIFF(DAY, a, b)`.
    fn is_unit(&self) -> bool {
        self.at >= 2
            && self.is_at(self.at - 1, &["("])
            && self.is_at(self.at - 2, self.rules.unit_functions)
    }

    /// Whether the word is a name here, though sqlparser would start a special form with it.
    fn is_plain_name(&self) -> bool {
        let starts_form = self.tokens.get(self.at + 1).is_some_and(|next| {
            next.is("(")
                || self.rules.typed_strings && matches!(next.kind, Kind::Text | Kind::Number)
        });
        let is_type = self.is_at(self.at - 1, &["::", "as"]);
        if is_type && self.rules.free_type_names {
            return true;
        }
        self.is_at(self.at, SPECIAL) && self.is_name(self.at) && !starts_form && !is_type
    }

    fn explain(&mut self, error: &ParserError, end: usize) -> Diagnostic {
        let (ParserError::ParserError(message) | ParserError::TokenizerError(message)) = error
        else {
            self.at = end - 1;
            return too_many("levels of nesting", MAX_DEPTH, self.here());
        };
        let line = message.rsplit_once(" at Line: ").and_then(|(_, place)| place.split_once(','));
        self.at =
            line.and_then(|(line, _)| line.parse::<usize>().ok()).map_or(end, |line| line - 1);
        let wanted = message.strip_prefix("Expected: ").and_then(|m| m.split_once(", found: "));
        match wanted {
            Some((wanted, _)) if wanted.len() == 1 => self.expected(&format!("`{wanted}`")),
            Some((wanted, _)) => self.expected(wanted),
            None => self.expected("an operator or the end of the expression"),
        }
    }

    /// Refuses a hole that sqlparser took for the name of a function, a type or a window.
    fn check_holes(&self, expr: &Expr, start: usize) -> Result<()> {
        let seen: std::collections::HashSet<_> = expr.paths().flatten().collect();
        let mut subqueries = 0;
        let mut at = start;
        while at < self.at {
            if self.opens_query(at) {
                subqueries += 1;
                if subqueries > expr.subqueries.len() {
                    let span = self.tokens[at].span.clone();
                    return Err(Diagnostic::new("a subquery cannot stand here", span)
                        .hint("put it where a value could stand"));
                }
                at = self.closes[at];
            } else if self.tokens[at].is_hole() && !seen.contains(&at) {
                let span = self.tokens[at].span.clone();
                return Err(Diagnostic::new("a hole cannot stand here", span)
                    .hint("a hole stands for a table, a column or a value; write this part out"));
            }
            at += 1;
        }
        Ok(())
    }
}

fn placed(token: Sql, at: usize) -> TokenWithSpan {
    let location = Location::new(at as u64 + 1, 1);
    TokenWithSpan::new(token, tokenizer::Span::new(location, location))
}

/// The position in our list of the token that sqlparser has at `span`.
pub(super) fn position(span: tokenizer::Span) -> Option<usize> {
    (span.start.line as usize).checked_sub(1)
}
