//! Whether the database accepts a query, and where in the sketch to look if it does not.

use crate::db;
use crate::dialect::ErrorKind;
use crate::sketch::{Diagnostic, Literal};
use crate::synth::query::{Context, Refinement};

/// Stands in for a value hole. It is written as `NULL`, which suits a column of any type.
pub const ANY_VALUE: Literal = Literal::Real(f64::NAN);

/// Tries a likely query before the first question, since a misspelt function should not cost the
/// user a whole dialogue. Complaints that another filling might avoid do not count.
pub fn early_mistake(context: &Context, mut likely: Refinement) -> db::Result<Option<Diagnostic>> {
    likely.values.fill(Some(ANY_VALUE));
    let counts = |it: &String| match context.world.catalog.dialect.error_kind(it) {
        ErrorKind::Wording => true,
        ErrorKind::Grouping => !context.sketch.sources.iter().any(|source| source.grouped),
        ErrorKind::Types | ErrorKind::Columns => false,
    };
    let (sketch, catalog) = (&context.sketch, &context.world.catalog);
    Ok(refusal(context, &context.sql(&likely).text)?.and_then(|it| {
        let plain = || {
            counts(&it)
                .then(|| placed(&it, &sketch.text, "write it as this database's own SQL does"))
        };
        sketch.foreign_call(&it, catalog).or_else(plain)
    }))
}

/// What the database says against a finished query.
pub fn mistake(context: &Context, accepted: &Refinement) -> db::Result<Option<Diagnostic>> {
    let complaint = refusal(context, &context.sql(accepted).text)?;
    Ok(complaint.map(|it| {
        let plain = || placed(&it, &context.sketch.text, "change the sketch, or undo an answer");
        context.sketch.foreign_call(&it, &context.world.catalog).unwrap_or_else(plain)
    }))
}

/// What the database says against some SQL.
pub fn refusal(context: &Context, sql: &str) -> db::Result<Option<String>> {
    match context.world.profile.db.check(sql) {
        Err(db::Error::Sql(complaint)) => Ok(Some(complaint)),
        outcome => outcome.map(|()| None),
    }
}

/// The database's own complaint, placed at the first thing that it quotes from the sketch.
fn placed(complaint: &str, sketch: &str, hint: &str) -> Diagnostic {
    let quoted = complaint
        .split('"')
        .nth(1)
        .or_else(|| complaint.split(": ").nth(1)?.split_whitespace().next())
        .filter(|quoted| !quoted.is_empty());
    let span = quoted
        .and_then(|quoted| sketch.find(quoted).map(|start| start..start + quoted.len()))
        .unwrap_or(0..sketch.len());
    let message = format!("the database refuses this query: {complaint}");
    Diagnostic { message, span, hint: Some(hint.to_owned()), fix: None }
}
