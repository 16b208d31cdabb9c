//! The words of a hole's name as evidence, against the names of tables and columns.

use std::collections::{BTreeSet, HashMap};

use super::signal::{Group, Signal, Tally, signals};
use crate::db::TableId;
use crate::profile::Kind;
use crate::sketch::{Aggregate, Hole, HoleId, Sketch, Use};
use crate::synth::terms::{TermId, Terms, is_unit_price, measure_words};
use crate::synth::world::{LIKELY, World};
use crate::words::{
    Kinship, abbreviates, among, is_word, kinship_given, name_words, parts, share_stem, similarity,
};

signals! { Names:
    /// The share of a hole's words that the names of the column and its table explain.
    NAME_EXPLAINED = 4.3;
    /// How many of the hole's words they leave unexplained.
    NAME_MISSED = -3.0;
    /// The share of the column's words that the hole's name has.
    NAME_COVERS_COLUMN = 2.8;
    /// The share of the table's words that the hole's name has.
    NAME_COVERS_TABLE = 2.5;
    /// The hole is named after the table alone, and the column is that table's label.
    NAME_WANTS_LABEL = -0.5;
    /// The hole's name is exactly the column's, the table's and the column's, or for a label the table's.
    NAME_EXACT = 0.9;
    /// The share of a table's words that the hole's name has, for a column that refers to that table.
    NAME_COVERS_PARENT = 2.4;
    /// The share of the name that only the table's explains, for a column that is no label and no key.
    NAME_ONLY_TABLE = -1.1;
    /// The same for a column that refers to a table which the name does not speak of.
    NAME_OTHER_PARENT = -2.0;
    /// The name is that of a table, and the column is neither in it nor a key.
    NAME_OF_OTHER_TABLE = -1.7;
    /// A hole that is only counted is named after the table that the column identifies.
    NAME_COUNTS_ROWS = 1.7;
    /// A shown column holds numbers that stand for rows with labels, and the name asks for no key.
    SHOWN_NUMBER = -2.0;
    /// A shown hole is named after a table with labels, and the column is text that refers to them.
    SHOWN_COPY = -1.2;
    /// The name asks for a number of units, and the column is a price for each.
    UNITS_FOR_PRICE = -3.0;
    /// The name ends in a word such as `number`, and the column is its table's identifier.
    HEAD_IDENTIFIES = 1.5;
    /// The column is a first or a last name, and the hole's name asks for neither.
    PART_OF_NAME = -2.5;
    /// The name ends by asking for a key, a date, a name or an amount, and the term is not one.
    HEAD_DENIED = -3.3;
    /// The share of the name that asks for an amount of money or of units, which the column is.
    SAME_MEASURE = 6.4;
    /// The share of the name that only values of the table explain, as a job's title does `??agent`.
    NAME_IN_VALUES = 3.7;
    /// The hole's name and the column's have the same number (1), or different ones (-1).
    SAME_NUMBER = 2.0;
}

/// Words that ask for a number.
const AMOUNTS: &str =
    "price cost amount quantity revenue salary share percent percentage height weight population";

/// The credit of a synonym, and the similarity from which a word earns some of it.
const SYNONYM: f64 = 0.6;
const NEAR: f64 = 0.22;
/// What is left of that if the schema also has the very word, so that the near one is for something else.
const SECOND_BEST: f64 = 0.6;

/// The credit of another form of the same word, such as `closing` or `qty`.
const OTHER_FORM: f64 = 0.9;

