//! What the worker's replies change, and how each failure reaches the screen.

use super::answering::Phase;
use super::{App, Pane};
use crate::db;
use crate::text::sentence;
use crate::tui::command::Command;
use crate::tui::editor::TextBox;
use crate::tui::overlay::{List, Overlay, Picker, lists};
use crate::tui::words::counted;
use crate::worker::{Failure, Lane, Reply};

impl App {
    pub(super) fn on_reply(&mut self, lane: Lane, reply: Reply) {
        match reply {
            Reply::Doing(_) => {}
            Reply::Opened(opened) => self.on_opened(*opened),
            Reply::Taught(engine) => self.on_taught(engine),
            Reply::Sampled(engine) => self.on_sampled(engine),
            Reply::Answered(answered) => self.on_answered(answered),
            Reply::Stepped(stepped) => self.on_step(*stepped),
            Reply::Best(sql) => self.on_best(sql),
            Reply::Contrast(text) => {
                self.run.iter_mut().for_each(|run| run.contrast = Some(text.clone()))
            }
            Reply::Holes(holes) if lane == Lane::Draft => self.draft = holes,
            Reply::Holes(holes) => self.run.iter_mut().for_each(|run| run.holes.clone_from(&holes)),
            Reply::Review(review) => {
                self.run.iter_mut().for_each(|run| run.review = review.clone())
            }
            Reply::Page(page) => {
                if let Some(grid) = self.loading_grid(lane) {
                    grid.take(page);
                }
            }
            Reply::Count(rows) => {
                if let Some(grid) = self.loading_grid(lane) {
                    grid.total = Some(db::RowCount::Exact(rows));
                }
            }
            Reply::Alternatives(found) => {
                let items = lists::alternatives(found, self.queries());
                self.fill(
                    |list| matches!(list, List::Alternatives(_)),
                    |picker| picker.fill(items),
                );
            }
            Reply::Mistyped { hole, text, mistake } => {
                self.offer_alternatives(hole);
                self.fill(
                    |_| true,
                    |picker| picker.type_with(|filter| *filter = TextBox::new(&text, true)),
                );
                let hint =
                    mistake.hint.map(|hint| format!(" {}", sentence(&hint))).unwrap_or_default();
                self.complain(sentence(&mistake.message) + &hint);
            }
            Reply::Hit(hit) => {
                let item = lists::hit(hit, &self.engine.profile().schema);
                self.fill(|list| *list == List::Hits, |picker| picker.put(item));
            }
            Reply::History(history) => {
                let items = lists::history(history.entries, &self.engine.profile().db.identity());
                self.fill(|list| *list == List::History, |picker| picker.fill(items));
                if !history.notes.is_empty() {
                    self.say(history.notes.join(" "));
                    self.notes.extend(history.notes);
                }
            }
            Reply::File(opened) => {
                self.take_up(opened.work);
                opened.note.into_iter().for_each(|note| self.say(note));
            }
            Reply::Exported { rows, path } => {
                self.say(format!("Exported {} to {}.", counted(rows, "row"), path.display()))
            }
            Reply::Note(note) => self.say(note),
            Reply::End(outcome) => self.on_end(lane, outcome),
        }
    }

    /// Changes the open picker, if it is still the one that asked.
    fn fill(&mut self, asked: fn(&List) -> bool, change: impl FnOnce(&mut Picker)) {
        if let Some(Overlay::Picker(picker)) = &mut self.overlay
            && asked(&picker.list)
        {
            change(picker);
            self.preview_choice();
        }
    }

    fn on_end(&mut self, lane: Lane, outcome: Result<(), Failure>) {
        if lane == Lane::Search {
            self.fill(|list| *list == List::Hits, |picker| picker.waiting = false);
        }
        match (lane, outcome) {
            (Lane::Autosave, outcome) => self.on_autosaved(outcome),
            (_, Ok(())) => {}
            (Lane::Open, Err(failure)) if self.sources.next.is_some() => {
                self.complain(sentence(&failure) + " You are still where you were.")
            }
            (Lane::Draft, Err(_)) => self.draft.clear(),
            (Lane::Rows | Lane::Query, Err(failure)) => {
                self.halt_grid(lane, self.explain(&failure))
            }
            (Lane::Session, Err(Failure::Sketch(mistake))) if !self.is_edited() => {
                // The key for a fix would be typing in the editor.
                self.focus = if mistake.fix.is_some() { Pane::Question } else { Pane::Sketch };
                self.editor.mistake = Some(mistake);
            }
            (_, Err(failure)) => {
                if lane == Lane::Session {
                    self.overlay.take_if(
                        |overlay| matches!(overlay, Overlay::Picker(picker) if picker.waiting),
                    );
                    // A panic takes the session with it, so only starting again can go on.
                    if let (Some(run), Failure::Bug(_)) = (&mut self.run, &failure) {
                        run.phase = Phase::Detached;
                    }
                }
                self.complain(self.explain(&failure));
            }
        }
    }

    /// The cause, and the key that is the way out.
    fn explain(&self, failure: &Failure) -> String {
        let way_out = match failure {
            Failure::Database(db::Error::Disconnected(_)) => {
                Some((Command::Start, "connects again"))
            }
            Failure::Database(db::Error::Source(_) | db::Error::Sql(_)) => {
                Some((Command::Reload, "opens the database again"))
            }
            Failure::Bug(_) => Some((Command::Start, "tries again")),
            _ => None,
        };
        let way_out = way_out.map(|(command, does)| {
            format!(" {} {does}; your work is kept.", self.look.key(command))
        });
        sentence(failure) + &way_out.unwrap_or_default()
    }

    pub(super) fn mention_notes(&mut self) {
        let mut notes = self.notes.iter().chain(&self.engine.profile().schema.notes);
        let Some(first) = notes.next() else { return };
        let text = match notes.count() {
            0 => first.clone(),
            more => format!(
                "{first} {} shows {}.",
                self.look.key(Command::Notes),
                counted(more as u64, "more note")
            ),
        };
        self.say(text);
    }
}
