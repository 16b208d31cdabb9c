//! What the kinds of term are made from: SQL together with its values on a table's sample.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashMap;

use crate::db::{ColumnId, TableId, Value};
use crate::dialect::Operation;
use crate::profile::Kind;
use crate::sketch::Sketch;
use crate::synth::world::{KeyId, LIKELY, World};

/// An expression that only an answer has brought in is never proposed.
const CLAIMED_DOUBT: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TermKind {
    FullName,
    DatePart,
    /// A date that is kept in another form.
    Date,
    Arithmetic,
    /// A measure in another unit.
    Converted,
    Span,
    /// Yes or no.
    Test,
    Field,
    /// One row of a table of attributes.
    Attribute,
    /// An aggregate of related rows.
    Related,
    /// An expression of an earlier query.
    Learned,
    /// Anything that the user typed.
    Typed,
}

impl TermKind {
    pub fn is_of_dates(self) -> bool {
        matches!(self, Self::DatePart | Self::Date | Self::Span)
    }
}

#[derive(Clone)]
pub struct Computed<'a> {
    pub table: TableId,
    pub sql: String,
    pub columns: Vec<ColumnId>,
    /// One for each sampled row of `table`; none if only the database can give them.
    pub values: Option<Cow<'a, [Value]>>,
}

impl<'a> Computed<'a> {
    pub fn values(&self) -> &[Value] {
        self.values.as_deref().unwrap_or_default()
    }

    /// A function of this. Where it gives nothing, the value is `NULL`.
    pub fn map(&self, sql: String, function: impl Fn(&Value) -> Option<Value>) -> Self {
        let values = self.values().iter().map(|value| function(value).unwrap_or(Value::Null));
        Self {
            table: self.table,
            sql,
            columns: self.columns.clone(),
            values: Some(values.collect()),
        }
    }

    /// A function of this and another over the same rows.
    pub fn zip(
        &self,
        other: &Self,
        sql: String,
        function: impl Fn(&Value, &Value) -> Option<Value>,
    ) -> Self {
        let pairs = self.values().iter().zip(other.values());
        let values = pairs.map(|(own, other)| function(own, other).unwrap_or(Value::Null));
        let columns = [&self.columns[..], &other.columns].concat();
        Self { table: self.table, sql, columns, values: Some(values.collect()) }
    }

    pub fn reckon(&self, other: &Self, sql: String, function: impl Fn(f64, f64) -> f64) -> Self {
        self.zip(other, sql, |own, other| number(function(own.as_number()?, other.as_number()?)))
    }
}

pub fn number(number: f64) -> Option<Value> {
    number.is_finite().then_some(Value::Real(number))
}

pub fn truth(truth: bool) -> Option<Value> {
    Some(Value::Integer(truth.into()))
}

/// A term as one hole is offered it.
pub struct Candidate<'a> {
    pub kind: TermKind,
    pub computed: Computed<'a>,
    pub meaning: String,
    /// As in `Appeal`, and so is `doubt`.
    pub words: Vec<String>,
    pub doubt: f64,
    /// It is not offered itself, but its column is scored as it.
    pub stands_in: bool,
    /// As in `Expression`.
    pub condition: Option<(TableId, String)>,
}

impl<'a> Candidate<'a> {
    pub fn new(
        kind: TermKind,
        computed: Computed<'a>,
        meaning: String,
        words: Vec<String>,
        doubt: f64,
    ) -> Self {
        Self { kind, computed, meaning, words, doubt, stands_in: false, condition: None }
    }

    /// The expression that a claim names. It has no columns if it does not fit this database.
    pub fn claimed(world: &World, table: TableId, sql: &str) -> Self {
        let computed =
            Computed { table, sql: sql.to_owned(), columns: world.columns_in(sql), values: None };
        Self::new(TermKind::Typed, computed, sql.to_owned(), Vec::new(), CLAIMED_DOUBT)
    }
}

