//! The words of a hole's name as evidence, against the names of tables and columns.

use std::collections::{BTreeSet, HashMap};

use super::contents::quoted;
use super::signal::{Group, Signal, Tally, signals};
use crate::db::{TableId, Value};
use crate::sketch::{Hole, HoleId, Sketch};
use crate::synth::terms::{TermId, Terms};
use crate::synth::world::World;
use crate::words::{Kinship, kinship_given, name_words, parts, similarity};

signals! { Names:
    /// The share of a hole's words that the names of the column and its table explain.
    NAME_EXPLAINED = 5.6;
    /// How many of the hole's words they leave unexplained.
    NAME_MISSED = -2.5;
    /// The share of the column's words that the hole's name has.
    NAME_COVERS_COLUMN = 2.4;
    /// The share of the table's words that the hole's name has.
    NAME_COVERS_TABLE = 2.3;
    /// The hole is named after the table alone, and the column is that table's label.
    NAME_WANTS_LABEL = 0.3;
    /// The hole's name is exactly the column's, the table's and the column's, or for a label the table's.
    NAME_EXACT = 1.2;
}

/// The credit of a synonym, and the similarity from which a word earns some of it.
const SYNONYM: f64 = 0.6;
const NEAR: f64 = 0.22;
/// What is left of that if the schema also has the very word, so that the near one is for something else.
const SECOND_BEST: f64 = 0.6;

/// How much of a word another explains, in the shares above.
fn credit(wanted: &str, word: &str) -> f64 {
    let similarity = similarity(wanted, word);
    let nearness = similarity.map_or(0.0, |it| (2.0 * (it - NEAR)).clamp(0.0, SYNONYM));
    kinship_given(wanted, word, similarity).map_or(nearness, |kinship| match kinship {
        Kinship::Same => 1.0,
        Kinship::Part => 0.75,
        Kinship::Variant => 0.65,
        Kinship::Synonym => SYNONYM,
    })
}

/// The credit left for a word of the table that a column refers to: `writes.aid` is an author too,
/// though its own name does not say so.
const REFERRED: f64 = 0.7;

/// The credit left for a word of a comment.
const COMMENTED: f64 = 0.8;

/// The meaningful words of a hole's name.
pub struct Name {
    words: Vec<String>,
    /// For each word of the schema that is akin to any of them, its credit for each.
    akin: HashMap<String, Vec<f64>>,
}

impl Name {
    pub fn of_holes(sketch: &Sketch, terms: &Terms) -> Vec<Self> {
        let of_terms = terms
            .ids()
            .map(|term| terms.traits(term))
            .flat_map(|it| it.words.iter().chain(&it.comment));
        let of_tables = terms.world.table_words.iter().chain(&terms.world.table_comments).flatten();
        let appeals =
            sketch.hole_ids().flat_map(|hole| terms.appeals(hole)).flat_map(|it| &it.words);
        let of_habits = terms.ids().filter_map(|term| terms.habit(term)).flat_map(|it| &it.aliases);
        let aliases = of_habits.chain(terms.world.habits.table_aliases.iter().map(|it| &it.0));
        let aliases = aliases.flat_map(|alias| &alias.words);
        let vocabulary = of_terms.chain(appeals).chain(of_tables).chain(aliases).collect();
        sketch.holes.iter().map(|hole| Self::new(hole, &vocabulary)).collect()
    }

    fn new(hole: &Hole, vocabulary: &BTreeSet<&String>) -> Self {
        let words =
            if hole.titled && hole.named.is_none() { name_words(&hole.name) } else { Vec::new() };
        let rate = |&word: &&String| {
            let rate = |wanted: &String| match credit(wanted, word) {
                weak if weak <= SYNONYM && vocabulary.contains(wanted) => weak * SECOND_BEST,
                credit => credit,
            };
            let credits: Vec<f64> = words.iter().map(rate).collect();
            credits.iter().any(|&credit| credit > 0.0).then(|| (word.clone(), credits))
        };
        Self { akin: vocabulary.iter().filter_map(rate).collect(), words }
    }

