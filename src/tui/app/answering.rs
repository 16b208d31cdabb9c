//! The dialogue as the app knows it, and what the user can do to it: start, answer, choose,
//! and change their mind.

use super::{App, Pane};
use crate::sketch::{self, QueryNames};
use crate::store::Work;
use crate::synth::{
    Alternative, Answer, Candidate, Claim, DeadEnd, Finished, HoleView, Question, Review, Step,
};
use crate::tui::command::Command;
use crate::tui::editor::hole_names;
use crate::tui::motion::Motion;
use crate::tui::overlay::{List, Picker, lists};
use crate::tui::viewer::{Kind, Viewer};
use crate::tui::words::{counted, subject};
use crate::worker::{Act, Answered, Lane, Request, Stepped};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Phase {
    /// The worker does not have this session, so it must be started again.
    #[default]
    Detached,
    /// The step that follows from the answers has not come yet.
    Waiting,
    /// The last step follows from the answers, so it may be answered.
    Current,
}

/// A started sketch. The worker has the session; this is enough to show it and to replay it.
#[derive(Default)]
pub struct Run {
    pub sketch: String,
    /// The names of its holes, in order.
    pub names: Vec<String>,
    pub queries: QueryNames,
    pub answers: Vec<Answer>,
    /// The sketch that `answers` were given about, until they have been carried over.
    carried_from: Option<String>,
    pub can_redo: bool,
    pub refined: String,
    /// The accepted answers have been written into the editor, so they will not be missed.
    written: bool,
    /// The last step. It stays on the screen while the next is worked out.
    pub stepped: Option<Stepped>,
    pub phase: Phase,
    pub holes: Vec<HoleView>,
    /// The likeliest query.
    best: Option<String>,
    /// How the rows would differ if the question's join were made another way.
    pub contrast: Option<String>,
    pub review: Review,
    /// The selected line of the question.
    pub line: usize,
    /// The first row of the question pane that is in view.
    pub top: usize,
}

impl Run {
    pub fn is_current(&self) -> bool {
        self.phase == Phase::Current
    }

    pub fn step(&self) -> Option<&Step> {
        Some(&self.stepped.as_ref().filter(|_| self.is_current())?.step)
    }

    pub fn question(&self) -> Option<&Question> {
        if let Step::Question(question) = self.step()? { Some(question) } else { None }
    }

    /// The claim on the selected line of the question.
    pub fn claim(&self) -> Option<&Claim> {
        Some(&self.question()?.lines.get(self.line)?.claim)
    }

    /// The candidates that the question shows for a hole in doubt.
    pub fn candidates(&self) -> &[Candidate] {
        self.question()
            .and_then(|question| question.doubt.as_ref())
            .map_or(&[], |it| &it.candidates)
    }

    pub fn finished(&self) -> Option<&Finished> {
        if let Step::Done(finished) = self.step()? { Some(finished) } else { None }
    }

    pub fn dead_end(&self) -> Option<&DeadEnd> {
        if let Step::Exhausted(end) = self.step()? { Some(end) } else { None }
    }

    pub fn fix(&self) -> Option<&(sketch::Span, String)> {
        self.finished().and(self.review.warnings.iter().find_map(|warning| warning.fix.as_ref()))
    }

    /// The changes that would mend the finished query's warnings, and then the unlikely ones.
    pub fn changes(&self) -> impl Iterator<Item = &Alternative> {
        let cures = self.review.warnings.iter().filter_map(|warning| warning.cure.as_ref());
        cures.chain(&self.review.offers).filter(|_| self.finished().is_some())
    }
}

/// The line about the hole whose candidates are shown.
fn line_in_doubt(question: &Question) -> Option<usize> {
    let doubt = question.doubt.as_ref().filter(|doubt| !doubt.is_spent)?;
    question.lines.iter().position(|line| line.claim.hole() == doubt.hole)
}

impl App {
    pub(super) fn start(&mut self) {
        self.editor.completion = None;
        if self.run.as_ref().is_some_and(Run::is_current) && !self.is_edited() {
            self.focus = Pane::Question;
            // The rows may be what failed, and this is the key for trying again.
            return self.show_step();
        }
        self.start_from(self.earlier_work());
    }

