//! How likely a stored text is to be what a constant meant: the same but for case, a longer or
//! shorter form, initials, a code, or a typing error.

use std::sync::LazyLock;

use super::likeness::{abbreviates, share_root};
use super::meaning::similarity;
use super::split::singular;

/// Words that initials leave out.
const MINOR: [&str; 6] = ["of", "and", "the", "for", "de", "in"];
const TRUTHS: [(&str, &str); 7] = [
    ("true", "false"),
    ("t", "f"),
    ("yes", "no"),
    ("y", "n"),
    ("1", "0"),
    ("on", "off"),
    ("ja", "nein"),
];
const MONTHS: &str =
    "january february march april may june july august september october november december";
const WEEKDAYS: &str = "sunday monday tuesday wednesday thursday friday saturday";

/// Each group holds the names and codes of one thing, folded.
static CODES: LazyLock<Vec<Vec<String>>> = LazyLock::new(|| {
    let lines = include_str!("../../assets/codes.txt").lines().filter(|it| !it.starts_with('#'));
    lines.map(|line| line.split('|').map(folded).collect()).collect()
});

/// In lower case, without accents on Latin letters, and with one space between words.
fn folded(text: &str) -> String {
    const ACCENTED: [(&str, char); 8] = [
        ("àáâãäåā", 'a'),
        ("èéêëē", 'e'),
        ("ìíîïī", 'i'),
        ("òóôõöøō", 'o'),
        ("ùúûüū", 'u'),
        ("çč", 'c'),
        ("ñń", 'n'),
        ("šś", 's'),
    ];
    let mut plain = String::with_capacity(text.len());
    for letter in text.chars().flat_map(char::to_lowercase) {
        if letter.is_ascii_alphanumeric() || matches!(letter, '+' | '#') {
            plain.push(letter);
        } else if letter.is_alphanumeric() {
            plain.push(ACCENTED.iter().find(|it| it.0.contains(letter)).map_or(letter, |it| it.1));
        } else if !plain.is_empty() && !plain.ends_with(' ') && !matches!(letter, '\'' | '’') {
            plain.push(' ');
        }
    }
    plain.truncate(plain.trim_end().len());
    plain
}

/// The truth that a word such as `Y` or `false` stands for.
pub fn truth(word: &str) -> Option<bool> {
    let is = |it: &str| it.eq_ignore_ascii_case(word.trim());
    TRUTHS.iter().find_map(|(yes, no)| (is(yes) || is(no)).then(|| is(yes)))
}

fn position(names: &str, word: &str) -> Option<i64> {
    let word = word.to_lowercase();
    (0..).zip(names.split(' ')).find(|it| word.len() >= 3 && it.1.starts_with(&word)).map(|it| it.0)
}

/// The number of a month's English name, from 1.
pub fn month(name: &str) -> Option<i64> {
    position(MONTHS, name).map(|before| before + 1)
}

/// The number of a day's English name, from 0 for Sunday.
pub fn weekday(name: &str) -> Option<i64> {
    position(WEEKDAYS, name)
}

/// A constant, prepared for comparing with many stored texts.
pub struct Spelling {
    written: String,
    folded: String,
    /// The other names and codes of whatever it names.
    aliases: Vec<&'static str>,
}

impl Spelling {
    pub fn new(written: &str) -> Self {
        let own = folded(written);
        let groups = CODES.iter().filter(|group| group.iter().any(|it| same_letters(it, &own)));
        let aliases = groups.flatten().map(String::as_str).collect();
        Self { written: written.trim().to_lowercase(), folded: own, aliases }
    }

    /// About the chance that `stored` is meant, if the constant itself is not there. `is_code` says
    /// that its column holds nothing but short codes.
    pub fn likeness(&self, stored: &str, is_code: bool) -> Option<f64> {
        let (own, other) = (self.folded.as_str(), &*folded(stored));
        let is_same = || stored.trim().to_lowercase() == self.written;
        // A code or a number that is one sign or digit off is another one.
        if !own.contains(char::is_alphabetic) || other.is_empty() {
            return is_same().then_some(0.98);
        }
        if same_letters(own, other) {
            return Some(if is_same() { 0.98 } else { 0.94 });
        }
        if self.aliases.contains(&other) || truth(own).is_some_and(|it| truth(other) == Some(it)) {
            return Some(0.93);
        }
        if !other.split(' ').any(|word| word.chars().next() == own.chars().next()) {
            return None;
        }
        let (own_words, other_words): (Vec<_>, Vec<_>) =
            (own.split(' ').collect(), other.split(' ').collect());
        if are_initials(own, &other_words) || are_initials(other, &own_words) {
            return Some(0.88);
        }
        let is_short_for =
            |short: &str, long: &str| long.starts_with(short) || abbreviates(short, long);
        if is_code && is_short_for(other, own)
            || own.len() <= 2 && other_words.len() == 1 && is_short_for(own, other)
        {
            return Some(0.8);
        }
        let (fewer, more, most) = match own_words.len() <= other_words.len() {
            true => (&own_words, &other_words, 0.92),
            false => (&other_words, &own_words, 0.75),
        };
        Some(most * within(fewer, more)?).filter(|&likeness| likeness >= 0.4)
    }

