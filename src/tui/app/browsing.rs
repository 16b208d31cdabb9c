//! Looking around the data: opening tables, following keys, and loading the rows in view.

use super::{App, Effect, Pane};
use crate::db::{CELL_BYTES, TableId, Value};
use crate::export;
use crate::tui::motion::Motion;
use crate::tui::overlay::{Overlay, lists, pages};
use crate::tui::viewer::{Grid, Kind, Location, Series, Shape};
use crate::worker::{Lane, Request};

const LANES: [Lane; 2] = [Lane::Rows, Lane::Query];

impl App {
    pub(super) fn move_in_viewer(&mut self, motion: Motion) {
        let is_text = self.viewer.tab().kind == Kind::Sql;
        let grid = self.viewer.grid_mut();
        match motion {
            Motion::Across(by) if is_text => self.viewer.step(by),
            _ if is_text => grid.top = motion.apply(grid.top, usize::MAX, self.places.page),
            _ => grid.go(motion, self.places.page),
        }
    }

    pub(super) fn open_location(&mut self, location: &Location) {
        self.viewer
            .open(location.title(&self.engine.profile().schema), location.grid(&self.engine));
        self.focus = Pane::Viewer;
    }

    pub(super) fn open_row(&mut self) {
        let tab = self.viewer.tab();
        match tab.kind {
            _ if tab.grid.row >= tab.grid.rows.len() => {}
            Kind::Overview => self.open_location(&Location::Table(TableId(tab.grid.row))),
            _ => self.overlay = Some(pages::row(tab, &self.engine.profile().schema, &self.look)),
        }
    }

    pub(super) fn follow(&mut self) {
        match self.viewer.links(&self.engine).as_slice() {
            [only] => self.open_location(only),
            several => self.pick(lists::links(several, &self.engine.profile().schema)),
        }
    }

    /// Goes from the rows to the chart that suits them, then to the other kind if that makes
    /// sense, and back.
    pub(super) fn turn_chart(&mut self) {
        let grid = self.viewer.grid_mut();
        let best = Series::of(grid).map(|series| series.best_shape());
        let has_axis = Series::of(grid).is_some_and(|series| series.positions().is_some());
        grid.chart = match grid.chart {
            None => best,
            shape if shape != best || !has_axis => None,
            Some(Shape::Bars) => Some(Shape::Line),
            Some(Shape::Line) => Some(Shape::Bars),
        };
    }

    /// Copies the cell under the cursor, or its `whole_row`.
    pub(super) fn copy_cells(&mut self, whole_row: bool) {
        let grid = &self.viewer.tab().grid;
        let Some(row) = grid.rows.get(grid.row) else { return };
        let cells = if whole_row { row } else { row.get(grid.column..=grid.column).unwrap_or(&[]) };
        let what = match whole_row {
            true => format!("row {}", grid.row + 1),
            false => format!("{} of row {}", grid.headings[grid.column].name, grid.row + 1),
        };
        let cut = cells.iter().any(Value::is_cut).then(|| {
            format!(" A long cell stops at {} KB; an export has it all.", CELL_BYTES >> 10)
        });
        self.effects.push(Effect::Copy(export::copied(cells, &self.export)));
        self.say(format!("Sent {what} to your terminal's clipboard.{}", cut.unwrap_or_default()));
    }

    /// Asks for the next page of each grid on the screen that is short of rows.
    pub(super) fn load_visible_rows(&mut self) {
        for (slot, lane) in LANES.into_iter().enumerate() {
            let grid = self.grid_for(lane);
            let (id, wanted) = grid.map_or((0, None), |grid| (grid.id, grid.wanted()));
            if self.loading[slot] != id {
                self.worker.stop(lane);
            }
            self.loading[slot] = id;
            // Counting the rows is optional, so a request for more rows may cancel it.
            let is_loading = self.worker.awaited().any(|(busy, ..)| busy == lane);
            if let Some(fetch) = wanted.filter(|_| !is_loading) {
                let request = if lane == Lane::Rows { Request::Rows } else { Request::Query };
                self.worker.send(request(self.engine.clone(), fetch));
            }
        }
    }

    /// The user's own query has a lane to itself, so looking at a table does not stop it.
    fn grid_for(&mut self, lane: Lane) -> Option<&mut Grid> {
        let shown = self.viewer.tab().kind;
        match (lane, &mut self.overlay) {
            (Lane::Rows, Some(Overlay::Picker(picker))) if picker.grid.is_some() => {
                picker.grid.as_mut()
            }
            (Lane::Rows, _) if shown.is_query() => None,
            (Lane::Rows, _) => Some(self.viewer.grid_mut()),
            _ => {
                let is_guess_in_view = self.places.side_preview || shown == Kind::Preview;
                let tab = self.viewer.query_tab()?;
                (tab.kind != Kind::Preview || is_guess_in_view).then_some(&mut tab.grid)
            }
        }
    }

    /// The grid that a lane is filling.
    pub(super) fn loading_grid(&mut self, lane: Lane) -> Option<&mut Grid> {
        let id = self.loading[LANES.iter().position(|&other| other == lane)?];
        let picked = match &mut self.overlay {
            Some(Overlay::Picker(picker)) => picker.grid.as_mut(),
            _ => None,
        };
        self.viewer.grids_mut().chain(picked).find(|grid| grid.id == id)
    }

    pub(super) fn halt_grid(&mut self, lane: Lane, why: String) {
        if let Some(grid) = self.loading_grid(lane) {
            grid.halt(why);
        }
    }
}
