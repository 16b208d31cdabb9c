//! What the checks find, as plain data.

use crate::sketch::Span;
use crate::synth::step::Alternative;

/// What running a finished query showed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Review {
    /// Empty if all is as expected.
    pub warnings: Vec<Warning>,
    /// Other readings that would alter the rows but are unlikely to be meant, for
    /// [`Session::choose`](crate::Session::choose).
    pub offers: Vec<Alternative>,
    /// One for each soft constraint.
    pub hints: Vec<HintScore>,
    /// Something to know of rows that are just as the sketch asks.
    pub(crate) remark: Option<String>,
}

/// Something about a finished query that its user may not expect.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// A sentence to show.
    pub message: String,
    /// A change to the sketch that would mend it: the place, and the text to put there.
    pub fix: Option<(Span, String)>,
    /// A change to the query that would mend it, for [`Session::choose`](crate::Session::choose).
    pub cure: Option<Alternative>,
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
