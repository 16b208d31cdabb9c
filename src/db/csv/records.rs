//! Splits decoded text into records of fields, holding one record and one chunk in memory.
//! Unlike the `csv` crate, it reports an unclosed quote and allows spaces before an opening one.

use std::io::Read;
use std::ops::Range;

use encoding_rs::{Decoder, Encoding};

use super::Fault;

pub const CHUNK: usize = 128 << 10;
pub const LONGEST_RECORD: usize = 16 << 20;
/// SQLite's limit.
pub const MOST_COLUMNS: usize = 2000;

#[derive(Clone, Default)]
pub struct Record {
    /// The line it starts on, from 1.
    pub line: u64,
    text: String,
    /// Each field's place in `text`, and whether it was quoted.
    fields: Vec<(Range<usize>, bool)>,
    /// It has a value beyond the first `MOST_COLUMNS` fields.
    overfull: bool,
}

impl Record {
    pub fn len(&self) -> usize {
        self.fields.len()
    }

    /// A field, which is empty past the end of the record.
    pub fn get(&self, position: usize, trim: bool) -> &str {
        let Some((range, quoted)) = self.fields.get(position) else { return "" };
        let field = &self.text[range.clone()];
        if trim && !quoted { field.trim() } else { field }
    }

    /// The fields without the spaces around them.
    pub fn words(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator {
        (0..self.len()).map(|position| self.get(position, false).trim())
    }

    /// The number of fields up to the last one that holds anything.
    pub fn extent(&self) -> usize {
        self.words().rposition(|word| !word.is_empty()).map_or(0, |last| last + 1)
    }

    /// A lone `""` is not blank: it is how a file of one column spells an empty value.
    pub fn is_blank(&self) -> bool {
        !matches!(self.fields[..], [(_, true)]) && self.words().all(str::is_empty)
    }

    /// In tab-separated files quotes are often plain text, and two of them can swallow rows.
    pub fn may_hide_rows(&self) -> bool {
        self.text.contains('\t') && self.text.contains('\n')
    }

    fn end_field(&mut self, start: usize, quoted: bool) {
        if self.fields.len() < MOST_COLUMNS {
            self.fields.push((start..self.text.len(), quoted));
        } else {
            self.overfull |= start < self.text.len();
        }
    }
}

#[derive(Clone, Copy)]
pub struct Syntax {
    /// `None` for a file of one column.
    pub delimiter: Option<u8>,
    pub quotes: bool,
}

pub struct Records<R> {
    source: R,
    decoder: Decoder,
    syntax: Syntax,
    text: String,
    /// Where the next record starts in `text`, and on which line.
    start: usize,
    line: u64,
    ended: bool,
    pub bytes_read: u64,
    /// Some bytes were not valid in the encoding, and became U+FFFD.
    pub damaged: bool,
}

impl<R: Read> Records<R> {
    pub fn new(source: R, encoding: &'static Encoding, syntax: Syntax) -> Self {
        let (decoder, text) = (encoding.new_decoder(), String::new());
        let (ended, damaged) = (false, false);
        Self { source, decoder, syntax, text, start: 0, line: 1, ended, bytes_read: 0, damaged }
    }

    /// Reads the next record, blank or not. Returns false at the end.
    pub fn read(&mut self, record: &mut Record) -> Result<bool, Fault> {
        let line = self.line;
        let fault = |cause: &str| Err(Fault::File(format!("line {line} {cause}")));
        loop {
            let rest = &self.text[self.start..];
            if rest.is_empty() && self.ended {
                return Ok(false);
            }
            let split = split(rest, self.syntax, self.ended, record);
            if split.map_or(rest.len(), |(length, _)| length) > LONGEST_RECORD {
                let limit = LONGEST_RECORD >> 20;
                return fault(&format!(
                    "starts a record longer than the limit of {limit} MB; is a quote left open?"
                ));
            }
            match split {
                Some(_) if record.overfull => {
                    return fault(&format!("has more than the limit of {MOST_COLUMNS} fields"));
                }
                Some((length, lines)) => {
                    record.line = line;
                    self.start += length;
                    self.line += lines;
                    return Ok(true);
                }
                None if self.ended => {
                    return fault(
                        "opens a quote that is never closed; close it, or set `quotes = false`",
                    );
                }
                None => self.refill()?,
            }
        }
    }

    /// Reads at least as much as is waiting, so that a long record is split only a few times.
    fn refill(&mut self) -> Result<(), Fault> {
        self.text.drain(..std::mem::take(&mut self.start));
        let wanted = CHUNK.max(self.text.len());
        let mut bytes = Vec::with_capacity(wanted);
        self.source.by_ref().take(wanted as u64).read_to_end(&mut bytes)?;
        self.ended = bytes.len() < wanted;
        self.bytes_read += bytes.len() as u64;
        self.text.reserve(self.decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
        let (_, _, damaged) = self.decoder.decode_to_string(&bytes, &mut self.text, self.ended);
        self.damaged |= damaged;
        Ok(())
    }
}

/// Splits off the first record, and returns its length in bytes and in lines. `None` means that
/// the text ends inside it. Every position used is next to an ASCII byte, so slicing is safe.
fn split(text: &str, syntax: Syntax, ended: bool, record: &mut Record) -> Option<(usize, u64)> {
    let (bytes, delimiter) = (text.as_bytes(), syntax.delimiter.unwrap_or(b'\n'));
    record.text.clear();
    record.fields.clear();
    record.overfull = false;
    let field_end = |from: usize| {
        let rest = bytes[from..].iter();
        from + rest.take_while(|&&byte| byte != delimiter && byte != b'\n' && byte != b'\r').count()
    };
    let (mut at, mut lines) = (0, 1);
    loop {
        let start = record.text.len();
        let spaces = bytes[at..].iter().take_while(|&&byte| byte == b' ' && byte != delimiter);
        let opening = at + spaces.count();
        let mut quoted = syntax.quotes && bytes.get(opening) == Some(&b'"');
        let mut end = field_end(at);
        if quoted {
            let closing = unquote(text, opening + 1, &mut record.text)?;
            let after = field_end(closing + 1);
            if after == bytes.len() && !ended {
                return None;
            }
            // With more after the closing quote, as in `"Big" Joe`, the quotes are just text.
            quoted = text[closing + 1..after].trim().is_empty();
            if quoted {
                end = after;
                lines += line_breaks(&bytes[opening..closing]);
            }
        }
        if !quoted {
            record.text.truncate(start);
            record.text.push_str(&text[at..end]);
        }
        record.end_field(start, quoted);
        match &bytes[end..] {
            [] | [b'\r'] if !ended => return None,
            [] => return Some((end, lines)),
            [b'\r', b'\n', ..] => return Some((end + 2, lines)),
            [b'\r' | b'\n', ..] => return Some((end + 1, lines)),
            _ => at = end + 1,
        }
    }
}

/// Appends a quoted field's content, and returns where its closing quote is.
fn unquote(text: &str, mut at: usize, content: &mut String) -> Option<usize> {
    loop {
        let quote = at + text[at..].find('"')?;
        content.push_str(&text[at..quote]);
        if text.as_bytes().get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        content.push('"');
        at = quote + 2;
    }
}

fn line_breaks(bytes: &[u8]) -> u64 {
    let count = |wanted| bytes.iter().filter(|&&byte| byte == wanted).count() as u64;
    count(b'\n').max(count(b'\r'))
}
