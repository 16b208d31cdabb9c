//! A few real rows for a question, as text: those of the query that a yes would leave, or else
//! some from the sample of each table that it is about.

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::interrupt::cancellable;
use super::progress;
use crate::db::{Budget, ColumnId, RowCount, TableId, Test, Value};
use crate::profile::Profile;
use crate::sketch::Layout;
use crate::synth::{Claim, Doubt, Engine, Question, Session};
use crate::text::{grouped, harmless, rounded};

const TABLES: usize = 4;
const ROWS: usize = 3;
const CELL_WIDTH: usize = 32;
/// A result is counted up to this many rows, within this budget.
const COUNTED: usize = 1000;
const BUDGET: Budget = Budget::Rows(2_000_000);
const MARGIN: &str = "     ";

/// A table, with the columns that the question proposes and what the sketch expects of each.
struct Subject {
    table: TableId,
    proposed: Vec<(ColumnId, Vec<Test>)>,
}

/// The paragraphs to show under a question.
pub fn of(question: &Question, session: &Session, engine: &Engine, width: usize) -> Vec<String> {
    let Some(sql) = &question.sql else { return tables(question, session, engine, width) };
    let text = Layout::new(sql, engine.catalog().dialect, width.saturating_sub(MARGIN.len())).text;
    let text: Vec<String> = text.lines().map(|line| format!("{MARGIN}{line}")).collect();
    // If the query is too slow to try, its tables are still something to go by.
    let rows = result(sql, engine, width)
        .map_or_else(|| tables(question, session, engine, width), |rows| vec![rows]);
    [vec![text.join("\n")], rows].concat()
}

/// The candidates for a hole in doubt, a line each with some of its values.
pub fn candidates(doubt: &Doubt, room: usize) -> String {
    let labels = doubt.candidates.iter().map(|it| harmless(&it.alternative.label));
    let widest = labels.clone().map(|label| width(&label)).max().unwrap_or(0);
    let lines = doubt.candidates.iter().zip(labels).zip(1..).map(|((it, label), digit)| {
        let values: Vec<_> = it.values.iter().map(|it| cut(&shown(it), CELL_WIDTH)).collect();
        let (gap, values) = (" ".repeat(widest - width(&label)), values.join(" | "));
        let comment = it.comment.as_ref().map_or(String::new(), |it| format!("  -- {it}"));
        let line = format!("{MARGIN}[{digit}] {label}{gap}  {}", harmless(&(values + &comment)));
        cut(line.trim_end(), room.max(widest + 20))
    });
    let heading =
        format!("{MARGIN}Or say which is ??{}, or 0 for none of them:", harmless(&doubt.hole));
    std::iter::once(heading).chain(lines).collect::<Vec<_>>().join("\n")
}

fn shown(value: &Value) -> String {
    if let Value::Real(number) = value { rounded(*number) } else { value.to_string() }
}

fn result(sql: &str, engine: &Engine, room: usize) -> Option<String> {
    let run = |cancel: &_| engine.profile().db.page(sql, 0, COUNTED, BUDGET, cancel);
    let page = cancellable(|cancel| progress::during("Running the query", |_| run(cancel))).ok()?;
    let size = size(RowCount::Exact(page.rows.len() as u64));
    let column = |(at, name): (usize, &String)| {
        (name.clone(), page.rows.iter().take(ROWS).filter_map(|row| row.get(at)).collect())
    };
    let rows = aligned(page.columns.iter().enumerate().map(column), room);
    Some(format!("{MARGIN}Result if yes ({}{size})\n{rows}", if page.more { "over " } else { "" }))
}

