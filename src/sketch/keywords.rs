//! The words that SQLite and PostgreSQL keep for themselves, from their manuals' keyword lists.
//! A name that is one of them needs quotes.

use std::collections::HashSet;
use std::sync::LazyLock;

use super::Dialect;

/// SQLite's keywords that can never be a bare name.
const SQLITE_RESERVED: &str = "add all alter and as autoincrement between case check collate \
    commit constraint create default deferrable delete distinct drop else escape except exists \
    foreign from group having in index insert intersect into is isnull join limit not nothing \
    notnull null on or order primary references returning select set table then to transaction \
    union unique update using values when where";

/// The rest of SQLite's keywords, which it reads as names in most places, and its two booleans.
const SQLITE_OTHER: &str = "abort action after always analyze asc attach before begin by cascade \
    cast column conflict cross current current_date current_time current_timestamp database \
    deferred desc detach do each end exclude exclusive explain fail filter first following for \
    full generated glob groups if ignore immediate indexed initially inner instead key last left \
    like match materialized natural no nulls of offset others outer over partition plan pragma \
    preceding query raise range recursive regexp reindex release rename replace restrict right \
    rollback row rows savepoint temp temporary ties trigger unbounded vacuum view virtual window \
    with within without true false";

/// PostgreSQL's reserved words, with those that may only name a function or a type.
const POSTGRES_RESERVED: &str = "all analyse analyze and any array as asc asymmetric \
    authorization binary both case cast check collate collation column concurrently constraint \
    create cross current_catalog current_date current_role current_schema current_time \
    current_timestamp current_user default deferrable desc distinct do else end except false \
    fetch for foreign freeze from full grant group having ilike in initially inner intersect into \
    is isnull join lateral leading left like limit localtime localtimestamp natural not notnull \
    null offset on only or order outer overlaps placing primary references returning right select \
    session_user similar some symmetric system_user table tablesample then to trailing true union \
    unique user using variadic verbose when where window with";

/// The other words that PostgreSQL's own `quote_ident` quotes.
const POSTGRES_OTHER: &str = "between bigint bit boolean char character coalesce dec decimal \
    exists extract float greatest grouping inout int integer interval json json_array \
    json_arrayagg json_exists json_object json_objectagg json_query json_scalar json_serialize \
    json_table json_value least merge_action national nchar none normalize nullif numeric out \
    overlay position precision real row setof smallint substring time timestamp treat trim values \
    varchar xmlattributes xmlconcat xmlelement xmlexists xmlforest xmlnamespaces xmlparse xmlpi \
    xmlroot xmlserialize xmltable";

/// Words of a query that neither list of reserved words has in both dialects.
const OF_QUERIES: &str = "asc between by cast cross desc end exists false filter following full \
    glob inner left like materialized natural nulls offset outer over partition preceding \
    recursive regexp right true unbounded values window with";

type Words = LazyLock<HashSet<&'static str>>;

static RESERVED: [Words; 2] = [
    LazyLock::new(|| SQLITE_RESERVED.split(' ').collect()),
    LazyLock::new(|| POSTGRES_RESERVED.split(' ').collect()),
];
static OTHER: [Words; 2] = [
    LazyLock::new(|| SQLITE_OTHER.split(' ').collect()),
    LazyLock::new(|| POSTGRES_OTHER.split(' ').collect()),
];
static QUERY_WORDS: Words = LazyLock::new(|| OF_QUERIES.split(' ').collect());

impl Dialect {
    /// Whether the word can never be a name without quotes.
    pub(super) fn reserves(self, word: &str) -> bool {
        RESERVED[self as usize].contains(word.to_ascii_lowercase().as_str())
    }

    /// Whether the word is only safe as a name with quotes.
    pub(super) fn has_keyword(self, word: &str) -> bool {
        self.reserves(word) || OTHER[self as usize].contains(word.to_ascii_lowercase().as_str())
    }

    /// Whether the word, in a query, is far more likely to be a keyword than a name.
    pub(super) fn reads_as_keyword(self, word: &str) -> bool {
        self.reserves(word) || QUERY_WORDS.contains(word.to_ascii_lowercase().as_str())
    }
}
