//! How alike two words are in meaning.

use super::meaning::similarity;

/// The senses and short forms that schemas give words, which general English does not. All are singular.
const CONVENTIONS: &[&[&str]] = &[
    &["number", "num", "no", "nr", "nbr", "count", "cnt"],
    &["name", "title", "label", "nm"],
    &["last", "family", "surname", "lname"],
    &["first", "given", "forename", "fname", "personal"],
    &["type", "kind", "category", "class"],
    &["status", "state"],
    &["date", "day", "time", "timestamp", "when", "dt", "at"],
    &["year", "yr"],
    &["code", "cd"],
    &["sale", "sell", "sold"],
    &["purchase", "buy", "bought"],
    &["transaction", "tx", "txn"],
    &["birth", "born", "dob", "birthday"],
    &["url", "homepage", "website", "site", "link"],
    &["zip", "postcode", "postal"],
    &["manager", "mgr", "boss", "supervisor", "report"],
];
/// The forms of one word that its spelling does not show.
const IRREGULAR: &[&[&str]] = &[
    &["sale", "sell", "sold"],
    &["buy", "bought"],
    &["pay", "paid"],
    &["spend", "spent"],
    &["send", "sent"],
];
/// The similarity from which two words are taken for synonyms, and below which it is chance that
/// one lies within the other, as `count` does in `country`.
const SYNONYMOUS: f64 = 0.62;
const UNRELATED: f64 = 0.25;

pub(super) fn is_conventional(word: &str) -> bool {
    CONVENTIONS.iter().any(|group| group.contains(&word))
}

/// The ways in which two words can be akin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kinship {
    Same,
    /// One is the start of the other, or lies within it: `cust` and `customer`.
    Part,
    /// They share a root, one abbreviates the other, or they differ by a typing error.
    Variant,
    Synonym,
}

pub fn kinship(one: &str, other: &str) -> Option<Kinship> {
    kinship_given(one, other, similarity(one, other))
}

/// The same, for a caller that has already looked up their similarity.
pub fn kinship_given(one: &str, other: &str, similarity: Option<f64>) -> Option<Kinship> {
    let (short, long) = if one.len() <= other.len() { (one, other) } else { (other, one) };
    let is_typo = || long.len() <= short.len() + 1 && strsim::osa_distance(short, long) == 1;
    let is_variant =
        || share_root(short, long) || abbreviates(short, long) || short.len() >= 5 && is_typo();
    let is_part =
        short.len() >= 3 && long.starts_with(short) || short.len() >= 4 && long.contains(short);
    // A short word, like `rep` or `cat`, may be an abbreviation as well.
    let is_chance = short.len() > 3 && similarity.is_some_and(|it| it < UNRELATED);
    if one == other {
        Some(Kinship::Same)
    } else if is_part && !is_chance {
        Some(Kinship::Part)
    } else if CONVENTIONS.iter().any(|group| group.contains(&one) && group.contains(&other)) {
        Some(Kinship::Synonym)
    } else if is_variant() && !is_chance {
        Some(Kinship::Variant)
    } else {
        let is_id = short == "id" && long.len() <= 8 && long.ends_with("id");
        (is_id || similarity >= Some(SYNONYMOUS)).then_some(Kinship::Synonym)
    }
}

/// `cust` for `customer`, or `dept` for `department`: its start, or its start and some consonants.
pub fn abbreviates(short: &str, long: &str) -> bool {
    if short.len() < 3 || short.len() >= long.len() || short.bytes().next() != long.bytes().next() {
        return false;
    }
    let common = common_start(short, long);
    let mut rest = long.bytes().skip(common);
    short
        .bytes()
        .skip(common)
        .all(|letter| !b"aeiou".contains(&letter) && rest.any(|it| it == letter))
}

/// `ship` and `shipper`, or `organisation` and `organization`.
pub fn share_root(one: &str, other: &str) -> bool {
    let common = common_start(one, other);
    common >= 4 && (common >= 6 || common + 1 >= one.len().min(other.len()))
}

/// `close`, `closed` and `closing`, or `ship` and `shipped`.
pub fn share_stem(one: &str, other: &str) -> bool {
    fn stem(word: &str) -> &str {
        let cut = ["ing", "ed", "e"].into_iter().find_map(|ending| word.strip_suffix(ending));
        match cut.map(|stem| (stem, stem.as_bytes())) {
            Some((stem, [_, _, _, .., before @ b'a'..=b'z', last])) if before == last => {
                &stem[..stem.len() - 1]
            }
            Some((stem, [_, _, _, _, ..])) => stem,
            _ => word,
        }
    }
    stem(one) == stem(other) || IRREGULAR.iter().any(|it| it.contains(&one) && it.contains(&other))
}

fn common_start(one: &str, other: &str) -> usize {
    one.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count()
}
