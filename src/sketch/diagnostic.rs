//! A mistake in a sketch, as data: the editor underlines it and `solve` prints it with a caret.

use unicode_width::UnicodeWidthStr;

use crate::text::harmless;

/// Byte offsets into a text, on character boundaries.
pub type Span = std::ops::Range<usize>;

/// A mistake in a sketch, with its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// Byte offsets into the sketch.
    pub span: Span,
    /// The way out.
    pub hint: Option<String>,
    /// Text that mends the mistake, in place of `span`.
    pub fix: Option<String>,
}

pub(super) type Result<T> = std::result::Result<T, Diagnostic>;

/// How many characters of a long line are shown on each side of a mistake's start.
const CONTEXT: usize = 60;

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>, span: Span) -> Self {
        Self { message: abridged(message.into()), span, hint: None, fix: None }
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(abridged(hint.into())), ..self }
    }

    /// The line and column where the mistake starts, both from 1.
    pub fn place(&self, sketch: &str) -> (usize, usize) {
        let before = sketch.get(..self.span.start).unwrap_or(sketch);
        let line = before.rsplit('\n').next().unwrap_or_default();
        (before.matches('\n').count() + 1, line.chars().count() + 1)
    }

    /// The message, the place, the sketch's line with carets under the mistake, and the hint.
    /// It is safe to print on a terminal.
    pub fn render(&self, sketch: &str) -> String {
        let (line, column) = self.place(sketch);
        let text = sketch.lines().nth(line - 1).unwrap_or_default();
        let part = |from: usize, count: usize| {
            let letters: String = text.chars().skip(from).take(count).collect();
            harmless(&letters.replace('\t', " ")).into_owned()
        };
        let start = column - 1;
        let skipped = start.saturating_sub(CONTEXT);
        let length = sketch.get(self.span.clone()).map_or(0, |text| text.chars().count());
        let cut = |is_cut: bool| if is_cut { "…" } else { "" };
        let before = format!("{}{}", cut(skipped > 0), part(skipped, start - skipped));
        let after = part(start, CONTEXT) + cut(text.chars().count() > start + CONTEXT);
        let carets = "^".repeat(part(start, length.min(CONTEXT)).width().max(1));
        let mut shown = format!(
            "line {line}, column {column}: {}\n  {before}{after}\n  {}{carets}",
            harmless(&self.message),
            " ".repeat(before.width()),
        );
        if let Some(hint) = &self.hint {
            shown += &format!("\nhint: {}", harmless(hint));
        }
        shown
    }
}

/// Messages quote the sketch, in which a name can be of any length.
fn abridged(text: String) -> String {
    const KEPT: usize = 250;
    let length = text.chars().count();
    if length <= 2 * KEPT {
        return text;
    }
    text.chars().take(KEPT).chain(['…']).chain(text.chars().skip(length - KEPT)).collect()
}

/// The known name that `name` is most likely a slip for.
pub(super) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let allowed = (name.chars().count() / 3).clamp(1, 3);
    known
        .into_iter()
        .filter(|other| other.len().abs_diff(name.len()) <= 2 * allowed && other.len() < 200)
        .map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}
