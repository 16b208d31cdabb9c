//! When each command applies, and what it does.

use super::answering::Phase;
use super::{App, Effect, Pane, Run};
use crate::db::Progress;
use crate::tui::command::{Command, Group};
use crate::tui::motion::Motion;
use crate::tui::overlay::{Overlay, Prompt, Purpose, lists, pages};
use crate::tui::viewer::{Kind, Series};
use crate::worker::{Act, Lane};

const PANES: [Pane; 5] = [Pane::Sketch, Pane::Holes, Pane::Question, Pane::Viewer, Pane::Schema];

impl App {
    /// Whether the command's keys mean it where the focus is.
    pub fn in_reach(&self, command: Command) -> bool {
        let group = command.about().group;
        match (&self.overlay, command) {
            (_, Command::CopyText | Command::CutText) => {
                self.text_box().is_some_and(|input| input.selection().is_some())
            }
            (Some(overlay), _) => overlay.takes(command),
            (None, Command::Withdraw) => false,
            // Elsewhere its key is free to search the tables.
            (None, Command::Search) => {
                let is_result = self.focus == Pane::Question && self.finished_sql().is_some();
                (is_result || self.focus == Pane::Viewer) && self.obstacle(command).is_none()
            }
            (None, _) => {
                group == Group::Anywhere || (group == Group::Editor) == (self.focus == Pane::Sketch)
            }
        }
    }

