//! The words in a name, so that `CustomerNo`, `customer_no` and `customers` can be compared.

/// Splits a name at case changes, digits and punctuation into lower-case singular words.
pub fn words(name: &str) -> Vec<String> {
    as_written(name).into_iter().map(singular).collect()
}

/// The same words, with their endings.
pub fn as_written(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let mut words = vec![String::new()];
    for (at, &letter) in letters.iter().enumerate() {
        let before = at.checked_sub(1).map(|at| letters[at]);
        let after = letters.get(at + 1);
        let starts_word = before.is_some_and(|before| {
            let ends_acronym = before.is_uppercase()
                && after.is_some_and(|after| {
                    after.is_lowercase() && (*after != 's' || at + 2 < letters.len())
                });
            before.is_numeric() != letter.is_numeric()
                || letter.is_uppercase() && (before.is_lowercase() || ends_acronym)
        });
        if starts_word || !letter.is_alphanumeric() {
            words.push(String::new());
        }
        if let (true, Some(word)) = (letter.is_alphanumeric(), words.last_mut()) {
            word.extend(letter.to_lowercase());
        }
    }
    words.into_iter().filter(|word| !word.is_empty()).collect()
}

/// The words of a hole's name that say anything of what is meant.
pub fn name_words(name: &str) -> Vec<String> {
    const FILLERS: [&str; 9] = ["col", "column", "tbl", "table", "hole", "the", "of", "new", "my"];
    let mut words = super::parts(name);
    words.retain(|word| {
        word.len() > 1 && !word.starts_with(char::is_numeric) && !FILLERS.contains(&word.as_str())
    });
    words
}

/// Whether a word is in a list whose words are parted by spaces.
pub fn among(list: &str, word: &str) -> bool {
    // Most words are not there at all, and a plain search says so far sooner than a split.
    list.contains(word) && list.split(' ').any(|entry| entry == word)
}

pub fn singular(word: String) -> String {
    const ENDINGS: [(&str, &str); 12] = [
        ("ids", "id"),
        ("ovies", "ovie"),
        ("ies", "y"),
        ("sses", "ss"),
        ("tuses", "tus"),
        ("puses", "pus"),
        ("xes", "x"),
        ("ches", "ch"),
        ("shes", "sh"),
        ("people", "person"),
        ("children", "child"),
        ("ss", "ss"),
    ];
    let stem =
        |(plural, single): &(&str, &str)| Some(format!("{}{single}", word.strip_suffix(plural)?));
    match (ENDINGS.iter().find_map(stem), word.strip_suffix('s')) {
        (Some(stem), _) => stem,
        (None, Some(stem)) if stem.len() > 2 && !stem.ends_with(['u', 'i']) => stem.to_owned(),
        _ => word,
    }
}

#[cfg(test)]
mod tests {
    use super::words;

    #[test]
    fn names_split_into_singular_words() {
        assert_eq!(words("CustomerNo"), ["customer", "no"]);
        assert_eq!(words("HTTPStatuses_2"), ["http", "status", "2"]);
        assert_eq!(words("Order Addresses"), ["order", "address"]);
        assert_eq!(words("cityIDs"), ["city", "id"]);
        assert_eq!(words("名前"), ["名前"]);
    }
}
