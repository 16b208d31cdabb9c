//! From a model and the answers so far to weighted completions: search the join trees, sum over
//! the column holes, and widen the bounds when little or nothing is left.

mod bounds;
mod combine;
mod draw;
mod goals;
mod moves;
mod options;
mod posterior;
mod sampling;
mod scope;
#[cfg(test)]
mod tests;
mod trees;
mod values;

pub use options::Options;
pub use posterior::Posterior;
pub use values::{offers, open_value};

use crate::db::{self, Cancel};
use crate::sketch::HoleId;
use crate::synth::answers::Ledger;
use crate::synth::model::Model;
use bounds::Bounds;
use combine::{FEWEST, combine};
use draw::{Detail, Drawer};
use scope::Scope;

/// Completions listed for a sketch of the usual size, and for each source where there are several
/// to combine.
const LISTED: usize = 1000;
const LISTED_EACH: usize = 300;
/// Each completion costs more in a larger sketch, so beyond these sizes fewer are listed.
const USUAL_HOLES: usize = 6;
const USUAL_SOURCES: usize = 3;
/// The search widens unless what it found scores this far above the trees that it left out.
const CLEARANCE: f64 = 4.0;
/// About how often a change or a respelling that is folded into a right question is right too.
const CHANGE_RIGHT: f64 = 0.7;
const SPELLING_RIGHT: f64 = 0.96;

/// For each source, its holes and the trees that were laid out for them.
pub type Space = Vec<(Vec<HoleId>, Vec<Options>)>;

/// Weighs the completions that the answers allow, with their value holes left open.
pub fn explore(model: &Model, ledger: &Ledger, cancel: &Cancel) -> db::Result<(Posterior, Space)> {
    let scopes: Vec<Scope> =
        ledger.accepted.sources().map(|source| Scope::new(model, ledger, source)).collect();
    let holes = scopes.iter().map(|scope| scope.domains.len()).max().unwrap_or(0);
    let scaled = |listed: usize| {
        (listed * USUAL_HOLES / holes.max(USUAL_HOLES) * USUAL_SOURCES
            / scopes.len().max(USUAL_SOURCES))
        .max(FEWEST)
    };
    let mut outcome = (Posterior::default(), Space::new());
    for (width, bounds) in Bounds::widening(&model.world.settings, ledger).into_iter().enumerate() {
        let detail = match scopes.len() {
            1 => Detail { parts: scaled(LISTED) << width, fill_up: false },
            _ => Detail { parts: scaled(LISTED_EACH) << width, fill_up: true },
        };
        let (mut lists, mut space, mut clear_of_floor) = (Vec::new(), Space::new(), true);
        for scope in &scopes {
            let trees = trees::search(scope, bounds, cancel)?;
            let mut drawer = Drawer::new(scope, &trees.found);
            lists.push(drawer.draw(detail));
            clear_of_floor &= drawer.total > trees.floor + CLEARANCE;
            space.push((scope.domains.iter().map(|domain| domain.hole).collect(), drawer.laid_out));
        }
        outcome =
            (combine(model, ledger, &scopes, &lists, scaled(LISTED) << width, cancel)?, space);
        // The floor leaves out what holes cost each other, so with many of them nothing clears it.
        let is_enough = clear_of_floor || width > 0 || holes > 2 * USUAL_HOLES;
        if !outcome.0.completions.is_empty() && is_enough {
            break;
        }
    }
    // A question with details in it was refused either for them, or for the rest.
    for refusal in &ledger.refused {
        let new = refusal.details.iter().filter(|it| !ledger.accepted.details.contains(it));
        let right: f64 = new
            .map(|it| if it.change().is_some() { CHANGE_RIGHT } else { SPELLING_RIGHT })
            .product();
        if right < 1.0 && !outcome.0.completions.is_empty() {
            outcome.0.discount(refusal, 1.0 - right, model.graph());
        }
    }
    Ok(outcome)
}
