//! A grid's rows as a series to draw: one column of numbers, labelled by the columns that group it.

use std::collections::HashSet;

use super::grid::{Grid, Shape, cell_text};
use crate::db::Value;
use crate::words::{among, name_words};

/// Fewer times than this read better as bars.
const LEAST_LINE: usize = 4;
const TIMES: &str = "year quarter month week day date hour minute decade season";

/// Which columns of a grid make its chart.
pub struct Series<'a> {
    grid: &'a Grid,
    measure: usize,
    labels: Vec<usize>,
}

impl<'a> Series<'a> {
    /// The numbers are those under the cursor, or else the last. None if nothing can be drawn.
    pub fn of(grid: &'a Grid) -> Option<Self> {
        let (columns, is_numeric) =
            (0..grid.headings.len(), |&at: &usize| grid.headings[at].numeric);
        let pointed =
            Some(grid.column).filter(|at| columns.contains(at) && *at > 0 && is_numeric(at));
        let measure = pointed.or(columns.clone().rfind(is_numeric))?;
        let (numbers, labels) = columns.filter(|&at| at != measure).partition(is_numeric);
        let mut series = Self { grid, measure, labels };
        for column in numbers {
            if series.labels.is_empty() || series.has_repeats() {
                series.labels.push(column);
            }
        }
        series.labels.sort_unstable();
        Some(series).filter(|series| !series.labels.is_empty() && !grid.rows.is_empty())
    }

    fn has_repeats(&self) -> bool {
        let mut seen = HashSet::new();
        !(0..self.grid.rows.len().min(200)).all(|row| seen.insert(self.label(row)))
    }

    pub fn title(&self) -> String {
        let name = |&at: &usize| self.grid.headings[at].name.as_str();
        let labels: Vec<_> = self.labels.iter().map(name).collect();
        format!("{} by {}", name(&self.measure), labels.join(", "))
    }

    pub fn label(&self, row: usize) -> String {
        let cells = self.labels.iter().filter_map(|&at| self.grid.rows[row].get(at));
        cells.map(cell_text).collect::<Vec<_>>().join(" · ")
    }

    pub fn cell(&self, row: usize) -> &Value {
        self.grid.rows[row].get(self.measure).unwrap_or(&Value::Null)
    }

    pub fn number(&self, row: usize) -> Option<f64> {
        self.cell(row).as_number().filter(|number| number.is_finite())
    }

    /// Where each row's label lies on an axis, if all are numbers or dates. `NULL` lies nowhere.
    pub fn positions(&self) -> Option<Vec<Option<f64>>> {
        let [column] = self.labels[..] else { return None };
        let position = |row: &Vec<Value>| match row.get(column)? {
            Value::Null => Some(None),
            cell => cell.as_number().or_else(|| seconds(cell.as_text()?)).map(Some),
        };
        self.grid.rows.iter().map(position).collect()
    }

    /// A line suits a series in time.
    pub fn best_shape(&self) -> Shape {
        let heading = &self.grid.headings[self.labels[0]];
        let is_time = |positions: Vec<Option<f64>>| {
            name_words(&heading.name).iter().any(|word| among(TIMES, word))
                || positions.iter().flatten().all(|it| (1800.0..2200.0).contains(it))
                || !heading.numeric && self.label(0).parse::<f64>().is_err()
        };
        let is_line = self.grid.rows.len() >= LEAST_LINE && self.positions().is_some_and(is_time);
        if is_line { Shape::Line } else { Shape::Bars }
    }
}

/// The seconds since 1970 of a month, a day or a moment.
fn seconds(text: &str) -> Option<f64> {
    let moment = text.get(..19).unwrap_or(text).parse::<jiff::civil::DateTime>();
    let moment = moment.or_else(|_| format!("{text}-01").parse()).ok()?;
    Some(moment.duration_since(jiff::civil::datetime(1970, 1, 1, 0, 0, 0, 0)).as_secs_f64())
}
