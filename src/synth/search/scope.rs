//! What the answers leave open for one source: the terms that each of its holes may still be,
//! and the refusals that concern it alone.

use super::sampling::log_sum;
use crate::db::TableId;
use crate::sketch::{HoleId, HoleKind, LinkKind, Operand, SourceId};
use crate::synth::answers::Ledger;
use crate::synth::model::Model;
use crate::synth::query::{Fill, Part, Refinement};
use crate::synth::terms::TermId;

/// The likeliest terms of a tied hole that guide the search for its partner.
const GUIDING: usize = 48;

/// One hole's candidates in one source. Scores here only steer the search: they include a guess
/// at what the hole's ties to other sources will add.
pub struct Domain {
    pub hole: HoleId,
    pub accepted: Option<Fill>,
    /// By term: its score, and the part of that which is such a guess.
    pub terms: Vec<f64>,
    pub guide: Vec<f64>,
    /// By table: the log of its terms' summed weights.
    pub tables: Vec<f64>,
    /// The score of leaving the hole to another source.
    pub elsewhere: f64,
}

pub struct Scope<'a> {
    pub model: &'a Model,
    pub accepted: &'a Refinement,
    pub source: SourceId,
    pub domains: Vec<Domain>,
    pub refusals: Vec<&'a Refinement>,
    /// By table: it has been refused, whatever else the join holds.
    pub banned: Vec<bool>,
}

impl<'a> Scope<'a> {
    pub fn new(model: &'a Model, ledger: &'a Ledger, source: SourceId) -> Self {
        let (accepted, graph) = (&ledger.accepted, model.graph());
        let is_local = |refusal: &&Refinement| {
            accepted.sources().all(|it| it == source || accepted.implies_in(it, refusal, graph))
        };
        let refusals: Vec<_> = ledger.structural().filter(is_local).collect();
        let mut banned = vec![false; model.schema().tables.len()];
        for refusal in &refusals {
            let tables = refusal.parts[source].tree.tables.iter();
            for &table in tables.filter(|&&table| accepted.parts[source].tree.uses(table) == 0) {
                let mut trial = accepted.clone();
                trial.parts[source].tree.add(table);
                banned[table] |= trial.implies_in(source, refusal, graph);
            }
        }
        let mut scope = Self { model, accepted, source, domains: Vec::new(), refusals, banned };
        let sees = |&hole: &HoleId| match accepted.fills[hole] {
            Some(fill) => fill.source() == source,
            None => model.sketch.holes[hole].sources.contains(&source),
        };
        let holes = model.sketch.holes_of(HoleKind::Column).filter(sees);
        scope.domains = holes.map(|hole| scope.domain(hole)).collect();
        scope
    }

