//! The app's state, and `update`, which is the only way it changes. Nothing here touches the
//! terminal: what must is left in `effects` for the event loop.

mod answering;
mod browsing;
mod commands;
mod files;
mod input;
mod learning;
mod mouse;
mod replies;
mod sources;
#[cfg(test)]
mod tests;

use ratatui::layout::Rect;

use super::command::Command;
use super::editor::{Editor, hole_names};
use super::look::Look;
use super::overlay::{Confirm, Deed, Overlay};
use super::tree::Tree;
use super::viewer::Viewer;
use super::{Editing, Launch};
use crate::db::Source;
use crate::export;
use crate::sketch::{Layout, PAGE_WIDTH, QueryNames};
use crate::store::{self, Store, Work};
use crate::synth::{Engine, HoleView};
use crate::worker::{self, Lane, Opened, Opening, Request, Worker};

pub use answering::Run;

/// An event that the app reacts to.
pub enum Input {
    Terminal(crossterm::event::Event),
    Worker(worker::Event),
    /// The sketch as an external editor left it, or why there is none.
    Edited(Result<String, String>),
}

/// Something for the event loop to do with the terminal.
#[derive(Debug, PartialEq)]
pub enum Effect {
    Copy(String),
    Edit(String),
    Suspend,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Sketch,
    Holes,
    Question,
    Viewer,
    Schema,
}

pub struct Message {
    pub text: String,
    pub is_error: bool,
}

/// Where things were last drawn, for the mouse and for paging.
#[derive(Default)]
pub struct Places {
    pub panes: Vec<(Pane, Rect)>,
    /// The sketch's text, inside its border.
    pub text: Rect,
    pub targets: Vec<(Target, Rect)>,
    /// How many rows of the viewer or overlay are in view.
    pub page: usize,
    /// The preview is drawn beside the viewer.
    pub side_preview: bool,
}

/// Something that a click selects.
#[derive(Clone, Copy)]
pub enum Target {
    Tab(usize),
    Hole(usize),
    Line(usize),
    Candidate(usize),
    /// A line of the schema tree.
    Node(usize),
    Row(usize),
    Column(usize),
    Item(usize),
    Command(Command),
}

pub struct App {
    pub engine: Engine,
    pub worker: Worker,
    pub look: Look,
    pub editor: Editor,
    /// The holes of the text in the editor, before it is started.
    pub draft: Vec<HoleView>,
    draft_is_stale: bool,
    pub run: Option<Run>,
    /// The selected hole.
    pub hole: usize,
    pub viewer: Viewer,
    pub tree: Tree,
    pub overlay: Option<Overlay>,
    pub focus: Pane,
    pub zoomed: bool,
    pub message: Option<Message>,
    pub places: Places,
    pub effects: Vec<Effect>,
    pub keeping: files::Keeping,
    opening: Opening,
    sources: sources::Sources,
    export: export::Options,
    /// What was last cut or copied from the editor.
    clipboard: String,
    /// The grids that the `Rows` and `Query` lanes were last asked to fill.
    loading: [u64; 2],
    /// Messages that are worth finding again.
    notes: Vec<String>,
}

impl App {
    pub fn new(
        launch: Launch,
        worker: Worker,
        opened: Opened,
        store: Result<Store, store::Error>,
    ) -> Self {
        let Opened { engine, resumed, notes: unlearned, recent } = opened;
        let unasked = sources::first_sketch(&launch.source);
        let (autosave, offer, notes) = resumed.map_or_else(Default::default, |resumed| {
            (Some(resumed.autosave), resumed.offer, resumed.notes)
        });
        let mut app = Self {
            editor: Editor::new(
                launch.work.as_ref().map_or(unasked, |work| &work.sketch),
                engine.catalog(),
                launch.app.editing == Editing::Vim,
            ),
            viewer: Viewer::overview(&engine),
            tree: Tree::new(launch.app.schema),
            look: Look::new(launch.app.theme, launch.theme.clone(), launch.keys.clone()),
            keeping: files::Keeping::new(store, autosave),
            opening: launch.opening(),
            sources: sources::Sources::new(launch.named, recent),
            export: launch.export,
            engine,
            worker,
            draft: Vec::new(),
            draft_is_stale: false,
            run: None,
            hole: 0,
            overlay: None,
            focus: Pane::Sketch,
            zoomed: false,
            message: None,
            places: Places::default(),
            effects: Vec::new(),
            clipboard: String::new(),
            loading: [0; 2],
            notes: [notes, unlearned].concat(),
        };
        app.mention_notes();
        app.sketch_changed();
        match (launch.work, offer) {
            (Some(work), _) if work.answers.is_empty() => app.perform(Command::Start),
            (Some(work), _) => app.carry_on(work),
            (None, Some(saved)) => app.overlay = Some(Overlay::Confirm(Confirm::resume(saved))),
            (None, None) => {}
        }
        app.catch_up();
        app
    }

