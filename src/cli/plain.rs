//! The dialogue in plain text: questions on stderr and answers on stdin, which leaves stdout for
//! the result.

use std::io::{self, IsTerminal};

use super::input::Input;
use super::output::{self, Stop, say};
use super::{preview, solve};
use crate::sketch::{Diagnostic, Span};
use crate::store::Work;
use crate::synth::{DeadEnd, Engine, Question, Session, Step};
use crate::text::harmless;

const HELP: &str = "  y        all of it is right
  n        something in it is wrong
  n 2      line 2 is wrong
  o 2      other choices for line 2; a hole's name works too
  u, r     undo or redo an answer
  s        show the sketch as a yes would leave it
  q        quit";

/// How many of a hole's other choices are listed.
const CHOICES: usize = 12;

/// Asks until the user has accepted a whole query, and gives its SQL.
pub fn converse(engine: &Engine, session: Session) -> Result<String, Stop> {
    let mut dialogue = Dialogue { engine, session, input: Input::open(), offered: Vec::new() };
    loop {
        match solve::step(&mut dialogue.session)? {
            Step::Question(question) => dialogue.ask(&question)?,
            Step::Exhausted(end) => dialogue.dead_end(end)?,
            Step::Done(finished) => {
                if !dialogue.review()? {
                    return Ok(finished.sql);
                }
            }
        }
    }
}

struct Dialogue<'a> {
    engine: &'a Engine,
    session: Session,
    input: Input,
    /// The fixes offered so far; none is offered twice.
    offered: Vec<String>,
}

fn percent(chance: f64) -> String {
    // Nothing is certain before the user says so, and nothing offered is impossible.
    format!("{:.0}%", (chance * 100.0).clamp(1.0, 99.0))
}

fn with_reason(text: &str, reason: &str, chance: f64) -> String {
    let reason = if reason.is_empty() { String::new() } else { format!(": {}", harmless(reason)) };
    format!("{}  ({}{reason})", harmless(text), percent(chance))
}

/// Prompts, and reads a line with `read`.
fn prompt(text: &str, read: impl FnOnce() -> Option<String>) -> Option<String> {
    output::raw(&format!("{} ", harmless(text)));
    let line = read();
    // A terminal has echoed the answer and its line break itself.
    if line.is_none() || !io::stdin().is_terminal() {
        say(&harmless(line.as_deref().unwrap_or_default()));
    }
    line
}

