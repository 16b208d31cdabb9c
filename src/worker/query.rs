//! The queries that the viewer runs on its own account: a table, some of its rows, a join.

use crate::db::{Budget, ColumnId, TableId, Test, Value};
use crate::dialect::Dialect;
use crate::profile::labels;
use crate::sketch::{Highlight, highlight};
use crate::synth::{Engine, JoinView};
use crate::text::rounded;

/// The rows that a query nobody asked for may visit.
pub(super) const GLANCE: u64 = 2_000_000;
/// Well below the number of columns that an engine allows in one result.
const JOINED_COLUMNS: usize = 500;

/// Something to show in a grid.
#[derive(Clone, Debug)]
pub struct Query {
    pub sql: String,
    pub budget: Budget,
    /// Where each column of the result comes from; empty for the user's own query.
    pub columns: Vec<ColumnId>,
    /// Rows that pass these come first. They are all about one table.
    pub wanted: Vec<(ColumnId, Test)>,
    /// It is a whole table, so its size is known without counting.
    pub table: Option<TableId>,
    pub sort: Option<Sort>,
    /// Only rows with this text in some cell are shown.
    pub search: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sort {
    pub column: usize,
    pub descending: bool,
    /// How many columns the result has.
    pub width: usize,
}

impl Query {
    /// The user's query. One that is only a guess may not run for long.
    pub fn of(sql: String, confirmed: bool) -> Self {
        let budget = if confirmed { Budget::Unlimited } else { Budget::Rows(GLANCE) };
        let (columns, wanted, table, sort, search) = Default::default();
        Self { sql, budget, columns, wanted, table, sort, search }
    }

    /// Its SQL in brackets.
    pub(super) fn nested(&self, dialect: &dyn Dialect) -> String {
        let tokens = highlight(&self.sql, dialect).into_iter().rev();
        let mut code = tokens.filter(|(_, kind)| *kind != Highlight::Comment).map(|it| it.0);
        let last = code.find(|span| !self.sql[span.clone()].trim_end_matches(';').is_empty());
        let sql = &self.sql[..last.map_or(0, |span| span.end)];
        format!("(\n{}\n)", sql.trim_end_matches(';'))
    }

    /// Its SQL, in the order that the user has asked for.
    pub(super) fn sorted(&self, dialect: &dyn Dialect) -> String {
        let Some(Sort { column, descending, width }) = self.sort else { return self.sql.clone() };
        // Its own names may repeat, and not every engine knows NULLS LAST.
        let names: Vec<_> = (0..width).map(|at| format!("c{at}")).collect();
        let (table, direction) =
            (dialect.quote("rows shown"), if descending { "DESC" } else { "ASC" });
        format!(
            "WITH {table} ({}) AS {} SELECT * FROM {table} ORDER BY c{column} IS NULL, c{column} {direction}",
            names.join(", "),
            self.nested(dialect)
        )
    }

    /// A test of whether a cell, as it is shown, has the text that is searched for, in any case.
    pub fn finder(&self) -> Option<impl Fn(&Value) -> bool + use<>> {
        let sought = self.search.as_ref()?.to_lowercase();
        Some(move |value: &Value| match value {
            Value::Text(text) => text.to_lowercase().contains(&sought),
            Value::Real(number) => rounded(*number).contains(&sought),
            other => other.to_string().to_lowercase().contains(&sought),
        })
    }

    /// The rows of a table in which each of `equal` holds, with the columns `first` at the left.
    pub fn table(
        engine: &Engine,
        table: TableId,
        first: &[ColumnId],
        equal: &[(ColumnId, Value)],
    ) -> Self {
        let (schema, catalog) = (&engine.profile().schema, engine.catalog());
        let columns = distinct(first.iter().chain(&schema.table(table).columns).copied());
        let name = |id: &ColumnId| catalog.dialect.quote(&schema.column(*id).name);
        let list: Vec<String> = columns.iter().map(name).collect();
        let tests = equal
            .iter()
            .map(|(id, value)| format!("{} = {}", name(id), value.sql(catalog.dialect)));
        let sql = select(&list, &[catalog.table_sql(table.0)], &tests.collect::<Vec<_>>());
        Self { columns, table: equal.is_empty().then_some(table), ..Self::of(sql, true) }
    }

    /// The joined rows of some edges, led by the label of each table and then the keys.
    /// None if one of them is a condition that the user wrote.
    pub fn joined(engine: &Engine, join: &JoinView, edges: &[usize]) -> Option<Self> {
        let (profile, catalog) = (engine.profile(), engine.catalog());
        let schema = &profile.schema;
        let table = |end: usize| schema.table_named(&join.tables.get(end)?.0.table);
        let column = |end: usize, name: &str| Some((end, schema.column_named(table(end)?, name)?));
        let mut keys = Vec::new();
        for &edge in edges {
            let edge = join.edges.get(edge).filter(|edge| !edge.on.is_empty())?;
            for (left, right) in &edge.on {
                keys.push([column(edge.ends[0], left)?, column(edge.ends[1], right)?]);
            }
        }
        let uses = distinct(keys.iter().flatten().map(|&(end, id)| (end, schema.column(id).table)));
        let is_key = |id| keys.iter().flatten().any(|key| key.1 == id);
        let label =
            |&(end, table): &_| Some((end, *labels(profile, table, is_key, is_key).first()?));
        let rest = uses
            .iter()
            .flat_map(|&(end, table)| schema.table(table).columns.iter().map(move |&id| (end, id)));
        let shown = distinct(
            uses.iter()
                .filter_map(label)
                .chain(keys.iter().flatten().copied())
                .chain(rest)
                .take(JOINED_COLUMNS),
        );
        let name = |&(end, id): &(usize, ColumnId)| {
            format!("t{end}.{}", catalog.dialect.quote(&schema.column(id).name))
        };
        let from =
            uses.iter().map(|(end, table)| format!("{} AS t{end}", catalog.table_sql(table.0)));
        let equal = keys.iter().map(|pair| {
            catalog.equality(pair.map(|(_, id)| schema.position(id)), pair.each_ref().map(name))
        });
        let list: Vec<String> = shown.iter().map(name).collect();
        let sql = select(&list, &from.collect::<Vec<_>>(), &equal.collect::<Vec<_>>());
        let columns: Vec<ColumnId> = shown.into_iter().map(|(_, id)| id).collect();
        (!columns.is_empty()).then(|| Self { columns, ..Self::of(sql, false) })
    }
}

fn select(list: &[String], from: &[String], tests: &[String]) -> String {
    let keyword = if tests.is_empty() { "" } else { " WHERE " };
    format!("SELECT {} FROM {}{keyword}{}", list.join(", "), from.join(", "), tests.join(" AND "))
}

fn distinct<T: Copy + Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = std::collections::HashSet::new();
    items.filter(|item| seen.insert(*item)).collect()
}
