//! The last resort: any two columns whose sampled values meet, and that no key joins.
//! They are no keys of the schema. Only a search that has run out of better joins looks at them.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::survey::Survey;
use super::values::Index;
use super::weights::WEIGHTS;
use super::{Candidate, LIKELY};
use crate::db::ColumnId;
use crate::parallel::in_parallel;
use crate::profile::Kind;

/// How many of a column's values are looked up.
const PROBES: usize = 16;
/// A value in more columns than this, as 1 is in a large database, says nothing.
const COMMON: usize = 48;
/// The most partners of one column, and the most pairs in all.
const PARTNERS: usize = 6;
const MOST_PAIRS: usize = 400;

/// The pairs, the strongest first. The parent is the end with more distinct values.
pub(super) fn find(survey: &Survey, found: &[Candidate]) -> Vec<Candidate> {
    let is_usable = |&id: &ColumnId| {
        let has_values = survey.profile.summary(id).present() > 0 && !survey.is_timestamp(id);
        has_values && !survey.is_view(survey.table_of(id)) && survey.is_key_like(id)
    };
    let columns: Vec<ColumnId> = survey.schema.column_ids().filter(is_usable).collect();
    let values = in_parallel(&columns, |&id| (id, survey.sampled(id)));
    let index = Index::new(values.into_iter());
    let keys = Keys::new(survey, found);
    let mut pairs = in_parallel(&columns, |&id| partners(survey, &index, &keys, id)).concat();
    // Every column gets its best partner before any gets its second.
    pairs.sort_by(|a, b| a.rank.cmp(&b.rank).then(b.strength.total_cmp(&a.strength)));
    let mut seen = HashSet::new();
    pairs.retain(|pair| seen.insert(pair.ends));
    let candidate = |&Pair { ends: [child, parent], strength, .. }: &Pair| {
        let own = survey.sampled(child);
        let shared = own.codes().filter(|&code| survey.sampled(parent).holds(code)).count();
        let evidence = format!("no key is known, but {shared} of {} values match", own.distinct());
        Candidate::new(vec![child], vec![parent], WEIGHTS.last_resort * strength, evidence)
    };
    pairs.iter().take(MOST_PAIRS).map(candidate).collect()
}

#[derive(Clone)]
struct Pair {
    ends: [ColumnId; 2],
    /// Above 0 and at most 1.
    strength: f64,
    /// Its place among one column's partners.
    rank: usize,
}

/// The parents of each column, each with whether that is likely.
struct Keys(HashMap<ColumnId, Vec<(ColumnId, bool)>>);

impl Keys {
    fn new(survey: &Survey, found: &[Candidate]) -> Self {
        let given = survey.schema.keys.iter().map(|key| (&key.child, &key.parent, true));
        let found = found.iter().map(|it| (&it.child, &it.parent, it.confidence >= LIKELY));
        let mut parents: HashMap<_, Vec<_>> = HashMap::new();
        for (child, parent, likely) in given.chain(found).filter(|key| key.0.len() == 1) {
            parents.entry(child[0]).or_default().push((parent[0], likely));
        }
        Self(parents)
    }

    fn of(&self, column: ColumnId) -> impl Iterator<Item = &(ColumnId, bool)> {
        self.0.get(&column).into_iter().flatten()
    }

    /// Whether one refers to the other, or both are likely to refer to a third.
    fn join(&self, a: ColumnId, b: ColumnId) -> bool {
        self.of(a).any(|key| key.0 == b || key.1 && self.of(b).any(|other| other == key))
            || self.of(b).any(|key| key.0 == a)
    }
}

fn partners(survey: &Survey, index: &Index, keys: &Keys, column: ColumnId) -> Vec<Pair> {
    let (own, kind) = (survey.sampled(column), survey.profile.summary(column).kind);
    let probes = own.codes().step_by(own.distinct().div_ceil(PROBES).max(1));
    let tried = probes.len() as f64;
    let holders = probes.map(|code| index.holders(code)).filter(|it| it.len() <= COMMON);
    let mut hits: Vec<ColumnId> = holders.flatten().filter(|&other| other != column).collect();
    hits.sort_unstable();
    let is_counter = |id: ColumnId| {
        let is_first = survey.schema.table(survey.table_of(id)).columns[0] == id;
        is_first && !survey.sampled(id).repeats() || keys.of(id).any(|key| key.1)
    };
    let pair = |hits: &[ColumnId]| {
        let (other, count) = (hits[0], hits.len() as f64);
        if survey.profile.summary(other).kind != kind || keys.join(column, other) {
            return None;
        }
        let (name, other_name) = (survey.name(column), survey.name(other));
        let doubts = [
            !matches!(kind, Kind::Text | Kind::Date),
            kind.is_number() && is_counter(column) && is_counter(other),
            name.measure || other_name.measure,
            name.likeness(other_name).or(other_name.likeness(name)).is_none(),
            own.repeats() && survey.sampled(other).repeats(),
        ];
        let doubts = doubts.into_iter().filter(|&holds| holds).count() as i32;
        let strength = count / (tried + 2.0) * WEIGHTS.last_resort_doubt.powi(doubts);
        let mut ends = [column, other];
        ends.sort_by_key(|&id| (survey.sampled(id).distinct(), Reverse(id)));
        Some(Pair { ends, strength, rank: 0 })
    };
    let mut pairs: Vec<Pair> = hits.chunk_by(|a, b| a == b).filter_map(pair).collect();
    pairs.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    pairs.into_iter().zip(0..PARTNERS).map(|(pair, rank)| Pair { rank, ..pair }).collect()
}
