//! Keys that follow from others. A river's (country, province) refers to a province, whose country
//! refers to a country, so the river can be joined straight to that.

use std::collections::HashMap;

use super::survey::Survey;
use super::weights::WEIGHTS;
use super::{Candidate, LIKELY};
use crate::db::ColumnId;

/// The most tables that a shortcut passes by.
const MOST_SKIPPED: usize = 3;

/// Where one column of a key leads.
struct Step {
    to: ColumnId,
    confidence: f64,
    /// The column is the whole key.
    alone: bool,
}

/// Adds the shortcuts, or raises those that are already candidates.
pub(super) fn add(survey: &Survey, candidates: &mut Vec<Candidate>) {
    let given = survey.schema.keys.iter().map(|key| (&key.child, &key.parent, 1.0));
    let exact = candidates.iter().filter(|it| it.confidence >= LIKELY && it.loosely.is_none());
    let mut steps: HashMap<ColumnId, Vec<Step>> = HashMap::new();
    for (child, parent, confidence) in
        given.chain(exact.map(|it| (&it.child, &it.parent, it.confidence)))
    {
        for (&from, &to) in child.iter().zip(parent) {
            steps.entry(from).or_default().push(Step { to, confidence, alone: child.len() == 1 });
        }
    }
    let places = candidates.iter().enumerate();
    let known: HashMap<_, _> = places.filter_map(|(at, it)| Some((it.pair()?, at))).collect();
    for shortcut in survey.schema.column_ids().flat_map(|column| from(survey, &steps, column)) {
        let (child, parent) = (shortcut.child[0], shortcut.parent[0]);
        match known.get(&[child, parent]).or(known.get(&[parent, child])) {
            Some(&at) if candidates[at].confidence < shortcut.confidence => {
                candidates[at] = shortcut;
            }
            Some(_) => {}
            None => candidates.push(shortcut),
        }
    }
}

/// Follows a column's keys breadth first, so that each end is reached by its shortest chain.
fn from(survey: &Survey, steps: &HashMap<ColumnId, Vec<Step>>, start: ColumnId) -> Vec<Candidate> {
    let onward = |column| steps.get(&column).into_iter().flatten();
    let mut seen: Vec<_> = onward(start).map(|step| step.to).chain([start]).collect();
    let mut front: Vec<_> = onward(start).map(|step| (step.to, step.confidence)).collect();
    let mut shortcuts = Vec::new();
    for _ in 0..MOST_SKIPPED {
        for (via, sofar) in std::mem::take(&mut front) {
            for step in onward(via) {
                if seen.contains(&step.to) {
                    continue;
                }
                let confidence = sofar * step.confidence * WEIGHTS.shortcut;
                seen.push(step.to);
                front.push((step.to, confidence));
                if step.alone {
                    let evidence = format!("it follows by way of {}", survey.schema.label(via));
                    shortcuts.push(Candidate::new(
                        vec![start],
                        vec![step.to],
                        confidence,
                        evidence,
                    ));
                }
            }
        }
    }
    shortcuts
}
