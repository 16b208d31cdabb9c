//! The lessons of `WHERE` and `ON`: joins, what is filtered by, and the conditions on one table.

use std::ops::Range;

use super::reader::Reader;
use super::{Lesson, Purpose};
use crate::sketch::lexer;

const COMPARISONS: &[&str] =
    &["=", "==", "<>", "!=", "<", "<=", ">", ">=", "is", "in", "not", "like", "ilike", "between"];

impl Reader<'_> {
    /// The positions of a run's tokens that no bracket holds.
    fn outermost(&self, run: &Range<usize>) -> impl Iterator<Item = usize> + use<> {
        let start = run.start;
        lexer::outermost(&self.tokens[run.clone()]).into_iter().map(move |at| start + at)
    }

    /// Splits a run at its outermost `AND`s or `OR`s.
    fn split(&self, run: &Range<usize>, word: &str) -> Vec<Range<usize>> {
        let (mut parts, mut start, mut in_between) = (Vec::new(), run.start, false);
        for at in self.outermost(run) {
            let token = &self.tokens[at];
            if token.is(word) && !in_between {
                parts.push(std::mem::replace(&mut start, at + 1)..at);
            }
            in_between = token.is("between") || in_between && !token.is("and");
        }
        parts.push(start..run.end);
        parts
    }

    pub fn condition(&mut self, run: Range<usize>) {
        let run = self.bare(run);
        let (either, all) = (self.split(&run, "or"), self.split(&run, "and"));
        if either.len() == 1 && all.len() > 1 {
            return all.into_iter().for_each(|part| self.condition(part));
        }
        for test in either.iter().flat_map(|it| self.split(it, "and")).collect::<Vec<_>>() {
            self.test(self.bare(test), either.len() == 1);
        }
        if let Some(term) = self.term(run)
            && term.places.iter().all(|place| place.entry == term.places[0].entry)
        {
            let table = self.catalog.table_sql(term.places[0].table);
            self.lessons.insert(Lesson::Condition { table, sql: term.sql });
        }
    }

    /// One comparison, which is a join if it `must_hold`.
    fn test(&mut self, run: Range<usize>, must_hold: bool) {
        let is_operator = |&at: &usize| at > run.start && self.tokens[at].is_any(COMPARISONS);
        let operator = self.outermost(&run).find(is_operator).unwrap_or(run.end);
        let (left, right) = (run.start..operator, run.end.min(operator + 1)..run.end);
        match self.column_at(left.clone()).zip(self.column_at(right)) {
            Some(ends) if ends.0.entry != ends.1.entry && self.tokens[operator].is("=") => {
                if must_hold {
                    self.join(ends);
                }
            }
            _ => _ = self.used(left, Purpose::Filtered),
        }
    }
}
