//! Looks for values in every column: in the samples first, then by bounded scans of the rest.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::summary::is_date;
use super::{Kind, Profile};
use crate::db::{self, Cancel, ColumnId, Equality, Probe, Probed, TableId, Test, Value};
use crate::parallel::in_parallel;

/// What one test found in each column, by `ColumnId`.
pub type Findings = Arc<Vec<Probed>>;

/// Cells read at depth 0. The budget counts cells and not time, so that questions are repeatable.
const FIRST_CELLS: u64 = 600_000;
/// Each further depth reads this many times more.
const GROWTH: u64 = 8;
pub const DEEPEST: u32 = 3;
const REMEMBERED: usize = 256;

/// Findings by test and depth, so that editing a sketch does not scan again.
#[derive(Default)]
pub(super) struct Memory(Mutex<HashMap<(String, u32), Findings>>);

impl Profile {
    /// Tries each test on every column. A greater `depth` reads more of the large tables.
    pub fn find(&self, tests: &[Test], depth: u32, cancel: &Cancel) -> db::Result<Vec<Findings>> {
        let memory = || self.memory.0.lock().unwrap_or_else(PoisonError::into_inner);
        let name = |test: &Test| (format!("{test:?}"), depth);
        let known: Vec<Option<Findings>> =
            tests.iter().map(|test| memory().get(&name(test)).cloned()).collect();
        let fresh: Vec<&Test> = tests
            .iter()
            .zip(&known)
            .filter(|(_, known)| known.is_none())
            .map(|(test, _)| test)
            .collect();
        let mut found = self.find_afresh(&fresh, depth, cancel)?.into_iter().map(Arc::new);
        let all: Vec<Findings> =
            known.into_iter().filter_map(|known| known.or_else(|| found.next())).collect();
        let mut memory = memory();
        if memory.len() > REMEMBERED {
            memory.clear();
        }
        memory.extend(tests.iter().map(name).zip(all.iter().cloned()));
        Ok(all)
    }

    /// For each test, what it finds in each column.
    fn find_afresh(
        &self,
        tests: &[&Test],
        depth: u32,
        cancel: &Cancel,
    ) -> db::Result<Vec<Vec<Probed>>> {
        let columns: Vec<ColumnId> = self.schema.column_ids().collect();
        let mut found = Vec::new();
        for test in tests {
            cancel.check()?;
            found.push(in_parallel(&columns, |&column| self.in_sample(column, test)));
        }
        let is_open = |&(test, column): &(usize, ColumnId)| {
            let sampled = &found[test][column.0];
            sampled.hits == 0
                && (!sampled.whole || self.may_respell(column, tests[test]))
                && self.could_hold(column, tests[test], depth)
        };
        let open_in = |table: TableId| {
            let columns = &self.schema.table(table).columns;
            let all = (0..tests.len()).flat_map(|test| columns.iter().map(move |&id| (test, id)));
            Some(all.filter(is_open).collect::<Vec<_>>()).filter(|open| !open.is_empty())
        };
        let open: Vec<_> = self.schema.table_ids().filter_map(open_in).collect();
        if open.is_empty() {
            return Ok(found);
        }
        let probe = |&(test, column): &(usize, _)| Probe { column, test: tests[test].clone() };
        let probes: Vec<Vec<_>> = open.iter().map(|it| it.iter().map(probe).collect()).collect();
        let max_rows = self.rows_within(FIRST_CELLS * GROWTH.pow(depth));
        // A table that cannot be scanned is judged by its sample.
        for (open, probed) in open.into_iter().zip(self.db.probe_all(&probes, max_rows, cancel)?) {
            for ((test, column), probed) in open.into_iter().zip(probed.unwrap_or_default()) {
                found[test][column.0] = probed;
            }
        }
        Ok(found)
    }

    pub fn in_sample(&self, column: ColumnId, test: &Test) -> Probed {
        let values = self.values(column);
        let equality = self.schema.column(column).equality;
        let passing = values.iter().filter(|value| test.passes_in(equality, value));
        let whole = self.sample(self.schema.column(column).table).whole;
        // A regex would find digits in numbers, which nobody who writes one means.
        if matches!(test, Test::Matches(_) | Test::Resembles(_))
            && self.summary(column).length == 0.0
        {
            return Probed { seen: values.len() as u64, whole, ..Probed::default() };
        }
        let (hits, example) =
            passing.fold((0, None), |(hits, example), value| (hits + 1, example.or(Some(value))));
        Probed { hits, seen: values.len() as u64, whole, example: example.cloned() }
    }

    /// Whether a sample may hold the value in a spelling that only the engine sees through.
    fn may_respell(&self, column: ColumnId, test: &Test) -> bool {
        matches!(test, Test::Equals(Value::Text(_)))
            && self.schema.column(column).equality == Equality::ByEngine
            && !self.summary(column).kind.is_number()
    }

    /// Whether it is worth scanning a column for what its sample lacks.
    fn could_hold(&self, column: ColumnId, test: &Test, depth: u32) -> bool {
        let summary = self.summary(column);
        // A sample in which every value recurs has very likely seen them all.
        let has_all = depth == 0 && summary.singles == 0 && summary.distinct > 0;
        if has_all && !self.may_respell(column, test) {
            return false;
        }
        match (test, summary.kind) {
            (Test::Equals(value), Kind::Integer | Kind::Real) => {
                let near = |(low, high): (f64, f64), number: f64| {
                    (low - (high - low)..=high + (high - low)).contains(&number)
                };
                value.as_number().is_some_and(|number| {
                    (summary.kind == Kind::Real || number.fract() == 0.0)
                        && summary.range.is_none_or(|range| near(range, number))
                })
            }
            (Test::Equals(value), Kind::Date) => value.as_text().is_some_and(is_date),
            (Test::Equals(value), Kind::Text) => value.as_text().is_some() || summary.numbers > 0,
            (Test::Matches(regex), Kind::Date) => {
                regex.as_str().contains(|letter: char| letter.is_ascii_digit())
            }
            (Test::Matches(_) | Test::Resembles(_), Kind::Text) | (_, Kind::Unknown) => true,
            _ => false,
        }
    }

    /// The most rows of any one table that can be read if all the text together is `cells` cells.
    fn rows_within(&self, cells: u64) -> u64 {
        let width = |table: TableId| {
            1 + self
                .schema
                .table(table)
                .columns
                .iter()
                .filter(|&&id| self.summary(id).kind == Kind::Text)
                .count() as u64
        };
        let large = self.schema.table_ids().filter(|&table| !self.sample(table).whole);
        let mut sizes: Vec<(u64, u64)> =
            large.map(|table| (self.sample(table).total.get(), width(table))).collect();
        sizes.sort_unstable();
        let (mut left, mut widths) = (cells, sizes.iter().map(|(_, width)| width).sum::<u64>());
        for (rows, width) in sizes {
            if rows.saturating_mul(widths) > left {
                return left / widths;
            }
            (left, widths) = (left - rows * width, widths - width);
        }
        cells
    }
}
