//! Keys that the database does not declare: the user's own, and those inferred from the data.
//! `docs/inferred-keys.md` explains the method.

mod chains;
mod composite;
mod identifiers;
mod links;
mod loose;
mod mentions;
mod names;
mod orphans;
mod overlaps;
mod polymorphic;
mod single;
mod survey;
#[cfg(test)]
mod tests;
mod values;
mod weights;

use std::collections::{HashMap, HashSet};

use self::identifiers::{Identifier, Naming};
pub use self::polymorphic::type_column;
use self::survey::Survey;
use self::values::Fit;
use self::weights::WEIGHTS;
use super::Profile;
use crate::db::{self, Cancel, ColumnId, ForeignKey, Origin, TableId};
use crate::sketch::Loosely;

/// From this confidence on, a key is more likely real than not.
const LIKELY: f64 = 0.5;
/// From this one on, a database that declared all its keys would have declared it.
const EVIDENT: f64 = 0.95;

#[derive(Clone, Debug)]
struct Candidate {
    child: Vec<ColumnId>,
    parent: Vec<ColumnId>,
    confidence: f64,
    evidence: String,
    loosely: Option<Loosely>,
}

impl Candidate {
    fn new(child: Vec<ColumnId>, parent: Vec<ColumnId>, confidence: f64, evidence: String) -> Self {
        Self { child, parent, confidence, evidence, loosely: None }
    }

    /// The child and the parent, if each is one column.
    fn pair(&self) -> Option<[ColumnId; 2]> {
        (self.child.len() == 1).then(|| [self.child[0], self.parent[0]])
    }

    fn joins(&self, a: ColumnId, b: ColumnId) -> bool {
        self.pair().is_some_and(|pair| pair == [a, b] || pair == [b, a])
    }

    fn into_key(self) -> ForeignKey {
        let confidence = self.confidence.clamp(1e-5, 0.99);
        let origin = Origin::Inferred { confidence, evidence: self.evidence };
        ForeignKey { child: self.child, parent: self.parent, origin }
    }
}

fn evidence(names_agree: bool, fit: Option<Fit>) -> String {
    match (names_agree, fit) {
        (true, Some(fit)) if fit.share < 0.5 => format!("the names agree, but {fit}"),
        (true, Some(fit)) => format!("the names agree and {fit}"),
        (false, Some(fit)) => fit.to_string(),
        (true, None) => "the names agree; too few values to compare".into(),
        (false, None) => "too few values to compare".into(),
    }
}

/// Adds configured and inferred keys to the profile's schema, and the unique columns they need.
pub(super) fn add(profile: &mut Profile, links: &[String], cancel: &Cancel) -> db::Result<()> {
    links::add(&mut profile.schema, links);
    let survey = Survey::new(profile, cancel);
    let identifiers = identifiers::find(&survey)?;
    let mut candidates = single::find(&survey, &identifiers);
    loose::add(&survey, &identifiers, &mut candidates)?;
    candidates.extend(composite::find(&survey, &identifiers)?);
    candidates.extend(orphans::find(&survey, &identifiers, &candidates));
    drop_reversed(&survey, &mut candidates);
    discount_covered(&mut candidates);
    discount_copies(&survey, &identifiers, &mut candidates);
    discount_undeclared(&survey, &mut candidates);
    let unique = unique_columns(&survey, &identifiers, &candidates);
    chains::add(&survey, &mut candidates);
    polymorphic::add(profile, &mut candidates);
    let overlaps = overlaps::find(&survey, &candidates);

    for (table, sets) in unique {
        profile.schema.tables[table.0].unique = sets;
    }
    profile.schema.loose.extend(candidates.iter().filter_map(|it| it.pair().zip(it.loosely)));
    profile.schema.keys.extend(candidates.into_iter().map(Candidate::into_key));
    profile.overlaps = overlaps.into_iter().map(Candidate::into_key).collect();
    Ok(())
}

/// A one-to-one link is found from both ends, but is one join: the likelier direction stays.
fn drop_reversed(survey: &Survey, candidates: &mut Vec<Candidate>) {
    let given = survey.schema.keys.iter().map(|key| (&key.child, &key.parent, f64::INFINITY));
    let found = candidates.iter().map(|it| (&it.child, &it.parent, it.confidence));
    let known: HashMap<_, _> =
        found.chain(given).map(|(child, parent, chance)| ((child, parent), chance)).collect();
    let stays = |it: &Candidate| {
        let reverse = known.get(&(&it.parent, &it.child));
        reverse.is_none_or(|&reverse| (it.confidence, &it.child) > (reverse, &it.parent))
    };
    *candidates = candidates.iter().filter(|it| stays(it)).cloned().collect();
}

