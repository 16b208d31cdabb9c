//! Rewrites answers when the user changes their mind or their sketch, so that as many as possible
//! still apply.

use super::claim::{Answer, Claim, Sorted};
use super::world::World;
use crate::sketch::{Hole, HoleKind, Sketch};

/// Keeps the claims that `keep` does, given their answer's position and verdict. It may also
/// change them.
fn sift(answers: &[Answer], mut keep: impl FnMut(usize, bool, &mut Claim) -> bool) -> Sorted {
    let (mut sorted, mut lost) = (Sorted::default(), Vec::new());
    for (at, answer) in answers.iter().enumerate() {
        let (mut stay, mut go) = (Vec::new(), Vec::new());
        for claim in &answer.claims {
            // "No second use of this table" would turn into "no use" without the first.
            let counted_on_lost = |(table, alias): &(&str, &str)| {
                lost.iter().any(|(of, other): &(&str, &str)| of == table && other != alias)
            };
            let mut changed = claim.clone();
            if keep(at, answer.yes, &mut changed)
                && (answer.yes || !claim.uses().iter().any(counted_on_lost))
            {
                stay.push(changed);
            } else {
                lost.extend(claim.uses().into_iter().filter(|_| answer.yes));
                go.push(claim.clone());
            }
        }
        sorted.file(answer, stay, go);
    }
    sorted
}

/// The answers without one of them, and the later ones that have to go with it.
pub fn withdraw(answers: &[Answer], withdrawn: usize) -> Sorted {
    let mut sorted = sift(answers, |at, _, _| at != withdrawn);
    sorted.dropped.drain(..sorted.dropped.len().min(1));
    sorted
}

/// The answers without what was accepted about one hole.
pub fn reopen(answers: &[Answer], hole: &str) -> Vec<Answer> {
    let keep = |_, yes: bool, claim: &mut Claim| {
        if let Claim::Column { alias, within: Some(within), .. } = claim
            && yes
            && within == hole
        {
            *alias = None;
        }
        !yes || claim.hole() != hole
    };
    sift(answers, keep).kept
}

/// The answers without the claim that a join has no more tables.
pub fn unfinish(answers: &[Answer], join: &str) -> Vec<Answer> {
    sift(answers, |_, yes, claim| {
        !(yes && matches!(claim, Claim::Size { hole, complete: true, .. } if hole == join))
    })
    .kept
}

/// What one of the old sketch's holes is called in the new one.
fn successor<'a>(hole: &Hole, old: &Sketch, new: &'a Sketch) -> Option<&'a Hole> {
    let alike = || new.holes.iter().filter(|other| other.kind == hole.kind);
    let is_fresh =
        |other: &&Hole| !other.titled || !old.holes.iter().any(|known| known.name == other.name);
    let by_name = alike().find(|other| other.name == hole.name && other.titled == hole.titled);
    let is_only = hole.kind == HoleKind::Table
        && alike().count() == 1
        && old.holes.iter().filter(|known| known.kind == hole.kind).count() == 1;
    if hole.titled || hole.named.is_some() || is_only {
        return by_name.or_else(|| alike().next().filter(|_| is_only));
    }
    // An unnamed hole is numbered by its position, so it is followed through the unchanged text.
    let same = |(a, b): &(u8, u8)| a == b;
    let start = old.text.bytes().zip(new.text.bytes()).take_while(same).count();
    let end = old
        .text
        .bytes()
        .rev()
        .zip(new.text.bytes().rev())
        .take_while(same)
        .count()
        .min(old.text.len().min(new.text.len()) - start);
    let Some(span) = hole.spans.first().filter(|span| !span.is_empty()) else {
        let implied = |sketch: &Sketch| {
            sketch.holes.iter().filter(|hole| hole.kind == HoleKind::Table).count()
        };
        return by_name.filter(|_| implied(old) == implied(new));
    };
    let moved = if span.end <= start {
        span.start
    } else {
        new.text
            .len()
            .checked_sub(old.text.len() - span.start)
            .filter(|_| span.start >= old.text.len() - end)?
    };
    alike()
        .filter(is_fresh)
        .find(|other| other.spans.first().is_some_and(|span| span.start == moved))
}

/// The answers to one sketch, as answers to an edit of it, and what had to be dropped.
pub fn carry_over(answers: &[Answer], old: &Sketch, new: &Sketch, world: &World) -> Sorted {
    let renamed: Vec<(&str, &str)> = old
        .holes
        .iter()
        .filter_map(|hole| Some((hole.name.as_str(), successor(hole, old, new)?.name.as_str())))
        .collect();
    let rename = |name: &mut String| {
        renamed
            .iter()
            .find(|(from, _)| from == name)
            .map(|(_, to)| *name = (*to).to_owned())
            .is_some()
    };
    // A new hole may need another table, and a lost one may have been the reason for one.
    let columns =
        |sketch: &Sketch| sketch.holes.iter().filter(|hole| hole.kind == HoleKind::Column).count();
    let carried = old
        .holes
        .iter()
        .filter(|hole| {
            hole.kind == HoleKind::Column && renamed.iter().any(|(from, _)| *from == hole.name)
        })
        .count();
    let (gained, lost) = (columns(new) > carried, columns(old) > carried);
    // A table that the user has now written out is the use that the answers spoke of.
    let newly_written = new.sources.iter().flat_map(|source| &source.pinned).filter(|pinned| {
        !old.sources
            .iter()
            .any(|source| source.pinned.iter().any(|known| known.alias == pinned.alias))
    });
    let aliases: Vec<(String, &str, String)> = newly_written
        .filter_map(|pinned| {
            let table = &world.schema().tables[pinned.table].name;
            let uses = answers
                .iter()
                .filter(|answer| answer.yes)
                .flat_map(|answer| &answer.claims)
                .flat_map(Claim::uses)
                .filter(|used| used.0 == table);
            let same = uses.clone().find(|used| used.1 == pinned.alias);
            Some((same.or(uses.clone().next())?.1.to_owned(), table.as_str(), pinned.alias.clone()))
        })
        .collect();
    let realias = |table: &str, alias: &mut String| {
        if let Some((.., written)) =
            aliases.iter().find(|(from, of, _)| from == alias && *of == table)
        {
            alias.clone_from(written);
        }
    };
    sift(answers, |_, yes, claim| match claim {
        Claim::Table { hole, table } => {
            realias(&table.table, &mut table.alias);
            rename(hole)
        }
        Claim::Join { hole, left, right, .. } => {
            [left, right].into_iter().for_each(|end| realias(&end.table, &mut end.alias));
            rename(hole)
        }
        Claim::Size { hole, complete, .. } => {
            !(if *complete == yes { gained } else { lost }) && rename(hole)
        }
        Claim::Column { hole, table, alias, within, .. } => {
            alias.iter_mut().for_each(|alias| realias(table, alias));
            *within = within.take().and_then(|mut within| rename(&mut within).then_some(within));
            rename(hole)
        }
        Claim::Output { hole, .. } | Claim::Value { hole, .. } => rename(hole),
    })
}
