//! What the answers leave open for one source: the columns that each of its holes may still be,
//! and the refusals that concern it alone.

use super::log_sum;
use crate::db::{ColumnId, TableId};
use crate::sketch::{HoleKind, LinkKind, Operand, SourceId};
use crate::synth::completion::column_of;
use crate::synth::ledger::Ledger;
use crate::synth::model::Model;
use crate::synth::refinement::{Fill, Part, Refinement};

/// The likeliest columns of a tied hole that guide the search for its partner.
const GUIDING: usize = 48;

/// One hole's candidates in one source. Scores here only steer the search: they include a guess
/// at what the hole's ties to other sources will add.
pub struct Domain {
    pub hole: usize,
    pub accepted: Option<Fill>,
    /// By column: the part of `columns` that is such a guess.
    pub guide: Vec<f64>,
    pub columns: Vec<f64>,
    /// By table: the log of its columns' summed weights.
    pub tables: Vec<f64>,
    /// The score of leaving the hole to another source.
    pub elsewhere: f64,
}

pub struct Scope<'a> {
    pub model: &'a Model,
    pub ledger: &'a Ledger,
    pub source: SourceId,
    pub domains: Vec<Domain>,
    pub refusals: Vec<&'a Refinement>,
    /// By table: no further use of it is possible.
    pub banned: Vec<bool>,
}

impl<'a> Scope<'a> {
    pub fn new(model: &'a Model, ledger: &'a Ledger, source: SourceId) -> Self {
        let (accepted, graph) = (&ledger.accepted, &model.world.graph);
        let local = |refusal: &&Refinement| {
            accepted
                .sources()
                .all(|other| other == source || accepted.implies_in(other, refusal, graph))
        };
        let mut scope = Self {
            model,
            ledger,
            source,
            domains: Vec::new(),
            refusals: ledger.structural().filter(local).collect(),
            banned: vec![false; model.world.schema().tables.len()],
        };
        for refusal in &scope.refusals {
            for &table in refusal.parts[source.0]
                .tree
                .tables
                .iter()
                .filter(|&&table| accepted.parts[source.0].tree.uses(table) == 0)
            {
                let mut trial = accepted.clone();
                trial.parts[source.0].tree.add(table);
                scope.banned[table.0] |= trial.implies_in(source, refusal, graph);
            }
        }
        let sees = |&hole: &usize| {
            let about = &model.sketch.holes[hole];
            about.kind == HoleKind::Column
                && accepted.fills[hole]
                    .map_or(about.sources.contains(&source), |fill| fill.source() == source)
        };
        scope.domains =
            (0..model.sketch.holes.len()).filter(sees).map(|hole| scope.domain(hole)).collect();
        scope
    }

