//! How alike two words are in meaning.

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
    let (short, long) = if one.len() <= other.len() { (one, other) } else { (other, one) };
    let is_typo = || long.len() <= short.len() + 1 && strsim::osa_distance(short, long) == 1;
    if one == other {
        Some(Kinship::Same)
    } else if short.len() >= 3 && long.starts_with(short)
        || short.len() >= 4 && long.contains(short)
    {
        Some(Kinship::Part)
    } else if SYNONYMS.iter().any(|group| group.contains(&one) && group.contains(&other)) {
        Some(Kinship::Synonym)
    } else if share_root(short, long) || abbreviates(short, long) || short.len() >= 5 && is_typo() {
        Some(Kinship::Variant)
    } else {
        (short == "id" && long.len() <= 8 && long.ends_with("id")).then_some(Kinship::Synonym)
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

fn common_start(one: &str, other: &str) -> usize {
    one.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count()
}
