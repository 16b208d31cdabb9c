//! The ways to settle one hole, ranked, and the view of each hole as things stand.

use std::collections::HashMap;
use std::hash::Hash;

use super::ask::{Draft, fill_claim};
use super::claim::Claim;
use super::completion::Completion;
use super::ledger::source_of;
use super::present::Presenter;
use super::refinement::Fill;
use super::search::Posterior;
use super::step::{Alternative, HoleView};
use super::tree::Tree;
use crate::sketch::{HoleKind, SourceId};

const MOST_JOINS: usize = 60;
const CANDIDATES: usize = 3;

/// Groups the completions by a key: for each group its chance and likeliest member, best first.
fn groups<K: Hash + Eq>(
    posterior: &Posterior,
    key: impl Fn(&Completion) -> K,
) -> Vec<(f64, &Completion)> {
    let (mut positions, mut groups) = (HashMap::new(), Vec::new());
    for completion in &posterior.completions {
        let at = *positions.entry(key(completion)).or_insert(groups.len());
        if at == groups.len() {
            groups.push((0.0, completion));
        }
        groups[at].0 += completion.share;
    }
    groups.sort_by(|a, b| b.0.total_cmp(&a.0));
    groups
}

impl Presenter<'_> {
    fn join_groups<'a>(
        &self,
        source: SourceId,
        posterior: &'a Posterior,
    ) -> Vec<(f64, &'a Completion)> {
        groups(posterior, |completion| {
            completion.trees[source.0].fingerprint(self.ledger.accepted.parts[source.0].pinned, &[])
        })
    }

    /// A fill as a claim can put it without knowing the join: tied to a use only if that is written.
    fn plain(&self, fill: Fill) -> Fill {
        match fill {
            Fill::Column { source, column, .. }
                if self.model.sketch.sources[source.0].hole.is_some() =>
            {
                Fill::Column { source, node: None, column }
            }
            _ => fill,
        }
    }

    fn fill_groups(&self, hole: usize, posterior: &Posterior) -> Vec<(f64, Fill)> {
        let plain = |completion: &Completion| completion.fills[hole].map(|fill| self.plain(fill));
        groups(posterior, plain)
            .into_iter()
            .filter_map(|(chance, completion)| Some((chance, plain(completion)?)))
            .collect()
    }

    fn tables_label(&self, tree: &Tree) -> String {
        tree.tables
            .iter()
            .map(|&table| self.model.world.schema().table(table).name.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn fill_label(&self, fill: Fill) -> String {
        let source = &self.model.sketch.sources[fill.source().0];
        match fill {
            Fill::Column { column, .. } => self.model.world.schema().label(column),
            Fill::Output { index, .. } => {
                format!("{}.{}", source.label, source.outputs[index].name)
            }
        }
    }

    pub fn join_alternatives(&self, source: SourceId, posterior: &Posterior) -> Vec<Alternative> {
        let alternative = |(chance, completion): (f64, &Completion)| {
            let claims = Draft::new(self.model, &self.ledger.accepted, completion)
                .with_join(source)
                .claims();
            let next = self.with(&claims);
            let joins: Vec<String> = claims
                .iter()
                .filter(|claim| matches!(claim, Claim::Join { .. }))
                .map(Claim::to_string)
                .collect();
            let reason =
                if joins.is_empty() { "no further join".to_owned() } else { joins.join("; ") };
            Alternative {
                label: self.tables_label(&next.parts[source.0].tree),
                reason,
                chance,
                join: self.join(&next, source),
                claims,
            }
        };
        self.join_groups(source, posterior).into_iter().take(MOST_JOINS).map(alternative).collect()
    }

    /// Every column that the hole can see and that has not been refused, however unlikely.
    pub fn column_alternatives(&self, hole: usize, posterior: &Posterior) -> Vec<Alternative> {
        let (model, accepted) = (self.model, &self.ledger.accepted);
        let mut ranked = self.fill_groups(hole, posterior);
        let mut others: Vec<Fill> = model.sketch.holes[hole]
            .sources
            .iter()
            .flat_map(|&source| self.visible(source))
            .collect();
        others.retain(|&fill| {
            model.fill_score(hole, fill).is_finite()
                && !ranked.iter().any(|(_, known)| *known == fill)
                && !self.is_refused(hole, fill)
        });
        others.sort_by(|&a, &b| model.fill_score(hole, b).total_cmp(&model.fill_score(hole, a)));
        ranked.extend(others.into_iter().map(|fill| (0.0, fill)));
        let alternative = |(chance, fill): (f64, Fill)| {
            let claim = fill_claim(
                model,
                hole,
                fill,
                fill.place()
                    .map(|place| accepted.parts[fill.source().0].aliases[place.node].clone()),
            );
            let reason = fill.column().map_or_else(
                || self.reason(&claim, accepted),
                |column| model.reason(hole, column, &accepted.fills),
            );
            let source = &model.sketch.sources[fill.source().0];
            let home = source
                .hole
                .map(|hole| format!("??{}", model.sketch.holes[hole.0].name))
                .or_else(|| Some(source.pinned.first()?.alias.clone()));
            let home = home
                .filter(|_| model.sketch.holes[hole].sources.len() > 1)
                .map_or_else(String::new, |home| format!(" in {home}"));
            Alternative {
                label: self.fill_label(fill) + &home,
                reason,
                chance,
                claims: vec![claim],
                join: None,
            }
        };
        ranked.into_iter().map(alternative).collect()
    }

    fn visible(&self, source: SourceId) -> Vec<Fill> {
        let (world, about) = (&self.model.world, &self.model.sketch.sources[source.0]);
        let can_see = |&column: &_| {
            about.hole.is_some()
                || about.pinned.iter().any(|pinned| pinned.table == world.table_of(column).0)
        };
        let columns = world
            .schema()
            .column_ids()
            .filter(can_see)
            .map(|column| self.plain(Fill::Column { source, node: Some(0), column }));
        columns
            .chain((0..about.outputs.len()).map(|index| Fill::Output { source, index }))
            .collect()
    }

    fn is_refused(&self, hole: usize, fill: Fill) -> bool {
        let mut about_it = self.ledger.refused.iter().filter(|refusal| {
            refusal.fills[hole].is_some_and(|claim| claim.column() == fill.column())
        });
        about_it.any(|refusal| {
            let mut trial = self.ledger.accepted.clone();
            trial.fills[hole] = Some(fill);
            trial.implies(refusal, &self.model.world.graph)
        })
    }

    /// The user's holes. A value hole's candidates are left for the caller, who can read its column.
    pub fn holes(&self, posterior: &Posterior) -> Vec<HoleView> {
        let (sketch, accepted) = (&self.model.sketch, &self.ledger.accepted);
        let view = |(at, hole): (usize, &crate::sketch::Hole)| {
            let source = source_of(sketch, at).map(|source| source.0);
            let (shown, settled, candidates) = match (hole.kind, source) {
                (HoleKind::Table, Some(source)) => {
                    let part = &accepted.parts[source];
                    let likely =
                        self.join_groups(SourceId(source), posterior).into_iter().take(CANDIDATES);
                    let candidates = likely
                        .map(|(chance, completion)| {
                            (self.tables_label(&completion.trees[source]), chance)
                        })
                        .collect();
                    (
                        (part.tree.len() > 0).then(|| self.tables_label(&part.tree)),
                        part.complete,
                        candidates,
                    )
                }
                (HoleKind::Value, _) => (
                    accepted.values[at].as_ref().map(|value| value.to_string()),
                    accepted.values[at].is_some(),
                    Vec::new(),
                ),
                _ => {
                    let likely = self
                        .fill_groups(at, posterior)
                        .into_iter()
                        .take(CANDIDATES)
                        .map(|(chance, fill)| (self.fill_label(fill), chance));
                    (
                        accepted.fills[at].map(|fill| self.fill_label(fill)),
                        accepted.fills[at].is_some(),
                        likely.collect(),
                    )
                }
            };
            HoleView {
                name: hole.name.clone(),
                kind: hole.kind,
                accepted: shown,
                settled,
                candidates,
            }
        };
        sketch.holes.iter().enumerate().filter(|(_, hole)| hole.named.is_none()).map(view).collect()
    }
}
