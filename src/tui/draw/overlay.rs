//! Overlays on the screen: a page, a picker with its preview, a prompt, or a confirmation.

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Flex, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::text::{Lines, below, beside, cells, code, hanging, pad, paint, put, row_of, wrapped};
use super::{Border, SIDES, clear, diagram, grid, hidden, inside};
use crate::synth::Engine;
use crate::tui::app::{App, Places, Target};
use crate::tui::editor::{TextBox, wrap};
use crate::tui::look::Look;
use crate::tui::motion::scroll;
use crate::tui::overlay::pages::Entry;
use crate::tui::overlay::{Choice, Deed, Item, Overlay, Page, Picker};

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
        Overlay::Picker(picker) => draw_picker(frame, screen, picker, engine, look, places),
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

fn centred(screen: Rect, width: u16, height: u16) -> Rect {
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
fn draw_input(frame: &mut Frame, area: Rect, input: &TextBox, look: &Look) {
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

fn draw_picker(
    frame: &mut Frame,
    screen: Rect,
    picker: &mut Picker,
    engine: &Engine,
    look: &Look,
    places: &mut Places,
) {
    let area = centred(screen, screen.width.min(130), screen.height.min(38));
    let input = usize::from(picker.filter.is_some());
    let bare = picker.items.first().is_some_and(|item| matches!(item.choice, Choice::Command(_)));
    let most = if bare { area.height } else { area.height / 2 };
    let rows = Constraint::Length(cells(picker.items.len().max(1) + input + 2).min(most));
    let [list, preview] = Layout::vertical([rows, Constraint::Fill(1)]).areas(area);
    clear(frame.buffer_mut(), if bare { list } else { area }, look);
    let count = format!("{} of {}", picker.shown.len(), picker.items.len());
    let place =
        Border::new(look, picker.title.as_str(), true).aside(count).draw(frame.buffer_mut(), list);
    if let Some(filter) = &picker.filter {
        draw_input(frame, row_of(place, 0), filter, look);
        if filter.text().is_empty() {
            let advice = Line::from(vec![
                Span::styled("› ", look.theme.accent),
                Span::styled(
                    if picker.takes_expression() {
                        "type to filter, or write an expression"
                    } else {
                        "type to filter"
                    },
                    look.theme.faint.italic(),
                ),
            ]);
            put(frame.buffer_mut(), place, [advice]);
        }
    }
    let place = below(place, input);
    draw_items(frame.buffer_mut(), place, picker, look);
    places.page = place.height.into();
    places.targets.extend((picker.top..picker.shown.len()).map(Target::Item).zip(place.rows()));
    if !bare {
        draw_preview(frame.buffer_mut(), preview, picker, engine, look);
    }
}

fn draw_items(buffer: &mut Buffer, place: Rect, picker: &mut Picker, look: &Look) {
    let (theme, room, height) = (&look.theme, usize::from(place.width), usize::from(place.height));
    if picker.shown.is_empty() {
        return put(
            buffer,
            place,
            [Line::styled(if picker.waiting { "Looking…" } else { "Nothing found." }, theme.faint)],
        );
    }
    picker.top = scroll(picker.top, picker.at, picker.shown.len(), height);
    let items: Vec<&Item> = picker
        .shown
        .iter()
        .skip(picker.top)
        .take(height)
        .filter_map(|&at| picker.items.get(at))
        .collect();
    let details = items.iter().map(|item| item.detail.width()).max().unwrap_or(0).min(room / 3);
    let labels = items
        .iter()
        .map(|item| item.label.width())
        .max()
        .unwrap_or(0)
        .min(room.saturating_sub(details + 4));
    let lines = items.iter().zip(picker.matched(items.iter().copied())).enumerate().map(
        |(row, (item, matched))| {
            let letters = item.label.graphemes(true).take(room).zip(0..);
            let label: Line = letters
                .map(|(letter, at)| {
                    if matched.contains(&at) {
                        Span::styled(letter, theme.matched)
                    } else {
                        letter.into()
                    }
                })
                .collect();
            let pointer =
                Span::styled(if picker.top + row == picker.at { "▸ " } else { "  " }, theme.accent);
            beside(
                beside(pointer.into(), pad(label, labels)),
                Span::styled(format!("  {}", item.detail), theme.faint),
            )
        },
    );
    put(buffer, place, lines);
    buffer.set_style(row_of(place, picker.at - picker.top), theme.selection);
}

fn draw_preview(
    buffer: &mut Buffer,
    area: Rect,
    picker: &mut Picker,
    engine: &Engine,
    look: &Look,
) {
    let place = inside(area);
    let room = usize::from(place.width);
    let (title, lines) = match picker.choice() {
        Some(Choice::Alternative(alternative)) => {
            let joins = alternative.join.iter().filter(|join| join.tables.len() > 1);
            let reason = wrapped(Span::styled(&alternative.reason, look.theme.faint), room);
            let reason = reason.into_iter().filter(|_| !alternative.reason.is_empty());
            (
                alternative.label.clone(),
                joins.flat_map(|join| diagram::lines(join, look, room)).chain(reason).collect(),
            )
        }
        Some(Choice::Answer(_, answer)) => {
            let claims = answer
                .claims
                .iter()
                .map(|claim| Span::styled(claim.to_string(), look.hole(claim.hole())));
            let title = match (answer.yes, answer.claims.len()) {
                (true, _) => "You accepted",
                (false, 1) => "You rejected",
                (false, _) => "You said that not all of this is right",
            };
            (title.into(), claims.flat_map(|claim| wrapped(claim, room)).collect())
        }
        Some(Choice::Work { work, sql }) => {
            let text = sql.as_ref().unwrap_or(&work.sketch);
            (
                if sql.is_some() { "Its SQL" } else { "Its sketch" }.into(),
                code(text, &[], engine.catalog().dialect, look, room),
            )
        }
        Some(Choice::Location(location)) => {
            (location.title(&engine.profile().schema), Lines::new())
        }
        Some(Choice::Expression { hole, .. }) => {
            let how = "Any SQL over the database's columns, such as price * quantity. Write table.column where several tables have the name; its tables are joined for you.";
            (
                format!("An expression for ??{hole}"),
                wrapped(Span::styled(how, look.theme.faint), room),
            )
        }
        Some(Choice::Command(_)) | None => Default::default(),
    };
    let rest = below(place, lines.len());
    put(buffer, place, lines);
    let drawn =
        picker.grid.as_mut().map(|rows| grid::draw(buffer, rest, rows, engine, look, false));
    Border::new(look, title, false).foot(drawn.unwrap_or_default().foot).draw(buffer, area);
}
