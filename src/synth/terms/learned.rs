//! The expressions of earlier queries, as terms. One that another kind makes too is left to that
//! kind, which has words and values for it, and lends it its habits.

use super::candidate::{Candidate, Computed, TermKind};
use super::need::Need;
use super::{TermId, Terms};
use crate::db::{self, Budget, Cancel, ColumnId, Value};
use crate::sketch::{HoleId, Purpose};
use crate::synth::world::{Habit, World};

/// The most learned expressions that a sketch looks at, and that one hole is offered.
const MOST_KNOWN: usize = 200;
const MOST_OFFERED: usize = 12;
/// The rows on which two expressions must agree to be the same, and the rows visited for them.
const COMPARED: (usize, u64) = (100, 30_000);

pub struct Known<'a> {
    computed: Computed<'a>,
    habit: &'a Habit,
}

/// The learned expressions that fit this database: those with names first, then the most used.
pub fn known(world: &World) -> Vec<Known<'_>> {
    let mut all: Vec<_> = world.habits.expressions.iter().collect();
    let times = |habit: &Habit| habit.uses.iter().map(|(_, seen)| seen.times).sum::<u32>();
    all.sort_by_key(|(_, habit)| (habit.aliases.is_empty(), std::cmp::Reverse(times(habit))));
    let known = all.into_iter().take(MOST_KNOWN).filter_map(|(sql, habit)| {
        let columns = world.columns_in(sql);
        let table = world.own_table(&columns)?;
        Some(Known { computed: Computed { table, sql: sql.clone(), columns, values: None }, habit })
    });
    known.collect()
}

fn within(some: &[ColumnId], all: &[ColumnId]) -> bool {
    some.iter().all(|column| all.contains(column))
}

impl Terms {
    /// An expression answers to its aliases, to its columns' names, and to the words of any term that
    /// it goes on from, as `price * quantity * rate` does from the product that `??revenue` is offered.
    pub(super) fn learned<'a>(
        &self,
        known: &[Known<'a>],
        hole: HoleId,
        need: &Need,
    ) -> Vec<Candidate<'a>> {
        let candidate = |Known { computed, habit }: &Known<'a>| {
            let goes_on = |(term, _): &(&TermId, _)| {
                self.expression(**term).is_some_and(|it| within(&it.columns, &computed.columns))
            };
            let base = self.appeals[hole].iter().filter(goes_on).min_by_key(|(term, _)| **term);
            let of_columns = computed.columns.iter().flat_map(|&it| &self.world.traits[it].words);
            let mut words =
                base.map_or_else(|| of_columns.cloned().collect(), |it| it.1.words.clone());
            words.dedup();
            let is_named = habit.aliases.iter().any(|alias| need.mentions(&alias.words, ""));
            let is_summed = need.summed && habit.uses.iter().any(|it| it.0 == Purpose::Summed);
            let meaning = computed.sql.clone();
            (is_named || is_summed || need.mentions(&words, "")).then(|| {
                (
                    !is_named,
                    Candidate::new(TermKind::Learned, computed.clone(), meaning, words, 0.0),
                )
            })
        };
        let mut candidates: Vec<_> = known.iter().filter_map(candidate).collect();
        candidates.sort_by_key(|(is_unnamed, _)| *is_unnamed);
        candidates.into_iter().take(MOST_OFFERED).map(|(_, candidate)| candidate).collect()
    }

    /// For each term, the learned terms that it is the same as.
    pub fn twins(&self, cancel: &Cancel) -> db::Result<&[[TermId; 2]]> {
        if let Some(known) = self.twins.get() {
            return Ok(known);
        }
        let made = || self.ids().filter_map(|term| Some((term, self.expression(term)?)));
        let mut twins = Vec::new();
        for (learned, it) in made().filter(|(_, it)| it.kind == TermKind::Learned) {
            let rivals = made().filter(|(term, other)| {
                !matches!(other.kind, TermKind::Learned | TermKind::Typed)
                    && self.table(*term) == self.table(learned)
                    && within(&it.columns, &other.columns)
                    && within(&other.columns, &it.columns)
            });
            for (term, _) in rivals {
                twins.extend(self.agree([term, learned], cancel)?.then_some([term, learned]));
            }
        }
        Ok(self.twins.get_or_init(|| twins))
    }

    fn agree(&self, pair: [TermId; 2], cancel: &Cancel) -> db::Result<bool> {
        let Some(from) = self.tables_sql(pair[0]) else { return Ok(false) };
        let sql = format!("SELECT {} FROM {from}", pair.map(|term| self.sql(term)).join(", "));
        let page =
            self.world.profile.db.page(&sql, 0, COMPARED.0, Budget::Rows(COMPARED.1), cancel);
        let rows = db::if_readable(page)?.map_or(Vec::new(), |page| page.rows);
        let is_same = |row: &&Vec<Value>| match (row[0].as_number(), row[1].as_number()) {
            (Some(one), Some(other)) => (one - other).abs() <= 1e-9 * one.abs(),
            _ => row[0] == row[1],
        };
        let mut filled = rows.iter().filter(|row| row[1] != Value::Null).peekable();
        Ok(filled.peek().is_some() && filled.all(|row| is_same(&row)))
    }

    /// What has been seen of a term, as it is written.
    pub fn habit(&self, term: TermId) -> Option<&Habit> {
        match self.expression(term) {
            Some(it) => self.world.habits.expressions.get(&it.sql),
            None => self.world.habits.columns.get(&self.column(term)),
        }
    }
}
