//! What the names of tables and columns say about keys.
//! `reporter_user_id` is the stem `reporter user` and the marker `id`; `aid` is `a` and `id`.

use crate::db::{Schema, Table};
use crate::profile::Prefixes;
use crate::words::{abbreviates, among, share_root, words};

/// A word that marks a column as a key, the surest kind first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Marker {
    Id,
    Code,
    Number,
}

const MARKERS: [(Marker, &str); 3] = [
    (Marker::Id, "uuid guid id key fk pk sk ref"),
    (Marker::Code, "code cd cod abbreviation abbr abbrev sku isbn slug"),
    (Marker::Number, "number num nbr no nr"),
];
/// Words that end like a marker by chance.
const UNMARKED: &str = "paid unpaid prepaid valid invalid grid void liquid solid \
    acid hybrid fluid rapid android casino piano mono hockey turkey monkey";
/// Words in a table's name that say nothing about its rows.
const FILLER: &str = "tbl tb t ref dim lkp lu lookup mst mstr all table";
const MEASURES: &str = "count cnt qty quantity amount amt price cost total sum size length \
    width height weight age year month day hour minute second duration rate rating score rank \
    percent percentage level position sequence seq point flag is has population area \
    capacity salary stock unit version revision";
const OWN_KIND: &str = "parent super sup manager mgr supervisor boss report next previous prev \
    predecessor successor mentor spouse father mother reply";
const ROLES: &str = "by owner manager mgr supervisor rep representative agent assignee assigned \
    reporter creator author editor reviewer approver sender recipient buyer seller driver \
    advisor adviser instructor teacher leader head captain winner loser follower friend";
const KINDS: &str = "type status category kind class group name date detail";
const PEOPLE: &str = "user person employee emp staff member account faculty player";

#[derive(Clone, Debug, Default)]
pub(super) struct Name {
    /// The words, less any marker and digits.
    stem: Vec<String>,
    /// The stem as one word, since `mediatype` and `media_type` are the same name.
    pub joined: String,
    /// A bit for each letter that starts a word, to rule out most pairs of names at once.
    initials: u32,
    /// Its last word ends the names of many unrelated things.
    vague: bool,
    pub marker: Option<Marker>,
    /// It names a quantity, not a thing.
    pub measure: bool,
    /// It names another row of the same table, as `parent` does.
    pub own_kind: bool,
    /// As a column it names a part that a person plays; as a table, people.
    pub personal: bool,
}

/// How well a stem names a table, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    /// `media_type` for `MediaTypes`.
    Same,
    /// `original_language` for `language`.
    Qualified,
    /// `order` for `customer_orders`; `cust` or `dept` for the whole word.
    Short,
    /// `claim` for `claim_headers`; `product_assembly` for `product`.
    Part,
    /// `ship_via` for `shippers`; `a` for `author`.
    Faint,
}

impl Name {
    fn new(stem: Vec<String>, marker: Option<Marker>) -> Self {
        let initials = stem
            .iter()
            .filter_map(|word| word.bytes().next())
            .fold(0, |bits, letter| bits | 1 << (letter % 32));
        let vague = stem.last().is_some_and(|word| among(KINDS, word));
        Self { joined: stem.concat(), initials, vague, stem, marker, ..Self::default() }
    }

    fn has(&self, list: &str) -> bool {
        self.stem.iter().any(|word| among(list, word))
    }

    pub fn of_table(table: &Table, prefixes: &Prefixes) -> Self {
        let mut stem = prefixes.table(&table.bare_name);
        if stem.iter().any(|word| !among(FILLER, word)) {
            stem.retain(|word| !among(FILLER, word));
        }
        let name = Self::new(stem, None);
        Self { personal: name.stem.last().is_some_and(|word| among(PEOPLE, word)), ..name }
    }

    /// The names of a table's columns, less a tag that all start with, like `o_` in `o_custkey`.
    pub fn of_columns(
        schema: &Schema,
        table: &Table,
        own: &Self,
        prefixes: &Prefixes,
    ) -> Vec<Self> {
        let all: Vec<_> =
            table.columns.iter().map(|&id| prefixes.column(&schema.column(id).name)).collect();
        let tag = all.first().and_then(|words| words.first()).filter(|tag| tag.len() <= 2).cloned();
        let tagged = all.len() > 2
            && tag.as_deref() != Some("id")
            && all.iter().all(|words| words.len() > 1 && words.first() == tag.as_ref());
        let untagged = |words: Vec<String>| words.into_iter().skip(tagged.into()).collect();
        all.into_iter().map(untagged).map(|words| Self::of_column(words, own)).collect()
    }

    fn of_column(mut stem: Vec<String>, table: &Self) -> Self {
        stem.retain(|word| !word.starts_with(char::is_numeric));
        // `rowid` says no more than `id`.
        if stem.concat() == "rowid" {
            stem = vec!["id".into()];
        }
        let marker = take_marker(&mut stem);
        // `parentfolder` is two words in the table `folder`.
        if let [word] = &stem[..]
            && let Some(role) = word.strip_suffix(&table.joined).filter(|it| among(OWN_KIND, it))
        {
            stem = [&[role.into()], &table.stem[..]].concat();
        }
        let name = Self::new(stem, marker);
        Self {
            measure: marker.is_none_or(|marker| marker == Marker::Number) && name.has(MEASURES),
            own_kind: name.has(OWN_KIND),
            personal: name.has(ROLES),
            ..name
        }
    }

