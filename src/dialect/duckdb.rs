//! The SQL of DuckDB 1.4 and later.

use std::sync::LazyLock;

use super::{Case, DatePart, Dialect, ErrorKind, Operation, Rules, Scalar, enclose, json_path};

/// The keywords that can never be a bare name.
const RESERVED: &str = "\
    all analyse analyze and anti any array as asc asof asymmetric both case cast check \
    collate column constraint create cross default deferrable desc describe distinct do else \
    end except false fetch for foreign from full glob group having ilike in initially inner \
    intersect into is isnull join lambda lateral leading left like limit natural not notnull \
    null offset on only or order outer pivot pivot_longer pivot_wider placing positional \
    primary qualify references returning right select semi show similar some summarize \
    symmetric table tablesample then to trailing true union unique unpivot using variadic \
    when where window with";

/// Those that can be one only in some places.
const OTHER: &str = "\
    at authorization between bigint binary bit boolean by char character coalesce collation \
    columns concurrently current_date current_time current_timestamp dec decimal exists \
    extract float freeze generated grouping grouping_id inout int integer interval map \
    national nchar none nullif numeric out overlaps overlay position precision real row \
    setof smallint struct substring time timestamp treat trim try_cast tuple unpack values \
    varchar verbose xmlattributes xmlconcat xmlelement xmlexists xmlforest xmlnamespaces \
    xmlparse xmlpi xmlroot xmlserialize xmltable";

static RULES: LazyLock<Rules> = LazyLock::new(|| Rules {
    name: "DuckDB",
    case: Case::Ignored,
    name_quotes: &[('"', '"')],
    string_prefixes: &[("x'", false), ("b'", false), ("e'", true)],
    backslash_escapes: false,
    dollar_quotes: true,
    parameter_signs: &['?', '$'],
    line_comments: &["--"],
    nested_comments: true,
    executed_comments: &[],
    reserved: RESERVED.split(' ').collect(),
    keywords: OTHER.split(' ').collect(),
    keyword_values: &[],
    expressions: &sqlparser::dialect::DuckDbDialect {},
    extensions: &["||", "&&", "full", "lateral", "fetch", "ilike", "glob", "::", "all", "qualify"],
    unit_functions: &[],
    bracketed_queries: true,
    string_aliases: true,
    reserved_aliases: true,
    free_type_names: false,
    typed_strings: true,
    strings_adopt_types: true,
    checks_types: true,
    truths_are_numbers: true,
    like_ignores_case: false,
    like_escape: None,
    implicit_recursion: false,
    aliases_in_expressions: true,
    grouped_expressions_in_having: true,
    subqueries_need_aliases: false,
    implicit_names: false,
    hidden_columns: &["rowid"],
    row_values: true,
    default_collation: "\"binary\"",
});

#[derive(Debug)]
pub struct Duckdb;

impl Dialect for Duckdb {
    fn rules(&self) -> &Rules {
        &RULES
    }

    fn text(&self, text: &str) -> String {
        enclose(text, '\'')
    }

    fn bytes(&self, hex: &str) -> String {
        format!("unhex('{hex}')")
    }

    fn function_columns<'a>(&self, function: &str, _: &'a str) -> Vec<&'a str> {
        match function {
            "json_each" | "json_tree" => vec!["key", "value", "type", "atom", "fullkey", "path"],
            "range" => vec!["range"],
            "generate_series" => vec!["generate_series"],
            "unnest" => vec!["unnest"],
            _ => Vec::new(),
        }
    }

    fn key_cast(&self, _: &str, _: &str) -> Option<&'static str> {
        // A key is declared only between columns of one type.
        None
    }

    fn error_kind(&self, message: &str) -> ErrorKind {
        let has = |words: &[&str]| words.iter().any(|words| message.contains(words));
        if has(&["syntax error", "Function with name"]) {
            ErrorKind::Wording
        } else if has(&["must appear in the GROUP BY"]) {
            ErrorKind::Grouping
        } else if has(&["No function matches", "Cannot compare", "Cannot mix", "best candidate"]) {
            ErrorKind::Types
        } else {
            ErrorKind::Columns
        }
    }

    fn compute(&self, operation: Operation) -> String {
        match operation {
            Operation::Moment { column, declared } if declared.eq_ignore_ascii_case("varchar") => {
                format!("CAST(NULLIF({column}, '') AS TIMESTAMP)")
            }
            Operation::Moment { column, .. } => column.to_owned(),
            Operation::FromUnix { seconds, time } => {
                let moment = format!("epoch_ms(CAST(floor({seconds}) AS BIGINT) * 1000)");
                if time { moment } else { format!("CAST({moment} AS DATE)") }
            }
            Operation::FromDigits { digits, offsets } => {
                let part = |at: usize, width| {
                    format!("substr(CAST({digits} AS VARCHAR), {}, {width})", offsets[at] + 1)
                };
                self.compute(Operation::FromParts([&part(0, 4), &part(1, 2), &part(2, 2)]))
            }
            Operation::FromParts(parts) => {
                format!("TRY_CAST({} AS DATE)", parts.join(" || '-' || "))
            }
            Operation::Today => "CURRENT_DATE".to_owned(),
            Operation::Part(part, moment) => date_part(part, moment),
            Operation::Elapsed { from, to, unit } => {
                let seconds = format!("date_diff('second', {from}, {to})");
                if unit == 1.0 { seconds } else { format!("{seconds} / {unit}") }
            }
            Operation::Age { birth, at } => format!("date_sub('year', {birth}, {at})"),
            Operation::Number { text, whole, pure } => {
                let cast = if pure { "CAST" } else { "TRY_CAST" };
                format!("{cast}({text} AS {})", if whole { "BIGINT" } else { "DOUBLE" })
            }
            Operation::Field { json, keys, holds, pure, .. } => {
                let text = format!("json_extract_string({json}, {})", self.text(&json_path(keys)));
                let field = match holds {
                    Scalar::Text => text,
                    Scalar::Number => format!("CAST({text} AS DOUBLE)"),
                    Scalar::Truth => format!("CAST({text} AS BOOLEAN)"),
                };
                if pure { field } else { format!("CASE WHEN json_valid({json}) THEN {field} END") }
            }
        }
    }
}

fn date_part(part: DatePart, moment: &str) -> String {
    let function = match part {
        DatePart::Year => "year",
        DatePart::Quarter => "quarter",
        DatePart::Month => "month",
        DatePart::Week => "week",
        DatePart::DayOfMonth => "day",
        DatePart::Weekday => "dayofweek",
        DatePart::Hour => "hour",
        DatePart::Minute => "minute",
        DatePart::YearMonth => return format!("strftime({moment}, '%Y-%m')"),
        DatePart::Day => return format!("CAST({moment} AS DATE)"),
    };
    format!("{function}({moment})")
}
