//! A picker on the screen: its filter, its items, and a preview of the selected one.

use std::ops::Range;

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::overlay::{centred, draw_input};
use super::text::{Lines, below, beside, cells, code, pad, put, row_of, select, wrapped};
use super::{Border, clear, diagram, grid, inside};
use crate::synth::Engine;
use crate::text::chance;
use crate::tui::app::{Places, Target};
use crate::tui::look::Look;
use crate::tui::motion::scroll;
use crate::tui::overlay::{Choice, Item, Picker};

pub fn draw(
    frame: &mut Frame,
    screen: Rect,
    picker: &mut Picker,
    engine: &Engine,
    look: &Look,
    places: &mut Places,
) {
    let area = centred(screen, screen.width.min(130), screen.height.min(38));
    let input = usize::from(picker.filter.is_some());
    let bare = picker
        .items
        .first()
        .is_some_and(|item| matches!(item.choice, Choice::Command(_) | Choice::Source(_)));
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
    let widest =
        |text: fn(&Item) -> &str| items.iter().map(|it| text(it).width()).max().unwrap_or(0);
    let share =
        |item: &Item| item.chance.map(|it| format!("  {:>3}", chance(it))).unwrap_or_default();
    let left = room.saturating_sub(4 + items.first().map_or(0, |item| share(item).len()));
    let labels = widest(|it| &it.label).min(left - widest(|it| &it.detail).min(left / 3));
    let line = |(row, (item, matched)): (usize, (&&Item, Vec<u32>))| {
        let letters = item.label.graphemes(true).zip(0..).map(|(letter, at)| {
            if matched.contains(&at) { Span::styled(letter, theme.matched) } else { letter.into() }
        });
        let shared = shared_part(&item.label, items.iter().map(|it| &*it.label), labels);
        let label = pad(without(letters, shared, labels), labels);
        // Details need telling apart only where the labels do not do it.
        let twins = items.iter().filter(|it| it.label == item.label).map(|it| &*it.detail);
        let shared = shared_part(&item.detail, twins, left - labels);
        let detail = without(item.detail.graphemes(true).map(Span::from), shared, left - labels);
        let pointer = if picker.top + row == picker.at { "▸ " } else { "  " };
        let mut line = beside(Span::styled(pointer, theme.accent).into(), label);
        line.push_span(Span::styled(format!("{}  {detail}", share(item)), theme.faint));
        line
    };
    let matched = picker.matched(items.iter().copied());
    put(buffer, place, items.iter().zip(matched).enumerate().map(line));
    select(buffer, row_of(place, picker.at - picker.top), theme);
}

/// The graphemes to leave out of a text that is too wide, so that the word in which it differs from
/// the nearest of the others is not cut off.
fn shared_part<'a>(text: &str, others: impl Iterator<Item = &'a str>, room: usize) -> Range<usize> {
    if text.width() <= room {
        return 0..0;
    }
    let letters: Vec<&str> = text.graphemes(true).collect();
    let common =
        |other: &str| other.graphemes(true).zip(&letters).take_while(|(a, b)| a == *b).count();
    let alike = others.filter(|other| *other != text).map(common).max().unwrap_or(0);
    if letters[..alike].concat().width() < room * 3 / 4 {
        return 0..0;
    }
    let word = letters[..alike].iter().rposition(|letter| *letter == " ").map_or(0, |at| at + 1);
    let (head, resumed) = (room / 4, word.max(alike.saturating_sub(room / 3)));
    // No more is left out than it takes to show the end.
    head..resumed.min((letters.len() + head + 1).saturating_sub(room))
}

/// The letters with an ellipsis in place of some.
fn without<'a>(
    letters: impl Iterator<Item = Span<'a>>,
    gap: Range<usize>,
    room: usize,
) -> Line<'a> {
    let kept = letters.enumerate().filter_map(|(at, letter)| match gap.contains(&at) {
        true => (at == gap.start).then(|| "…".into()),
        false => Some(letter),
    });
    kept.take(room + 1).collect()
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
            let reason = wrapped(alternative.reason.as_str(), room);
            let reason = reason.into_iter().filter(|_| !alternative.reason.is_empty());
            let label = picker.item().map_or("", |item| &item.label);
            // The border has no room for a long label.
            let whole = wrapped(label.bold(), room).into_iter().filter(|_| label.width() > room);
            let diagram = joins.flat_map(|join| diagram::lines(join, look, room));
            (label.to_owned(), whole.chain(diagram).chain(reason).collect())
        }
        Some(Choice::Answer(_, answer)) => {
            let claims = answer
                .claims
                .iter()
                .map(|claim| Span::styled(claim.to_string(), look.hole(claim.hole())));
            let title = match (answer.yes, answer.claims.len()) {
                (true, _) => "You accepted",
                _ if !answer.refuses() => "You did not know",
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
        Some(Choice::Forget(_)) => {
            let whole = picker.item().map(|item| [&item.label, &item.detail]).into_iter().flatten();
            ("The lesson".into(), whole.flat_map(|text| wrapped(text.as_str(), room)).collect())
        }
        Some(Choice::Command(_) | Choice::Source(_)) | None => Default::default(),
    };
    let rest = below(place, lines.len());
    put(buffer, place, lines);
    let drawn =
        picker.grid.as_mut().map(|rows| grid::draw(buffer, rest, rows, engine, look, false));
    Border::new(look, title, false).foot(drawn.unwrap_or_default().foot).draw(buffer, area);
}
