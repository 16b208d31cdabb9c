//! Finding the single columns that identify a table's rows, and so can be referred to.

use std::collections::HashMap;

use super::names::{Likeness, Marker};
use super::survey::{Scan, Survey};
use super::values::Values;
use super::weights::WEIGHTS;
use crate::db::{self, ColumnId, TableId};
use crate::parallel::in_parallel;
use crate::profile::Kind;

/// The most columns of one table that are considered, and the most that are read for it.
const CONSIDERED: usize = 5;
const READ: usize = 2;
/// The least [`promise`] of a table's main identifier.
const MAIN: i32 = 4;

pub(super) struct Identifier {
    pub column: ColumnId,
    pub table: TableId,
    pub values: Values,
    /// The table's primary key, declared or likely.
    pub main: bool,
    pub origin: Naming,
}

/// Whose identifier a column is, by its name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Naming {
    /// `id` or `film_id` in `film`.
    Own,
    /// Named after no table.
    Neutral,
    /// `film_id` in `film_text`.
    Borrowed,
    /// Borrowed, in a table that has dependants of its own: `person_id` in `employee`.
    Subtype,
}

impl Identifier {
    /// It is not another table's identifier.
    pub fn is_own(&self) -> bool {
        matches!(self.origin, Naming::Own | Naming::Neutral)
    }

    /// The log odds of its being referred to, against a table's own main identifier.
    pub fn weight(&self, survey: &Survey) -> f64 {
        let rank = match (self.main, survey.name(self.column).marker) {
            (true, _) => 0.0,
            (false, Some(_)) => WEIGHTS.second_key,
            (false, None) => WEIGHTS.merely_unique,
        };
        let naming = match self.origin {
            Naming::Own | Naming::Neutral => 0.0,
            Naming::Subtype => WEIGHTS.subtype,
            Naming::Borrowed => WEIGHTS.borrowed,
        };
        let repeats =
            1.0 - self.values.distinct().max(1) as f64 / self.values.present.max(1) as f64;
        rank + naming + repeats.sqrt() * WEIGHTS.repeated
    }
}

/// The identifiers of all tables, each table's likeliest first.
pub(super) fn find(survey: &Survey) -> db::Result<Vec<Identifier>> {
    let tables = survey.base_tables();
    let owners = Owners::new(survey, &tables);
    let ranked = in_parallel(&tables, |&table| ranked(survey, &owners, table));
    let sets: Vec<Vec<_>> = ranked.iter().map(|it| it.iter().map(|it| it.0).collect()).collect();
    let scans = survey.scan(&sets.iter().map(Vec::as_slice).collect::<Vec<_>>(), true)?;
    let read: Vec<_> = ranked.into_iter().zip(scans).collect();
    let found = in_parallel(&read, |(ranked, scan)| confirmed(survey, ranked, scan.as_ref()));
    Ok(found.into_iter().flatten().collect())
}

/// For each stem, how well the table that suits it best does so.
struct Owners<'a> {
    best: HashMap<&'a str, Likeness>,
    tables: &'a [TableId],
}

impl<'a> Owners<'a> {
    fn new(survey: &'a Survey, tables: &'a [TableId]) -> Self {
        let mut best = HashMap::new();
        for &table in tables {
            let name = survey.table_name(table);
            best.insert(name.joined.as_str(), Likeness::Same);
            let Some(&first) = survey.schema.table(table).columns.first() else { continue };
            let unique = survey.profile.summary(first).all_distinct();
            if let Some(likeness) = survey.name(first).likeness(name).filter(|_| unique) {
                let known = best.entry(survey.name(first).joined.as_str()).or_insert(likeness);
                *known = likeness.min(*known);
            }
        }
        Self { best, tables }
    }

    fn naming(&self, survey: &Survey, column: ColumnId) -> Naming {
        let (name, table) = (survey.name(column), survey.table_of(column));
        let own = name.likeness(survey.table_name(table));
        let first = survey.schema.table(table).columns.first() == Some(&column);
        let unique = survey.profile.summary(column).all_distinct();
        match (own, self.best.get(name.joined.as_str())) {
            _ if name.joined.is_empty() && name.marker.is_some() => Naming::Own,
            (Some(Likeness::Same), _) => Naming::Own,
            (Some(_), None) if first => Naming::Own,
            (Some(own), Some(&best)) if first && unique && own <= best => Naming::Own,
            (_, None) => Naming::Neutral,
            _ if first && self.has_dependants(survey, table) => Naming::Subtype,
            _ => Naming::Borrowed,
        }
    }