/// How much of a word another explains, in the shares above.
fn credit(wanted: &str, word: &str) -> f64 {
    let is_short_for = |short: &str, long: &str| !is_word(short) && abbreviates(short, long);
    let is_form =
        share_stem(wanted, word) || is_short_for(word, wanted) || is_short_for(wanted, word);
    if wanted != word && is_form {
        return OTHER_FORM;
    }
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

/// The credit left for a table's word that has already named the column.
const USED_UP: f64 = 0.4;

/// The credit left for a word of a comment.
const COMMENTED: f64 = 0.8;

fn has_label(world: &World, table: TableId) -> bool {
    world.schema().table(table).columns.iter().any(|&it| world.traits[it].label)
}

fn is_number(word: &str) -> bool {
    word.starts_with(char::is_numeric)
}

/// How well a table hole's name fits a table, from 0 to 1.
#[derive(Clone, Copy, Default)]
pub struct TableFit {
    /// By all of the table's name, or by its comment.
    pub whole: f64,
    /// By any of its name.
    pub mentioned: f64,
}

/// The meaningful words of a hole's name.
pub struct Name {
    words: Vec<String>,
    numbers: Vec<String>,
    /// It is the name of a table that has a label.
    is_a_table: bool,
    /// Its hole is counted, and not shown.
    is_counted: bool,
    is_shown: bool,
    says_units: bool,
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
        sketch.holes.iter().map(|hole| Self::new(hole, &vocabulary, &terms.world)).collect()
    }

    fn new(hole: &Hole, vocabulary: &BTreeSet<&String>, world: &World) -> Self {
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
        let numbers = parts(&hole.name).into_iter().filter(|it| is_number(it)).collect();
        let mut namesakes = world.schema().table_ids().filter(|&it| world.table_words[it] == words);
        let is_a_table = namesakes.any(|it| has_label(world, it));
        let is_counted =
            hole.uses.iter().all(|it| {
                matches!(it, Use::Aggregated(Aggregate::Count | Aggregate::CountDistinct))
            }) && !hole.uses.is_empty();
        let is_shown = hole.uses.iter().any(|it| matches!(it, Use::Selected { .. }));
        let says_units = hole.name.to_lowercase().contains("units");
        let akin = vocabulary.iter().filter_map(rate).collect();
        Self { akin, numbers, is_a_table, is_counted, is_shown, says_units, words }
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

    pub fn fit_table(&self, world: &World, table: TableId) -> TableFit {
        let commented = COMMENTED * self.explained_by(&world.table_comments[table]);
        TableFit {
            whole: self.fit(&world.table_words[table]).max(commented * COMMENTED),
            mentioned: self.explained_by(&world.table_words[table]),
        }
    }

    /// The share of the name that the `role` of a key explains, beyond the words of a term and table.
    pub fn role_gain(&self, role: &[String], words: [&[String]; 2]) -> f64 {
        let own = |at| self.explained(at, words[0]).max(self.explained(at, words[1]));
        // That a manager is something like an employee does not say which employee is meant.
        let own = |at| Some(own(at)).filter(|&credit| credit > SYNONYM).unwrap_or(0.0);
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
        if self.is_blank() {
            return;
        }
        let (world, traits) = (&terms.world, terms.traits(term));
        let words = terms.appeal(hole, term).map_or(&traits.words, |appeal| &appeal.words);
        let table = &world.table_words[terms.table(term)];
        let explained = self.explained_by_term(terms, hole, term);
        tally.add(NAME_EXPLAINED, explained);
        tally.add(NAME_MISSED, ((1.0 - explained) * self.words.len() as f64).min(4.0));
        self.sort_signals(terms, hole, term, 1.0 - explained, tally);
        if explained == 0.0 {
            return;
        }
        tally.say(|| match (self.explained_by(words), self.explained_by(table)) {
            (own, _) if COMMENTED * self.explained_by(&traits.comment) > own.max(0.3) => {
                Some("its comment matches".to_owned())
            }
            (own, table) if own.max(table) < 0.2 => None,
            (own, table) if own >= table && own <= SYNONYM && self.covers(words) <= SYNONYM => {
                Some("the names are close in meaning".to_owned())
            }
            (own, table) if own >= table => Some("the names match".to_owned()),
            (_, table) if table <= SYNONYM && self.words.len() == 1 => {
                Some("the table's name is close in meaning".to_owned())
            }
            _ => Some("the table's name matches".to_owned()),
        });
        let own = || words.iter().filter(|word| !table.contains(word));
        let repeats_table = own().next().is_none();
        let covered = if repeats_table { self.covers(words) } else { self.covers(own()) };
        tally.add(NAME_COVERS_COLUMN, covered.max(COMMENTED * self.covers(&traits.comment)));
        // A word that names the column is little further reason to take its table.
        let is_used_up =
            !traits.label && traits.key() < LIKELY && self.words.len() == 1 && self.words == *words;
        tally.add(NAME_COVERS_TABLE, self.covers(table) * if is_used_up { USED_UP } else { 1.0 });
        let targets = terms.plain(term).map_or(&[][..], |column| world.graph.targets(column));
        let parents = targets
            .iter()
            .map(|&(to, sure)| sure * self.covers(&world.table_words[world.table_of(to)]));
        let parent = parents.fold(0.0, f64::max);
        tally.add(NAME_COVERS_PARENT, parent);
        let in_column = self.explained_by(words).max(self.explained_by(&traits.comment));
        let only_table = (self.explained_by(table) - 2.0 * in_column).max(0.0);
        if traits.key() < LIKELY {
            tally.add(NAME_ONLY_TABLE, if traits.label { 0.0 } else { only_table });
            let is_elsewhere = self.is_a_table && self.explained_by(table) < OTHER_FORM;
            tally.flag(NAME_OF_OTHER_TABLE, is_elsewhere && terms.plain(term).is_some());
        } else if !traits.identifier {
            tally.add(NAME_OTHER_PARENT, only_table * (1.0 - parent));
        }
        let mut numbers = words.iter().filter(|word| is_number(word)).peekable();
        if !self.numbers.is_empty() && numbers.peek().is_some() {
            let is_same = numbers.any(|number| self.numbers.contains(number));
            tally.add(SAME_NUMBER, if is_same { 1.0 } else { -1.0 });
        }
        tally.flag(NAME_COUNTS_ROWS, self.is_counted && traits.identifier && self.words == *table);
        if traits.label {
            tally.add(NAME_WANTS_LABEL, self.explained_by(table).powi(2));
        }
        let is_column = self.words == *words || self.words.iter().eq(table.iter().chain(own()));
        tally.flag(NAME_EXACT, if self.words == *table { traits.label } else { is_column });
    }

    /// What the name says of the sort of term that is meant. `missed` is its unexplained share.
    fn sort_signals(
        &self,
        terms: &Terms,
        hole: HoleId,
        term: TermId,
        missed: f64,
        tally: &mut Tally,
    ) {
        let (traits, kind) = (terms.traits(term), terms.summary(terms.scored_as(hole, term)).kind);
        let head = self.words[self.words.len() - 1].as_str();
        let asks_for_key = among("id key number no code", head);
        tally.flag(HEAD_IDENTIFIES, traits.identifier && asks_for_key);
        let targets = terms.plain(term).map_or(&[][..], |it| terms.world.graph.targets(it));
        let is_labelled =
            targets.iter().any(|it| has_label(&terms.world, terms.world.table_of(it.0)));
        let stands_in = self.is_shown && !asks_for_key && traits.reference >= LIKELY && is_labelled;
        tally.flag(SHOWN_NUMBER, stands_in && kind.is_number());
        tally.flag(SHOWN_COPY, stands_in && !kind.is_number() && self.is_a_table);
        tally.flag(
            UNITS_FOR_PRICE,
            self.says_units && is_unit_price(&traits.words) && !is_unit_price(&self.words),
        );
        let is_denied = match head {
            "id" | "key" => {
                traits.key() < LIKELY && (kind == Kind::Date || traits.label || !traits.unique)
            }
            "date" => kind != Kind::Date,
            "name" => {
                kind != Kind::Text
                    || terms.summary(term).numbers > terms.summary(term).present() / 2
            }
            _ => {
                among(AMOUNTS, head)
                    && !kind.is_number()
                    && terms.summary(term).numbers == 0
                    && !traits.words.iter().any(|word| word == head)
            }
        };
        tally.flag(HEAD_DENIED, is_denied && kind != Kind::Unknown);
        let share_of = |test: &dyn Fn(&String) -> bool| {
            self.share(|at| test(&self.words[at]).into()).min(missed)
        };
        if kind.is_number()
            && traits.key() < LIKELY
            && let Some(asking) = measure_words(&traits.words)
        {
            let share = share_of(&|word| among(asking, word));
            tally.add(SAME_MEASURE, share);
            tally.say(|| (share > 0.0).then_some("it is the sort of amount that the name means"));
        }
        if traits.label {
            let is_part = |word: &String| among("first last given family forename surname", word);
            let part = traits.words.iter().filter(|it| is_part(it));
            tally.flag(PART_OF_NAME, part.clone().next().is_some() && self.covers(part) < SYNONYM);
            let categories = &terms.world.category_words[terms.table(term)];
            tally.add(NAME_IN_VALUES, share_of(&|word| categories.contains(word)));
        }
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
