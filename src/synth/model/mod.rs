//! How likely each completion of a sketch is, before any answer: all the evidence, as a score.
//! Each file of evidence declares its signals, with their weights, values and reasons in words.

mod breakdown;
mod clues;
mod constraints;
mod contents;
mod habits;
pub mod joins;
mod kinds;
mod names;
mod placement;
pub mod role;
pub mod signal;
pub mod ties;
pub mod values;

use std::sync::Arc;

pub use clues::{Clue, Want, expectations, learned_spellings, spellings};
pub use constraints::{Scorer, tests_of};
pub use contents::quoted;
pub use placement::{Seat, Shape};

use crate::db::{self, Cancel};
use crate::sketch::{Constraint, HoleId, HoleKind, SourceId, Use};
use crate::synth::query::{Context, Fill, filled};
use crate::synth::terms::TermId;
use crate::synth::world::{Key, KeyId};
use names::{Name, TableFit};
use role::Role;
use signal::{Signal, Tally, Weights};
use ties::Tie;

/// The score of a term that is not worth asking about, since another gives the same rows.
const SAME_ANSWER: f64 = -20.0;
/// The share of a hole's name that a term must explain to be worth a look.
const PLAUSIBLE: f64 = 0.45;

/// Every signal of the default strategy.
pub fn signals() -> Vec<Signal> {
    let terms = [names::SIGNALS, role::SIGNALS, kinds::SIGNALS, contents::SIGNALS, values::SIGNALS];
    [&terms[..], &[joins::SIGNALS, placement::SIGNALS, ties::SIGNALS, habits::SIGNALS]]
        .concat()
        .concat()
}

/// What a strategy counts as evidence about a term.
pub trait Evidence: Send + Sync {
    fn weights(&self) -> &Weights;
    /// What the term's values say, whatever it is called.
    fn signals(&self, model: &Model, hole: HoleId, term: TermId, tally: &mut Tally);
    /// A soft constraint that rules the term out.
    fn veto<'a>(&self, model: &'a Model, hole: HoleId, term: TermId) -> Option<&'a Constraint>;
    /// The evidence in words, weightiest first. `tie` is what the other holes say.
    fn reasons(&self, model: &Model, hole: HoleId, term: TermId, tie: Vec<String>) -> Vec<String>;
}

/// The default strategy's: names, roles, constants and hints, none of which rules anything out.
pub struct AllEvidence(pub Weights);

impl Default for AllEvidence {
    fn default() -> Self {
        Self(Weights::new(signals().into_iter().map(|signal| (signal, signal.weight))))
    }
}

impl Evidence for AllEvidence {
    fn weights(&self) -> &Weights {
        &self.0
    }

    fn signals(&self, model: &Model, hole: HoleId, term: TermId, tally: &mut Tally) {
        kinds::signals(&model.terms, hole, term, tally);
        model.habit_signals(hole, term, tally);
        let term = model.terms.scored_as(hole, term);
        model.roles[hole].signals(&model.terms, term, tally);
        model.clues[hole].iter().for_each(|clue| clue.signals(&model.terms, term, tally));
    }

    fn veto<'a>(&self, _: &'a Model, _: HoleId, _: TermId) -> Option<&'a Constraint> {
        None
    }

    fn reasons(&self, model: &Model, hole: HoleId, term: TermId, tie: Vec<String>) -> Vec<String> {
        let (terms, clues) = (&model.terms, model.clues[hole].iter());
        let name = self.0.notes(|tally| model.names[hole].signals(terms, hole, term, tally));
        let habit = self.0.notes(|tally| model.habit_signals(hole, term, tally));
        let kind = self.0.notes(|tally| kinds::signals(terms, hole, term, tally));
        let term = terms.scored_as(hole, term);
        let found = self.0.notes(|tally| clues.for_each(|clue| clue.signals(terms, term, tally)));
        let mut reasons = [found.reasons, habit.reasons, kind.reasons, tie, name.reasons].concat();
        if reasons.len() < 2 {
            let role = self.0.notes(|tally| model.roles[hole].signals(terms, term, tally));
            reasons.extend(role.reasons);
        }
        reasons
    }
}

pub struct Model {
    context: Arc<Context>,
    pub evidence: Arc<dyn Evidence>,
    pub weights: Weights,
    pub ties: Vec<Tie>,
    /// By hole, as are `roles` and `names`.
    pub clues: Vec<Vec<Clue>>,
    pub roles: Vec<Role>,
    names: Vec<Name>,
    /// By hole and term. Minus infinity where the sketch rules the term out.
    pub term_scores: Vec<Vec<f64>>,
    /// By source and table.
    pub table_scores: Vec<Vec<f64>>,
    pub key_scores: Vec<f64>,
    /// By source and table: how well the name of the source's hole fits.
    pub table_fits: Vec<Vec<TableFit>>,
    /// By hole: the keys whose role, or whose table as a kind of their parent, its name speaks of.
    role_keys: Vec<Vec<KeyId>>,
    /// Pairs of a term and a learned expression that is the same.
    twins: Vec<[TermId; 2]>,
    /// Sources that stand in one `FROM`.
    neighbours: Vec<[SourceId; 2]>,
    /// By source: its query aggregates.
    aggregates: Vec<bool>,
    has_rows: bool,
}