    pub fn part(&self) -> &'a Part {
        &self.accepted.parts[self.source]
    }

    pub fn table_score(&self, table: TableId) -> f64 {
        if self.banned[table] {
            f64::NEG_INFINITY
        } else {
            self.model.table_scores[self.source][table]
        }
    }

    fn domain(&self, hole: HoleId) -> Domain {
        let (model, accepted, guide) = (self.model, self.accepted.fills[hole], self.guide(hole));
        let score = |term: TermId| match accepted {
            _ if self.banned[model.terms.table(term)] => f64::NEG_INFINITY,
            _ if model.terms.others(term).iter().any(|&it| self.banned[it]) => f64::NEG_INFINITY,
            Some(fill) if fill.term() != Some(term) => f64::NEG_INFINITY,
            _ => model.fill_score(hole, Fill::anywhere(self.source, term)) + guide[term],
        };
        let mut terms: Vec<f64> = model.terms.ids().map(score).collect();
        for refusal in self.refusals.iter().filter(|_| accepted.is_none()) {
            if let Some(term) = refusal.fills[hole].and_then(Fill::term)
                && self.rules_out(refusal, hole, term)
            {
                terms[term] = f64::NEG_INFINITY;
            }
        }
        let sum = |table| log_sum(model.terms.of_table(table).iter().map(|&term| terms[term]));
        let tables: Vec<f64> = model.schema().table_ids().map(sum).collect();
        let others = model.sketch.holes[hole].sources.iter();
        let others = others.filter(|&&other| other != self.source && accepted.is_none());
        let others: Vec<_> = others.flat_map(|&other| self.candidates(hole, other)).collect();
        let tied = guide.iter().copied().fold(0.0, f64::max);
        let elsewhere = log_sum(others.iter().map(|(_, score)| *score)) + tied;
        // Which side of a join a hole is on is settled across the sources, so both are tried equally.
        let own = match self.part().complete {
            true => log_sum(self.part().tree.tables.iter().map(|&table| tables[table])),
            false => tables.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        };
        let balanced = model.roles[hole].joins && elsewhere.is_finite() && own.is_finite();
        let elsewhere = if balanced { own } else { elsewhere };
        Domain { hole, accepted, terms, guide, tables, elsewhere }
    }

    /// Whether a refusal comes down to "the hole is not this term".
    fn rules_out(&self, refusal: &Refinement, hole: HoleId, term: TermId) -> bool {
        let trial = self.model.supposing(self.accepted, hole, Fill::anywhere(self.source, term));
        trial.implies_in(self.source, refusal, self.model.graph())
    }

    /// What a hole could be in some source, with each fill's score by itself.
    fn candidates(&self, hole: HoleId, source: SourceId) -> Vec<(Fill, f64)> {
        let (model, part) = (self.model, &self.accepted.parts[source]);
        let tables: Vec<TableId> = if part.complete {
            part.tree.tables.clone()
        } else {
            model.schema().table_ids().collect()
        };
        let terms = tables.into_iter().flat_map(|table| model.terms.of_table(table));
        let fills = terms.map(|&term| Fill::anywhere(source, term)).chain(model.outputs(source));
        let scored = fills.map(|fill| (fill, model.fill_score(hole, fill)));
        scored.filter(|(_, score)| score.is_finite()).collect()
    }

    /// The likeliest terms for the far side of a tie, with their chances. With `apart`, they are
    /// of other sources.
    fn partner(&self, side: Operand, apart: bool) -> Vec<(TermId, f64)> {
        let hole = match (self.model.term_of(side, &self.accepted.fills), side.hole()) {
            (Some(term), _) => return vec![(term, 1.0)],
            (None, Some(hole)) => hole,
            (None, None) => return Vec::new(),
        };
        let sources = self.model.sketch.holes[hole].sources.iter();
        let sources = sources.filter(|&&source| !apart || source != self.source);
        let fills = sources.flat_map(|&source| self.candidates(hole, source));
        let mut likely: Vec<_> =
            fills.filter_map(|(it, score)| Some((it.term()?, score))).collect();
        let total = log_sum(likely.iter().map(|(_, score)| *score));
        likely.sort_by(|a, b| b.1.total_cmp(&a.1));
        let chances = likely.into_iter().map(|(term, score)| (term, (score - total).exp()));
        chances.take(GUIDING).filter(|(_, chance)| *chance > 1e-5).collect()
    }

    /// By term, what the hole's ties are expected to add to its score.
    fn guide(&self, hole: HoleId) -> Vec<f64> {
        let model = self.model;
        let mut guide: Vec<f64> = model.terms.ids().map(|_| 0.0).collect();
        for tie in model.ties.iter().filter(|_| self.accepted.fills[hole].is_none()) {
            let Some(side) = tie.opposite(hole) else { continue };
            let partner = self.partner(side, tie.kind == Some(LinkKind::Join));
            let rest = (1.0 - partner.iter().map(|(_, chance)| chance).sum::<f64>()).max(0.0);
            for term in model.terms.ids() {
                let tied = |it| model.weights.score(|tally| model.tie_signals(tie.kind, it, tally));
                let added =
                    partner.iter().map(|&(other, chance)| chance * tied([term, other]).exp());
                guide[term] += (rest + added.sum::<f64>()).ln();
            }
        }
        guide
    }
}