/// An address refers to its (country, province), and so only through the province to its country.
fn discount_covered(candidates: &mut [Candidate]) {
    let wide: Vec<Candidate> = candidates
        .iter()
        .filter(|it| it.child.len() > 1 && it.confidence >= LIKELY)
        .cloned()
        .collect();
    for candidate in candidates {
        let covers = |wide: &Candidate| {
            wide.child.len() > candidate.child.len()
                && candidate.child.iter().all(|id| wide.child.contains(id))
        };
        let covered =
            wide.iter().filter(|it| covers(it)).map(|it| it.confidence).fold(0.0, f64::max);
        candidate.confidence *= 1.0 - (1.0 - WEIGHTS.covered) * covered;
    }
}

/// Beside a `product_id`, a `product_name` is a copy and not a second link.
fn discount_copies(survey: &Survey, identifiers: &[Identifier], candidates: &mut [Candidate]) {
    let lesser: HashSet<_> = identifiers.iter().filter(|it| !it.main).map(|it| it.column).collect();
    let by_lesser = |it: &Candidate| it.parent.iter().all(|column| lesser.contains(column));
    let tables = |it: &Candidate| (survey.table_of(it.child[0]), survey.table_of(it.parent[0]));
    let found = candidates.iter().filter(|it| it.confidence >= LIKELY && !by_lesser(it));
    let joined: HashSet<_> = found.map(tables).collect();
    for copy in candidates.iter_mut().filter(|it| by_lesser(it) && joined.contains(&tables(it))) {
        copy.confidence *= WEIGHTS.copy;
    }
}

/// The more of its tables and evident keys a database declares, the more it means by leaving one out.
fn discount_undeclared(survey: &Survey, candidates: &mut [Candidate]) {
    let tables = survey.base_tables();
    let linked = tables.iter().filter(|&&table| survey.is_linked(table)).count();
    let is_evident =
        |it: &&Candidate| it.confidence >= EVIDENT && !survey.is_view(survey.table_of(it.child[0]));
    let (given, evident) = (survey.schema.keys.len(), candidates.iter().filter(is_evident).count());
    let share = |part: usize, whole: usize| part as f64 / whole.max(1) as f64;
    let declared = share(linked, tables.len()).min(share(given, given + evident));
    let trust = 1.0 - (1.0 - WEIGHTS.all_declared) * declared * declared;
    for candidate in candidates {
        let from_view = candidate.child.iter().any(|&id| survey.is_view(survey.table_of(id)));
        candidate.confidence *= if from_view { WEIGHTS.from_view } else { trust };
    }
}

/// For each table that declares none: its likely primary key, then whatever else is referred to.
fn unique_columns(
    survey: &Survey,
    identifiers: &[Identifier],
    candidates: &[Candidate],
) -> Vec<(TableId, Vec<Vec<ColumnId>>)> {
    let referred: Vec<&Vec<ColumnId>> =
        candidates.iter().filter(|it| it.confidence >= LIKELY).map(|it| &it.parent).collect();
    let of_table = |table: TableId| {
        let singles = || identifiers.iter().filter(|it| it.table == table && !it.values.repeats());
        let wide = referred.iter().find(|key| key.len() > 1 && survey.table_of(key[0]) == table);
        let main = match singles().find(|it| it.main) {
            // With no rows to go by, a borrowed first column is more likely half of a pair.
            Some(it) if it.origin != Naming::Borrowed || it.values.present > 0 => {
                Some(vec![it.column])
            }
            _ => wide.map(|key| key.to_vec()).or_else(|| composite::identifier(survey, table)),
        };
        let others = singles().map(|it| vec![it.column]).filter(|key| referred.contains(&key));
        let mut sets: Vec<_> = main.into_iter().chain(others).collect();
        sets.dedup();
        (table, sets)
    };
    let lacking = |&table: &TableId| survey.schema.table(table).unique.is_empty();
    survey.base_tables().into_iter().filter(lacking).map(of_table).collect()
}
