//! What English words mean, as vectors that `tools/distil.py` has distilled from all-MiniLM-L6-v2.

use std::sync::LazyLock;

static WORDS: LazyLock<Vec<&str>> =
    LazyLock::new(|| include_str!("../../assets/words.txt").lines().collect());
/// A row of signed bytes for each word.
static VECTORS: &[u8] = include_bytes!("../../assets/meanings.bin");

fn vector(word: &str) -> Option<&'static [u8]> {
    VECTORS.chunks_exact(VECTORS.len() / WORDS.len()).nth(WORDS.binary_search(&word).ok()?)
}

/// Whether this is an English word or a well-known name, in lower case and not a plural.
pub fn is_word(word: &str) -> bool {
    WORDS.binary_search(&word).is_ok()
}

/// The cosine of two words: about 0 if they are unrelated, and above 0.5 for most synonyms. Opposites
/// such as `buyer` and `seller` rate highly too. None unless both are known.
pub fn similarity(one: &str, other: &str) -> Option<f64> {
    let (one, other) = (vector(one)?, vector(other)?);
    let dot = |left: &[u8], right: &[u8]| {
        let products =
            left.iter().zip(right).map(|(&a, &b)| i32::from(a as i8) * i32::from(b as i8));
        f64::from(products.sum::<i32>())
    };
    Some(dot(one, other) / (dot(one, one) * dot(other, other)).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_files_belong_together() {
        assert!(WORDS.is_sorted() && VECTORS.len().is_multiple_of(WORDS.len()));
        assert!(similarity("film", "movie").unwrap() > 0.7);
        assert!(similarity("count", "country").unwrap() < 0.2);
        assert_eq!(similarity("film", "qzx"), None);
    }
}
