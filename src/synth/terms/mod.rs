//! Terms: what a column hole can be filled with. Every column is a term, under its own number.
//! After them come the expressions that the sketch's holes call for, one file for each kind. A term
//! belongs to one table, and has traits and sampled values by which it is scored.

mod arithmetic;
mod attributes;
mod candidate;
mod date_parts;
mod fields;
mod flags;
mod full_names;
mod learned;
mod moments;
mod need;
mod reading;
mod related;
mod spans;
#[cfg(test)]
mod tests;
mod units;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

pub use arithmetic::{is_unit_price, measure_words};
pub use candidate::TermKind;
pub use moments::{date_digits, is_end, is_start};
pub use reading::Counted;

use super::world::{Traits, World};
use crate::db::{ColumnId, TableId, Value};
use crate::profile::Summary;
use crate::sketch::{Formula, HoleId, HoleKind, Sketch};
use candidate::{Candidate, Stock};
use need::Need;

/// The most terms of one kind that are offered to one hole.
const MOST_OF_A_KIND: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(pub usize);

index_by!(TermId);

impl From<ColumnId> for TermId {
    fn from(column: ColumnId) -> Self {
        Self(column.0)
    }
}

/// A term that is more than a column.
pub struct Expression {
    pub kind: TermKind,
    /// With each column after its table's name.
    pub sql: String,
    /// What it is, in words.
    pub meaning: String,
    /// The main column that it reads, whose table is the term's.
    column: ColumnId,
    /// All the columns that it reads, and their other tables.
    columns: Vec<ColumnId>,
    others: Vec<TableId>,
    /// For a row of an attribute table, the condition that picks it, and the table that it is about.
    pub condition: Option<(TableId, String)>,
    traits: Traits,
    /// Empty until the database is asked, if the samples cannot give the values.
    sample: OnceLock<(Vec<Value>, Summary)>,
}

/// Why a term is offered to one hole.
pub struct Appeal {
    /// The words that it answers to.
    pub words: Vec<String>,
    /// The log of how much less likely it is than the best of its kind could be.
    pub doubt: f64,
    /// The term whose values are scored. A column that needs a respelled constant or an added
    /// condition is scored as it would then read.
    pub scored_as: TermId,
}

/// An expression that an answer names, whether or not it would be offered.
#[derive(Clone, PartialEq)]
pub struct Claimed {
    pub hole: HoleId,
    pub table: TableId,
    pub sql: String,
}

/// The terms on offer to one sketch.
pub struct Terms {
    pub world: Arc<World>,
    expressions: Vec<Expression>,
    by_table: Vec<Vec<TermId>>,
    /// By hole.
    appeals: Vec<HashMap<TermId, Appeal>>,
    counted: Mutex<HashMap<TermId, Counted>>,
    twins: OnceLock<Vec<[TermId; 2]>>,
    /// What is known of an expression with no sample.
    unknown: (Vec<Value>, Summary),
}

impl Terms {
    pub fn new(world: Arc<World>, sketch: &Sketch, claimed: &[Claimed]) -> Self {
        let tables = world.schema().tables.iter();
        let by_table = tables.map(|table| table.columns.iter().map(|&id| id.into()).collect());
        let mut terms = Self {
            world: world.clone(),
            expressions: Vec::new(),
            by_table: by_table.collect(),
            appeals: sketch.holes.iter().map(|_| HashMap::new()).collect(),
            counted: Mutex::default(),
            twins: OnceLock::new(),
            unknown: (Vec::new(), Summary::of(&[], "")),
        };
        let stock = Stock::new(&world, sketch);
        let holes =
            sketch.holes_of(HoleKind::Column).filter(|_| world.settings.goes_beyond_columns());
        let (mut known, learned) = (HashMap::new(), learned::known(&world));
        for (hole, need) in holes.filter_map(|hole| Some((hole, Need::of(sketch, hole)?))) {
            for offer in [
                full_names::offer,
                date_parts::offer,
                moments::offer,
                arithmetic::offer,
                units::offer,
                spans::offer,
                flags::offer,
                fields::offer,
                attributes::offer,
                related::offer,
            ] {
                let mut candidates = offer(&stock, &need);
                candidates.sort_by(|a, b| a.doubt.total_cmp(&b.doubt));
                candidates
                    .into_iter()
                    .take(MOST_OF_A_KIND)
                    .for_each(|it| terms.add(hole, it, &mut known));
            }
            for candidate in terms.learned(&learned, hole, &need) {
                terms.add(hole, candidate, &mut known);
            }
        }
        for claim in claimed {
            if terms.offered(claim).is_none() {
                terms.add(
                    claim.hole,
                    Candidate::claimed(&world, claim.table, &claim.sql),
                    &mut known,
                );
            }
        }
        terms
    }

