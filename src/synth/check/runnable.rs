//! Keeps queries that the database would refuse for their columns' types out of the questions.
//! The database is the judge, so its operators and functions need no list here.

use std::collections::BTreeMap;

use super::validity::{ANY_VALUE, refusal};
use crate::db::{self, Cancel, Equality, TableKind, Value};
use crate::dialect::ErrorKind;
use crate::parallel::in_parallel;
use crate::profile::Kind;
use crate::sketch::{Diagnostic, HoleId, HoleKind, Literal, Use};
use crate::synth::model::Model;
use crate::synth::query::{Completion, Fill, Refinement, filled};
use crate::synth::terms::{TermId, TermKind};
use crate::words::Spelling;

/// Rules out each term that does not suit what the sketch does with its hole alone, as an integer
/// in `??data ? 'coupon'`. Gives the sketch's mistake if no term at all does.
pub fn rule_out_types(model: &mut Model, cancel: &Cancel) -> db::Result<Option<Diagnostic>> {
    let dialect = model.world.catalog.dialect;
    let holes = model.sketch.holes_of(HoleKind::Column).filter(|_| dialect.rules().checks_types);
    for hole in holes.collect::<Vec<_>>() {
        let mut by_type: BTreeMap<String, Vec<TermId>> = BTreeMap::new();
        for term in model.terms.ids().filter(|&term| model.term_scores[hole][term].is_finite()) {
            by_type.entry(type_of(model, term)).or_default().push(term);
        }
        let groups: Vec<_> = by_type.into_values().collect();
        let complaints = in_parallel(&groups, |terms| objection(model, hole, terms, cancel));
        let complaints = complaints.into_iter().collect::<db::Result<Vec<_>>>()?;
        let about = &model.sketch.holes[hole];
        if complaints.iter().any(Option::is_none) {
            let refused = groups.into_iter().zip(complaints).filter(|(_, it)| it.is_some());
            for term in refused.flat_map(|(terms, _)| terms) {
                if !is_mendable(model, hole, term) {
                    model.term_scores[hole][term] = f64::NEG_INFINITY;
                }
            }
        } else if let [Some(first), ..] = &complaints[..]
            && complaints.iter().flatten().all(|it| dialect.error_kind(it) == ErrorKind::Types)
            && about.sources.iter().all(|&source| model.outputs(source).next().is_none())
        {
            let message = format!("the database refuses this with every column: {first}");
            let span = about.spans.first().cloned().unwrap_or_default();
            let foreign = model.sketch.foreign_call(first, &model.world.catalog);
            return Ok(Some(foreign.unwrap_or_else(|| Diagnostic::new(message, span))));
        }
    }
    Ok(None)
}

/// What the database says against the hole's operations on terms of one type.
fn objection(
    model: &Model,
    hole: HoleId,
    terms: &[TermId],
    cancel: &Cancel,
) -> db::Result<Option<String>> {
    let (schema, catalog) = (model.schema(), &model.world.catalog);
    let slowness = |&&term: &&TermId| {
        let table = model.terms.table(term);
        (!model.world.profile.is_sampled(table), schema.table(table).kind == TableKind::View)
    };
    let Some(&term) = terms.iter().min_by_key(slowness) else { return Ok(None) };
    let Some(table) = model.terms.tables_sql(term) else { return Ok(None) };
    let column = format!("({})", model.terms.sql(term));
    let tried = |list: &str| refusal(model, &format!("SELECT {list} FROM {table}"));
    for operation in model.sketch.operations(hole, &column, catalog) {
        cancel.check()?;
        if let Some(complaint) = tried(&operation)? {
            // A table that cannot be read at all says nothing about its types.
            return Ok(tried(&column)?.is_none().then_some(complaint));
        }
    }
    Ok(None)
}

