//! The screen drawn from the app's state: what the panes share, and one file for each pane.
//! Drawing changes nothing but scroll positions and the record of where things are.

mod bar;
mod candidates;
mod chart;
mod diagram;
mod dialogue;
mod facts;
mod grid;
mod holes;
mod overlay;
mod picker;
mod question;
mod rooms;
mod sketch;
mod text;
mod tree;
mod viewer;

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Widget};

use self::text::{cells, fit, put, wrapped};
use super::app::{App, Pane, Places};
use super::command::Command;
use super::look::Look;
use crate::worker::Worker;

const LEAST_WIDTH: u16 = 40;
const LEAST_HEIGHT: u16 = 12;
/// From this width, the answers, the refined sketch and the preview have places of their own.
const WIDE: u16 = 140;
/// A border and a space on each side.
const SIDES: u16 = 4;

pub fn app(frame: &mut Frame, app: &mut App) {
    let area = frame.area();
    frame.buffer_mut().set_style(area, app.look.theme.base);
    app.places = Places::default();
    if area.width < LEAST_WIDTH || area.height < LEAST_HEIGHT {
        let plea = format!("Icicle needs more room: at least {LEAST_WIDTH}x{LEAST_HEIGHT}.");
        return put(frame.buffer_mut(), area, wrapped(plea, area.width.into()));
    }
    let status = bar::status(app, area.width.into());
    let [body, keys] = Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(area);
    let [body, note] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(cells(status.len()))])
            .areas(body);
    let [schema, work] = rooms::beside_schema(app, body);
    let (mut panes, mut dialogue) = rooms::share_out(app, work);
    panes.extend((!schema.is_empty()).then_some((Pane::Schema, schema)));
    for (pane, place) in panes {
        app.places.panes.push((pane, place));
        match pane {
            Pane::Sketch => sketch::draw(frame, place, app),
            Pane::Holes => holes::draw(frame.buffer_mut(), place, app, work.width >= WIDE),
            Pane::Schema => tree::draw(frame.buffer_mut(), place, app),
            Pane::Question => {
                question::draw(frame.buffer_mut(), place, app, std::mem::take(&mut dialogue))
            }
            Pane::Viewer => viewer::draw(frame.buffer_mut(), place, app),
        }
    }
    sketch::draw_completion(frame.buffer_mut(), body, app);
    overlay::draw(frame, body, app);
    put(frame.buffer_mut(), note, status);
    bar::draw_keys(frame.buffer_mut(), keys, app);
}

/// The screen while the database opens.
pub fn opening(frame: &mut Frame, worker: &Worker, look: &Look) {
    let area = frame.area();
    frame.buffer_mut().set_style(area, look.theme.base);
    let Some(progress) = bar::progress(worker, look) else { return };
    let width = cells(progress.width()).max(50).min(area.width);
    let place = Rect {
        x: (area.width - width) / 2,
        width,
        ..text::below(area, usize::from(area.height / 2))
    };
    put(frame.buffer_mut(), place, [progress]);
}

/// A border with words in it. The focused one is heavier as well as brighter.
struct Border<'a> {
    look: &'a Look,
    focused: bool,
    title: Line<'a>,
    /// The text at the top right of the border.
    aside: Line<'a>,
    /// The text at the bottom right of the border.
    foot: Line<'a>,
}

impl<'a> Border<'a> {
    fn new(look: &'a Look, title: impl Into<Line<'a>>, focused: bool) -> Self {
        Self { look, focused, title: title.into(), aside: Line::default(), foot: Line::default() }
    }

    fn of_pane(app: &'a App, pane: Pane, title: impl Into<Line<'a>>) -> Self {
        let mut border = Self::new(&app.look, title, app.focus == pane && app.overlay.is_none());
        if app.zoomed {
            border.aside = format!("zoomed; {} returns", app.look.key(Command::Cancel)).into();
        }
        border
    }

    fn aside(self, aside: impl Into<Line<'a>>) -> Self {
        if self.aside.spans.is_empty() { Self { aside: aside.into(), ..self } } else { self }
    }

    fn foot(self, foot: impl Into<Line<'a>>) -> Self {
        Self { foot: foot.into(), ..self }
    }

    /// Draws the border, and returns the area inside it.
    fn draw(self, buffer: &mut Buffer, area: Rect) -> Rect {
        let theme = &self.look.theme;
        let (kind, edge, ink) = match self.focused {
            true => (BorderType::Thick, theme.accent, theme.accent),
            false => (BorderType::Rounded, theme.border, theme.base),
        };
        let plain = Style::reset().patch(theme.base);
        let words = |line: Line, room: usize, style: Style| match line.width().min(room) {
            0 => Line::default(),
            _ => text::beside(text::beside(" ".into(), fit(line, room)), " ")
                .style(plain.patch(style)),
        };
        let room = usize::from(area.width.saturating_sub(SIDES));
        let title = words(self.title, room, ink);
        let aside = words(self.aside, room.saturating_sub(title.width() + 2), theme.faint);
        Block::bordered()
            .border_type(kind)
            .border_style(edge)
            .title(title)
            .title(aside.right_aligned())
            .title_bottom(words(self.foot, room, theme.faint).right_aligned())
            .render(area, buffer);
        inside(area)
    }
}

/// The width of the panes that a wide screen has to the right of the question and the viewer.
fn side_width(screen: u16) -> u16 {
    if screen >= WIDE { screen / 8 * 3 } else { 0 }
}

fn inside(area: Rect) -> Rect {
    area.inner(Margin::new(SIDES / 2, 1))
}

/// Says how many rows lie out of view.
fn hidden(top: usize, count: usize, room: usize) -> String {
    match (top, count.saturating_sub(top + room)) {
        (0, 0) => String::new(),
        (above, 0) => format!("↑ {above} more"),
        (_, beneath) => format!("↓ {beneath} more"),
    }
}

/// Empties an area for something that lies over the panes.
fn clear(buffer: &mut Buffer, area: Rect, look: &Look) {
    // A wide character just outside the left edge would reach in.
    for y in area.top()..area.bottom() {
        let outside = area.x.checked_sub(1).and_then(|x| buffer.cell_mut((x, y)));
        if let Some(cell) = outside.filter(|cell| Line::from(cell.symbol()).width() > 1) {
            cell.set_char(' ');
        }
    }
    ratatui::widgets::Clear.render(area, buffer);
    buffer.set_style(area, look.theme.base);
}
