//! A column at a glance, worked out from its sample.

use std::collections::HashMap;

use crate::db::Value;

/// What a column holds, judged by its values; by its declared type only when it has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Integer,
    Real,
    /// Text that starts like `2024-03-01`.
    Date,
    Text,
    Blob,
    Unknown,
}

impl Kind {
    pub fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Real)
    }

    fn of(value: &Value) -> Self {
        match value {
            Value::Integer(_) => Self::Integer,
            Value::Real(_) | Value::Decimal(_) => Self::Real,
            Value::Text(text) if is_date(text) => Self::Date,
            Value::Text(_) => Self::Text,
            Value::Blob(_) | Value::BlobStart(..) => Self::Blob,
            Value::Null => Self::Unknown,
        }
    }

    fn declared(name: &str) -> Self {
        const PARTS: [(&str, Kind); 14] = [
            ("date", Kind::Date),
            ("time", Kind::Date),
            ("int", Kind::Integer),
            ("serial", Kind::Integer),
            ("bool", Kind::Integer),
            ("char", Kind::Text),
            ("text", Kind::Text),
            ("uuid", Kind::Text),
            ("real", Kind::Real),
            ("floa", Kind::Real),
            ("doub", Kind::Real),
            ("num", Kind::Real),
            ("dec", Kind::Real),
            ("blob", Kind::Blob),
        ];
        let name = name.to_lowercase();
        PARTS.iter().find(|(part, _)| name.contains(part)).map_or(Self::Unknown, |(_, kind)| *kind)
    }
}

pub fn is_date(text: &str) -> bool {
    let fits = |(byte, shape): (&u8, &u8)| {
        if *shape == b'0' { byte.is_ascii_digit() } else { byte == shape }
    };
    text.len() >= 10 && text.as_bytes().iter().zip(b"0000-00-00").all(fits)
}

/// All counts are of the sample.
#[derive(Clone, Debug)]
pub struct Summary {
    pub kind: Kind,
    pub rows: usize,
    pub nulls: usize,
    pub distinct: usize,
    /// Values that occur just once: the more there are, the more the sample has missed.
    pub singles: usize,
    /// The least and greatest number, counting text that spells one.
    pub range: Option<(f64, f64)>,
    /// How many values are numbers, or text that spells one.
    pub numbers: usize,
    /// The mean length of its text, in bytes.
    pub length: f64,
    /// The commonest values with their counts, commonest first.
    pub common: Vec<(Value, usize)>,
}

const COMMON: usize = 8;

#[derive(PartialEq, Eq, Hash)]
enum Identity<'a> {
    Integer(i64),
    Real(u64),
    Bytes(&'a [u8]),
}

impl Summary {
    pub fn of(values: &[Value], declared: &str) -> Self {
        let mut counts: HashMap<Identity, (usize, usize)> = HashMap::with_capacity(values.len());
        let mut kinds = [0usize; 6];
        let (mut range, mut numbers, mut bytes) = (None::<(f64, f64)>, 0, 0);
        for (at, value) in values.iter().enumerate() {
            kinds[Kind::of(value) as usize] += 1;
            let identity = match value {
                Value::Null => continue,
                Value::Integer(number) => Identity::Integer(*number),
                Value::Real(number) => Identity::Real(number.to_bits()),
                Value::Decimal(digits) => Identity::Bytes(digits.as_bytes()),
                Value::Text(text) => Identity::Bytes(text.as_bytes()),
                Value::Blob(blob) => Identity::Bytes(blob),
                Value::BlobStart(start, _) => Identity::Bytes(start),
            };
            counts.entry(identity).or_insert((at, 0)).1 += 1;
            bytes += value.as_text().map_or(0, str::len);
            if let Some(number) = value.as_number().filter(|number| number.is_finite()) {
                numbers += 1;
                range =
                    Some(range.map_or((number, number), |(low, high)| {
                        (low.min(number), high.max(number))
                    }));
            }
        }
        let nulls = kinds[Kind::Unknown as usize];
        let present = [Kind::Integer, Kind::Real, Kind::Date, Kind::Text, Kind::Blob];
        let kind = match present.into_iter().max_by_key(|&kind| kinds[kind as usize]) {
            Some(Kind::Integer) if kinds[Kind::Real as usize] > 0 => Kind::Real,
            Some(kind) if nulls < values.len() => kind,
            _ => Kind::declared(declared),
        };
        let mut ranked: Vec<(usize, usize)> = counts.into_values().collect();
        let (distinct, singles) =
            (ranked.len(), ranked.iter().filter(|(_, count)| *count == 1).count());
        let order = |&(first, count): &(usize, usize)| (std::cmp::Reverse(count), first);
        if distinct > COMMON {
            ranked.select_nth_unstable_by_key(COMMON, order);
            ranked.truncate(COMMON);
        }
        ranked.sort_unstable_by_key(order);
        Self {
            kind,
            rows: values.len(),
            nulls,
            distinct,
            singles,
            range,
            numbers,
            length: bytes as f64 / (values.len() - nulls).max(1) as f64,
            common: ranked
                .into_iter()
                .map(|(first, count)| (values[first].clone(), count))
                .collect(),
        }
    }

    /// How many sampled values are not `NULL`.
    pub fn present(&self) -> usize {
        self.rows - self.nulls
    }

    pub fn is_nearly_unique(&self) -> bool {
        self.present() > 1 && self.distinct * 10 >= self.present() * 9
    }

    /// No sampled value occurs twice.
    pub fn all_distinct(&self) -> bool {
        self.distinct == self.present()
    }
}
