//! The evidence for a column, in words.

use super::Model;
use super::clues::{Clue, Search, Want, nearness, share_within};
use crate::db::{ColumnId, Test, Value};
use crate::sketch::{HoleId, Operand};
use crate::synth::Strategy;
use crate::synth::completion::column_of;
use crate::synth::refinement::Fill;
use crate::text::grouped;

/// A value as it would be written in SQL, cut short if it is long.
fn quoted(value: &Value) -> String {
    match value.as_text() {
        Some(text) if text.chars().count() > 32 => {
            format!("'{}…'", text.chars().take(30).collect::<String>())
        }
        Some(text) => format!("'{text}'"),
        None => value.to_string(),
    }
}

impl Model {
    /// Why a hole might be this column, given what fills the other holes.
    pub fn reason(&self, hole: usize, column: ColumnId, fills: &[Option<Fill>]) -> String {
        let all_evidence = self.world.settings.strategy != Strategy::Paper;
        let clues = self.clues[hole].iter().filter(|clue| clue.hint || all_evidence);
        let mut reasons: Vec<String> =
            clues.filter_map(|clue| self.clue_reason(clue, column)).collect();
        reasons.extend(self.tie_reason(hole, column, fills));
        if all_evidence {
            reasons.extend(self.name_reason(hole, column).map(str::to_owned));
            reasons.extend(
                self.roles[hole]
                    .reason(&self.world, column)
                    .filter(|_| reasons.len() < 2)
                    .map(str::to_owned),
            );
        }
        reasons.dedup();
        reasons.truncate(3);
        if reasons.is_empty() {
            "a guess: nothing in the sketch points to it".to_owned()
        } else {
            reasons.join("; ")
        }
    }

    fn clue_reason(&self, clue: &Clue, column: ColumnId) -> Option<String> {
        let profile = &self.world.profile;
        let of_values = |share: f64, verb: &str| match share {
            0.0 => format!("no value seen {verb} the hint"),
            1.0 => format!("every value seen {verb} the hint"),
            _ => format!("{:.0}% of values seen fit the hint", (share * 100.0).clamp(1.0, 99.0)),
        };
        match &clue.want {
            Want::Present(search) => self.search_reason(search, clue.hint, column),
            _ if profile.summary(column).present() == 0 => None,
            Want::Mostly(test) => Some(of_values(
                profile.in_sample(column, test).hits as f64
                    / profile.summary(column).present() as f64,
                "matches",
            )),
            Want::Within(low, high) => {
                Some(of_values(share_within(profile, column, low.as_ref(), high.as_ref()), "fits"))
            }
            Want::Around(value) => {
                let (low, high) = profile.summary(column).range?;
                let within = value.as_number().is_some_and(|number| (low..=high).contains(&number));
                (within && nearness(profile, column, value) > 0.5)
                    .then(|| format!("{} is within its range, {low} to {high}", quoted(value)))
            }
        }
    }

    fn search_reason(&self, search: &Search, hint: bool, column: ColumnId) -> Option<String> {
        let found = &search.exact[column.0];
        let near = search.loose.as_ref().and_then(|loose| loose[column.0].example.as_ref());
        let what = if hint { "the hint" } else { "the pattern" };
        Some(match (&search.test, &found.example, near) {
            (Test::Equals(value), Some(_), _) if found.whole && found.hits > 1 => {
                format!("{} is in {} of its rows", quoted(value), grouped(found.hits))
            }
            (Test::Equals(value), Some(_), _) => format!("{} is in this column", quoted(value)),
            (Test::Equals(value), None, Some(near)) => {
                format!("it has {}, but not {}", quoted(near), quoted(value))
            }
            _ if found.seen == 0 => return None,
            (Test::Equals(value), None, None) if found.whole => {
                format!("{} is not in this column", quoted(value))
            }
            (Test::Equals(value), None, None) => {
                let alike = value
                    .as_text()
                    .is_some_and(|text| self.world.profile.likeness(column, text).form > 0.3);
                format!(
                    "{} {} not in the {} rows read",
                    quoted(value),
                    if alike { "looks like its values, but is" } else { "is" },
                    grouped(found.seen)
                )
            }
            (_, Some(example), _) => format!("{} matches {what}", quoted(example)),
            (_, None, _) => format!("no value seen matches {what}"),
        })
    }

    fn tie_reason(&self, hole: usize, column: ColumnId, fills: &[Option<Fill>]) -> Option<String> {
        let schema = self.world.schema();
        self.ties.iter().find_map(|tie| {
            let own = tie.sides.iter().position(|side| *side == Operand::Hole(HoleId(hole)))?;
            let other = column_of(tie.sides[1 - own], fills, &self.sketch, schema)?;
            match self.kinship(column, other) {
                _ if other == column => Some("the same column as on the other side".to_owned()),
                (direct, shared) if direct.max(shared) > 0.0 => {
                    Some(format!("a key links it to {}", schema.label(other)))
                }
                _ => None,
            }
        })
    }

    fn name_reason(&self, hole: usize, column: ColumnId) -> Option<&'static str> {
        let name = &self.names[hole];
        let own = name.explained_by(&self.world.traits(column).words);
        let table = name.explained_by(self.world.table_words(self.world.table_of(column)));
        match (own, table) {
            (0.0, 0.0) => None,
            _ if own >= table => Some("the names match"),
            _ => Some("the table's name matches"),
        }
    }
}
