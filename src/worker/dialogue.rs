//! The session's lane. It applies what the user did, then works out what to show, the most
//! wanted first, and ends by looking ahead while the user reads.

use std::collections::VecDeque;

use super::reply::{Answered, Failure, Replies, Reply, Stepped, doing};
use crate::db::Cancel;
use crate::store::Work;
use crate::synth::{Alternative, Answer, Claim, Engine, Error, Session, Step};

/// Something that the user did to the session, or wants from it.
pub enum Act {
    /// Begins on a sketch, with the answers to it or to an earlier form of it.
    Start {
        engine: Engine,
        sketch: String,
        earlier: Work,
    },
    Answer(bool),
    Pass,
    AskWhole,
    RejectCandidates,
    RejectLine(Box<Claim>),
    Choose(Box<Alternative>),
    /// Settles a hole as an expression that the user typed.
    Type {
        hole: String,
        text: String,
    },
    Undo,
    Redo,
    /// Undo until this many answers are left.
    GoBack(usize),
    Withdraw(usize),
    /// Lists the choices for a hole. It is the only act that leaves the session as it is.
    Alternatives(String),
}

#[derive(Clone, Copy)]
enum Chore {
    Step,
    Holes,
    Best,
    Contrast,
    Review,
    LookAhead,
}

pub struct Dialogue {
    session: Session,
    /// A chore stays here until it is done, so one that was interrupted is taken up again.
    chores: VecDeque<Chore>,
    /// The claims of the last question, in the session's order.
    asked: Vec<Claim>,
}

pub fn serve(
    dialogue: &mut Option<Dialogue>,
    act: Act,
    cancel: &Cancel,
    reply: Replies,
) -> Result<(), Failure> {
    if let Act::Start { engine, sketch, .. } = &act {
        *dialogue = None;
        *dialogue = Some(Dialogue {
            session: engine.start(sketch)?,
            chores: VecDeque::new(),
            asked: Vec::new(),
        });
    }
    let lost = || Failure::Other("The questions were interrupted.".into());
    let dialogue = dialogue.as_mut().ok_or_else(lost)?;
    dialogue.apply(act, cancel, reply)?;
    while let Some(&chore) = dialogue.chores.front().filter(|_| !cancel.is_cancelled()) {
        dialogue.perform(chore, cancel, reply)?;
        dialogue.chores.pop_front();
    }
    Ok(())
}

/// Whether a claim is about a term or a constant, and not about a join.
pub fn is_filling(claim: &Claim) -> bool {
    !matches!(
        claim,
        Claim::Table { .. } | Claim::Join { .. } | Claim::Size { .. } | Claim::Change { .. }
    )
}

/// Gives a new session the earlier answers, and returns those that do not apply.
pub fn replay(session: &mut Session, earlier: &Work) -> Vec<Answer> {
    match earlier.answers.is_empty() || earlier.sketch == session.sketch().text {
        true => session.restore(&earlier.answers),
        false => session.carry_over(&earlier.sketch, &earlier.answers),
    }
}

impl Dialogue {
    fn apply(&mut self, act: Act, cancel: &Cancel, reply: Replies) -> Result<(), Failure> {
        let session = &mut self.session;
        let mut dropped = Vec::new();
        match act {
            Act::Alternatives(hole) => {
                reply(Reply::Alternatives(session.alternatives(&hole, cancel)?));
                return Ok(());
            }
            Act::Start { earlier, .. } => {
                session.prepare(&earlier.answers, cancel)?;
                dropped = replay(session, &earlier);
            }
            Act::Withdraw(answer) => dropped = session.withdraw(answer),
            Act::GoBack(left) => while session.answers().len() > left && session.undo() {},
            Act::Answer(yes) => _ = session.answer(yes),
            Act::Pass => _ = session.pass(),
            Act::AskWhole => session.ask_whole(cancel)?,
            Act::RejectCandidates => _ = session.reject_candidates(),
            Act::RejectLine(claim) => {
                let line = self.asked.iter().position(|asked| *asked == *claim);
                if let Some(line) = line {
                    session.reject_line(line);
                }
            }
            Act::Choose(alternative) => _ = session.choose(&alternative),
            Act::Type { hole, text } => match session.expression(&hole, &text) {
                Ok(alternative) => _ = session.choose(&alternative),
                Err(Error::Sketch(mistake)) => reply(Reply::Mistyped { hole, text, mistake }),
                Err(error) => return Err(error.into()),
            },
            Act::Undo => _ = session.undo(),
            Act::Redo => _ = session.redo(),
        }
        self.chores = [Chore::Step].into();
        reply(Reply::Answered(Answered {
            answers: session.answers().to_vec(),
            dropped,
            can_redo: session.can_redo(),
            refined: session.refined_sketch(),
        }));
        Ok(())
    }

    fn perform(&mut self, chore: Chore, cancel: &Cancel, reply: Replies) -> Result<(), Failure> {
        match chore {
            Chore::Step => {
                let mut step = self.session.step(cancel)?;
                if let Step::Question(question) = &mut step {
                    self.asked = question.lines.iter().map(|line| line.claim.clone()).collect();
                    // People judge the columns first, and the joins only if those are right.
                    question.lines.sort_by_key(|line| !is_filling(&line.claim));
                }
                self.chores.extend(match step {
                    Step::Question(_) => {
                        &[Chore::Holes, Chore::Best, Chore::Contrast, Chore::LookAhead][..]
                    }
                    Step::Done(_) => &[Chore::Holes, Chore::Review],
                    Step::Exhausted(_) => &[Chore::Holes],
                });
                reply(Reply::Sampled(Engine::of(&self.session)));
                reply(Reply::Stepped(Box::new(self.with_evidence(step))));
            }
            Chore::Holes => reply(Reply::Holes(self.session.holes(cancel)?)),
            Chore::Best => reply(Reply::Best(self.session.best_if_accepted(cancel)?)),
            Chore::Review => {
                reply(doing("Checking the query", None));
                reply(Reply::Review(self.session.review(cancel)?));
            }
            Chore::Contrast => {
                reply(Reply::Doing(None));
                self.session.contrast(cancel)?.map(Reply::Contrast).into_iter().for_each(reply);
            }
            Chore::LookAhead => {
                reply(Reply::Doing(None));
                self.session.look_ahead(cancel)?;
            }
        }
        Ok(())
    }

    fn with_evidence(&self, step: Step) -> Stepped {
        let session = &self.session;
        let names = || session.sketch().holes.iter().map(|hole| &hole.name);
        Stepped {
            step,
            expectations: names().map(|name| (name.clone(), session.expectations(name))).collect(),
            value_columns: names()
                .filter_map(|name| Some((name.clone(), session.value_column(name)?)))
                .collect(),
        }
    }
}