    /// Whether another table, or a key in one, is named after this table.
    fn has_dependants(&self, survey: &Survey, table: TableId) -> bool {
        let name = survey.table_name(table);
        let refers = |&id: &ColumnId| {
            survey.name(id).marker == Some(Marker::Id) && survey.name(id).joined == name.joined
        };
        self.tables.iter().filter(|&&other| other != table).any(|&other| {
            survey.table_name(other).extends(name)
                || survey.schema.table(other).columns.iter().any(refers)
        })
    }
}

/// Whether a column with a few blank or doubled rows, as files have, can still be an identifier.
fn may_identify(
    survey: &Survey,
    column: ColumnId,
    naming: Naming,
    distinct: usize,
    rows: usize,
) -> bool {
    let first = survey.schema.table(survey.table_of(column)).columns.first() == Some(&column);
    match naming {
        Naming::Own if survey.name(column).marker.is_some() => distinct * 2 > rows,
        Naming::Own | Naming::Neutral => first && distinct * 10 > rows * 9,
        Naming::Subtype | Naming::Borrowed => false,
    }
}

/// How much a column looks like its table's primary key, if its values allow it to be one.
fn promise(survey: &Survey, owners: &Owners, column: ColumnId) -> Option<(i32, Naming)> {
    let (name, summary) = (survey.name(column), survey.profile.summary(column));
    let table = survey.schema.table(survey.table_of(column));
    let first = table.columns.first() == Some(&column);
    if let Some(at) = table.unique.iter().position(|unique| *unique == [column]) {
        return Some((if at == 0 { 100 } else { 0 }, owners.naming(survey, column)));
    }
    let marked = name.marker.is_some();
    let unique = summary.all_distinct() && summary.nulls == 0;
    let numeric = summary.kind.is_number() || summary.kind == Kind::Date;
    // In a few rows nearly everything is unique, so that alone says little.
    let plausible = first || marked || unique && !numeric && summary.rows > 1;
    if !plausible || !survey.is_key_like(column) || !unique && summary.distinct * 2 <= summary.rows
    {
        return None;
    }
    let naming = owners.naming(survey, column);
    let nearly = may_identify(survey, column, naming, summary.distinct, summary.rows);
    let marker = name.marker.map_or(0, |marker| if marker == Marker::Id { 3 } else { 2 });
    let named = match naming {
        Naming::Own => 4,
        Naming::Neutral => 0,
        Naming::Subtype | Naming::Borrowed => -1,
    };
    let promise = marker + named + if first { 4 } else { 0 };
    let outranked = if table.unique.is_empty() { promise } else { promise.min(MAIN - 1) };
    (unique || nearly).then_some((outranked, naming))
}

/// A column with its promise.
type Ranked = (ColumnId, (i32, Naming));

/// The columns of a table that may identify its rows, likeliest first.
fn ranked(survey: &Survey, owners: &Owners, table: TableId) -> Vec<Ranked> {
    let columns = survey.schema.table(table).columns.iter();
    let mut ranked: Vec<_> =
        columns.filter_map(|&id| Some((id, promise(survey, owners, id)?))).collect();
    ranked.sort_by_key(|&(_, (promise, _))| -promise);
    let whole = survey.profile.sample(table).whole;
    ranked.truncate(if whole { CONSIDERED } else { READ });
    ranked
}

/// Those of them whose values bear that out.
fn confirmed(survey: &Survey, ranked: &[Ranked], scan: Option<&Scan>) -> Vec<Identifier> {
    let mut found: Vec<Identifier> = Vec::new();
    for (at, &(column, (promise, origin))) in ranked.iter().enumerate() {
        let table = survey.table_of(column);
        let values = match scan {
            Some(scan) => Values::new(scan.columns[at].iter().copied(), scan.read)
                .with(survey.sampled(column)),
            None => survey.sampled(column).clone(),
        };
        if !values.repeats()
            || may_identify(survey, column, origin, values.distinct(), values.present)
        {
            let main = found.is_empty() && promise >= MAIN;
            // In an empty table every column is unique.
            if main || values.present > 0 {
                found.push(Identifier { column, table, values, main, origin });
            }
        }
    }
    found
}
