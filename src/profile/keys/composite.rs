//! Keys of several columns, and the column sets that identify a link table's rows.
//! A table with no identifier of its own is taken to start with the columns that make one.

use super::identifiers::Identifier;
use super::names::Likeness;
use super::survey::{Scan, Survey};
use super::values::{Values, combined};
use super::weights::WEIGHTS;
use super::{Candidate, evidence};
use crate::db::{self, ColumnId, TableId};
use crate::parallel::in_parallel;

const WIDEST: usize = 4;
/// The most ways of pairing one table's columns with a key that are tried.
const PAIRINGS: usize = 8;

/// The values of the first `width` columns taken together; rows with a `NULL` refer to nothing.
fn tuples(scan: &Scan, width: usize) -> Values {
    let rows = scan.columns.first().map_or(0, Vec::len);
    let tuple = |row: usize| {
        let mut parts = scan.columns.iter().take(width).map(|codes| codes[row]);
        parts.try_fold(0, |sofar, part| Some(combined(sofar, part?)))
    };
    Values::new((0..rows).map(tuple), scan.read)
}

fn leading(survey: &Survey, table: TableId) -> Vec<ColumnId> {
    let columns = survey.schema.table(table).columns.iter().copied();
    columns.take(WIDEST).take_while(|&column| survey.is_key_like(column)).collect()
}

/// How many of the scanned columns it takes to tell the rows apart, if two or more do.
fn unique_width(scan: &Scan) -> Option<usize> {
    let rows = scan.columns.first()?.len();
    (2..=scan.columns.len()).find(|&width| tuples(scan, width).distinct() == rows)
}

/// The first columns of a table, as many as tell its sampled rows apart.
pub(super) fn identifier(survey: &Survey, table: TableId) -> Option<Vec<ColumnId>> {
    let mut columns = leading(survey, table);
    columns.truncate(unique_width(&survey.sample(&columns))?);
    Some(columns)
}

pub(super) fn find(survey: &Survey, identifiers: &[Identifier]) -> db::Result<Vec<Candidate>> {
    let mut tables = survey.base_tables();
    let children: Vec<_> = tables.iter().copied().filter(|&id| !survey.is_linked(id)).collect();
    let own = |it: &&Identifier| it.main && it.is_own() && !it.values.repeats();
    let identified: Vec<_> = identifiers.iter().filter(own).collect();
    tables.retain(|&table| identified.iter().all(|it| it.table != table));
    let keys = in_parallel(&tables, |&parent| named_key(survey, parent, &children));
    let keys: Vec<&[ColumnId]> = keys.iter().flatten().map(Vec::as_slice).collect();
    let read: Vec<_> = keys.iter().zip(survey.scan(&keys, false)?).collect();
    let found = in_parallel(&read, |(key, scan)| match scan {
        Some(scan) => references_to(survey, key, scan, &children),
        None => references_to(survey, key, &survey.sample(key), &children),
    });
    Ok(found.concat())
}

/// Whether `child` is named for this part of a key, and if so whether after the parent table.
fn named_for(survey: &Survey, child: ColumnId, part: ColumnId) -> Option<bool> {
    let (name, key) = (survey.name(child), survey.name(part));
    let table = survey.table_name(survey.table_of(part));
    if key.is_generic() || key.joined == table.joined {
        name.likeness(table).filter(|&it| it <= Likeness::Qualified).map(|_| true)
    } else {
        name.same_as(key).then_some(false)
    }
}

struct Parent {
    key: Vec<ColumnId>,
    parts: Vec<Values>,
    rows: Values,
}

fn declared_key<'a>(survey: &Survey<'a>, table: TableId) -> Option<&'a Vec<ColumnId>> {
    survey.schema.table(table).unique.first().filter(|key| key.len() > 1)
}

