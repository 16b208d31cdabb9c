//! The viewer pane: its strip of tabs and the one on show, with the preview beside it when wide.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::text::{cells, code, fit, put};
use super::{Border, SIDES, WIDE, chart, grid, hidden, inside, side_width};
use crate::synth::Step;
use crate::tui::app::{App, Pane, Target};
use crate::tui::command::Command;
use crate::tui::viewer::Kind;

const DIVIDER: &str = " │ ";

pub fn draw(buffer: &mut Buffer, mut area: Rect, app: &mut App) {
    let kind = app.viewer.tab().kind;
    let ask = app.obstacle(Command::AskWhole).is_none().then(|| app.look.key(Command::AskWhole));
    let ask = ask.map(|key| format!("; {key} asks it")).unwrap_or_default();
    let unconfirmed = format!("the likeliest query, unconfirmed{ask}");
    let has_room = area.width >= WIDE && !kind.is_query() && !app.zoomed;
    if let Some(tab) = app.viewer.query_tab().filter(|tab| has_room && tab.kind != Kind::Result) {
        let [left, right] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(side_width(area.width))])
                .areas(area);
        let caution = if tab.kind == Kind::Preview { &unconfirmed } else { "" };
        let place = Border::new(&app.look, tab.title.as_str(), false)
            .aside(Span::styled(caution, app.look.theme.warning))
            .foot(tab.grid.size())
            .draw(buffer, right);
        grid::draw(buffer, place, &mut tab.grid, &app.engine, &app.look, false);
        (area, app.places.side_preview) = (left, true);
    }
    let (place, focused) = (inside(area), app.focus == Pane::Viewer && app.overlay.is_none());
    let foot = if kind == Kind::Sql {
        draw_sql(buffer, place, app).into()
    } else {
        let shown = app.viewer.grid_mut();
        let drawn = chart::draw(buffer, place, shown, &app.look, focused)
            .unwrap_or_else(|| grid::draw(buffer, place, shown, &app.engine, &app.look, focused));
        app.places.page = drawn.page;
        app.places.targets.extend(drawn.targets);
        let caution = (kind == Kind::Preview)
            .then(|| Span::styled(format!("{unconfirmed}  "), app.look.theme.warning));
        caution.into_iter().chain([drawn.foot.into()]).collect::<Line>()
    };
    let strip = strip(area, app);
    Border::of_pane(app, Pane::Viewer, strip).foot(foot).draw(buffer, area);
}

/// As many tabs as fit, the one on show among them.
fn strip(area: Rect, app: &mut App) -> Line<'static> {
    let (theme, at) = (&app.look.theme, app.viewer.at());
    let room = usize::from(area.width - SIDES).saturating_sub(4);
    let titles: Vec<Line> =
        app.viewer.tabs().iter().map(|tab| fit(tab.label(), room.min(36))).collect();
    let fits = |from: usize, to: usize| {
        titles[from..=to].iter().map(|title| title.width() + 3).sum::<usize>() <= room + 3
    };
    let from = (0..at).find(|&from| fits(from, at)).unwrap_or(at);
    let to = (at..titles.len()).rfind(|&to| fits(from, to)).unwrap_or(at);
    let quiet = theme.faint.not_bold();
    let mut strip = Line::from(Span::styled(if from > 0 { "‹ " } else { "" }, quiet));
    for (tab, title) in titles.iter().enumerate().take(to + 1).skip(from) {
        strip.push_span(Span::styled(
            if tab > from { DIVIDER } else { "" },
            theme.border.not_bold(),
        ));
        let place = Rect {
            x: area.x + 2 + cells(strip.width()),
            width: cells(title.width()),
            height: 1,
            ..area
        };
        app.places.targets.push((Target::Tab(tab), place));
        let style = if tab == at { theme.accent.underlined() } else { quiet };
        strip.push_span(Span::styled(title.to_string(), style));
    }
    strip.push_span(Span::styled(if to + 1 < titles.len() { " ›" } else { "" }, quiet));
    strip
}

/// Draws the SQL, and returns a note on the rows that are out of view.
fn draw_sql(buffer: &mut Buffer, place: Rect, app: &mut App) -> String {
    let (text, marks) =
        match app.run.as_ref().and_then(|run| run.stepped.as_ref()).map(|stepped| &stepped.step) {
            Some(Step::Question(question)) => (&question.refined.text, &question.refined.marks),
            Some(Step::Done(finished)) => (&finished.sql, &finished.marks),
            _ => return String::new(),
        };
    let lines = code(text, marks, app.engine.catalog().dialect, &app.look, place.width.into());
    let (grid, count, height) = (app.viewer.grid_mut(), lines.len(), usize::from(place.height));
    grid.top = grid.top.min(count.saturating_sub(height));
    app.places.page = height;
    put(buffer, place, lines.into_iter().skip(grid.top));
    hidden(grid.top, count, height)
}
