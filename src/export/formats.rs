//! CSV, JSON and Markdown.
//! In each, a cell's text is escaped so that whatever reads the file takes it as text.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, Write};

use super::{Layout, Options};
use crate::db::Value;
use crate::text::is_harmful;

/// A cell in full: nothing for `NULL`, and a blob in hexadecimal as PostgreSQL writes it.
fn spelled(value: &Value) -> Cow<'_, str> {
    match value {
        Value::Null => "".into(),
        Value::Text(text) => text.into(),
        Value::Real(number) if number.is_infinite() => {
            if *number > 0.0 { "Infinity" } else { "-Infinity" }.into()
        }
        Value::Blob(bytes) => {
            let halves = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
            let digits = halves.filter_map(|half| char::from_digit(half.into(), 16));
            "\\x".chars().chain(digits).collect()
        }
        number => number.to_string().into(),
    }
}

/// RFC 4180. Empty text is quoted and `NULL` is not, which the `csv` crate cannot express.
pub(super) struct Csv {
    pub formulas_as_text: bool,
}

impl Csv {
    fn field(&self, out: &mut dyn Write, text: &str) -> io::Result<()> {
        let guard = if self.formulas_as_text && is_formula(text) { "'" } else { "" };
        // Many spreadsheets split at semicolons or tabs, which would start a new, unguarded cell.
        if text.is_empty() || text.contains([',', ';', '\t', '"', '\n', '\r']) {
            write!(out, "\"{guard}{}\"", text.replace('"', "\"\""))
        } else {
            out.write_all(guard.as_bytes())?;
            out.write_all(text.as_bytes())
        }
    }
}

fn is_formula(text: &str) -> bool {
    const STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let negative = || text.starts_with('-') && text.parse().is_ok_and(f64::is_finite);
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(STARTS) && !negative()
}

/// Cells for a clipboard. One alone is its exact text; several are a line that a spreadsheet
/// splits at its tabs.
pub fn copied(cells: &[Value], options: &Options) -> String {
    if let [cell] = cells {
        return spelled(cell).into();
    }
    let field = |cell: &Value| {
        let text = spelled(cell);
        let guard = if options.formulas_as_text && is_formula(&text) { "'" } else { "" };
        match text.contains(['\t', '"', '\n', '\r']) {
            true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
            false => format!("{guard}{text}"),
        }
    };
    cells.iter().map(field).collect::<Vec<_>>().join("\t")
}

impl Layout for Csv {
    fn begin(&mut self, out: &mut dyn Write, names: &[String]) -> io::Result<()> {
        self.row(out, &names.iter().cloned().map(Value::Text).collect::<Vec<_>>())
    }

    fn row(&mut self, out: &mut dyn Write, row: &[Value]) -> io::Result<()> {
        for (at, value) in row.iter().enumerate() {
            if at > 0 {
                out.write_all(b",")?;
            }
            match value {
                // A lone NULL would be a blank line, which readers skip.
                Value::Null if row.len() > 1 => {}
                Value::Integer(number) => write!(out, "{number}")?,
                value => self.field(out, &spelled(value))?,
            }
        }
        out.write_all(b"\n")
    }
}

/// An array with an object for each row, one to a line.
#[derive(Default)]
pub(super) struct Json {
    keys: Vec<String>,
    any_rows: bool,
}

/// The names, with a number after each repeat, since readers keep only one value for a key.
fn distinct(names: &[String]) -> Vec<String> {
    let mut taken: HashSet<String> = names.iter().cloned().collect();
    let mut seen = HashSet::new();
    let rename = |name: &'_ String| {
        if seen.insert(name.clone()) {
            return name.clone();
        }
        let mut numbered = (2..).map(|number| format!("{name}_{number}"));
        numbered.find(|name| taken.insert(name.clone())).unwrap_or_default()
    };
    names.iter().map(rename).collect()
}

fn json_string(out: &mut dyn Write, text: &str) -> io::Result<()> {
    let json = serde_json::to_string(text)?;
    if !json.contains(is_harmful) {
        return out.write_all(json.as_bytes());
    }
    json.chars().try_for_each(|letter| match is_harmful(letter) {
        true => write!(out, "\\u{:04x}", u32::from(letter)),
        false => write!(out, "{letter}"),
    })
}

impl Layout for Json {
    fn begin(&mut self, out: &mut dyn Write, names: &[String]) -> io::Result<()> {
        self.keys = distinct(names);
        out.write_all(b"[")
    }

    fn row(&mut self, out: &mut dyn Write, row: &[Value]) -> io::Result<()> {
        out.write_all(if self.any_rows { b",\n  {" } else { b"\n  {" })?;
        self.any_rows = true;
        for (at, (key, value)) in self.keys.iter().zip(row).enumerate() {
            if at > 0 {
                out.write_all(b", ")?;
            }
            json_string(out, key)?;
            out.write_all(b": ")?;
            match value {
                Value::Null => out.write_all(b"null")?,
                Value::Integer(number) => write!(out, "{number}")?,
                Value::Real(number) if number.is_finite() => write!(out, "{number:?}")?,
                Value::Decimal(digits) => out.write_all(digits.as_bytes())?,
                value => json_string(out, &spelled(value))?,
            }
        }
        out.write_all(b"}")
    }

    fn end(&mut self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(if self.any_rows { b"\n]\n" } else { b"]\n" })
    }
}

/// A table as GitHub renders it.
pub(super) struct Markdown;

fn markdown_line<T: AsRef<str>>(
    out: &mut dyn Write,
    cells: impl Iterator<Item = T>,
) -> io::Result<()> {
    let mut line = String::from("|");
    for cell in cells {
        line.push(' ');
        for letter in cell.as_ref().replace("\r\n", "\n").chars() {
            match letter {
                '\n' => line.push_str("<br>"),
                '<' => line.push_str("&lt;"),
                '>' => line.push_str("&gt;"),
                '&' => line.push_str("&amp;"),
                '\\' | '|' | '`' | '*' | '_' | '[' | ']' | '~' | '$' => line.extend(['\\', letter]),
                _ if is_harmful(letter) => line.extend(letter.escape_default()),
                _ => line.push(letter),
            }
        }
        line.push_str(" |");
    }
    writeln!(out, "{line}")
}

impl Layout for Markdown {
    fn begin(&mut self, out: &mut dyn Write, names: &[String]) -> io::Result<()> {
        markdown_line(out, names.iter())?;
        markdown_line(out, names.iter().map(|_| "---"))
    }

    fn row(&mut self, out: &mut dyn Write, row: &[Value]) -> io::Result<()> {
        markdown_line(out, row.iter().map(spelled))
    }
}
