//! How far a search looks. All of it is counted in steps, never in time.

use crate::synth::answers::Ledger;
use crate::synth::world::{Graph, KeyId, Settings};

/// After this many refusals, joins on unlikely inferred keys are looked at too.
const DOUBT: usize = 3;
const UNLIKELY: f64 = 0.03;

#[derive(Clone, Copy)]
pub struct Bounds {
    /// Partial trees kept at each size.
    pub beam: usize,
    pub tables: usize,
    /// A tree may also have this many tables more than have been accepted.
    pub beyond_accepted: usize,
    /// Trees that score this far below the best are dropped.
    pub margin: f64,
    /// The least confidence of an inferred key.
    confidence: f64,
}

impl Bounds {
    pub fn allows(self, graph: &Graph, key: KeyId) -> bool {
        graph.key(key).confidence >= self.confidence
    }

    /// The bounds to try in turn.
    pub fn widening(settings: &Settings, ledger: &Ledger) -> [Self; 3] {
        let tables = settings.max_tables.clamp(1, 32);
        let confidence = if ledger.refused.len() < DOUBT { UNLIKELY } else { 0.0 };
        let wide = Self {
            beam: 400,
            tables: tables + 2,
            beyond_accepted: 5,
            margin: 40.0,
            confidence: 0.0,
        };
        [
            Self { beam: 150, tables, beyond_accepted: 3, margin: 16.0, confidence },
            wide,
            Self {
                beam: 2000,
                tables: tables + 8,
                beyond_accepted: 10,
                margin: f64::INFINITY,
                ..wide
            },
        ]
    }
}
