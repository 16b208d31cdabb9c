//! The built-in academic database.

pub(super) fn open() -> super::Result<std::sync::Arc<dyn super::Database>> {
    Err(super::Error::Source("this build has no demo database".into()))
}
