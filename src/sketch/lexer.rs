//! Splits any text into tokens. It never fails: what is wrong becomes a `Broken` token, so the
//! editor can colour a sketch that is half typed.

use std::collections::HashSet;

use super::{HoleKind, Span};
use crate::dialect::{Case, Rules};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    /// A name in quotes or brackets. In double quotes it may yet turn out to be a string.
    Quoted,
    Text,
    /// A constant whose value says nothing here: a blob, a bit string, a string with escapes.
    Opaque,
    Number,
    /// With the kind written after it, if any.
    Hole(Option<HoleKind>),
    Symbol,
    Comment,
    Broken(Fault),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    UnclosedQuote,
    UnclosedComment,
    ExecutedComment,
    UnknownHoleKind,
    Parameter,
    Stray,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// The text without its quotes, a word as the dialect folds it, or a hole's name. A comment has
    /// one only if it runs to the end of its line.
    pub value: String,
}

impl Token {
    /// Whether this is the given keyword or symbol.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, Kind::Word | Kind::Symbol) && self.value.eq_ignore_ascii_case(text)
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    pub fn is_hole(&self) -> bool {
        matches!(self.kind, Kind::Hole(_))
    }
}

/// The positions of the tokens that no bracket or `CASE` holds, an opening one included.
pub fn outermost(tokens: &[Token]) -> Vec<usize> {
    let mut depth = 0usize;
    let is_outer = |&at: &usize| {
        let before = depth;
        depth += usize::from(tokens[at].is_any(&["(", "[", "case"]));
        depth = depth.saturating_sub(usize::from(tokens[at].is_any(&[")", "]", "end"])));
        before == 0
    };
    (0..tokens.len()).filter(is_outer).collect()
}

/// A symbol comes before any shorter one that it starts with, so the first match is the longest.
const SYMBOLS: &[&str] = &[
    "!~~*", "->>", "#>>", "!~*", "!~~", "~~*", "<->", "<=>", "||/", "<=", ">=", "<>", "!=", "==",
    "||", "<<", ">>", "->", "::", "~=", "~*", "!~", "~~", "#>", "#-", "@>", "<@", "@@", "@?", "&&",
    "?|", "?&", "^@", "=>", "|/", "(", ")", "{", "}", "[", "]", ",", ";", ".", "+", "-", "*", "/",
    "%", "<", ">", "=", "&", "|", "~", "^", "#", "@", "?", ":", "∈", "≲", "≳", "≃", "≤", "≥", "≈",
    "∧",
];

pub fn tokens(text: &str, rules: &Rules) -> Vec<Token> {
    let mut tokens = Vec::new();
    let (mut start, mut in_braces) = (0, false);
    while let Some(rest) = text.get(start..) {
        let trimmed = rest.trim_start_matches(is_space);
        let Some(first) = trimmed.chars().next() else { break };
        start += rest.len() - trimmed.len();
        let (kind, length, value) = next(trimmed, first, rules, in_braces);
        in_braces = (in_braces || first == '{') && first != '}';
        tokens.push(Token { kind, span: start..start + length, value });
        start += length;
    }
    name_bare_holes(&mut tokens);
    tokens
}

/// Text pasted from a page often has no-break spaces, or a byte order mark.
pub fn is_space(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}')
}

pub fn is_name_part(letter: char) -> bool {
    match letter {
        '_' | '$' => true,
        '∈' | '≲' | '≳' | '≃' | '≤' | '≥' | '≈' | '∧' | '‘' | '’' | '“' | '”' => {
            false
        }
        _ if letter.is_ascii() => letter.is_ascii_alphanumeric(),
        _ => !is_space(letter) && !letter.is_control(),
    }
}

/// The length of the name that `text` starts with.
fn name_length(text: &str) -> usize {
    text.find(|letter| !is_name_part(letter)).unwrap_or(text.len())
}

