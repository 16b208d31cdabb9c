//! Rows on show: those loaded so far, the cursor among them, and when to load more.

use std::sync::atomic::{AtomicU64, Ordering};

use unicode_width::UnicodeWidthStr;

use crate::db::{ColumnId, RowCount, Test, Value};
use crate::synth::Engine;
use crate::text::{grouped, harmless, rounded};
use crate::tui::motion::Motion;
use crate::worker::{Fetch, Page, Query, Sort};

const FIRST_PAGE: usize = 200;
const LARGEST_PAGE: usize = 10_000;
/// A grid loads no more once it holds this much.
const MAX_BYTES: usize = 64 << 20;
/// No column is drawn wider, so no more of a cell is ever measured.
const WIDEST: usize = 160;

/// Why a column stands out.
#[derive(Clone, Debug)]
pub struct Mark {
    pub column: ColumnId,
    /// The hole that it fills; none for a join's key.
    pub hole: Option<String>,
    /// It is proposed, and not yet accepted.
    pub new: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Bars,
    Line,
}

/// Up to so many decimals are filled out with zeros, and more with spaces.
const ZERO_FILLED: usize = 4;

#[derive(Default)]
pub struct Heading {
    pub name: String,
    pub origin: Option<ColumnId>,
    /// The width of its widest cell.
    pub width: usize,
    pub numeric: bool,
    /// The most digits before the point in any of its numbers, and after it.
    digits: [usize; 2],
}

impl Heading {
    /// A cell's text. Numbers are filled out so that their points line up.
    pub fn text(&self, value: &Value) -> String {
        let (text, most) = (cell_text(value), self.digits[1]);
        match digits(value, &text) {
            Some([_, 0]) if most > 0 => text + &" ".repeat(most + 1),
            Some([_, own]) => {
                let filler = if most <= ZERO_FILLED { "0" } else { " " };
                text + &filler.repeat(most.saturating_sub(own))
            }
            None => text,
        }
    }

    fn measure(&mut self, value: &Value) {
        let text = cell_text(value);
        self.numeric |= matches!(value, Value::Integer(_) | Value::Real(_) | Value::Decimal(_));
        let own = digits(value, &text).unwrap_or_default();
        self.digits = [0, 1].map(|side| self.digits[side].max(own[side]));
        let [whole, decimals] = self.digits;
        self.width = self.width.max(text.width()).max(whole + decimals + decimals.min(1));
    }
}

/// The length of a number's text before its point, and after it.
fn digits(value: &Value, text: &str) -> Option<[usize; 2]> {
    let is_number = matches!(value, Value::Integer(_) | Value::Real(_) | Value::Decimal(_));
    let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
    (is_number && !text.contains(char::is_alphabetic)).then_some([whole.len(), decimals.len()])
}

#[derive(Default)]
pub struct Grid {
    /// Identifies the grid, so that a page of rows reaches the one that asked for it.
    pub id: u64,
    pub query: Option<Query>,
    /// The SQL of each term with its hole's name, which stands for it in a heading.
    pub terms: Vec<(String, String)>,
    pub marks: Vec<Mark>,
    /// Shown in place of the facts about a column.
    pub caption: Option<String>,
    pub headings: Vec<Heading>,
    /// Its columns come from more than one table.
    pub spans_tables: bool,
    pub rows: Vec<Vec<Value>>,
    /// How many rows were brought to the top because they match the sketch.
    matching: usize,
    fetched: u64,
    bytes: usize,
    pub more: bool,
    pub total: Option<RowCount>,
    /// Why no more is loaded until the user moves.
    pub halted: Option<String>,
    to_end: bool,
    pub row: usize,
    pub column: usize,
    pub top: usize,
    pub left: usize,
    /// How the rows are drawn, if not as cells.
    pub chart: Option<Shape>,
}

fn next_id() -> u64 {
    static MADE: AtomicU64 = AtomicU64::new(1);
    MADE.fetch_add(1, Ordering::Relaxed)
}

/// The start of a cell, on one line and safe to draw.
pub fn cell_text(value: &Value) -> String {
    match value {
        Value::Text(text) => harmless(&text.chars().take(WIDEST).collect::<String>()).into_owned(),
        Value::Real(number) => rounded(*number),
        _ => value.to_string(),
    }
}

impl Grid {
    pub fn new(engine: &Engine, query: Query) -> Self {
        let profile = engine.profile();
        let table = |id| profile.schema.column(id).table;
        let heading = |&id: &ColumnId| Heading {
            name: profile.schema.column(id).name.clone(),
            origin: Some(id),
            ..Heading::default()
        };
        Self {
            id: next_id(),
            headings: query.columns.iter().map(heading).collect(),
            spans_tables: query.columns.windows(2).any(|pair| table(pair[0]) != table(pair[1])),
            total: query.table.and_then(|table| profile.size(table)),
            query: Some(query),
            more: true,
            ..Self::default()
        }
    }

    /// Rows that come from no query.
    pub fn fixed(names: &[&str], rows: Vec<Vec<Value>>) -> Self {
        let mut grid = Self { rows, ..Self::default() };
        grid.name_columns(names.iter().map(|name| name.to_string()));
        grid.measure(0);
        grid
    }

    pub fn sort(&self) -> Option<Sort> {
        self.query.as_ref()?.sort
    }

    pub fn search(&self) -> Option<&str> {
        self.query.as_ref()?.search.as_deref()
    }

