//! Keys whose two ends spell an identifier differently: in another letter case, or with a suffix
//! on one side, as Salesforce's 18 characters extend its 15.
//! A loose comparison is used only if it matches more values and keeps the parent's distinct.

use std::collections::{BTreeSet, HashMap};

use super::identifiers::Identifier;
use super::survey::Survey;
use super::values::{Form, Index, Values};
use super::{Candidate, single};
use crate::db::{self, Budget, ColumnId};
use crate::parallel::in_parallel;
use crate::profile::Kind;
use crate::sketch::Loosely;

/// How many of a column's values are looked up, and the most pairs that are then compared in full.
const PROBES: usize = 48;
const MOST_PAIRS: usize = 32;
/// Shorter codes start alike by chance.
const SHORTEST: usize = 8;
/// The most rows searched for a longer value than the sample has.
const SEARCHED_ROWS: u64 = 1_000_000;

/// A pair of columns that may match better in another form.
#[derive(Clone, Copy)]
struct Suspect<'a> {
    child: ColumnId,
    parent: &'a Identifier,
    form: Form,
}

/// Adds such keys, each in place of the exact comparison of its columns.
pub(super) fn add(
    survey: &Survey,
    identifiers: &[Identifier],
    candidates: &mut Vec<Candidate>,
) -> db::Result<()> {
    for suspect in suspects(survey, identifiers, candidates).into_iter().take(MOST_PAIRS) {
        let Some(key) = weigh(survey, identifiers, suspect)? else { continue };
        let is_same = |it: &Candidate| it.pair().is_some_and(|[a, b]| key.joins(a, b));
        if candidates.iter().any(|it| is_same(it) && it.loosely.is_some()) {
            continue;
        }
        candidates.retain(|it| !is_same(it));
        for rival in candidates.iter_mut().filter(|it| it.child == key.child) {
            rival.confidence *= 1.0 - key.confidence;
        }
        candidates.push(key);
    }
    Ok(())
}

/// The lengths of a column's identifiers, if they are long and of one or two lengths.
fn lengths(survey: &Survey, column: ColumnId) -> Option<[usize; 2]> {
    let mut texts = survey.profile.values(column).iter().filter_map(|it| it.as_text());
    let mut seen = BTreeSet::new();
    let fits = texts.all(|text| {
        seen.extend(Some(text.len()).filter(|&length| length > 0));
        seen.len() <= 2 && text.is_ascii() && !text.contains(' ')
    });
    Some([*seen.first()?, *seen.last()?]).filter(|&[least, _]| fits && least >= SHORTEST)
}

