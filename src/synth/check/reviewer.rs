//! The review of a finished query, with its checks for no rows, empty columns and hints that do not hold.

use std::collections::HashSet;
use std::ops::ControlFlow;

use super::report::{HintScore, Review, Warning};
use crate::db::{self, Budget, Cancel, RowSink, Value};
use crate::sketch::{Filling, Hole, HoleId};
use crate::synth::details::{Outcome, Proposer};
use crate::synth::model::{Model, Scorer};
use crate::synth::query::{Change, ChangeKind, Fill, Refinement, filled};
use crate::synth::terms::TermId;
use crate::text::grouped;

/// Rows that each check may visit. A check that needs more is left out, not guessed.
pub const ROWS: u64 = 3_000_000;

impl RowSink for Scorer {
    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        row.first().into_iter().for_each(|value| self.take(value));
        if self.is_settled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Reads a result until each of its columns has shown a value.
#[derive(Default)]
pub struct Filled {
    columns: Vec<String>,
    empty: Vec<usize>,
    rows: u64,
}

impl Filled {
    /// What is odd about the result that was read.
    pub fn warnings(&self) -> Vec<String> {
        // An empty cell in a single row is a fact about that row, unless it is all there is.
        let is_telling = self.rows > 1 || self.empty.len() == self.columns.len();
        let empty = self.empty.iter().filter(|_| is_telling).map(|&at| &self.columns[at]);
        match self.rows {
            0 => vec!["The query returns no rows.".into()],
            _ => empty.map(|name| format!("{name} is NULL in every row of the result.")).collect(),
        }
    }
}

impl RowSink for Filled {
    fn columns(&mut self, names: &[String]) -> ControlFlow<()> {
        (self.columns, self.empty) = (names.to_vec(), (0..names.len()).collect());
        ControlFlow::Continue(())
    }

    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        self.rows += 1;
        self.empty.retain(|&column| row[column] == Value::Null);
        if self.empty.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

pub struct Reviewer<'a> {
    pub model: &'a Model,
    pub accepted: &'a Refinement,
    /// The accepted fills, each tied to a use of its table.
    pub fills: Vec<Option<Fill>>,
    /// The changes that the data suggests. What one of them is about needs no other warning.
    pub changes: Vec<Change>,
    pub cancel: &'a Cancel,
    pub review: Review,
}

impl<'a> Reviewer<'a> {
    pub fn warn(&mut self, message: impl Into<String>) {
        self.review.warnings.push(Warning { message: message.into(), fix: None, cure: None });
    }

    pub fn is_covered(&self, kinds: &[ChangeKind], hole: Option<HoleId>) -> bool {
        self.changes
            .iter()
            .any(|it| kinds.contains(&it.kind) && hole.is_none_or(|hole| it.hole == hole))
    }

    /// Each hole that a plain column fills and that no change is about.
    pub fn columns(&self) -> Vec<(HoleId, &'a Hole, TermId)> {
        let mut terms = self.terms();
        terms.retain(|it| {
            self.model.terms.plain(it.2).is_some()
                && !self.is_covered(&[ChangeKind::Clean], Some(it.0))
        });
        terms
    }

    /// Each column hole with its term.
    pub fn terms(&self) -> Vec<(HoleId, &'a Hole, TermId)> {
        let holes = &self.model.sketch.holes;
        filled(&self.fills).filter_map(|(id, fill)| Some((id, &holes[id], fill.term()?))).collect()
    }

    /// Whether a query returns any row; unknown if that takes too long to find out.
    pub fn has_rows(&self, sql: &str) -> db::Result<Option<bool>> {
        let page = self.model.world.profile.db.page(sql, 0, 1, Budget::Rows(ROWS), self.cancel);
        Ok(db::if_readable(page)?.map(|page| !page.rows.is_empty()))
    }

    pub fn rows(&mut self) -> db::Result<()> {
        let (sql, mut filled) = (self.model.sql(self.accepted).text, Filled::default());
        match self.model.world.profile.db.stream(&sql, Budget::Rows(ROWS), self.cancel, &mut filled)
        {
            Err(db::Error::Sql(complaint)) => self.warn(format!("The query fails: {complaint}.")),
            Ok(()) => filled.warnings().into_iter().for_each(|warning| self.warn(warning)),
            outcome => drop(db::if_readable(outcome)?),
        }
        Ok(())
    }

    /// Says so if a join that the user did not write gives some rows of a list several times.
    pub fn duplicates(&mut self, proposer: &Proposer) -> db::Result<()> {
        let ([only], [part]) = (&self.model.sketch.sources[..], &self.accepted.parts[..]) else {
            return Ok(());
        };
        let aggregates = only.counts_rows || self.model.roles.iter().any(|role| role.aggregated);
        if part.tree.len() < 2 || aggregates || only.grouped || only.distinct {
            return Ok(());
        }
        if let Outcome::Rows(rows, _) = &*proposer.outcome(self.accepted)? {
            let [all, different] = [rows.len(), rows.iter().collect::<HashSet<_>>().len()];
            self.review.remark = (different < all).then(|| {
                let [all, repeats] = [all, all - different].map(|count| grouped(count as u64));
                format!("Of these {all} rows, {repeats} would go as repeats with SELECT DISTINCT.")
            });
        }
        Ok(())
    }

    pub fn hints(&mut self) -> db::Result<()> {
        let (model, filling) =
            (self.model, Filling { rewrites: Vec::new(), ..self.model.filling(self.accepted) });
        for (at, constraint) in model.sketch.constraints.iter().enumerate() {
            let (mut scorer, span) =
                (Scorer::new(&constraint.expectation), constraint.span.clone());
            let mut exact = None;
            if let Some(sql) = model.sketch.constraint_rows(at, &filling, &model.world.catalog) {
                let read = model.world.profile.db.stream(
                    &sql,
                    Budget::Rows(ROWS),
                    self.cancel,
                    &mut scorer,
                );
                exact =
                    db::if_readable(read)?.filter(|()| scorer.has_rows()).map(|()| scorer.score());
            }
            if exact.is_some() && scorer.fails() {
                let text = model.sketch.text.get(span.clone()).unwrap_or_default();
                self.warn(format!("The hint {text} does not hold on the joined rows."));
            }
            let term = model.term_of(constraint.subject, &self.fills);
            let precomputed = term.map_or(0.0, |term| model.precomputed(constraint, term));
            self.review.hints.push(HintScore { span, precomputed, exact, out_of: scorer.out_of() });
        }
        Ok(())
    }
}
