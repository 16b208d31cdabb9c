//! A mistake in a sketch, as data: the editor underlines it and `solve` prints it with a caret.

/// Byte offsets into a text, on character boundaries.
pub type Span = std::ops::Range<usize>;

/// A mistake in a sketch, with its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Diagnostic {
    pub message: String,
    /// Byte offsets into the sketch.
    pub span: Span,
    /// The way out.
    pub hint: Option<String>,
}
