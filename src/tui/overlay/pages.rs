//! Pages to read: the help, the notes on a database, and one row in full.

use ratatui::style::{Style, Stylize};
use ratatui::text::Span;

use super::Overlay;
use crate::db::{CELL_BYTES, ColumnId, Origin, Schema, Value};
use crate::text::{chance, grouped};
use crate::tui::command::{Command, Group};
use crate::tui::look::Look;
use crate::tui::viewer::Tab;

const FORMS: [(&str, &str); 9] = [
    ("??name", "A hole: a column that you cannot name. A telling name helps to find it"),
    ("no FROM", "The tables and their joins are found too"),
    ("a JOIN ?? JOIN b", "Find the way between two tables"),
    ("??c = ??v:value", "Pick a constant from the column's own values"),
    ("{'x' IN ??c}", "A hint, after the select list, a table or the WHERE: the column holds 'x'"),
    ("{??c ~ \"re\"}", "A hint: its values match a regex"),
    ("{1 <= ??c <= 9}", "A hint: its values lie in a range"),
    (
        "─key─<  ━key━<",
        "In a diagram, an accepted and a proposed join; < is the side with many rows",
    ),
    ("? name  ✓ name", "Over a column, one that is proposed and one that is accepted"),
];

pub enum Entry {
    Heading(String),
    Text(String),
    /// A name, and beside it what it stands for.
    Pair(Span<'static>, Span<'static>),
}

pub struct Page {
    pub title: String,
    pub entries: Vec<Entry>,
    pub top: usize,
    /// It is one of the viewer's rows, so left and right lead to its neighbours.
    pub is_row: bool,
}

fn page(title: impl Into<String>, entries: Vec<Entry>, is_row: bool) -> Overlay {
    Overlay::Page(Page { title: title.into(), entries, top: 0, is_row })
}

pub fn help(look: &Look) -> Overlay {
    let pair = |name: String, meaning: &'static str| {
        Entry::Pair(Span::styled(name, look.theme.accent), meaning.into())
    };
    let mut entries = vec![Entry::Heading("A sketch is a SELECT with holes".into())];
    entries.extend(FORMS.map(|(form, meaning)| pair(form.into(), meaning)));
    for group in Group::ALL {
        entries.push(Entry::Heading(group.title().into()));
        let commands = Command::ALL.iter().filter(|command| command.about().group == group);
        entries.extend(
            commands.map(|&command| pair(look.all_keys(command), command.about().description)),
        );
    }
    page("Help", entries, false)
}

pub fn notes(schema: &Schema, own: &[String]) -> Overlay {
    let labels = |columns: &[ColumnId]| {
        columns.iter().map(|&id| schema.label(id)).collect::<Vec<_>>().join(", ")
    };
    let inferred = schema.keys.iter().filter_map(|key| {
        let Origin::Inferred { confidence, evidence } = &key.origin else { return None };
        let link = format!("{} → {}", labels(&key.child), labels(&key.parent));
        Some((*confidence, format!("{link} ({} likely): {evidence}", chance(*confidence))))
    });
    let mut inferred: Vec<_> = inferred.collect();
    inferred.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut entries = Vec::new();
    for (heading, notes) in [
        ("In opening the database", schema.notes.clone()),
        ("In this run", own.to_vec()),
        (
            "Keys that are inferred, not declared",
            inferred.into_iter().map(|(_, note)| note).collect(),
        ),
    ] {
        entries.extend((!notes.is_empty()).then(|| Entry::Heading(heading.into())));
        entries.extend(notes.into_iter().map(Entry::Text));
    }
    if entries.is_empty() {
        entries.push(Entry::Text("Nothing was skipped, assumed or inferred.".into()));
    }
    page("Notes", entries, false)
}

pub fn row(tab: &Tab, schema: &Schema, look: &Look) -> Overlay {
    let grid = &tab.grid;
    let cells = grid.headings.iter().zip(grid.rows.get(grid.row).into_iter().flatten());
    let entries = cells.map(|(heading, cell)| {
        let name = match heading.origin {
            Some(column) if grid.spans_tables => schema.label(column),
            _ => heading.name.clone(),
        };
        let style = if *cell == Value::Null { look.theme.faint.italic() } else { Style::new() };
        Entry::Pair(Span::styled(name, look.theme.accent), Span::styled(in_full(cell), style))
    });
    page(format!("{}, row {}", tab.title, grouped(grid.row as u64 + 1)), entries.collect(), true)
}

fn in_full(cell: &Value) -> String {
    let text = match (cell, cell.as_bytes()) {
        (Value::Text(text), _) => text.replace("\r\n", "\n"),
        (_, Some(bytes @ [_, ..])) => bytes.iter().map(|byte| format!("{byte:02x} ")).collect(),
        (other, _) => other.to_string(),
    };
    if cell.is_cut() {
        format!("{text}… (the first {} KB; an export has it all)", CELL_BYTES >> 10)
    } else {
        text
    }
}
