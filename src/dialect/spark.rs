//! The SQL of Spark 4.

use std::sync::LazyLock;

use super::{Case, DatePart, Dialect, ErrorKind, Operation, Rules, Scalar, enclose};

/// The keywords that cannot be a bare name, or that would be taken for the start of a clause.
const RESERVED: &str = "\
    all and anti any as both case cast check collate column constraint create cross distinct \
    else end escape except false fetch filter for foreign from full grant group having in inner \
    intersect into is join lateral leading left limit minus natural not null offset on only or \
    order outer overlaps primary qualify references right select semi some table then to \
    trailing true union unique using when where window with";

/// Those that can be one only in some places, or only by the cluster's settings.
const OTHER: &str = "\
    authorization call collation current_date current_path current_time current_timestamp \
    current_user execute grouping__id interval localtime recursive session_user sql time unknown user";

static RULES: LazyLock<Rules> = LazyLock::new(|| Rules {
    name: "Spark",
    case: Case::Ignored,
    name_quotes: &[('`', '`')],
    string_prefixes: &[("x'", false), ("r'", false)],
    backslash_escapes: true,
    dollar_quotes: false,
    parameter_signs: &['?'],
    line_comments: &["--"],
    nested_comments: true,
    executed_comments: &[],
    reserved: RESERVED.split(' ').collect(),
    keywords: OTHER.split(' ').collect(),
    keyword_values: &["current_user"],
    expressions: &sqlparser::dialect::DatabricksDialect {},
    extensions: &["||", "full", "lateral", "ilike", "regexp", "::", "rollup", "all", "qualify"],
    unit_functions: &["timestampdiff", "timestampadd", "dateadd"],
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
    aliases_in_expressions: true,
    grouped_expressions_in_having: false,
    subqueries_need_aliases: false,
    implicit_names: false,
    hidden_columns: &["_metadata"],
    row_values: false,
    default_collation: "UTF8_BINARY",
});

#[derive(Debug)]
pub struct Spark;

impl Dialect for Spark {
    fn rules(&self) -> &Rules {
        &RULES
    }

    /// A doubled quote would end the string, and `${` would start one of the cluster's variables.
    fn text(&self, text: &str) -> String {
        format!("'{}'", text.replace('\\', r"\\").replace('\'', r"\'").replace("${", r"$\{"))
    }

    fn bytes(&self, hex: &str) -> String {
        format!("X'{hex}'")
    }

    fn quote(&self, name: &str) -> String {
        let is_plain = name.starts_with(|first: char| !first.is_numeric())
            && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        if is_plain && !RULES.has_keyword(name) { name.to_owned() } else { enclose(name, '`') }
    }

    fn function_columns<'a>(&self, function: &str, _: &'a str) -> Vec<&'a str> {
        match function {
            "explode" | "explode_outer" => vec!["col", "key", "value"],
            "posexplode" | "posexplode_outer" => vec!["pos", "col", "key", "value"],
            "range" => vec!["id"],
            _ => Vec::new(),
        }
    }

    fn key_cast(&self, _: &str, _: &str) -> Option<&'static str> {
        // No key is declared.
        None
    }

    fn error_kind(&self, message: &str) -> ErrorKind {
        let has = |words: &[&str]| words.iter().any(|words| message.contains(words));
        if has(&["PARSE_SYNTAX_ERROR", "UNRESOLVED_ROUTINE", "WRONG_NUM_ARGS"]) {
            ErrorKind::Wording
        } else if has(&["MISSING_AGGREGATION", "MISSING_GROUP_BY"]) {
            ErrorKind::Grouping
        } else if has(&["DATATYPE_MISMATCH", "INVALID_EXTRACT"]) {
            ErrorKind::Types
        } else {
            ErrorKind::Columns
        }
    }

    fn compute(&self, operation: Operation) -> String {
        match operation {
            Operation::Moment { column, declared }
                if declared.contains("string") || declared.contains("char") =>
            {
                format!("CAST(NULLIF({column}, '') AS TIMESTAMP)")
            }
            Operation::Moment { column, .. } => column.to_owned(),
            // timestamp_seconds would use the session's time zone.
            Operation::FromUnix { seconds, time } => {
                let moment = format!(
                    "timestampadd(SECOND, floor({seconds}), to_timestamp_ntz('1970-01-01'))"
                );
                if time { moment } else { format!("CAST({moment} AS DATE)") }
            }
            Operation::FromDigits { digits, offsets } => {
                let part = |at: usize, width| {
                    format!("substr(CAST({digits} AS STRING), {}, {width})", offsets[at] + 1)
                };
                self.compute(Operation::FromParts([&part(0, 4), &part(1, 2), &part(2, 2)]))
            }
            Operation::FromParts(parts) => {
                format!("TRY_CAST({} AS DATE)", parts.join(" || '-' || "))
            }
            Operation::Today => "CURRENT_DATE".to_owned(),
            Operation::Part(part, moment) => date_part(part, moment),
            Operation::Elapsed { from, to, unit } => {
                let seconds = format!("timestampdiff(SECOND, {from}, {to})");
                if unit == 1.0 { seconds } else { format!("{seconds} / {unit}") }
            }
            Operation::Age { birth, at } => format!("timestampdiff(YEAR, {birth}, {at})"),
            Operation::Number { text, whole, pure } => {
                let cast = if pure { "CAST" } else { "TRY_CAST" };
                format!("{cast}({text} AS {})", if whole { "BIGINT" } else { "DOUBLE" })
            }
            Operation::Field { json, declared, keys, holds, .. } => {
                let is_nested = declared.starts_with("struct") || declared.starts_with("map");
                let json = if is_nested { &format!("to_json({json})") } else { json };
                let step = |key: &String| match self.quote(key).starts_with('`') {
                    true => format!("['{key}']"),
                    false => format!(".{key}"),
                };
                let path = format!("${}", keys.iter().map(step).collect::<String>());
                let text = format!("get_json_object({json}, {})", self.text(&path));
                match holds {
                    Scalar::Text => text,
                    Scalar::Number => format!("CAST({text} AS DOUBLE)"),
                    Scalar::Truth => format!("CAST({text} AS BOOLEAN)"),
                }
            }
        }
    }
}

fn date_part(part: DatePart, moment: &str) -> String {
    let function = match part {
        DatePart::Year => "year",
        DatePart::Quarter => "quarter",
        DatePart::Month => "month",
        DatePart::Week => "weekofyear",
        DatePart::DayOfMonth => "day",
        DatePart::Weekday => return format!("dayofweek({moment}) - 1"),
        DatePart::Hour => "hour",
        DatePart::Minute => "minute",
        DatePart::YearMonth => return format!("date_format({moment}, 'yyyy-MM')"),
        DatePart::Day => return format!("CAST({moment} AS DATE)"),
    };
    format!("{function}({moment})")
}