/// A column's declared type, without its length or precision. For an expression it is a text that
/// expressions of one type share.
fn type_of(model: &Model, term: TermId) -> String {
    let declared = &model.schema().column(model.terms.column(term)).declared;
    let declared: String = declared.split(['(', ')']).step_by(2).collect();
    match model.terms.expression(term) {
        Some(it) if it.kind == TermKind::Typed => it.sql.clone(),
        Some(it) => format!("{:?} {:?} {declared}", it.kind, model.terms.summary(term).kind),
        None => declared,
    }
}

/// Whether a respelled constant or a cleaning may yet make a column suit its hole.
fn is_mendable(model: &Model, hole: HoleId, term: TermId) -> bool {
    let (role, summary) = (model.roles[hole], model.terms.summary(term));
    let is_number_as_text =
        role.measured && summary.kind == Kind::Text && summary.numbers * 2 > summary.present();
    let is_flag = role.truth
        && summary.distinct <= 2
        && model.sketch.constants(hole).next().is_some()
        && summary.range.is_some_and(|it| it.0 >= 0.0 && it.1 <= 1.0);
    let is_read_otherwise = model.terms.scored_as(hole, term) != term;
    is_misspelt(model, hole, term)
        || model.world.settings.goes_beyond_columns()
            && (is_number_as_text || is_flag || is_read_otherwise)
}

/// An enum refuses a label that is nearly right. The user should get there and be told so.
fn is_misspelt(model: &Model, hole: HoleId, term: TermId) -> bool {
    if model.schema().column(model.terms.column(term)).equality != Equality::ByEngine {
        return false;
    }
    let common = || model.terms.summary(term).common.iter().map(|(value, _)| value);
    model.sketch.holes[hole].uses.iter().any(|usage| match usage {
        Use::Compared(_, Literal::Text(text), _) => common().filter_map(Value::as_text).any(|it| {
            it != text
                && Spelling::new(text)
                    .likeness(it, false)
                    .is_some_and(|it| it > 0.7 && text.len() > 2)
        }),
        _ => false,
    })
}

/// Why the database refuses a whole query, as when it compares two holes of different types.
pub struct Failure {
    kind: ErrorKind,
    blamed: Vec<(HoleId, Fill)>,
}

impl Failure {
    /// None if the query runs, or if other columns would not help.
    pub fn of(model: &Model, mut query: Refinement) -> db::Result<Option<Self>> {
        let (dialect, fills) = (model.world.catalog.dialect, model.placed_fills(&query));
        let misspelt =
            |(hole, fill): (_, Fill)| fill.term().is_some_and(|it| is_mendable(model, hole, it));
        if !dialect.rules().checks_types || filled(&fills).any(misspelt) {
            return Ok(None);
        }
        query.values.fill(Some(ANY_VALUE));
        let Some(complaint) = refusal(model, &model.sql(&query).text)? else { return Ok(None) };
        let kind = dialect.error_kind(&complaint);
        // A complaint about types names them, which clears the holes of other types.
        let is_named = |(_, fill): &(_, Fill)| {
            kind == ErrorKind::Types
                && fill.term().is_none_or(|it| complaint.contains(&type_of(model, it)))
        };
        let mut blamed: Vec<_> = filled(&fills).filter(is_named).collect();
        if blamed.is_empty() {
            blamed.extend(filled(&fills));
        }
        Ok((kind != ErrorKind::Wording).then_some(Self { kind, blamed }))
    }

    /// The fills for which a completion fails in the same way, if it does.
    pub fn shared_by(&self, model: &Model, completion: &Completion) -> Option<Refinement> {
        let mut refusal = Refinement::new(&model.sketch, model.graph());
        for &(hole, own) in &self.blamed {
            let other = completion.fills[hole]?.unplaced();
            let is_alike = match (self.kind, own.term().zip(other.term())) {
                (ErrorKind::Types, Some((a, b))) => type_of(model, a) == type_of(model, b),
                _ => own.unplaced() == other,
            };
            refusal.fills[hole] = Some(is_alike.then_some(other)?);
        }
        Some(refusal)
    }
}