/// The columns that may be a table's key. Reading them is the costly step, so another table's names
/// must first suggest that it refers to them.
fn named_key(survey: &Survey, table: TableId, children: &[TableId]) -> Option<Vec<ColumnId>> {
    let key = declared_key(survey, table).cloned().unwrap_or_else(|| leading(survey, table));
    let names_two_parts = |&child: &TableId| {
        let columns = &survey.schema.table(child).columns;
        let named =
            |&part: &ColumnId| columns.iter().any(|&id| named_for(survey, id, part).is_some());
        child != table && key.iter().take(2).all(named)
    };
    (key.len() > 1 && children.iter().any(names_two_parts)).then_some(key)
}

fn references_to(
    survey: &Survey,
    key: &[ColumnId],
    scan: &Scan,
    children: &[TableId],
) -> Vec<Candidate> {
    let table = survey.table_of(key[0]);
    let Some(width) = declared_key(survey, table).map(Vec::len).or_else(|| unique_width(scan))
    else {
        return Vec::new();
    };
    let parts = scan.columns.iter().map(|codes| Values::new(codes.iter().copied(), scan.read));
    let (parts, key) = (parts.take(width).collect(), key[..width].to_vec());
    let parent = Parent { parts, rows: tuples(scan, width), key };
    let others = children.iter().filter(|&&child| child != table);
    others.filter_map(|&child| parent.best_pairing(survey, child)).collect()
}

impl Parent {
    /// The columns of a table that could be each part of the key: by name, or else by their text.
    fn pairings(&self, survey: &Survey, child: TableId) -> Vec<Vec<ColumnId>> {
        let columns = &survey.schema.table(child).columns;
        let named =
            |part| columns.iter().copied().filter(move |&id| named_for(survey, id, part).is_some());
        if self.key.iter().all(|&part| named(part).next().is_none()) {
            return Vec::new();
        }
        let mut pairings = vec![Vec::new()];
        for (&part, values) in self.key.iter().zip(&self.parts) {
            let mut options: Vec<ColumnId> = named(part).collect();
            if options.is_empty() && values.range().is_none() {
                let text = |id: &ColumnId| !survey.profile.summary(*id).kind.is_number();
                let fits = |id: &ColumnId| survey.sampled(*id).may_fit(values);
                options.extend(columns.iter().copied().filter(text).filter(fits));
            }
            let longer = |sofar: &Vec<ColumnId>| {
                let unused = options.iter().filter(|id| !sofar.contains(id));
                unused.map(|&id| [sofar.as_slice(), &[id]].concat()).collect::<Vec<_>>()
            };
            pairings = pairings.iter().flat_map(longer).take(PAIRINGS).collect();
        }
        pairings
    }

    fn best_pairing(&self, survey: &Survey, child: TableId) -> Option<Candidate> {
        let weighed = self.pairings(survey, child).into_iter().map(|it| self.weigh(survey, it));
        weighed
            .max_by(|a, b| a.confidence.total_cmp(&b.confidence))
            .filter(|it| it.confidence > 0.001)
    }

    fn weigh(&self, survey: &Survey, child: Vec<ColumnId>) -> Candidate {
        let names: Vec<_> =
            child.iter().zip(&self.key).map(|(&id, &part)| named_for(survey, id, part)).collect();
        let rows = tuples(&survey.sample(&child), child.len());
        let fit = rows.fit(&self.rows);
        let size = |column: &ColumnId| survey.profile.sample(survey.table_of(*column)).total.get();
        let many_to_one = rows.repeats() && rows.present > 20
            || child.first().map(size) > self.key.first().map(size);
        let prior = if names.contains(&Some(true)) || names.contains(&None) {
            WEIGHTS.composite_named
        } else if many_to_one {
            WEIGHTS.composite_shared
        } else {
            WEIGHTS.composite_sibling
        };
        let values = fit.map_or(0.0, |fit| {
            fit.weight() + fit.share.powi(4) * (fit.found as f64).ln_1p().min(4.0)
        });
        let confidence = 1.0 / (1.0 + (-prior - values).exp());
        Candidate::new(child, self.key.clone(), confidence, evidence(!names.contains(&None), fit))
    }
}
