//! Regexes: compiling those of soft constraints, and translating SQL's patterns into them.

use regex::{Regex, RegexBuilder};
use regex_syntax::ast::{self, Ast, RepetitionKind};

use super::diagnostic::Result;
use super::limits::MAX_REGEX;
use super::{Diagnostic, Span};

/// The language of a pattern in SQL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavour {
    Like { any_case: bool },
    Glob,
    Regex { any_case: bool },
}

/// A regex that matches just the values which `pattern` matches whole, in `allowance` bytes.
pub fn whole_value(pattern: &str, span: &Span, allowance: usize) -> Result<Regex> {
    let too_large = || {
        Diagnostic::new("this regex is too large", span.clone())
            .hint(format!("keep it under {MAX_REGEX} bytes, with small repeat counts"))
    };
    let invalid = |reason: String| {
        Diagnostic::new(format!("this regex is not valid: {reason}"), span.clone()).hint(
            r"`.*` is any text; put \ before any of ( ) [ ] { } * + ? . | to mean it literally",
        )
    };
    if pattern.len() > MAX_REGEX {
        return Err(too_large());
    }
    let mut parser = ast::parse::ParserBuilder::new().nest_limit(40).build();
    let tree = parser.parse(pattern).map_err(|error| invalid(error.kind().to_string()))?;
    let mut builder = RegexBuilder::new(&anchored(pattern, &tree));
    builder.size_limit(allowance).build().map_err(|error| {
        if matches!(error, regex::Error::CompiledTooBig(_)) {
            return too_large();
        }
        let text = error.to_string();
        invalid(text.lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned())
    })
}

/// Anchors each end, or drops the `.*` there: that lets the regex crate search for literals.
/// The flag is inline so that the regex's text says all of it, for a server to be given.
fn anchored(pattern: &str, tree: &Ast) -> String {
    let is_any_text = |part: &&Ast| {
        matches!(part, Ast::Repetition(repeat)
            if repeat.op.kind == RepetitionKind::ZeroOrMore && matches!(*repeat.ast, Ast::Dot(_)))
    };
    let parts = match tree {
        // A flag could change what the dot means.
        Ast::Concat(all) if !all.asts.iter().any(|part| matches!(part, Ast::Flags(_))) => {
            all.asts.as_slice()
        }
        _ => &[],
    };
    let start = parts.first().filter(is_any_text).map(|part| part.span().end.offset);
    let end = parts.last().filter(is_any_text).map(|part| part.span().start.offset);
    format!(
        "(?s){}(?:{}){}",
        if start.is_some() { "" } else { r"\A" },
        &pattern[start.unwrap_or(0)..end.unwrap_or(pattern.len())],
        if end.is_some() { "" } else { r"\z" },
    )
}

/// A SQL pattern as a regex with its own anchors and flags. None if the regex crate cannot read it.
pub fn translate(pattern: &str, flavour: Flavour, escape: Option<char>) -> Option<String> {
    if pattern.len() > MAX_REGEX {
        return None;
    }
    let (any_case, body) = match flavour {
        Flavour::Like { any_case } => (any_case, wildcards(pattern, ['%', '_'], escape)),
        Flavour::Glob => (false, wildcards(pattern, ['*', '?'], None)),
        Flavour::Regex { any_case } => (any_case, pattern.to_owned()),
    };
    let regex = format!("(?s{}){body}", if any_case { "i" } else { "" });
    regex_syntax::parse(&regex).is_ok().then_some(regex)
}

fn wildcards(pattern: &str, [any, one]: [char; 2], escape: Option<char>) -> String {
    let literal = |letter: char| regex::escape(letter.encode_utf8(&mut [0; 4]));
    let mut parts = vec!["^".to_owned()];
    let mut letters = pattern.chars();
    while let Some(letter) = letters.next() {
        parts.push(match letter {
            _ if Some(letter) == escape => letters.next().map(literal).unwrap_or_default(),
            _ if letter == any => ".*".to_owned(),
            _ if letter == one => ".".to_owned(),
            '[' if any == '*' => {
                let class: String = letters.by_ref().take_while(|&next| next != ']').collect();
                format!("[{}]", class.replace('\\', r"\\").replace('[', r"\["))
            }
            _ => literal(letter),
        });
    }
    parts.push("$".to_owned());
    let mut parts = parts.as_slice();
    if let [_, first, rest @ ..] = parts
        && first == ".*"
    {
        parts = rest;
    }
    if let [rest @ .., last, _] = parts
        && last == ".*"
    {
        parts = rest;
    }
    parts.concat()
}
