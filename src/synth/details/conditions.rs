//! Conditions that belong to a table or its join: the name of an attribute, the type of a
//! polymorphic key, and the rows of a history that are current.

use super::query::{Proposal, Query};
use crate::db::{ColumnId, TableId, Value};
use crate::profile::{Kind, type_column};
use crate::sketch::SourceId;
use crate::synth::query::{ChangeKind, Tree};
use crate::synth::terms::{is_end, is_start};
use crate::synth::world::LIKELY;
use crate::words::truth;

const SURE: f64 = 0.97;
/// The chance that only current rows are meant: of a history, and of any other table that has ends.
const OF_HISTORY: f64 = 0.7;
const OF_OTHERS: f64 = 0.1;
const HISTORY: [&str; 8] =
    ["history", "hist", "scd", "version", "revision", "snapshot", "valid", "effective"];

fn attributes(query: &Query) -> Vec<Proposal> {
    let terms = &query.model.terms;
    let proposal = |(hole, source, place): (_, SourceId, crate::synth::query::Place)| {
        let (table, sql) =
            terms.expression(terms.scored_as(hole, place.term))?.condition.clone()?;
        let tree = query.tree(source);
        let steps = |&node: &usize| {
            tree.edges
                .iter()
                .filter(|&&edge| {
                    tree.beyond(edge).contains(&node) != tree.beyond(edge).contains(&place.node)
                })
                .count()
        };
        let node = tree.nodes_of(table).min_by_key(steps)?;
        let reason =
            format!("{} has a row for each attribute", query.name(terms.table(place.term)));
        Some(Proposal::new(
            query.change(ChangeKind::Condition, hole, source, &[node], Some(sql)),
            SURE,
            reason,
        ))
    };
    query.places().filter_map(proposal).collect()
}

impl Query<'_> {
    /// For a node whose key can refer to several tables, the condition that picks the one joined.
    fn polymorphic(&self, tree: &Tree, node: usize) -> Option<(String, String)> {
        let world = &self.model.world;
        let key_type = |edge: crate::synth::query::Edge| {
            let key = world.graph.key(edge.keys[0]?);
            let (column, value) = type_column(&world.profile, key.child[0], key.parent_table)?;
            let sql =
                format!("{} = {}", world.column_sql(column), world.catalog.dialect.text(&value));
            Some((
                sql,
                format!("{} refers to other tables too", world.schema().label(key.child[0])),
            ))
        };
        tree.edges_from(node).find_map(key_type)
    }

    fn flagged(&self, column: ColumnId) -> Option<String> {
        let (world, summary) = (&self.model.world, self.model.world.profile.summary(column));
        let is_flag = summary.distinct == 2
            && self.words(column).iter().any(|it| it == "current" || it == "latest");
        let (yes, _) =
            summary.common.iter().find(|it| is_flag && truth(&it.0.to_string()) == Some(true))?;
        let name = world.column_sql(column);
        Some(if world.is_boolean(column) {
            name
        } else {
            format!("{name} = {}", yes.sql(world.catalog.dialect))
        })
    }

    /// The condition that a date of ending is empty, or as far off as it can be.
    fn open_ended(&self, column: ColumnId) -> Option<String> {
        let (world, summary) = (&self.model.world, self.model.world.profile.summary(column));
        let has_start = self
            .columns(world.table_of(column))
            .any(|it| is_start(self.words(it)) && world.profile.summary(it).kind == summary.kind);
        let is_dated = summary.kind == Kind::Date || summary.range.is_some_and(|it| it.0 > 1e7);
        let is_far = |it: &&(Value, usize)| {
            ["9999", "2999", "3000"].iter().any(|year| it.0.to_string().starts_with(year))
        };
        let name = world.column_sql(column);
        match summary.common.iter().find(is_far) {
            _ if !(is_end(self.words(column)) && has_start && is_dated) => None,
            Some((far, _)) => Some(format!("{name} = {}", far.sql(world.catalog.dialect))),
            None => (summary.nulls > 0).then(|| format!("{name} IS NULL")),
        }
    }

    /// The condition that a row is the latest of its thing's, where a thing and a date identify it.
    fn latest(&self, table: TableId) -> Option<String> {
        let (world, catalog) = (&self.model.world, &self.model.world.catalog);
        let (dates, things): (Vec<_>, Vec<_>) = world
            .identity(table)
            .into_iter()
            .partition(|&it| world.profile.summary(it).kind == Kind::Date);
        let ([date], true) = (
            &dates[..],
            !things.is_empty() && things.iter().all(|&it| world.traits[it].reference >= LIKELY),
        ) else {
            return None;
        };
        let own = |it: ColumnId| {
            format!("later.{}", catalog.dialect.quote(&world.schema().column(it).name))
        };
        let same: Vec<_> =
            things.iter().map(|&it| format!("{} = {}", own(it), world.column_sql(it))).collect();
        let (name, from) = (world.column_sql(*date), catalog.table_sql(table.0));
        Some(format!(
            "{name} = (SELECT MAX({}) FROM {from} later WHERE {})",
            own(*date),
            same.join(" AND ")
        ))
    }

    fn current(&self, source: SourceId, node: usize) -> Option<(String, f64)> {
        let (world, tree) = (&self.model.world, self.tree(source));
        let table = tree.tables[node];
        let flag = self.columns(table).find_map(|it| Some((it, self.flagged(it)?)));
        let end = self.columns(table).find_map(|it| Some((it, self.open_ended(it)?)));
        // A query that reads the table's dates is about its history.
        let is_read = |column: ColumnId| {
            world.profile.summary(column).kind == Kind::Date
                || [&flag, &end].into_iter().flatten().any(|it| it.0 == column)
                || is_start(self.words(column))
        };
        if self
            .places_in(source)
            .any(|(_, place)| place.node == node && is_read(self.model.terms.column(place.term)))
        {
            return None;
        }
        let words = end.iter().flat_map(|it| self.words(it.0)).chain(&world.table_words[table]);
        let is_history =
            flag.is_some() || words.clone().any(|word| HISTORY.contains(&word.as_str()));
        // A fact refers to the version that held at its time.
        let is_referred_to = tree.edges_from(node).any(|edge| edge.keys[0].is_none());
        let chance = if is_history && !is_referred_to { OF_HISTORY } else { OF_OTHERS };
        Some((flag.or(end).map(|it| it.1).or_else(|| self.latest(table))?, chance))
    }
}

pub fn propose(query: &Query) -> Vec<Proposal> {
    let mut found = attributes(query);
    for (hole, source, tree) in query.joins() {
        for node in 0..tree.len() {
            let change = |kind, sql| query.change(kind, hole, source, &[node], Some(sql));
            if let Some((sql, reason)) = query.polymorphic(tree, node) {
                found.push(Proposal::new(change(ChangeKind::Condition, sql), SURE, reason));
            }
            if let Some((sql, chance)) = query.current(source, node) {
                let test = if sql.contains("(SELECT") {
                    "the latest of each".to_owned()
                } else {
                    format!("those where {sql}")
                };
                let reason = format!(
                    "{} has past rows too; the current ones are {test}",
                    query.name(tree.tables[node])
                );
                found.push(Proposal::new(change(ChangeKind::CurrentRows, sql), chance, reason));
            }
        }
    }
    found
}