    /// Interns a candidate, by its table and SQL, and offers it to a hole.
    fn add(
        &mut self,
        hole: HoleId,
        candidate: Candidate,
        known: &mut HashMap<(TableId, String), TermId>,
    ) {
        let Candidate { kind, computed, meaning, words, doubt, stands_in, condition } = candidate;
        let world = self.world.clone();
        let Some(&column) =
            computed.columns.iter().find(|&&it| world.table_of(it) == computed.table)
        else {
            return;
        };
        // A term that cannot be written into a query would leave its main column there instead.
        if Formula::parse(&computed.sql, &world.catalog, &[]).is_err() {
            return;
        }
        let picks = condition.as_ref().map_or("", |(_, sql)| sql.as_str());
        let identity = (computed.table, format!("{}{picks}{stands_in}", computed.sql));
        let next = TermId(world.schema().columns.len() + self.expressions.len());
        let id = *known.entry(identity).or_insert(next);
        if id == next {
            let others = world.other_tables(&computed.columns, computed.table);
            let sample = computed.values.map(|values| {
                let mut values = values.into_owned();
                // A row whose parent is not in the sample has no value here, though it has one there.
                values.retain(|value| others.is_empty() || *value != Value::Null);
                let summary = Summary::of(&values, "");
                (values, summary)
            });
            let traits = Traits {
                words: Vec::new(),
                comment: Vec::new(),
                identifier: false,
                reference: 0.0,
                unique: sample.as_ref().is_some_and(|(_, it)| it.is_nearly_unique()),
                label: kind == TermKind::FullName,
                routine: world.traits[column].routine && kind.is_of_dates(),
            };
            let (sql, sample) = (computed.sql, sample.map_or_else(OnceLock::new, OnceLock::from));
            self.expressions.push(Expression {
                kind,
                sql,
                meaning,
                column,
                columns: computed.columns,
                others,
                condition,
                traits,
                sample,
            });
            self.by_table[computed.table].extend((!stands_in).then_some(id));
        }
        let offered = if stands_in { column.into() } else { id };
        self.appeals[hole].entry(offered).or_insert(Appeal { words, doubt, scored_as: id });
    }

    /// The term that a claim names, if its hole is offered that.
    pub fn offered(&self, claim: &Claimed) -> Option<TermId> {
        let is_it = |term: &TermId| {
            self.expression(*term).is_some_and(|it| it.sql == claim.sql)
                && self.is_offered(claim.hole, *term)
        };
        self.of_table(claim.table).iter().copied().find(is_it)
    }

    pub fn ids(&self) -> impl Iterator<Item = TermId> + Clone + use<> {
        (0..self.world.schema().columns.len() + self.expressions.len()).map(TermId)
    }

    pub fn of_table(&self, table: TableId) -> &[TermId] {
        &self.by_table[table]
    }

    pub fn expression(&self, term: TermId) -> Option<&Expression> {
        self.expressions.get(term.0.checked_sub(self.world.schema().columns.len())?)
    }

    pub fn appeal(&self, hole: HoleId, term: TermId) -> Option<&Appeal> {
        self.appeals[hole].get(&term)
    }

    pub fn appeals(&self, hole: HoleId) -> impl Iterator<Item = &Appeal> {
        self.appeals[hole].values()
    }

    pub fn is_offered(&self, hole: HoleId, term: TermId) -> bool {
        self.plain(term).is_some() || self.appeal(hole, term).is_some()
    }

    pub fn scored_as(&self, hole: HoleId, term: TermId) -> TermId {
        self.appeal(hole, term).map_or(term, |appeal| appeal.scored_as)
    }

    /// The column that a term is, if it is no more than that.
    pub fn plain(&self, term: TermId) -> Option<ColumnId> {
        (term.0 < self.world.schema().columns.len()).then_some(ColumnId(term.0))
    }

    /// The column that a term is, or the main one that it reads.
    pub fn column(&self, term: TermId) -> ColumnId {
        self.expression(term).map_or(ColumnId(term.0), |it| it.column)
    }

    pub fn table(&self, term: TermId) -> TableId {
        self.world.table_of(self.column(term))
    }

    /// The tables that a term reads beside its own. The join must have just one use of each.
    pub fn others(&self, term: TermId) -> &[TableId] {
        self.expression(term).map_or(&[], |it| &it.others)
    }

    pub fn traits(&self, term: TermId) -> &Traits {
        self.expression(term).map_or_else(|| &self.world.traits[self.column(term)], |it| &it.traits)
    }

    fn sample(&self, term: TermId) -> Option<&(Vec<Value>, Summary)> {
        self.expression(term).map(|it| it.sample.get().unwrap_or(&self.unknown))
    }

    /// Its sampled values, `NULL`s included.
    pub fn values(&self, term: TermId) -> &[Value] {
        self.sample(term).map_or_else(|| self.world.profile.values(self.column(term)), |it| &it.0)
    }

    pub fn summary(&self, term: TermId) -> &Summary {
        self.sample(term).map_or_else(|| self.world.profile.summary(self.column(term)), |it| &it.1)
    }

    /// The term for people to read.
    pub fn label(&self, term: TermId) -> String {
        let plain = || self.world.schema().label(self.column(term));
        self.expression(term).map_or_else(plain, |it| it.meaning.clone())
    }

    /// The term as SQL, with each column after its table's name.
    pub fn sql(&self, term: TermId) -> String {
        let plain = || self.world.column_sql(self.column(term));
        self.expression(term).map_or_else(plain, |it| it.sql.clone())
    }

    pub fn formula(&self, term: TermId) -> Option<Formula> {
        Formula::parse(&self.expression(term)?.sql, &self.world.catalog, &[]).ok()
    }
}
