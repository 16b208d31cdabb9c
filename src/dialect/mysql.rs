//! The SQL of MySQL 8 and MariaDB 10.5 and later, as the server's `sql_mode` has it read.

use std::sync::LazyLock;

use super::{Case, DatePart, Dialect, ErrorKind, Operation, Rules, Scalar, enclose, json_path};

/// The words that both servers reserve.
const RESERVED: &str = "accessible add all alter analyze and as asc asensitive before between \
    bigint binary blob both by call cascade case change char character check collate column \
    condition constraint continue convert create cross current_date current_time \
    current_timestamp current_user cursor databases day_hour day_microsecond day_minute day_second \
    dec decimal declare default delayed delete desc describe deterministic distinct distinctrow \
    div double drop dual each else elseif enclosed escaped except exists exit explain false fetch \
    float float4 float8 for force foreign from fulltext grant group having high_priority \
    hour_microsecond hour_minute hour_second if ignore in index infile inner inout insensitive \
    insert int int1 int2 int3 int4 int8 integer intersect interval into is iterate join key keys \
    kill leading leave left like limit linear lines load localtime localtimestamp lock long \
    longblob longtext loop low_priority match maxvalue mediumblob mediumint mediumtext middleint \
    minute_microsecond minute_second mod modifies natural no_write_to_binlog not null numeric on \
    optimize optionally or order out outer outfile over partition precision primary procedure \
    purge range read read_write reads real recursive references regexp release rename repeat \
    replace require resignal restrict return revoke right rlike rows second_microsecond select \
    sensitive separator set show signal smallint spatial specific sql sql_big_result \
    sql_calc_found_rows sql_small_result sqlexception sqlstate sqlwarning ssl starting \
    straight_join table terminated then tinyblob tinyint tinytext to trailing trigger true undo \
    union unique unlock unsigned update usage use using utc_date utc_time utc_timestamp values \
    varbinary varchar varcharacter varying when where while with write xor year_month zerofill";

/// The words that only one of them, or only some versions, reserve.
const OTHER: &str = "_binary _latin1 _utf8 _utf8mb4 array conversion cube cume_dist current_role \
    database delete_domain_id dense_rank do_domain_ids empty external first_value full function \
    general generated get grouping groups ignore_domain_ids ignore_server_ids io_after_gtids \
    io_before_gtids json_table lag last_value lateral lead library manual master_bind \
    master_demote_to_replica master_demote_to_slave master_heartbeat_period \
    master_ssl_verify_server_cert member nth_value ntile of offset optimizer_costs option \
    page_checksum parallel parse_vcol_expr percent_rank portion qualify rank ref_system_id \
    returning row row_number schema schemas sets slow sql_buffer_result sql_cache sql_no_cache \
    stats_auto_recalc stats_persistent stats_sample_pages stored system tablesample to_date vector \
    virtual window";

/// The parts of `sql_mode` that change how a sketch reads.
const MODES: [&str; 3] = ["ANSI_QUOTES", "NO_BACKSLASH_ESCAPES", "PIPES_AS_CONCAT"];

/// One dialect for each server and each set of `MODES`, numbered by bits.
static DIALECTS: LazyLock<[[Mysql; 8]; 2]> = LazyLock::new(|| {
    ["MySQL", "MariaDB"].map(|name| {
        std::array::from_fn(|bits| Mysql(rules(name, [1, 2, 4].map(|bit| bits & bit != 0))))
    })
});

fn rules(name: &'static str, [ansi_quotes, no_escapes, pipes]: [bool; 3]) -> Rules {
    const EXTENSIONS: &[&str] = &["||", "lateral", "fetch", "regexp", "force", "rollup"];
    Rules {
        name,
        case: Case::Ignored,
        name_quotes: if ansi_quotes { &[('`', '`'), ('"', '"')] } else { &[('`', '`')] },
        string_prefixes: &[("x'", false), ("b'", false)],
        backslash_escapes: !no_escapes,
        dollar_quotes: false,
        parameter_signs: &['?', '@'],
        line_comments: &["-- ", "#"],
        nested_comments: false,
        executed_comments: &["/*!", "/*M!"],
        reserved: RESERVED.split(' ').collect(),
        keywords: OTHER.split(' ').collect(),
        keyword_values: &["current_user", "utc_date", "utc_time", "utc_timestamp"],
        expressions: &sqlparser::dialect::MySqlDialect {},
        extensions: &EXTENSIONS[usize::from(!pipes)..],
        unit_functions: &["timestampdiff", "timestampadd", "get_format"],
        bracketed_queries: true,
        string_aliases: true,
        reserved_aliases: false,
        free_type_names: false,
        typed_strings: true,
        strings_adopt_types: false,
        checks_types: false,
        truths_are_numbers: true,
        like_ignores_case: true,
        like_escape: (!no_escapes).then_some('\\'),
        implicit_recursion: false,
        aliases_in_expressions: true,
        grouped_expressions_in_having: false,
        subqueries_need_aliases: true,
        implicit_names: false,
        hidden_columns: &["_rowid"],
        row_values: false,
        default_collation: "utf8mb4_bin",
    }
}

pub struct Mysql(Rules);

impl Mysql {
    pub fn of(is_mariadb: bool, sql_mode: &str) -> &'static Self {
        let is_set = |at: &usize| sql_mode.split(',').any(|mode| mode == MODES[*at]);
        let bits: usize = (0..MODES.len()).filter(is_set).map(|at| 1 << at).sum();
        &DIALECTS[usize::from(is_mariadb)][bits]
    }
}

