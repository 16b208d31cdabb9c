//! What each change does to a query's SQL, where the query allows it.

use super::change::{Change, ChangeKind};
use super::context::Context;
use super::refinement::{Fill, Refinement, filled};
use super::tree::{Edge, Place, Tree};
use crate::db::TableId;
use crate::sketch::{
    Bound, ColumnFill, Filling, Formula, HoleId, Literal, Rewrite, SourceId, TermFill, Use,
};

impl Tree {
    /// The nodes on the far side of an edge, its far end first.
    pub fn beyond(&self, edge: Edge) -> Vec<usize> {
        let reached = self.reach(edge.ends[1], |other| other.ends[1] != edge.ends[0]);
        let rest = (0..self.len()).filter(|&node| reached[node] && node != edge.ends[1]);
        std::iter::once(edge.ends[1]).chain(rest).collect()
    }
}

impl Context {
    /// A formula over a tree: at this node for its table, and else at each table's one use.
    pub fn bind(&self, formula: Formula, tree: &Tree, node: Option<usize>) -> Bound {
        let place = |&(table, _): &(usize, usize)| {
            let own = node.filter(|&node| tree.tables[node].0 == table);
            let only =
                tree.nodes_of(TableId(table)).next().filter(|_| tree.uses(TableId(table)) == 1);
            Some((table, own.or(only)?))
        };
        Bound { uses: formula.columns.iter().filter_map(place).collect(), formula }
    }

    /// The holes whose terms read any of these nodes of a source.
    pub fn holes_at(
        &self,
        source: SourceId,
        tree: &Tree,
        nodes: &[usize],
        fills: &[Option<Fill>],
    ) -> Vec<HoleId> {
        let reads = |fill: Fill| {
            let is_other = |node: usize| {
                fill.term().is_some_and(|it| self.terms.others(it).contains(&tree.tables[node]))
            };
            nodes
                .iter()
                .any(|&node| fill.place().is_some_and(|it| it.node == node) || is_other(node))
        };
        filled(fills)
            .filter(|&(_, fill)| fill.source() == source && reads(fill))
            .map(|it| it.0)
            .collect()
    }

    /// The holes that show a child's copy of the key on an edge from its parent, each with the parent's
    /// own. Where the parent is kept without a child, only its own has a value.
    pub fn copies_of_key(
        &self,
        source: SourceId,
        tree: &Tree,
        edge: Edge,
        fills: &[Option<Fill>],
    ) -> Vec<(HoleId, Place)> {
        let far = tree.beyond(edge);
        let copy = |(hole, fill): (HoleId, Fill)| {
            let mut uses = self.sketch.holes[hole].uses.iter();
            let is_shown = !uses.any(|it| matches!(it, Use::Aggregated(_) | Use::NullTested));
            let place = fill
                .place()
                .filter(|it| is_shown && fill.source() == source && far.contains(&it.node))?;
            Some((hole, tree.equals(place).find(|it| it.node == edge.ends[0])?))
        };
        filled(fills).filter(|_| edge.keys[0].is_none()).filter_map(copy).collect()
    }

    /// The parts of a tree of which one row of `node` can meet several rows.
    pub fn fanning_out(&self, tree: &Tree, node: usize) -> Vec<(Edge, Vec<usize>)> {
        let single = tree.determined_by(node, self.graph());
        let leaving =
            (0..tree.len()).filter(|&own| single[own]).flat_map(|own| tree.edges_from(own));
        leaving.filter(|edge| !single[edge.ends[1]]).map(|edge| (edge, tree.beyond(edge))).collect()
    }

    /// Whether a join can leave some rows of an edge's first end without a match.
    pub fn may_lose(&self, edge: Edge) -> bool {
        let has_gaps = |key| {
            self.graph().key(key).child.iter().any(|&it| self.world.profile.summary(it).nulls > 0)
        };
        edge.keys[1].is_some() || edge.keys[0].is_some_and(has_gaps)
    }

    /// The pairs of columns by which a table refers twice to one parent.
    pub fn twin_keys(&self, table: TableId) -> Option<Vec<[usize; 2]>> {
        let (graph, keys) = (self.graph(), self.graph().up(table));
        let sure = |key: &&_| graph.key(**key).confidence >= crate::synth::world::LIKELY;
        let twins = |one: &_| {
            keys.iter()
                .filter(sure)
                .find(|it| *it != one && graph.siblings(*one).contains(it))
                .map(|it| [*one, *it])
        };
        let [one, other] =
            keys.iter().filter(sure).find_map(twins)?.map(|key| &graph.key(key).child);
        Some(
            one.iter()
                .zip(other)
                .map(|(&a, &b)| [a, b].map(|it| self.world.position(it)))
                .collect(),
        )
    }

