//! When a dialogue cannot go on: the database refuses the query, or nothing fits the answers.
//! Each case names what to look at.

use super::claim::Answer;
use super::completion::Completion;
use super::engine::Error;
use super::ledger::Ledger;
use super::model::Model;
use super::present::Presenter;
use super::revise;
use super::search::explore;
use super::step::DeadEnd;
use crate::db::{self, Cancel};
use crate::dialect::ErrorKind;
use crate::sketch::{Diagnostic, Hole, Literal};

/// The first and the latest answers that are each tried as the mistaken one.
const SUSPECTS: (usize, usize) = (4, 8);
const NO_KEY: &str = "write the join yourself with ON, or declare the link in the configuration";

/// A misspelt function should not cost the user a whole dialogue. An error that may depend on the
/// filling does not count this early.
pub fn check_early(presenter: &Presenter, completion: &Completion) -> Result<(), Error> {
    let dialect = presenter.model.world.catalog.dialect;
    let mut whole = presenter.whole(completion);
    whole.values.fill(Some(Literal::Integer(0)));
    let counts = |message: &str| dialect.error_kind(message) == ErrorKind::Wording;
    check(
        presenter.model,
        &presenter.finished(&whole).sql,
        counts,
        "write it as this database's own SQL does",
    )
}

pub fn check_finished(model: &Model, sql: &str) -> Result<(), Error> {
    check(model, sql, |_| true, "change the sketch, or undo an answer")
}

/// Passes on the database's own complaint, placed at the first thing that it quotes from the sketch.
fn check(model: &Model, sql: &str, counts: impl Fn(&str) -> bool, hint: &str) -> Result<(), Error> {
    let complaint = match model.world.profile.db.check(sql) {
        Err(db::Error::Sql(complaint)) if counts(&complaint) => complaint,
        Ok(()) | Err(db::Error::Sql(_)) => return Ok(()),
        Err(error) => return Err(error.into()),
    };
    let sketch = &model.sketch.text;
    let quoted = complaint
        .split('"')
        .nth(1)
        .or_else(|| complaint.split(": ").nth(1)?.split_whitespace().next())
        .filter(|quoted| !quoted.is_empty());
    let span = quoted
        .and_then(|quoted| sketch.find(quoted).map(|start| start..start + quoted.len()))
        .unwrap_or(0..sketch.len());
    Err(Diagnostic {
        message: format!("the database refuses this query: {complaint}"),
        span,
        hint: Some(hint.to_owned()),
    }
    .into())
}

/// Blames the answer without which the most weight would be left, or else the sketch.
pub fn dead_end(model: &Model, answers: &[Answer], cancel: &Cancel) -> db::Result<DeadEnd> {
    let (world, sketch) = (&model.world, &model.sketch);
    let mut suspect: Option<(usize, f64)> = None;
    for at in (0..answers.len()).filter(|at| *at < SUSPECTS.0 || at + SUSPECTS.1 >= answers.len()) {
        let ledger = Ledger::replay(world, sketch, &revise::withdraw(answers, at).kept).0;
        let posterior = explore(model, &ledger, cancel)?.0;
        if !posterior.completions.is_empty()
            && suspect.is_none_or(|(_, best)| posterior.total > best)
        {
            suspect = Some((at, posterior.total));
        }
    }
    let mistyped =
        |hole| world.schema().column_ids().find_map(|column| model.mistyped(hole, column));
    let hint = (0..sketch.holes.len()).find_map(mistyped).map(|hint| hint.span.clone());
    let message = match suspect {
        Some((at, _)) => {
            let (number, answer) = (at + 1, &answers[at]);
            let said = if answer.yes { "yes" } else { "no" };
            format!(
                "No query fits all the answers. The likeliest mistake is answer {number}: \
                 {said} to \"{answer}\". If they are all right, \
                 no key gives the join you mean: {NO_KEY}."
            )
        }
        None if world.schema().tables.is_empty() => "The database has no tables.".to_owned(),
        None if hint.is_some() => {
            "No column has the type that this hint asks for. Change or remove the hint.".to_owned()
        }
        None => format!(
            "No query fits: no keys connect the tables and columns that it needs; {NO_KEY}."
        ),
    };
    let named = sketch.holes.iter().find(|hole| hole.named.is_some()).or(sketch.holes.first());
    let span = hint.or_else(|| named.filter(|_| suspect.is_none())?.spans.first().cloned());
    Ok(DeadEnd {
        message,
        answer: suspect.map(|(at, _)| at).or(answers.len().checked_sub(1)),
        span,
    })
}

/// For a value hole with nothing on offer.
pub fn no_value(hole: &Hole, answers: &[Answer]) -> DeadEnd {
    let refused =
        answers.iter().any(|answer| answer.claims.iter().any(|claim| claim.hole() == hole.name));
    let cause = if refused {
        "Every value read from its column has been refused"
    } else {
        "Its column has no values to offer"
    };
    DeadEnd {
        message: format!(
            "??{} cannot be filled. {cause}: write the constant in its place.",
            hole.name
        ),
        answer: None,
        span: hole.spans.first().cloned(),
    }
}