fn tables(question: &Question, session: &Session, engine: &Engine, width: usize) -> Vec<String> {
    let (profile, schema) = (engine.profile(), &engine.profile().schema);
    let mut subjects: Vec<Subject> = Vec::new();
    let mut add = |table: &str, column: Option<&str>, tests: Vec<Test>| {
        let Some(table) = schema.table_named(table) else { return };
        let known = subjects.iter().position(|subject| subject.table == table);
        let index = known.unwrap_or_else(|| {
            subjects.push(Subject { table, proposed: Vec::new() });
            subjects.len() - 1
        });
        let column = column.and_then(|name| schema.column_named(table, name));
        subjects[index].proposed.extend(column.map(|column| (column, tests)));
    };
    // Columns first: if not all the tables are shown, theirs say the most.
    for line in &question.lines {
        match &line.claim {
            Claim::Column { hole, table, column, .. } => {
                add(table, Some(column), session.expectations(hole))
            }
            Claim::Term { sql, .. } | Claim::Change { sql: Some(sql), .. } => {
                for column in engine.columns_in(sql).into_iter().map(|id| schema.column(id)) {
                    add(&schema.table(column.table).name, Some(&column.name), Vec::new());
                }
            }
            _ => {}
        }
    }
    for line in &question.lines {
        match &line.claim {
            Claim::Table { table, .. } => add(&table.table, None, Vec::new()),
            Claim::Join { left, right, on, .. } => {
                for (a, b) in on {
                    add(&left.table, Some(a), Vec::new());
                    add(&right.table, Some(b), Vec::new());
                }
            }
            _ => {}
        }
    }
    subjects.iter().take(TABLES).map(|subject| table(subject, profile, width)).collect()
}

fn size(total: RowCount) -> String {
    match total {
        RowCount::Exact(1) => "1 row".to_owned(),
        RowCount::Exact(rows) => format!("{} rows", grouped(rows)),
        RowCount::About(rows) => format!("about {} rows", grouped(rows)),
    }
}

fn table(subject: &Subject, profile: &Profile, room: usize) -> String {
    let table = profile.schema.table(subject.table);
    let rows = telling_rows(subject, profile);
    let is_proposed = |column: &ColumnId| subject.proposed.iter().any(|(other, _)| other == column);
    let (proposed, others): (Vec<_>, Vec<_>) = table.columns.iter().copied().partition(is_proposed);
    let columns = proposed.iter().chain(&others).map(|column| {
        let mark = if is_proposed(column) { "*" } else { "" };
        let values = rows.iter().filter_map(|&row| profile.values(*column).get(row));
        (format!("{mark}{}", profile.schema.column(*column).name), values.collect())
    });
    let size = size(profile.sample(subject.table).total);
    format!("{MARGIN}{} ({size})\n{}", harmless(&table.name), aligned(columns, room))
}

/// As many of the columns as fit, each under its name.
fn aligned<'a>(columns: impl Iterator<Item = (String, Vec<&'a Value>)>, room: usize) -> String {
    let mut lines = Vec::new();
    for (index, (name, values)) in columns.enumerate() {
        lines.resize(values.len() + 1, MARGIN.to_owned());
        let cells = std::iter::once(name).chain(values.into_iter().map(shown));
        let cells: Vec<_> = cells.map(|cell| cut(&harmless(&cell), CELL_WIDTH)).collect();
        let widest = cells.iter().map(|cell| width(cell)).max().unwrap_or(0);
        if index > 0 && width(&lines[0]) + widest + 3 > room {
            lines[0].push('…');
            break;
        }
        for (line, cell) in lines.iter_mut().zip(cells) {
            *line += &format!("{cell}{}", " ".repeat(widest + 2 - width(&cell)));
        }
    }
    lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
}

/// The sample's first rows, after those that hold what the sketch expects and have no gaps.
fn telling_rows(subject: &Subject, profile: &Profile) -> Vec<usize> {
    let count = profile.sample(subject.table).columns.first().map_or(0, Vec::len);
    let merit = |row: usize| -> usize {
        let of_column = |(column, tests): &(ColumnId, Vec<Test>)| {
            let value = profile.values(*column).get(row).filter(|value| **value != Value::Null);
            value.map_or(0, |value| 1 + 2 * tests.iter().filter(|test| test.passes(value)).count())
        };
        subject.proposed.iter().map(of_column).sum()
    };
    let mut rows: Vec<usize> = (0..count).collect();
    rows.sort_by_cached_key(|&row| std::cmp::Reverse(merit(row)));
    rows.truncate(ROWS);
    rows
}

pub fn width(text: &str) -> usize {
    text.width()
}

/// The text, or as much of it as fits in `room` columns with an ellipsis.
pub fn cut(text: &str, room: usize) -> String {
    if text.width() <= room {
        return text.to_owned();
    }
    let mut used = 0;
    let fits = |grapheme: &&str| {
        used += grapheme.width();
        used < room
    };
    text.graphemes(true).take_while(fits).chain(["…"]).collect()
}
