//! How the screen is shared among the panes. The one with the focus comes first, each takes only
//! the rows that it fills, and the viewer has the rest.

use ratatui::layout::{Constraint, Layout, Rect};

use super::dialogue::Body;
use super::text::cells;
use super::{LEAST_WIDTH, SIDES, WIDE, question, sketch};
use crate::tui::app::{App, Pane};

/// The viewer's height, border included: what it keeps whatever is asked, what the question is
/// shortened to leave it, and what it must have before the sketch is shown too.
const LEAST_VIEWER: u16 = 4;
const SMALL_VIEWER: u16 = 6;
const FAIR_VIEWER: u16 = 8;
/// A border around one row.
const LEAST_PANE: u16 = 3;
/// While a sketch is typed its panes keep this height, so that they do not move with each key.
const STEADY_PANE: u16 = 5;

/// The schema tree's place, which may be empty, and the rest of the screen.
pub fn beside_schema(app: &App, area: Rect) -> [Rect; 2] {
    let wanted = (area.width / 4).clamp(26, 44);
    let width = match area.width >= wanted + LEAST_WIDTH {
        _ if !app.tree.is_shown || app.zoomed => 0,
        true => wanted,
        false if app.focus == Pane::Schema => area.width,
        false => 0,
    };
    Layout::horizontal([Constraint::Length(width), Constraint::Fill(1)]).areas(area)
}

/// The panes in view with their places, and what the question's pane has room to say.
pub fn share_out(app: &App, area: Rect) -> (Vec<(Pane, Rect)>, Body) {
    let Rect { width, height, .. } = area;
    if area.is_empty() {
        return Default::default();
    }
    if app.zoomed {
        return (vec![(app.focus, area)], question::fitted(app, width, height));
    }
    let least = if app.is_drafting() { STEADY_PANE } else { LEAST_PANE };
    let sketch_width = match app.holes().is_empty() && !app.is_drafting() {
        true if app.focus != Pane::Holes => width,
        _ => width / 2 + 4 - if width >= WIDE { 16 } else { 0 },
    };
    let listing = sketch::rows_needed(app, sketch_width - SIDES).max(app.holes().len());
    let listing = cells(listing + 2).max(least);
    let is_editing = app.is_drafting() || matches!(app.focus, Pane::Sketch | Pane::Holes);
    let reserved = if is_editing { listing.min(height / 2) } else { 0 };

    let body = question::fitted(app, width, (height - reserved).saturating_sub(SMALL_VIEWER));
    // The lines scroll past the SQL sooner than hide its first rows.
    let kept = if body.pinned > 0 { SMALL_VIEWER } else { LEAST_VIEWER };
    let most = (height - reserved).saturating_sub(kept).max(LEAST_PANE);
    // Rows that only another line's reason would fill are not taken from the viewer.
    let needed = cells(question::rows_needed(&body, width));
    let over = needed.saturating_sub((height - reserved).saturating_sub(SMALL_VIEWER));
    let middle = (needed - over.min(cells(body.slack))).max(least).min(most);
    let spare = height.saturating_sub(middle + FAIR_VIEWER).min(height / 3);
    let top = match is_editing {
        true => reserved,
        false if spare >= listing.min(STEADY_PANE) => listing.min(spare),
        false => 0,
    };

    let rows = [Constraint::Length(top), Constraint::Length(middle), Constraint::Fill(1)];
    let [top, middle, bottom] = Layout::vertical(rows).areas(area);
    let [sketch, holes] =
        Layout::horizontal([Constraint::Length(sketch_width), Constraint::Fill(1)]).areas(top);
    let panes = [
        (Pane::Sketch, sketch),
        (Pane::Holes, holes),
        (Pane::Question, middle),
        (Pane::Viewer, bottom),
    ];
    (panes.into_iter().filter(|(_, place)| !place.is_empty()).collect(), body)
}
