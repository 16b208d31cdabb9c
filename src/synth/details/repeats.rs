//! Counting each row once, where a join repeats the rows under `SUM`, `AVG` or `COUNT`.

use super::query::{Proposal, Query};
use crate::sketch::{Aggregate, HoleId, SourceId, Use};
use crate::synth::query::{ChangeKind, Place, Tree};

/// The chance that repeats are not meant: in a sum or mean, in a count of a hole, and in a
/// `COUNT(*)` whose table hole is named for the rows repeated.
const SUMMED: f64 = 0.7;
const COUNTED: f64 = 0.35;
const NAMED: f64 = 0.35;

impl Query<'_> {
    /// The first table of which a row of `node` can meet several rows, within `part` of the tree.
    fn repeater(&self, tree: &Tree, node: usize, part: impl Fn(usize) -> bool) -> Option<usize> {
        self.model.fanning_out(tree, node).into_iter().map(|it| it.0.ends[1]).find(|&far| part(far))
    }

    /// Whether folding what fans out from `anchor` leaves each aggregated row there just once.
    fn is_cured(&self, tree: &Tree, anchor: usize, aggregated: &[(HoleId, Place)]) -> bool {
        let branches = self.model.fanning_out(tree, anchor);
        let is_kept = |node: usize| branches.iter().all(|it| !it.1.contains(&node));
        let is_once = |node: usize| {
            self.repeater(tree, node, is_kept).is_none()
                && tree.determined_by(node, self.model.graph())[anchor]
        };
        aggregated.iter().all(|(_, place)| {
            match branches.iter().find(|it| it.1.contains(&place.node)) {
                Some((edge, nodes)) => {
                    let single = tree.determined_by(place.node, self.model.graph());
                    nodes.iter().all(|&node| single[node]) && is_once(edge.ends[0])
                }
                None => is_once(place.node),
            }
        })
    }

    fn once(&self, hole: HoleId, source: SourceId, tree: &Tree) -> Vec<Proposal> {
        let (model, roles) = (self.model, &self.model.roles);
        let counts = |hole| self.is_used(hole, |it| *it == Use::Aggregated(Aggregate::Count));
        let aggregated: Vec<_> =
            self.places_in(source).filter(|it| roles[it.0].summed || counts(it.0)).collect();
        // A column that is multiplied by a child's, as a price by a quantity, is meant once for each.
        let is_factor = |hole| self.is_used(hole, |it| *it == Use::Number);
        let repeated: Vec<_> = aggregated
            .iter()
            .filter(|it| !is_factor(it.0))
            .filter_map(|&(hole, place)| {
                // With GROUP BY, one row belongs in each of the groups that it is joined to.
                let is_grouped = |far: usize| {
                    let branch =
                        model.fanning_out(tree, place.node).into_iter().find(|it| it.1[0] == far);
                    branch.is_some_and(|it| {
                        model
                            .holes_at(source, tree, &it.1, &self.fills)
                            .iter()
                            .any(|&it| roles[it].grouped)
                    })
                };
                let mut places = tree.equals(place);
                let far = places
                    .try_fold(0, |_, it| self.repeater(tree, it.node, |far| !is_grouped(far)))?;
                Some((hole, place.node, far))
            })
            .collect();
        let why = |node: usize, far: usize| {
            format!(
                "the join repeats a row of {} for each of its rows in {}",
                self.name(tree.tables[node]),
                self.name(tree.tables[far])
            )
        };
        let fold =
            |anchor: usize| self.change(ChangeKind::CountOnce, hole, source, &[anchor], None);
        if let Some(&(_, node, far)) = repeated.iter().find(|it| roles[it.0].summed) {
            let mut anchors = [node]
                .into_iter()
                .chain(0..tree.len())
                .filter(|&it| self.is_cured(tree, it, &aggregated))
                .map(fold);
            let allowed =
                anchors.find(|it| it.change().is_some_and(|it| model.allows(it, self.refinement)));
            return allowed
                .map(|detail| Proposal::new(detail, SUMMED, why(node, far)))
                .into_iter()
                .collect();
        }
        let distinct = |&(hole, node, far): &(HoleId, usize, usize)| {
            Proposal::new(
                self.change(ChangeKind::CountDistinct, hole, source, &[], None),
                COUNTED,
                why(node, far),
            )
        };
        let mut found: Vec<_> = repeated.iter().map(distinct).collect();
        let fit = |node: &usize| model.table_fits[source][tree.tables[*node]].whole;
        let named = (0..tree.len())
            .max_by(|a, b| fit(a).total_cmp(&fit(b)))
            .filter(|it| fit(it) > 0.7 && model.sketch.sources[source].counts_rows);
        if let Some((node, far)) =
            named.and_then(|node| Some((node, self.repeater(tree, node, |_| true)?)))
        {
            let detail = Some(fold(node)).filter(|it| {
                aggregated.is_empty()
                    && it.change().is_some_and(|it| model.allows(it, self.refinement))
            });
            found.extend(detail.map(|detail| Proposal::new(detail, NAMED, why(node, far))));
        }
        found
    }
}

pub fn propose(query: &Query) -> Vec<Proposal> {
    query.joins().flat_map(|(hole, source, tree)| query.once(hole, source, tree)).collect()
}
