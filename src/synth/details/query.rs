//! A finished query as the kinds of change look at it, and what they propose.

use crate::db::{ColumnId, TableId};
use crate::sketch::{HoleId, SourceId, Use};
use crate::synth::answers::Assertion;
use crate::synth::model::Model;
use crate::synth::query::{Change, ChangeKind, Detail, Fill, Place, Refinement, Tree, filled};
use crate::synth::step::Alternative;

/// The chance of a change without which the query returns nothing.
pub const OTHERWISE_EMPTY: f64 = 0.9;

#[derive(Clone, Debug)]
pub struct Proposal {
    pub detail: Detail,
    /// The chance that it is meant, if the rest of the query is.
    pub chance: f64,
    /// What the data shows, with counts where they are known.
    pub reason: String,
    /// It deserves a warning even if it is too unlikely to be asked.
    pub warns: bool,
    /// It can be written into this query.
    pub is_possible: bool,
    /// A query for an example that the reason needs, if the sample has none. With no row, it is dropped.
    pub example: Option<String>,
}

impl Proposal {
    pub fn new(detail: Detail, chance: f64, reason: String) -> Self {
        Self { detail, chance, reason, warns: false, is_possible: true, example: None }
    }

    pub fn alternative(&self, model: &Model) -> Alternative {
        let claim = model.claim(&Assertion::Detail(self.detail.clone()));
        let (label, reason) = (claim.to_string(), self.reason.clone());
        Alternative { label, reason, chance: self.chance, claims: vec![claim], join: None }
    }

    pub fn kind(&self) -> Option<ChangeKind> {
        self.detail.change().map(|change| change.kind)
    }

    /// The most that its chance can come to once the query has been run.
    pub fn most_chance(&self) -> f64 {
        if self.may_fill() { OTHERWISE_EMPTY } else { self.chance }
    }

    /// An outer join is all but certain if the query looks for rows with no match.
    pub fn may_fill(&self) -> bool {
        self.kind() == Some(ChangeKind::KeepUnmatched) && self.warns
    }
}

pub struct Query<'a> {
    pub model: &'a Model,
    pub refinement: &'a Refinement,
    /// Each tied to a use of its table.
    pub fills: Vec<Option<Fill>>,
}

impl<'a> Query<'a> {
    pub fn new(model: &'a Model, refinement: &'a Refinement) -> Self {
        Self { model, refinement, fills: model.placed_fills(refinement) }
    }

    pub fn tree(&self, source: SourceId) -> &'a Tree {
        &self.refinement.parts[source].tree
    }

    /// Each table hole, with its source and its join.
    pub fn joins(&self) -> impl Iterator<Item = (HoleId, SourceId, &'a Tree)> {
        let sources = self.model.sketch.source_ids();
        sources.filter_map(|source| {
            Some((self.model.sketch.sources[source].hole?, source, self.tree(source)))
        })
    }

    /// Each column hole, with its source and place.
    pub fn places(&self) -> impl Iterator<Item = (HoleId, SourceId, Place)> + Clone {
        filled(&self.fills).filter_map(|(hole, fill)| Some((hole, fill.source(), fill.place()?)))
    }

    pub fn places_in(&self, source: SourceId) -> impl Iterator<Item = (HoleId, Place)> + Clone {
        self.places().filter(move |it| it.1 == source).map(|(hole, _, place)| (hole, place))
    }

    pub fn is_used(&self, hole: HoleId, how: impl Fn(&Use) -> bool) -> bool {
        self.model.sketch.holes[hole].uses.iter().any(how)
    }

    pub fn name(&self, table: TableId) -> &'a str {
        &self.model.schema().table(table).name
    }

    pub fn columns(&self, table: TableId) -> impl Iterator<Item = ColumnId> + Clone + use<'a> {
        self.model.schema().table(table).columns.iter().copied()
    }

    pub fn words(&self, column: ColumnId) -> &'a [String] {
        &self.model.world.traits[column].words
    }

    /// A change at a hole, about some nodes of a source.
    pub fn change(
        &self,
        kind: ChangeKind,
        hole: HoleId,
        source: SourceId,
        nodes: &[usize],
        sql: Option<String>,
    ) -> Detail {
        let tables =
            nodes.iter().map(|&node| self.refinement.parts[source].aliased(node)).collect();
        Detail::Change(Change { kind, hole, tables, sql })
    }
}