    pub fn part(&self) -> &'a Part {
        &self.ledger.accepted.parts[self.source.0]
    }

    pub fn table_score(&self, table: TableId) -> f64 {
        if self.banned[table.0] {
            f64::NEG_INFINITY
        } else {
            self.model.table_scores[self.source.0][table.0]
        }
    }

    fn domain(&self, hole: usize) -> Domain {
        let (model, accepted) = (self.model, self.ledger.accepted.fills[hole]);
        let schema = model.world.schema();
        let guide = self.guide(hole);
        let score = |column: ColumnId| match accepted {
            _ if self.banned[model.world.table_of(column).0] => f64::NEG_INFINITY,
            Some(fill) if fill.column() != Some(column) => f64::NEG_INFINITY,
            _ => {
                model.fill_score(hole, Fill::Column { source: self.source, node: None, column })
                    + guide[column.0]
            }
        };
        let mut columns: Vec<f64> = schema.column_ids().map(score).collect();
        for refusal in self.refusals.iter().filter(|_| accepted.is_none()) {
            if let Some(column) = refusal.fills[hole]
                .and_then(Fill::column)
                .filter(|&column| self.rules_out(refusal, hole, column))
            {
                columns[column.0] = f64::NEG_INFINITY;
            }
        }
        let tables: Vec<f64> = schema
            .tables
            .iter()
            .map(|table| log_sum(table.columns.iter().map(|column| columns[column.0])))
            .collect();
        let others = model.sketch.holes[hole]
            .sources
            .iter()
            .filter(|&&other| other != self.source && accepted.is_none());
        let tied = guide.iter().copied().fold(0.0, f64::max);
        let elsewhere = log_sum(
            others
                .flat_map(|&other| self.candidates(hole, other))
                .map(|(_, score)| score)
                .collect::<Vec<_>>(),
        ) + tied;
        // Which side of a join a hole is on is settled across the sources, so both are tried equally.
        let own = if self.part().complete {
            log_sum(self.part().tree.tables.iter().map(|table| tables[table.0]))
        } else {
            tables.iter().copied().fold(f64::NEG_INFINITY, f64::max)
        };
        let balanced = model.joins(hole) && elsewhere.is_finite() && own.is_finite();
        let elsewhere = if balanced { own } else { elsewhere };
        Domain { hole, accepted, guide, columns, tables, elsewhere }
    }

    /// Whether a refusal comes down to "the hole is not this column".
    fn rules_out(&self, refusal: &Refinement, hole: usize, column: ColumnId) -> bool {
        let mut trial = self.ledger.accepted.clone();
        trial.fills[hole] = Some(Fill::Column { source: self.source, node: None, column });
        trial.implies_in(self.source, refusal, &self.model.world.graph)
    }

    /// What a hole could be in some source, with each fill's score by itself.
    fn candidates(&self, hole: usize, source: SourceId) -> Vec<(Fill, f64)> {
        let (schema, part) = (self.model.world.schema(), &self.ledger.accepted.parts[source.0]);
        let tables: Vec<TableId> =
            if part.complete { part.tree.tables.clone() } else { schema.table_ids().collect() };
        let columns = tables
            .into_iter()
            .flat_map(|table| &schema.table(table).columns)
            .map(|&column| Fill::Column { source, node: None, column });
        let outputs = (0..self.model.sketch.sources[source.0].outputs.len())
            .map(|index| Fill::Output { source, index });
        columns
            .chain(outputs)
            .map(|fill| (fill, self.model.fill_score(hole, fill)))
            .filter(|(_, score)| score.is_finite())
            .collect()
    }

    /// The likeliest columns for the far side of a tie, with their chances.
    fn partner(&self, side: Operand, apart: bool) -> Vec<(ColumnId, f64)> {
        let (model, fills) = (self.model, &self.ledger.accepted.fills);
        let hole = match (column_of(side, fills, &model.sketch, model.world.schema()), side) {
            (Some(column), _) => return vec![(column, 1.0)],
            (None, Operand::Hole(hole)) => hole.0,
            (None, Operand::Column { .. }) => return Vec::new(),
        };
        let sources = model.sketch.holes[hole]
            .sources
            .iter()
            .filter(|&&source| !apart || source != self.source);
        let mut likely: Vec<_> = sources
            .flat_map(|&source| self.candidates(hole, source))
            .filter_map(|(fill, score)| Some((fill.column()?, score)))
            .collect();
        let total = log_sum(likely.iter().map(|(_, score)| *score));
        likely.sort_by(|a, b| b.1.total_cmp(&a.1));
        likely
            .into_iter()
            .take(GUIDING)
            .map(|(column, score)| (column, (score - total).exp()))
            .filter(|(_, chance)| *chance > 1e-5)
            .collect()
    }

    /// By column, what the hole's ties are expected to add to its score.
    fn guide(&self, hole: usize) -> Vec<f64> {
        let model = self.model;
        let mut guide = vec![0.0; model.world.schema().columns.len()];
        for tie in model.ties.iter().filter(|_| self.ledger.accepted.fills[hole].is_none()) {
            let Some(own) = tie
                .sides
                .iter()
                .position(|side| matches!(side, Operand::Hole(own) if own.0 == hole))
            else {
                continue;
            };
            let partner = self.partner(tie.sides[1 - own], tie.kind == Some(LinkKind::Join));
            let rest = (1.0 - partner.iter().map(|(_, chance)| chance).sum::<f64>()).max(0.0);
            for (column, guess) in model.world.schema().column_ids().zip(&mut guide) {
                let added = |&(other, chance): &(ColumnId, f64)| {
                    chance
                        * model
                            .weights
                            .score(|tally| model.tie_signals(tie.kind, [column, other], tally))
                            .exp()
                };
                *guess += (rest + partner.iter().map(added).sum::<f64>()).ln();
            }
        }
        guide
    }
}
