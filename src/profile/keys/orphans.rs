//! Columns of one name whose parent table is missing, such as `patient_id` in two extracts.
//! They are linked to the one with the most values, which stands in for the parent.

use std::collections::{BTreeMap, HashSet};

use super::identifiers::Identifier;
use super::survey::Survey;
use super::weights::WEIGHTS;
use super::{Candidate, LIKELY, evidence};
use crate::db::ColumnId;

/// A name in more tables than this, like `tenant_id` or `updated`, is bookkeeping.
const MOST_TABLES: usize = 8;

pub(super) fn find(
    survey: &Survey,
    identifiers: &[Identifier],
    found: &[Candidate],
) -> Vec<Candidate> {
    let placed = found.iter().filter(|it| it.confidence >= LIKELY).flat_map(|it| &it.child);
    let own = identifiers.iter().filter(|it| it.main).map(|it| &it.column);
    let settled: HashSet<&ColumnId> = placed.chain(own).collect();
    let mut namesakes: BTreeMap<_, Vec<ColumnId>> = BTreeMap::new();
    for column in survey.schema.column_ids().filter(|column| !settled.contains(column)) {
        let (name, table) = (survey.name(column), survey.table_of(column));
        let open = !survey.is_linked(table) && !survey.is_view(table);
        if open && !name.is_generic() && !name.measure && survey.is_key_like(column) {
            namesakes.entry((&name.joined, name.marker)).or_default().push(column);
        }
    }
    let groups = namesakes.into_values().filter(|group| (2..=MOST_TABLES).contains(&group.len()));
    let known: HashSet<_> = found.iter().map(|it| (&it.child, &it.parent)).collect();
    let links = groups.flat_map(|group| link(survey, &group));
    links.filter(|it| !known.contains(&(&it.child, &it.parent))).collect()
}

fn link(survey: &Survey, group: &[ColumnId]) -> Vec<Candidate> {
    let fullest = group.iter().rev().max_by_key(|&&column| survey.profile.summary(column).distinct);
    let Some(&parent) = fullest else { return Vec::new() };
    let mut values = survey.sampled(parent).clone();
    // A sample of a column with repeats holds far more of its values than of its rows.
    if values.repeats() {
        values.read = 1.0;
    }
    let marked = survey.name(parent).marker.is_some();
    let best = if marked { WEIGHTS.orphan_marked } else { WEIGHTS.orphan_unmarked };
    let candidate = |&child: &ColumnId| {
        let fit = survey.sampled(child).fit(&values);
        let confidence = match fit.filter(|fit| fit.found > 1) {
            Some(fit) => best * fit.share.sqrt(),
            None => marked.then_some(WEIGHTS.orphan_unmatched)?,
        };
        let doubt = fit.map_or(0.0, |fit| fit.contradiction()).exp();
        Some(Candidate::new(vec![child], vec![parent], confidence * doubt, evidence(true, fit)))
    };
    let elsewhere = |&&child: &&ColumnId| survey.table_of(child) != survey.table_of(parent);
    group.iter().filter(elsewhere).filter_map(candidate).collect()
}
