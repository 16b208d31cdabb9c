//! Styled text cut or wrapped to a width. Everything drawn passes through here, which is what
//! keeps escape sequences in names and cells off the terminal.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::dialect::Dialect;
use crate::sketch::{self, Layout};
use crate::synth::Mark;
use crate::text::harmless;
use crate::tui::editor::wrap;
use crate::tui::look::Look;
use crate::tui::theme::Theme;

pub type Lines = Vec<Line<'static>>;

/// A style for a stretch of some text. Later layers lie over earlier ones.
pub type Layer = (sketch::Span, Style);

/// The line made harmless, and cut short with an ellipsis if it is too wide.
pub fn fit<'a>(line: impl Into<Line<'a>>, room: usize) -> Line<'static> {
    let line = line.into();
    let safe = |span: &Span| {
        Span::styled(harmless(&span.content).into_owned(), line.style.patch(span.style))
    };
    let mut spans: Vec<Span> = line.spans.iter().map(safe).collect();
    if spans.iter().map(Span::width).sum::<usize>() <= room {
        return spans.into();
    }
    let mut left = room.saturating_sub(1);
    for at in 0..spans.len() {
        let text = &spans[at].content;
        let overflows = |(_, grapheme): &(usize, &str)| match left.checked_sub(grapheme.width()) {
            Some(rest) => {
                left = rest;
                false
            }
            None => true,
        };
        if let Some((end, _)) = text.grapheme_indices(true).find(overflows) {
            spans[at].content =
                format!("{}{}", &text[..end], if room > 0 { "…" } else { "" }).into();
            spans.truncate(at + 1);
            break;
        }
    }
    spans.into()
}

/// Like [`fit`], then filled with spaces to exactly the width.
pub fn pad<'a>(line: impl Into<Line<'a>>, room: usize) -> Line<'static> {
    let mut line = fit(line, room);
    line.push_span(" ".repeat(room.saturating_sub(line.width())));
    line
}

pub fn beside(mut left: Line<'static>, right: impl Into<Line<'static>>) -> Line<'static> {
    let right = right.into();
    left.extend(
        right
            .spans
            .into_iter()
            .map(|span| Span::styled(span.content, right.style.patch(span.style))),
    );
    left
}

/// One row of a text, in the styles of the layers over it.
pub fn paint(text: &str, row: &sketch::Span, layers: &[Layer]) -> Line<'static> {
    let over: Vec<&Layer> =
        layers.iter().filter(|(span, _)| span.start < row.end && row.start < span.end).collect();
    let mut spans: Vec<Span> = Vec::new();
    for (at, grapheme) in text.get(row.clone()).unwrap_or_default().grapheme_indices(true) {
        let covering = over.iter().filter(|(span, _)| span.contains(&(row.start + at)));
        let style = covering.fold(Style::new(), |under, (_, style)| under.patch(*style));
        match spans.last_mut().filter(|last| last.style == style) {
            Some(last) => last.content.to_mut().push_str(&wrap::shown(grapheme)),
            None => spans.push(Span::styled(wrap::shown(grapheme).into_owned(), style)),
        }
    }
    spans.into()
}

fn paint_all(text: &str, layers: &[Layer], room: usize) -> Lines {
    wrap::rows(text, room).iter().map(|row| paint(text, row, layers)).collect()
}

pub fn wrapped<'a>(line: impl Into<Line<'a>>, room: usize) -> Lines {
    let (line, mut text, mut layers) = (line.into(), String::new(), Vec::new());
    for span in &line.spans {
        layers.push((text.len()..text.len() + span.content.len(), line.style.patch(span.style)));
        text.push_str(&span.content);
    }
    paint_all(&text, &layers, room)
}

/// `lead`, with `rest` wrapped in the room to its right.
pub fn hanging<'a>(lead: Line<'static>, rest: impl Into<Line<'a>>, room: usize) -> Lines {
    let indent = lead.width();
    let leads = std::iter::once(lead).chain(std::iter::repeat(" ".repeat(indent).into()));
    leads
        .zip(wrapped(rest, room.saturating_sub(indent)))
        .map(|(lead, rest)| beside(lead, rest))
        .collect()
}

/// At most this many of the lines, ending in an ellipsis if there were more.
pub fn abridged(mut lines: Lines, most: usize) -> Lines {
    let cut = lines.len() > most;
    lines.truncate(most);
    if let Some(last) = lines.last_mut().filter(|_| cut) {
        last.push_span("…");
    }
    lines
}

/// A sketch or SQL with its long lines broken at their clauses, in colour.
pub fn code(text: &str, marks: &[Mark], dialect: &dyn Dialect, look: &Look, room: usize) -> Lines {
    laid_out(&Layout::new(text, dialect, room), marks, dialect, look, room)
}

/// The same, wrapped like prose.
pub fn packed_code(
    text: &str,
    marks: &[Mark],
    dialect: &dyn Dialect,
    look: &Look,
    room: usize,
) -> Lines {
    laid_out(&Layout::joined(text, dialect), marks, dialect, look, room)
}

/// Each filling has its hole's colour, and a new one is underlined.
fn laid_out(
    layout: &Layout,
    marks: &[Mark],
    dialect: &dyn Dialect,
    look: &Look,
    room: usize,
) -> Lines {
    let stretches = sketch::highlight(&layout.text, dialect)
        .into_iter()
        .map(|(span, kind)| (span, look.stretch(&kind)));
    let marked = marks.iter().map(|mark| {
        let style = look.hole(&mark.hole);
        (layout.moved(&mark.span), if mark.new { style.bold().underlined() } else { style })
    });
    paint_all(layout.text.trim_end(), &stretches.chain(marked).collect::<Vec<_>>(), room)
}

/// Draws lines from the top of an area, as many as it holds.
pub fn put<'a>(buffer: &mut Buffer, area: Rect, lines: impl IntoIterator<Item = Line<'a>>) {
    for (row, line) in area.intersection(buffer.area).rows().zip(lines) {
        buffer.set_line(row.x, row.y, &fit(line, row.width.into()), row.width);
    }
}

/// Shows an area as selected. Faint text there becomes plain, as grey on grey is hard to read.
pub fn select(buffer: &mut Buffer, area: Rect, theme: &Theme) {
    for position in area.intersection(buffer.area).positions() {
        let cell = &mut buffer[position];
        if Some(cell.fg) == theme.faint.fg {
            cell.set_style(theme.base.not_dim());
        }
        cell.set_style(theme.selection);
    }
}

/// One row of an area, which is empty if the area has no such row.
pub fn row_of(area: Rect, row: usize) -> Rect {
    area.rows().nth(row).unwrap_or_default()
}

/// An area without its first rows.
pub fn below(area: Rect, rows: usize) -> Rect {
    let rows = cells(rows).min(area.height);
    Rect { y: area.y + rows, height: area.height - rows, ..area }
}

pub fn cells(count: usize) -> u16 {
    u16::try_from(count).unwrap_or(u16::MAX)
}
