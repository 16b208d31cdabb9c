//! Warns of aggregates that count what was not meant: rows that a join repeats, or groups that merge.

use super::reviewer::Reviewer;
use crate::db::ColumnId;
use crate::sketch::{Aggregate, LinkKind, SourceId, Use};
use crate::synth::query::{ChangeKind, Edge, Fill, filled};

impl Reviewer<'_> {
    /// Grouping by a name alone merges the rows that share it.
    pub fn groups(&mut self) {
        let (model, terms) = (self.model, &self.model.terms);
        let mut grouped = self.terms();
        grouped.retain(|&(hole, ..)| model.roles[hole].grouped);
        // Where changes may be claimed, one has been proposed wherever it matters.
        for &(.., term) in grouped.iter().filter(|_| !model.world.settings.goes_beyond_columns()) {
            let table = terms.table(term);
            let is_alone = grouped.iter().filter(|(.., it)| terms.table(*it) == table).count() == 1;
            if is_alone && terms.traits(term).label && !terms.summary(term).all_distinct() {
                let (label, table) = (terms.label(term), &model.schema().table(table).name);
                self.warn(format!(
                    "{label} is not unique, so GROUP BY merges different rows of {table}."
                ));
            }
        }
    }

    pub fn repeats(&mut self) {
        let (model, sketch) = (self.model, &self.model.sketch);
        if self.is_covered(&[ChangeKind::CountOnce, ChangeKind::CountDistinct], None) {
            return;
        }
        for (hole, fill) in sketch.holes.iter().zip(self.fills.clone()) {
            let is_grouped = fill.is_some_and(|fill| self.grouped_across(fill));
            let function = hole.uses.iter().find_map(|usage| match usage {
                Use::Aggregated(Aggregate::Sum) => Some("SUM"),
                Use::Aggregated(Aggregate::Average) => Some("AVG"),
                // With GROUP BY, counting one row in several groups is what is meant.
                Use::Aggregated(Aggregate::Count) if !is_grouped => Some("COUNT"),
                _ => None,
            });
            if let (Some(function), Some(Fill::Term { source, node: Some(node), term })) =
                (function, fill)
                && let Some(cause) = self.repeated_by(source, node)
            {
                let (label, cause) = (
                    model.terms.label(term),
                    &model.schema().table(model.world.table_of(cause)).name,
                );
                self.warn(format!(
                    "The join repeats {label} once for each matching row of {cause}, \
                     and {function} counts every repeat."
                ));
            }
        }
        for source in self.accepted.sources().filter(|source| sketch.sources[*source].counts_rows) {
            let tree = &self.accepted.parts[source].tree;
            if tree.len() > 1
                && (0..tree.len()).all(|node| self.repeated_within(source, node).is_some())
            {
                self.warn(
                    "The join repeats the rows of each of its tables, \
                     so COUNT(*) counts combinations of rows.",
                );
            }
        }
    }

    /// Whether the query is grouped by a column of which a row at this place meets several values.
    fn grouped_across(&self, fill: Fill) -> bool {
        let Some(place) = fill.place() else { return false };
        let tree = &self.accepted.parts[fill.source()].tree;
        let single = tree.determined_by(place.node, self.model.graph());
        let own = filled(&self.fills).filter(|(_, other)| other.source() == fill.source());
        let mut grouped = own.filter(|&(hole, _)| self.model.roles[hole].grouped);
        grouped.any(|(_, other)| other.place().is_some_and(|other| !single[other.node]))
    }

    /// Whether some value of a column is in several rows. If that cannot be checked, it may be.
    fn recurs(&self, column: ColumnId) -> bool {
        let (world, table) = (&self.model.world, self.model.world.table_of(column));
        if !world.profile.summary(column).all_distinct() {
            return true;
        }
        let name = world.catalog.dialect.quote(&world.schema().column(column).name);
        let sql = format!(
            "SELECT 1 FROM {} GROUP BY {name} HAVING COUNT({name}) > 1",
            world.catalog.table_sql(table.0)
        );
        let declared = world.schema().table(table).unique.iter().any(|set| *set == [column]);
        !declared && !matches!(self.has_rows(&sql), Ok(Some(false)))
    }

    /// A column of another table of the join, several of whose rows can match one row of this node.
    fn repeated_within(&self, source: SourceId, node: usize) -> Option<ColumnId> {
        let (graph, tree) = (self.model.graph(), &self.accepted.parts[source].tree);
        let fans_out = |edge: Edge| {
            graph.many(edge.keys)[1] && graph.pairs(edge.keys).all(|(_, far)| self.recurs(far))
        };
        let single = tree.reach(node, |edge| !fans_out(edge));
        let mut leaving =
            (0..tree.len()).filter(|&own| single[own]).flat_map(|own| tree.edges_from(own));
        leaving
            .find(|edge| !single[edge.ends[1]])
            .and_then(|edge| graph.pairs(edge.keys).next())
            .map(|(_, far)| far)
    }

    /// The same, through the join conditions that the user wrote as well.
    fn repeated_by(&self, source: SourceId, node: usize) -> Option<ColumnId> {
        let sketch = &self.model.sketch;
        let resolved = |side| self.model.resolve(side, |hole| self.fills[hole]);
        let joins = sketch.links.iter().filter(|link| link.kind == LinkKind::Join);
        let mut both_ways = joins.flat_map(|link| [link.sides, [link.sides[1], link.sides[0]]]);
        let repeating = |[near, far]: [_; 2]| {
            let far = resolved(near).filter(|near| near.source() == source).and(resolved(far))?;
            let is_joined = far.source() != source && !sketch.sources[far.source()].filters;
            Some(self.model.terms.column(far.term()?)).filter(|&it| is_joined && self.recurs(it))
        };
        self.repeated_within(source, node).or_else(|| both_ways.find_map(repeating))
    }
}
