//! How likely each completion of a sketch is, before any answer: all the evidence, as a score.
//! `docs/how-it-works.md` explains it; `weights.rs` lists every signal.

mod clues;
mod joins;
mod links;
mod names;
mod precomputed;
mod reasons;
mod role;
mod weights;

use std::sync::Arc;

pub use clues::expectations;
pub use joins::Shape;
pub use precomputed::Scorer;
pub use weights::Signal;

use super::Strategy;
use super::refinement::Fill;
use super::world::World;
use crate::db::{self, Cancel, ColumnId};
use crate::sketch::{HoleId, HoleKind, Link, LinkKind, Operand, Relation, Sketch, SourceId};
use clues::Clue;
use links::Tie;
use names::Name;
use role::Role;
use weights::{Tally, Weights};

pub struct Model {
    pub world: Arc<World>,
    pub sketch: Arc<Sketch>,
    pub weights: Weights,
    pub ties: Vec<Tie>,
    /// By hole and column. Minus infinity where the sketch rules the column out.
    pub column_scores: Vec<Vec<f64>>,
    /// By source and table.
    pub table_scores: Vec<Vec<f64>>,
    pub key_scores: Vec<f64>,
    /// By source and table: how well the name of the source's hole fits.
    pub table_fits: Vec<Vec<f64>>,
    /// Sources that stand in one `FROM`.
    neighbours: Vec<[SourceId; 2]>,
    clues: Vec<Vec<Clue>>,
    names: Vec<Name>,
    roles: Vec<Role>,
    /// By source: its query aggregates.
    aggregates: Vec<bool>,
    has_rows: bool,
}

impl Model {
    /// Weighs the evidence. A greater `depth` reads more of the large tables.
    pub fn new(
        world: Arc<World>,
        sketch: Arc<Sketch>,
        depth: u32,
        cancel: &Cancel,
    ) -> db::Result<Self> {
        let schema = world.schema();
        let column_words = schema.column_ids().flat_map(|column| &world.traits(column).words);
        let mut vocabulary: Vec<&str> = column_words
            .chain(schema.table_ids().flat_map(|table| world.table_words(table)))
            .map(String::as_str)
            .collect();
        vocabulary.sort_unstable();
        vocabulary.dedup();
        let roles: Vec<Role> =
            (0..sketch.holes.len()).map(|hole| Role::of(&sketch, HoleId(hole))).collect();
        let aggregated_in = |source| {
            sketch
                .holes
                .iter()
                .zip(&roles)
                .any(|(hole, role)| role.aggregated && hole.sources.contains(&SourceId(source)))
        };
        let mut model = Self {
            weights: if world.settings.strategy == Strategy::Paper {
                Weights::PAPER
            } else {
                Weights::DEFAULT
            },
            ties: links::ties(&sketch),
            neighbours: links::neighbours(&sketch),
            clues: clues::gather(&sketch, &world.profile, depth, cancel)?,
            names: sketch.holes.iter().map(|hole| Name::new(hole, &vocabulary)).collect(),
            aggregates: sketch
                .sources
                .iter()
                .enumerate()
                .map(|(at, source)| source.counts_rows || aggregated_in(at))
                .collect(),
            has_rows: schema.table_ids().any(|table| !world.is_empty(table)),
            column_scores: Vec::new(),
            table_scores: Vec::new(),
            key_scores: Vec::new(),
            table_fits: Vec::new(),
            roles,
            sketch: sketch.clone(),
            world: world.clone(),
        };
        let weights = model.weights;
        let fit = |source: &Relation, table| {
            source.hole.map_or(0.0, |hole| model.names[hole.0].fits_table(&world, table))
        };
        model.table_fits = sketch
            .sources
            .iter()
            .map(|source| schema.table_ids().map(|table| fit(source, table)).collect())
            .collect();
        model.key_scores = world
            .graph
            .keys()
            .map(|(key, _)| weights.score(|tally| model.key_signals(key, tally)))
            .collect();
        let tables = |source| {
            schema
                .table_ids()
                .map(|table| weights.score(|tally| model.table_signals(source, table, tally)))
                .collect()
        };
        model.table_scores = (0..sketch.sources.len()).map(SourceId).map(tables).collect();
        model.column_scores = (0..sketch.holes.len())
            .map(|hole| cancel.check().map(|()| model.score_columns(hole)))
            .collect::<db::Result<_>>()?;
        Ok(model)
    }

