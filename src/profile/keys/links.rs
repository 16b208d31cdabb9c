//! The user's own keys, from the `links` setting: `sale.shop -> shop.id`, or for several columns
//! `sale.shop, sale.till -> till.shop, till.number`.

use crate::db::{ColumnId, ForeignKey, Origin, Schema};

enum Misfit {
    /// One configuration serves every database, so this is no mistake.
    OtherDatabase,
    Mistake(String),
}

pub(super) fn add(schema: &mut Schema, links: &[String]) {
    for link in links {
        match key(schema, link) {
            Ok(key)
                if schema
                    .keys
                    .iter()
                    .any(|it| it.child == key.child && it.parent == key.parent) => {}
            Ok(key) => schema.keys.push(key),
            Err(Misfit::OtherDatabase) => {}
            Err(Misfit::Mistake(why)) => {
                schema.notes.push(format!("The link \"{link}\" was skipped: {why}."))
            }
        }
    }
}

fn key(schema: &Schema, link: &str) -> Result<ForeignKey, Misfit> {
    let mistake = |why: &str| Misfit::Mistake(why.into());
    let (child, parent) = link
        .split_once("->")
        .filter(|(child, parent)| child.contains('.') && parent.contains('.'))
        .ok_or_else(|| mistake("write it as child.column -> parent.column"))?;
    let (child, parent) = match (side(schema, child), side(schema, parent)) {
        (Err(Misfit::OtherDatabase), _) | (_, Err(Misfit::OtherDatabase)) => {
            return Err(Misfit::OtherDatabase);
        }
        (child, parent) => (child?, parent?),
    };
    let one_table = |ids: &[ColumnId]| {
        ids.windows(2).all(|pair| schema.column(pair[0]).table == schema.column(pair[1]).table)
    };
    if child.len() != parent.len() {
        Err(mistake("its two sides need the same number of columns"))
    } else if !one_table(&child) || !one_table(&parent) {
        Err(mistake("the columns of each side must be in one table"))
    } else if child == parent {
        Err(mistake("a column cannot refer to itself"))
    } else {
        Ok(ForeignKey { child, parent, origin: Origin::Configured })
    }
}

fn side(schema: &Schema, text: &str) -> Result<Vec<ColumnId>, Misfit> {
    // A name may itself hold a comma.
    let several = |_| text.split(',').map(|part| column(schema, part)).collect();
    column(schema, text).map(|id| vec![id]).or_else(several)
}

/// Names may hold dots too, so each dot is tried as the one after the table's name.
fn column(schema: &Schema, text: &str) -> Result<ColumnId, Misfit> {
    let mut misfit = Misfit::OtherDatabase;
    for (at, _) in text.match_indices('.') {
        let (table, column) = (text[..at].trim(), text[at + 1..].trim());
        let tables = schema.table_ids().map(|id| (id, schema.table(id).name.as_str()));
        let Some(table) = named(tables, table).map(|id| schema.table(id)) else { continue };
        let columns = table.columns.iter().map(|&id| (id, schema.column(id).name.as_str()));
        match named(columns, column) {
            Some(id) => return Ok(id),
            None => misfit = Misfit::Mistake(format!("{} has no column {column}", table.name)),
        }
    }
    Err(misfit)
}

/// The exact name if there is one; else the name without its quotes, in any case.
fn named<'a, Id>(all: impl Iterator<Item = (Id, &'a str)>, wanted: &str) -> Option<Id> {
    let bare = wanted.trim_matches('"');
    let lower = bare.to_lowercase();
    let alike = all.filter(|(_, name)| *name == wanted || name.to_lowercase() == lower);
    alike.min_by_key(|(_, name)| (*name != wanted, *name != bare)).map(|(id, _)| id)
}
