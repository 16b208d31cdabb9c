//! An open database, profiled and ready for sketches.

use std::sync::Arc;

use super::query::Context;
use super::session::Session;
use super::solver::Error;
use super::world::{Settings, World};
use crate::db::{self, Cancel, Database, Rows, Source};
use crate::profile::Profile;
use crate::sketch::{Catalog, Diagnostic, Sketch};

/// An open database, profiled and ready for sketches. Clones share it.
#[derive(Clone)]
pub struct Engine {
    world: Arc<World>,
}

impl Engine {
    /// Opens a source for reading, samples its tables and works out how they join.
    pub fn open(source: &Source, settings: Settings, cancel: &Cancel) -> Result<Self, Error> {
        Self::new(db::open(source, &db::Options::default(), cancel, &|_| ())?, settings, cancel)
    }

    /// Up to `limit` rows of a query. Nothing but a query that only reads is run.
    pub fn rows(&self, sql: &str, limit: usize, cancel: &Cancel) -> Result<Rows, Error> {
        Ok(db::first_rows(&*self.world.profile.db, sql, limit, cancel)?)
    }

    pub(crate) fn new(
        db: Arc<dyn Database>,
        settings: Settings,
        cancel: &Cancel,
    ) -> Result<Self, Error> {
        let profile = Profile::build(db, &settings.links, cancel)?;
        Ok(Self { world: Arc::new(World::new(profile, settings)) })
    }

    /// The database, its schema with all known keys, and its samples.
    pub(crate) fn profile(&self) -> &Arc<Profile> {
        &self.world.profile
    }

    pub(crate) fn catalog(&self) -> &Arc<Catalog> {
        &self.world.catalog
    }

    /// Reads a sketch. This is quick: the work begins with [`Session::step`].
    pub fn start(&self, sketch: &str) -> Result<Session, Diagnostic> {
        Ok(Session::new(Context::new(self.world.clone(), Sketch::parse(sketch, self.catalog())?)))
    }
}