    fn score_columns(&self, hole: usize) -> Vec<f64> {
        let about = &self.sketch.holes[hole];
        let score = |column: ColumnId| {
            let position = (self.world.table_of(column).0, self.world.position(column));
            let named_otherwise =
                about.named.as_ref().is_some_and(|named| !named.contains(&position));
            let qualifier = about
                .pinned
                .zip(about.sources.first())
                .and_then(|(node, source)| self.sketch.sources[source.0].pinned.get(node));
            if named_otherwise
                || qualifier.is_some_and(|pinned| pinned.table != position.0)
                || self.mistyped(hole, column).is_some()
            {
                return f64::NEG_INFINITY;
            }
            self.weights.score(|tally| self.column_signals(hole, column, tally))
        };
        self.world
            .schema()
            .column_ids()
            .filter(|_| about.kind == HoleKind::Column)
            .map(score)
            .collect()
    }

    pub fn column_signals(&self, hole: usize, column: ColumnId, tally: &mut impl Tally) {
        self.names[hole].column_signals(&self.world, column, tally);
        self.value_signals(hole, column, tally);
    }

    /// What a column's values say, whatever it is called.
    fn value_signals(&self, hole: usize, column: ColumnId, tally: &mut impl Tally) {
        if self.roles[hole].joins {
            let traits = self.world.traits(column);
            tally.add(Signal::JoinKey, if traits.identifier { 1.0 } else { traits.reference });
        }
        if self.world.settings.strategy == Strategy::Paper {
            return tally.add(Signal::Precomputed, self.precomputed_total(hole, column));
        }
        self.roles[hole].signals(&self.world, column, tally);
        self.clues[hole].iter().for_each(|clue| clue.signals(&self.world.profile, column, tally));
    }

    /// The score of one fill by itself.
    pub fn fill_score(&self, hole: usize, fill: Fill) -> f64 {
        let about = &self.sketch.holes[hole];
        let correlated = about.sources[about.own_sources..].contains(&fill.source());
        let setting = self.weights.score(|tally| {
            let compares = |link: &Link| {
                matches!(link.kind, LinkKind::Join | LinkKind::Compared)
                    && link.sides.contains(&Operand::Hole(HoleId(hole)))
            };
            tally.flag(Signal::Correlated, correlated);
            tally.flag(Signal::Stray, correlated && !self.sketch.links.iter().any(compares));
        });
        setting
            + match fill {
                Fill::Column { column, .. } => self.column_scores[hole][column.0],
                Fill::Output { source, index } => self.weights.score(|tally| {
                    self.names[hole]
                        .output_signals(&self.sketch.sources[source.0].outputs[index].name, tally)
                }),
            }
    }

    /// The score of one source's tree and of the holes filled from it, less the tree's prior.
    pub fn score_within(&self, source: SourceId, shape: &Shape, fills: &[Option<Fill>]) -> f64 {
        let own = fills
            .iter()
            .enumerate()
            .filter_map(|(hole, fill)| Some((hole, fill.filter(|fill| fill.source() == source)?)));
        own.map(|(hole, fill)| self.fill_score(hole, fill)).sum::<f64>()
            + self.weights.score(|tally| self.setting_signals(source, shape, fills, tally))
    }

    /// Whether a hole stands in a join condition.
    pub fn joins(&self, hole: usize) -> bool {
        self.roles[hole].joins
    }

    /// A constant of the query that is of another type than the column, as written in the sketch.
    pub fn misfit(&self, hole: usize, column: ColumnId) -> Option<&str> {
        let mut constants = self.clues[hole].iter().filter(|clue| !clue.hint);
        self.sketch
            .text
            .get(constants.find(|clue| !clue.suits(&self.world.profile, column))?.span.clone()?)
    }

    /// Whether reading more of the data could sharpen the evidence.
    pub fn is_partial(&self) -> bool {
        self.clues.iter().flatten().any(|clue| clue.is_partial(&self.world.profile))
    }
}
