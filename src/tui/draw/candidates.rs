//! The best few candidates for a hole in doubt, each with its key and some of its values.

use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::text::{Lines, beside, fit, pad};
use crate::sketch::QueryNames;
use crate::synth::{self, Doubt};
use crate::tui::command::Command;
use crate::tui::look::Look;
use crate::tui::viewer::cell_text;

/// The widest that one value is shown.
const VALUE: usize = 24;

/// A heading, and then a row for each candidate.
pub fn lines(
    doubt: &Doubt,
    asked: &[synth::Line],
    queries: &QueryNames,
    look: &Look,
    room: usize,
) -> Lines {
    let (theme, keys) = (&look.theme, look.keys.keys(Command::Candidate));
    let heading = Line::from(vec![
        "Or pick ".into(),
        Span::styled(format!("??{}", doubt.hole), look.hole(&doubt.hole)),
        " from these, or ".into(),
        Span::styled(look.key(Command::NoCandidate), theme.accent),
        " for none of them:".into(),
    ]);
    let labels = doubt.candidates.iter().map(|it| {
        let is_asked = asked.iter().any(|line| it.is_proposed_by(&line.claim));
        queries.reword(&it.alternative.label) + if is_asked { " (as above)" } else { "" }
    });
    let widest = labels.clone().map(|label| label.width()).max().unwrap_or(0).min(room * 2 / 3);
    let rows = doubt.candidates.iter().zip(labels).enumerate().map(|(at, (candidate, label))| {
        let key = keys.get(at).map_or(" ".into(), ToString::to_string);
        let mut row =
            beside(Span::styled(format!("  {key} "), theme.accent).into(), pad(label, widest));
        for (at, value) in candidate.values.iter().enumerate() {
            row.push_span(Span::styled(if at == 0 { "  " } else { " · " }, theme.faint));
            row.extend(fit(Span::styled(cell_text(value), theme.literal), VALUE));
        }
        if candidate.values.is_empty() {
            row.push_span(Span::styled("  no values", theme.faint));
        }
        let comment = candidate.comment.as_ref();
        row.extend(comment.map(|it| Span::styled(format!("  “{it}”"), theme.faint)));
        fit(row, room)
    });
    std::iter::once(fit(heading, room)).chain(rows).collect()
}
