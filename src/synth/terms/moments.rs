//! Finds a database's dates in whatever form they are kept, and offers those that are not kept as
//! dates: counts since an epoch, runs of digits, and columns for year, month and day.

use jiff::civil::{Date, DateTime, date};
use jiff::{SignedDuration, Timestamp, tz::Offset};

use super::candidate::{Candidate, Moment, Stock, TermKind};
use super::need::{Need, has};
use crate::db::{ColumnId, TableId, Value};
use crate::dialect::{DatePart, Operation};
use crate::profile::{Kind, is_date};
use crate::synth::world::{LIKELY, World};
use crate::words::among;

/// The words that say no more than that a column holds dates.
pub const DATE_WORDS: &str = "date time datetime timestamp dt ts at on str utc fecha datum";
const EVENTS: &str = "created updated modified since until expire epoch stamp from to day";
pub const BIRTH: &str = "birth born dob birthday";
const STARTS: &str = "start begin from since effective";
const ENDS: &str = "end to until thru through expiry expire finish";

/// Each epoch's name, its seconds before 1970, and the units in a second in which it is counted.
const EPOCHS: [(&str, i64, &[i64]); 4] = [
    ("1970", 0, &[1, 1_000, 1_000_000, 1_000_000_000]),
    ("2001", -978_307_200, &[1, 1_000_000_000]),
    ("1601", 11_644_473_600, &[1_000_000, 10_000_000]),
    ("year 1", 62_135_596_800, &[10_000_000]),
];
/// The latest date of a column that counts from an epoch is expected in these years, most of all
/// near the middle one.
const LATEST: [i16; 3] = [1995, 2022, 2045];

pub fn is_start(words: &[String]) -> bool {
    has(words, STARTS)
}

pub fn is_end(words: &[String]) -> bool {
    has(words, ENDS) || words.iter().any(|word| word.starts_with("end"))
}

pub fn parse(value: &Value) -> Option<DateTime> {
    let text = value.as_text()?;
    text.get(..19)
        .and_then(|it| it.parse().ok())
        .or_else(|| text.get(..16).and_then(|it| it.parse().ok()))
        .or_else(|| text.get(..10)?.parse().ok())
}

fn day(date: Date) -> Value {
    Value::Text(date.to_string())
}

fn from_digits(value: &Value, offsets: [usize; 3]) -> Option<Date> {
    let text = value.to_string();
    let part =
        |at: usize, width: usize| text.get(offsets[at]..offsets[at] + width)?.parse::<i16>().ok();
    let year = part(0, 4).filter(|year| *year >= 1800)?;
    let width = if offsets.contains(&4) { 8 } else { 10 };
    Date::new(year, part(1, 2)? as i8, part(2, 2)? as i8).ok().filter(|_| text.len() == width)
}

/// The ways in which a column's values can be read as dates by the offsets of their year, month and
/// day: `20240301`, `2024/03/01`, `01/03/2024` and `03/01/2024`.
fn layouts(world: &World, column: ColumnId) -> impl Iterator<Item = [usize; 3]> {
    let (summary, values) = (world.profile.summary(column), world.profile.values(column));
    let given = move || {
        values
            .iter()
            .filter(|it| !matches!(it, Value::Null | Value::Integer(0)) && it.as_text() != Some(""))
    };
    let is_plain_digits = move |offsets: [usize; 3]| {
        given().all(|it| it.as_number().is_some() == offsets.contains(&4))
    };
    [[0, 4, 6], [0, 5, 8], [6, 3, 0], [6, 0, 3]].into_iter().filter(move |&offsets| {
        matches!(summary.kind, Kind::Integer | Kind::Text)
            && given().next().is_some()
            && given().all(|value| from_digits(value, offsets).is_some())
            && is_plain_digits(offsets)
    })
}

/// An ISO date as a column of dates in digits would hold it, if those sort as dates do.
pub fn date_digits(world: &World, column: ColumnId, iso: &str) -> Option<Value> {
    let offsets = layouts(world, column)
        .find(|offsets| offsets[0] == 0 && iso.len() == 10 && is_date(iso))?;
    let example =
        world.profile.values(column).iter().find(|it| from_digits(it, offsets).is_some())?;
    let Some(example) = example.as_text() else {
        return iso.replace('-', "").parse().ok().map(Value::Integer);
    };
    Some(Value::Text(iso.replace('-', if offsets[1] == 4 { "" } else { example.get(4..5)? })))
}

