//! On a cluster with many tables, which of them to sample for a dialogue. Their names say at first,
//! and each refusal brings in some more. No question is about a table that has not been sampled.

use std::sync::Arc;

use super::answers::{Answer, Claim, Ledger};
use super::model::Model;
use super::query::Context;
use super::search::explore;
use crate::db::{self, Cancel, Schema, TableId};

/// The tables that are sampled before the first question, and again after each refusal.
const AT_A_TIME: usize = 12;
/// The likeliest queries that a question may be drawn from.
const ASKED_FROM: usize = 3;

/// The tables that some answers speak of.
pub fn named(schema: &Schema, answers: &[Answer]) -> Vec<TableId> {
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
pub fn wanted(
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
