//! SQLite's SQL, in which CSV files are queried too.

use std::sync::LazyLock;

use super::{Case, DatePart, Dialect, ErrorKind, Operation, Rules, enclose, json_path};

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
    backslash_escapes: false,
    dollar_quotes: false,
    parameter_signs: &['?', '$', ':', '@'],
    line_comments: &["--"],
    nested_comments: false,
    executed_comments: &[],
    reserved: RESERVED.split(' ').collect(),
    keywords: OTHER.split(' ').collect(),
    keyword_values: &[],
    expressions: &sqlparser::dialect::SQLiteDialect {},
    extensions: &["||", "full", "glob", "regexp", "match"],
    unit_functions: &[],
    bracketed_queries: false,
    string_aliases: true,
    reserved_aliases: false,
    free_type_names: true,
    typed_strings: false,
    strings_adopt_types: false,
    checks_types: false,
    truths_are_numbers: true,
    like_ignores_case: true,
    like_escape: None,
    implicit_recursion: true,
    aliases_in_expressions: true,
    grouped_expressions_in_having: true,
    subqueries_need_aliases: false,
    implicit_names: false,
    hidden_columns: &["rowid", "oid", "_rowid_"],
    row_values: false,
    default_collation: "BINARY",
});

#[derive(Debug)]
pub struct Sqlite;

impl Dialect for Sqlite {
    fn rules(&self) -> &Rules {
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

    fn compute(&self, operation: Operation) -> String {
        match operation {
            Operation::Moment { column, .. } => column.to_owned(),
            Operation::FromUnix { seconds, time } => {
                format!("{}({seconds}, 'unixepoch')", if time { "datetime" } else { "date" })
            }
            Operation::FromDigits { digits, offsets } => {
                let part =
                    |at: usize, width| format!("substr({digits}, {}, {width})", offsets[at] + 1);
                format!("date({} || '-' || {} || '-' || {})", part(0, 4), part(1, 2), part(2, 2))
            }
            Operation::FromParts(parts) => {
                format!("date(printf('%04d-%02d-%02d', {}))", parts.join(", "))
            }
            Operation::Today => "CURRENT_DATE".to_owned(),
            Operation::Part(part, moment) => date_part(part, moment),
            // A Julian day is too coarse a float to count seconds by.
            Operation::Elapsed { from, to, unit } if unit < DAY => {
                divided(format!("unixepoch({to}) - unixepoch({from})"), unit)
            }
            Operation::Elapsed { from, to, unit } => {
                divided(format!("julianday({to}) - julianday({from})"), unit / DAY)
            }
            Operation::Age { birth, at } => {
                format!("(strftime('%Y%m%d', {at}) - strftime('%Y%m%d', {birth})) / 10000")
            }
            Operation::Number { text, whole, .. } => {
                format!("CAST({text} AS {})", if whole { "INTEGER" } else { "REAL" })
            }
            Operation::Field { json, keys, pure, .. } => {
                let path = self.text(&json_path(keys));
                let field = format!("json_extract({json}, {path})");
                if pure { field } else { format!("CASE WHEN json_valid({json}) THEN {field} END") }
            }
        }
    }
}

const DAY: f64 = 86_400.0;

fn divided(difference: String, by: f64) -> String {
    if by == 1.0 { difference } else { format!("({difference}) / {by:?}") }
}

fn date_part(part: DatePart, moment: &str) -> String {
    let number = |code: char| format!("CAST(strftime('%{code}', {moment}) AS INTEGER)");
    match part {
        DatePart::Year => number('Y'),
        DatePart::Quarter => format!("({} + 2) / 3", number('m')),
        DatePart::Month => number('m'),
        // A week belongs to the year of its Thursday.
        DatePart::Week => format!("(strftime('%j', {moment}, '-3 days', 'weekday 4') + 6) / 7"),
        DatePart::DayOfMonth => number('d'),
        DatePart::Weekday => number('w'),
        DatePart::Hour => number('H'),
        DatePart::Minute => number('M'),
        DatePart::YearMonth => format!("strftime('%Y-%m', {moment})"),
        DatePart::Day => format!("date({moment})"),
    }
}
