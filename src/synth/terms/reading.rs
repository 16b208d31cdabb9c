//! What the database has to be asked about terms, where the samples do not say enough.

use std::ops::ControlFlow;
use std::sync::{Arc, PoisonError};

use super::{TermId, TermKind, Terms};
use crate::db::{self, Budget, Cancel, Probed, RowSink, Test, Value};
use crate::profile::{Findings, Summary};
use crate::sketch::Literal;

/// Distinct values read from a term, and the rows that are read to count them.
const MOST_VALUES: usize = 20_000;
const MOST_ROWS: u64 = 500_000;
/// The values read of an expression that the samples cannot give, and the rows visited for them.
const SAMPLED: (usize, u64) = (40, 30_000);
/// How many full names are looked for beyond their samples, and the rows visited for each.
const SOUGHT: (usize, u64) = (8, 50_000);

/// Distinct values, each with the number of rows that hold it, commonest first.
pub type Counted = Arc<Vec<(Value, u64)>>;

/// Keeps the first column of the rows that came before the budget ran out.
struct FirstValues(Vec<Value>);

impl RowSink for FirstValues {
    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        self.0.extend(row.first().cloned());
        if self.0.len() < SAMPLED.0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

impl Terms {
    /// The tables that a term reads, joined.
    pub fn tables_sql(&self, term: TermId) -> Option<String> {
        self.world.joined_sql(self.table(term), self.others(term))
    }

    /// Reads some values of each expression that has none yet.
    pub fn sample_the_rest(&self, cancel: &Cancel) -> db::Result<()> {
        for (term, it) in self.ids().filter_map(|term| Some((term, self.expression(term)?))) {
            let Some(from) = self.tables_sql(term).filter(|_| it.sample.get().is_none()) else {
                continue;
            };
            if !self.world.profile.is_sampled(self.table(term)) {
                it.sample.get_or_init(|| (Vec::new(), Summary::of(&[], "")));
                continue;
            }
            let (sql, mut read) = (
                format!("SELECT {} FROM {from} LIMIT {}", it.sql, SAMPLED.0),
                FirstValues(Vec::new()),
            );
            db::if_readable(self.world.profile.db.stream(
                &sql,
                Budget::Rows(SAMPLED.1),
                cancel,
                &mut read,
            ))?;
            let summary = Summary::of(&read.0, "");
            it.sample.get_or_init(|| (read.0, summary));
        }
        Ok(())
    }

    /// Tries each test on every term. A greater `depth` reads more of the large tables.
    pub fn find(&self, tests: &[Test], depth: u32, cancel: &Cancel) -> db::Result<Vec<Findings>> {
        let mut all = self.world.profile.find(tests, depth, cancel)?;
        for (test, findings) in tests.iter().zip(&mut all).filter(|_| !self.expressions.is_empty())
        {
            let (findings, mut sought) = (Arc::make_mut(findings), 0);
            for term in self.ids().skip(findings.len()) {
                let mut found = self.in_sample(term, test);
                if let Test::Equals(Value::Text(text)) = test
                    && self.expression(term).is_some_and(|it| it.kind == TermKind::FullName)
                    && found.hits == 0
                    && !found.whole
                    && self.world.profile.is_sampled(self.table(term))
                    && text.contains(' ')
                    && sought < SOUGHT.0
                {
                    sought += 1;
                    found = self.seek(term, text, cancel)?.unwrap_or(found);
                }
                findings.push(found);
            }
        }
        Ok(all)
    }

    /// Whether the sample has all of a term's values.
    pub fn is_whole(&self, term: TermId) -> bool {
        let sample = self.world.profile.sample(self.table(term));
        sample.whole && sample.columns.first().map_or(0, Vec::len) == self.values(term).len()
    }

    fn in_sample(&self, term: TermId, test: &Test) -> Probed {
        let values = self.values(term);
        // A regex would find digits in numbers, which nobody who writes one means.
        let applies = matches!(test, Test::Equals(_)) || self.summary(term).length > 0.0;
        let mut passing = values.iter().filter(|value| applies && test.passes(value));
        let (hits, example) = (passing.clone().count() as u64, passing.next().cloned());
        Probed { hits, seen: values.len() as u64, whole: self.is_whole(term), example }
    }

    fn seek(&self, term: TermId, text: &str, cancel: &Cancel) -> db::Result<Option<Probed>> {
        let (world, table) = (&self.world, self.table(term));
        let (from, wanted) = (world.catalog.table_sql(table.0), world.catalog.dialect.text(text));
        let sql = format!("SELECT COUNT(*) FROM {from} WHERE {} = {wanted}", self.sql(term));
        let read =
            db::if_readable(world.profile.db.page(&sql, 0, 1, Budget::Rows(SOUGHT.1), cancel))?;
        let hits = read.and_then(|page| page.rows.first()?.first()?.as_number());
        let seen = world.profile.sample(table).total.get();
        let example = |hits: f64| (hits > 0.0).then(|| Value::Text(text.to_owned()));
        Ok(hits.map(|hits| Probed { hits: hits as u64, seen, whole: true, example: example(hits) }))
    }

    /// A query that has a row if the database takes some value of a term to equal a constant.
    pub fn holding(&self, term: TermId, constant: &Literal) -> Option<String> {
        let (from, wanted) = (self.tables_sql(term)?, self.world.catalog.dialect.literal(constant));
        Some(format!("SELECT 1 FROM {from} WHERE ({}) = {wanted} LIMIT 1", self.sql(term)))
    }

    /// Counts a term's values in the database, once.
    pub fn counted(&self, term: TermId, cancel: &Cancel) -> db::Result<Counted> {
        let memory = || self.counted.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = memory().get(&term) {
            return Ok(known.clone());
        }
        let read = self.tables_sql(term).map(|from| {
            let rows = format!("SELECT {0} AS v FROM {from} WHERE ({0}) IS NOT NULL LIMIT {MOST_ROWS}", self.sql(term));
            let sql = format!(
                "SELECT v, COUNT(*) FROM ({rows}) AS r GROUP BY v ORDER BY 2 DESC, 1 LIMIT {MOST_VALUES}"
            );
            db::if_readable(self.world.profile.db.page(&sql, 0, MOST_VALUES, Budget::Rows(MOST_ROWS * 8), cancel))
        });
        let pair = |row: Vec<Value>| Some((row.first()?.clone(), row.get(1)?.as_number()? as u64));
        let counted: Counted = Arc::new(match read.transpose()?.flatten() {
            Some(page) => page.rows.into_iter().filter_map(pair).collect(),
            // A heavy view, or a type that cannot be grouped, still has its sample.
            None => self.summary(term).common.iter().map(|(v, n)| (v.clone(), *n as u64)).collect(),
        });
        memory().insert(term, counted.clone());
        Ok(counted)
    }
}
