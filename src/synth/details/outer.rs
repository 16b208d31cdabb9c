//! Keeping the rows that have no match: in a count by something, in a list of things with what they
//! refer to, and where the query looks for just those rows.

use super::query::{Proposal, Query};
use crate::sketch::{Aggregate, HoleId, SourceId, Use};
use crate::synth::query::{ChangeKind, Edge, Tree};

/// The chance that they are meant: in a list beside a parent that not all have, in a list beside
/// children, in such a list whose table hole is named after them, in a count of a hole, and in any
/// other aggregate.
const BESIDE_PARENT: f64 = 0.5;
const BESIDE_CHILDREN: f64 = 0.1;
const NAMED: f64 = 0.3;
const COUNTED: f64 = 0.5;
const AGGREGATED: f64 = 0.1;

impl Query<'_> {
    /// The chance that the near side of an edge should keep its unmatched rows, and whether the
    /// query may be looking for them. None if the far side is there to narrow the rows.
    fn optional(&self, source: SourceId, tree: &Tree, edge: Edge) -> Option<(f64, bool)> {
        let (model, about) = (self.model, &self.model.sketch.sources[source]);
        let mut holes = model.holes_at(source, tree, &tree.beyond(edge), &self.fills);
        let copies = model.copies_of_key(source, tree, edge, &self.fills);
        holes.retain(|hole| copies.iter().all(|(copy, _)| copy != hole));
        let any = |how: &dyn Fn(HoleId) -> bool| holes.iter().any(|&hole| how(hole));
        let (is_filtered, is_parent) =
            (any(&|it| model.sketch.is_filtered(it)), edge.keys[1].is_none());
        let tests_null = any(&|it| self.is_used(it, |it| *it == Use::NullTested));
        let is_aggregate = about.grouped
            || about.counts_rows
            || self.places_in(source).any(|it| model.roles[it.0].aggregated);
        let is_counted = any(&|it| {
            self.is_used(it, |it| {
                matches!(it, Use::Aggregated(Aggregate::Count | Aggregate::CountDistinct))
            })
        });
        let chance = match (about.grouped, any(&|it| model.roles[it].grouped)) {
            (true, true) if is_parent && !is_filtered => AGGREGATED,
            (true, false) if !is_parent && is_counted => COUNTED,
            (true, false) if !is_parent => AGGREGATED,
            _ if is_filtered
                || about.filters
                || holes.is_empty()
                || is_aggregate && !tests_null =>
            {
                return None;
            }
            // The rows that were kept would be blank.
            _ if !tests_null
                && self
                    .places_in(source)
                    .all(|it| model.roles[it.0].selected.is_none() || holes.contains(&it.0)) =>
            {
                return None;
            }
            _ if is_parent && !about.filtered => BESIDE_PARENT,
            _ if !about.filtered
                && model.table_fits[source][tree.tables[edge.ends[0]]].whole > 0.5 =>
            {
                NAMED
            }
            _ => BESIDE_CHILDREN,
        };
        // `HAVING COUNT(..) = 0` and `IS NULL` find nothing in an inner join.
        Some((chance, tests_null || about.has_having && !is_parent))
    }

    /// Walks away from the near end of an edge, to the first edges whose far sides could be optional.
    fn outer(
        &self,
        (hole, source, tree): (HoleId, SourceId, &Tree),
        node: usize,
        from: Option<usize>,
        found: &mut Vec<Proposal>,
    ) {
        for edge in tree.edges_from(node).filter(|edge| Some(edge.ends[1]) != from) {
            let Some((chance, may_fill)) =
                self.optional(source, tree, edge).filter(|_| self.model.may_lose(edge))
            else {
                self.outer((hole, source, tree), edge.ends[1], Some(node), found);
                continue;
            };
            let [near, far] = edge.ends.map(|end| self.name(tree.tables[end]));
            let detail = self.change(ChangeKind::KeepUnmatched, hole, source, &edge.ends, None);
            found.push(Proposal {
                warns: may_fill,
                ..Proposal::new(detail, chance, format!("a row of {near} may have no {far}"))
            });
        }
    }
}

pub fn propose(query: &Query) -> Vec<Proposal> {
    let (roles, mut found) = (&query.model.roles, Vec::new());
    for join @ (_, source, tree) in
        query.joins().filter(|it| query.model.sketch.is_rearrangeable(it.1))
    {
        let shown = query
            .places_in(source)
            .filter(|it| roles[it.0].grouped || roles[it.0].selected.is_some());
        let first = shown.min_by_key(|it| (!roles[it.0].grouped, roles[it.0].selected));
        // The rows that the filters select are the ones to keep, and so are those named first.
        let filtered = query.places_in(source).find(|it| {
            query.model.sketch.is_filtered(it.0) && !query.model.sketch.sources[source].grouped
        });
        if let Some((_, place)) = filtered.or(first) {
            query.outer(join, query.model.anchor(tree, place), None, &mut found);
        }
        // So are the aggregated rows that fall in no group, for lack of a parent.
        let is_counted = |it: &(HoleId, _)| roles[it.0].aggregated && !roles[it.0].grouped;
        let counted = query.places_in(source).find(is_counted);
        if let Some((_, place)) = counted.filter(|_| query.model.sketch.sources[source].grouped) {
            let mut more = Vec::new();
            query.outer(join, query.model.anchor(tree, place), None, &mut more);
            more.retain(|new| {
                new.chance <= AGGREGATED && found.iter().all(|it| it.detail != new.detail)
            });
            found.extend(more);
        }
    }
    found
}
