//! Overlays on the screen: a page, a picker, a prompt, or a confirmation.

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Flex, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::text::{Lines, beside, cells, code, hanging, pad, paint, put, row_of, wrapped};
use super::{Border, SIDES, clear, hidden, inside, picker};
use crate::tui::app::App;
use crate::tui::editor::{TextBox, wrap};
use crate::tui::look::Look;
use crate::tui::overlay::pages::Entry;
use crate::tui::overlay::{Deed, Overlay, Page};

const BOX_WIDTH: u16 = 80;

pub fn draw(frame: &mut Frame, screen: Rect, app: &mut App) {
    let App { overlay: Some(overlay), look, engine, places, .. } = app else { return };
    places.targets.clear();
    frame
        .buffer_mut()
        .set_style(screen, look.theme.border.not_bold().not_underlined().not_reversed());
    let room = usize::from(screen.width.min(BOX_WIDTH) - SIDES);
    match overlay {
        Overlay::Page(page) => places.page = draw_page(frame.buffer_mut(), screen, page, look),
        Overlay::Picker(list) => picker::draw(frame, screen, list, engine, look, places),
        Overlay::Prompt(prompt) => {
            let (title, advice) = prompt.wording();
            let lines =
                [vec![Line::default()], wrapped(Span::styled(advice, look.theme.faint), room)]
                    .concat();
            let place = draw_box(frame.buffer_mut(), screen, title, lines, look);
            draw_input(frame, row_of(place, 0), &prompt.input, look);
        }
        Overlay::Confirm(confirm) => {
            let mut lines = wrapped(confirm.text.as_str(), room);
            if let Deed::Resume(work) = &confirm.deed {
                lines.push(Line::default());
                lines.extend(code(&work.sketch, &[], engine.catalog().dialect, look, room));
            }
            draw_box(frame.buffer_mut(), screen, confirm.title, lines, look);
        }
    }
}

pub fn centred(screen: Rect, width: u16, height: u16) -> Rect {
    let [area] = Layout::horizontal([Constraint::Length(width)]).flex(Flex::Center).areas(screen);
    let [area] = Layout::vertical([Constraint::Length(height)]).flex(Flex::Center).areas(area);
    area
}

fn draw_box(buffer: &mut Buffer, screen: Rect, title: &str, lines: Lines, look: &Look) -> Rect {
    let area = centred(screen, BOX_WIDTH, cells(lines.len() + 2));
    clear(buffer, area, look);
    let place = Border::new(look, title, true).draw(buffer, area);
    put(buffer, place, lines);
    place
}

/// One line of typing, scrolled to keep its cursor in view.
pub fn draw_input(frame: &mut Frame, area: Rect, input: &TextBox, look: &Look) {
    let (text, whole) = (input.text(), wrap::rows(input.text(), usize::MAX));
    let (_, column) = wrap::place(text, &whole, input.cursor());
    let start = wrap::offset(text, &whole, 0, (column + 4).saturating_sub(area.width.into()));
    let selection: Vec<_> =
        input.selection().map(|span| (span, look.theme.selection)).into_iter().collect();
    let line = paint(text, &(start..text.len()), &selection);
    put(frame.buffer_mut(), area, [beside(Span::styled("› ", look.theme.accent).into(), line)]);
    let column = column.saturating_sub(wrap::place(text, &whole, start).1);
    frame.set_cursor_position((area.x + cells(column + 2).min(area.width), area.y));
}

/// Draws the page, and returns how many of its rows are in view.
fn draw_page(buffer: &mut Buffer, screen: Rect, page: &mut Page, look: &Look) -> usize {
    let width = screen.width.min(110);
    let room = usize::from(width - SIDES);
    let name_width =
        |entry: &Entry| if let Entry::Pair(name, _) = entry { name.width() } else { 0 };
    let names = page.entries.iter().map(name_width).max().unwrap_or(0).min(room / 3);
    let mut lines = Lines::new();
    for entry in &page.entries {
        match entry {
            Entry::Heading(heading) => {
                lines.extend((!lines.is_empty()).then(Line::default));
                lines.push(heading.clone().bold().underlined().into());
            }
            Entry::Text(text) => lines.extend(hanging("• ".into(), text.as_str(), room)),
            Entry::Pair(name, meaning) => {
                lines.extend(hanging(beside(pad(name.clone(), names), "  "), meaning.clone(), room))
            }
        }
    }
    let area = centred(screen, width, cells(lines.len() + 2));
    let height = usize::from(inside(area).height);
    page.top = page.top.min(lines.len().saturating_sub(height));
    clear(buffer, area, look);
    let place = Border::new(look, page.title.as_str(), true)
        .foot(hidden(page.top, lines.len(), height))
        .draw(buffer, area);
    put(buffer, place, lines.into_iter().skip(page.top));
    height
}
