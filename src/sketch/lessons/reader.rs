//! Walks one query and looks its names up. Whatever is not plainly a known table's is passed over.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use super::{Lesson, Purpose};
use crate::sketch::Catalog;
use crate::sketch::lexer::Token;
use crate::sketch::syntax::{Body, Chain, Condition, Expr, FactorKind, Item, Query, Select};

/// Something in a `FROM`.
struct Entry {
    name: String,
    /// None for a derived table, a CTE or an unknown name.
    table: Option<usize>,
}

/// A column of one use of a table.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub entry: usize,
    pub table: usize,
    pub column: usize,
}

pub struct Reader<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
    pub closes: &'a [usize],
    pub catalog: &'a Catalog,
    entries: Vec<Entry>,
    /// The entries of each `SELECT` that is being read, outermost first.
    scopes: Vec<Vec<usize>>,
    ctes: Vec<&'a str>,
    /// By its first token: the token after a name, and the column that it means.
    pub names: HashMap<usize, (usize, Option<Place>)>,
    /// By pair of entries: their columns that are made equal.
    joins: BTreeMap<[usize; 2], Vec<[String; 2]>>,
    pub lessons: BTreeSet<Lesson>,
}

impl<'a> Reader<'a> {
    pub fn new(
        text: &'a str,
        tokens: &'a [Token],
        closes: &'a [usize],
        catalog: &'a Catalog,
    ) -> Self {
        let (entries, scopes, ctes, names, joins, lessons) = Default::default();
        Self { text, tokens, closes, catalog, entries, scopes, ctes, names, joins, lessons }
    }

    pub fn read(mut self, query: &Query) -> BTreeSet<Lesson> {
        self.query(query);
        for mut pairs in self.joins.into_values() {
            if pairs[0][0] > pairs[0][1] {
                pairs.iter_mut().for_each(|pair| pair.reverse());
            }
            pairs.sort();
            pairs.dedup();
            self.lessons.insert(Lesson::Join(pairs));
        }
        self.lessons
    }

    fn query(&mut self, query: &Query) {
        let outer = self.ctes.len();
        for (with, (alias, body)) in
            query.with.iter().flat_map(|with| with.tables.iter().map(move |it| (with, it)))
        {
            let name = self.tokens[alias.name].value.as_str();
            self.ctes.extend(with.recursive.then_some(name));
            self.query(body);
            self.ctes.push(name);
        }
        let order = if query.branches.len() == 1 { &query.order[..] } else { &[] };
        for branch in &query.branches {
            match &branch.body {
                Body::Select(select) => self.select(select, order),
                Body::Nested(query) => self.query(query),
                Body::Values(_) => {}
            }
        }
        self.ctes.truncate(outer);
    }

    fn select(&mut self, select: &Select, order: &[Expr]) {
        self.scopes.push(Vec::new());
        let mut conditions: Vec<&Expr> = select.filter.iter().collect();
        if let Some((_, chain)) = &select.from {
            self.chain(chain, &mut conditions);
        }
        let tables = self.scope().iter().filter_map(|&entry| self.entries[entry].table);
        let mut tables: Vec<_> = tables.map(|table| self.catalog.table_sql(table)).collect();
        tables.sort();
        self.lessons.extend((!tables.is_empty()).then_some(Lesson::Tables(tables)));
        for expr in conditions {
            let tokens = self.look_up(expr);
            self.condition(tokens);
        }
        let items = select.items.iter().filter_map(|item| match item {
            Item::Expr(expr, alias) => Some((expr, *alias)),
            Item::Star(..) => None,
        });
        let others = select.group.iter().chain(&select.having).chain(order);
        for (expr, alias) in items.chain(others.map(|expr| (expr, None))) {
            let tokens = self.look_up(expr);
            self.output(tokens, alias.map(|alias| self.tokens[alias].value.as_str()));
        }
        self.scopes.pop();
    }

    fn scope(&self) -> &[usize] {
        self.scopes.last().map_or(&[], Vec::as_slice)
    }

