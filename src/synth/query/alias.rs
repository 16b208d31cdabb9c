//! Chooses an alias for each use of a table: its initials, or its role where it is used twice.

use super::completion::Completion;
use super::context::Context;
use super::refinement::filled;
use crate::db::TableId;
use crate::sketch::SourceId;
use crate::words::name_words;

/// The most letters in an alias that is made of initials. One that names a role has more.
const INITIALS: usize = 3;

/// The first `count` letters that are plain enough for an alias.
fn letters(text: impl Iterator<Item = char>, count: usize) -> String {
    text.filter(char::is_ascii_lowercase).take(count).collect()
}

/// Whether an alias says what its use of a table is for.
pub fn names_a_role(alias: &str) -> bool {
    alias.chars().filter(|letter| !letter.is_numeric()).count() > INITIALS
}

impl Context {
    /// What to call one of several uses of a table in a join, best first: the role of the key that
    /// leads to it, the name of a hole that it fills, or else that it is another one.
    pub fn role_aliases(
        &self,
        completion: &Completion,
        source: SourceId,
        node: usize,
        is_first: bool,
    ) -> Vec<String> {
        let (world, tree) = (&self.world, &completion.trees[source]);
        let table = tree.tables[node];
        if tree.uses(table) < 2 {
            return Vec::new();
        }
        let keys = tree.edges_from(node).filter(|edge| edge.keys[0].is_none());
        let roles = keys.filter_map(|edge| world.role(edge.keys[1]?));
        let (verbs, nouns): (Vec<_>, Vec<_>) = roles.partition(|role| role.is_verb());
        let of_holes = filled(&completion.fills).filter_map(|(hole, fill)| {
            let place = fill.place().filter(|it| fill.source() == source && it.node == node)?;
            let (about, traits) = (&self.sketch.holes[hole], self.terms.traits(place.term));
            let mut words = name_words(&about.name);
            words.retain(|word| !traits.words.contains(word) && word != "name");
            let is_named = about.titled && about.named.is_none() && traits.label;
            is_named.then_some(words)
        });
        let noun = &world.table_words[table];
        let others = ["other", "third"].into_iter().filter(|_| !is_first);
        let others = others.map(|word| [&[word.to_owned()], &noun[..]].concat());
        let nouns = nouns.into_iter().map(|role| role.words);
        let all = nouns.chain(of_holes).chain(verbs.into_iter().map(|it| it.words)).chain(others);
        // A role that is too short, or a keyword, gets its table's name: `from_airport`.
        let forms = |words: Vec<String>| [words.join("_"), [&words[..], noun].concat().join("_")];
        let said = all.filter(|words| !words.is_empty() && words != noun);
        said.flat_map(forms).filter(|alias| alias.is_ascii() && names_a_role(alias)).collect()
    }

    /// An alias that is no keyword, no table's name and no other use's: one of those `wanted`, the
    /// table's initials or first letters, or for a further use its first alias with a number.
    pub fn fresh_alias<'a>(
        &self,
        table: TableId,
        wanted: Vec<String>,
        taken: impl Iterator<Item = (TableId, &'a String)> + Clone,
    ) -> String {
        let words = &self.world.table_words[table];
        let initials = letters(words.iter().filter_map(|word| word.chars().next()), INITIALS);
        let start = |count| letters(words.concat().chars(), count);
        let plain = match taken.clone().find(|(of, alias)| *of == table && alias.len() <= INITIALS)
        {
            Some((_, earlier)) => vec![earlier.to_lowercase()],
            None if initials.is_empty() => vec!["t".to_owned()],
            None => vec![initials, start(2), start(INITIALS)],
        };
        let stem = Some(letters(plain[0].chars(), INITIALS)).filter(|stem| !stem.is_empty());
        let stem = stem.unwrap_or_else(|| "t".to_owned());
        let is_free = |alias: &String| {
            taken.clone().all(|(_, other)| other != alias)
                && !self.sketch.reserved.contains(alias)
                && !self.schema().tables.iter().any(|it| it.bare_name.eq_ignore_ascii_case(alias))
                && self.world.catalog.dialect.quote(alias) == *alias
        };
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        wanted.into_iter().chain(plain).chain(numbered).find(is_free).unwrap_or(stem)
    }
}