/// Pairs with a sampled value that matches only loosely, and candidates whose values fall short.
fn suspects<'a>(
    survey: &Survey,
    identifiers: &'a [Identifier],
    candidates: &[Candidate],
) -> Vec<Suspect<'a>> {
    let is_text = |id| survey.profile.summary(id).kind == Kind::Text && survey.is_key_like(id);
    let has_text = |&id: &ColumnId| is_text(id) && survey.profile.summary(id).present() > 0;
    let texts: Vec<_> = survey.schema.column_ids().filter(has_text).collect();
    let lengths: HashMap<_, _> =
        texts.iter().filter_map(|&id| Some((id, lengths(survey, id)?))).collect();
    let is_referable = |it: &Identifier| {
        it.main || survey.name(it.column).marker.is_some() && !survey.is_linked(it.table)
    };
    let parents = identifiers.iter().filter(|it| is_referable(it) && has_text(&it.column));
    let parents: HashMap<_, _> = parents.map(|it| (it.column, it)).collect();
    let suits = |id, form| match form {
        Form::Start(length) => lengths.get(&id).is_some_and(|&[least, _]| least >= length),
        _ => true,
    };
    let starts = lengths.values().map(|&[least, _]| Form::Start(least));
    let forms: Vec<_> = BTreeSet::from_iter(starts.chain([Form::Lower])).into_iter().collect();
    let in_form = |&form: &Form| {
        let suited = parents.keys().filter(|&&id| suits(id, form));
        let values: Vec<_> = suited.map(|&id| (id, survey.sampled_as(id, form))).collect();
        if values.is_empty() {
            return Vec::new();
        }
        let index = Index::new(values.iter().map(|(id, values)| (*id, values)));
        let mut pairs = BTreeSet::new();
        for &child in texts.iter().filter(|&&id| suits(id, form) && !survey.refers_already(id)) {
            let values = survey.profile.values(child);
            for value in values.iter().step_by(values.len().div_ceil(PROBES)) {
                let Some(code) = form.code(value) else { continue };
                let gains = |&parent: &ColumnId| {
                    Form::Exact.code(value).is_some_and(|it| !parents[&parent].values.holds(it))
                };
                pairs.extend(index.holders(code).filter(gains).map(|parent| [child, parent]));
            }
        }
        let falls_short = |&[child, parent]: &[ColumnId; 2]| {
            let Some(parent) = parents.get(&parent).filter(|_| has_text(&child)) else {
                return false;
            };
            survey.sampled(child).fit(&parent.values).is_none_or(|fit| fit.share < 1.0)
        };
        pairs.extend(candidates.iter().filter_map(Candidate::pair).filter(falls_short));
        // A cut must leave the shorter values whole, and shorten some others.
        pairs.retain(|pair| match (form, pair.map(|id| lengths.get(&id))) {
            (Form::Start(length), [Some(a), Some(b)]) => {
                a[0].min(b[0]) == length && a[1].max(b[1]) > length
            }
            _ => form == Form::Lower,
        });
        let suspect = |[child, parent]: [_; 2]| Suspect { child, parent: parents[&parent], form };
        pairs.into_iter().map(suspect).collect::<Vec<_>>()
    };
    let mut found = in_parallel(&forms, in_form).concat();
    found.sort_by_key(|it| survey.name(it.child).marker.is_none());
    found
}

fn weigh(
    survey: &Survey,
    identifiers: &[Identifier],
    Suspect { child, parent, form }: Suspect,
) -> db::Result<Option<Candidate>> {
    let identifier = identifiers.iter().find(|it| it.column == child);
    let (exact, values) =
        (survey.read_as(parent.column, Form::Exact)?, survey.read_as(parent.column, form)?);
    let found = |form, parent: &Values| {
        let codes = survey.profile.values(child).iter().filter_map(|value| Form::code(form, value));
        codes.filter(|&code| parent.holds(code)).count()
    };
    if values.distinct() < exact.distinct() || found(form, &values) <= found(Form::Exact, &exact) {
        return Ok(None);
    }
    let (own, parent) = (survey.sampled_as(child, form), Identifier { values, ..*parent });
    let Some(mut key) = single::parents(survey, child, &own, identifier, &[parent]).pop() else {
        return Ok(None);
    };
    key.loosely = Some(match form {
        Form::Start(length) => {
            key.evidence += &format!(" in their first {length} characters");
            let [child, parent] = [child, key.parent[0]].map(|id| may_exceed(survey, id, length));
            Loosely::ByStart { length, cut: [child?, parent?] }
        }
        _ => {
            key.evidence += " if case is ignored";
            Loosely::IgnoringCase
        }
    });
    Ok(Some(key))
}

/// Whether a column may have longer values. If not, a join can use it uncut, and so its index.
fn may_exceed(survey: &Survey, column: ColumnId, length: usize) -> db::Result<bool> {
    let (table, name) = (survey.table_sql(survey.table_of(column)), survey.column_sql(column));
    let sql = format!("SELECT 1 FROM {table} WHERE length({name}) > {length}");
    let page = survey.profile.db.page(&sql, 0, 1, Budget::Rows(SEARCHED_ROWS), survey.cancel);
    Ok(db::if_readable(page)?.is_none_or(|page| !page.rows.is_empty()))
}
