//! Warns of aggregates that count what was not meant: rows that a join repeats, or groups that merge.

use super::{ROWS, Reviewer, warning};
use crate::db::{Budget, ColumnId};
use crate::sketch::{Aggregate, LinkKind, SourceId, Use};
use crate::synth::completion::resolve;
use crate::synth::refinement::Fill;
use crate::synth::step::Review;
use crate::synth::tree::Edge;

impl Reviewer<'_> {
    /// Grouping by a name alone merges the rows that share it.
    pub(super) fn groups(&self, review: &mut Review) {
        let world = &self.model.world;
        let grouped: Vec<ColumnId> = self
            .columns()
            .filter(|(_, hole, _)| hole.uses.contains(&Use::Grouped))
            .map(|(.., column)| column)
            .collect();
        for &column in &grouped {
            let is_alone = grouped
                .iter()
                .filter(|&&other| world.table_of(other) == world.table_of(column))
                .count()
                == 1;
            if is_alone
                && world.traits(column).label
                && !world.profile.summary(column).all_distinct()
            {
                let (label, table) = (
                    world.schema().label(column),
                    &world.schema().table(world.table_of(column)).name,
                );
                review.warnings.push(warning(format!(
                    "{label} is not unique, so GROUP BY merges different rows of {table}."
                )));
            }
        }
    }

    pub(super) fn repeats(&self, review: &mut Review) {
        let (schema, sketch) = (self.model.world.schema(), &self.model.sketch);
        for (hole, fill) in sketch.holes.iter().zip(&self.fills) {
            let is_grouped = fill.is_some_and(|fill| self.grouped_across(fill));
            let function = hole.uses.iter().find_map(|usage| match usage {
                Use::Aggregated(Aggregate::Sum) => Some("SUM"),
                Use::Aggregated(Aggregate::Average) => Some("AVG"),
                // With GROUP BY, counting one row in several groups is what is meant.
                Use::Aggregated(Aggregate::Count) if !is_grouped => Some("COUNT"),
                _ => None,
            });
            if let (Some(function), Some(Fill::Column { source, node: Some(node), column })) =
                (function, *fill)
                && let Some(cause) = self.repeated_by(source, node)
            {
                let (label, cause) =
                    (schema.label(column), &schema.table(self.model.world.table_of(cause)).name);
                review.warnings.push(warning(format!(
                    "The join repeats {label} once for each matching row of {cause}, \
                     and {function} counts every repeat."
                )));
            }
        }
        for source in self.accepted.sources().filter(|source| sketch.sources[source.0].counts_rows)
        {
            let tree = &self.accepted.parts[source.0].tree;
            if tree.len() > 1
                && (0..tree.len()).all(|node| self.repeated_within(source, node).is_some())
            {
                review.warnings.push(warning(
                    "The join repeats the rows of each of its tables, \
                     so COUNT(*) counts combinations of rows."
                        .to_owned(),
                ));
            }
        }
    }

    /// Whether the query is grouped by a column of which a row at this place meets several values.
    fn grouped_across(&self, fill: Fill) -> bool {
        let Some(place) = fill.place() else { return false };
        let single = self.accepted.parts[fill.source().0]
            .tree
            .determined_by(place.node, &self.model.world.graph);
        let grouped = self
            .model
            .sketch
            .holes
            .iter()
            .zip(&self.fills)
            .filter(|(hole, _)| hole.uses.contains(&Use::Grouped));
        grouped
            .filter_map(|(_, other)| other.filter(|other| other.source() == fill.source())?.place())
            .any(|other| !single[other.node])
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
        !declared
            && world
                .profile
                .db
                .page(&sql, 0, 1, Budget::Rows(ROWS), self.cancel)
                .map_or(true, |rows| !rows.rows.is_empty())
    }

    /// A column of another table of the join, several of whose rows can match one row of this node.
    fn repeated_within(&self, source: SourceId, node: usize) -> Option<ColumnId> {
        let (graph, tree) = (&self.model.world.graph, &self.accepted.parts[source.0].tree);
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
        let resolved =
            |side| resolve(side, |hole| self.fills[hole], sketch, self.model.world.schema());
        let written = sketch
            .links
            .iter()
            .filter(|link| link.kind == LinkKind::Join)
            .flat_map(|link| [link.sides, [link.sides[1], link.sides[0]]]);
        let mut far_sides = written.filter_map(|sides| {
            resolved(sides[0]).filter(|near| near.source() == source).and(resolved(sides[1]))
        });
        let joined = |far: &Fill| {
            far.source() != source
                && !sketch.sources[far.source().0].filters
                && far.column().is_some_and(|column| self.recurs(column))
        };
        self.repeated_within(source, node).or_else(|| far_sides.find(joined)?.column())
    }
}
