//! The dialogue in plain text: questions on stderr and answers on stdin, which leaves stdout for
//! the result.

use std::io::IsTerminal;

use super::input::{Input, prompt};
use super::output::{self, Stop, say};
use super::pick::{Item, pick, pick_or_type};
use super::{preview, session};
use crate::sketch::{HoleKind, QueryNames, Span};
use crate::store::Work;
use crate::synth::{Alternative, Claim, DeadEnd, Engine, Error, Question, Session, Step};
use crate::text::{self, harmless};

const HELP: &str = "  y        all of it is right
  n        something in it is wrong
  n 2      line 2 is wrong
  d        I don't know: ask something else, and rule nothing out
  a        ask about all of the likeliest query at once
  1, 2, 3  take that candidate, where some are shown; 0 is none of them
  o 2      other choices for line 2; a hole's name works too; then type to search them,
           or write an expression such as price * quantity
  u, r     undo or redo an answer
  s        show the sketch as a yes would leave it
  q        quit";

const WAYS_ON: &str = "Answer `o` to search all the choices or to write an expression, `u` to go back to an \
                       earlier answer, or `q` to edit the sketch.";

/// Asks until the user has accepted a whole query, tells `confirmed`, and gives its SQL.
pub fn converse(
    engine: &Engine,
    session: Session,
    confirmed: impl Fn(&Session, &str),
) -> Result<String, Stop> {
    let mut dialogue = Dialogue { engine, session, input: Input::open(), offered: Vec::new() };
    loop {
        let step = match session::step(&mut dialogue.session) {
            Err(Stop::Sketch(mistake, text)) if let Some(fix) = mistake.fix.clone() => {
                say(&mistake.render(&text));
                let sketch = dialogue.offer(&text, &mistake.span, &fix);
                dialogue.restart(sketch.ok_or(Stop::Sketch(mistake, text))?)?;
                continue;
            }
            step => step?,
        };
        match step {
            Step::Question(question) => dialogue.ask(&question)?,
            Step::Exhausted(end) => dialogue.dead_end(end)?,
            Step::Done(finished) => {
                if !dialogue.review()? {
                    confirmed(&dialogue.session, &finished.sql);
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

fn with_reason(text: &str, reason: &str, chance: f64) -> String {
    let reason = if reason.is_empty() { String::new() } else { format!(": {}", harmless(reason)) };
    format!("{}  ({}{reason})", harmless(text), text::chance(chance))
}

impl Dialogue<'_> {
    fn ask(&mut self, question: &Question) -> Result<(), Stop> {
        let number = self.session.answers().len() + 1;
        say(&format!("\nQuestion {number}: {}", harmless(&question.title)));
        let queries = QueryNames::of(self.session.sketch());
        question.note.iter().for_each(|note| say(&format!("     {}", harmless(note))));
        for (index, line) in question.lines.iter().enumerate() {
            say(&format!(
                "{:>3}. {}",
                index + 1,
                with_reason(&queries.reword(&line.text), &line.reason, line.chance)
            ));
        }
        for table in preview::of(question, &self.session, self.engine, output::width()) {
            say(&format!("\n{table}"));
        }
        let contrast =
            session::work(&mut self.session, "Comparing", |it, cancel| it.contrast(cancel));
        contrast.ok().flatten().iter().for_each(|it| say(&format!("\n     {}", harmless(it))));
        if let Some(doubt) = &question.doubt {
            say(&format!("\n{}", queries.reword(&preview::candidates(doubt, output::width()))));
        }
        output::raw("\n");
        if question.doubt.as_ref().is_some_and(|doubt| doubt.is_spent) {
            say(WAYS_ON);
        }
        if let Some(line) =
            question.lines.iter().position(|it| matches!(it.claim, Claim::Value { .. }))
        {
            say(&format!(
                "For another value, answer `o {}` and type it, or a part of it.",
                line + 1
            ));
        }
        loop {
            let options = "[y]es, [n]o, [d]on't know, [o]ther choices, [u]ndo, [?] >";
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
            ("d" | "don" | "dont", "" | "know" | "'t know") => self.session.pass(),
            ("a" | "all", "") => {
                session::work(&mut self.session, "Searching", Session::ask_whole).map(|()| true)?
            }
            ("", "0") => or_say(self.session.reject_candidates(), HELP),
            ("", _) => {
                let doubt = question.doubt.as_ref();
                let candidate = doubt.zip(line).and_then(|(doubt, at)| doubt.candidates.get(at));
                candidate.map_or_else(|| or_say(false, HELP), |it| self.choose(&it.alternative))
            }
            ("n" | "no", _) => {
                let lines = format!("The lines are numbered from 1 to {}.", question.lines.len());
                or_say(line.is_some_and(|line| self.session.reject_line(line)), &lines)
            }
            ("u" | "undo", "") => or_say(self.session.undo(), "There is no answer to undo."),
            ("r" | "redo", "") => or_say(self.session.redo(), "There is no answer to redo."),
            ("o" | "other", name) => {
                let line = line.and_then(|line| question.lines.get(line));
                self.other_choices(line.map_or(name, |line| line.claim.subject()))?
            }
            ("s" | "sketch", "") => or_say(false, &question.refined.text),
            ("q" | "quit", "") => return Err(Stop::NoQuery(None)),
            _ => or_say(false, HELP),
        })
    }

    /// Lets the user settle a hole outright, and says whether they did.
    fn other_choices(&mut self, name: &str) -> Result<bool, Stop> {
        let mut holes = session::work(&mut self.session, "Searching", Session::holes)?;
        holes.retain(|hole| !hole.settled);
        if self
            .session
            .sketch()
            .hole_ids()
            .flat_map(|it| self.session.sketch().constants(it))
            .any(|it| self.session.sketch().text[it.2.clone()] == *name)
        {
            return self.settle(name, name, false);
        }
        let name = name.trim_start_matches('?');
        let named = holes.iter().position(|hole| hole.name == name);
        if named.is_none() && !name.is_empty() {
            say(&format!("`{}` is not an open hole, or a line about one.", harmless(name)));
        }
        let only = (holes.len() == 1 && name.is_empty()).then_some(0);
        let queries = QueryNames::of(self.session.sketch());
        let shown = |name: &str| match queries.label(name) {
            Some(_) => queries.reword(&format!("the FROM of ??{name}")),
            None => format!("??{name}"),
        };
        let names = holes.iter().map(|hole| Item::new(&hole.name, shown(&hole.name)));
        let Some(hole) = named.or(only).or_else(|| pick(&self.input, "Which hole?", names)) else {
            return Ok(false);
        };
        let (name, is_column) = (&holes[hole].name, holes[hole].kind == HoleKind::Column);
        self.settle(name, &shown(name), is_column)
    }

    /// Lists the choices for a hole or a constant, and says whether the user took one.
    fn settle(&mut self, name: &str, shown: &str, takes_expression: bool) -> Result<bool, Stop> {
        let choices = session::work(&mut self.session, "Searching", |session, cancel| {
            session.alternatives(name, cancel)
        })?;
        let items = choices
            .iter()
            .map(|it| Item::new(&it.label, with_reason(&it.label, &it.reason, it.chance)));
        let mut typed = None;
        let take: &mut dyn FnMut(&str) -> bool = &mut |text| {
            match self.session.expression(name, text) {
                Ok(alternative) => typed = Some(alternative),
                Err(Error::Sketch(mistake)) => say(&mistake.render(text)),
                Err(error) => say(&error.to_string()),
            }
            typed.is_some()
        };
        let picked = pick_or_type(
            &self.input,
            &format!("Which is {shown}?"),
            items,
            takes_expression.then_some(take),
        );
        Ok(picked.map(|at| &choices[at]).or(typed.as_ref()).is_some_and(|it| self.choose(it)))
    }

    fn choose(&mut self, chosen: &Alternative) -> bool {
        let (fits, label) = (self.session.choose(chosen), harmless(&chosen.label));
        say(&if fits {
            format!("Chose {label}.")
        } else {
            format!("{label} does not fit the answers so far.")
        });
        fits
    }

    fn confirm(&self, question: &str) -> bool {
        loop {
            let answer = prompt(&format!("{question} [y]es, [n]o >"), || self.input.line());
            match answer.map(|answer| answer.to_lowercase()).as_deref() {
                Some("y" | "yes") => return true,
                Some("n" | "no" | "q" | "quit") | None => return false,
                Some(_) => say("Answer y or n."),
            }
        }
    }

    /// Offers to take back the answer that is most likely mistaken.
    fn dead_end(&mut self, end: DeadEnd) -> Result<(), Stop> {
        let message = session::explain(&end, &self.session);
        let answers = self.session.answers();
        let suspect = end.answer.or(answers.len().checked_sub(1));
        let Some((index, answer)) = suspect.and_then(|index| Some((index, answers.get(index)?)))
        else {
            return Err(Stop::no_query(message));
        };
        let verdict = answer.verdict();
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
        let review = session::work(&mut self.session, "Running the query", Session::review);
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
            output::warning(&warning.message);
            if let Some(cure) = &warning.cure
                && self
                    .offer_once(format!("Change the query so that it {}?", harmless(&cure.label)))
            {
                return Ok(self.session.choose(cure));
            }
            if let Some(sketch) =
                warning.fix.as_ref().and_then(|(span, new)| self.offer(&text, span, new))
            {
                return self.restart(sketch).map(|()| true);
            }
        }
        review.remark.iter().for_each(|remark| output::note(remark));
        // A script that has given all its answers is not asked for more.
        let (offers, is_live) = (&review.offers, std::io::stdin().is_terminal());
        if offers.is_empty() || !is_live {
            offers.iter().for_each(|it| {
                output::note(&format!("another reading {}: {}", it.label, it.reason))
            });
            return Ok(false);
        }
        say("Other readings would give other rows:");
        let items =
            offers.iter().map(|it| Item::new(&it.label, format!("{}  ({})", it.label, it.reason)));
        Ok(pick(&self.input, "Take one?", items).is_some_and(|at| self.session.choose(&offers[at])))
    }

    /// Goes on with a mended sketch, and the answers that apply to it.
    fn restart(&mut self, sketch: String) -> Result<(), Stop> {
        let work = Work { sketch, answers: self.session.answers().to_vec() };
        self.session = session::start(self.engine, &work)?;
        Ok(())
    }

    fn offer_once(&mut self, question: String) -> bool {
        let is_new = !self.offered.contains(&question);
        self.offered.push(question.clone());
        is_new && self.confirm(&question)
    }

    /// The mended sketch, if the user wants it.
    fn offer(&mut self, text: &str, span: &Span, new: &str) -> Option<String> {
        let question = format!("Write {new} for {}?", text.get(span.clone())?);
        self.offer_once(question)
            .then(|| format!("{}{new}{}", &text[..span.start], &text[span.end..]))
    }
}
