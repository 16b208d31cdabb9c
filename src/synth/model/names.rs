//! The words of a hole's name as evidence, against the names of tables and columns.

use std::collections::HashMap;

use super::weights::{Signal, Tally};
use crate::db::{ColumnId, TableId};
use crate::profile::words;
use crate::sketch::Hole;
use crate::synth::world::World;

/// Words that mean much the same in schemas, abbreviations included. All are singular.
const SYNONYMS: &[&[&str]] = &[
    &["number", "num", "no", "nr", "nbr", "count", "cnt"],
    &["quantity", "qty"],
    &["height", "elevation", "altitude"],
    &["amount", "amt", "total", "sum"],
    &["price", "cost", "fee", "charge", "rate", "amount"],
    &["revenue", "sale", "total", "amount"],
    &["salary", "pay", "wage", "income"],
    &["name", "title", "label"],
    &["last", "family", "surname", "lname"],
    &["first", "given", "forename", "fname", "personal"],
    &["description", "desc", "detail", "summary", "note", "comment", "abstract"],
    &["type", "kind", "category", "class", "genre"],
    &["status", "state"],
    &["date", "day", "time", "timestamp", "when", "dt", "at"],
    &["year", "yr"],
    &["birth", "born", "dob", "birthday"],
    &["duration", "length", "minute", "second", "millisecond"],
    &["phone", "telephone", "tel", "mobile", "cell"],
    &["email", "mail"],
    &["url", "homepage", "website", "site", "link"],
    &["zip", "postcode", "postal"],
    &["city", "town"],
    &["country", "nation"],
    &["state", "province", "region"],
    &["address", "addr", "street"],
    &["sex", "gender"],
    &["customer", "client", "buyer"],
    &["employee", "staff", "worker", "emp"],
    &["person", "user", "member"],
    &["supplier", "vendor", "seller"],
    &["company", "organization", "organisation", "org", "firm", "institution", "affiliation"],
    &["department", "dept"],
    &["manager", "mgr", "boss", "supervisor", "report"],
    &["product", "item", "article", "good"],
    &["order", "purchase", "invoice"],
    &["shop", "store"],
    &["publication", "paper", "article"],
    &["author", "writer"],
    &["film", "movie"],
    &["track", "song"],
    &["artist", "band", "singer"],
    &["topic", "subject", "field", "domain", "area"],
];

/// Words that say nothing of which column is meant.
const FILLERS: [&str; 9] = ["col", "column", "tbl", "table", "hole", "the", "of", "new", "my"];

/// How surely two words mean the same, from 0 to 1.
fn kinship(wanted: &str, word: &str) -> f64 {
    let (short, long) = if wanted.len() <= word.len() { (wanted, word) } else { (word, wanted) };
    let stem = short.bytes().zip(long.bytes()).take_while(|(a, b)| a == b).count();
    if wanted == word {
        1.0
    } else if short.len() >= 3 && long.starts_with(short)
        || short.len() >= 4 && long.contains(short)
    {
        0.75
    } else if SYNONYMS.iter().any(|group| group.contains(&wanted) && group.contains(&word)) {
        0.6
    } else if stem >= 5 && stem + 3 >= short.len()
        || short.len() >= 5
            && long.len() <= short.len() + 1
            && strsim::osa_distance(short, long) == 1
    {
        0.65
    } else if short == "id" && long.len() <= 8 && long.ends_with("id") {
        0.6
    } else {
        0.0
    }
}

/// The meaningful words of a hole's name.
#[derive(Default)]
pub struct Name {
    words: Vec<String>,
    /// For each word of the schema that is akin to any of them, how akin to each.
    akin: HashMap<String, Vec<f64>>,
}

