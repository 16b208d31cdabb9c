//! A simulated user who knows the query meant and answers truthfully. It judges a question by what
//! the question shows, and shares no code with the engine.

use std::collections::{BTreeMap, BTreeSet};

use icicle::{Cancel, Claim, JoinView, Question, Session, Step};

/// (alias, column).
pub type Place = (String, String);

/// The completion meant, for a sketch with one table hole.
#[derive(Clone, Debug, Default)]
pub struct Truth {
    /// Alias to table.
    pub tables: BTreeMap<String, String>,
    pub joins: Vec<[Place; 2]>,
    /// By hole.
    pub columns: BTreeMap<String, Place>,
}

/// Each set of places that the joins make equal.
fn classes(joins: &[[Place; 2]]) -> BTreeSet<BTreeSet<Place>> {
    joins.iter().fold(BTreeSet::new(), |classes, pair| {
        let (touched, mut rest): (BTreeSet<BTreeSet<Place>>, BTreeSet<_>) = classes
            .into_iter()
            .partition(|class: &BTreeSet<Place>| pair.iter().any(|place| class.contains(place)));
        rest.insert(touched.into_iter().flatten().chain(pair.clone()).collect());
        rest
    })
}

impl Truth {
    pub fn accepts(&self, question: &Question) -> bool {
        let join = question.joins.first();
        let count = join.map_or(0, |join| join.tables.len());
        join.and_then(|join| join.complete)
            .is_none_or(|complete| complete == (count == self.tables.len()))
            && self.matches(join, &question.fillings, &mut Vec::new())
    }

    /// Tries each way to read the question's remaining aliases as the true query's.
    fn matches(&self, join: Option<&JoinView>, fillings: &[Claim], read: &mut Vec<String>) -> bool {
        let Some((next, _)) = join.and_then(|join| join.tables.get(read.len())) else {
            return self.holds(join, fillings, read);
        };
        let free: Vec<_> = self
            .tables
            .iter()
            .filter(|(alias, table)| **table == next.table && !read.contains(alias))
            .collect();
        free.into_iter().any(|(alias, _)| {
            read.push(alias.clone());
            let found = self.matches(join, fillings, read);
            read.pop();
            found
        })
    }

    fn holds(&self, join: Option<&JoinView>, fillings: &[Claim], read: &[String]) -> bool {
        let truth = classes(&self.joins);
        let equal = |a: &Place, b: &Place| {
            a == b || truth.iter().any(|class| class.contains(a) && class.contains(b))
        };
        let edges = join.iter().flat_map(|join| &join.edges);
        let pairs = edges.flat_map(|edge| {
            edge.on.iter().map(|(left, right)| {
                [
                    (read[edge.ends[0]].clone(), left.clone()),
                    (read[edge.ends[1]].clone(), right.clone()),
                ]
            })
        });
        let pairs: Vec<[Place; 2]> = pairs.collect();
        let is_meant = |claim: &Claim| {
            let Claim::Column { hole, table, column, alias, .. } = claim else { return false };
            let used = join.and_then(|join| {
                join.tables.iter().position(|(used, _)| Some(&used.alias) == alias.as_ref())
            });
            let mut uses = self.tables.iter().filter(|(own, name)| {
                *name == table && used.is_none_or(|used| read[used] == **own)
            });
            uses.any(|(own, _)| equal(&(own.clone(), column.clone()), &self.columns[hole]))
        };
        pairs.iter().all(|[left, right]| equal(left, right))
            && (join.and_then(|join| join.complete) != Some(true) || classes(&pairs) == truth)
            && fillings.iter().all(is_meant)
    }

    /// Answers up to `limit` questions. Returns them, and the SQL if the dialogue ended in a query.
    pub fn converse(&self, session: &mut Session, limit: usize) -> (Vec<Question>, Option<String>) {
        let mut asked = Vec::new();
        loop {
            match session.step(&Cancel::new()).expect("a step") {
                Step::Question(question) if asked.len() < limit => {
                    session.answer(self.accepts(&question));
                    asked.push(question);
                }
                Step::Done(finished) => return (asked, Some(finished.sql)),
                _ => return (asked, None),
            }
        }
    }
}

/// Reads `alias.column`.
pub fn place(text: &str) -> Place {
    let (alias, column) = text.trim().split_once('.').expect("alias.column");
    (alias.to_owned(), column.to_owned())
}

/// Reads `a.x = b.y`.
pub fn pair(text: &str) -> [Place; 2] {
    let (left, right) = text.split_once('=').expect("a.x = b.y");
    [place(left), place(right)]
}
