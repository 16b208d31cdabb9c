//! What the checks find, as plain data.

use crate::sketch::Span;

/// What running a finished query showed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Review {
    /// Empty if all is as expected.
    pub warnings: Vec<Warning>,
    /// One for each soft constraint.
    pub hints: Vec<HintScore>,
}

/// Something about a finished query that its user may not expect.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// A sentence to show.
    pub message: String,
    /// A change to the sketch that would mend it: the place, and the text to put there.
    pub fix: Option<(Span, String)>,
}

/// How well one soft constraint holds, by the paper's two semantics.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HintScore {
    /// Its place in the sketch.
    pub span: Span,
    /// On the column as its table has it.
    pub precomputed: f64,
    /// On the query's own rows; none if there are none, or too many to read.
    pub exact: Option<f64>,
    /// The best possible score: 2 for a range, else 1.
    pub out_of: f64,
}

/// Why nothing fits, and what to look at.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DeadEnd {
    /// The cause and the way out, to show.
    pub message: String,
    /// The position of the answer most likely to be mistaken.
    pub answer: Option<usize>,
    /// The part of the sketch most likely to be mistaken.
    pub span: Option<Span>,
}
