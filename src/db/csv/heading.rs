//! What a column's name says of its values. It counts only where they can be read in two ways.

const DATES: &str = "dates dt day dob birthday born time timestamp created updated modified \
    start end at on fecha data дата";
/// These also count at the end of a longer word, as in `orderdate` and `Bestelldatum`.
const DATE_ENDINGS: [&str; 7] = ["date", "datum", "dato", "日期", "日付", "日", "일자"];
const CODES: &str = "code id sku zip postcode phone telephone tel mobile fax prefix version ver \
    release section chapter clause icd telefon código";
const MEASURES: &str = "price amount cost total sum balance fee tax salary revenue sales quantity \
    qty count rate ratio percent score rating weight height length width size distance \
    temperature age hours change preis betrag prix montant precio importe";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Heading {
    Date,
    Code,
    Measure,
    Other,
}

impl Heading {
    /// The last word that is known decides, so `price_code` is a code. `amount due` is no date.
    pub fn of(name: &str) -> Self {
        let mut spaced = String::new();
        for letter in name.chars() {
            if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
                spaced.push(' ');
            }
            spaced.push(letter);
        }
        let spaced = spaced.to_lowercase();
        let mut words = spaced.rsplit(|letter: char| !letter.is_alphabetic());
        let known = words.clone().map(Self::of_word).find(|&heading| heading != Self::Other);
        known.unwrap_or(if words.any(|word| word == "due") { Self::Date } else { Self::Other })
    }

    fn of_word(word: &str) -> Self {
        let is_in = |list: &str| list.split(' ').any(|known| known == word);
        if is_in(CODES) {
            Self::Code
        } else if is_in(MEASURES) {
            Self::Measure
        } else if is_in(DATES) || DATE_ENDINGS.iter().any(|end| word.ends_with(end)) {
            Self::Date
        } else {
            Self::Other
        }
    }
}
