//! Decodes a file and reads its records, holding one record and one chunk in memory.

use std::io::Read;

use encoding_rs::{Decoder, Encoding};
use memchr::memchr;

use super::Fault;
use super::escapes::Backslashes;
use super::record::{MOST_COLUMNS, Record, Syntax, split};

pub const CHUNK: usize = 128 << 10;
pub const LONGEST_RECORD: usize = 16 << 20;

pub struct Reader<R> {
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
    pub backslashes: Backslashes,
}

impl<R: Read> Reader<R> {
    pub fn new(source: R, encoding: &'static Encoding, syntax: Syntax) -> Self {
        let (decoder, text) = (encoding.new_decoder(), String::new());
        Self {
            source,
            decoder,
            syntax,
            text,
            start: 0,
            line: 1,
            ended: false,
            bytes_read: 0,
            damaged: false,
            backslashes: Backslashes::default(),
        }
    }

    pub fn encoding(&self) -> &'static Encoding {
        self.decoder.encoding()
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
                    let raw = &rest[..length];
                    if self.backslashes.quote || memchr(b'\\', raw.as_bytes()).is_some() {
                        self.backslashes.quote |= raw.contains("\\\"");
                        record.undo_escapes(self.syntax.escapes, &mut self.backslashes);
                    }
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
