//! The paper's choice of question: one hole at a time, taken from the sampled completions, with the
//! greatest `2p(1-p)`.

use std::collections::HashSet;

use crate::sketch::{HoleId, LinkKind, SourceId};
use crate::synth::answers::Assertion;
use crate::synth::ask::draft::{Draft, Item};
use crate::synth::ask::judge::Judge;
use crate::synth::model::Model;

/// Candidates whose chance is worked out exactly.
const FINALISTS: usize = 8;

pub fn choose(judge: &mut Judge) -> Option<Vec<Assertion>> {
    let (model, ledger, completions) = (judge.model, judge.ledger, judge.completions);
    // Where every candidate is certain, one that fills most comes first.
    let score = |agrees: Vec<bool>| {
        let agreeing = completions.iter().zip(agrees).filter(|(_, agrees)| *agrees);
        let yes: f64 = agreeing.map(|(completion, _)| completion.share).sum();
        2.0 * yes * (1.0 - yes) + 1e-6 * yes
    };
    let mut seen = HashSet::new();
    let candidates = completions
        .iter()
        .flat_map(|completion| candidates(model, &Draft::new(model, &ledger.accepted, completion)));
    let mut scored: Vec<_> = candidates
        .filter(|draft| seen.insert(draft.facts.clone()))
        .map(|draft| (score(judge.roughly(&draft)), draft))
        .collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let exact =
        scored.into_iter().take(FINALISTS).map(|(_, draft)| (score(judge.exactly(&draft)), draft));
    exact.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, draft)| draft.assertions())
}

/// The questions to which this completion answers yes. A column hole is filled with a column. A
/// table hole is filled with one table, with its join, and either ends there or goes on.
fn candidates<'a>(model: &Model, blank: &Draft<'a>) -> Vec<Draft<'a>> {
    let grows = |source: SourceId, item: Item| {
        let draft = blank.clone().with(item);
        let ending = draft
            .open_in(source)
            .into_iter()
            .find(|item| matches!(item, Item::Complete(_) | Item::More(_)));
        with_conditions(model, ending.into_iter().fold(draft, Draft::with))
    };
    let drafts = blank.open().into_iter().filter_map(|item| match item {
        Item::Node(source, _) => (blank.tables_claimed(source) == 0).then(|| grows(source, item)),
        Item::Edge(source, edge) => edge
            .ends
            .iter()
            .any(|&node| blank.is_claimed(source, node))
            .then(|| grows(source, item)),
        Item::Complete(_) => Some(blank.clone().with(item)),
        Item::More(_) | Item::Value(_) => None,
        Item::Fill(hole) if conditions(model).any(|holes| holes.contains(&hole)) => {
            Some(with_conditions(model, blank.clone()))
        }
        Item::Fill(_) => Some(blank.clone().with(item)),
    });
    drafts.filter(|draft| !draft.items.is_empty()).collect()
}

/// The holes of each join condition that the user wrote.
fn conditions(model: &Model) -> impl Iterator<Item = Vec<HoleId>> {
    let joins = model.sketch.links.iter().filter(|link| link.kind == LinkKind::Join);
    joins.map(|link| link.sides.iter().filter_map(|side| side.hole()).collect())
}

/// A join's columns are hard to judge apart from their tables, so they are asked as soon as both
/// tables are there, and not before.
fn with_conditions<'a>(model: &Model, mut draft: Draft<'a>) -> Draft<'a> {
    for holes in conditions(model) {
        let present = |&hole: &HoleId| {
            draft.completion.fills[hole].is_some_and(|fill| {
                fill.place().is_none_or(|place| draft.is_claimed(fill.source(), place.node))
            })
        };
        if holes.iter().all(present) {
            let open = draft
                .open()
                .into_iter()
                .filter(|item| matches!(item, Item::Fill(hole) if holes.contains(hole)));
            draft = open.fold(draft, Draft::with);
        }
    }
    draft
}
