//! The constants on offer for a value hole, from the term that the hole is compared with.

use super::sampling::log_sum;
use crate::db::{self, Cancel};
use crate::sketch::{HoleId, HoleKind};
use crate::synth::answers::Ledger;
use crate::synth::model::signal::Tally;
use crate::synth::model::{Model, values};
use crate::synth::query::{Offer, Refinement};

/// The first value hole that a refinement leaves open.
pub fn open_value(model: &Model, refinement: &Refinement) -> Option<HoleId> {
    model.sketch.holes_of(HoleKind::Value).find(|&hole| refinement.values[hole].is_none())
}

/// The values that have not been refused, likeliest first; none until the hole's term is settled.
pub fn offers(
    model: &Model,
    ledger: &Ledger,
    hole: HoleId,
    cancel: &Cancel,
) -> db::Result<Vec<Offer>> {
    let Some(term) = model.value_term(hole, &ledger.accepted) else { return Ok(Vec::new()) };
    let counted = model.terms.counted(term, cancel)?;
    let usable =
        counted.iter().filter_map(|(it, count)| Some((values::literal_of(it)?, it, *count)));
    let rows = usable.clone().map(|(.., count)| count).sum();
    let mut scored = Vec::new();
    for (literal, value, count) in usable {
        if ledger.refused.iter().all(|refusal| refusal.values[hole].as_ref() != Some(&literal)) {
            let taken = ledger.accepted.values.iter().flatten().any(|other| *other == literal);
            let about = &model.sketch.holes[hole];
            let signals =
                |tally: &mut Tally| values::signals(about, value, [count, rows], taken, tally);
            let reason = model.weights.notes(signals).reasons.join("; ");
            scored.push((model.weights.score(signals), literal, reason));
        }
    }
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let total = log_sum(scored.iter().map(|(score, ..)| *score));
    let offer = |(score, literal, reason): (f64, _, _)| Offer {
        hole,
        literal,
        reason,
        chance: (score - total).exp(),
    };
    Ok(scored.into_iter().map(offer).collect())
}
