//! On a cluster with many tables, which of them to sample for a dialogue. Their names say at first,
//! and each refusal brings in some more. No question is about a table that has not been sampled.

use std::sync::Arc;

use super::Session;
use crate::db::{self, Cancel, Schema, TableId};
use crate::synth::answers::{Answer, Claim, Ledger};
use crate::synth::model::Model;
use crate::synth::query::Context;
use crate::synth::search::explore;
use crate::synth::solver::Error;

/// The tables that are sampled before the first question, and again after each refusal.
const AT_A_TIME: usize = 12;
/// The likeliest queries that a question may be drawn from.
const ASKED_FROM: usize = 3;
/// How often sampling may bring other tables to the fore before one question.
const MOST_FOCUSINGS: usize = 3;

impl Session {
    /// On a cluster, samples the tables that some answers speak of. Call it before
    /// [`restore`](Self::restore), which drops the joins that are not known without their samples.
    pub fn prepare(&mut self, answers: &[Answer], cancel: &Cancel) -> Result<(), Error> {
        let mut tables = named(self.context().schema(), answers);
        tables.retain(|&table| !self.context().world.profile.is_sampled(table));
        self.sample(&tables, cancel).map(drop)
    }

    /// Starts afresh with the samples of these tables, unless an answer would be lost by that.
    fn sample(&mut self, tables: &[TableId], cancel: &Cancel) -> Result<bool, Error> {
        if tables.is_empty() {
            return Ok(false);
        }
        let world = &self.context().world;
        world.profile.fetch(tables, cancel)?;
        let world = Arc::new(world.resampled(cancel)?);
        let context = Context::new(world, self.sketch().clone(), &self.claimed);
        let keeps_all = Ledger::replay(&context, &self.answers).1.dropped.is_empty();
        if keeps_all {
            self.move_to(context);
        }
        Ok(keeps_all)
    }

    /// Samples the tables that the next question may be about.
    pub(super) fn focus(&mut self, cancel: &Cancel) -> Result<(), Error> {
        if self.context().world.profile.waiting.is_empty()
            || self.focused.as_ref() == Some(&self.answers)
        {
            return Ok(());
        }
        let widen = self.focused.is_none() || self.answers.last().is_some_and(|it| !it.yes);
        for round in 0..MOST_FOCUSINGS {
            let tables = wanted(&self.solver.context, &self.answers, widen && round == 0, cancel)?;
            if !self.sample(&tables, cancel)? {
                break;
            }
        }
        self.focused = Some(self.answers.clone());
        Ok(())
    }
}

/// The tables that some answers speak of.
fn named(schema: &Schema, answers: &[Answer]) -> Vec<TableId> {
    let claims = answers.iter().flat_map(|answer| &answer.claims);
    let names = claims.flat_map(|claim| match claim {
        Claim::Table { table, .. } => vec![&table.table],
        Claim::Join { left, right, .. } => vec![&left.table, &right.table],
        Claim::Column { table, .. } | Claim::Term { table, .. } => vec![table],
        _ => Vec::new(),
    });
    names.filter_map(|name| schema.table_named(name)).collect()
}

/// The waiting tables of the likeliest queries, and to `widen` the search the next likeliest too.
fn wanted(
    context: &Arc<Context>,
    answers: &[Answer],
    widen: bool,
    cancel: &Cancel,
) -> db::Result<Vec<TableId>> {
    let world = &context.world;
    let model = Model::new(context, world.settings.strategy.evidence(), 0, cancel)?;
    let completions = explore(&model, &Ledger::replay(context, answers).0, cancel)?.0.completions;
    let tables = |at: usize| completions[at].trees.iter().flat_map(|tree| tree.tables.clone());
    let mut wanted: Vec<_> = (0..completions.len().min(ASKED_FROM)).flat_map(tables).collect();
    wanted.retain(|&table| !world.profile.is_sampled(table));
    wanted.sort_unstable();
    wanted.dedup();
    if widen {
        // Names alone may not show the joins, so each hole's best tables count beside whole queries.
        let mut merit = vec![0.0; world.schema().tables.len()];
        for (at, completion) in completions.iter().enumerate() {
            tables(at).for_each(|table| merit[table.0] += completion.share);
        }
        for scores in &model.term_scores {
            let best = scores.iter().copied().fold(f64::MIN, f64::max);
            let mut own = vec![0.0_f64; merit.len()];
            for (term, score) in model.terms.ids().zip(scores) {
                let table = model.terms.table(term).0;
                own[table] = own[table].max((score - best).exp());
            }
            merit.iter_mut().zip(own).for_each(|(merit, own)| *merit += own);
        }
        let mut others = world.profile.waiting_tables();
        others.retain(|table| !wanted.contains(table));
        others.sort_by(|a, b| merit[b.0].total_cmp(&merit[a.0]));
        others.truncate(AT_A_TIME.saturating_sub(wanted.len()));
        wanted.extend(others);
    }
    Ok(wanted)
}
