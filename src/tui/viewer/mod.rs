//! The table viewer's tabs: the list of tables, the evidence for a question, the SQL and its
//! rows, and whatever the user has opened from those.

mod chart;
pub mod evidence;
mod grid;
mod location;

pub use chart::Series;
pub use grid::{Grid, Mark, Shape, cell_text};
pub use location::Location;

use crate::db::{ColumnId, RowCount, TableId, Value};
use crate::synth::{self, Claim, Engine, Step};
use crate::text::grouped;
use crate::worker::{Query, Stepped};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// One row for each table.
    Overview,
    Evidence(TableId),
    /// The values of the term on this line of the question.
    Term(usize),
    Joined,
    Sql,
    /// The rows of the likeliest query.
    Preview,
    /// The rows of the query that a yes would leave, once no hole is open.
    Proposed,
    /// The rows of the finished query.
    Result,
    /// Opened by the user, from the tab at this position.
    Opened(usize),
}

impl Kind {
    /// Whether its rows are those of the user's query, and not of a table.
    pub fn is_query(self) -> bool {
        matches!(self, Self::Preview | Self::Proposed | Self::Result)
    }
}

pub struct Tab {
    pub title: String,
    pub kind: Kind,
    pub grid: Grid,
}

impl Tab {
    fn new(title: impl Into<String>, kind: Kind, grid: Grid) -> Self {
        Self { title: title.into(), kind, grid }
    }

    /// What the strip of tabs calls it.
    pub fn label(&self) -> String {
        match self.grid.size() {
            size if self.kind == Kind::Proposed && !size.is_empty() => {
                format!("{}: {size}", self.title)
            }
            _ => self.title.clone(),
        }
    }
}

/// The rows of a query. `marks` say where its holes were filled in `marked`.
fn result(engine: &Engine, sql: String, marked: &str, marks: &[synth::Mark]) -> Grid {
    let fillings = marks.iter().filter_map(|it| Some((marked.get(it.span.clone())?, &it.hole)));
    let terms = fillings.filter(|(sql, hole)| sql.contains([' ', '(']) && !hole.starts_with('_'));
    let mut grid = Grid::new(engine, Query::of(sql, true));
    grid.terms = terms.map(|(sql, hole)| (sql.into(), hole.clone())).collect();
    grid
}

/// It always has a tab, and `at` is always one of them.
pub struct Viewer {
    tabs: Vec<Tab>,
    at: usize,
    /// The tab to return to from the preview.
    before: usize,
}

impl Viewer {
    pub fn overview(engine: &Engine) -> Self {
        Self { tabs: vec![overview(engine)], at: 0, before: 0 }
    }

    pub fn of_step(engine: &Engine, stepped: &Stepped) -> Self {
        let sql = Tab::new("SQL", Kind::Sql, Grid::default());
        let mut tabs = evidence::tables(engine, stepped);
        match &stepped.step {
            Step::Question(question) => {
                tabs.extend(question.lines.iter().enumerate().filter_map(|(at, line)| {
                    let title = format!("??{}", line.claim.hole());
                    Some(Tab::new(&title, Kind::Term(at), evidence::computed(engine, &line.claim)?))
                }));
                let joined = question
                    .lines
                    .iter()
                    .find_map(|line| evidence::joined(engine, question, &line.claim));
                tabs.extend(joined.map(|grid| Tab::new("Joined", Kind::Joined, grid)));
                tabs.push(sql);
                match question.sql.clone() {
                    Some(sql) => {
                        let rows =
                            result(engine, sql, &question.refined.text, &question.refined.marks);
                        tabs.insert(0, Tab::new("Result if yes", Kind::Proposed, rows));
                    }
                    None => tabs.push(Tab::new("Preview", Kind::Preview, Grid::default())),
                }
            }
            Step::Done(finished) => {
                let rows = result(engine, finished.sql.clone(), &finished.sql, &finished.marks);
                tabs.splice(0..0, [Tab::new("Result", Kind::Result, rows), sql]);
            }
            Step::Exhausted(_) => tabs.push(overview(engine)),
        }
        let before = tabs.iter().position(|tab| !tab.kind.is_query()).unwrap_or(0);
        Self { tabs, at: 0, before }
    }

    /// Shows the sizes of the tables that have been sampled since.
    pub fn refresh_overview(&mut self, engine: &Engine) {
        for tab in self.tabs.iter_mut().filter(|tab| tab.kind == Kind::Overview) {
            let (row, top) = (tab.grid.row, tab.grid.top);
            *tab = overview(engine);
            (tab.grid.row, tab.grid.top) = (row, top);
        }
    }

    pub fn tabs(&self) -> &[Tab] {
        &self.tabs
    }

    pub fn at(&self) -> usize {
        self.at
    }

    pub fn tab(&self) -> &Tab {
        &self.tabs[self.at]
    }

    pub fn grid_mut(&mut self) -> &mut Grid {
        &mut self.tabs[self.at].grid
    }