    /// `id`, `code` or `name`: it could be in any table.
    pub fn is_generic(&self) -> bool {
        matches!(self.joined.as_str(), "" | "name")
    }

    pub fn is_one_word(&self) -> bool {
        self.stem.len() == 1
    }

    pub fn same_as(&self, other: &Self) -> bool {
        self.joined == other.joined && self.marker == other.marker
    }

    /// Whether this is the other name with more words, as `order_line` is to `order`.
    pub fn extends(&self, other: &Self) -> bool {
        self.initials & other.initials == other.initials
            && self.joined.len() > other.joined.len()
            && (self.contains(other)
                || other.joined.len() > 3 && self.joined.starts_with(&other.joined))
    }

    /// Whether this name is the two others in a row, as `artist_type` is `artist` and `type`.
    pub fn is_pair(&self, first: &Self, second: &Self) -> bool {
        self.joined.strip_prefix(&first.joined) == Some(&second.joined)
    }

    fn contains(&self, other: &Self) -> bool {
        !other.stem.is_empty() && self.stem.windows(other.stem.len()).any(|run| run == other.stem)
    }

    /// How well this stem names `thing`, which is a table or the stem of its key.
    pub fn likeness(&self, thing: &Self) -> Option<Likeness> {
        let (mine, theirs) = (self.joined.as_str(), thing.joined.as_str());
        let (head, their_head) = (self.stem.last()?, thing.stem.last()?);
        let short = |word: &str, long: &str| self.marker.is_some() && shortens(word, long);
        // A table's name may be the shorter, but `car` is not short for `carrier`.
        let long = |word: &str, short: &str| !word.starts_with(short) && shortens(short, word);
        // A short name ends many words by chance, as `edit` ends `credit`.
        let glued = theirs.len() > 3 && mine.ends_with(theirs);
        if mine == theirs {
            Some(Likeness::Same)
        } else if self.stem.ends_with(&thing.stem) || glued && theirs.len() > 5 {
            Some(Likeness::Qualified)
        } else if glued || thing.is_one_word() && mine.len() > 4 && theirs.ends_with(mine) {
            Some(Likeness::Part)
        } else if self.marker.is_none() && theirs.len() == 3 && mine.ends_with(theirs) {
            Some(Likeness::Faint)
        } else if self.initials & thing.initials == 0 {
            None
        } else if thing.stem.ends_with(&self.stem) && !self.vague {
            Some(Likeness::Short)
        } else if thing.contains(self) || self.contains(thing) {
            Some(Likeness::Part)
        } else if short(head, their_head) || short(mine, theirs) || long(head, their_head) {
            Some(Likeness::Short)
        } else if thing.stem.contains(head) && !self.vague {
            Some(Likeness::Part)
        } else {
            let initials = || thing.stem.iter().filter_map(|word| word.chars().next());
            let lettered =
                self.marker.is_some() && (theirs.starts_with(mine) || mine.chars().eq(initials()));
            let akin = |word: &String| thing.stem.iter().any(|other| share_root(word, other));
            (lettered || self.stem.iter().any(|word| akin(word) && !among(KINDS, word)))
                .then_some(Likeness::Faint)
        }
    }
}

/// Whether one word abbreviates another, perhaps keeping its last `e`, as `whse` does.
fn shortens(short: &str, long: &str) -> bool {
    let stems = short.strip_suffix('e').zip(long.strip_suffix('e'));
    abbreviates(short, long) || stems.is_some_and(|(short, long)| abbreviates(short, long))
}

/// Removes the marker from either end of a name, also where it is glued on, as in `custno`.
fn take_marker(stem: &mut Vec<String>) -> Option<Marker> {
    let marker_of =
        |word: &String| MARKERS.iter().find(|(_, list)| among(list, word)).map(|it| it.0);
    // At the front, `number` and `no` count things: `number_of_seats`.
    let front = stem.first().and_then(marker_of).filter(|&marker| marker != Marker::Number);
    let back = stem.last().and_then(marker_of);
    if back.is_some() {
        stem.pop();
    }
    if front.is_some() && !stem.is_empty() {
        stem.remove(0);
    }
    if let Some(marker) = back.or(front) {
        return Some(marker);
    }
    let last = stem.last_mut().filter(|word| !among(UNMARKED, word))?;
    let endings =
        MARKERS.iter().flat_map(|(marker, list)| list.split(' ').map(|end| (*marker, end)));
    let (marker, rest) = endings
        .filter(|(_, end)| !matches!(*end, "sk" | "ref" | "cod"))
        .find_map(|(marker, end)| Some((marker, last.strip_suffix(end)?)))?;
    *last = words(rest).concat();
    Some(marker)
}
