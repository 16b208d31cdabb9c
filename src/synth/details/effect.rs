//! Runs a query with and without a change, within a budget, to see whether it alters the rows.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;
use std::sync::{Arc, PoisonError};

use super::Proposer;
use super::query::{OTHERWISE_EMPTY, Proposal};
use crate::db::{self, Budget, RowSink, Value};
use crate::sketch::Use;
use crate::synth::query::{ChangeKind, Refinement};
use crate::text::grouped;

/// What running a query gave.
pub enum Outcome {
    /// A hash of each row, and the first value.
    Rows(Vec<u64>, Option<Value>),
    Refused,
    TooLong,
}

pub enum Effect {
    None,
    /// The number of rows without the change and with it, and how many of the latter are new.
    Alters {
        before: usize,
        after: usize,
        new: usize,
    },
    /// Only with the change does the database run the query.
    Mends,
    Unknown,
}

/// A number's bits, but for those beyond its first nine digits or so.
fn rounded(number: f64) -> u64 {
    const DROPPED: u32 = 20;
    number.to_bits().wrapping_add(1 << (DROPPED - 1)) >> DROPPED
}

#[derive(Default)]
struct Hashes(Vec<u64>, Option<Value>);

impl RowSink for Hashes {
    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        let mut hasher = DefaultHasher::new();
        // Sums in another order differ in their last digits, and a cast changes no number.
        for value in row {
            match (value.as_number(), value.as_text()) {
                (Some(number), _) => rounded(number).hash(&mut hasher),
                (_, Some(text)) => text.hash(&mut hasher),
                _ => format!("{value:?}").hash(&mut hasher),
            }
        }
        self.0.push(hasher.finish());
        self.1 = self.1.take().or_else(|| row.first().cloned());
        ControlFlow::Continue(())
    }
}

impl Proposer<'_> {
    pub(super) fn run(&self, sql: String, budget: u64) -> db::Result<Arc<Outcome>> {
        let memory = || self.memory.0.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (sql, budget);
        if let Some(known) = memory().get(&key) {
            return Ok(known.clone());
        }
        let mut rows = Hashes::default();
        let outcome = match self.model.world.profile.db.stream(
            &key.0,
            Budget::Rows(budget),
            self.cancel,
            &mut rows,
        ) {
            Ok(()) => Outcome::Rows(rows.0, rows.1),
            Err(db::Error::Sql(_)) => Outcome::Refused,
            Err(db::Error::OverBudget) => Outcome::TooLong,
            Err(error) => return Err(error),
        };
        Ok(memory().entry(key).or_insert(Arc::new(outcome)).clone())
    }

    pub(super) fn effect(
        &self,
        base: &Refinement,
        changed: &Refinement,
        budget: u64,
    ) -> db::Result<Effect> {
        let before = self.run(self.model.sql(base).text, budget)?;
        if let Outcome::TooLong = *before {
            return Ok(Effect::Unknown);
        }
        let (before, after) = match (&*before, &*self.run(self.model.sql(changed).text, budget)?) {
            (_, Outcome::Refused) => return Ok(Effect::None),
            (Outcome::Refused, _) => return Ok(Effect::Mends),
            (Outcome::Rows(before, _), Outcome::Rows(after, _)) => (before.clone(), after.clone()),
            _ => return Ok(Effect::Unknown),
        };
        let change = changed.details.last().and_then(|it| it.change());
        let reorders = change.is_some_and(|it| {
            it.kind == ChangeKind::Clean
                && self.model.sketch.holes[it.hole].uses.contains(&Use::Ordered)
        });
        let moved = before.iter().zip(&after).filter(|(old, new)| reorders && old != new).count();
        let mut old = before.clone();
        old.sort_unstable();
        let new = after.iter().filter(|row| old.binary_search(row).is_err()).count().max(moved);
        let (before, after) = (before.len(), after.len());
        Ok(if new == 0 && before == after {
            Effect::None
        } else {
            Effect::Alters { before, after, new }
        })
    }

    /// How many rows a change's table hole joins and its `WHERE` lets through.
    fn joined(
        &self,
        proposal: &Proposal,
        query: &Refinement,
        budget: u64,
    ) -> db::Result<Option<u64>> {
        let model = self.model;
        let source = proposal.detail.change().and_then(|it| model.sketch.source_of(it.hole));
        let sql = source.and_then(|it| {
            model.sketch.count_rows(it, &model.filling(query), &model.world.catalog)
        });
        Ok(match sql.map(|sql| self.run(sql, budget)).transpose()?.as_deref() {
            Some(Outcome::Rows(_, Some(count))) => count.as_number().map(|count| count as u64),
            _ => None,
        })
    }

    /// Puts what running the query showed into a proposal. False if it is not worth raising.
    pub(super) fn weigh(
        &self,
        proposal: &mut Proposal,
        effect: Effect,
        [base, changed]: [&Refinement; 2],
        budget: u64,
    ) -> db::Result<bool> {
        let may_fill = proposal.may_fill();
        proposal.warns &= !may_fill;
        let (before, after, new) = match effect {
            Effect::None => return Ok(false),
            Effect::Unknown | Effect::Mends => return Ok(true),
            Effect::Alters { before, after, new } => (before, after, new),
        };
        // If none of its rows is current, the query is about the past.
        if after == 0 && proposal.kind() == Some(ChangeKind::CurrentRows) {
            return Ok(false);
        }
        if may_fill && before == 0 {
            proposal.chance = OTHERWISE_EMPTY;
        }
        if proposal.kind() == Some(ChangeKind::KeepUnmatched)
            && let (Some(inner), Some(outer)) =
                (self.joined(proposal, base, budget)?, self.joined(proposal, changed, budget)?)
            && let Some(change) = proposal.detail.change()
        {
            let [kept, far] =
                [0, 1].map(|at| &self.model.schema().table(change.tables[at].table).name);
            let lost = outer.saturating_sub(inner);
            let is_filtered = self
                .model
                .sketch
                .source_of(change.hole)
                .is_some_and(|it| self.model.sketch.sources[it].filtered);
            proposal.warns = lost > inner
                && is_filtered
                && !self.model.sketch.holes.iter().any(|it| it.uses.contains(&Use::Grouped));
            let have = if lost == 1 { "row" } else { "rows" };
            proposal.reason = format!(
                "as it stands the join leaves out {} {have} of {kept} with no {far}",
                grouped(lost)
            );
        }
        let [before, after, new] = [before, after, new].map(|count| grouped(count as u64));
        proposal.reason += &match (before == after, after.as_str()) {
            (true, "1") => "; the result changes".to_owned(),
            (true, _) => format!("; {new} of the {after} result rows change"),
            (false, _) => format!(
                "; the result goes from {before} {} to {after}",
                if before == "1" { "row" } else { "rows" }
            ),
        };
        Ok(true)
    }
}
