//! The question pane: its border, its scrolling, and the place beside it on a wide screen.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use super::dialogue::{self, Body, Density};
use super::holes::verdict;
use super::text::{cells, put, row_of, select};
use super::{Border, SIDES, WIDE, hidden, inside, side_width};
use crate::tui::app::{App, Pane, Target};
use crate::tui::command::Command;
use crate::tui::motion::scroll;
use crate::tui::words::counted;

/// The most answers whose marks stand in the border.
const TRAIL: usize = 12;
/// The fewest rows that the SQL must leave to the lines, if it is to stay in view.
const LEAST_SCROLLED: usize = 3;

/// The fullest body that takes no more than this many rows, or else the shortest.
pub fn fitted(app: &App, width: u16, rows: u16) -> Body {
    let side = side_width(width);
    let room = usize::from(width - side - SIDES);
    let mut body = Body::default();
    for density in Density::ALL {
        body = dialogue::body(app, room, side.checked_sub(SIDES).map(usize::from), density);
        if rows_needed(&body, width) <= usize::from(rows) {
            break;
        }
    }
    body
}

/// With the border, and whichever line is selected.
pub fn rows_needed(body: &Body, width: u16) -> usize {
    let beside = body.extra.as_ref().filter(|_| width >= WIDE).map_or(0, |(_, lines)| lines.len());
    (body.lines.len() + body.slack).max(beside) + 2
}

pub fn draw(buffer: &mut Buffer, mut area: Rect, app: &mut App, body: Body) {
    let Body { title, mut lines, claims, pinned, candidates, extra, .. } = body;
    let mut height = usize::from(inside(area).height);
    match extra {
        Some((heading, extra)) if area.width >= WIDE => {
            let [left, right] = Layout::horizontal([
                Constraint::Fill(1),
                Constraint::Length(side_width(area.width)),
            ])
            .areas(area);
            let place = Border::new(&app.look, heading, false)
                .foot(hidden(0, extra.len(), height))
                .draw(buffer, right);
            put(buffer, place, extra);
            area = left;
        }
        Some((heading, extra)) if lines.len() + extra.len() + 2 <= height => {
            lines.extend(
                [Line::default(), Line::styled(heading, app.look.theme.faint)]
                    .into_iter()
                    .chain(extra),
            );
        }
        _ => {}
    }
    let mut sql = Vec::new();
    if lines.len() > height && pinned + LEAST_SCROLLED <= height {
        sql = lines.split_off(lines.len() - pinned);
        height -= pinned;
    }
    let (mut top, mut selected) = (0, 0..0);
    if let Some(run) = &mut app.run {
        top = run.top.min(lines.len().saturating_sub(height));
        if let Some(rows) = claims.get(run.line) {
            let from = if run.line == 0 { 0 } else { top };
            top = scroll(from, rows.end - 1, lines.len(), height).min(rows.start);
            selected = rows.clone();
        }
        run.top = top;
    }
    let answers = app.run.as_ref().map_or(&[][..], |run| &run.answers);
    let trail = answers[answers.len().saturating_sub(TRAIL)..]
        .iter()
        .map(|answer| verdict(answer, &app.look));
    let count = (!answers.is_empty()).then(|| counted(answers.len() as u64, "answer").into());
    let mut foot = hidden(top, lines.len(), height);
    if !foot.is_empty() && !app.zoomed && app.focus == Pane::Question {
        foot += &format!("; {} shows all", app.look.key(Command::Zoom));
    }
    let foot = Span::styled(foot, app.look.theme.warning);
    let border =
        Border::of_pane(app, Pane::Question, title).aside(trail.chain(count).collect::<Line>());
    let place = border.foot(foot).draw(buffer, area);
    put(buffer, place, lines.into_iter().skip(top).take(height).chain(sql));
    let place = Rect { height: cells(height), ..place };
    let on_screen =
        |row: usize| row.checked_sub(top).map(|row| row_of(place, row)).unwrap_or_default();
    if app.focus == Pane::Question && claims.len() > 1 {
        selected.for_each(|row| select(buffer, on_screen(row), &app.look.theme));
    }
    let candidates =
        candidates.enumerate().map(|(at, row)| (Target::Candidate(at), on_screen(row)));
    app.places.targets.extend(candidates);
    for (line, rows) in claims.into_iter().enumerate() {
        app.places.targets.extend(rows.map(|row| (Target::Line(line), on_screen(row))));
    }
}
