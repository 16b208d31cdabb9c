//! Surveys many tables in a few round trips. A survey is plain code that asks for rows. When it asks
//! for some that have not come yet it stops, and it starts again once they have. Between the two,
//! the statements of all the surveys go to the server together.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::time::Duration;

use super::survey::Survey;
use super::{Connector, Row};
use crate::db::{Cancel, ColumnId, Each, Error, Probe, Probed, Result, Sample, TableId, TakeRow};
use crate::parallel::{in_parallel, threads};

/// One of Icicle's own queries, and the longest that it may take.
pub struct Statement {
    pub sql: String,
    pub time: Option<Duration>,
}

/// Some rows are yet to come.
pub struct Pending;

pub type Step<T> = std::result::Result<T, Pending>;

/// Takes every step before it stops at one, so that their statements go in one round.
pub fn together<T>(steps: impl Iterator<Item = Step<T>>) -> Step<Vec<T>> {
    steps.collect::<Vec<_>>().into_iter().collect()
}

#[derive(Default)]
pub struct Answers {
    known: HashMap<String, Result<Vec<Row>>>,
    wanted: RefCell<Vec<Statement>>,
}

impl Answers {
    /// `None` if the server refuses the query or takes too long over it.
    pub fn get(&self, statement: Statement) -> Step<Option<&[Row]>> {
        let known = self.known.get(&statement.sql).map(|answer| answer.as_deref().ok());
        known.ok_or_else(|| {
            self.wanted.borrow_mut().push(statement);
            Pending
        })
    }

    fn fetch(&mut self, server: &dyn Connector, cancel: &Cancel) -> Result<()> {
        let (mut wanted, mut seen) = (self.wanted.take(), HashSet::new());
        wanted.retain(|statement| seen.insert(statement.sql.clone()));
        let answers = server.ask(&wanted, cancel)?;
        if answers.len() != wanted.len() {
            return Err(Error::Disconnected("the server's answer is incomplete; try again".into()));
        }
        self.known.extend(wanted.into_iter().map(|statement| statement.sql).zip(answers));
        Ok(())
    }
}

/// Does `work` for each table, which it is told by its number. Each thread takes a share of them.
fn survey_all<T: Send>(
    server: &dyn Connector,
    tables: &[TableId],
    cancel: &Cancel,
    work: impl Fn(&Survey, usize) -> Step<T> + Sync,
) -> Result<Vec<T>> {
    let shares: Vec<_> = (0..threads().min(tables.len())).collect();
    let done = in_parallel(&shares, |&first| {
        let mut open: Vec<_> = (first..tables.len()).step_by(shares.len()).collect();
        let (mut answers, mut done) = (Answers::default(), Vec::new());
        loop {
            let step = |at: usize| work(&Survey::new(server, tables[at], &answers), at);
            open.retain(|&at| step(at).map(|found| done.push((at, found))).is_err());
            if open.is_empty() {
                return Ok(done);
            }
            answers.fetch(server, cancel)?;
        }
    });
    let mut done: Vec<_> =
        done.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    done.sort_unstable_by_key(|(at, _)| *at);
    Ok(done.into_iter().map(|(_, found)| found).collect())
}

pub fn sample_all(
    server: &dyn Connector,
    tables: &[TableId],
    rows: usize,
    cancel: &Cancel,
) -> Each<Sample> {
    survey_all(server, tables, cancel, |survey, _| survey.sample(rows as u64).map(Ok))
}

pub fn probe_all(
    server: &dyn Connector,
    sets: &[Vec<Probe>],
    max_rows: u64,
    cancel: &Cancel,
) -> Each<Vec<Probed>> {
    let tables: Vec<_> =
        sets.iter().map(|set| server.catalog().schema.column(set[0].column).table).collect();
    survey_all(server, &tables, cancel, |survey, at| survey.probe(&sets[at], max_rows).map(Ok))
}

pub fn read_heads(
    server: &dyn Connector,
    sets: &[&[ColumnId]],
    rows: u64,
    take: TakeRow,
    cancel: &Cancel,
) -> Each<u64> {
    let tables: Vec<_> =
        sets.iter().map(|set| server.catalog().schema.column(set[0]).table).collect();
    survey_all(server, &tables, cancel, |survey, at| {
        let head = survey.head(sets[at], rows)?.ok_or(Error::OverBudget);
        Ok(head.map(|mut head| _ = head.try_for_each(|row| take(at, &row))).map(|()| rows))
    })
}