impl Name {
    pub fn new(hole: &Hole, vocabulary: &[&str]) -> Self {
        let meaningful = |word: &String| {
            word.len() > 1
                && !word.starts_with(|letter: char| letter.is_ascii_digit())
                && !FILLERS.contains(&word.as_str())
        };
        let words: Vec<String> = words(&hole.name)
            .into_iter()
            .filter(|word| hole.titled && hole.named.is_none() && meaningful(word))
            .collect();
        let rated = vocabulary.iter().map(|&word| {
            (word, words.iter().map(|wanted| kinship(wanted, word)).collect::<Vec<_>>())
        });
        let akin = rated
            .filter(|(_, rates)| rates.iter().any(|&rate| rate > 0.0))
            .map(|(word, rates)| (word.to_owned(), rates))
            .collect();
        Self { words, akin }
    }

    /// How well `among` explains the name's word at `position`.
    fn explained(&self, position: usize, among: &[String]) -> f64 {
        among
            .iter()
            .filter_map(|word| self.akin.get(word))
            .map(|rates| rates[position])
            .fold(0.0, f64::max)
    }

    /// The share of `words` that the name has.
    fn covers<'a>(&self, words: impl IntoIterator<Item = &'a String>) -> f64 {
        let best = |word: &String| {
            self.akin.get(word).map_or(0.0, |rates| rates.iter().copied().fold(0.0, f64::max))
        };
        let (sum, count) = words
            .into_iter()
            .fold((0.0, 0.0), |(sum, count), word| (sum + best(word), count + 1.0));
        sum / f64::max(count, 1.0)
    }

    fn share(&self, explained: impl Fn(usize) -> f64) -> f64 {
        (0..self.words.len()).map(explained).sum::<f64>() / self.words.len().max(1) as f64
    }

    /// The share of the name that these words explain.
    pub fn explained_by(&self, words: &[String]) -> f64 {
        self.share(|position| self.explained(position, words))
    }

    /// The name says nothing.
    pub fn is_blank(&self) -> bool {
        self.words.is_empty()
    }

    /// How well the name fits a table, from 0 to 1.
    pub fn fits_table(&self, world: &World, table: TableId) -> f64 {
        let words = world.table_words(table);
        self.explained_by(words).sqrt() * self.covers(words)
    }

    pub fn column_signals(&self, world: &World, column: ColumnId, tally: &mut impl Tally) {
        if self.akin.is_empty() {
            return;
        }
        let (traits, table) = (world.traits(column), world.table_words(world.table_of(column)));
        // `writes.aid` is an author too, though its own name does not say so.
        let referred = |position| {
            let parents = world.graph.targets(column).iter();
            parents
                .map(|&(parent, confidence)| {
                    confidence * self.explained(position, world.table_words(world.table_of(parent)))
                })
                .fold(0.0, f64::max)
        };
        let explained = self.share(|position| {
            self.explained(position, &traits.words)
                .max(self.explained(position, table))
                .max(0.7 * referred(position))
        });
        tally.add(Signal::NameExplained, explained);
        tally.add(Signal::NameMissed, ((1.0 - explained) * self.words.len() as f64).min(4.0));
        if explained == 0.0 {
            return;
        }
        let own = || traits.words.iter().filter(|word| !table.contains(word));
        tally.add(
            Signal::NameCoversColumn,
            if own().next().is_none() && traits.label {
                self.covers(&traits.words)
            } else {
                self.covers(own())
            },
        );
        tally.add(Signal::NameCoversTable, self.covers(table));
        if traits.label {
            tally.add(Signal::NameWantsLabel, self.explained_by(table).powi(2));
        }
        tally.flag(
            Signal::NameExact,
            if self.words == table {
                traits.label
            } else {
                self.words == traits.words || self.words.iter().eq(table.iter().chain(own()))
            },
        );
    }

    /// The score of a derived table's column, which has only its name to go by.
    pub fn output_signals(&self, name: &str, tally: &mut impl Tally) {
        let words = words(name);
        let explained = self.share(|position| {
            words.iter().map(|word| kinship(&self.words[position], word)).fold(0.0, f64::max)
        });
        tally.add(Signal::NameExplained, explained);
        tally.flag(Signal::NameExact, self.words == words);
    }
}
