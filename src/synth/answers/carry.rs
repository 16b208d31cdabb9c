//! Carries answers over an edit of the sketch, following its holes and aliases to their new names.

use std::collections::HashMap;

use super::claim::{Answer, Claim, Sorted};
use super::revise::sift;
use crate::sketch::{Hole, HoleKind, Pinned, Sketch, Span};
use crate::synth::query::Context;

/// The answers to `old`, as answers to the context's sketch, and what had to be dropped.
pub fn carry_over(answers: &[Answer], old: &Sketch, context: &Context) -> Sorted {
    let new = &context.sketch;
    let successors = old.holes.iter().filter_map(|hole| Some((hole, successor(hole, old, new)?)));
    let names: HashMap<_, _> =
        successors.clone().map(|(old, new)| (&old.name, &new.name)).collect();
    // Each of these gives false if the hole is gone.
    let rename = |name: &mut String| names.get(name).map(|new| name.clone_from(new)).is_some();
    let aliases = written_aliases(answers, old, context);
    let realias = |table: &str, alias: &mut String| {
        if let Some(written) = aliases.get(&(table.to_owned(), alias.clone())) {
            alias.clone_from(written);
        }
    };
    let carried = successors.filter(|(hole, _)| hole.kind == HoleKind::Column).count();
    let [gained, lost] = [new, old].map(|it| it.holes_of(HoleKind::Column).count() > carried);
    sift(answers, |_, yes, claim| match claim {
        Claim::Table { hole, table } => {
            realias(&table.table, &mut table.alias);
            rename(hole)
        }
        Claim::Join { hole, left, right, .. } => {
            [left, right].into_iter().for_each(|end| realias(&end.table, &mut end.alias));
            rename(hole)
        }
        // A new hole may need another table, and a lost one may have been the reason for one.
        Claim::Size { hole, complete, .. } => {
            let means_no_more = *complete == yes;
            !(if means_no_more { gained } else { lost }) && rename(hole)
        }
        Claim::Column { hole, table, alias, within, .. }
        | Claim::Term { hole, table, alias, within, .. } => {
            alias.iter_mut().for_each(|alias| realias(table, alias));
            within.take_if(|within| !rename(within));
            rename(hole)
        }
        Claim::Change { hole, tables, .. } => {
            tables.iter_mut().for_each(|it| realias(&it.table, &mut it.alias));
            rename(hole)
        }
        Claim::Output { hole, .. } | Claim::Value { hole, .. } | Claim::Constant { hole, .. } => {
            rename(hole)
        }
    })
}

/// The hole of the new sketch that one of the old sketch's holes has become.
fn successor<'a>(hole: &Hole, old: &Sketch, new: &'a Sketch) -> Option<&'a Hole> {
    let mut same_kind = new.holes_of(hole.kind).map(|id| &new.holes[id]);
    let namesake = same_kind.clone().find(|it| it.name == hole.name && it.titled == hole.titled);
    let table_holes = [old, new].map(|sketch| sketch.holes_of(HoleKind::Table).count());
    if hole.kind == HoleKind::Table && table_holes == [1, 1] {
        return same_kind.next();
    }
    if hole.titled || hole.named.is_some() {
        return namesake;
    }
    // Other holes are numbered by their position, which an edit may change.
    let Some(span) = hole.spans.first().filter(|span| !span.is_empty()) else {
        return namesake.filter(|_| table_holes[0] == table_holes[1]);
    };
    let start = moved(span, &old.text, &new.text)?;
    let has_own_past = |it: &Hole| it.titled && old.holes.iter().any(|old| old.name == it.name);
    same_kind.find(|it| !has_own_past(it) && it.spans.first().is_some_and(|at| at.start == start))
}

/// Where a span of the old text starts in the new one, if it lies before or after all that changed.
fn moved(span: &Span, old: &str, new: &str) -> Option<usize> {
    let same = |(a, b): &(u8, u8)| a == b;
    let prefix = old.bytes().zip(new.bytes()).take_while(same).count();
    let suffix = old.bytes().rev().zip(new.bytes().rev()).take_while(same).count();
    let (suffix, from_end) =
        (suffix.min(old.len().min(new.len()) - prefix), old.len() - span.start);
    if span.end <= prefix {
        Some(span.start)
    } else {
        (from_end <= suffix).then(|| new.len() - from_end)
    }
}

/// A table that the user has now written out is the use of it that the answers spoke of. This gives
/// the alias written, by the table and the alias in the answers.
fn written_aliases(
    answers: &[Answer],
    old: &Sketch,
    context: &Context,
) -> HashMap<(String, String), String> {
    fn written(sketch: &Sketch) -> impl DoubleEndedIterator<Item = &Pinned> {
        sketch.sources.iter().flat_map(|source| &source.pinned)
    }
    let accepted = answers.iter().filter(|answer| answer.yes).flat_map(|answer| &answer.claims);
    let uses: Vec<(&str, &str)> = accepted.flat_map(Claim::uses).collect();
    let is_new = |pinned: &&Pinned| !written(old).any(|known| known.alias == pinned.alias);
    let entry = |pinned: &Pinned| {
        let table = &context.schema().tables[pinned.table].name;
        let mut aliases = uses.iter().filter(|(of, _)| of == table).map(|(_, alias)| *alias);
        let alias = aliases.clone().find(|alias| *alias == pinned.alias).or(aliases.next())?;
        Some(((table.clone(), alias.to_owned()), pinned.alias.clone()))
    };
    // Where two could be meant, the first wins.
    written(&context.sketch).rev().filter(is_new).filter_map(entry).collect()
}
