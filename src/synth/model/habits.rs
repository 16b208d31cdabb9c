//! Earlier queries as evidence: people go on using the same tables, keys, columns and names.

use super::Model;
use super::names::Name;
use super::role::Role;
use super::signal::{Group, Signal, Tally, signals};
use crate::db::TableId;
use crate::sketch::{HoleId, Purpose, SourceId};
use crate::synth::query::Tree;
use crate::synth::terms::TermId;
use crate::synth::world::{Alias, Habit, KeyId};

signals! { Habits:
    /// How familiar the term is for any purpose. By itself, that is for another than the hole's.
    TERM_USED = -0.6;
    /// How familiar it is for the hole's own purpose.
    TERM_USED_SO = 1.4;
    /// How well the hole's name fits a name that the term has gone by, from 0 to 1.
    TERM_CALLED = 1.9;
    /// The part of that which the term's own name does not explain.
    ONLY_CALLED = 6.3;
    /// A learned expression is the same as another term on offer.
    TWIN = -20.0;
    /// A key that no query has joined on, times how much that means.
    KEY_UNUSED = -0.6;
    /// How familiar it is to read just these tables.
    TABLES_USED = 0.5;
    /// How well the table hole's name fits one that such tables have gone by, from 0 to 1.
    TABLES_CALLED = 1.0;
}

impl Role {
    fn has_purpose(&self, purpose: Purpose) -> bool {
        match purpose {
            Purpose::Shown => {
                self.selected.is_some() || self.grouped || self.measured && !self.summed
            }
            Purpose::Summed => self.summed || self.measured,
            Purpose::Counted => self.counted,
            Purpose::Filtered => self.filtered,
            Purpose::Computed => self.computed,
        }
    }
}

impl Name {
    fn fit_alias(&self, alias: &Alias) -> f64 {
        alias.share * self.fit(&alias.words).powi(2)
    }
}

impl Model {
    pub(super) fn habit_signals(&self, hole: HoleId, term: TermId, tally: &mut Tally) {
        let lent = self.twins.iter().filter(|pair| pair[0] == term).map(|pair| pair[1]);
        let habits: Vec<&Habit> =
            lent.chain([term]).filter_map(|it| self.terms.habit(it)).collect();
        if habits.is_empty() {
            return;
        }
        let has_twin = |pair: &[TermId; 2]| pair[1] == term && self.terms.is_offered(hole, pair[0]);
        tally.flag(TWIN, self.twins.iter().any(has_twin));
        let (name, uses) = (&self.names[hole], habits.iter().flat_map(|habit| &habit.uses));
        let alike = uses.clone().filter(|(purpose, _)| self.roles[hole].has_purpose(*purpose));
        tally.add(TERM_USED, self.world.habits.familiarity(uses.map(|it| it.1.times).sum()));
        tally.add(
            TERM_USED_SO,
            self.world.habits.familiarity(alike.clone().map(|it| it.1.times).sum()),
        );
        let aliases = habits.iter().flat_map(|it| &it.aliases).map(|it| (name.fit_alias(it), it));
        let (fit, alias) = aliases.max_by(|a, b| a.0.total_cmp(&b.0)).unzip();
        let fit = fit.unwrap_or(0.0);
        if fit > 0.0 {
            tally.add(TERM_CALLED, fit);
            tally.add(ONLY_CALLED, fit * (1.0 - name.explained_by_term(&self.terms, hole, term)));
        }
        tally.say(|| match alias.filter(|_| fit > 0.25) {
            Some(Alias { name, origin, .. }) => Some(format!("called {name} in {origin}")),
            None => alike.map(|(_, seen)| format!("as in {}", seen.origin)).next(),
        });
    }

    pub(super) fn key_habit_signals(&self, key: KeyId, tally: &mut Tally) {
        let habits = &self.world.habits;
        tally.add(KEY_UNUSED, f64::from(!habits.keys.contains_key(&key)) * habits.experience());
    }

    pub(super) fn tree_habit_signals(&self, source: SourceId, tree: &Tree, tally: &mut Tally) {
        let habits = &self.world.habits;
        if habits.table_lists.is_empty() {
            return;
        }
        let mut tables = tree.tables.to_vec();
        tables.sort_unstable();
        tally.add(
            TABLES_USED,
            habits.familiarity(habits.table_lists.get(&tables).map_or(0, |it| *it)),
        );
        let Some(name) = self.sketch.sources[source].hole.map(|hole| &self.names[hole]) else {
            return;
        };
        let fit = |(alias, called): &(Alias, Vec<TableId>)| {
            let shared = called.iter().filter(|table| tables.contains(table)).count() as f64;
            if shared == 0.0 { 0.0 } else { name.fit_alias(alias) * shared / called.len() as f64 }
        };
        tally.add(TABLES_CALLED, habits.table_aliases.iter().map(fit).sum::<f64>().min(1.0));
    }
}
