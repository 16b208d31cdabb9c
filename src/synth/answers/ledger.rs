//! Replays answers: the claims accepted, as one refinement, and each set of claims refused.

use super::claim::{Answer, Claim, Sorted};
use crate::synth::query::{Context, Detail, Refinement};

#[derive(Clone, Debug)]
pub struct Ledger {
    pub accepted: Refinement,
    /// Each holds what was accepted at the time, and the claims that were refused beside it.
    pub refused: Vec<Refinement>,
    /// The same for the questions that the user could not answer.
    pub set_aside: Vec<Refinement>,
    /// The details of those among them that asked about nothing else.
    pub unsure_details: Vec<Detail>,
    /// Refusals since the last yes.
    pub streak: usize,
    /// The user wants to be asked about the likeliest query whole.
    pub wants_whole: bool,
}

impl Ledger {
    pub fn replay(context: &Context, answers: &[Answer]) -> (Self, Sorted) {
        let accepted = Refinement::new(&context.sketch, context.graph());
        let (refused, set_aside, unsure_details, streak, wants_whole) = Default::default();
        let mut ledger = Self { accepted, refused, set_aside, unsure_details, streak, wants_whole };
        let mut sorted = Sorted::default();
        for answer in answers {
            let mut next = ledger.accepted.clone();
            let applies = |claim: &Claim| {
                let added = context.assertion(claim).and_then(|it| next.and(&it, context));
                added.map(|added| next = added).is_some()
            };
            let (mut fit, mut misfit) = answer.claims.iter().cloned().partition(applies);
            if !answer.yes && ledger.accepted.implies(&next, context.graph()) {
                (fit, misfit) = (Vec::new(), answer.claims.clone());
            }
            match (sorted.file(answer, fit, misfit), answer.yes) {
                (false, _) => {}
                (true, true) => (ledger.accepted, ledger.streak) = (next, 0),
                (true, false) if !answer.refuses() => {
                    if answer.claims.iter().all(Claim::is_detail) {
                        ledger.unsure_details.extend(next.details.iter().cloned());
                    }
                    ledger.set_aside.push(next);
                }
                (true, false) => {
                    ledger.refused.push(next);
                    ledger.streak += 1;
                }
            }
        }
        (ledger, sorted)
    }

    /// The refusals that can rule out a choice of tables or terms, and not just of a value or a detail.
    pub fn structural(&self) -> impl Iterator<Item = &Refinement> {
        self.refused.iter().filter(|refusal| self.accepted.implies_values(refusal))
    }
}
