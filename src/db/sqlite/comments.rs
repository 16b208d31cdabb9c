//! Finds the comments inside a `CREATE TABLE`, which SQLite keeps as it was written, and decides
//! from their layout what each describes.

use std::collections::HashMap;
use std::sync::LazyLock;

use regex::Regex;

/// A comment, a string, a quoted name, a word or a sign.
const TOKEN: &str = r#"(?x) --[^\n]* | /\*(?s:.)*?(?:\*/|\z)
    | '(?:[^']|'')*' | "(?:[^"]|"")*" | `(?:[^`]|``)*` | \[[^\]]*\]
    | [A-Za-z0-9_$[^\x00-\x7f]]+ | \S"#;
/// A column or constraint that was commented out. Types that are also everyday words, as in
/// "birth date", count only in capitals or before more syntax.
const DEFINITION: &str = r#"(?x) ^,?\s* (?:
    (?i: (?:constraint\s+\S+\s+)? (?:primary\s+key|foreign\s+key|unique|check) \s*\( )
    | (?:[A-Za-z0-9_]+|"[^"]*"|`[^`]*`|\[[^\]]*\]) \s+ (?:
        (?: TEXT|REAL|DATE|TIME|DATETIME|TIMESTAMP|BLOB|FLOAT|DOUBLE|NUMERIC|DECIMAL|BOOLEAN|JSON
            | (?i:(?:big|small|tiny)?int|integer|n?varchar|bool) ) \s*$
        | (?i: (?:text|real|date|time|datetime|timestamp|blob|float|double|numeric|decimal|json
                |bool|boolean|(?:big|small|tiny)?int|integer|n?(?:var)?char)
            (?: \s*\([0-9,\s]+\) | \s*,\s*(?:$|--|/\*)
                | \s+(?:not\s+null|null|default|primary|references|unique|check|collate)\b ))))"#;
static TOKENS: LazyLock<Regex> = LazyLock::new(|| Regex::new(TOKEN).expect("a valid pattern"));
static CODE: LazyLock<Regex> = LazyLock::new(|| Regex::new(DEFINITION).expect("a valid pattern"));

/// The text of the comments, untidied.
#[derive(Default)]
pub struct Comments {
    pub table: String,
    /// By the column's name.
    pub columns: HashMap<String, String>,
}

/// The table's head, a column or a constraint.
#[derive(Default)]
struct Part<'a> {
    first_token: &'a str,
    comment: String,
}

pub fn read(sql: &str) -> Comments {
    if !sql.contains("--") && !sql.contains("/*") {
        return Comments::default();
    }
    let mut parts = vec![Part::default()];
    // Comments on lines of their own, which wait for the next token.
    let mut above = String::new();
    let (mut depth, mut starts_part) = (0, false);
    // Where the last token ended, and the indent of a comment that followed it on its line.
    let (mut end, mut margin) = (0, None);
    for token in TOKENS.find_iter(sql) {
        let (text, same_line) = (token.as_str(), !sql[end..token.start()].contains('\n'));
        if let Some(body) = body(text) {
            let indent = sql[..token.start()].chars().rev().take_while(|&c| c != '\n').count();
            // A comment aligned under such a one continues it.
            let trails = same_line || margin == Some(indent);
            margin = trails.then_some(indent);
            match parts.last_mut() {
                Some(part) if trails || depth == 0 => part.comment += &body,
                _ if CODE.is_match(body.trim()) => above.clear(),
                _ => above += &body,
            }
            continue;
        }
        (end, margin) = (token.end(), None);
        match (text, depth) {
            ("(", 0) => (depth, starts_part) = (1, true),
            (",", 1) => starts_part = true,
            (")", 1) => break,
            _ => {
                depth += i32::from(text == "(") - i32::from(text == ")");
                if std::mem::take(&mut starts_part) {
                    parts.push(Part { first_token: text, comment: String::new() });
                }
                if let Some(part) = parts.last_mut() {
                    part.comment += &std::mem::take(&mut above);
                }
            }
        }
    }
    let mut comments = Comments { table: parts.remove(0).comment, columns: HashMap::new() };
    // Columns come before constraints, so a column called "check" keeps its own.
    for part in parts {
        comments.columns.entry(unquote(part.first_token)).or_insert(part.comment);
    }
    comments
}

/// A comment's lines without their marks and rules, each followed by a space.
fn body(token: &str) -> Option<String> {
    let inner = token.strip_prefix("--").or_else(|| token.strip_prefix("/*"))?;
    let lines = inner.strip_suffix("*/").unwrap_or(inner).lines();
    let is_rule = |word: &&str| word.chars().all(|c| "-*=#".contains(c));
    let bare = lines.map(|line| {
        let mut words: Vec<&str> = line.split_whitespace().skip_while(is_rule).collect();
        while words.pop_if(|word| is_rule(&&**word)).is_some() {}
        words.join(" ") + " "
    });
    Some(bare.collect())
}

fn unquote(name: &str) -> String {
    let inner = || name.get(1..name.len() - 1).unwrap_or_default();
    match name.get(..1) {
        Some("[") => inner().into(),
        Some(mark @ ("\"" | "`" | "'")) => inner().replace(&mark.repeat(2), mark),
        _ => name.into(),
    }
}