impl Dialogue<'_> {
    fn ask(&mut self, question: &Question) -> Result<(), Stop> {
        let number = self.session.answers().len() + 1;
        say(&format!("\nQuestion {number}: {}", harmless(&question.title)));
        for (index, line) in question.lines.iter().enumerate() {
            say(&format!(
                "{:>3}. {}",
                index + 1,
                with_reason(&line.text, &line.reason, line.chance)
            ));
        }
        for table in
            preview::tables(question, &self.session, self.engine.profile(), output::width())
        {
            say(&format!("\n{table}"));
        }
        output::raw("\n");
        loop {
            let options = "[y]es, [n]o, [o]ther choices, [u]ndo, [?] >";
            let answer = prompt(options, || self.input.answer(&mut self.session));
            let answer = answer.ok_or_else(|| {
                Stop::no_query("the input ended before the last answer; --best asks nothing")
            })?;
            if self.obey(&answer, question)? {
                return Ok(());
            }
        }
    }

    /// Whether the answer moved the session on.
    fn obey(&mut self, answer: &str, question: &Question) -> Result<bool, Stop> {
        let (word, rest) =
            answer.split_at(answer.find(|c: char| !c.is_alphabetic()).unwrap_or(answer.len()));
        let line = rest.trim().parse::<usize>().ok().and_then(|line| line.checked_sub(1));
        let or_say = |done: bool, otherwise: &str| {
            if !done {
                say(otherwise);
            }
            done
        };
        Ok(match (word.to_lowercase().as_str(), rest.trim()) {
            ("y" | "yes", "") => self.session.answer(true),
            ("n" | "no", "") => self.session.answer(false),
            ("n" | "no", _) => {
                let lines = format!("The lines are numbered from 1 to {}.", question.lines.len());
                or_say(line.is_some_and(|line| self.session.reject_line(line)), &lines)
            }
            ("u" | "undo", "") => or_say(self.session.undo(), "There is no answer to undo."),
            ("r" | "redo", "") => or_say(self.session.redo(), "There is no answer to redo."),
            ("o" | "other", name) => {
                let line = line.and_then(|line| question.lines.get(line));
                self.other_choices(line.map_or(name, |line| line.claim.hole()))?
            }
            ("s" | "sketch", "") => or_say(false, &question.refined.text),
            ("q" | "quit", "") => return Err(Stop::NoQuery(None)),
            _ => or_say(false, HELP),
        })
    }

    /// Lets the user settle a hole outright, and says whether they did.
    fn other_choices(&mut self, name: &str) -> Result<bool, Stop> {
        let mut holes = solve::work(&mut self.session, "Searching", Session::holes)?;
        holes.retain(|hole| !hole.settled);
        let named = holes.iter().position(|hole| hole.name == name.trim_start_matches('?'));
        let names = holes.iter().map(|hole| format!("??{}", harmless(&hole.name)));
        let only = (holes.len() == 1).then_some(0);
        let Some(hole) = named.or(only).or_else(|| self.pick("Which hole?", names)) else {
            return Ok(false);
        };
        let choices = solve::work(&mut self.session, "Searching", |session, cancel| {
            session.alternatives(&holes[hole].name, cancel)
        })?;
        let labels = choices.iter().map(|it| with_reason(&it.label, &it.reason, it.chance));
        let chosen = self.pick(&format!("Which is ??{}?", holes[hole].name), labels.take(CHOICES));
        Ok(chosen.is_some_and(|chosen| self.session.choose(&choices[chosen])))
    }

    /// Lists the items, and gives the position of the one that the user picks.
    fn pick(&self, question: &str, items: impl Iterator<Item = String>) -> Option<usize> {
        let items: Vec<_> = items.collect();
        for (index, item) in items.iter().enumerate() {
            say(&format!("{:>3}. {item}", index + 1));
        }
        let question = format!("{question} A number, or nothing to go back >");
        let number: usize = prompt(&question, || self.input.line())?.parse().ok()?;
        number.checked_sub(1).filter(|&index| index < items.len())
    }

    fn confirm(&self, question: &str) -> bool {
        let answer = prompt(&format!("{question} [y]es, [n]o >"), || self.input.line());
        answer.is_some_and(|answer| matches!(answer.to_lowercase().as_str(), "y" | "yes"))
    }

    /// Offers to take back the answer that is most likely mistaken.
    fn dead_end(&mut self, end: DeadEnd) -> Result<(), Stop> {
        let message = match end.span {
            Some(span) => Diagnostic::new(end.message, span).render(&self.session.sketch().text),
            None => harmless(&end.message).into_owned(),
        };
        let answers = self.session.answers();
        let suspect = end.answer.or(answers.len().checked_sub(1));
        let Some((index, answer)) = suspect.and_then(|index| Some((index, answers.get(index)?)))
        else {
            return Err(Stop::no_query(message));
        };
        let verdict = if answer.yes { "yes" } else { "no" };
        say(&format!("\n{message}"));
        say(&format!("Answer {} was {verdict} to: {}", index + 1, harmless(&answer.to_string())));
        if !self.confirm("Take that answer back?") {
            return Err(Stop::no_query("nothing fits the sketch and all the answers"));
        }
        for answer in self.session.withdraw(index) {
            output::note(&format!("this answer no longer applies: {answer}"));
        }
        Ok(())
    }

    /// Shows what running the query brings to light, and says whether the user had the sketch mended.
    fn review(&mut self) -> Result<bool, Stop> {
        // The query stands even if it cannot be run just now.
        let review = solve::work(&mut self.session, "Running the query", Session::review);
        let review = review.unwrap_or_default();
        let text = self.session.sketch().text.clone();
        output::raw("\n");
        for hint in &review.hints {
            let Some((written, exact)) = text.get(hint.span.clone()).zip(hint.exact) else {
                continue;
            };
            output::note(&format!(
                "{written} scores {exact:.2} of {} on the query's rows",
                hint.out_of
            ));
        }
        for warning in &review.warnings {
            say(&format!("warning: {}", harmless(&warning.message)));
            let Some((span, new)) = &warning.fix else { continue };
            if let Some(sketch) = self.offer(&text, span, new) {
                let work = Work { sketch, answers: self.session.answers().to_vec() };
                self.session = solve::start(self.engine, &work)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The mended sketch, if the user wants it.
    fn offer(&mut self, text: &str, span: &Span, new: &str) -> Option<String> {
        let question = format!("Write {new} for {}?", text.get(span.clone())?);
        if self.offered.contains(&question) {
            return None;
        }
        self.offered.push(question.clone());
        self.confirm(&question)
            .then(|| format!("{}{new}{}", &text[..span.start], &text[span.end..]))
    }
}