/// A token's kind, length and value.
type Lexed = (Kind, usize, String);

fn next(rest: &str, first: char, rules: &Rules, in_braces: bool) -> Lexed {
    let verbatim = |kind, length: usize| (kind, length, rest[..length].to_owned());
    let after = &rest[first.len_utf8()..];
    let opens =
        |prefix: &str| rest.get(..prefix.len()).is_some_and(|it| it.eq_ignore_ascii_case(prefix));
    if let Some(&(prefix, escapes)) = rules.string_prefixes.iter().find(|it| opens(it.0)) {
        return quoted(rest, prefix.len(), '\'', Kind::Opaque, escapes);
    }
    if let Some(&(_, close)) = rules.name_quotes.iter().find(|pair| pair.0 == first) {
        return quoted(rest, 1, close, Kind::Quoted, in_braces && first == '"');
    }
    if let Some(opening) = rules.executed_comments.iter().find(|it| rest.starts_with(**it)) {
        return verbatim(Kind::Broken(Fault::ExecutedComment), opening.len());
    }
    match first {
        '?' if after.starts_with('?') => hole(rest),
        _ if rules.line_comments.iter().any(|opening| opens_comment(rest, opening)) => {
            verbatim(Kind::Comment, rest.lines().next().map_or(rest.len(), str::len))
        }
        '/' if after.starts_with('*') => block_comment(rest, rules.nested_comments),
        // A soft constraint never reaches the engine, so its strings read alike in every dialect.
        '"' if in_braces => quoted(rest, 1, first, Kind::Quoted, true),
        '\'' | '"' if rules.backslash_escapes && !in_braces => escaped(rest, first),
        '\'' | '"' => quoted(rest, 1, first, Kind::Text, false),
        '$' if rules.dollar_quotes => dollar_quoted(rest),
        _ if rules.parameter_signs.contains(&first) && (first == '?' || name_length(after) > 0) => {
            verbatim(Kind::Broken(Fault::Parameter), 1 + name_length(after))
        }
        '0'..='9' => verbatim(Kind::Number, number_length(rest)),
        '.' if after.starts_with(|next: char| next.is_ascii_digit()) => {
            verbatim(Kind::Number, number_length(rest))
        }
        _ if is_name_part(first) && first != '$' => {
            let word = &rest[..name_length(rest)];
            match rules.case {
                Case::Ignored => verbatim(Kind::Word, word.len()),
                Case::FoldedToLower => (Kind::Word, word.len(), word.to_ascii_lowercase()),
            }
        }
        _ => {
            // In `@??x` the question marks belong to the hole.
            let fits = |symbol: &&&str| {
                rest.starts_with(**symbol) && !(**symbol == "@?" && after.starts_with("??"))
            };
            match SYMBOLS.iter().find(fits) {
                Some(symbol) => verbatim(Kind::Symbol, symbol.len()),
                None => verbatim(Kind::Broken(Fault::Stray), first.len_utf8()),
            }
        }
    }
}

fn opens_comment(rest: &str, opening: &str) -> bool {
    rest.strip_prefix(opening.trim_end()).is_some_and(|after| {
        !opening.ends_with(' ') || after.chars().next().is_none_or(|it| it.is_ascii_whitespace())
    })
}

fn hole(rest: &str) -> Lexed {
    let end = 2 + name_length(&rest[2..]);
    let name = rest[2..end].to_owned();
    let Some(after) = rest[end..].strip_prefix(':').filter(|after| !after.starts_with(':')) else {
        return (Kind::Hole(None), end, name);
    };
    let word = &after[..name_length(after)];
    let kind = match word.to_ascii_lowercase().as_str() {
        "table" => Kind::Hole(Some(HoleKind::Table)),
        "column" => Kind::Hole(Some(HoleKind::Column)),
        "value" => Kind::Hole(Some(HoleKind::Value)),
        _ => Kind::Broken(Fault::UnknownHoleKind),
    };
    (kind, end + 1 + word.len(), name)
}

