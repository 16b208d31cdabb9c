//! Makes the views of a question and of the finished query.

use super::wording;
use crate::sketch::{HoleId, Rendered, SourceId, Span};
use crate::synth::answers::{Assertion, Claim, Ledger, with_premises};
use crate::synth::details::Proposal;
use crate::synth::model::Model;
use crate::synth::query::{Fill, Refinement, filled};
use crate::synth::search::Posterior;
use crate::synth::step::{EdgeView, Finished, JoinView, Line, Mark, Marked, Question};

/// The evidence never rules out a surprise, so no chance is shown as certain.
const SUREST: f64 = 0.99;
/// Each of the first few refusals shows that the evidence misses something, which the weights cannot.
const AFTER_REFUSAL: f64 = 0.9;
const REFUSALS_COUNTED: usize = 3;
/// The most chance of a term that lacks the constant which it must equal.
const LACKS_CONSTANT: f64 = 0.25;

pub struct Presenter<'a> {
    pub model: &'a Model,
    pub ledger: &'a Ledger,
    pub posterior: &'a Posterior,
}

impl Presenter<'_> {
    /// `proposed` has the evidence for the details among the assertions.
    pub fn question(
        &self,
        assertions: &[Assertion],
        proposed: &[Proposal],
        last: bool,
    ) -> Question {
        let (model, accepted) = (self.model, &self.ledger.accepted);
        let (next, claims) = (accepted.with(assertions, model), model.claims(assertions));
        let trust = AFTER_REFUSAL.powi(self.ledger.refused.len().min(REFUSALS_COUNTED) as i32);
        let chance = |of: &Refinement| {
            let details = proposed.iter().filter(|it| of.details.contains(&it.detail));
            let details: f64 = details.map(|it| it.chance).product();
            (self.posterior.chance(of, model.graph()) * details * trust).min(self.most_chance(of))
        };
        let line = |(at, claim): (usize, &Claim)| Line {
            claim: claim.clone(),
            text: wording::text(model, &assertions[at], &next),
            reason: match proposed
                .iter()
                .find(|it| matches!(&assertions[at], Assertion::Detail(own) if *own == it.detail))
            {
                Some(proposal) => proposal.reason.clone(),
                None => wording::reason(model, self.posterior, &assertions[at], &next),
            },
            chance: chance(&accepted.with(&with_premises(assertions, at, &next), model)),
        };
        let doubt = self.doubt(assertions);
        let spent = doubt.as_ref().filter(|doubt| doubt.is_spent);
        Question {
            title: wording::title(&claims, last),
            note: spent.map(|doubt| match self.ledger.refused.is_empty() {
                true => format!(
                    "No name here is clearly like ??{}, so its candidates are guesses.",
                    doubt.hole
                ),
                false => format!("Nothing likely is left for ??{}.", doubt.hole),
            }),
            doubt,
            again: None,
            lines: claims.iter().enumerate().map(line).collect(),
            chance: chance(&next),
            last,
            joins: self.joins(&next),
            fillings: self.fillings(&next),
            terms: self.terms(&next),
            sql: model.is_finished(&next).then(|| model.sql(&next).text),
            refined: self.marked(model.refined(&next), &claims),
        }
    }

    /// A claim that the data speaks against is not made likely by having no better rival.
    fn most_chance(&self, claimed: &Refinement) -> f64 {
        let (model, accepted) = (self.model, &self.ledger.accepted);
        let lacks = |(hole, fill): (HoleId, Fill)| {
            accepted.fills[hole].is_none()
                && fill.term().is_some_and(|it| model.lacks_constant(hole, it))
        };
        let keys =
            |of: &Refinement| -> Vec<_> { of.parts.iter().flat_map(|it| it.tree.keys()).collect() };
        let (old, most) = (
            keys(accepted),
            if filled(&claimed.fills).any(lacks) { LACKS_CONSTANT } else { SUREST },
        );
        let new = keys(claimed).into_iter().filter(|key| !old.contains(key));
        let inferred = new.filter(|&key| !model.graph().is_shortcut(key));
        inferred.map(|key| model.graph().key(key).confidence.sqrt()).fold(most, f64::min)
    }

    pub fn finished(&self) -> Finished {
        let accepted = &self.ledger.accepted;
        let Marked { text, marks } = self.marked(self.model.sql(accepted), &[]);
        Finished { sql: text, marks, joins: self.joins(accepted) }
    }

    /// A column that the user named is only marked while a question is about it.
    fn marked(&self, rendered: Rendered, claims: &[Claim]) -> Marked {
        let mark = |(span, hole): (Span, HoleId)| {
            let hole = &self.model.sketch.holes[hole];
            let new = claims.iter().any(|claim| claim.hole() == hole.name);
            (new || hole.named.is_none()).then(|| Mark { span, hole: hole.name.clone(), new })
        };
        Marked { text: rendered.text, marks: rendered.marks.into_iter().filter_map(mark).collect() }
    }

    fn fillings(&self, refinement: &Refinement) -> Vec<Claim> {
        let placed = self.model.placed_fills(refinement);
        let terms = filled(&refinement.fills).filter_map(|(hole, claimed)| {
            // Until a join is complete, a second use of the table may yet come.
            let is_complete = refinement.parts[claimed.source()].complete;
            Some(refinement.assert_fill(hole, if is_complete { placed[hole]? } else { claimed }))
        });
        let value = |hole: HoleId| Some(Assertion::Value(hole, refinement.values[hole].clone()?));
        let values = self.model.sketch.hole_ids().filter_map(value);
        let details = refinement.details.iter().cloned().map(Assertion::Detail);
        terms.chain(values).chain(details).map(|assertion| self.model.claim(&assertion)).collect()
    }

    fn terms(&self, refinement: &Refinement) -> Vec<(String, String)> {
        let (model, catalog) = (self.model, &self.model.world.catalog);
        let term = |(hole, fill): (HoleId, Fill)| {
            let part = &refinement.parts[fill.source()];
            let bound = model.bind(
                model.terms.formula(fill.term()?)?,
                &part.tree,
                fill.place().map(|it| it.node),
            );
            let sql = bound.formula.write(|table, column| {
                match bound.uses.iter().find(|it| it.0 == table) {
                    Some(&(_, node)) => {
                        [&part.aliases[node], &catalog.tables[table].columns[column]]
                            .map(|it| catalog.dialect.quote(it))
                            .join(".")
                    }
                    None => catalog.column_sql(table, column),
                }
            });
            Some((model.sketch.holes[hole].name.clone(), sql))
        };
        filled(&refinement.fills).filter_map(term).collect()
    }

    fn joins(&self, refinement: &Refinement) -> Vec<JoinView> {
        refinement.sources().filter_map(|source| self.join(refinement, source)).collect()
    }

    pub(super) fn join(&self, refinement: &Refinement, source: SourceId) -> Option<JoinView> {
        let (model, graph) = (self.model, self.model.graph());
        let (part, accepted) =
            (&refinement.parts[source], &self.ledger.accepted.parts[source].tree);
        let hole = model.sketch.source_name(source).filter(|_| part.tree.len() > 0)?.to_owned();
        let table = |node: usize| {
            (model.table_ref(part.tree.tables[node], &part.aliases[node]), node >= accepted.len())
        };
        let edges = part.tree.edges.iter().map(|&edge| EdgeView {
            ends: edge.ends,
            on: model.column_pairs(edge.keys),
            many: graph.many(edge.keys),
            inferred: graph.inferred(edge.keys).map(str::to_owned),
            new: !accepted.implies(edge, graph),
        });
        let tables = (0..part.tree.len()).map(table).collect();
        Some(JoinView { hole, tables, edges: edges.collect(), complete: part.completeness() })
    }
}