impl<'a> Stock<'a> {
    /// Every date of the database, table by table.
    pub fn moments(&self) -> &[Moment<'a>] {
        self.moments.get_or_init(|| {
            let of_table = |table| {
                let of_column = |it| [self.iso(it), self.counted(it), self.in_digits(it)].concat();
                self.columns(table).flat_map(of_column).chain(self.in_parts(table))
            };
            self.world.schema().table_ids().flat_map(of_table).collect()
        })
    }

    fn moment(&self, column: ColumnId) -> Moment<'a> {
        let (label, words) = (self.label(column), self.words(column).to_vec());
        Moment { computed: self.column(column), day: None, form: None, label, words, doubt: 0.0 }
    }

    fn iso(&self, column: ColumnId) -> Vec<Moment<'a>> {
        if self.kind(column) != Kind::Date {
            return Vec::new();
        }
        let (mut moment, declared) =
            (self.moment(column), &self.world.schema().column(column).declared);
        moment.computed.sql =
            self.compute(Operation::Moment { column: &moment.computed.sql, declared });
        if self.world.profile.summary(column).length > 10.0 {
            moment.day = Some(self.compute(Operation::Part(DatePart::Day, &moment.computed.sql)));
        }
        vec![moment]
    }

    fn is_named_as_date(&self, column: ColumnId) -> bool {
        let declared = self.world.schema().column(column).declared.to_lowercase();
        let words = self.words(column);
        has(words, DATE_WORDS)
            || has(words, EVENTS)
            || declared.contains("date")
            || declared.contains("time")
    }

    fn counted(&self, column: ColumnId) -> Vec<Moment<'a>> {
        let (summary, plain) =
            (self.world.profile.summary(column), self.world.profile.values(column));
        let is_count = summary.kind.is_number() && self.world.traits[column].key() < LIKELY;
        let Some((least, most)) = summary.range.filter(|range| is_count && range.1 > 1e8) else {
            return Vec::new();
        };
        let first =
            plain.iter().filter_map(Value::as_number).filter(|&it| it != 0.0).fold(most, f64::min);
        let forms = EPOCHS
            .iter()
            .flat_map(|&(name, before, units)| units.iter().map(move |&unit| (name, before, unit)));
        let reading = |(name, before, unit): (&str, i64, i64)| {
            let at = |count: f64| {
                let second =
                    Timestamp::from_second(((count / unit as f64) as i64).checked_sub(before)?)
                        .ok()?;
                Some(Offset::UTC.to_datetime(second)).filter(|_| count != 0.0)
            };
            let (earliest, latest) = (at(first)?, at(most)?);
            // Counts that start near nothing are sizes or durations.
            let starts_late = first / unit as f64 > before as f64 + 1e8 && first > most / 8.0;
            let is_named = self.is_named_as_date(column);
            let is_narrow =
                latest.duration_since(earliest) < SignedDuration::from_hours(24 * 365 * 15);
            if !(LATEST[0]..LATEST[2]).contains(&latest.year())
                || !starts_late
                || !is_named && (before != 0 || !is_narrow)
            {
                return None;
            }
            let own = self.moment(column);
            let mut seconds = if least == 0.0 {
                format!("NULLIF({}, 0)", own.computed.sql)
            } else {
                own.computed.sql.clone()
            };
            seconds += &if unit > 1 { format!(" / {unit}") } else { String::new() };
            seconds += &match before {
                0 => String::new(),
                _ => format!(" {} {}", if before > 0 { '-' } else { '+' }, before.abs()),
            };
            let sql = |time| self.compute(Operation::FromUnix { seconds: &seconds, time });
            let units = ["seconds", "milliseconds", "microseconds", "nanoseconds"];
            let units =
                if unit == 10_000_000 { "ticks" } else { units[unit.ilog10() as usize / 3] };
            Some(Moment {
                computed: own.computed.map(sql(true), |it| {
                    Some(Value::Text(at(it.as_number()?)?.strftime("%F %T").to_string()))
                }),
                day: Some(sql(false)),
                form: Some(format!("{units} since {name}")),
                doubt: f64::from((latest.year() - LATEST[1]).abs()) / 8.0
                    + if is_named { 0.0 } else { 3.0 },
                ..own
            })
        };
        forms.filter_map(reading).collect()
    }

    fn in_digits(&self, column: ColumnId) -> Vec<Moment<'a>> {
        let reading = |offsets: [usize; 3]| {
            let own = self.moment(column);
            let sql = self.compute(Operation::FromDigits { digits: &own.computed.sql, offsets });
            let order = ["year first", "month first", "day first"]
                [offsets.iter().position(|&it| it == 0).unwrap_or(0)];
            let computed = own.computed.map(sql, |value| from_digits(value, offsets).map(day));
            Moment { computed, form: Some(format!("digits, {order}")), ..own }
        };
        layouts(self.world, column).map(reading).collect()
    }

    fn in_parts(&self, table: TableId) -> Vec<Moment<'a>> {
        let part = |word: &str, most: f64| {
            let fits = move |it: ColumnId| {
                self.world
                    .profile
                    .summary(it)
                    .range
                    .is_some_and(|(low, high)| low >= 1.0 && high <= most)
            };
            let word = word.to_owned();
            self.columns(table).filter(move |&it| {
                self.kind(it) == Kind::Integer && self.words(it).contains(&word) && fits(it)
            })
        };
        let rest = |column: ColumnId| super::need::without(self.words(column), "year month day of");
        let whole = |year: ColumnId| {
            let [month, day_of] = [("month", 12.0), ("day", 31.0)].map(|(word, most)| {
                part(word, most).find(|&it| {
                    rest(it) == rest(year) && (word == "day" || !has(self.words(it), "day"))
                })
            });
            let [years, months, days] = [year, month?, day_of?].map(|column| self.column(column));
            let sql = self.compute(Operation::FromParts([&years.sql, &months.sql, &days.sql]));
            let firsts = years.reckon(&months, String::new(), |year, month| year * 100.0 + month);
            let computed = firsts.zip(&days, sql, |first, day_of| {
                let first = first.as_number()? as i32;
                date((first / 100) as i16, (first % 100) as i8, 1)
                    .with()
                    .day(day_of.as_number()? as i8)
                    .build()
                    .ok()
                    .map(day)
            });
            let words = [rest(year), vec!["date".to_owned()]].concat();
            Some(Moment {
                computed,
                form: Some("year, month and day".to_owned()),
                words,
                ..self.moment(year)
            })
        };
        part("year", 9999.0).filter_map(whole).collect()
    }
}

