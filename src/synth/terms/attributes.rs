//! Tables that keep attributes as rows, with the name in one column and the value in another. The
//! value's column is scored by the rows that have the hole's name; a change then adds that condition.

use std::collections::BTreeSet;

use super::candidate::{Candidate, Computed, Stock, TermKind};
use super::need::{Need, has};
use crate::db::{ColumnId, TableId, Value};
use crate::profile::Kind;
use crate::words::words;

const VALUE: &str = "value val";
const NAME: &str = "key name attribute attr field property prop setting option param parameter metric indicator type code label";

impl<'a> Stock<'a> {
    /// The columns of a table, and of its parents, that `fits`, each over the table's rows.
    fn within_reach(&self, table: TableId, fits: impl Fn(ColumnId) -> bool) -> Vec<Computed<'a>> {
        let own = self.columns(table).filter(|&it| fits(it)).map(|it| self.column(it));
        let far = self
            .parents(table)
            .into_iter()
            .flat_map(|(key, parent)| self.columns(parent).map(move |it| (key, it)));
        own.chain(far.filter(|it| fits(it.1)).map(|(key, it)| self.through(key, &self.column(it))))
            .collect()
    }

    fn attribute(
        &self,
        names: &Computed<'a>,
        values: &Computed<'a>,
        need: &Need,
    ) -> Option<Candidate<'a>> {
        let known: BTreeSet<&str> = names.values().iter().filter_map(Value::as_text).collect();
        let fit = |name: &&str| {
            let own = words(name);
            let shared =
                own.iter().filter(|it| need.mentions(std::slice::from_ref(it), "")).count();
            (100 * shared / own.len().max(need.words.len()), own == need.words)
        };
        // An attribute's name recurs, once for each thing that has it.
        let name = known
            .iter()
            .copied()
            .max_by_key(fit)
            .filter(|it| fit(it).0 >= 50 && known.len() * 2 <= names.values().len())?;
        let rows =
            names.values().iter().zip(values.values()).filter(|it| it.0.as_text() == Some(name));
        let mut picked: Vec<Value> = rows.map(|(_, value)| value.clone()).collect();
        let as_number = |it: &Value| {
            it.as_number().map(|it| {
                if it.fract() == 0.0 { Value::Integer(it as i64) } else { Value::Real(it) }
            })
        };
        picked = picked.iter().map(as_number).collect::<Option<_>>().unwrap_or(picked);
        let (name_column, value_column) = (names.columns[0], values.columns[0]);
        let condition = format!("{} = {}", names.sql, self.world.catalog.dialect.text(name));
        let computed = Computed {
            table: self.world.table_of(value_column),
            sql: values.sql.clone(),
            columns: vec![value_column, name_column],
            values: Some(picked.into()),
        };
        let meaning =
            format!("{} where {} is '{name}'", self.label(value_column), self.name(name_column));
        let candidate = Candidate::new(TermKind::Attribute, computed, meaning, words(name), 0.0);
        Some(Candidate {
            stands_in: true,
            condition: Some((self.world.table_of(name_column), condition)),
            ..candidate
        })
    }
}

pub fn offer<'a>(stock: &Stock<'a>, need: &Need) -> Vec<Candidate<'a>> {
    let world = stock.world;
    let is_value = |it: ColumnId| {
        stock.words(it).last().is_some_and(|last| has(std::slice::from_ref(last), VALUE))
            && world.traits[it].key() < 0.5
    };
    let is_name =
        |it: ColumnId| stock.kind(it) == Kind::Text && has(stock.words(it), NAME) && !is_value(it);
    let mut found = Vec::new();
    if need.words.is_empty() || !world.schema().column_ids().any(is_value) {
        return found;
    }
    for table in world.schema().table_ids() {
        let is_near =
            |it: &Computed| world.is_link(table) || world.table_of(it.columns[0]) == table;
        for values in stock.within_reach(table, is_value).into_iter().filter(is_near) {
            let names = stock.within_reach(table, is_name);
            found.extend(names.iter().filter_map(|names| stock.attribute(names, &values, need)));
        }
    }
    found
}
