//! The sketch pane: the text in colour, its mistake underlined, and the list of completions.

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::text::{Layer, beside, cells, pad, paint, put, row_of, select};
use super::{Border, clear, hidden, inside};
use crate::tui::app::{App, Pane};
use crate::tui::editor::wrap;
use crate::tui::motion::scroll;

const COMPLETIONS: usize = 7;

pub fn rows_needed(app: &App, width: u16) -> usize {
    wrap::rows(app.editor.text(), width.into()).len()
}

pub fn draw(frame: &mut Frame, area: Rect, app: &mut App) {
    let place = inside(area);
    let (editor, height) = (&mut app.editor, usize::from(place.height));
    editor.input.room = place.width.into();
    let rows = wrap::rows(editor.text(), editor.input.room);
    let (row, column) = wrap::place(editor.text(), &rows, editor.cursor());
    editor.top =
        if app.focus == Pane::Sketch { scroll(editor.top, row, rows.len(), height) } else { 0 };
    app.places.text = place;

    let (theme, top) = (&app.look.theme, app.editor.top);
    let aside = match app.keeping.is_failing() {
        true => Span::styled("not saved", theme.error),
        false => app.engine.profile().db.label().into(),
    };
    let title = if app.run.is_some() && app.is_edited() { "Sketch, edited" } else { "Sketch" };
    let border = Border::of_pane(app, Pane::Sketch, title).aside(aside);
    let mode =
        app.editor.vim.as_ref().filter(|_| app.focus == Pane::Sketch).map(|vim| vim.status());
    let foot = format!("{}  {}", hidden(top, rows.len(), height), mode.unwrap_or_default());
    border.foot(foot.trim()).draw(frame.buffer_mut(), area);
    let layers = layers(app);
    put(
        frame.buffer_mut(),
        place,
        rows.iter().skip(top).map(|row| paint(app.editor.text(), row, &layers)),
    );
    if app.editor.text().is_empty() {
        put(
            frame.buffer_mut(),
            place,
            [Line::styled("e.g. SELECT ??name WHERE ??year = 2010", theme.faint.italic())],
        );
    }
    if app.focus == Pane::Sketch && app.overlay.is_none() {
        frame.set_cursor_position((
            place.x + cells(column).min(place.width),
            place.y + cells(row - top),
        ));
    }
}

fn layers(app: &App) -> Vec<Layer> {
    let (editor, theme) = (&app.editor, &app.look.theme);
    let mut layers: Vec<Layer> = editor
        .stretches
        .iter()
        .map(|(span, kind)| (span.clone(), app.look.stretch(kind)))
        .collect();
    let suspect =
        app.run.as_ref().filter(|_| !app.is_edited()).and_then(|run| run.dead_end()?.span.clone());
    layers.extend(suspect.map(|span| (span, theme.warning.underlined())));
    if let Some(mistake) = &editor.mistake {
        // Something missing has no text of its own, so the last letter before it stands in.
        let before = editor.text().get(..mistake.span.start).unwrap_or_default().trim_end();
        let last = before.char_indices().next_back().map_or(0, |(at, _)| at)..before.len();
        layers.push((
            if mistake.span.is_empty() { last } else { mistake.span.clone() },
            theme.error.underlined(),
        ));
    }
    layers.extend(editor.selection().map(|span| (span, theme.selection)));
    layers
}

/// Drawn after the panes, as it hangs below the word over whatever is there.
pub fn draw_completion(buffer: &mut Buffer, screen: Rect, app: &App) {
    let (editor, theme) = (&app.editor, &app.look.theme);
    let Some(list) = &editor.completion else { return };
    let (row, column) =
        wrap::place(editor.text(), &wrap::rows(editor.text(), editor.input.room), list.span.start);
    let widest = |widths: &mut dyn Iterator<Item = usize>| widths.max().unwrap_or(0).min(36);
    let names = widest(&mut list.items.iter().map(|item| item.text.width()));
    let details = widest(&mut list.items.iter().map(|item| item.detail.width()));
    let (width, height) = (
        cells(names + details + 6).min(screen.width),
        cells(list.items.len().min(COMPLETIONS) + 2),
    );
    let x = (app.places.text.x + cells(column)).saturating_sub(2).min(screen.width - width);
    let cursor = app.places.text.y + cells(row.saturating_sub(editor.top));
    let y = if cursor + height < screen.bottom() || cursor < height {
        cursor + 1
    } else {
        cursor - height
    };
    let area = Rect { x, y, width, height }.intersection(screen);
    clear(buffer, area, &app.look);
    let top = scroll(0, list.at, list.items.len(), COMPLETIONS);
    let place = Border::new(&app.look, "", false)
        .foot(hidden(top, list.items.len(), COMPLETIONS))
        .draw(buffer, area);
    let lines = list.items.iter().skip(top).map(|item| {
        beside(pad(item.text.as_str(), names + 2), Span::styled(item.detail.clone(), theme.faint))
    });
    put(buffer, place, lines);
    select(buffer, row_of(place, list.at - top), theme);
}