    /// The same for a stored word that means nearly what the constant does, as `Film` does `movie`.
    /// Opposites and neighbours are as near, so this is never likely enough to go unasked.
    pub fn nearness(&self, stored: &str) -> Option<f64> {
        let (own, other) = (singular(self.folded.clone()), singular(folded(stored)));
        let is_one_of_a_set = !self.aliases.is_empty() || month(&own).or(weekday(&own)).is_some();
        let is_negated = own.ends_with(&other) || other.ends_with(&own);
        similarity(&own, &other)
            .filter(|&it| it >= 0.75 && !is_one_of_a_set && !is_negated)
            .map(|_| 0.5)
    }
}

fn same_letters(one: &str, other: &str) -> bool {
    one.split(' ').flat_map(str::chars).eq(other.split(' ').flat_map(str::chars))
}

fn are_initials(letters: &str, words: &[&str]) -> bool {
    let major = words.iter().filter(|word| !MINOR.contains(word));
    words.len() > 1
        && major.filter_map(|word| word.chars().next()).eq(letters.chars().filter(|&it| it != ' '))
}

/// How well each of `fewer` is found among `more`, in order. Words left over count against it.
fn within(fewer: &[&str], more: &[&str]) -> Option<f64> {
    let (mut rest, mut likeness) = (more.iter(), 1.0);
    for word in fewer {
        likeness *= rest.find_map(|other| word_likeness(word, other, fewer.len() > 1))?;
    }
    let starts_alike = word_likeness(fewer[0], more[0], true).is_some();
    let extra = (more.len() - fewer.len()) as f64;
    Some(likeness * if starts_alike { 1.0 } else { 0.7 } * 0.9_f64.powf(extra))
}

/// Beside other words that agree, two letters may stand for a word, as `Co` does for `County`.
fn word_likeness(one: &str, other: &str, has_company: bool) -> Option<f64> {
    let (short, long) = if one.len() <= other.len() { (one, other) } else { (other, one) };
    if one == other || singular(one.to_owned()) == singular(other.to_owned()) {
        return Some(1.0);
    }
    let is_start = long.starts_with(short) && short.len() >= if has_company { 2 } else { 4 };
    let errors = long.len() / 8 + 1;
    let is_typo = || {
        short.len() >= 4
            && long.len() <= short.len() + errors
            && strsim::osa_distance(short, long) <= errors
    };
    let is_akin = is_start || share_root(short, long) || abbreviates(short, long) || is_typo();
    (is_akin && !long.contains(char::is_numeric)).then_some(0.85)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_spellings_of_one_thing_are_alike() {
        for (written, stored) in [
            ("hard cover", "Hardcover"),
            ("Malmo", "Malmö"),
            ("Germany", "DE"),
            ("UK", "Great Britain"),
            ("Ohio", "OH"),
            ("CFO", "Chief Financial Officer"),
            ("point of sale", "PS"),
            ("Tarnwick", "Tarnwick Ltd."),
            ("refunded", "refund"),
            ("kettles", "Kettle"),
            ("Portgual", "Portugal"),
            ("yes", "Y"),
            ("m", "male"),
        ] {
            let likeness = Spelling::new(written).likeness(stored, false);
            assert!(likeness >= Some(0.7), "{written} and {stored}: {likeness:?}");
        }
        assert!(Spelling::new("pending").likeness("P", true).is_some());
    }

    #[test]
    fn synonyms_are_near_but_other_members_of_a_set_are_not() {
        let is_near = |(written, stored)| Spelling::new(written).nearness(stored).is_some();
        assert!(
            [("movies", "Film"), ("drink", "Beverages"), ("done", "Completed")]
                .into_iter()
                .all(is_near)
        );
        assert!(
            ![("male", "female"), ("Monday", "Friday"), ("France", "Spain")]
                .into_iter()
                .any(is_near)
        );
    }

    #[test]
    fn other_things_are_not() {
        for (written, stored) in [
            ("male", "female"),
            ("A-1043", "A-1044"),
            ("1.5", "15"),
            ("C", "C++"),
            ("New York", "New Delhi"),
            ("pending", "P"),
        ] {
            let likeness = Spelling::new(written).likeness(stored, false);
            assert!(
                likeness < Some(0.9) && (written == "C" || likeness.is_none()),
                "{written}, {stored}"
            );
        }
    }
}
