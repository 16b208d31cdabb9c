//! An open database, profiled and ready for sketches.

use std::sync::Arc;

use super::{Session, Settings};
use crate::db::{self, Cancel, Database};
use crate::profile::Profile;
use crate::sketch::{Catalog, Diagnostic};

/// Why a session could not start or go on.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Sketch(#[from] Diagnostic),
    #[error(transparent)]
    Database(#[from] db::Error),
}

/// An open database, profiled and ready for sketches. Clones share it.
#[derive(Clone)]
pub struct Engine {}

impl Engine {
    pub fn new(
        _db: Arc<dyn Database>,
        _settings: Settings,
        _cancel: &Cancel,
    ) -> Result<Self, Error> {
        todo!()
    }

    /// The database, its schema with all known keys, and its samples.
    pub fn profile(&self) -> &Arc<Profile> {
        todo!()
    }

    pub fn catalog(&self) -> &Arc<Catalog> {
        todo!()
    }

    /// Reads a sketch. This is quick: the work begins with [`Session::step`].
    pub fn start(&self, _sketch: &str) -> Result<Session, Diagnostic> {
        todo!()
    }
}