    /// The answers to bring to the text in the editor. A sketch with none of the old holes is
    /// another query, though the two have the implied `FROM ??` in common.
    pub(super) fn earlier_work(&self) -> Work {
        let related = |run: &&Run| {
            let same = hole_names(&self.editor.stretches)
                .any(|name| run.names.iter().any(|old| old == name));
            same || run.written || run.names.is_empty()
        };
        let work = |run: &Run| Work {
            sketch: run.carried_from.as_ref().unwrap_or(&run.sketch).clone(),
            answers: run.answers.clone(),
        };
        self.run.as_ref().filter(related).map(work).unwrap_or_default()
    }

    fn start_from(&mut self, earlier: Work) {
        if let Some(mistake) = &self.editor.mistake {
            let (at, message) = (mistake.span.start, mistake.message.clone());
            self.editor.input.move_to(at, false);
            self.focus = Pane::Sketch;
            return self.complain(format!("The sketch cannot start: {message}"));
        }
        let sketch = self.editor.text().to_owned();
        self.run = Some(Run {
            sketch: sketch.clone(),
            names: hole_names(&self.editor.stretches).map(String::from).collect(),
            queries: self.editor.queries.clone(),
            answers: earlier.answers.clone(),
            carried_from: Some(earlier.sketch.clone()),
            written: self.run.as_ref().is_some_and(|run| run.written),
            holes: self.holes().to_vec(),
            phase: Phase::Waiting,
            ..Run::default()
        });
        (self.focus, self.zoomed) = (Pane::Question, false);
        self.sketch_changed();
        self.act(Act::Start { engine: self.engine.clone(), sketch, earlier });
    }

    /// Leaves the present work for some other, and starts that if it has got as far as answers.
    pub(super) fn take_up(&mut self, work: Work) {
        self.shelve();
        self.worker.stop(Lane::Session);
        self.run = None;
        self.draft.clear();
        self.viewer = Viewer::overview(&self.engine);
        self.rewrite(work.sketch.trim_end());
        self.sketch_changed();
        if !work.answers.is_empty() {
            self.carry_on(work);
        }
    }

    /// Starts saved work whose sketch is already in the editor.
    pub(super) fn carry_on(&mut self, work: Work) {
        // Held even if the sketch has a mistake, so that mending it does not cost the answers.
        let held = Run {
            answers: work.answers.clone(),
            carried_from: Some(work.sketch.clone()),
            ..Run::default()
        };
        self.run = Some(held);
        self.start_from(work);
    }

    pub(super) fn begin_anew(&mut self) {
        if self.is_worth_keeping() {
            self.say(format!(
                "The last sketch is in the history, under {}.",
                self.look.key(Command::History)
            ));
        }
        self.take_up(Work::default());
    }

    pub(super) fn act(&mut self, act: Act) {
        if let Some(run) = &mut self.run {
            if run.is_current() {
                run.phase = Phase::Waiting;
            }
            self.worker.send(Request::Session(act));
        }
    }

    pub(super) fn on_answered(
        &mut self,
        Answered { answers, mut dropped, can_redo, refined }: Answered,
    ) {
        let Some(run) = &mut self.run else { return };
        let edited = run.carried_from.take().is_some_and(|earlier| earlier != run.sketch);
        if std::mem::take(&mut run.written) {
            dropped.retain(|answer| !answer.yes);
        }
        (run.answers, run.can_redo, run.refined) = (answers, can_redo, refined);
        let kept = format!("Kept {}.", counted(run.answers.len() as u64, "answer"));
        if !dropped.is_empty() {
            let verdict =
                |answer: &Answer| format!("{} to “{}”", answer.verdict(), subject(answer));
            let dropped: Vec<String> = dropped.iter().map(verdict).collect();
            let note = format!("{kept} Dropped: {}.", dropped.join("; "));
            self.notes.push(note.clone());
            self.say(note);
        } else if edited && !run.answers.is_empty() {
            self.say(format!(
                "{kept} Press {} to look through them.",
                self.look.key(Command::Answers)
            ));
        }
    }

    pub(super) fn on_step(&mut self, stepped: Stepped) {
        let Some(run) = &mut self.run else { return };
        (run.stepped, run.phase, run.review) = (Some(stepped), Phase::Current, Review::default());
        (run.top, run.best, run.contrast) = (0, None, None);
        run.line = run.question().and_then(line_in_doubt).unwrap_or(0);
        self.show_step();
        self.record();
    }

