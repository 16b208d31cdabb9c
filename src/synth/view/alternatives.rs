//! The ways to settle one hole, ranked, and the view of each hole as things stand.

use std::collections::HashMap;
use std::hash::Hash;

use super::question::Presenter;
use super::wording;
use crate::sketch::{HoleId, HoleKind, SourceId};
use crate::synth::answers::{Assertion, Claim};
use crate::synth::ask::Draft;
use crate::synth::query::{Completion, Context, Fill, Offer, Tree};
use crate::synth::search::Posterior;
use crate::synth::step::{Alternative, HoleView};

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

pub fn value_alternative(context: &Context, offer: Offer) -> Alternative {
    let Offer { hole, literal, reason, chance } = offer;
    let (label, claim) = (literal.to_string(), context.claim(&Assertion::Value(hole, literal)));
    Alternative { label, reason, chance, claims: vec![claim], join: None }
}

impl Presenter<'_> {
    fn join_groups(&self, source: SourceId) -> Vec<(f64, &Completion)> {
        let pinned = self.ledger.accepted.parts[source].pinned;
        groups(self.posterior, |completion| completion.trees[source].fingerprint(pinned, &[]))
    }

    /// A fill as a claim can put it without knowing the join: tied to a use only if that is written.
    fn plain(&self, fill: Fill) -> Fill {
        if self.model.sketch.sources[fill.source()].hole.is_some() { fill.unplaced() } else { fill }
    }

    pub(super) fn fill_groups(&self, hole: HoleId) -> Vec<(f64, Fill)> {
        let plain = |completion: &Completion| completion.fills[hole].map(|fill| self.plain(fill));
        let groups = groups(self.posterior, plain).into_iter();
        groups.filter_map(|(chance, completion)| Some((chance, plain(completion)?))).collect()
    }

    fn tables_label(&self, tree: &Tree) -> String {
        let names = tree.tables.iter().map(|&table| self.model.schema().table(table).name.as_str());
        names.collect::<Vec<_>>().join(", ")
    }

    fn fill_label(&self, fill: Fill) -> String {
        let source = &self.model.sketch.sources[fill.source()];
        match fill {
            Fill::Term { term, .. } => self.model.terms.label(term),
            Fill::Output { index, .. } => {
                format!("{}.{}", source.label, source.outputs[index].name)
            }
        }
    }

    pub fn join_alternatives(&self, source: SourceId) -> Vec<Alternative> {
        let (model, accepted) = (self.model, &self.ledger.accepted);
        let alternative = |(chance, completion): (f64, &Completion)| {
            let assertions = Draft::new(model, accepted, completion).with_join(source).assertions();
            let (next, claims) = (accepted.with(&assertions, model), model.claims(&assertions));
            let joins = claims.iter().filter(|claim| matches!(claim, Claim::Join { .. }));
            let joins: Vec<String> = joins.map(Claim::to_string).collect();
            let reason =
                if joins.is_empty() { "no further join".to_owned() } else { joins.join("; ") };
            let label = self.tables_label(&next.parts[source].tree);
            Alternative { label, reason, chance, join: self.join(&next, source), claims }
        };
        self.join_groups(source).into_iter().take(MOST_JOINS).map(alternative).collect()
    }

    /// Every term that the hole can see and that has not been refused, however unlikely.
    pub fn term_alternatives(&self, hole: HoleId) -> Vec<Alternative> {
        let model = self.model;
        let (sources, mut ranked) = (&model.sketch.holes[hole].sources, self.fill_groups(hole));
        let mut others: Vec<Fill> = sources.iter().flat_map(|&it| self.visible(it)).collect();
        others.retain(|&fill| {
            model.fill_score(hole, fill).is_finite()
                && !ranked.iter().any(|(_, known)| *known == fill)
                && !self.is_refused(hole, fill)
        });
        others.sort_by(|&a, &b| model.fill_score(hole, b).total_cmp(&model.fill_score(hole, a)));
        ranked.extend(others.into_iter().map(|fill| (0.0, fill)));
        ranked.into_iter().map(|(chance, fill)| self.fill_alternative(hole, chance, fill)).collect()
    }

    pub(super) fn fill_alternative(&self, hole: HoleId, chance: f64, fill: Fill) -> Alternative {
        let (model, accepted) = (self.model, &self.ledger.accepted);
        let (source, assertion) = (fill.source(), accepted.assert_fill(hole, fill));
        let sees_several = model.sketch.holes[hole].sources.len() > 1;
        let home =
            match (model.sketch.source_name(source), &model.sketch.sources[source].pinned[..]) {
                (Some(name), _) if sees_several => format!(" in ??{name}"),
                (None, [table, ..]) if sees_several => format!(" in {}", table.alias),
                _ => String::new(),
            };
        Alternative {
            label: self.fill_label(fill) + &home,
            reason: wording::reason(model, self.posterior, &assertion, accepted),
            chance,
            claims: vec![model.claim(&assertion)],
            join: None,
        }
    }

    fn visible(&self, source: SourceId) -> Vec<Fill> {
        let (terms, about) = (&self.model.terms, &self.model.sketch.sources[source]);
        let is_written = |term| about.pinned.iter().any(|it| it.table == terms.table(term).0);
        let seen = terms.ids().filter(|&term| about.hole.is_some() || is_written(term));
        let fills = seen.map(|term| self.plain(Fill::Term { source, node: Some(0), term }));
        fills.chain(self.model.outputs(source)).collect()
    }

    fn is_refused(&self, hole: HoleId, fill: Fill) -> bool {
        let mut about_it =
            self.ledger.refused.iter().filter(|refusal| {
                refusal.fills[hole].is_some_and(|claim| claim.term() == fill.term())
            });
        about_it.any(|refusal| {
            self.model
                .supposing(&self.ledger.accepted, hole, fill)
                .implies(refusal, self.model.graph())
        })
    }

    /// One of the user's holes. A value hole's candidates are its `offers`.
    pub fn hole(&self, hole: HoleId, offers: &[Offer]) -> HoleView {
        let (about, accepted) = (&self.model.sketch.holes[hole], &self.ledger.accepted);
        let mut settled = accepted.fills[hole].is_some() || accepted.values[hole].is_some();
        let (shown, candidates) = if let Some(source) = self.model.sketch.source_of(hole) {
            let (part, likely) = (&accepted.parts[source], self.join_groups(source));
            settled = part.complete;
            let label =
                |&(chance, it): &(f64, &Completion)| (self.tables_label(&it.trees[source]), chance);
            let shown = (part.tree.len() > 0).then(|| self.tables_label(&part.tree));
            (shown, likely.iter().take(CANDIDATES).map(label).collect())
        } else if about.kind == HoleKind::Value {
            let likely =
                offers.iter().take(CANDIDATES).map(|it| (it.literal.to_string(), it.chance));
            (accepted.values[hole].as_ref().map(|value| value.to_string()), likely.collect())
        } else {
            let likely = self.fill_groups(hole).into_iter().take(CANDIDATES);
            let likely = likely.map(|(chance, fill)| (self.fill_label(fill), chance));
            (accepted.fills[hole].map(|fill| self.fill_label(fill)), likely.collect())
        };
        HoleView {
            name: about.name.clone(),
            kind: about.kind,
            accepted: shown,
            settled,
            candidates,
        }
    }
}
