//! Turns SQLite's errors into messages that name the cause and the way out.

use rusqlite::{ErrorCode, ffi};

use crate::db::Error;
use crate::db::source::COPY;

const ONLY_QUERIES: &str = "Icicle only reads: the SQL must be a single query";
/// The largest text or blob that a query may read or make.
pub const LONGEST_CELL: i32 = 256 << 20;

/// What SQLite said, without the statement that rusqlite appends.
pub fn message(error: &rusqlite::Error) -> String {
    let said = match error {
        rusqlite::Error::SqlInputError { msg, .. } => msg.clone(),
        other => other.to_string(),
    };
    if said.starts_with("access to view") {
        return "views cannot be read in a file that has names which are not UTF-8".into();
    }
    said
}

pub fn explain(error: &rusqlite::Error, label: &str) -> Error {
    let said = message(error);
    let source = |cause: &str| Error::Source(format!("{label} {cause}"));
    let Some(code) = error.sqlite_error() else {
        return match error {
            rusqlite::Error::MultipleStatement | rusqlite::Error::InvalidQuery => {
                Error::Sql(ONLY_QUERIES.into())
            }
            _ => Error::Sql(said),
        };
    };
    match code.code {
        ErrorCode::OperationInterrupted => Error::OverBudget,
        ErrorCode::AuthorizationForStatementDenied => Error::Sql(ONLY_QUERIES.into()),
        ErrorCode::TooBig => {
            Error::Sql(format!("a value is larger than the limit of {} MB", LONGEST_CELL >> 20))
        }
        ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked => source(&format!(
            "is locked by another program, which may hold it for as long as it runs, as a \
             browser does. Close that program, or read a private copy by writing {COPY} before the \
             path, as in {COPY}{label}"
        )),
        ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase => source(&format!(
            "is corrupt ({said}); restore a backup, or rescue its rows with `.recover` in sqlite3"
        )),
        ErrorCode::ReadOnly if code.extended_code.get() == ffi::SQLITE_READONLY_ROLLBACK => source(
            "has a journal from a write that was interrupted; Icicle never writes, so read the \
             file once with sqlite3, which rolls the journal back",
        ),
        ErrorCode::CannotOpen
        | ErrorCode::ReadOnly
        | ErrorCode::PermissionDenied
        | ErrorCode::SystemIoFailure => source(&format!("cannot be read: {said}")),
        ErrorCode::DiskFull => {
            Error::Source("the temporary folder is full; set TMPDIR to one with more room".into())
        }
        _ => Error::Sql(said),
    }
}

/// Whether the error concerns one table or view, and leaves the others readable.
pub fn is_local(error: &rusqlite::Error) -> bool {
    matches!(
        error.sqlite_error().map(|error| error.code),
        None | Some(
            ErrorCode::Unknown
                | ErrorCode::DatabaseCorrupt
                | ErrorCode::TooBig
                | ErrorCode::TypeMismatch
                | ErrorCode::ConstraintViolation
                | ErrorCode::AuthorizationForStatementDenied
        )
    )
}

/// An error of Icicle's own, to travel with SQLite's.
pub fn refusal(message: &str) -> rusqlite::Error {
    rusqlite::Error::SqliteFailure(ffi::Error::new(ffi::SQLITE_ERROR), Some(message.into()))
}