/// A date or a timestamp, in whatever form it is kept. Its values are ISO text.
#[derive(Clone)]
pub struct Moment<'a> {
    pub computed: Computed<'a>,
    /// Its SQL without the time of day, if it has one.
    pub day: Option<String>,
    /// How it is kept, unless that is as a date.
    pub form: Option<String>,
    pub label: String,
    pub words: Vec<String>,
    pub doubt: f64,
}

/// A field of a JSON column.
pub struct Field<'a> {
    pub computed: Computed<'a>,
    pub keys: Vec<String>,
}

/// The database, with what is worked out once for all the holes of a sketch.
pub struct Stock<'a> {
    pub world: &'a World,
    pub sketch: &'a Sketch,
    pub moments: OnceCell<Vec<Moment<'a>>>,
    pub fields: OnceCell<Vec<Field<'a>>>,
}

impl<'a> Stock<'a> {
    pub fn new(world: &'a World, sketch: &'a Sketch) -> Self {
        Self { world, sketch, moments: OnceCell::new(), fields: OnceCell::new() }
    }

    pub fn compute(&self, operation: Operation) -> String {
        self.world.catalog.dialect.compute(operation)
    }

    pub fn column(&self, column: ColumnId) -> Computed<'a> {
        let (table, values) = (self.world.table_of(column), self.world.profile.values(column));
        Computed {
            table,
            sql: self.world.column_sql(column),
            columns: vec![column],
            values: Some(values.into()),
        }
    }

    pub fn columns(&self, table: TableId) -> impl Iterator<Item = ColumnId> + Clone + use<'a> {
        self.world.schema().table(table).columns.iter().copied()
    }

    pub fn words(&self, column: ColumnId) -> &'a [String] {
        &self.world.traits[column].words
    }

    pub fn label(&self, column: ColumnId) -> String {
        self.world.schema().label(column)
    }

    pub fn name(&self, column: ColumnId) -> &'a str {
        &self.world.schema().column(column).name
    }

    pub fn kind(&self, column: ColumnId) -> Kind {
        self.world.profile.summary(column).kind
    }

    /// The columns of a table that hold numbers and are no keys.
    pub fn measures(&self, table: TableId) -> impl Iterator<Item = ColumnId> + Clone {
        self.columns(table)
            .filter(|&it| self.kind(it).is_number() && self.world.traits[it].key() < LIKELY)
    }

    /// The likely keys from a table to each other table that it has just one key to.
    pub fn parents(&self, table: TableId) -> Vec<(KeyId, TableId)> {
        let graph = &self.world.graph;
        let keys = graph.up(table).iter().filter(|&&key| graph.key(key).confidence >= LIKELY);
        let all: Vec<_> = keys.map(|&key| (key, graph.key(key).parent_table)).collect();
        let is_only = |parent: TableId| {
            parent != table && all.iter().filter(|it| it.1 == parent).count() == 1
        };
        all.iter().copied().filter(|it| is_only(it.1)).collect()
    }

    /// Something computed on a parent, for each sampled row of its child.
    pub fn through(&self, key: KeyId, parent: &Computed<'a>) -> Computed<'a> {
        let (key, profile) = (self.world.graph.key(key), &self.world.profile);
        let identities = |columns: &[ColumnId]| -> Vec<Vec<String>> {
            let of_row = |row: usize| {
                columns.iter().map(|&it| Value::to_string(&profile.values(it)[row])).collect()
            };
            (0..profile.values(columns[0]).len()).map(of_row).collect()
        };
        let rows: HashMap<_, _> =
            identities(&key.parent).into_iter().zip(parent.values()).collect();
        let value = |identity| rows.get(&identity).map_or(Value::Null, |&value| value.clone());
        let values = identities(&key.child).into_iter().map(value).collect();
        Computed { table: key.child_table, values: Some(values), ..parent.clone() }
    }
}
