//! The words for true and false that spreadsheets and database dumps write.
//! CSV import stores them as `1` and `0`, under a collation by which these still equal the words.

use std::cmp::Ordering;

pub const COLLATION: &str = "ICICLE_TRUTH";

const WORDS: [(&str, &str); 15] = [
    ("true", "false"),
    ("t", "f"),
    ("wahr", "falsch"),
    ("vrai", "faux"),
    ("verdadero", "falso"),
    ("verdadeiro", "falso"),
    ("vero", "falso"),
    ("waar", "onwaar"),
    ("sant", "falskt"),
    ("sand", "falsk"),
    ("sann", "usann"),
    ("tosi", "epätosi"),
    ("prawda", "fałsz"),
    ("pravda", "nepravda"),
    ("истина", "ложь"),
];

/// These are answers that people typed and expect to see again, so they stay text.
const ANSWERS: [&str; 20] = [
    "yes", "no", "y", "n", "on", "off", "ja", "nein", "nee", "nej", "oui", "non", "sí", "sì",
    "sim", "não", "tak", "nie", "да", "нет",
];

fn is_word(text: &str, word: &str) -> bool {
    text.len() == word.len()
        && (text.eq_ignore_ascii_case(word) || (!word.is_ascii() && text.to_lowercase() == word))
}

pub fn parse(text: &str) -> Option<bool> {
    WORDS.iter().find_map(|(yes, no)| {
        is_word(text, yes).then_some(true).or_else(|| is_word(text, no).then_some(false))
    })
}

pub fn is_answer(text: &str) -> bool {
    ANSWERS.iter().any(|answer| is_word(text, answer))
}

pub fn digit(truth: bool) -> &'static str {
    if truth { "1" } else { "0" }
}

pub fn compare(left: &str, right: &str) -> Ordering {
    parse(left)
        .map_or(left, |truth| digit(truth))
        .cmp(parse(right).map_or(right, |truth| digit(truth)))
}