/// A model is its context with scores added.
impl std::ops::Deref for Model {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.context
    }
}

impl Model {
    /// Weighs the evidence. A greater `depth` reads more of the large tables.
    pub fn new(
        context: &Arc<Context>,
        evidence: Arc<dyn Evidence>,
        depth: u32,
        cancel: &Cancel,
    ) -> db::Result<Self> {
        let (world, sketch, schema) = (&context.world, &context.sketch, context.schema());
        context.terms.sample_the_rest(cancel)?;
        let roles: Vec<Role> = sketch.hole_ids().map(|hole| Role::of(sketch, hole)).collect();
        let names = Name::of_holes(sketch, &context.terms);
        let aggregates = |source: SourceId| {
            let mut own =
                sketch.hole_ids().filter(|&it| sketch.holes[it].sources.contains(&source));
            sketch.sources[source].counts_rows || own.any(|hole| roles[hole].aggregated)
        };
        let fits = |source: SourceId| {
            let name = sketch.sources[source].hole.map(|hole| &names[hole]);
            let fit = |table| name.map(|name| name.fit_table(world, table)).unwrap_or_default();
            schema.table_ids().map(fit).collect()
        };
        let role_keys = |name: &Name| {
            let is_named = |key: &Key| {
                let parent =
                    [&world.traits[key.parent[0]].words[..], &world.table_words[key.parent_table]];
                name.role_gain(&world.traits[key.child[0]].words, parent) > 0.1
            };
            let is_kind = |id, key: &Key| {
                name.fit(&world.table_words[key.child_table]) > 0.5 && world.is_kind_of(id)
            };
            let keys = world.graph.keys().filter(|&(id, key)| is_named(key) || is_kind(id, key));
            keys.map(|(id, _)| id).collect()
        };
        let mut model = Self {
            context: context.clone(),
            weights: evidence.weights().clone(),
            ties: ties::ties(sketch),
            clues: clues::gather(sketch, &context.terms, depth, cancel)?,
            term_scores: Vec::new(),
            table_scores: Vec::new(),
            key_scores: Vec::new(),
            table_fits: sketch.source_ids().map(fits).collect(),
            role_keys: names.iter().map(role_keys).collect(),
            twins: context.terms.twins(cancel)?.to_vec(),
            neighbours: ties::neighbours(sketch),
            aggregates: sketch.source_ids().map(aggregates).collect(),
            has_rows: schema.table_ids().any(|table| !world.is_empty(table)),
            evidence,
            roles,
            names,
        };
        let weights = &model.weights;
        let key = |(key, _)| weights.score(|tally| model.key_signals(key, tally));
        let table =
            |source, table| weights.score(|tally| model.table_signals(source, table, tally));
        let tables = |source| schema.table_ids().map(|id| table(source, id)).collect();
        let terms = |hole| cancel.check().map(|()| model.score_terms(hole));
        (model.key_scores, model.table_scores, model.term_scores) = (
            world.graph.keys().map(key).collect(),
            sketch.source_ids().map(tables).collect(),
            sketch.hole_ids().map(terms).collect::<db::Result<_>>()?,
        );
        Ok(model)
    }

    fn score_terms(&self, hole: HoleId) -> Vec<f64> {
        let about = &self.sketch.holes[hole];
        let qualifier = about.pinned.zip(about.sources.first());
        let qualifier = qualifier.and_then(|(at, &of)| self.sketch.sources[of].pinned.get(at));
        let score = |term: TermId| {
            let position = (self.terms.table(term).0, self.world.position(self.terms.column(term)));
            if !self.terms.is_offered(hole, term)
                || about.named.as_ref().is_some_and(|named| !named.contains(&position))
                || qualifier.is_some_and(|pinned| pinned.table != position.0)
                || self.evidence.veto(self, hole, term).is_some()
            {
                return f64::NEG_INFINITY;
            }
            self.weights.score(|tally| self.term_signals(hole, term, tally))
        };
        let mut scores: Vec<f64> =
            self.terms.ids().filter(|_| about.kind == HoleKind::Column).map(score).collect();
        for table in self.schema().table_ids().filter(|_| self.is_unread(hole)) {
            let terms = self.terms.of_table(table).iter().copied();
            let plain = terms.clone().filter(|&it| self.terms.plain(it).is_some());
            let best = plain.rev().max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
            terms.filter(|&it| Some(it) != best).for_each(|it| scores[it] += SAME_ANSWER);
        }
        scores
    }

    /// Whether a hole's name says anything.
    pub fn is_named(&self, hole: HoleId) -> bool {
        !self.names[hole].is_blank()
    }

