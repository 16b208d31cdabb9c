//! What a hole calls for, as far as its name and its uses show.

use crate::profile::is_date;
use crate::sketch::{Aggregate, Expectation, HoleId, Literal, Operand, Sketch, Use};
use crate::words::{among, kinship, name_words};

#[derive(Default)]
pub struct Need {
    /// The meaningful words of its name.
    pub words: Vec<String>,
    /// What it is compared with, or hinted to hold.
    pub constants: Vec<Literal>,
    /// It is compared with `TRUE` or `FALSE`.
    pub truth: bool,
    /// It is a condition by itself.
    pub condition: bool,
    /// It is used in nothing but comparisons with constants.
    pub only_compared: bool,
    pub summed: bool,
    /// It is aggregated as a number, ordered, computed with or compared with a number.
    pub is_measured: bool,
    /// It is averaged or computed with, which no date or part of one is.
    pub is_reckoned: bool,
    /// It is one side of a product, a difference or the like.
    pub is_operand: bool,
    /// Its name has a plural in it.
    pub is_plural: bool,
    /// It is the argument of a function of dates, or is compared with a date.
    pub dated: bool,
    /// Some other hole is named for a year.
    pub beside_year: bool,
}

/// Whether a name has one of the listed words, even run together with another.
pub fn has(words: &[String], list: &str) -> bool {
    let holds = |word: &String, entry: &str| {
        word == entry || entry.len() >= 4 && (word.starts_with(entry) || word.ends_with(entry))
    };
    words.iter().any(|word| list.split(' ').any(|entry| holds(word, entry)))
}

pub fn without(words: &[String], list: &str) -> Vec<String> {
    words.iter().filter(|word| !among(list, word)).cloned().collect()
}

impl Need {
    /// None for a hole that can only be a column: one that the user named, or that is joined on.
    pub fn of(sketch: &Sketch, id: HoleId) -> Option<Self> {
        let hole = &sketch.holes[id];
        if hole.named.is_some() || sketch.is_joined_on(id) {
            return None;
        }
        let mut others = sketch.hole_ids().filter(|&other| other != id);
        let mut need = Self {
            words: if hole.titled { name_words(&hole.name) } else { Vec::new() },
            is_plural: hole
                .name
                .split('_')
                .any(|word| word.ends_with('s') && name_words(word) != [word]),
            only_compared: hole.uses.iter().all(|usage| matches!(usage, Use::Compared(..))),
            beside_year: others
                .any(|it| name_words(&sketch.holes[it].name).iter().any(|it| it == "year")),
            ..Self::default()
        };
        for usage in &hole.uses {
            need.is_measured |= match usage {
                Use::Aggregated(how) => !matches!(how, Aggregate::Count | Aggregate::CountDistinct),
                Use::Compared(_, literal, span) => {
                    !matches!(literal, Literal::Text(_)) && !sketch.is_truth(span)
                }
                _ => matches!(usage, Use::Number | Use::Ordered | Use::Ranged),
            };
            match usage {
                Use::Compared(_, _, span) if sketch.is_truth(span) => need.truth = true,
                Use::Compared(_, literal, _) => need.constants.push(literal.clone()),
                Use::Condition => need.condition = true,
                Use::Aggregated(Aggregate::Sum) => (need.summed, need.is_reckoned) = (true, true),
                Use::Aggregated(Aggregate::Average) => need.is_reckoned = true,
                Use::Number => (need.is_reckoned, need.is_operand) = (true, true),
                Use::Date => need.dated = true,
                _ => {}
            }
        }
        need.only_compared &= hole.spans.len() <= need.constants.len();
        let hints = sketch.constraints.iter().filter(|it| it.subject == Operand::Hole(id));
        need.constants.extend(hints.filter_map(|hint| match &hint.expectation {
            Expectation::Holds(literal) => Some(literal.clone()),
            _ => None,
        }));
        need.dated = need.dated || need.texts().any(is_date);
        Some(need)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.constants
            .iter()
            .filter_map(|it| if let Literal::Text(text) = it { Some(text.as_str()) } else { None })
    }

    /// Whether its name has one of the listed words.
    pub fn says(&self, list: &str) -> bool {
        self.words.iter().any(|word| among(list, word))
    }

    /// Those of its words that are listed.
    pub fn said(&self, list: &str) -> Vec<String> {
        self.words.iter().filter(|word| among(list, word)).cloned().collect()
    }

    /// Whether any of its words, the listed ones aside, is akin to one of these.
    pub fn mentions(&self, words: &[String], aside: &str) -> bool {
        let mut own = self.words.iter().filter(|word| !among(aside, word));
        own.any(|own| words.iter().any(|word| kinship(own, word).is_some()))
    }
}
