//! PostgreSQL's SQL, from version 13 on.

use std::sync::LazyLock;

use super::{Case, DatePart, Dialect, ErrorKind, Operation, Rules, Scalar, enclose};

/// PostgreSQL's reserved words, with those that may only name a function or a type.
const RESERVED: &str = "all analyse analyze and any array as asc asymmetric \
    authorization binary both case cast check collate collation column concurrently constraint \
    create cross current_catalog current_date current_role current_schema current_time \
    current_timestamp current_user default deferrable desc distinct do else end except false \
    fetch for foreign freeze from full grant group having ilike in initially inner intersect into \
    is isnull join lateral leading left like limit localtime localtimestamp natural not notnull \
    null offset on only or order outer overlaps placing primary references returning right select \
    session_user similar some symmetric system_user table tablesample then to trailing true union \
    unique user using variadic verbose when where window with";

/// The other words that PostgreSQL's own `quote_ident` quotes.
const OTHER: &str = "between bigint bit boolean char character coalesce dec decimal \
    exists extract float greatest grouping inout int integer interval json json_array \
    json_arrayagg json_exists json_object json_objectagg json_query json_scalar json_serialize \
    json_table json_value least merge_action national nchar none normalize nullif numeric out \
    overlay position precision real row setof smallint substring time timestamp treat trim values \
    varchar xmlattributes xmlconcat xmlelement xmlexists xmlforest xmlnamespaces xmlparse xmlpi \
    xmlroot xmlserialize xmltable";

const TYPE_ERRORS: [&str; 6] = [
    "operator does not exist",
    "cannot be matched",
    "cannot cast type",
    "must be type",
    "operator for type",
    "cannot subscript type",
];

static RULES: LazyLock<Rules> = LazyLock::new(|| Rules {
    name: "PostgreSQL",
    case: Case::FoldedToLower,
    name_quotes: &[('"', '"')],
    string_prefixes: &[("x'", false), ("b'", false), ("n'", false), ("u&'", false), ("e'", true)],
    backslash_escapes: false,
    dollar_quotes: true,
    parameter_signs: &['$'],
    line_comments: &["--"],
    nested_comments: true,
    executed_comments: &[],
    reserved: RESERVED.split(' ').collect(),
    keywords: OTHER.split(' ').collect(),
    keyword_values: &["current_role", "current_schema", "system_user"],
    expressions: &sqlparser::dialect::PostgreSqlDialect {},
    extensions: &["||", "&&", "full", "lateral", "only", "fetch", "ilike", "::"],
    unit_functions: &[],
    bracketed_queries: true,
    string_aliases: false,
    reserved_aliases: true,
    free_type_names: false,
    typed_strings: true,
    strings_adopt_types: true,
    checks_types: true,
    truths_are_numbers: false,
    like_ignores_case: false,
    like_escape: Some('\\'),
    implicit_recursion: false,
    aliases_in_expressions: false,
    grouped_expressions_in_having: true,
    subqueries_need_aliases: true,
    implicit_names: true,
    hidden_columns: &["ctid", "xmin", "xmax", "cmin", "cmax", "tableoid"],
    row_values: true,
    default_collation: "\"default\"",
});

#[derive(Debug)]
pub struct Postgres;

impl Dialect for Postgres {
    fn rules(&self) -> &Rules {
        &RULES
    }

    fn text(&self, text: &str) -> String {
        // Only after an E does a backslash read the same whatever `standard_conforming_strings` is.
        let prefix = if text.contains('\\') { "E" } else { "" };
        format!("{prefix}{}", enclose(&text.replace('\\', r"\\"), '\''))
    }

    fn bytes(&self, hex: &str) -> String {
        format!("decode('{hex}', 'hex')")
    }

