//! One cell of a table, owned or borrowed from the engine.

use crate::dialect::Dialect;
use crate::text::grouped;

/// Where samples and pages cut a long text or blob short.
pub const CELL_BYTES: usize = 4096;

/// A cell. Text that is not UTF-8 arrives with replacement characters; types that SQLite lacks
/// (dates, UUIDs, arrays, JSON) arrive as text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// SQL's `NULL`.
    Null,
    /// A whole number.
    Integer(i64),
    /// A floating-point number.
    Real(f64),
    /// A number with more digits than a float keeps, as the server writes it.
    Decimal(Box<str>),
    /// Text.
    Text(String),
    /// Bytes.
    Blob(Vec<u8>),
    /// The first bytes of a blob that a sample or the viewer cut short, and its whole length.
    #[doc(hidden)]
    BlobStart(Box<[u8]>, usize),
}

impl Value {
    /// The text, if this is text.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The bytes of a blob, as far as they are kept.
    pub(crate) fn as_bytes(&self) -> Option<&[u8]> {
        if let Cell::Blob(bytes) = self.cell() { Some(bytes) } else { None }
    }

    /// Whether a sample or a page may hold only the start of it.
    pub(crate) fn is_cut(&self) -> bool {
        // A cut falls on a character's boundary, so up to three bytes early.
        self.as_text().is_some_and(|text| text.len() + 3 >= CELL_BYTES)
            || matches!(self, Self::BlobStart(..))
    }

    /// The number that this is, or that its text spells.
    pub fn as_number(&self) -> Option<f64> {
        self.cell().as_number()
    }

    /// A constant that equals this value in the column that it was read from.
    pub(crate) fn sql(&self, dialect: &dyn Dialect) -> String {
        let is_number = matches!(self, Self::Integer(_))
            || matches!(self, Self::Real(number) if number.is_finite());
        match self {
            Self::Null => "NULL".into(),
            Self::Blob(bytes) => {
                dialect.bytes(&bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>())
            }
            _ if is_number && !dialect.rules().strings_adopt_types => self.to_string(),
            _ => dialect.text(&self.to_string()),
        }
    }

    /// A copy with a long text or blob cut short.
    pub(super) fn shortened(&self) -> Self {
        match self {
            Self::Decimal(_) | Self::BlobStart(..) => self.clone(),
            _ => self.cell().keep(CELL_BYTES),
        }
    }

    pub(super) fn cell(&self) -> Cell<'_> {
        match self {
            Self::Null => Cell::Null,
            Self::Integer(number) => Cell::Integer(*number),
            Self::Real(number) => Cell::Real(*number),
            Self::Decimal(digits) => digits.parse().map_or(Cell::Text(digits), Cell::Real),
            Self::Text(text) => Cell::Text(text),
            Self::Blob(bytes) => Cell::Blob(bytes),
            Self::BlobStart(bytes, _) => Cell::Blob(bytes),
        }
    }
}

/// A [`Value`] that is only looked at, so that a scan allocates nothing.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cell<'a> {
    Null,
    Integer(i64),
    Real(f64),
    Text(&'a str),
    Blob(&'a [u8]),
}

impl Cell<'_> {
    pub fn as_number(self) -> Option<f64> {
        match self {
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            Self::Text(text) => text.parse().ok().filter(|number: &f64| number.is_finite()),
            Self::Null | Self::Blob(_) => None,
        }
    }

    pub fn as_integer(self) -> Option<i64> {
        match self {
            Self::Integer(number) => Some(number),
            Self::Text(text) => text.parse().ok(),
            Self::Null | Self::Real(_) | Self::Blob(_) => None,
        }
    }

    /// A copy of at most `bytes` bytes.
    pub fn keep(self, bytes: usize) -> Value {
        match self {
            Self::Null => Value::Null,
            Self::Integer(number) => Value::Integer(number),
            Self::Real(number) => Value::Real(number),
            Self::Text(text) => Value::Text(text[..text.floor_char_boundary(bytes)].into()),
            Self::Blob(blob) if blob.len() > bytes => {
                Value::BlobStart(blob[..bytes].into(), blob.len())
            }
            Self::Blob(blob) => Value::Blob(blob.into()),
        }
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Null => f.write_str("NULL"),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Real(number) => write!(f, "{number:?}"),
            Self::Decimal(digits) => f.write_str(digits),
            Self::Text(text) => f.write_str(text),
            Self::Blob(bytes) => write!(f, "<{} bytes>", grouped(bytes.len() as u64)),
            Self::BlobStart(_, length) => write!(f, "<{} bytes>", grouped(*length as u64)),
        }
    }
}