    /// Why a command can do nothing just now, as the user should be told.
    pub fn obstacle(&self, command: Command) -> Option<&'static str> {
        use Command::*;
        if self.overlay.is_some() {
            return None;
        }
        let run = |test: fn(&Run) -> bool| self.run.as_ref().is_some_and(test);
        let grid = &self.viewer.tab().grid;
        let (able, why_not) = match command {
            Start => (!self.editor.is_blank(), "Write a sketch first."),
            Save => (!self.editor.is_blank(), "There is no sketch to save."),
            Accept | Reject | Pass | RejectLine => {
                (run(|run| run.question().is_some()), "There is no question to answer.")
            }
            AskWhole => (
                run(|run| run.question().is_some_and(|it| it.sql.is_none() && it.again.is_none())),
                "That is for a question about a part of the query.",
            ),
            Candidate | NoCandidate => {
                (run(|run| !run.candidates().is_empty()), "No candidates are shown.")
            }
            Sort | Search => (grid.query.is_some(), "Finish a query, or open a table, to do that."),
            Chart => (
                grid.chart.is_some() || grid.query.is_some() && Series::of(grid).is_some(),
                "A chart needs a column of numbers beside one of labels, as a GROUP BY gives.",
            ),
            CopyCell | CopyRow => (grid.row < grid.rows.len(), "There is no row under the cursor."),
            Learned => (
                !self.engine.lessons().seen.is_empty(),
                "Nothing has been learned yet. Finished queries, views and --queries teach it.",
            ),
            Alternatives => (
                run(Run::is_current) && self.hole_in_view().is_some(),
                "Choices come once the questions have started.",
            ),
            Undo | Redo | Answers if run(|run| run.phase == Phase::Detached) => {
                (false, "Start the sketch again first.")
            }
            Undo => (
                run(|run| !run.answers.is_empty() || !run.is_current()),
                "There is no answer to undo.",
            ),
            Redo => (run(|run| run.can_redo || !run.is_current()), "There is no answer to redo."),
            Answers => (run(|run| !run.answers.is_empty()), "There are no answers yet."),
            Refine => (
                run(|run| run.answers.iter().any(|answer| answer.yes) && !run.refined.is_empty()),
                "Nothing is accepted yet.",
            ),
            Fix => (
                self.editor.mistake.as_ref().is_some_and(|it| it.fix.is_some())
                    || run(|run| run.fix().is_some() || run.changes().next().is_some()),
                "Nothing suggests a change.",
            ),
            Preview => (
                run(|run| run.is_current() && run.dead_end().is_none()),
                "There is no query to preview.",
            ),
            Copy => {
                (self.finished_sql().is_some(), "The SQL can be copied once the query is finished.")
            }
            Export => (
                self.exportable().is_some(),
                "Finish the query, or open a table, to export its rows.",
            ),
            Follow => (
                !self.viewer.links(&self.engine).is_empty(),
                "The column under the cursor is not a key.",
            ),
            Back => (
                matches!(self.viewer.tab().kind, Kind::Opened(_)),
                "This is not a table that you opened.",
            ),
            Examples => {
                (self.is_demo(), "The examples are for the demo: run icicle with no arguments.")
            }
            Suspend => (cfg!(unix), "This system cannot suspend a program."),
            _ => (true, ""),
        };
        (!able).then_some(why_not)
    }

    pub(super) fn perform(&mut self, command: Command) {
        if let Some(why_not) = self.obstacle(command) {
            return self.say(why_not);
        }
        match command.about().group {
            Group::Editor => self.edit(command),
            _ if self.overlay.is_some() && !matches!(command, Command::Quit | Command::Suspend) => {
                self.perform_in_overlay(command);
            }
            Group::Answering => self.answer(command),
            Group::Viewing => self.view(command),
            Group::Moving => match Motion::of(command) {
                Some(motion) => self.go(self.focus, motion),
                None => self.select(),
            },
            Group::Anywhere => self.anywhere(command),
        }
    }

    fn answer(&mut self, command: Command) {
        match command {
            Command::Accept => self.act(Act::Answer(true)),
            Command::Reject => self.act(Act::Answer(false)),
            Command::Pass => self.act(Act::Pass),
            Command::AskWhole => self.act(Act::AskWhole),
            Command::NoCandidate => self.act(Act::RejectCandidates),
            Command::RejectLine => {
                if let Some(claim) = self.run.as_ref().and_then(Run::claim) {
                    self.act(Act::RejectLine(Box::new(claim.clone())));
                }
            }
            Command::Undo => self.act(Act::Undo),
            Command::Redo => self.act(Act::Redo),
            Command::Alternatives => {
                if let Some(hole) = self.hole_in_view() {
                    self.offer_alternatives(hole.to_owned());
                }
            }
            Command::Answers => self.list_answers(),
            Command::Refine => self.write_refinement(),
            Command::Fix => self.apply_fix(),
            Command::Edit => self.focus = Pane::Sketch,
            _ => {}
        }
    }

    fn view(&mut self, command: Command) {
        match command {
            Command::Preview => self.viewer.toggle_preview(),
            Command::NextTab => self.viewer.step(1),
            Command::PreviousTab => self.viewer.step(-1),
            Command::Follow => self.follow(),
            Command::Back => self.viewer.back(),
            Command::Sort => {
                self.focus = Pane::Viewer;
                self.viewer.grid_mut().turn_sort();
            }
            Command::Search => {
                let sought = self.viewer.tab().grid.search().unwrap_or_default();
                self.overlay = Some(Overlay::Prompt(Prompt::new(Purpose::Search, sought)));
            }
            Command::Chart => self.turn_chart(),
            Command::CopyCell => self.copy_cells(false),
            Command::CopyRow => self.copy_cells(true),
            Command::Export => self.ask_where_to_export(),
            Command::Copy => {
                self.effects.extend(self.laid_out_sql().map(Effect::Copy));
                self.say(
                    "Sent the SQL to your terminal's clipboard. It is also printed when you quit.",
                );
            }
            _ => {}
        }
    }

    fn anywhere(&mut self, command: Command) {
        self.editor.completion = None;
        let panes = PANES.len() - usize::from(!self.tree.is_shown);
        let pane = |by: usize| PANES[(self.focus as usize + by) % panes];
        match command {
            Command::Start => self.start(),
            Command::Cancel => self.cancel(),
            Command::NextPane => self.focus = pane(1),
            Command::PreviousPane => self.focus = pane(panes - 1),
            Command::Zoom => self.zoomed = !self.zoomed,
            Command::Tables => self.pick(lists::tables(self.engine.profile())),
            Command::FindValue => {
                self.overlay = Some(Overlay::Prompt(Prompt::new(Purpose::Find, "")))
            }
            Command::Examples => self.pick(lists::examples()),
            Command::History => self.ask_for_history(),
            Command::New => self.begin_anew(),
            Command::Save => self.ask_for_file(Purpose::Save),
            Command::Open => self.ask_for_file(Purpose::Open),
            Command::ExternalEditor => self.effects.push(Effect::Edit(self.editor.text().into())),
            Command::Reload => self.open_source(self.opening.source.clone()),
            Command::Sources => self.list_sources(),
            Command::Learned => self.list_lessons(),
            Command::Schema => {
                self.tree.is_shown = !self.tree.is_shown;
                if self.tree.is_shown || self.focus == Pane::Schema {
                    self.focus = if self.tree.is_shown { Pane::Schema } else { self.home() };
                }
            }
            Command::Notes => {
                self.overlay = Some(pages::notes(&self.engine.profile().schema, &self.notes))
            }
            Command::Theme => self.look.switch_theme(),
            Command::Commands => {
                self.pick(lists::commands(&self.look, |command| self.obstacle(command).is_none()))
            }
            Command::Help => self.overlay = Some(pages::help(&self.look)),
            Command::Suspend => self.effects.push(Effect::Suspend),
            Command::Quit => self.quit(),
            _ => {}
        }
    }

    /// Stops what the user is waiting for, or else backs out one step.
    fn cancel(&mut self) {
        let awaited = self.worker.awaited().next();
        if let Some((lane, Progress { doing, .. }, _)) = awaited {
            let stopped = format!("Stopped: {}.", doing.to_lowercase());
            self.worker.stop(lane);
            self.halt_grid(lane, "Stopped. Move the cursor to go on.".into());
            if lane != Lane::Session || self.run.as_ref().is_some_and(Run::is_current) {
                self.say(stopped);
            }
        } else if self.focus == Pane::Viewer && self.viewer.tab().grid.search().is_some() {
            self.viewer.grid_mut().set_search("");
        } else if self.viewer.tab().grid.chart.is_some() {
            self.viewer.grid_mut().chart = None;
        } else if self.zoomed {
            self.zoomed = false;
        } else if self.focus == Pane::Viewer && self.obstacle(Command::Back).is_none() {
            self.viewer.back();
        } else {
            self.focus = self.home();
        }
    }

    /// The pane in which the work goes on.
    fn home(&self) -> Pane {
        if self.run.is_some() { Pane::Question } else { Pane::Sketch }
    }

    pub(super) fn go(&mut self, pane: Pane, motion: Motion) {
        match (pane, motion) {
            (Pane::Sketch, Motion::By(by)) => self.editor.input.move_rows(by, false),
            (Pane::Sketch, _) => {}
            (Pane::Holes, _) => self.hole = motion.apply(self.hole, self.holes().len(), 5),
            (Pane::Question, _) => self.move_in_question(motion),
            (Pane::Schema, _) => {
                self.tree.go(motion, &self.engine.profile().schema, self.places.page)
            }
            (Pane::Viewer, _) => self.move_in_viewer(motion),
        }
    }

    fn select(&mut self) {
        match self.focus {
            Pane::Viewer => self.open_row(),
            Pane::Schema => {
                if let Some(node) = self.tree.node(&self.engine.profile().schema) {
                    self.open_location(&node.location());
                }
            }
            _ if self.run.as_ref().is_none_or(|run| !run.is_current()) => {
                self.perform(Command::Start)
            }
            Pane::Holes => self.perform(Command::Alternatives),
            Pane::Sketch | Pane::Question => self.focus = Pane::Viewer,
        }
    }
}
