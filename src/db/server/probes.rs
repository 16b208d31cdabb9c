//! Answers probes on the server: by an index, or else in one pass over the rows of a survey.
//! A test that the server cannot make is made here, on a small sample.

use std::sync::PoisonError;

use super::condition::{condition, literal, lookup};
use super::rounds::{Step, together};
use super::survey::{Survey, distinct, shown};
use super::{Row, Storage, count, field};
use crate::db::{ColumnId, Equality, Probe, Probed, Test, Value};

/// Keeps a query within PostgreSQL's limit of 1,664 columns.
const PROBES_AT_ONCE: usize = 500;
/// The rows fetched for tests that the server cannot make.
const FETCHED: u64 = 2000;

impl Survey<'_> {
    pub fn probe(&self, probes: &[Probe], max_rows: u64) -> Step<Vec<Probed>> {
        let max_rows = max_rows.min(i64::MAX as u64 - 1);
        let conditions = together(probes.iter().map(|probe| self.condition(probe)))?;
        let written = || probes.iter().zip(conditions.iter().map(Option::as_deref));
        let looked_up = written().map(|(probe, exact)| self.look_up(probe, exact, max_rows));
        let mut found = together(looked_up)?;
        let open = written().zip(&mut found).filter(|(_, found)| found.is_none());
        let mut open: Vec<_> =
            open.filter_map(|((probe, exact), found)| Some((probe, exact?, found))).collect();
        together(open.chunks_mut(PROBES_AT_ONCE).map(|batch| self.count_hits(batch, max_rows)))?;
        self.test_here(probes, &mut found, max_rows)?;
        let mut found: Vec<_> = found.into_iter().map(Option::unwrap_or_default).collect();
        self.consult_statistics(probes, &mut found)?;
        Ok(found)
    }

    /// `None` if the server cannot make the test.
    fn condition(&self, probe: &Probe) -> Step<Option<String>> {
        let (name, class) = self.column(probe.column);
        let column = self.server.catalog().schema.column(probe.column);
        // Only the server knows that 't' is true, or that two spellings are one name, UUID or moment.
        if let Test::Equals(Value::Text(text)) = &probe.test
            && !class.is_number()
            && let Some(constant) = literal(self.server, text)
            && match column.equality {
                Equality::Exact => false,
                Equality::ByEngine => self.is_comparable(&column.declared, text)?,
                _ => true,
            }
        {
            return Ok(Some(format!("{name} = {constant}")));
        }
        Ok(condition(self.server, &probe.test, &name, class))
    }

    fn is_comparable(&self, declared: &str, text: &str) -> Step<bool> {
        let Some(sql) = self.server.comparison(declared, text) else { return Ok(false) };
        let mut tried =
            self.server.catalog().comparable.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&is_accepted) = tried.get(&sql) {
            return Ok(is_accepted);
        }
        let is_accepted = self.ask(&sql, 0)?.is_some();
        tried.insert(sql, is_accepted);
        Ok(is_accepted)
    }

    fn look_up(&self, probe: &Probe, exact: Option<&str>, max_rows: u64) -> Step<Option<Probed>> {
        let Storage { sql: table, size, .. } = self.storage;
        let (name, class) = self.column(probe.column);
        let worthwhile = *size > max_rows && self.server.catalog().indexed.contains(&probe.column);
        let Some(equal) = lookup(self.server, &probe.test, &name, class).filter(|_| worthwhile)
        else {
            return Ok(None);
        };
        let Some(exact) = exact else { return Ok(None) };
        let (shown, limit) = (shown(self.server, probe.column), max_rows.max(1));
        let sql = format!(
            "SELECT count(*), min({shown}) FROM (SELECT {name} FROM {table} WHERE {equal} AND {exact} LIMIT {limit}) s"
        );
        Ok(self.ask(&sql, max_rows)?.and_then(<[Row]>::first).map(|row| {
            let (hits, example) = (count(row, 0), self.example(probe.column, field(row, 1)));
            Probed { hits, seen: hits.max(*size), whole: true, example }
        }))
    }

    /// Answers all the probes in one pass, or none if the server refuses.
    fn count_hits(
        &self,
        batch: &mut [(&Probe, &str, &mut Option<Probed>)],
        max_rows: u64,
    ) -> Step<()> {
        let (mut columns, mut passed, mut totals) = (Vec::new(), Vec::new(), Vec::new());
        for (number, (probe, condition, _)) in batch.iter().enumerate() {
            columns.push(probe.column);
            passed.push(format!(
                "CASE WHEN {condition} THEN {} END AS v{number}",
                shown(self.server, probe.column)
            ));
            totals.push(format!("count(v{number}), min(v{number})"));
        }
        let (passed, totals) = (passed.join(", "), totals.join(", "));
        let (answer, whole) = self.over_rows(&columns, max_rows, |source| {
            // Without the fence the planner would test each row twice.
            let tested = self.server.fence(&format!("SELECT {passed} FROM ({source}) s"));
            self.ask(&format!("SELECT count(*), {totals} FROM ({tested}) s"), max_rows)
        })?;
        let Some(row) = answer.and_then(<[Row]>::first) else { return Ok(()) };
        for (number, (probe, _, found)) in batch.iter_mut().enumerate() {
            let example = self.example(probe.column, field(row, 2 * number + 2));
            **found = Some(Probed {
                hits: count(row, 2 * number + 1),
                seen: count(row, 0),
                whole,
                example,
            });
        }
        Ok(())
    }

    /// Answers the probes that are left from a sample.
    fn test_here(&self, probes: &[Probe], found: &mut [Option<Probed>], max_rows: u64) -> Step<()> {
        let left: Vec<_> = probes.iter().zip(found).filter(|(_, found)| found.is_none()).collect();
        let columns = distinct(left.iter().map(|(probe, _)| probe.column));
        if columns.is_empty() {
            return Ok(());
        }
        let sample = self.sample_of(&columns, max_rows.min(FETCHED))?;
        for (probe, found) in left {
            let values = &sample.columns[columns.partition_point(|&column| column < probe.column)];
            let found = found.insert(Probed {
                seen: values.len() as u64,
                whole: sample.whole,
                ..Probed::default()
            });
            values
                .iter()
                .filter(|value| probe.test.passes(value))
                .for_each(|value| found.hit(value.cell()));
        }
        Ok(())
    }

    /// The planner has seen rows that a bounded pass did not, above all in a foreign table, of which
    /// only the start can be read. A value that it kept counts as one hit.
    fn consult_statistics(&self, probes: &[Probe], found: &mut [Probed]) -> Step<()> {
        let schema = &self.server.catalog().schema;
        let mut missed: Vec<_> = probes.iter().zip(found).collect();
        missed.retain(|(_, found)| found.hits == 0 && !found.whole && !self.is_view());
        let columns = distinct(missed.iter().map(|(probe, _)| probe.column));
        let names: Vec<_> = columns.iter().map(|&id| schema.column(id).name.as_str()).collect();
        let sql = self.server.statistics(self.storage, &names).filter(|_| !names.is_empty());
        let Some(sql) = sql else { return Ok(()) };
        let kept = self.ask(&sql, 0)?.unwrap_or_default();
        for (probe, found) in missed {
            let own =
                kept.iter().filter(|row| field(row, 0) == Some(&schema.column(probe.column).name));
            let mut values = own.map(|row| self.value(probe.column, field(row, 1)));
            if let Some(value) = values.find(|value| probe.test.passes(value)) {
                found.hit(value.cell());
                found.seen += 1;
            }
        }
        Ok(())
    }

    fn example(&self, column: ColumnId, text: Option<&str>) -> Option<Value> {
        text.map(|_| self.value(column, text))
    }
}
