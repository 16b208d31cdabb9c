//! The holes pane: each hole's state and its filling or likeliest candidates. On a wide screen
//! the answers so far stand beside it.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::text::{Lines, abridged, beside, fit, hanging, pad, put, row_of, select, wrapped};
use super::{Border, hidden, inside};
use crate::sketch::HoleKind;
use crate::synth::{Answer, Claim, HoleView};
use crate::text::chance;
use crate::tui::app::{App, Pane, Target};
use crate::tui::command::Command;
use crate::tui::look::Look;
use crate::tui::motion::scroll;
use crate::tui::words::{sign, subject};

pub fn draw(buffer: &mut Buffer, mut area: Rect, app: &mut App, wide: bool) {
    if wide && app.run.as_ref().is_some_and(|run| !run.answers.is_empty()) {
        let [holes, answers] = Layout::horizontal([Constraint::Fill(1); 2]).areas(area);
        draw_answers(buffer, answers, app);
        area = holes;
    }
    let (place, count) = (inside(area), app.holes().len());
    app.hole = app.hole.min(count.saturating_sub(1));
    let (room, height) = (usize::from(place.width), usize::from(place.height));
    let top = scroll(0, app.hole, count, height);
    let is_open = app.holes().iter().any(|hole| !hole.settled);
    let legend = match app.run.as_ref().filter(|_| !app.is_drafting()) {
        _ if !is_open => "",
        Some(_) => "? asked now, % likely",
        None => "% likely",
    };
    Border::of_pane(app, Pane::Holes, "Holes")
        .aside(legend)
        .foot(hidden(top, count, height))
        .draw(buffer, area);
    if count == 0 {
        let advice = Line::styled(
            "Each ??hole is listed here with its likeliest columns.",
            app.look.theme.faint,
        );
        return put(buffer, place, wrapped(advice, room));
    }
    let names = app.holes().iter().map(|hole| name(app, hole).width()).max().unwrap_or(0);
    let names = names.min(room / 3);
    put(buffer, place, app.holes().iter().skip(top).map(|hole| line(app, hole, names, room)));
    if app.focus == Pane::Holes {
        select(buffer, row_of(place, app.hole - top), &app.look.theme);
    }
    app.places.targets.extend((top..count).map(Target::Hole).zip(place.rows()));
}

fn name<'a>(app: &'a App, hole: &'a HoleView) -> &'a str {
    app.queries().label(&hole.name).unwrap_or(&hole.name)
}

fn line(app: &App, hole: &HoleView, names: usize, room: usize) -> Line<'static> {
    let (theme, colour) = (&app.look.theme, app.look.hole(&hole.name));
    let question = app.run.as_ref().filter(|_| !app.is_drafting()).and_then(|run| run.question());
    let lines = question.iter().flat_map(|asked| &asked.lines);
    let asked = lines.map(|line| &line.claim).find(|claim| claim.hole() == hole.name);
    let state = match (hole.settled, asked.is_some()) {
        (true, _) => Span::styled("✓ ", theme.good),
        (_, true) => Span::styled("? ", theme.accent),
        _ if hole.accepted.is_some() => Span::styled("~ ", theme.good),
        _ => Span::styled("· ", theme.faint),
    };
    let mut line = beside(state.into(), pad(Span::styled(name(app, hole), colour.bold()), names));
    line.push_span(" ");
    if let Some(filling) =
        hole.accepted.as_ref().filter(|_| hole.settled || hole.candidates.is_empty())
    {
        let filling = shortened(hole, filling, room.saturating_sub(line.width()));
        return beside(line, filling.style(colour));
    }
    // The question need not be about the likeliest candidate, but the panes should agree.
    let mut candidates: Vec<_> = hole.candidates.iter().collect();
    if let Some(Claim::Column { table, column, .. }) = asked {
        candidates.sort_by_key(|(label, _)| *label != format!("{table}.{column}"));
    }
    for (rank, (label, likelihood)) in candidates.into_iter().enumerate() {
        let share = Span::styled(format!(" {}", chance(*likelihood)), theme.faint);
        let left = room.saturating_sub(line.width() + share.width());
        match rank {
            0 => line = beside(line, shortened(hole, label, left)),
            _ if label.width() + 2 <= left && *likelihood >= 0.01 => {
                line.push_span(Span::styled(format!("  {label}"), theme.faint))
            }
            _ => break,
        }
        line.push_span(share);
    }
    line
}

/// A column's own name says more than its table's, so that is the part to keep.
fn shortened(hole: &HoleView, label: &str, room: usize) -> Line<'static> {
    match label.rsplit_once('.').filter(|_| hole.kind == HoleKind::Column) {
        Some((table, column)) if column.width() + 5 > room && label.width() > room => {
            // Before a term's table may come words, as in "the year of".
            let words = table.rfind(' ').map_or("", |space| &table[..=space]);
            fit(format!("{words}{column}"), room)
        }
        Some((table, column)) => {
            let table = fit(table, room.saturating_sub(column.width() + 1));
            fit(beside(table, format!(".{column}")), room)
        }
        None => fit(label, room),
    }
}

pub fn verdict(answer: &Answer, look: &Look) -> Span<'static> {
    let style = match (answer.yes, answer.refuses()) {
        (true, _) => look.theme.good,
        (_, true) => look.theme.error,
        _ => look.theme.warning,
    };
    Span::styled(format!("{} ", sign(answer)), style)
}

fn draw_answers(buffer: &mut Buffer, area: Rect, app: &mut App) {
    let answers = app.run.iter().flat_map(|run| &run.answers);
    let place = inside(area);
    let (room, height) = (usize::from(place.width), usize::from(place.height));
    let wrap = |answer| hanging(verdict(answer, &app.look).into(), subject(answer), room);
    let wrapped: Vec<Lines> = answers.map(wrap).collect();
    let fits =
        |most: &usize| wrapped.iter().map(|rows| rows.len().min(*most)).sum::<usize>() <= height;
    let most = (1..=height).rfind(fits).unwrap_or(1);
    let lines: Lines = wrapped.into_iter().flat_map(|rows| abridged(rows, most)).collect();
    let top = lines.len().saturating_sub(height);
    Border::new(&app.look, "Answers", false)
        .foot(hidden(top, lines.len(), height))
        .draw(buffer, area);
    put(buffer, place, lines.into_iter().skip(top));
    app.places.targets.push((Target::Command(Command::Answers), area));
}
