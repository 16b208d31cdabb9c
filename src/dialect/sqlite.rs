//! SQLite's SQL, in which CSV files are queried too.

use std::sync::LazyLock;

use super::{Case, Dialect, ErrorKind, Rules, enclose};

/// SQLite's keywords that can never be a bare name.
const RESERVED: &str = "add all alter and as autoincrement between case check collate \
    commit constraint create default deferrable delete distinct drop else escape except exists \
    foreign from group having in index insert intersect into is isnull join limit not nothing \
    notnull null on or order primary references returning select set table then to transaction \
    union unique update using values when where";

/// The rest of SQLite's keywords, which it reads as names in most places, and its two booleans.
const OTHER: &str = "abort action after always analyze asc attach before begin by cascade \
    cast column conflict cross current current_date current_time current_timestamp database \
    deferred desc detach do each end exclude exclusive explain fail filter first following for \
    full generated glob groups if ignore immediate indexed initially inner instead key last left \
    like match materialized natural no nulls of offset others outer over partition plan pragma \
    preceding query raise range recursive regexp reindex release rename replace restrict right \
    rollback row rows savepoint temp temporary ties trigger unbounded vacuum view virtual window \
    with within without true false";

static RULES: LazyLock<Rules> = LazyLock::new(|| Rules {
    name: "SQLite",
    case: Case::Ignored,
    name_quotes: &[('"', '"'), ('`', '`'), ('[', ']')],
    string_prefixes: &[("x'", false)],
    dollar_quotes: false,
    parameter_signs: &['?', '$', ':', '@'],
    nested_comments: false,
    reserved: RESERVED.split(' ').collect(),
    keywords: OTHER.split(' ').collect(),
    keyword_values: &[],
    expressions: &sqlparser::dialect::SQLiteDialect {},
    extensions: &["glob", "regexp", "match"],
    bracketed_queries: false,
    string_aliases: true,
    reserved_aliases: false,
    free_type_names: true,
    typed_strings: false,
    strings_adopt_types: false,
    checks_types: false,
    like_ignores_case: true,
    like_escape: None,
    implicit_recursion: true,
    aliases_in_expressions: true,
    subqueries_need_aliases: false,
    implicit_names: false,
    hidden_columns: &["rowid", "oid", "_rowid_"],
    row_values: false,
    default_collation: "BINARY",
});

#[derive(Debug)]
pub struct Sqlite;

impl Dialect for Sqlite {
    fn rules(&self) -> &'static Rules {
        &RULES
    }

    fn text(&self, text: &str) -> String {
        // A NUL would end the statement.
        let quoted = enclose(text, '\'').replace('\0', "' || char(0) || '");
        if text.contains('\0') { format!("({quoted})") } else { quoted }
    }

    fn bytes(&self, hex: &str) -> String {
        format!("x'{hex}'")
    }

    fn function_columns<'a>(&self, function: &str, _: &'a str) -> Vec<&'a str> {
        match function.ends_with("_each") || function.ends_with("_tree") {
            true => vec!["key", "value", "type", "atom", "id", "parent", "fullkey", "path"],
            false => vec!["value"],
        }
    }

    fn key_cast(&self, child: &str, parent: &str) -> Option<&'static str> {
        // A key takes its parent's affinity, but `=` never turns a column's number into text.
        let has_text_affinity = |declared: &str| {
            let has = |part| declared.to_ascii_uppercase().contains(part);
            !has("INT") && (has("CHAR") || has("CLOB") || has("TEXT"))
        };
        (has_text_affinity(parent) && !has_text_affinity(child)).then_some("TEXT")
    }

    fn equal_ignoring_case(&self, left: &str, right: &str) -> String {
        // SQLite builds an index for a join by a collation, but not for one by a function.
        format!("{left} = {right} COLLATE NOCASE")
    }

    fn error_kind(&self, message: &str) -> ErrorKind {
        if message.contains("collation") { ErrorKind::Columns } else { ErrorKind::Wording }
    }
}