impl Moment<'_> {
    /// What it is in words, with the form in which it is kept.
    pub fn described(&self) -> String {
        self.form.as_ref().map_or(self.label.clone(), |form| format!("{} ({form})", self.label))
    }

    /// How much less likely it is than its table's first date to be the one that a hole means.
    pub fn doubt_for(&self, stock: &Stock, need: &Need) -> f64 {
        let is_birth = |it: &Moment| has(&it.words, BIRTH);
        let own = stock.moments().iter().filter(|it| it.computed.table == self.computed.table);
        let earlier =
            own.take_while(|it| it.label != self.label).filter(|it| !is_birth(it)).count();
        let unnamed = match need.mentions(&self.words, DATE_WORDS) {
            true => 0.0,
            false => (earlier as f64).ln_1p() + if is_birth(self) { 2.0 } else { 0.0 },
        };
        self.doubt + unnamed
    }
}

pub fn offer<'a>(stock: &Stock<'a>, need: &Need) -> Vec<Candidate<'a>> {
    let is_event =
        need.words.iter().any(|word| word.ends_with("ed")) && !need.truth && !need.condition;
    if !(need.dated || need.says(DATE_WORDS) || need.says("when day") || is_event) {
        return Vec::new();
    }
    let wants_day = need.says("date day")
        || need.texts().next().is_some() && need.texts().all(|it| it.len() == 10);
    let mut found = Vec::new();
    for moment in stock.moments().iter().filter(|moment| moment.form.is_some()) {
        let (column, doubt) = (moment.computed.columns[0], moment.doubt_for(stock, need));
        let mut words = moment.words.clone();
        words.extend(
            need.words
                .iter()
                .filter(|it| among("date day when", it) && !has(&moment.words, DATE_WORDS))
                .cloned(),
        );
        let mut add = |computed, what: &str, doubt: f64| {
            let meaning = format!("the {what} in {}", moment.described());
            found.push(Candidate::new(TermKind::Date, computed, meaning, words.clone(), doubt));
        };
        let Some(sql) = moment.day.clone() else {
            add(moment.computed.clone(), "date", doubt);
            // Where the constants can be respelled instead, the column stays as it is.
            let respells = need.only_compared
                && need.texts().all(|it| date_digits(stock.world, column, it).is_some());
            found.last_mut().into_iter().for_each(|last| last.stands_in = respells && need.dated);
            continue;
        };
        let days = moment.computed.map(sql, |value| Some(day(parse(value)?.date())));
        add(days, "date", doubt + if wants_day { 0.0 } else { 2.0 });
        add(moment.computed.clone(), "date and time", doubt + if wants_day { 2.0 } else { 0.0 });
    }
    found
}
