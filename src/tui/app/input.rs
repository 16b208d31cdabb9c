//! Where a key or a paste goes: to the completion list, a command, an overlay or the text.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind};

use super::{App, Effect, Pane};
use crate::tui::command::Command;
use crate::tui::editor::{MAX_TEXT_BYTES, Outcome, TextBox};
use crate::tui::keymap::Key;
use crate::tui::motion::Motion;
use crate::tui::overlay::{Choice, Confirm, Deed, List, Overlay, Picker, Prompt};
use crate::tui::viewer::evidence;
use crate::worker::{Act, Lane};

impl App {
    pub(super) fn on_terminal(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.on_key(key),
            Event::Paste(text) => self.paste(&text),
            Event::Mouse(mouse) => self.on_mouse(mouse),
            _ => {}
        }
        self.preview_choice();
    }

    fn on_key(&mut self, event: KeyEvent) {
        let key = Key::from(event);
        let typed = self.text_box().is_some() && key.is_typing();
        // An error that comes up in the middle of a word must outlast the next letter.
        self.message.take_if(|message| !(typed && message.is_error));
        if self.steer_completion(key) || self.steer_vim(key) {
            return;
        }
        let command =
            self.look.keys.commands(key).find(|&command| !typed && self.in_reach(command));
        match (command, &mut self.overlay) {
            (Some(Command::Quit), Some(_)) if key.is_typing() => self.perform(Command::Cancel),
            (Some(Command::Candidate), _) => {
                let mut keys = self.look.keys.keys(Command::Candidate).iter();
                self.take_candidate(keys.position(|own| *own == key).unwrap_or_default());
            }
            (Some(command), _) => self.perform(command),
            (None, Some(overlay)) => overlay.type_with(|input| input.press(event)),
            (None, None) if self.focus == Pane::Sketch => {
                self.editor.input.press(event);
                let changed = self.editor.is_stale();
                self.refresh_editor();
                self.editor.completion = None;
                if changed && typed {
                    self.editor.suggest(self.engine.catalog(), false);
                }
            }
            (None, None) => {}
        }
    }

    /// Whether the key was for the open list of completions.
    fn steer_completion(&mut self, key: Key) -> bool {
        let Some(list) = self.editor.completion.as_mut().filter(|_| key.modifiers.is_empty())
        else {
            return false;
        };
        match key.code {
            KeyCode::Up => list.step(-1),
            KeyCode::Down => list.step(1),
            KeyCode::Tab => self.editor.complete(),
            KeyCode::Enter if list.engaged => self.editor.complete(),
            // In Vim the same key goes on to end the insertion.
            KeyCode::Esc => {
                return self.editor.completion.take().is_some() && self.editor.vim.is_none();
            }
            _ => return false,
        }
        true
    }

    /// Whether the key was one of Vim's.
    fn steer_vim(&mut self, key: Key) -> bool {
        let is_editing = self.overlay.is_none() && self.focus == Pane::Sketch;
        let Some(vim) = self.editor.vim.as_mut().filter(|_| is_editing) else { return false };
        match vim.press(&mut self.editor.input, key) {
            Outcome::Passed => return false,
            Outcome::Taken => {}
            Outcome::Copy(text) => self.effects.push(Effect::Copy(text)),
            Outcome::Refused(why) => self.say(why),
            Outcome::Command(name) => {
                let named = Command::ALL.iter().find(|command| command.about().name == name);
                match (name.trim_end_matches('!'), named) {
                    ("", _) => {}
                    ("w", _) => self.perform(Command::Save),
                    ("q" | "qa" | "wq" | "x", _) => self.perform(Command::Quit),
                    (_, Some(&command)) => self.perform(command),
                    _ => self.say(format!("There is no :{name}. Try :start, :w, :q or :commands.")),
                }
            }
        }
        self.editor.completion = None;
        true
    }

    /// The text that typing goes to.
    pub fn text_box(&self) -> Option<&TextBox> {
        match &self.overlay {
            Some(overlay) => overlay.text_box(),
            None => Some(&self.editor.input).filter(|_| self.focus == Pane::Sketch),
        }
    }

    fn type_with(&mut self, change: impl FnOnce(&mut TextBox)) {
        self.editor.completion = None;
        match &mut self.overlay {
            Some(overlay) => overlay.type_with(change),
            None => {
                self.focus = Pane::Sketch;
                change(&mut self.editor.input);
            }
        }
    }

    fn paste(&mut self, text: &str) {
        if self.text_box().unwrap_or(&self.editor.input).text().len() + text.len() > MAX_TEXT_BYTES
        {
            return self.complain(format!(
                "Nothing was pasted: the text would be over {} KB.",
                MAX_TEXT_BYTES >> 10
            ));
        }
        self.type_with(|input| input.insert(text));
    }

    pub(super) fn edit(&mut self, command: Command) {
        match command {
            Command::Complete => self.editor.suggest(self.engine.catalog(), true),
            Command::UndoTyping => self.type_with(TextBox::undo),
            Command::RedoTyping => self.type_with(TextBox::redo),
            Command::SelectAll => self.type_with(TextBox::select_all),
            Command::PasteText => self.paste(&self.clipboard.clone()),
            _ => {
                let selected =
                    self.text_box().and_then(|input| input.text().get(input.selection()?));
                self.clipboard = selected.unwrap_or_default().to_owned();
                self.effects.push(Effect::Copy(self.clipboard.clone()));
                self.type_with(|input| match command {
                    Command::CutText => input.insert(""),
                    _ => input.move_to(input.cursor(), false),
                });
            }
        }
    }

    pub(super) fn pick(&mut self, picker: Picker) {
        self.overlay = Some(Overlay::Picker(Box::new(picker)));
    }

    pub(super) fn perform_in_overlay(&mut self, command: Command) {
        if let Some(motion) = Motion::of(command) {
            return self.move_in_overlay(motion);
        }
        let Some(overlay) = self.overlay.take() else { return };
        let turn = if command == Command::PreviousPane { -1 } else { 1 };
        match (overlay, command) {
            (Overlay::Picker(picker), _) => self.leave_picker(picker, command, turn),
            (Overlay::Prompt(prompt), Command::Select) => self.submit(prompt),
            (Overlay::Prompt(mut prompt), Command::NextPane | Command::PreviousPane) => {
                prompt.turn_format(turn);
                self.overlay = Some(Overlay::Prompt(prompt));
            }
            (Overlay::Confirm(confirm), _) => match (confirm.deed, command == Command::Accept) {
                (Deed::Resume(work), true) => self.take_up(work),
                (Deed::Forget(lessons), true) => self.forget(lessons),
                (Deed::Quit, true) => self.effects.push(Effect::Quit),
                (Deed::Overwrite(purpose, path), true) => self.use_file(purpose, path),
                (Deed::Overwrite(purpose, path), false) => {
                    self.overlay =
                        Some(Overlay::Prompt(Prompt::new(purpose, &path.to_string_lossy())));
                }
                _ => {}
            },
            _ => {}
        }
    }

    pub(super) fn move_in_overlay(&mut self, motion: Motion) {
        match (&mut self.overlay, motion) {
            (Some(Overlay::Page(page)), Motion::Across(by)) if page.is_row => {
                self.move_in_viewer(Motion::By(by));
                self.open_row();
            }
            (Some(Overlay::Page(page)), _) => {
                page.top = motion.apply(page.top, usize::MAX, self.places.page)
            }
            (Some(Overlay::Picker(picker)), _) => picker.go(motion, self.places.page),
            _ => {}
        }
    }

    fn leave_picker(&mut self, picker: Box<Picker>, command: Command, turn: isize) {
        match (command, &picker.list, picker.choice().cloned()) {
            (Command::Cancel, List::Hits, _) => self.worker.stop(Lane::Search),
            (Command::Cancel, ..) => {}
            (Command::NextPane | Command::PreviousPane, List::Alternatives(hole), _) => {
                self.offer_alternatives_beside(hole, turn);
            }
            (Command::Withdraw, _, Some(Choice::Answer(at, _))) => self.act(Act::Withdraw(at)),
            (Command::Select, _, Some(choice)) => self.choose(choice),
            _ => self.overlay = Some(Overlay::Picker(picker)),
        }
    }

    fn choose(&mut self, choice: Choice) {
        self.worker.stop(Lane::Search);
        match choice {
            Choice::Alternative(alternative) => {
                self.focus = Pane::Question;
                self.act(Act::Choose(alternative));
            }
            Choice::Expression { hole, text } => {
                self.focus = Pane::Question;
                self.act(Act::Type { hole, text });
            }
            Choice::Answer(at, _) => {
                self.focus = Pane::Question;
                self.act(Act::GoBack(at));
            }
            Choice::Work { work, .. } => self.take_up(work),
            Choice::Location(location) => self.open_location(&location),
            Choice::Command(command) => self.perform(command),
            Choice::Forget(lessons) => {
                self.overlay = Some(Overlay::Confirm(Confirm::forget(lessons)))
            }
            Choice::Source(source) => self.open_source(source),
        }
    }

    /// Gives the picker the rows that go with its selected item, if it has not got them.
    pub(super) fn preview_choice(&mut self) {
        let Some(Overlay::Picker(picker)) = &mut self.overlay else { return };
        let stepped = self.run.as_ref().and_then(|run| run.stepped.as_ref());
        picker.preview_with(|choice| match choice {
            Choice::Alternative(alternative) => {
                evidence::of_alternative(&self.engine, stepped?, alternative)
            }
            Choice::Location(location) => Some(location.grid(&self.engine)),
            _ => None,
        });
    }
}