    /// Sorts by the column under the cursor: upward, downward, and then not at all.
    pub fn turn_sort(&mut self) {
        let (column, width) = (self.column, self.headings.len());
        let sort = match self.sort().filter(|sort| sort.column == column) {
            None => Some(Sort { column, descending: false, width }),
            Some(Sort { descending: false, .. }) => Some(Sort { column, descending: true, width }),
            Some(_) => None,
        };
        self.query.iter_mut().for_each(|query| query.sort = sort);
        self.load_again();
    }

    pub fn set_search(&mut self, text: &str) {
        let search = (!text.is_empty()).then(|| text.to_owned());
        self.query.iter_mut().for_each(|query| query.search.clone_from(&search));
        self.total = None;
        self.load_again();
    }

    fn load_again(&mut self) {
        (self.id, self.more) = (next_id(), true);
        (self.rows, self.matching, self.fetched, self.bytes) = Default::default();
        (self.halted, self.to_end, self.row, self.top) = Default::default();
    }

    fn name_columns(&mut self, names: impl Iterator<Item = String>) {
        if self.headings.is_empty() {
            let short = |name: String| {
                self.terms.iter().fold(name, |name, (sql, hole)| name.replace(sql, hole))
            };
            self.headings =
                names.map(|name| Heading { name: short(name), ..Heading::default() }).collect();
        }
    }

    /// The next page, if the cursor is near enough to the end to want it.
    pub fn wanted(&self) -> Option<Fetch> {
        let is_drawn_whole = self.chart.is_some() && self.rows.len() < LARGEST_PAGE;
        let near = self.to_end || is_drawn_whole || self.row + FIRST_PAGE / 2 >= self.rows.len();
        let able = self.more && self.halted.is_none() && self.bytes < MAX_BYTES;
        let query = self.query.clone().filter(|_| near && able)?;
        // Each page runs the query from its start, so pages grow with the distance.
        let room = (MAX_BYTES - self.bytes) / (self.bytes / self.rows.len().max(1)).max(1);
        let limit = self.rows.len().min(room).clamp(FIRST_PAGE, LARGEST_PAGE);
        Some(Fetch { query, offset: self.fetched, limit })
    }

    pub fn take(&mut self, Page { matching, rows: page }: Page) {
        let from = self.rows.len();
        self.name_columns(page.columns.into_iter());
        self.matching += matching.len();
        self.rows.extend(matching);
        self.fetched += page.rows.len() as u64;
        self.more = page.more && !page.rows.is_empty();
        for row in page.rows {
            if !self.rows[..self.matching].contains(&row) {
                self.rows.push(row);
            }
        }
        self.measure(from);
        if !self.more {
            self.total = Some(RowCount::Exact(self.fetched));
        }
        if self.to_end {
            self.row = self.rows.len().saturating_sub(1);
        }
    }

    fn measure(&mut self, from: usize) {
        let new = &self.rows[from..];
        let held = |cell: &Value| match cell {
            Value::Text(text) => text.len(),
            other => other.as_bytes().map_or(0, <[u8]>::len),
        };
        self.bytes +=
            new.iter().flatten().map(|cell| size_of::<Value>() + held(cell)).sum::<usize>();
        // A few rows spread over the page are enough, and keep a large one within a frame.
        let cells = new.len() * self.headings.len();
        for row in new.iter().rev().step_by(cells / 4000 + 1) {
            self.headings.iter_mut().zip(row).for_each(|(heading, cell)| heading.measure(cell));
        }
    }

    pub fn go(&mut self, motion: Motion, page: usize) {
        self.halted = None;
        self.to_end = motion == Motion::Last;
        self.row = motion.apply(self.row, self.rows.len(), page);
        if let Motion::Across(by) = motion {
            self.column = Motion::By(by).apply(self.column, self.headings.len(), 1);
        }
    }

    pub fn halt(&mut self, why: String) {
        if self.more {
            (self.halted, self.to_end) = (Some(why), false);
        }
    }

    pub fn point_at(&mut self, column: ColumnId) {
        let found = self.headings.iter().position(|heading| heading.origin == Some(column));
        self.column = found.unwrap_or(self.column);
    }

    /// The database's column under the cursor.
    pub fn origin(&self) -> Option<ColumnId> {
        self.headings.get(self.column)?.origin
    }

    pub fn tests(&self, column: Option<ColumnId>) -> impl Iterator<Item = &Test> {
        let wanted = self.query.iter().flat_map(|query| &query.wanted);
        wanted.filter(move |(id, _)| Some(*id) == column).map(|(_, test)| test)
    }

    /// How many rows there are, as far as is known.
    pub fn size(&self) -> String {
        let size = match self.total {
            Some(RowCount::Exact(1)) => "1 row".into(),
            Some(RowCount::Exact(rows)) => format!("{} rows", grouped(rows)),
            Some(RowCount::About(rows)) => format!("about {} rows", grouped(rows)),
            None if self.fetched > 0 => format!("over {} rows", grouped(self.fetched)),
            None => return String::new(),
        };
        match (self.more && self.bytes >= MAX_BYTES, self.matching) {
            (true, _) => format!("{size}; export to see beyond these"),
            _ if let Some(text) = self.search() => format!("{size} with “{text}”"),
            (_, 0) => size,
            (_, matching) => format!("{size}, {matching} matching on top"),
        }
    }
}
