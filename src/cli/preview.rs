//! A few real rows of each table that a question is about, as text. They come from the samples,
//! so showing them costs no query.

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::db::{ColumnId, RowCount, TableId, Test, Value};
use crate::profile::Profile;
use crate::synth::{Claim, Engine, Question, Session};
use crate::text::{grouped, harmless};

const TABLES: usize = 4;
const ROWS: usize = 3;
const CELL_WIDTH: usize = 32;
const MARGIN: &str = "     ";

/// A table, with the columns that the question proposes and what the sketch expects of each.
struct Subject {
    table: TableId,
    proposed: Vec<(ColumnId, Vec<Test>)>,
}

pub fn tables(
    question: &Question,
    session: &Session,
    engine: &Engine,
    width: usize,
) -> Vec<String> {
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

fn table(subject: &Subject, profile: &Profile, room: usize) -> String {
    let table = profile.schema.table(subject.table);
    let size = match profile.sample(subject.table).total {
        RowCount::Exact(1) => "1 row".to_owned(),
        RowCount::Exact(rows) => format!("{} rows", grouped(rows)),
        RowCount::About(rows) => format!("about {} rows", grouped(rows)),
    };
    let rows = telling_rows(subject, profile);
    let is_proposed = |column: &ColumnId| subject.proposed.iter().any(|(other, _)| other == column);
    let (proposed, others): (Vec<_>, Vec<_>) = table.columns.iter().copied().partition(is_proposed);
    let mut lines = vec![MARGIN.to_owned(); rows.len() + 1];
    for (index, column) in proposed.iter().chain(&others).enumerate() {
        let mark = if is_proposed(column) { "*" } else { "" };
        let name = format!("{mark}{}", profile.schema.column(*column).name);
        let values = rows.iter().filter_map(|&row| profile.values(*column).get(row));
        let cells = std::iter::once(name).chain(values.map(Value::to_string));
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
    let lines: Vec<_> = lines.iter().map(|line| line.trim_end()).collect();
    format!("{MARGIN}{} ({size})\n{}", harmless(&table.name), lines.join("\n"))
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