    /// The share of the column holes whose names say nothing.
    pub fn unnamed_share(&self) -> f64 {
        let holes = self.sketch.holes_of(HoleKind::Column);
        let own: Vec<_> = holes.filter(|&it| self.sketch.holes[it].named.is_none()).collect();
        own.iter().filter(|&&it| self.names[it].is_blank()).count() as f64 / own.len().max(1) as f64
    }

    /// Whether a hole is only in the select list of an `EXISTS`, where one column is as good as another.
    pub fn is_unread(&self, hole: HoleId) -> bool {
        let about = &self.sketch.holes[hole];
        let own = &about.sources[..about.own_sources];
        about.named.is_none()
            && !own.is_empty()
            && own.iter().all(|&it| self.sketch.sources[it].exists)
            && about.spans.len() == about.uses.len()
            && about.uses.iter().all(|it| matches!(it, Use::Selected { .. }))
    }

    /// Whether anything in the sketch points to a term: the hole's name, a constant or a hint.
    /// Where the sketch says nothing of the hole, any term will do.
    pub fn is_plausible(&self, hole: HoleId, term: TermId) -> bool {
        let (name, scored) = (&self.names[hole], self.terms.scored_as(hole, term));
        let habit = self.weights.notes(|tally| self.habit_signals(hole, term, tally));
        let named = self.weights.notes(|tally| name.signals(&self.terms, hole, term, tally));
        let names_role = |&key: &KeyId| {
            let (world, key) = (&self.world, self.graph().key(key));
            let words = [&world.traits[key.child[0]].words, &world.table_words[key.child_table]];
            words.iter().any(|words| name.fit(words) >= PLAUSIBLE)
        };
        let of_sort = [names::SAME_MEASURE, names::NAME_IN_VALUES];
        name.is_blank()
            || self.role_keys[hole].iter().any(names_role)
            || named.signals.iter().any(|it| of_sort.contains(&it.0) && it.1 > 0.0)
            || name.explained_by_term(&self.terms, hole, term) >= PLAUSIBLE
            || self.clues[hole].iter().any(|clue| clue.is_found(scored))
            || habit.signals.iter().any(|it| it.0 == habits::TERM_CALLED && it.1 >= PLAUSIBLE)
    }

    fn term_signals(&self, hole: HoleId, term: TermId, tally: &mut Tally) {
        self.names[hole].signals(&self.terms, hole, term, tally);
        self.evidence.signals(self, hole, term, tally);
    }

    /// The score of one fill by itself.
    pub fn fill_score(&self, hole: HoleId, fill: Fill) -> f64 {
        let reach = self.weights.score(|tally| self.reach_signals(hole, fill.source(), tally));
        match fill {
            Fill::Term { term, .. } => reach + self.term_scores[hole][term],
            Fill::Output { source, index } => {
                let output = &self.sketch.sources[source].outputs[index].name;
                reach + self.weights.score(|tally| self.names[hole].output_signals(output, tally))
            }
        }
    }

    /// The score of the holes that are filled from one source, in its tree.
    pub fn score_within(&self, source: SourceId, shape: &Shape, fills: &[Option<Fill>]) -> f64 {
        let own = filled(fills).filter(|(_, fill)| fill.source() == source);
        own.map(|(hole, fill)| self.fill_score(hole, fill)).sum::<f64>()
            + self.weights.score(|tally| self.placement_signals(source, shape, fills, tally))
    }

    /// Why a hole might be this term, given what fills the other holes.
    pub fn reason(&self, hole: HoleId, term: TermId, fills: &[Option<Fill>]) -> String {
        let mut reasons =
            self.evidence.reasons(self, hole, term, self.tie_reason(hole, term, fills));
        reasons.dedup();
        reasons.truncate(3);
        if reasons.is_empty() {
            reasons.push("a guess: nothing in the sketch points to it".to_owned());
        }
        reasons.join("; ")
    }

    /// A constant of the query that is of another type than the term, as written in the sketch.
    pub fn misfit(&self, hole: HoleId, term: TermId) -> Option<&str> {
        let term = self.terms.scored_as(hole, term);
        let mut constants = self.clues[hole].iter().filter(|clue| !clue.hint);
        self.sketch.text.get(constants.find(|clue| !clue.suits(&self.terms, term))?.span.clone()?)
    }

    /// Whether all of a term has been read, and none of the hole's constants is there in any spelling.
    pub fn lacks_constant(&self, hole: HoleId, term: TermId) -> bool {
        let term = self.terms.scored_as(hole, term);
        let mut constants = self.clues[hole].iter().filter(|clue| !clue.hint).peekable();
        constants.peek().is_some() && constants.all(|clue| clue.is_missing(&self.terms, term))
    }

    /// Whether reading more of the data could sharpen the evidence.
    pub fn is_partial(&self) -> bool {
        self.clues.iter().flatten().any(|clue| clue.is_partial(&self.terms))
    }
}