    pub fn grids_mut(&mut self) -> impl Iterator<Item = &mut Grid> {
        self.tabs.iter_mut().map(|tab| &mut tab.grid)
    }

    pub fn find(&mut self, kind: Kind) -> Option<&mut Grid> {
        self.tabs.iter_mut().find(|tab| tab.kind == kind).map(|tab| &mut tab.grid)
    }

    pub fn go_to(&mut self, at: usize) {
        self.at = at.min(self.tabs.len() - 1);
    }

    pub fn step(&mut self, by: isize) {
        self.at = (self.at as isize + by).rem_euclid(self.tabs.len() as isize) as usize;
    }

    pub fn show(&mut self, kind: Kind) {
        self.at = self.tabs.iter().position(|tab| tab.kind == kind).unwrap_or(self.at);
    }

    pub fn set_preview(&mut self, engine: &Engine, sql: Option<&str>) {
        if let (Some(grid), Some(sql)) = (self.find(Kind::Preview), sql) {
            *grid = Grid::new(engine, Query::of(sql.into(), false));
        }
    }

    /// The tab with the rows of the user's query.
    pub fn query_tab(&mut self) -> Option<&mut Tab> {
        self.tabs.iter_mut().find(|tab| tab.kind.is_query())
    }

    pub fn show_query(&mut self) {
        if !self.tab().kind.is_query() {
            self.before = self.at;
            self.at = self.tabs.iter().position(|tab| tab.kind.is_query()).unwrap_or(self.at);
        }
    }

    pub fn toggle_preview(&mut self) {
        if self.tab().kind.is_query() { self.go_to(self.before) } else { self.show_query() }
    }

    /// Turns to the evidence for one line of the question.
    pub fn show_line(&mut self, engine: &Engine, stepped: &Stepped, line: usize) {
        let Step::Question(question) = &stepped.step else { return };
        let Some(claim) = question.lines.get(line).map(|line| &line.claim) else { return };
        let schema = &engine.profile().schema;
        if self.find(Kind::Term(line)).is_some() {
            self.show(Kind::Term(line));
        } else if let Some(column) = evidence::column_of(engine, stepped, claim) {
            self.show(Kind::Evidence(schema.column(column).table));
            self.grid_mut().point_at(column);
        } else if let (Some(joined), Some(grid)) =
            (evidence::joined(engine, question, claim), self.find(Kind::Joined))
        {
            *grid = joined;
            self.show(Kind::Joined);
        } else if let Claim::Table { table, .. } = claim
            && let Some(table) = schema.table_named(&table.table)
        {
            self.show(Kind::Evidence(table));
        } else {
            self.show_query();
        }
    }

    pub fn open(&mut self, title: String, grid: Grid) {
        self.tabs.push(Tab::new(title, Kind::Opened(self.at), grid));
        self.at = self.tabs.len() - 1;
    }

    /// Closes an opened tab, with those opened after it, and returns to where it came from.
    pub fn back(&mut self) {
        if let Kind::Opened(from) = self.tab().kind {
            self.tabs.truncate(self.at);
            self.go_to(from);
        }
    }

    /// Where the cell under the cursor leads: to the row that it refers to, or else to the rows
    /// of each table that refer to it.
    pub fn links(&self, engine: &Engine) -> Vec<Location> {
        let grid = &self.tab().grid;
        let (Some(column), Some(row)) = (grid.origin(), grid.rows.get(grid.row)) else {
            return Vec::new();
        };
        let value = |id: &ColumnId| match *id == column {
            true => row.get(grid.column),
            false => row.get(grid.headings.iter().position(|heading| heading.origin == Some(*id))?),
        };
        let schema = &engine.profile().schema;
        let cross = |here: &[ColumnId], there: &[ColumnId]| {
            let table = schema.column(*there.first().filter(|_| here.contains(&column))?).table;
            let equal =
                there.iter().zip(here).map(|(there, here)| Some((*there, value(here)?.clone())));
            Some(Location::Rows(table, equal.collect::<Option<_>>()?))
        };
        let keys = || schema.keys.iter();
        let up: Vec<_> = keys().filter_map(|key| cross(&key.child, &key.parent)).collect();
        if up.is_empty() {
            keys().filter_map(|key| cross(&key.parent, &key.child)).collect()
        } else {
            up
        }
    }
}

fn overview(engine: &Engine) -> Tab {
    let profile = engine.profile();
    let row = |id: TableId| {
        let table = profile.schema.table(id);
        let size = match profile.size(id) {
            None => "?".into(),
            Some(RowCount::Exact(rows)) => grouped(rows),
            Some(RowCount::About(rows)) => format!("~{}", grouped(rows)),
        };
        let columns = table.columns.iter().map(|&id| profile.schema.column(id).name.as_str());
        [table.name.clone(), size, columns.collect::<Vec<_>>().join(", ")].map(Value::Text).into()
    };
    let mut grid =
        Grid::fixed(&["table", "rows", "columns"], profile.schema.table_ids().map(row).collect());
    grid.headings[1].numeric = true;
    Tab::new("Tables", Kind::Overview, grid)
}
