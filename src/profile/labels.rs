//! Finds the columns by which people know a table's rows, such as a name or a title.

use super::{Kind, Profile};
use crate::db::{ColumnId, TableId};
use crate::words::apart;

const NAME_WORDS: [&str; 7] =
    ["name", "title", "fname", "lname", "firstname", "lastname", "surname"];
const PERSONAL: [&str; 5] = ["first", "last", "family", "given", "personal"];

/// Text that is longer on average is an address or a remark, unless it is called a name.
const LONGEST: f64 = 45.0;

/// The columns of varied text that are called a name, or else the first such text. None of them
/// `refers` to another table, and one that `identifies` its row must be called a name.
pub fn labels(
    profile: &Profile,
    table: TableId,
    refers: impl Fn(ColumnId) -> bool,
    identifies: impl Fn(ColumnId) -> bool,
) -> Vec<ColumnId> {
    let table = profile.schema.table(table);
    let table_words = apart(profile.prefixes.table(&table.bare_name));
    let texts = table.columns.iter().copied().filter(|&id| {
        let summary = profile.summary(id);
        summary.kind == Kind::Text && summary.distinct * 4 >= summary.present() && !refers(id)
    });
    let words_of = |id: &ColumnId| apart(profile.prefixes.column(&profile.schema.column(*id).name));
    let is_name = |word: &String| NAME_WORDS.contains(&word.as_str());
    let fits = |word: &String| {
        is_name(word) || PERSONAL.contains(&word.as_str()) || table_words.contains(word)
    };
    let called_name = |words: Vec<String>| !words.is_empty() && words.iter().all(fits);
    let ends_in_name = |id: &ColumnId| words_of(id).last().is_some_and(is_name);
    let mut named: Vec<_> = texts.clone().filter(|id| called_name(words_of(id))).collect();
    if named.iter().any(ends_in_name) {
        named.retain(ends_in_name);
    }
    // Beside a name, a title is a job or a form of address.
    let is_title = |id: &ColumnId| words_of(id).last().is_some_and(|word| word == "title");
    if !named.iter().all(is_title) {
        named.retain(|id| !is_title(id));
    }
    if named.is_empty() {
        let may_be = |&id: &ColumnId| {
            let summary = profile.summary(id);
            !identifies(id) && summary.length <= LONGEST && summary.numbers * 2 <= summary.present()
        };
        named.extend(texts.clone().find(ends_in_name).or(texts.clone().find(may_be)));
    }
    named
}
