//! The calls on a session that both dialogues of `solve` make, with progress shown while they run.

use super::interrupt::cancellable;
use super::output::{self, Stop};
use super::progress;
use crate::db::Cancel;
use crate::sketch::Diagnostic;
use crate::store::Work;
use crate::synth::{self, DeadEnd, Engine, Extent, Review, Session, Step};
use crate::text::harmless;

/// Why nothing fits, with the place in the sketch if one is to blame.
pub fn explain(end: &DeadEnd, session: &Session) -> String {
    match end.span.clone() {
        Some(span) => Diagnostic::new(end.message.clone(), span).render(&session.sketch().text),
        None => harmless(&end.message).into_owned(),
    }
}

/// A session on the sketch, with those of the answers that apply to it.
pub fn start(engine: &Engine, work: &Work) -> Result<Session, Stop> {
    let session = engine.start(&work.sketch);
    let mut session = session.map_err(|mistake| Stop::Sketch(mistake, work.sketch.clone()))?;
    if !work.answers.is_empty() {
        self::work(&mut session, "Sampling the tables", |it, cancel| {
            it.prepare(&work.answers, cancel)
        })?;
        for answer in session.restore(&work.answers) {
            output::note(&format!("this answer no longer applies: {answer}"));
        }
    }
    Ok(session)
}

/// Runs one of the session's slow calls.
pub fn work<T>(
    session: &mut Session,
    doing: &str,
    call: impl FnOnce(&mut Session, &Cancel) -> Result<T, synth::Error>,
) -> Result<T, Stop> {
    cancellable(|cancel| progress::during(doing, |_| call(session, cancel))).map_err(|error| {
        match error {
            synth::Error::Sketch(mistake) => Stop::Sketch(mistake, session.sketch().text.clone()),
            error => Stop::bad_input(error),
        }
    })
}

pub fn step(session: &mut Session) -> Result<Step, Stop> {
    work(session, "Searching", Session::step)
}

/// The likeliest query, or why there is none.
pub fn best(session: &mut Session) -> Result<Result<String, DeadEnd>, Stop> {
    if let Some(sql) = work(session, "Searching", Session::best)? {
        return Ok(Ok(sql));
    }
    Ok(Err(match step(session)? {
        Step::Exhausted(end) => end,
        _ => {
            let message = "the likeliest query cannot be finished; try it without --best".into();
            DeadEnd { message, answer: None, span: None }
        }
    }))
}

/// What running the likeliest query shows. The query stands even if it cannot be run just now.
pub fn review_best(session: &mut Session, extent: Extent) -> Review {
    work(session, "Running the query", |it, cancel| it.review_likeliest(extent, cancel))
        .unwrap_or_default()
}
