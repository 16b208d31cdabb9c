//! Runs of tokens as terms: SQL in which each column follows its table's name.

use std::ops::Range;

use super::reader::{Place, Reader};
use super::{Lesson, Purpose};
use crate::sketch::lexer::Kind;

/// A longer expression is nothing that a hole would stand for.
const LONGEST: usize = 400;

pub struct Term {
    pub sql: String,
    pub places: Vec<Place>,
}

impl Reader<'_> {
    /// The run without the brackets around all of it.
    pub fn bare(&self, mut run: Range<usize>) -> Range<usize> {
        while run.len() > 2
            && self.tokens[run.start].is("(")
            && self.closes[run.start] + 1 == run.end
        {
            run = run.start + 1..run.end - 1;
        }
        run
    }

    /// The column that a run is, cast or not.
    pub fn column_at(&self, run: Range<usize>) -> Option<Place> {
        let run = self.bare(run);
        let &(end, place) = self.names.get(&run.start).filter(|_| !run.is_empty())?;
        place.filter(|_| end == run.end || end + 2 == run.end && self.tokens[end].is("::"))
    }

    /// None unless the run has a value for each row, and all its names are columns of different tables.
    pub fn term(&self, run: Range<usize>) -> Option<Term> {
        let (run, mut sql, mut places) = (self.bare(run), String::new(), Vec::<Place>::new());
        let mut at = run.start;
        while at < run.end {
            let token = &self.tokens[at];
            if at > run.start && self.tokens[at - 1].span.end < token.span.start {
                sql.push(' ');
            }
            if let Some(&(end, place)) = self.names.get(&at) {
                let is_twice = |own: &Place| {
                    places.iter().any(|it| it.table == own.table && it.entry != own.entry)
                };
                let place = place.filter(|it| !is_twice(it))?;
                sql += &self.catalog.column_sql(place.table, place.column);
                places.push(place);
                at = end;
            } else if token.kind == Kind::Opaque || token.is_any(&["select", "over"]) {
                return None;
            } else {
                sql += &self.text[token.span.clone()];
                at += 1;
            }
        }
        (!places.is_empty() && sql.len() <= LONGEST).then_some(Term { sql, places })
    }

    /// Learns what a run and its columns are used for, and returns its SQL if it is a term.
    pub fn used(&mut self, run: Range<usize>, purpose: Purpose) -> Option<String> {
        let column = self.column_at(run.clone());
        let sql = |it: Place| self.catalog.column_sql(it.table, it.column);
        let term = column.map(sql).or_else(|| Some(self.term(run.clone())?.sql));
        let parts = run.filter(|_| column.is_none()).filter_map(|at| self.names.get(&at)?.1);
        let parts = parts.map(|it| Lesson::Use { term: sql(it), purpose: Purpose::Computed });
        let whole = term.clone().map(|term| Lesson::Use { term, purpose });
        let lessons: Vec<_> = parts.chain(whole).collect();
        self.lessons.extend(lessons);
        term
    }

    /// The argument of each aggregate in a run, outside its subqueries.
    pub fn aggregates(&self, run: Range<usize>) -> Vec<(Range<usize>, Purpose)> {
        let (mut found, mut at) = (Vec::new(), run.start);
        while at + 2 < run.end {
            let (token, next) = (&self.tokens[at], &self.tokens[at + 1]);
            let purpose = match token {
                _ if !next.is("(") => None,
                _ if token.is_any(&["sum", "total", "avg"]) => Some(Purpose::Summed),
                _ if token.is("count") => Some(Purpose::Counted),
                _ => token.is_any(&["min", "max"]).then_some(Purpose::Shown),
            };
            if let Some(purpose) = purpose {
                let start = at + 2 + usize::from(self.tokens[at + 2].is("distinct"));
                at = self.closes[at + 1];
                found.push((start..at, purpose));
            } else if token.is("(") && next.is_any(&["select", "with"]) {
                at = self.closes[at];
            }
            at += 1;
        }
        found
    }

    /// Learns what codes stand for from `CASE status WHEN 'A' THEN 'Active'`, in either form.
    pub fn legend(&mut self, run: Range<usize>) {
        let (tokens, mut subject) = (self.tokens, None);
        for at in run.start..run.end.saturating_sub(3) {
            let named = self.names.get(&(at + 1)).copied();
            let (place, code) = match named {
                _ if tokens[at].is("case") => {
                    subject = named.and_then(|it| it.1);
                    continue;
                }
                _ if !tokens[at].is("when") => continue,
                Some((end, place)) if tokens.get(end).is_some_and(|it| it.is("=")) => {
                    (place, end + 1)
                }
                _ => (subject, at + 1),
            };
            if let (Some(place), Some([code, then, word])) = (place, tokens.get(code..code + 3))
                && matches!(code.kind, Kind::Text | Kind::Number)
                && then.is("then")
                && word.kind == Kind::Text
            {
                self.lessons.insert(Lesson::Spelling {
                    term: self.catalog.column_sql(place.table, place.column),
                    written: word.value.clone(),
                    stored: code.value.clone(),
                });
            }
        }
    }
}
