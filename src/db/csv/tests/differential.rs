//! Random tables, written as different programs and locales write them. Each value must read back
//! equal, or a note on its column must tell of that very difference.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

/// The last two sorts of column.
const WORD: usize = 5;
const CODE: usize = 6;
const WORDS: [&str; 10] = [
    "Oslo",
    "Köln, Süd",
    "a 5\" nail",
    "\"Big\" Io",
    "up\ndown",
    "a;b",
    "x\ty",
    "D:\\dir",
    "名前",
    "Null",
];
const CODES: [&str; 8] = ["007", "1.1", "1.10", "12", "+4722334455", "NA", "1E5", "3/4/24"];
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "März", "Apr", "mai", "June", "juil.", "Aug", "Sept", "Okt", "Nov", "dic"];

#[derive(Clone, Copy, Debug)]
struct Style {
    delimiter: char,
    /// The decimal mark, and what stands between thousands.
    marks: (&'static str, &'static str),
    /// A negative and a positive amount, with `#` for the digits.
    signs: (&'static str, &'static str),
    date: &'static str,
    time: &'static str,
    truths: [&'static str; 2],
    null: &'static str,
    quotes_text: bool,
    quotes_all: bool,
    backslashes: bool,
    line_end: &'static str,
    /// What stands above the header.
    top: &'static str,
    utf16: bool,
}

fn pick<T: Copy>(rng: &mut ChaCha8Rng, choices: &[T]) -> T {
    *choices.choose(rng).unwrap()
}

impl Style {
    fn random(rng: &mut ChaCha8Rng) -> Self {
        Self {
            delimiter: pick(rng, &[',', ';', '\t', '|']),
            marks: pick(
                rng,
                &[(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")],
            ),
            signs: pick(rng, &[("-#", "#"), ("-#", "+#"), (" $(#)", " $# "), ("−# kr", "# kr")]),
            date: pick(
                rng,
                &["%Y-%m-%d", "%d.%m.%Y", "%-m/%-d/%y", "%d/%m/%Y", "%-d # %Y", "%Y年%-m月%-d日"],
            ),
            time: pick(rng, &["%H:%M", "%-H:%M", "%-I:%M %p"]),
            truths: pick(
                rng,
                &[["FALSE", "TRUE"], ["f", "t"], ["FAUX", "VRAI"], ["False", "True"]],
            ),
            null: pick(rng, &["", "", "\\N", "NULL", "NA", "#N/A"]),
            quotes_text: rng.random_bool(0.3),
            quotes_all: rng.random_bool(0.15),
            backslashes: rng.random_bool(0.2),
            line_end: pick(rng, &["\n", "\r\n"]),
            top: pick(rng, &["", "", "\u{feff}", "Stock report\n\n"]),
            utf16: rng.random_bool(0.1),
        }
    }

    fn number(self, cents: i64, fraction: bool) -> String {
        let mut digits = (cents.abs() / 100).to_string();
        for at in (1..digits.len()).rev().skip(2).step_by(3) {
            digits.insert_str(at, self.marks.1);
        }
        if fraction {
            digits += &format!("{}{:02}", self.marks.0, cents.abs() % 100);
        }
        if cents < 0 { self.signs.0 } else { self.signs.1 }.replace('#', &digits)
    }

    /// A value of one of seven sorts, and its spelling.
    fn cell(self, sort: usize, rng: &mut ChaCha8Rng) -> (Value, String) {
        let cents = rng.random_range(-999_999_999..999_999_999) / pick(rng, &[1, 1000, 100_000]);
        let day = jiff::civil::date(
            rng.random_range(1970..2060),
            rng.random_range(1..13),
            rng.random_range(1..29),
        );
        let date =
            day.strftime(self.date).to_string().replace('#', MONTHS[day.month() as usize - 1]);
        let time = jiff::civil::time(rng.random_range(0..24), rng.random_range(0..60), 0, 0);
        let truth = rng.random_range(0..2);
        match sort {
            0 => (Value::Integer(cents / 100), self.number(cents / 100 * 100, false)),
            1 => (Value::Real(cents as f64 / 100.0), self.number(cents, true)),
            2 => (Value::Text(day.to_string()), date),
            3 => (
                Value::Text(format!("{day} {}", time.strftime("%H:%M"))),
                format!("{date} {}", time.strftime(self.time)),
            ),
            4 => (Value::Text(truth.to_string()), self.truths[truth].into()),
            _ => {
                let text = if sort == WORD { pick(rng, &WORDS) } else { pick(rng, &CODES) };
                (Value::Text(text.into()), text.into())
            }
        }
    }

    fn field(self, text: &str, is_text: bool) -> String {
        let must = text.contains([self.delimiter, '"', '\n']);
        if self.backslashes && (self.null, self.delimiter) == ("\\N", '\t') {
            // PostgreSQL's COPY.
            text.replace('\\', "\\\\").replace('\t', "\\t").replace('\n', "\\n")
        } else if !(must || self.quotes_all || (self.quotes_text && is_text)) {
            text.into()
        } else if self.backslashes {
            format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
        } else {
            db::quote(text)
        }
    }

    fn file(self, lines: &[Vec<String>]) -> Vec<u8> {
        let join = |line: &Vec<String>| line.join(&self.delimiter.to_string()) + self.line_end;
        let text = self.top.to_owned() + &lines.iter().map(join).collect::<String>();
        if self.utf16 {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else {
            text.into()
        }
    }
}

/// What a note must say if a value was read otherwise than it was meant.
fn excuse(read: &Value, written: &str) -> &'static [&'static str] {
    match read {
        Value::Null => &["was read as NULL"],
        Value::Text(text) if text == written => &["stay text", "stays text", "is not NULL"],
        _ => &["if that is wrong", "backslashes were read as"],
    }
}

#[test]
fn random_tables_read_back_equal_or_carry_a_note() {
    let cases = std::env::var("ICICLE_CASES").map_or(300, |cases| cases.parse().unwrap());
    let (mut columns, mut differing) = (0, 0);
    for seed in 0..cases {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let style = Style::random(rng);
        let sorts: Vec<_> = (0..rng.random_range(1..6)).map(|_| rng.random_range(0..7)).collect();
        // Nothing but its name can tell a column of codes like `1.10` from numbers.
        let name = |at: usize| format!("{}{at}", if sorts[at] == CODE { "code" } else { "c" });
        let names: Vec<_> = (0..sorts.len()).map(name).collect();
        let mut lines = vec![[&["row".into()], &names[..]].concat()];
        let mut meant = Vec::new();
        for row in 0..rng.random_range(1..40) {
            let cell = |&sort| match rng.random_bool(0.1) {
                true if row > 0 => (Value::Null, style.null.to_owned()),
                _ => style.cell(sort, rng),
            };
            let cells: Vec<_> = sorts.iter().map(cell).collect();
            let fields = cells.iter().zip(&sorts).map(|((value, text), &sort)| match value {
                Value::Null => text.clone(),
                _ => style.field(text, sort >= WORD),
            });
            lines.push([style.field(&row.to_string(), false)].into_iter().chain(fields).collect());
            meant.push(cells);
        }
        let case = format!("seed {seed}, {style:?}\n{lines:?}");
        let database = import(style.file(&lines), "").expect(&case);
        let (read, notes) = (all(&*database).rows, &database.schema().notes);
        assert_eq!((read.len(), read[0].len()), (meant.len(), names.len() + 1), "{case}");
        for (at, name) in names.iter().enumerate() {
            let own = format!(": in {name}, ");
            let is_about = |note: &&String| note.contains(&own) || note.contains("backslashes");
            let mut differs = false;
            for (read, meant) in read.iter().zip(&meant) {
                let (read, (meant, written)) = (&read[at + 1], &meant[at]);
                // A code may become a number that prints alike.
                if read == meant || (sorts[at] == CODE && *meant == Value::Text(read.to_string())) {
                    continue;
                }
                differs = true;
                let tells = |note: &String| excuse(read, written).iter().any(|e| note.contains(e));
                let is_told = notes.iter().filter(is_about).any(tells);
                assert!(is_told, "{name}: {read:?} for {meant:?}\n{notes:#?}\n{case}");
            }
            (columns, differing) = (columns + 1, differing + u32::from(differs));
        }
    }
    // Notes alone would pass the test, so most columns must need none.
    assert!(differing * 20 < columns, "{differing} of {columns} columns differ");
}
