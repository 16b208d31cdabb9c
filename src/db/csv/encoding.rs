//! Finds a file's text encoding: by its byte-order mark, by its being valid UTF-8 from start to
//! end, or else by guessing the legacy code page from the lines that are not ASCII.

use std::io::Read;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::Fault;
use super::reader::CHUNK;

/// How much text the guess is made from.
const EVIDENCE_BYTES: usize = 256 << 10;

/// What is commonly saved under a `.csv` name by mistake.
const FOREIGN: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip file or an Excel workbook; save the sheet as CSV"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"),
    (b"\x1F\x8B", "compressed with gzip; unpack it first"),
    (b"SQLite format 3\0", "a SQLite database; give it a name that ends in .sqlite"),
    (b"\xFF\xFE\0\0", "in UTF-32; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "in UTF-32; save it as UTF-8"),
];

/// The encoding, and whether it is a guess. `go_on` is asked after each chunk.
pub fn detect(
    mut file: impl Read,
    chosen: Option<&'static Encoding>,
    go_on: impl Fn() -> crate::db::Result<()>,
) -> Result<(&'static Encoding, bool), Fault> {
    let mut chunk = Vec::new();
    let mut read = |chunk: &mut Vec<u8>| file.by_ref().take(CHUNK as u64).read_to_end(chunk);
    read(&mut chunk)?;
    if let Some((_, kind)) = FOREIGN.iter().find(|(magic, _)| chunk.starts_with(magic)) {
        return Err(Fault::File(format!("it is {kind}")));
    }
    let marked = Encoding::for_bom(&chunk).map(|(encoding, _)| encoding);
    if let Some(encoding) = marked.or(chosen).or_else(|| unmarked_utf16(&chunk)) {
        return Ok((encoding, false));
    }
    let controls = chunk.iter().filter(|byte| matches!(byte, 0..=8 | 14..=26)).count();
    if controls > 4 && controls * 20 > chunk.len() {
        return Err(Fault::File("it is not text".into()));
    }
    let mut tally = Tally::default();
    while tally.evidence.len() < EVIDENCE_BYTES && read(&mut chunk)? > 0 {
        // Stop after an ASCII space or control, which is never inside a character.
        let end = chunk.iter().rposition(|&byte| byte <= b' ').map_or(chunk.len(), |at| at + 1);
        tally.add(&chunk[..end]);
        chunk.drain(..end);
        go_on()?;
    }
    tally.add(&chunk);
    Ok(tally.verdict())
}

/// Delimiters, digits and line ends give UTF-16 a zero in every other byte.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |skip| start.iter().skip(skip).step_by(2).filter(|&&byte| byte == 0).count();
    let marks = |own: usize, other: usize| own * 8 > start.len() && own > other * 8;
    let (even, odd) = (zeros(0), zeros(1));
    marks(odd, even).then_some(UTF_16LE).or(marks(even, odd).then_some(UTF_16BE))
}

#[derive(Default)]
struct Tally {
    /// Characters beyond ASCII that are valid UTF-8, and sequences that are not.
    valid: usize,
    invalid: usize,
    /// The lines that hold the latter.
    evidence: Vec<u8>,
}

impl Tally {
    fn add(&mut self, bytes: &[u8]) {
        if bytes.is_ascii() {
            return;
        }
        let beyond_ascii = |text: &str| text.bytes().filter(|&byte| byte >= 0xC0).count();
        if let Ok(text) = str::from_utf8(bytes) {
            self.valid += beyond_ascii(text);
            return;
        }
        for line in bytes.split_inclusive(|byte| b"\r\n".contains(byte)) {
            if let Ok(text) = str::from_utf8(line) {
                self.valid += beyond_ascii(text);
                continue;
            }
            self.evidence.extend_from_slice(line);
            for chunk in line.utf8_chunks() {
                // Pairs of bytes in Chinese or Korean code pages often spell these by chance.
                let telling =
                    |letter: &char| !letter.is_ascii() && !('\u{180}'..='\u{7ff}').contains(letter);
                self.valid += chunk.valid().chars().filter(telling).count();
                self.invalid += usize::from(!chunk.invalid().is_empty());
            }
        }
    }

    /// Legacy text is seldom valid UTF-8 by chance, so a few bad bytes among good ones are damage.
    fn verdict(&self) -> (&'static Encoding, bool) {
        if self.invalid * 2 <= self.valid {
            return (UTF_8, false);
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&self.evidence, true);
        (detector.guess(None, Utf8Detection::Deny), true)
    }
}
