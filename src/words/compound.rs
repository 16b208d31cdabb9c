//! Names as applications write them: run together.

use super::likeness::is_conventional;
use super::meaning::is_word;
use super::split::{singular, words};

/// The words of a name, with those that are run together taken apart.
pub fn parts(name: &str) -> Vec<String> {
    apart(words(name))
}

pub fn apart(words: Vec<String>) -> Vec<String> {
    words.into_iter().flat_map(pieces).collect()
}

fn pieces(word: String) -> Vec<String> {
    if is_known(&word) || !word.is_ascii() || word.len() > 40 {
        return vec![word];
    }
    // What an id is of may be abbreviated, as in `custid`.
    let as_id = || {
        let stem = word.strip_suffix("id").filter(|stem| stem.len() > 2)?;
        Some(vec![stem.to_owned(), "id".to_owned()])
    };
    (2..=3).find_map(|count| cut(&word, count)).or_else(as_id).unwrap_or_else(|| vec![word.clone()])
}

fn is_known(word: &str) -> bool {
    is_word(word) || is_conventional(word)
}

/// The most even way to cut some letters into this many known words.
fn cut(letters: &str, count: usize) -> Option<Vec<String>> {
    let piece = |piece: &str| {
        let is_long = piece.len() > 2 || ["id", "is", "by", "at", "to", "no"].contains(&piece);
        Some(singular(piece.to_owned())).filter(|word| is_long && is_known(word))
    };
    if count == 1 {
        return Some(vec![piece(letters)?]);
    }
    let at = |at| Some([vec![piece(&letters[..at])?], cut(&letters[at..], count - 1)?].concat());
    (2..letters.len()).filter_map(at).max_by_key(|words| words.iter().map(String::len).min())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_that_are_run_together_come_apart() {
        for (name, expected) in [
            ("unitprice", "unit price"),
            ("ORDERDATE", "order date"),
            ("custid", "cust id"),
            ("totalbytes", "total byte"),
            ("carpet", "carpet"),
            ("forename", "forename"),
            ("größe", "größe"),
        ] {
            assert_eq!(parts(name).join(" "), expected);
        }
    }
}
