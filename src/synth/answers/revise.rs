//! Takes claims out of the answers when the user changes their mind, keeping all that still applies.

use super::claim::{Answer, Certainty, Claim, Sorted};

/// Passes each claim to `keep`, with its answer's position and verdict, to be kept, changed or
/// dropped.
///
/// A refusal goes too if it counted on a use of a table that has been dropped: without the first
/// use, "no second use of this table" would turn into "no use of it".
pub fn sift(answers: &[Answer], mut keep: impl FnMut(usize, bool, &mut Claim) -> bool) -> Sorted {
    let mut sorted = Sorted::default();
    let mut dropped_uses: Vec<(&str, &str)> = Vec::new();
    for (at, answer) in answers.iter().enumerate() {
        let (mut stay, mut go) = (Vec::new(), Vec::new());
        for claim in &answer.claims {
            let is_orphaned = claim.uses().iter().any(|(table, alias)| {
                dropped_uses.iter().any(|(of, other)| of == table && other != alias)
            });
            let mut changed = claim.clone();
            if keep(at, answer.yes, &mut changed) && (answer.yes || !is_orphaned) {
                stay.push(changed);
            } else {
                dropped_uses.extend(claim.uses().into_iter().filter(|_| answer.yes));
                go.push(claim.clone());
            }
        }
        sorted.file(answer, stay, go);
    }
    sorted
}

/// The answers without one of them. What is reported as dropped is only what had to go with it.
pub fn withdraw(answers: &[Answer], withdrawn: usize) -> Sorted {
    let mut sorted = sift(answers, |at, _, _| at != withdrawn);
    sorted.dropped.drain(..sorted.dropped.len().min(1));
    sorted
}

/// The answers once one of them has been given again, as `again`.
///
/// After a mistaken yes, the later answers were about a query that was not meant, so they go. After
/// a mistaken no, the refusals up to the next yes still hold; later aliases may mean other things.
pub fn correct(answers: &[Answer], at: usize, again: Answer) -> Vec<Answer> {
    let (first, later) = (&answers[at], answers[at + 1..].iter());
    let stands = (first.yes, &first.claims) == (again.yes, &again.claims);
    let later = later.take_while(|it| stands || !first.yes && !it.yes).cloned();
    let again = Answer { certainty: Certainty::Checked, ..again };
    answers[..at].iter().cloned().chain([again]).chain(later).collect()
}

/// The answers without what was accepted about one hole. The columns accepted within a table hole
/// stay, as columns of some use of their table.
pub fn reopen(answers: &[Answer], hole: &str) -> Vec<Answer> {
    let keep = |_, yes: bool, claim: &mut Claim| {
        if let Claim::Column { alias, within: Some(within), .. }
        | Claim::Term { alias, within: Some(within), .. } = claim
            && yes
            && within == hole
        {
            *alias = None;
        }
        !yes || claim.hole() != hole
    };
    sift(answers, keep).kept
}

/// The answers without what stands against a detail: its refusal, or another spelling.
pub fn make_way(answers: &[Answer], detail: &Claim) -> Vec<Answer> {
    let is_rival = |claim: &Claim| match (claim, detail) {
        (
            Claim::Constant { hole, written, .. },
            Claim::Constant { hole: own, written: text, .. },
        ) => (hole, written) == (own, text),
        _ => claim == detail,
    };
    sift(answers, |_, _, claim| !is_rival(claim)).kept
}

/// The answers without the accepted claim that a join has no more tables.
pub fn unfinish(answers: &[Answer], join: &str) -> Vec<Answer> {
    let finishes =
        |claim: &Claim| matches!(claim, Claim::Size { hole, complete: true, .. } if hole == join);
    sift(answers, |_, yes, claim| !(yes && finishes(claim))).kept
}
