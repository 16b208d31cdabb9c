//! Sums of weights that are kept as logs, and sampling by weight.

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
pub struct Roulette {
    gathered: f64,
    used: bool,
}

impl Roulette {
    pub fn new(seed: u64) -> Self {
        Self { gathered: (0.5 + (seed % 1000) as f64 * 0.618_034).fract(), used: false }
    }

    /// If the item passes, how many times its weight it now stands for.
    pub fn spin(&mut self, weight: f64) -> Option<f64> {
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
    pub fn was_used(&self) -> bool {
        self.used
    }
}

/// The log weight below which items are sampled, so that about `most` are left: the heaviest half
/// of that number outright, and the other half drawn from all the rest.
pub fn threshold(mut weights: Vec<f64>, most: usize) -> f64 {
    if weights.len() <= most {
        return f64::NEG_INFINITY;
    }
    let (_, _, light) = weights.select_nth_unstable_by(most / 2, |a, b| b.total_cmp(a));
    log_sum(light.iter().copied()) - (most as f64 / 2.0).ln()
}