    fn function_columns<'a>(&self, function: &str, name: &'a str) -> Vec<&'a str> {
        if function.contains("_each") { vec!["key", "value"] } else { vec![name] }
    }

    fn key_cast(&self, child: &str, parent: &str) -> Option<&'static str> {
        // A key to a padded column ignores trailing spaces, but `=` with a `text` does not.
        let is_padded = matches!(parent.split('(').next(), Some("character" | "bpchar"));
        (child == "text" && is_padded).then_some("bpchar")
    }

    fn error_kind(&self, message: &str) -> ErrorKind {
        let is_missing = message.starts_with("function ") && message.contains(") does not exist");
        if message.contains("syntax error") {
            ErrorKind::Wording
        } else if message.contains("must appear in the GROUP BY") {
            ErrorKind::Grouping
        } else if is_missing || TYPE_ERRORS.iter().any(|words| message.contains(words)) {
            ErrorKind::Types
        } else {
            ErrorKind::Columns
        }
    }

    fn compute(&self, operation: Operation) -> String {
        match operation {
            Operation::Moment { column, declared } => {
                let is_text = declared == "text" || declared.starts_with("character");
                if is_text { format!("NULLIF({column}, '')::timestamp") } else { column.to_owned() }
            }
            Operation::FromUnix { seconds, time } => {
                let cast = if time { "" } else { "::date" };
                format!("(to_timestamp({seconds}) AT TIME ZONE 'UTC'){cast}")
            }
            Operation::FromDigits { digits, offsets } => {
                let mut pattern = "-".repeat(10);
                for (at, part) in offsets.into_iter().zip(["YYYY", "MM", "DD"]) {
                    pattern.replace_range(at..at + part.len(), part);
                }
                format!("to_date({digits}::text, '{}')", pattern.trim_end_matches('-'))
            }
            Operation::FromParts(parts) => format!("make_date({}::int)", parts.join("::int, ")),
            Operation::Today => "CURRENT_DATE".to_owned(),
            Operation::Part(part, moment) => date_part(part, moment),
            Operation::Elapsed { from, to, unit } => {
                let [from, to] = [from, to].map(|it| format!("CAST({it} AS timestamp)"));
                let seconds = format!("EXTRACT(EPOCH FROM {to} - {from})");
                if unit == 1.0 { seconds } else { format!("{seconds} / {unit}") }
            }
            Operation::Age { birth, at } => format!("EXTRACT(YEAR FROM age({at}, {birth}))::int"),
            Operation::Number { text, pure: true, .. } => format!("CAST({text} AS numeric)"),
            Operation::Number { text, .. } => {
                format!("CASE WHEN {text} ~ '^ *[-+]?[0-9]*[.]?[0-9]+ *$' THEN {text}::numeric END")
            }
            Operation::Field { json, declared, keys, holds, .. } => {
                let is_json = declared.starts_with("json");
                let mut field =
                    if is_json { json.to_owned() } else { format!("NULLIF({json}, '')::jsonb") };
                for (at, key) in keys.iter().enumerate() {
                    field += &format!(
                        " {} {}",
                        if at + 1 < keys.len() { "->" } else { "->>" },
                        self.text(key)
                    );
                }
                match holds {
                    Scalar::Text => field,
                    Scalar::Number => format!("({field})::numeric"),
                    Scalar::Truth => format!("({field})::boolean"),
                }
            }
        }
    }
}

fn date_part(part: DatePart, moment: &str) -> String {
    let field = match part {
        DatePart::Year => "YEAR",
        DatePart::Quarter => "QUARTER",
        DatePart::Month => "MONTH",
        DatePart::Week => "WEEK",
        DatePart::DayOfMonth => "DAY",
        DatePart::Weekday => "DOW",
        DatePart::Hour => "HOUR",
        DatePart::Minute => "MINUTE",
        DatePart::YearMonth => return format!("to_char({moment}, 'YYYY-MM')"),
        DatePart::Day => return format!("CAST({moment} AS date)"),
    };
    format!("EXTRACT({field} FROM {moment})::int")
}