/// A doubled `close` stands for itself. With `backslashes`, so does one after a backslash, and
/// the backslash is kept, as a regex needs.
fn quoted(rest: &str, opening: usize, close: char, kind: Kind, backslashes: bool) -> Lexed {
    let mut value = String::new();
    let mut letters = rest[opening..].char_indices().peekable();
    while let Some((at, letter)) = letters.next() {
        if letter == close && (close == ']' || letters.next_if(|next| next.1 == close).is_none()) {
            return (kind, opening + at + 1, value);
        }
        value.push(letter);
        if backslashes && letter == '\\' {
            value.extend(letters.next().map(|next| next.1));
        }
    }
    (Kind::Broken(Fault::UnclosedQuote), rest.len(), close.to_string())
}

/// A string in which a backslash escapes. Before `%` and `_` it stays, for `LIKE` to see.
fn escaped(rest: &str, close: char) -> Lexed {
    let (kind, length, raw) = quoted(rest, 1, close, Kind::Text, true);
    let (mut letters, mut value) = (raw.chars(), String::new());
    while let Some(letter) = letters.next() {
        match (letter == '\\').then(|| letters.next()).flatten() {
            None => value.push(letter),
            Some(wildcard @ ('%' | '_')) => value.extend([letter, wildcard]),
            Some(code) => {
                let known =
                    "0bnrtZ".chars().zip("\0\x08\n\r\t\x1a".chars()).find(|it| it.0 == code);
                value.push(known.map_or(code, |(_, meant)| meant));
            }
        }
    }
    (kind, length, value)
}

fn dollar_quoted(rest: &str) -> Lexed {
    let tag_end = rest[1..].find(|letter| letter == '$' || !is_name_part(letter));
    let Some(tag) = tag_end.and_then(|end| rest.get(..end + 2)).filter(|tag| tag.ends_with('$'))
    else {
        return (Kind::Broken(Fault::Parameter), name_length(rest), String::new());
    };
    match rest[tag.len()..].split_once(tag) {
        Some((text, _)) => (Kind::Text, text.len() + 2 * tag.len(), text.to_owned()),
        None => (Kind::Broken(Fault::UnclosedQuote), rest.len(), tag.to_owned()),
    }
}

fn block_comment(rest: &str, nests: bool) -> Lexed {
    let (mut depth, mut at) = (1, 2);
    while let Some(pair) = rest.as_bytes().get(at..at + 2) {
        match pair {
            b"*/" if depth == 1 => return (Kind::Comment, at + 2, String::new()),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            b"/*" if nests => (depth, at) = (depth + 1, at + 2),
            _ => at += 1,
        }
    }
    (Kind::Broken(Fault::UnclosedComment), rest.len(), String::new())
}

fn number_length(rest: &str) -> usize {
    let hexadecimal = rest.starts_with("0x") || rest.starts_with("0X");
    let mut previous = ' ';
    let ends = |letter: char| {
        let exponent = matches!(previous, 'e' | 'E') && matches!(letter, '+' | '-') && !hexadecimal;
        previous = letter;
        !(letter.is_ascii_alphanumeric() || matches!(letter, '.' | '_') || exponent)
    };
    rest.find(ends).unwrap_or(rest.len())
}

/// Calls the bare holes `_1`, `_2` and so on, passing over names that are taken.
fn name_bare_holes(tokens: &mut [Token]) {
    let holes = tokens.iter().filter(|token| token.is_hole());
    let taken: HashSet<String> = holes.map(|token| token.value.clone()).collect();
    let names = (1..).map(|number| format!("_{number}")).filter(|name| !taken.contains(name));
    let bare = tokens.iter_mut().filter(|token| token.is_hole() && token.value.is_empty());
    for (token, name) in bare.zip(names) {
        token.value = name;
    }
}
