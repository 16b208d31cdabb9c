//! Prefixes that say nothing because most names in the database have them: Core Data's `Z` on
//! tables and columns alike, or WordPress's `wp_` on tables.

use std::collections::BTreeMap;

use crate::db::Schema;
use crate::words::words;

/// Fewer tables, or a longer prefix, may well share a word that means something.
const FEWEST_TABLES: usize = 3;
const LONGEST: usize = 3;

#[derive(Default)]
pub struct Prefixes {
    /// The letters that start nearly every column's name, as they are written.
    letters: String,
    /// The word that starts most tables' names.
    table_word: Option<String>,
}

impl Prefixes {
    pub fn new(schema: &Schema) -> Self {
        if schema.tables.len() < FEWEST_TABLES {
            return Self::default();
        }
        let shared = |length: usize| {
            let starts = schema.columns.iter().filter_map(|column| column.name.get(..length));
            let (start, count) = commonest(starts)?;
            let is_letters = start.chars().all(char::is_alphabetic);
            (is_letters && count * 10 >= schema.columns.len() * 9).then(|| start.to_owned())
        };
        let letters = (1..=LONGEST + 1).map_while(shared).last().filter(|it| it.len() <= LONGEST);
        let mut prefixes = Self { letters: letters.unwrap_or_default(), table_word: None };

        let names: Vec<_> = schema.tables.iter().map(|it| prefixes.column(&it.bare_name)).collect();
        // With a column called `job_id`, the `job` of `job_run` is a thing and no prefix.
        let is_thing = |word: &String| {
            names.iter().any(|name| name.len() == 1 && name[0] == *word)
                || schema.columns.iter().any(|it| words(&it.name).first() == Some(word))
        };
        let common = commonest(names.iter().filter_map(|name| name.first()));
        let table_word = common.filter(|&(word, count)| {
            count >= FEWEST_TABLES.max(names.len() / 2) && word.len() <= LONGEST && !is_thing(word)
        });
        prefixes.table_word = table_word.map(|(word, _)| word.clone());
        prefixes
    }

    /// The words of a column's name, less the prefix.
    pub fn column(&self, name: &str) -> Vec<String> {
        words(name.strip_prefix(&self.letters).filter(|rest| !rest.is_empty()).unwrap_or(name))
    }

    /// The words of a table's name, less the prefixes.
    pub fn table(&self, name: &str) -> Vec<String> {
        let mut words = self.column(name);
        if words.len() > 1 && words.first() == self.table_word.as_ref() {
            words.remove(0);
        }
        words
    }
}

fn commonest<T: Ord>(items: impl Iterator<Item = T>) -> Option<(T, usize)> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count)
}
