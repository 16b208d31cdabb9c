//! A person's first and last names, joined by one space.

use super::candidate::{Candidate, Stock, TermKind};
use super::need::Need;
use crate::db::{ColumnId, Value};
use crate::profile::Kind;
use crate::words::{among, name_words};

const FIRST: &str =
    "first given personal fore f firstname givenname forename fname vorname prenom nombre voornaam";
const LAST: &str =
    "last family sur l lastname familyname surname lname nachname nom apellido achternaam";
const NAME: &str = "name nm";

/// The other words of a column that holds this part of a name, such as `contact`.
fn owner(stock: &Stock, column: ColumnId, parts: &str) -> Option<Vec<String>> {
    let words = stock.words(column);
    let part = words.iter().find(|word| among(parts, word))?;
    // `first` and `last` go with many things, so a name needs saying unless they stand alone.
    let is_name = part.len() > 6
        || part.contains("nom")
        || part.ends_with("name")
        || words.len() == 1
        || words.iter().any(|it| among(NAME, it));
    let is_own =
        |word: &&String| *word != part && !among(NAME, word) && !word.starts_with(char::is_numeric);
    (is_name && stock.kind(column) == Kind::Text)
        .then(|| words.iter().filter(is_own).cloned().collect())
}

pub fn offer<'a>(stock: &Stock<'a>, need: &Need) -> Vec<Candidate<'a>> {
    let mut found = Vec::new();
    let is_unasked = need.words.is_empty() && !need.texts().any(|text| text.contains(' '));
    let wants_part = need.says(LAST) || need.says(FIRST) && !need.says("nombre");
    if is_unasked || wants_part || need.summed || need.dated || need.truth {
        return found;
    }
    // Where another hole is the last name, this is the first.
    let holes = stock.sketch.holes.iter().filter(|hole| hole.titled);
    let doubt =
        if holes.flat_map(|hole| name_words(&hole.name)).any(|it| it.len() > 3 && among(LAST, &it))
        {
            1.5
        } else {
            0.0
        };
    for last in stock.world.schema().column_ids() {
        let Some(words) = owner(stock, last, LAST) else { continue };
        let table = stock.world.table_of(last);
        let is_first = |&first: &ColumnId| owner(stock, first, FIRST).as_ref() == Some(&words);
        let Some(first) = stock.columns(table).find(is_first) else { continue };
        let [given, family] = [first, last].map(|column| stock.column(column));
        // One missing part would make the whole name NULL.
        let has_gaps = given
            .values()
            .iter()
            .zip(family.values())
            .any(|(a, b)| (*a == Value::Null) != (*b == Value::Null));
        let joined = |[a, b]: [&str; 2]| stock.world.catalog.dialect.concat(&[a, "' '", b]);
        let sql = match has_gaps {
            true => {
                let [a, b] = [&given, &family].map(|it| format!("COALESCE({}, '')", it.sql));
                format!("TRIM({})", joined([&a, &b]))
            }
            false => joined([&given.sql, &family.sql]),
        };
        let computed = given.zip(&family, sql, |given, family| {
            let parts = [given, family].map(Value::as_text);
            let name = parts.map(Option::unwrap_or_default).join(" ");
            Some(Value::Text(if has_gaps {
                name.trim().to_owned()
            } else {
                parts[0].and(Some(name))?
            }))
        });
        let meaning = format!("{} and {} together", stock.label(first), stock.name(last));
        let words =
            [words, need.said("full complete whole nombre"), vec!["name".to_owned()]].concat();
        found.push(Candidate::new(
            TermKind::FullName,
            computed,
            meaning,
            words,
            doubt + f64::from(stock.words(last).iter().any(|it| it == "2")) * 3.0,
        ));
    }
    found
}
