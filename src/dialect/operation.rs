//! The computations in terms that each engine spells in its own way.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DatePart {
    Year,
    Quarter,
    Month,
    /// The ISO week, from 1 to 53.
    Week,
    DayOfMonth,
    /// From 0 for Sunday to 6.
    Weekday,
    Hour,
    Minute,
    /// Text such as `2024-03`. The parts above are whole numbers.
    YearMonth,
    /// The date without its time.
    Day,
}

/// What a JSON field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Text,
    Number,
    Truth,
}

/// Every `&str` is SQL unless it says otherwise. A *moment* is a date or a timestamp.
#[derive(Clone, Copy, Debug)]
pub enum Operation<'a> {
    /// A column of ISO dates as a moment, given the name of its declared type.
    Moment {
        column: &'a str,
        declared: &'a str,
    },
    /// A moment in UTC from the seconds since 1970; without `time`, its day.
    FromUnix {
        seconds: &'a str,
        time: bool,
    },
    /// A date from a number or text with its year, month and day at these offsets, from 0.
    FromDigits {
        digits: &'a str,
        offsets: [usize; 3],
    },
    /// A date from its year, month and day.
    FromParts([&'a str; 3]),
    Today,
    Part(DatePart, &'a str),
    /// The time between two moments, in units of this many seconds.
    Elapsed {
        from: &'a str,
        to: &'a str,
        unit: f64,
    },
    /// The whole years between two moments.
    Age {
        birth: &'a str,
        at: &'a str,
    },
    /// The number that a text spells. Unless it is `pure`, other rows hold text that spells none.
    Number {
        text: &'a str,
        whole: bool,
        pure: bool,
    },
    /// A field of a JSON column, by its plain keys. Unless it is `pure`, some rows hold no JSON.
    Field {
        json: &'a str,
        declared: &'a str,
        keys: &'a [String],
        holds: Scalar,
        pure: bool,
    },
}

impl DatePart {
    /// The part that a function or a keyword of this name gives in any engine.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "year" => Self::Year,
            "quarter" => Self::Quarter,
            "month" => Self::Month,
            "week" | "weekofyear" => Self::Week,
            "day" | "dayofmonth" => Self::DayOfMonth,
            "dow" => Self::Weekday,
            "hour" => Self::Hour,
            "minute" => Self::Minute,
            _ => return None,
        })
    }
}
