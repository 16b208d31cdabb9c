//! What a session shows its user, as plain data: a question, the finished query, or a dead end.

use crate::db::Value;
use crate::sketch::{HoleKind, Span};
use crate::synth::answers::{Claim, TableRef};

/// Where a session stands.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "there is one at a time")]
pub enum Step {
    /// The user has something to answer.
    Question(Question),
    /// The user has accepted all of a query.
    Done(Finished),
    /// No query fits the sketch and all the answers.
    Exhausted(DeadEnd),
}

/// New claims to accept or reject together.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Question {
    /// The question as a sentence.
    pub title: String,
    /// Something to know before answering, such as why the question is put again.
    pub note: Option<String>,
    /// If it is an earlier question put again, the position of that answer, which the new one replaces.
    pub again: Option<usize>,
    /// The new claims.
    pub lines: Vec<Line>,
    /// The chance that the answer is yes.
    pub chance: f64,
    /// Yes finishes the query.
    pub last: bool,
    /// The join of each table hole that anything is claimed about, accepted and proposed.
    pub joins: Vec<JoinView>,
    /// Every claim but those of joins that stands after a yes, the accepted ones included.
    pub fillings: Vec<Claim>,
    /// For each hole that a term fills after a yes, its name and its SQL over the aliases of `joins`.
    pub terms: Vec<(String, String)>,
    /// The whole query after a yes, if no hole is then open.
    pub sql: Option<String>,
    /// The sketch as a yes would leave it.
    pub refined: Marked,
    /// The hole that is most in doubt, if any is.
    pub(crate) doubt: Option<Doubt>,
}

/// A column hole with no clear favourite.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Doubt {
    pub hole: String,
    /// The likeliest few ways to settle it.
    pub candidates: Vec<Candidate>,
    /// Nothing likely is left, so the user should hear of the other ways on.
    pub is_spent: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Candidate {
    pub alternative: Alternative,
    /// A few of its values, first those that the sketch expects.
    pub values: Vec<Value>,
    /// What the database says of its column.
    pub comment: Option<String>,
}

impl Candidate {
    /// Whether a claim fills the hole with this, in whichever use of its table.
    pub fn is_proposed_by(&self, claim: &Claim) -> bool {
        let is_same =
            |own: &Claim| own.hole() == claim.hole() && own.to_string() == claim.to_string();
        self.alternative.claims.last().is_some_and(is_same)
    }
}

/// One new claim of a question.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// What is claimed.
    pub claim: Claim,
    /// The claim in words, with aliases where a table is used twice.
    pub text: String,
    /// Why it is proposed, such as "'PVLDB' is in this column".
    pub reason: String,
    /// The chance that this claim holds.
    pub chance: f64,
}

/// The tables and joins of one table hole. Until it is complete they may not all be connected.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct JoinView {
    /// The table hole's name.
    pub hole: String,
    /// Each with whether it is new in this question.
    pub tables: Vec<(TableRef, bool)>,
    /// The joins between those tables.
    pub edges: Vec<EdgeView>,
    /// No more tables, at least one more, or no claim.
    pub complete: Option<bool>,
}

/// A join of two of a [`JoinView`]'s tables.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EdgeView {
    /// Positions in [`JoinView::tables`].
    pub ends: [usize; 2],
    /// Equal columns of the first and second end; none for a condition that the user wrote.
    pub on: Vec<(String, String)>,
    /// For each end, whether several of its rows can match one row of the other.
    pub many: [bool; 2],
    /// The evidence for a key that the database does not declare.
    pub inferred: Option<String>,
    /// It is new in this question.
    pub new: bool,
}

/// A sketch or SQL, with the places of its holes and fillings.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Marked {
    /// The sketch or SQL.
    pub text: String,
    /// In the order of the text.
    pub marks: Vec<Mark>,
}

/// Where a hole, or what fills it, stands in a [`Marked`] text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mark {
    /// Byte offsets into the text.
    pub span: Span,
    /// The hole's name.
    pub hole: String,
    /// The question proposes something about it.
    pub new: bool,
}

/// A query that the user has accepted whole.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finished {
    /// The query, in the user's own layout.
    pub sql: String,
    /// Where each hole's filling stands in `sql`.
    pub marks: Vec<Mark>,
    /// The join of each table hole.
    pub joins: Vec<JoinView>,
}

/// One of the user's holes, as things stand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HoleView {
    /// Without `??`. An unnamed hole is `_1`, `_2` and so on, and an implied `FROM` is `from`.
    pub name: String,
    /// What it stands for.
    pub kind: HoleKind,
    /// What the user has accepted for it so far, in words.
    pub accepted: Option<String>,
    /// Nothing more will be asked about it.
    pub settled: bool,
    /// Its likeliest few fillings, with their chances.
    pub candidates: Vec<(String, f64)>,
}

/// A way to settle a hole outright, or to change a finished query.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Alternative {
    /// The column, the term, the tables, the value or the change.
    pub label: String,
    /// Why it might be meant.
    pub reason: String,
    /// The chance that it is meant.
    pub chance: f64,
    /// What choosing it accepts.
    pub claims: Vec<Claim>,
    /// For a table hole, the whole join.
    pub join: Option<JoinView>,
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