impl std::fmt::Debug for Mysql {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0.name)
    }
}

impl Dialect for Mysql {
    fn rules(&self) -> &Rules {
        &self.0
    }

    fn text(&self, text: &str) -> String {
        match self.0.backslash_escapes {
            true => enclose(&text.replace('\\', r"\\").replace('\0', r"\0"), '\''),
            false => enclose(text, '\''),
        }
    }

    fn bytes(&self, hex: &str) -> String {
        format!("x'{hex}'")
    }

    fn concat(&self, parts: &[&str]) -> String {
        format!("CONCAT({})", parts.join(", "))
    }

    fn collate(&self, sql: &str, collation: Option<&str>) -> String {
        let named = collation.map(|name| format!(" COLLATE {name}"));
        self.recode(sql, collation) + &named.unwrap_or_default()
    }

    /// Only text has a collation, and each suits one character set, which starts its name.
    fn recode(&self, sql: &str, collation: Option<&str>) -> String {
        match collation.and_then(|name| name.split_once('_')) {
            Some((set, _)) => format!("CONVERT({sql} USING {set})"),
            None => sql.to_owned(),
        }
    }

    fn function_columns<'a>(&self, _: &str, _: &'a str) -> Vec<&'a str> {
        Vec::new()
    }

    fn key_cast(&self, _: &str, _: &str) -> Option<&'static str> {
        // The server declares a key only between columns of one kind and collation.
        None
    }

    fn error_kind(&self, message: &str) -> ErrorKind {
        let has = |words: &[&str]| words.iter().any(|words| message.contains(words));
        if has(&["only_full_group_by", "in GROUP BY", "Mixing of GROUP columns"]) {
            ErrorKind::Grouping
        } else if has(&["SQL syntax", "not exist", "n't exist", "parameter count", "yet support"]) {
            ErrorKind::Wording
        } else {
            ErrorKind::Columns
        }
    }

    fn compute(&self, operation: Operation) -> String {
        match operation {
            Operation::Moment { column, declared } => {
                let is_text = declared.contains("char") || declared.contains("text");
                match is_text {
                    // MySQL would read the text of a NULLIF as a number, and so lose the date.
                    true => format!("CASE WHEN {column} <> '' THEN CAST({column} AS DATETIME) END"),
                    false => column.to_owned(),
                }
            }
            // FROM_UNIXTIME would use the session's time zone, and stop at 1970 and 2038.
            Operation::FromUnix { seconds, time } => {
                let moment = format!(
                    "TIMESTAMPADD(SECOND, FLOOR({seconds}), TIMESTAMP '1970-01-01 00:00:00')"
                );
                if time { moment } else { format!("DATE({moment})") }
            }
            Operation::FromDigits { digits, offsets } => {
                let part =
                    |at: usize, width| format!("SUBSTR({digits}, {}, {width})", offsets[at] + 1);
                self.compute(Operation::FromParts([&part(0, 4), &part(1, 2), &part(2, 2)]))
            }
            Operation::FromParts(parts) => format!("DATE(CONCAT({}))", parts.join(", '-', ")),
            Operation::Today => "CURRENT_DATE".to_owned(),
            Operation::Part(part, moment) => date_part(part, moment),
            Operation::Elapsed { from, to, unit } => {
                let seconds = format!("TIMESTAMPDIFF(SECOND, {from}, {to})");
                // Only a float's quotient keeps more than four decimals.
                if unit == 1.0 { seconds } else { format!("{seconds} / {unit}e0") }
            }
            Operation::Age { birth, at } => format!("TIMESTAMPDIFF(YEAR, {birth}, {at})"),
            Operation::Number { text, whole, pure } => {
                let number = format!("CAST({text} AS {})", if whole { "SIGNED" } else { "DOUBLE" });
                let digits = "'^ *[-+]?[0-9]*[.]?[0-9]+ *$'";
                if pure {
                    number
                } else {
                    format!("CASE WHEN {text} REGEXP {digits} THEN {number} END")
                }
            }
            Operation::Field { json, keys, holds, pure, .. } => {
                let found = format!("JSON_EXTRACT({json}, {})", self.text(&json_path(keys)));
                let text = format!("JSON_UNQUOTE({found})");
                let field = match holds {
                    Scalar::Text => format!("IF(JSON_TYPE({found}) = 'NULL', NULL, {text})"),
                    Scalar::Number => format!("CAST(NULLIF({text}, 'null') AS DOUBLE)"),
                    Scalar::Truth => format!("NULLIF({text}, 'null') = 'true'"),
                };
                if pure { field } else { format!("CASE WHEN JSON_VALID({json}) THEN {field} END") }
            }
        }
    }
}

fn date_part(part: DatePart, moment: &str) -> String {
    let function = match part {
        DatePart::Year => "YEAR",
        DatePart::Quarter => "QUARTER",
        DatePart::Month => "MONTH",
        DatePart::Week => "WEEKOFYEAR",
        DatePart::DayOfMonth => "DAYOFMONTH",
        DatePart::Weekday => return format!("DAYOFWEEK({moment}) - 1"),
        DatePart::Hour => "HOUR",
        DatePart::Minute => "MINUTE",
        DatePart::YearMonth => return format!("DATE_FORMAT({moment}, '%Y-%m')"),
        DatePart::Day => "DATE",
    };
    format!("{function}({moment})")
}
