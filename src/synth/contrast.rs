//! Where two ways to join the same columns compete, what differs in their rows.

use std::collections::BTreeSet;

use super::answers::Assertion;
use super::ask::Draft;
use super::details::Outcome;
use super::model::quoted;
use super::query::{Completion, Fill};
use super::solver::State;
use super::view::meaning;
use crate::db::{self, Cancel};
use crate::text::grouped;

/// Another way competes if it has this share of the proposed one's chance.
const COMPETES: f64 = 0.02;
/// It needs this share if all that can be said is that its rows differ.
const RIVALS: f64 = 0.2;

impl State {
    /// As in "This join gives 84 rows. Joining through Country.Capital instead would give 1 row".
    pub fn contrast(&self, cancel: &Cancel) -> db::Result<Option<String>> {
        let Some((own, rival)) = self.ways() else { return Ok(None) };
        let details = self.asked.iter().filter(|it| matches!(it, Assertion::Detail(_))).cloned();
        let mut outcomes = Vec::new();
        for way in [own, rival] {
            let mut assumed =
                Draft::new(&self.model, &self.ledger.accepted, way).whole().assertions();
            assumed.extend(details.clone());
            let Some(query) = self.likeliest(&assumed, cancel)? else { return Ok(None) };
            outcomes.push(self.proposer(cancel).outcome(&query)?);
        }
        let (Outcome::Rows(rows, first), Outcome::Rows(other_rows, other_first)) =
            (&*outcomes[0], &*outcomes[1])
        else {
            return Ok(None);
        };
        let count = |rows: &[u64]| match rows.len() {
            1 => "1 row".to_owned(),
            count => format!("{} rows", grouped(count as u64)),
        };
        let sorted = |rows: &[u64]| rows.iter().copied().collect::<BTreeSet<_>>();
        let [this, that] = match (first, other_first) {
            _ if rows.len() != other_rows.len() => [count(rows), count(other_rows)],
            _ if sorted(rows) == sorted(other_rows) => return Ok(None),
            (Some(one), Some(other)) if one != other && rows.len() == 1 => [one, other].map(quoted),
            (Some(one), Some(other)) if one != other => {
                [one, other].map(|it| format!("{} first", quoted(it)))
            }
            _ if rival.score < own.score + RIVALS.ln() => return Ok(None),
            _ => [count(rows), "other rows".to_owned()],
        };
        let is_new = |keys: &_| {
            let mut edges = own.trees.iter().flat_map(|tree| &tree.edges);
            edges.all(|edge| edge.keys != *keys && edge.flipped().keys != *keys)
        };
        let edges = rival.trees.iter().flat_map(|tree| &tree.edges).map(|edge| edge.keys);
        let (world, graph) = (&self.model.world, self.model.graph());
        Ok(edges.filter(is_new).find_map(|keys| {
            let key = graph.key(keys.into_iter().flatten().next()?);
            let (column, how) = (world.schema().label(key.child[0]), meaning(world, keys)?);
            Some(format!("This join gives {this}. Joining through {column} instead would give {that} ({how})."))
        }))
    }

    /// The likeliest query after a yes, and the likeliest with the same terms after a no.
    fn ways(&self) -> Option<(&Completion, &Completion)> {
        self.asked.iter().find(|it| matches!(it, Assertion::Join(..)))?;
        let (all, graph) = (&self.posterior.completions, self.model.graph());
        let asked = self.ledger.accepted.with(&self.asked, &self.model);
        let own = all.iter().find(|it| it.satisfies(&asked, graph))?;
        let terms = |it: &Completion| -> Vec<_> {
            it.fills.iter().map(|fill| fill.map(Fill::unplaced)).collect()
        };
        let mut rivals = all.iter().take_while(|it| it.score >= own.score + COMPETES.ln());
        Some((own, rivals.find(|it| terms(it) == terms(own) && !it.satisfies(&asked, graph))?))
    }
}
