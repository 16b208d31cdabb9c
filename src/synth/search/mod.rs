//! From a model and the answers so far to weighted completions: search the join trees, sum over
//! the column holes, and widen the bounds when little or nothing is left.

mod combine;
mod draw;
mod goals;
mod options;
mod scope;
mod trees;

pub use options::Options;

use super::completion::Completion;
use super::graph::{Graph, KeyId};
use super::ledger::Ledger;
use super::model::Model;
use super::refinement::Refinement;
use crate::db::{self, Cancel};
use combine::Combiner;
use draw::{Detail, Drawer};
use scope::Scope;

/// Completions listed for a sketch of the usual size, and for each source where there are several
/// to combine.
const LISTED: usize = 1000;
const LISTED_EACH: usize = 300;
/// Each completion costs more in a larger sketch, so beyond these sizes fewer are listed.
const USUAL_HOLES: usize = 6;
const USUAL_SOURCES: usize = 3;
const FEWEST: usize = 20;
/// After this many refusals, joins on unlikely inferred keys are looked at too.
const DOUBT: usize = 3;
const UNLIKELY: f64 = 0.03;
/// The search widens unless what it found scores this far above the trees that it left out.
const CLEARANCE: f64 = 4.0;

/// How far a search looks. All of it is counted in steps, never in time.
#[derive(Clone, Copy)]
struct Bounds {
    /// Partial trees kept at each size.
    beam: usize,
    tables: usize,
    /// A tree may also have this many tables more than have been accepted.
    beyond_accepted: usize,
    /// Trees that score this far below the best are dropped.
    margin: f64,
    /// The least confidence of an inferred key.
    confidence: f64,
}

impl Bounds {
    fn allows(self, graph: &Graph, key: KeyId) -> bool {
        graph.key(key).confidence >= self.confidence
    }

    fn widening(model: &Model, ledger: &Ledger) -> [Self; 3] {
        let tables = model.world.settings.max_tables.clamp(1, 32);
        let confidence = if ledger.refused.len() < DOUBT { UNLIKELY } else { 0.0 };
        [
            Self { beam: 150, tables, beyond_accepted: 3, margin: 16.0, confidence },
            Self {
                beam: 400,
                tables: tables + 2,
                beyond_accepted: 5,
                margin: 40.0,
                confidence: 0.0,
            },
            Self {
                beam: 2000,
                tables: tables + 8,
                beyond_accepted: 10,
                margin: f64::INFINITY,
                confidence: 0.0,
            },
        ]
    }
}

/// The completions that the answers allow.
#[derive(Default)]
pub struct Posterior {
    /// Likeliest first; their shares add up to 1. Empty if none was found at the widest bounds.
    pub completions: Vec<Completion>,
    /// The log of their summed weight.
    pub total: f64,
}

/// For each source, its holes and its trees laid out: the space that the paper's sampler walks.
pub type Space = Vec<(Vec<usize>, Vec<Options>)>;

impl Posterior {
    /// The chance that a refinement is true.
    pub fn chance(&self, refinement: &Refinement, graph: &Graph) -> f64 {
        self.completions
            .iter()
            .filter(|completion| completion.satisfies(refinement, graph))
            .fold(0.0, |sum, completion| sum + completion.share)
            .min(1.0)
    }
}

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
    for (width, bounds) in Bounds::widening(model, ledger).into_iter().enumerate() {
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
        let (completions, total) = Combiner::new(model, ledger, &scopes, scaled(LISTED) << width)
            .combine(&lists, cancel)?;
        let enough = !completions.is_empty() && (clear_of_floor || width > 0);
        outcome = (Posterior { completions, total }, space);
        if enough {
            break;
        }
    }
    Ok(outcome)
}

/// `ln(e^a + e^b + …)`, without overflow.
pub fn log_sum(scores: impl IntoIterator<Item = f64, IntoIter: Clone>) -> f64 {
    let scores = scores.into_iter();
    let best = scores.clone().fold(f64::NEG_INFINITY, f64::max);
    if best.is_finite() {
        best + scores.map(|score| (score - best).exp()).sum::<f64>().ln()
    } else {
        best
    }
}

/// Systematic sampling: items of weight 1 or more all pass, and of the lighter ones, one passes
/// for each unit of their summed weight.
#[derive(Clone)]
struct Roulette {
    gathered: f64,
    used: bool,
}

impl Roulette {
    fn new(seed: u64) -> Self {
        Self { gathered: (0.5 + (seed % 1000) as f64 * 0.618_034).fract(), used: false }
    }

    /// If the item passes, how many times its weight it now stands for.
    fn spin(&mut self, weight: f64) -> Option<f64> {
        if weight >= 1.0 {
            return Some(1.0);
        }
        self.used |= weight > 0.0;
        self.gathered += weight;
        (self.gathered >= 1.0).then(|| {
            self.gathered -= 1.0;
            1.0 / weight
        })
    }

    /// Whether any item was light enough to be left to chance.
    fn was_used(&self) -> bool {
        self.used
    }
}