    fn show_step(&mut self) {
        let Some(run @ Run { stepped: Some(stepped), .. }) = &self.run else { return };
        self.viewer = Viewer::of_step(&self.engine, stepped);
        self.viewer.show_line(&self.engine, stepped, run.line);
        self.viewer.set_preview(&self.engine, run.best.as_deref());
        if self.viewer.find(Kind::Proposed).is_some() {
            self.viewer.show_query();
        }
    }

    pub(super) fn move_in_question(&mut self, motion: Motion) {
        if let Motion::Across(by) = motion {
            return self.viewer.step(by);
        }
        let Some(run) = &mut self.run else { return };
        match (run.question(), &run.stepped) {
            (Some(question), Some(stepped)) => {
                run.line = motion.apply(run.line, question.lines.len(), 5);
                self.viewer.show_line(&self.engine, stepped, run.line);
            }
            _ => run.top = motion.apply(run.top, u16::MAX.into(), 5),
        }
    }

    pub(super) fn on_best(&mut self, sql: Option<String>) {
        if let Some(run) = &mut self.run {
            self.viewer.set_preview(&self.engine, sql.as_deref());
            run.best = sql;
        }
    }

    pub(super) fn take_candidate(&mut self, at: usize) {
        match self.run.as_ref().and_then(|run| run.candidates().get(at)) {
            Some(candidate) => self.act(Act::Choose(Box::new(candidate.alternative.clone()))),
            None => self.say("No such candidate is shown."),
        }
    }

    /// The hole that the user is looking at: one for which nothing likely is left, that of the
    /// selected line, or else the selected hole.
    pub(super) fn hole_in_view(&self) -> Option<&str> {
        let run = self.run.as_ref()?;
        let doubt = run.question().and_then(|question| question.doubt.as_ref());
        let spent =
            doubt.filter(|doubt| doubt.is_spent && run.line == 0).map(|it| it.hole.as_str());
        let asked = spent.or(run.claim().map(Claim::subject)).filter(|_| self.focus != Pane::Holes);
        asked.or(run.holes.get(self.hole).map(|hole| hole.name.as_str()))
    }

    pub(super) fn offer_alternatives(&mut self, hole: String) {
        let kind = self.holes().iter().find(|it| it.name == hole).map(|it| it.kind);
        self.pick(Picker::alternatives(&hole, kind, self.queries()));
        self.worker.send(Request::Session(Act::Alternatives(hole)));
    }

    pub(super) fn offer_alternatives_beside(&mut self, hole: &str, by: isize) {
        let holes = self.holes();
        let at = holes.iter().position(|other| other.name == hole).map_or(0, |at| at as isize + by);
        if let Some(next) = holes.get(at.rem_euclid(holes.len().max(1) as isize) as usize) {
            self.offer_alternatives(next.name.clone());
        }
    }

    pub(super) fn list_answers(&mut self) {
        let Some(run) = &self.run else { return };
        let suspect = run.dead_end().and_then(|end| end.answer);
        self.pick(lists::answers(&run.answers, suspect));
    }

    pub(super) fn write_refinement(&mut self) {
        let Some(run) = &mut self.run else { return };
        run.written = true;
        let refined = run.refined.clone();
        self.rewrite(&refined);
        let [start, undo] =
            [Command::Start, Command::UndoTyping].map(|command| self.look.key(command));
        self.say(format!(
            "What you accepted is now in the sketch. {start} goes on from it; {undo} undoes this."
        ));
    }

    pub(super) fn apply_fix(&mut self) {
        let replaced = |text: &str, span: &sketch::Span, new: &str| {
            Some([text.get(..span.start)?, new, text.get(span.end..)?].concat())
        };
        let of_mistake = self
            .editor
            .mistake
            .as_ref()
            .and_then(|it| replaced(self.editor.text(), &it.span, it.fix.as_ref()?));
        let of_warning =
            |run: &Run| run.fix().and_then(|(span, text)| replaced(&run.sketch, span, text));
        if let Some(text) = of_mistake.or(self.run.as_ref().and_then(of_warning)) {
            self.rewrite(&text);
            return self.start();
        }
        let changes: Vec<Alternative> = self.run.iter().flat_map(Run::changes).cloned().collect();
        match &changes[..] {
            [only] => self.act(Act::Choose(Box::new(only.clone()))),
            _ => self.pick(Picker::new(
                List::Other,
                "Change the query so that it…",
                lists::alternatives(changes, self.queries()),
            )),
        }
    }
}
