//! What to look at when no query fits the sketch and the answers.

use crate::db::{self, Cancel};
use crate::sketch::Hole;
use crate::synth::answers::{Answer, Ledger, withdraw};
use crate::synth::model::Model;
use crate::synth::search::explore;
use crate::synth::step::DeadEnd;

/// The first and the latest answers that are each tried as the mistaken one.
const SUSPECTS: (usize, usize) = (4, 8);
const NO_KEY: &str = "write the join yourself with ON, or declare the link in the configuration";

/// Blames the answer without which the most weight would be left, or else the sketch.
pub fn dead_end(model: &Model, answers: &[Answer], cancel: &Cancel) -> db::Result<DeadEnd> {
    let (world, sketch) = (&model.world, &model.sketch);
    let mut suspect: Option<(usize, f64)> = None;
    for at in (0..answers.len()).filter(|at| *at < SUSPECTS.0 || at + SUSPECTS.1 >= answers.len()) {
        let ledger = Ledger::replay(model, &withdraw(answers, at).kept).0;
        let posterior = explore(model, &ledger, cancel)?.0;
        if !posterior.completions.is_empty()
            && suspect.is_none_or(|(_, best)| posterior.total > best)
        {
            suspect = Some((at, posterior.total));
        }
    }
    let veto = |hole| model.terms.ids().find_map(|term| model.evidence.veto(model, hole, term));
    let hint = sketch.hole_ids().find_map(veto).map(|hint| hint.span.clone());
    let message = match suspect {
        Some((at, _)) => {
            let (number, answer) = (at + 1, &answers[at]);
            let said = answer.verdict();
            format!(
                "No query fits all the answers. The likeliest mistake is answer {number}: \
                 {said} to \"{answer}\". If they are all right, \
                 no key gives the join you mean: {NO_KEY}."
            )
        }
        None if world.schema().tables.is_empty() => "The database has no tables.".to_owned(),
        None if hint.is_some() => {
            "No column has the type that this hint asks for. Change or remove the hint.".to_owned()
        }
        None => format!(
            "No query fits: no keys connect the tables and columns that it needs; {NO_KEY}."
        ),
    };
    let named = sketch.holes.iter().find(|hole| hole.named.is_some()).or(sketch.holes.first());
    let span = hint.or_else(|| named.filter(|_| suspect.is_none())?.spans.first().cloned());
    Ok(DeadEnd {
        message,
        answer: suspect.map(|(at, _)| at).or(answers.len().checked_sub(1)),
        span,
    })
}

/// For a value hole with nothing on offer.
pub fn no_value(hole: &Hole, answers: &[Answer]) -> DeadEnd {
    let refused =
        answers.iter().any(|answer| answer.claims.iter().any(|claim| claim.hole() == hole.name));
    let cause = if refused {
        "Every value read from its column has been refused"
    } else {
        "Its column has no values to offer"
    };
    DeadEnd {
        message: format!(
            "??{} cannot be filled. {cause}: write the constant in its place.",
            hole.name
        ),
        answer: None,
        span: hole.spans.first().cloned(),
    }
}
