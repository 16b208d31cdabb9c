//! What people would call a table's rows, and the role in which a key refers to one.

use super::{KeyId, World};
use crate::db::{ColumnId, TableId};
use crate::words::{Kinship, among, as_written, kinship, parts};

/// Words that only say that a column is a key.
const OF_KEYS: &str = "id key fk code cd no nr num number ref uid uuid guid pk";
const PREPOSITIONS: &str = "to by of in from on for with via at under";

/// The name of a key that says more than which table it refers to, as `capital` does.
pub struct Role {
    pub column: ColumnId,
    pub words: Vec<String>,
}

impl Role {
    /// Whether it reads as a verb between the two rows, as `reports_to` does.
    pub fn is_verb(&self) -> bool {
        self.words.len() > 1 && self.words.last().is_some_and(|word| among(PREPOSITIONS, word))
    }
}

impl World {
    /// One row of a table, as in "order detail".
    pub fn noun(&self, table: TableId) -> String {
        match &self.table_words[table][..] {
            [] => self.schema().table(table).bare_name.clone(),
            words => words.join(" "),
        }
    }

    /// Whether a key's rows are a kind of its parent's and go by their name, as customers do of persons.
    pub fn is_kind_of(&self, key: KeyId) -> bool {
        let key = self.graph.key(key);
        let mut columns = self.schema().table(key.child_table).columns.iter();
        let is_name = |&it: &ColumnId| {
            self.traits[it].label && self.traits[it].words.iter().any(|it| it == "name")
        };
        let summary = self.profile.summary(key.child[0]);
        (key.one_to_one || summary.present() >= 30 && summary.distinct == summary.present())
            && key.confidence >= super::LIKELY
            && !columns.any(is_name)
    }

    pub fn role(&self, key: KeyId) -> Option<Role> {
        let key = self.graph.key(key);
        let of_pair = |(&column, &parent): (&ColumnId, &ColumnId)| {
            let tables = [key.parent_table, key.child_table].map(|it| &self.table_words[it]);
            let known = || self.traits[parent].words.iter().chain(tables.into_iter().flatten());
            let is_new = |word: &String| {
                word.len() > 1
                    && !among(OF_KEYS, word)
                    && !word.starts_with(char::is_numeric)
                    && known().all(|own| !is_form_of(word, own))
            };
            let own = &self.traits[column].words;
            // The name as it is written reads better, unless it has a prefix or runs words together.
            let written = as_written(&self.schema().column(column).name);
            let is_plain =
                written.len() == own.len() && parts(&self.schema().column(column).name) == *own;
            let mut words = if is_plain { written } else { own.clone() };
            words.retain(|word| !among(OF_KEYS, word));
            own.iter().any(is_new).then_some(Role { column, words })
        };
        key.child.iter().zip(&key.parent).find_map(of_pair)
    }
}

/// Whether a word is another, or short for it.
fn is_form_of(word: &str, other: &str) -> bool {
    kinship(word, other).is_some_and(|it| it != Kinship::Synonym)
}