    pub fn update(&mut self, input: Input) {
        match input {
            Input::Terminal(event) => self.on_terminal(event),
            Input::Worker(event) => {
                if let Some((lane, reply)) = self.worker.accept(event) {
                    self.on_reply(lane, reply);
                }
            }
            Input::Edited(Ok(text)) => self.rewrite(text.trim_end()),
            Input::Edited(Err(cause)) => self.complain(cause),
        }
        self.catch_up();
    }

    fn catch_up(&mut self) {
        self.refresh_editor();
        self.load_visible_rows();
    }

    /// Starts the background work that a key calls for but that its frame should not compete with.
    pub fn after_frame(&mut self) {
        if std::mem::take(&mut self.draft_is_stale)
            && self.editor.mistake.is_none()
            && self.is_edited()
        {
            let (sketch, earlier) = (self.editor.text().to_owned(), self.earlier_work());
            self.worker.send(Request::Draft { engine: self.engine.clone(), sketch, earlier });
        }
        self.autosave();
        self.load_visible_rows();
    }

    fn refresh_editor(&mut self) {
        if self.editor.is_stale() {
            self.editor.read_again(self.engine.catalog());
            self.sketch_changed();
        }
    }

    fn sketch_changed(&mut self) {
        let started = self.run.iter().flat_map(|run| &run.names).map(String::as_str);
        self.look.colour_holes(started.chain(hole_names(&self.editor.stretches)));
        self.worker.stop(Lane::Draft);
        self.draft_is_stale = !self.editor.is_blank();
        if self.editor.is_blank() {
            self.draft.clear();
        }
    }

    /// Puts other text in the editor, where undo brings the old back.
    fn rewrite(&mut self, text: &str) {
        self.editor.set(text);
        self.focus = Pane::Sketch;
        self.refresh_editor();
    }

    /// The editor holds something other than the sketch being asked about.
    pub fn is_edited(&self) -> bool {
        self.run.as_ref().is_none_or(|run| run.sketch != self.editor.text())
    }

    /// The holes and question panes are about the editor's text, not the started sketch.
    pub fn is_drafting(&self) -> bool {
        self.run.is_none() || self.focus == Pane::Sketch && self.is_edited()
    }

    /// The next step has been asked for and has not come yet.
    pub fn is_thinking(&self) -> bool {
        self.worker.is_busy(Lane::Session) && self.run.as_ref().is_some_and(|run| !run.is_current())
    }

    pub fn is_demo(&self) -> bool {
        self.opening.source == Source::Demo
    }

    pub fn holes(&self) -> &[HoleView] {
        self.run.as_ref().filter(|_| !self.is_drafting()).map_or(&self.draft, |run| &run.holes)
    }

    /// What to call the implied holes among `holes`.
    pub fn queries(&self) -> &QueryNames {
        let run = self.run.as_ref().filter(|_| !self.is_drafting());
        run.map_or(&self.editor.queries, |run| &run.queries)
    }

    pub fn work(&self) -> Work {
        let answers = self.run.as_ref().map(|run| run.answers.clone()).unwrap_or_default();
        Work { sketch: self.editor.text().to_owned(), answers }
    }

    /// The query that the user has accepted whole, if that is where things stand.
    pub fn finished_sql(&self) -> Option<&str> {
        Some(&self.run.as_ref()?.finished()?.sql)
    }

    /// The finished query as it is copied and printed.
    pub fn laid_out_sql(&self) -> Option<String> {
        Some(Layout::new(self.finished_sql()?, self.engine.catalog().dialect, PAGE_WIDTH).text)
    }

    pub(super) fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: false });
    }

    fn complain(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: true });
    }

    fn quit(&mut self) {
        let risk = if self.worker.is_busy(Lane::Export) {
            "An export is still running, and will be abandoned."
        } else if self.keeping.is_failing()
            && self.is_worth_keeping()
            && self.finished_sql().is_none()
        {
            "Your sketch could not be saved, and will be lost."
        } else {
            return self.effects.push(Effect::Quit);
        };
        match self.overlay {
            Some(Overlay::Confirm(Confirm { deed: Deed::Quit, .. })) => {
                self.effects.push(Effect::Quit)
            }
            _ => self.overlay = Some(Overlay::Confirm(Confirm::quit(risk))),
        }
    }
}