    /// How well `among` explains the name's word at `position`.
    fn explained(&self, position: usize, among: &[String]) -> f64 {
        among.iter().filter_map(|word| Some(self.akin.get(word)?[position])).fold(0.0, f64::max)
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
    fn explained_by(&self, words: &[String]) -> f64 {
        self.share(|position| self.explained(position, words))
    }

    /// The name says nothing.
    pub fn is_blank(&self) -> bool {
        self.words.is_empty()
    }

    /// How well the name fits a table by its name or its comment, from 0 to 1.
    pub fn fit_table(&self, world: &World, table: TableId) -> f64 {
        let commented = COMMENTED * self.explained_by(&world.table_comments[table]);
        self.fit(&world.table_words[table]).max(commented * COMMENTED)
    }

    /// The share of the name that the `role` of a key explains, beyond the words of a term and table.
    pub fn role_gain(&self, role: &[String], words: [&[String]; 2]) -> f64 {
        let own = |at| self.explained(at, words[0]).max(self.explained(at, words[1]));
        self.share(|at| (self.explained(at, role) - own(at)).max(0.0))
    }

    /// How well the name fits a table with these words, from 0 to 1.
    pub fn fit(&self, table: &[String]) -> f64 {
        self.explained_by(table).sqrt() * self.covers(table)
    }

    /// The share of the name that the names and comments of a term and its table explain.
    pub fn explained_by_term(&self, terms: &Terms, hole: HoleId, term: TermId) -> f64 {
        let (world, traits) = (&terms.world, terms.traits(term));
        let words = terms.appeal(hole, term).map_or(&traits.words, |appeal| &appeal.words);
        let table = &world.table_words[terms.table(term)];
        let targets = terms.plain(term).map_or(&[][..], |column| world.graph.targets(column));
        let table_comment = &world.table_comments[terms.table(term)];
        self.share(|position| {
            let commented = self.explained(position, &traits.comment);
            let commented = commented.max(COMMENTED * self.explained(position, table_comment));
            let referred = targets.iter().map(|&(parent, sure)| {
                REFERRED
                    * (sure * self.explained(position, &world.table_words[world.table_of(parent)]))
            });
            let own = self.explained(position, words).max(self.explained(position, table));
            referred.fold(own.max(COMMENTED * commented), f64::max)
        })
    }

    pub fn signals(&self, terms: &Terms, hole: HoleId, term: TermId, tally: &mut Tally) {
        if self.akin.is_empty() {
            return;
        }
        let (world, traits) = (&terms.world, terms.traits(term));
        let words = terms.appeal(hole, term).map_or(&traits.words, |appeal| &appeal.words);
        let table = &world.table_words[terms.table(term)];
        let explained = self.explained_by_term(terms, hole, term);
        tally.add(NAME_EXPLAINED, explained);
        tally.add(NAME_MISSED, ((1.0 - explained) * self.words.len() as f64).min(4.0));
        if explained == 0.0 {
            return;
        }
        tally.say(|| match (self.explained_by(words), self.explained_by(table)) {
            (own, _) if COMMENTED * self.explained_by(&traits.comment) > own.max(0.3) => {
                let comment = world.schema().column(terms.column(term)).comment.as_ref()?;
                Some(format!("its comment is {}", quoted(&Value::Text(comment.clone()))))
            }
            (own, table) if own.max(table) < 0.2 => None,
            (own, table) if own >= table => Some("the names match".to_owned()),
            _ => Some("the table's name matches".to_owned()),
        });
        let own = || words.iter().filter(|word| !table.contains(word));
        let repeats_table = traits.label && own().next().is_none();
        let covered = if repeats_table { self.covers(words) } else { self.covers(own()) };
        tally.add(NAME_COVERS_COLUMN, covered.max(COMMENTED * self.covers(&traits.comment)));
        tally.add(NAME_COVERS_TABLE, self.covers(table));
        if traits.label {
            tally.add(NAME_WANTS_LABEL, self.explained_by(table).powi(2));
        }
        let is_column = self.words == *words || self.words.iter().eq(table.iter().chain(own()));
        tally.flag(NAME_EXACT, if self.words == *table { traits.label } else { is_column });
    }

    /// The score of a derived table's column, which has only its name to go by.
    pub fn output_signals(&self, name: &str, tally: &mut Tally) {
        let words = parts(name);
        let explained = self.share(|position| {
            words.iter().map(|word| credit(&self.words[position], word)).fold(0.0, f64::max)
        });
        tally.add(NAME_EXPLAINED, explained);
        tally.flag(NAME_EXACT, self.words == words);
    }
}