    /// Adds a change to the filling of a query. None if the query as it stands does not allow it.
    pub fn apply(
        &self,
        change: &Change,
        query: &Refinement,
        fills: &[Option<Fill>],
        filling: &mut Filling,
    ) -> Option<()> {
        let (sketch, hole) = (&self.sketch, change.hole);
        let source = sketch.source_of(hole).or(fills[hole].map(Fill::source))?;
        let (part, place) = (&query.parts[source], fills[hole].and_then(Fill::place));
        let nodes: Vec<usize> =
            change.tables.iter().map(|it| part.node_called(it)).collect::<Option<_>>()?;
        let (tree, table) =
            (&part.tree, nodes.first().copied().filter(|&node| node >= part.pinned));
        let formula = || Formula::parse(change.sql.as_ref()?, &self.world.catalog, &[]).ok();
        let key = || {
            Some(
                self.world
                    .identity(self.terms.table(place?.term))
                    .iter()
                    .map(|&it| self.world.position(it))
                    .collect::<Vec<_>>(),
            )
        };
        let is_apart = |node: &usize| {
            filling.rewrites.iter().any(|rewrite| match rewrite {
                Rewrite::Optional { source: own, tables, .. }
                | Rewrite::Folded { source: own, tables } => {
                    *own == source && tables.contains(node)
                }
                _ => false,
            })
        };
        let can_arrange = part.complete && sketch.is_rearrangeable(source);
        let rewrites = match change.kind {
            ChangeKind::KeepUnmatched => {
                let edge =
                    tree.edges_from(table?).find(|edge| Some(&edge.ends[1]) == nodes.get(1))?;
                let tables = tree.beyond(edge);
                let mut inner = tables.iter().flat_map(|&node| tree.edges_from(node));
                let nested =
                    inner.any(|it| self.may_lose(it) && !tree.beyond(it).contains(&edge.ends[0]));
                let is_free = can_arrange && !tables.iter().chain(&nodes).any(is_apart);
                is_free.then_some(())?;
                for (hole, Place { node, term }) in self.copies_of_key(source, tree, edge, fills) {
                    let (table, column) = self.schema().position(self.terms.column(term));
                    filling.columns[hole] =
                        Some(ColumnFill::Column { source, of: Some(node), table, column });
                }
                vec![Rewrite::Optional { source, tables, nested }]
            }
            ChangeKind::CountOnce => {
                let branches: Vec<_> =
                    self.fanning_out(tree, table?).into_iter().map(|it| it.1).collect();
                let holes: Vec<_> =
                    branches.iter().map(|it| self.holes_at(source, tree, it, fills)).collect();
                let is_free = can_arrange && !(0..tree.len()).any(|node| is_apart(&node));
                (is_free && sketch.can_fold(source, &holes)).then_some(())?;
                branches.into_iter().map(|tables| Rewrite::Folded { source, tables }).collect()
            }
            ChangeKind::CountDistinct => vec![Rewrite::Distinct {
                hole,
                column: *key().filter(|it| it.len() == 1)?.first()?,
            }],
            ChangeKind::GroupByKey => vec![Rewrite::Grouped {
                hole,
                columns: key().filter(|it| !it.is_empty() && sketch.can_group(hole))?,
            }],
            ChangeKind::CurrentRows | ChangeKind::Condition => {
                // The first table has no ON, so its condition needs a WHERE.
                let table = table.filter(|&node| part.complete && (node > 0 || can_arrange))?;
                let formula = formula()
                    .filter(|it| it.columns.iter().all(|it| it.0 == tree.tables[table].0))?;
                vec![Rewrite::Condition { source, table, formula }]
            }
            ChangeKind::BothDirections => {
                vec![Rewrite::Mirrored {
                    source,
                    table: table?,
                    swapped: self.twin_keys(tree.tables[table?])?,
                }]
            }
            ChangeKind::WholeDay | ChangeKind::Clean | ChangeKind::IgnoreCase => {
                let own = self.schema().position(self.terms.plain(place?.term)?);
                let bound = self.bind(
                    formula().filter(|it| it.columns.contains(&own))?,
                    tree,
                    Some(place?.node),
                );
                let only_filters = change.kind == ChangeKind::WholeDay;
                filling.terms.push(TermFill { hole, bound, is_test: false, only_filters });
                for (_, literal, span) in
                    sketch.constants(hole).filter(|_| change.kind == ChangeKind::IgnoreCase)
                {
                    let respelled =
                        filling.spellings.iter().find(|it| it.0 == *span).map(|it| &it.2);
                    if let Literal::Text(text) = respelled.unwrap_or(literal) {
                        let lower = Literal::Text(text.to_ascii_lowercase());
                        filling.spellings.insert(0, (span.clone(), hole, lower));
                    }
                }
                Vec::new()
            }
        };
        filling.rewrites.extend(rewrites);
        Some(())
    }

    /// Whether a change would be written into this query.
    pub fn allows(&self, change: &Change, query: &Refinement) -> bool {
        let mut before = query.clone();
        before
            .details
            .truncate(query.details.iter().take_while(|it| it.change() != Some(change)).count());
        self.apply(change, query, &self.placed_fills(query), &mut self.filling(&before)).is_some()
    }
}