    /// Enters the tables of a `FROM`, and collects its `ON` conditions.
    fn chain<'q>(&mut self, chain: &'q Chain, conditions: &mut Vec<&'q Expr>) {
        for joined in chain {
            let word = |at: &usize| self.tokens[*at].value.as_str();
            let (name, table) = match &joined.factor.kind {
                FactorKind::Table(path) => {
                    let mut words = path.iter().rev().map(word);
                    let (name, schema) = (words.next().unwrap_or_default(), words.next());
                    (name, self.table(schema, name))
                }
                FactorKind::Derived { query, .. } => {
                    self.query(query);
                    ("", None)
                }
                FactorKind::Group(chain) => {
                    self.chain(chain, conditions);
                    ("", None)
                }
                FactorKind::Hole(_) | FactorKind::Function(..) => ("", None),
            };
            let alias = joined.factor.alias.as_ref();
            let name = alias.map_or(name, |alias| &self.tokens[alias.name].value).to_owned();
            let table = table.filter(|_| alias.is_none_or(|alias| alias.columns.is_empty()));
            let (before, entry) = (self.scope().to_vec(), self.entries.len());
            self.entries.push(Entry { name, table });
            self.scopes.last_mut().into_iter().for_each(|scope| scope.push(entry));
            match &joined.condition {
                Condition::On(expr) => conditions.push(expr),
                Condition::Using(names) => {
                    for name in names.iter().map(|&at| &self.tokens[at].value) {
                        let left = before.iter().find_map(|&it| self.column(it, name));
                        left.zip(self.column(entry, name)).into_iter().for_each(|it| self.join(it));
                    }
                }
                Condition::None | Condition::Natural => {}
            }
        }
    }

    /// A team's SQL may name the schema of a server, of which this is a copy.
    fn table(&self, schema: Option<&str>, name: &str) -> Option<usize> {
        let is_cte = self.ctes.iter().any(|cte| self.catalog.rules().same(cte, name));
        let named = |schema| self.catalog.table_named(schema, name);
        let is_known = |schema| self.catalog.tables.iter().any(|it| it.schema == schema);
        match schema {
            None => named(None).filter(|_| !is_cte),
            Some(own) => named(schema).or_else(|| named(None).filter(|_| !is_known(own))),
        }
    }

    fn column(&self, entry: usize, name: &str) -> Option<Place> {
        let table = self.entries[entry].table?;
        Some(Place { entry, table, column: self.catalog.column_named(table, name)? })
    }

    fn place(&self, path: &[usize]) -> Option<Place> {
        let mut words = path.iter().rev().map(|&at| &self.tokens[at]);
        let name = &words.next().filter(|token| !token.is_hole())?.value;
        let Some(qualifier) = words.next() else {
            return self.scope().iter().find_map(|&entry| self.column(entry, name));
        };
        let is_it =
            |it: &&usize| self.catalog.rules().same(&self.entries[**it].name, &qualifier.value);
        self.column(*self.scopes.iter().rev().flatten().find(is_it)?, name)
    }

    /// Looks up an expression's names, reads its subqueries, and returns the run of its tokens.
    fn look_up(&mut self, expr: &Expr) -> Range<usize> {
        let is_name =
            |path: &&Vec<usize>| !self.tokens[path[0]].is_any(self.catalog.rules().keyword_values);
        for path in expr.paths().filter(is_name).collect::<Vec<_>>() {
            self.names.insert(path[0], (path[path.len() - 1] + 1, self.place(path)));
        }
        expr.subqueries.iter().for_each(|query| self.query(query));
        let at = |byte: usize| self.tokens.partition_point(|token| token.span.start < byte);
        at(expr.span.start)..at(expr.span.end)
    }

    pub fn join(&mut self, (one, other): (Place, Place)) {
        let ends = if one.entry < other.entry { [one, other] } else { [other, one] };
        let pair = ends.map(|end| self.catalog.column_sql(end.table, end.column));
        self.joins.entry(ends.map(|end| end.entry)).or_default().push(pair);
    }

    /// Learns from an item of the select list or the like. An alias names the term inside its one
    /// aggregate too, as in `SUM(price * quantity) AS revenue`.
    fn output(&mut self, tokens: Range<usize>, alias: Option<&str>) {
        let aggregates = self.aggregates(tokens.clone());
        let alias = alias.filter(|_| aggregates.len() <= 1);
        let parts = if aggregates.is_empty() { vec![(tokens, Purpose::Shown)] } else { aggregates };
        for (tokens, purpose) in parts {
            self.legend(tokens.clone());
            if let (Some(term), Some(name)) = (self.used(tokens, purpose), alias)
                && purpose != Purpose::Counted
            {
                self.lessons.insert(Lesson::Name { name: name.to_owned(), term });
            }
        }
    }
}
