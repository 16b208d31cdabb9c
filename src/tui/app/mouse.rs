//! The mouse: a click focuses and selects, a drag selects text, and the wheel scrolls.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::{App, Pane, Target};
use crate::tui::command::Command;
use crate::tui::editor::wrap;
use crate::tui::motion::Motion;
use crate::tui::overlay::Overlay;

impl App {
    pub(super) fn on_mouse(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let pane =
            self.places.panes.iter().find(|(_, area)| area.contains(at)).map(|(pane, _)| *pane);
        let lines = if pane == Some(Pane::Viewer) { 3 } else { 1 };
        let motion = match mouse.kind {
            MouseEventKind::ScrollUp => Motion::By(-lines),
            MouseEventKind::ScrollDown => Motion::By(lines),
            MouseEventKind::ScrollLeft => Motion::Across(-1),
            MouseEventKind::ScrollRight => Motion::Across(1),
            MouseEventKind::Down(MouseButton::Left) => return self.click(pane, at),
            MouseEventKind::Drag(MouseButton::Left) => return self.point_in_text(at, true),
            _ => return,
        };
        match (&self.overlay, pane) {
            (Some(_), _) => self.move_in_overlay(motion),
            (None, Some(pane)) => self.go(pane, motion),
            (None, None) => {}
        }
    }

    fn click(&mut self, pane: Option<Pane>, at: Position) {
        (self.message, self.editor.completion) = (None, None);
        self.focus = pane.filter(|_| self.overlay.is_none()).unwrap_or(self.focus);
        self.point_in_text(at, false);
        let hit = self.places.targets.iter().filter(|(_, area)| area.contains(at));
        for target in hit.map(|(target, _)| *target).collect::<Vec<_>>() {
            match (target, &mut self.overlay) {
                (Target::Command(command), _) => self.perform(command),
                (Target::Item(item), Some(Overlay::Picker(picker))) if picker.at == item => {
                    self.perform(Command::Select)
                }
                (Target::Item(item), Some(Overlay::Picker(picker))) => picker.at = item,
                (Target::Item(_), _) | (_, Some(_)) => {}
                (Target::Tab(tab), None) => self.viewer.go_to(tab),
                (Target::Candidate(at), None) => self.take_candidate(at),
                (Target::Node(line), None) => self.tree.click(line, &self.engine.profile().schema),
                (Target::Hole(hole), None) => self.hole = hole,
                (Target::Row(row), None) => self.viewer.grid_mut().row = row,
                (Target::Column(column), None) => self.viewer.grid_mut().column = column,
                (Target::Line(line), None) => {
                    let from = self.run.as_ref().map_or(0, |run| run.line);
                    self.move_in_question(Motion::By(line as isize - from as isize));
                }
            }
        }
    }

    fn point_in_text(&mut self, at: Position, select: bool) {
        let (area, input) = (self.places.text, &mut self.editor.input);
        if self.overlay.is_none() && self.focus == Pane::Sketch && area.contains(at) {
            let rows = wrap::rows(input.text(), input.room);
            let (row, column) =
                (self.editor.top + usize::from(at.y - area.y), usize::from(at.x - area.x));
            input.move_to(wrap::offset(input.text(), &rows, row, column), select);
        }
    }
}
