//! An open database, profiled and ready for sketches.

use std::sync::Arc;

use super::answers::{Answer, Claim, lessons_of};
use super::query::Context;
use super::session::Session;
use super::solver::Error;
use super::world::{Lessons, Settings, World};
use crate::db::{self, Cancel, ColumnId, Database, Rows, Source};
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

    /// An engine that has also learned from the queries in `sql`: their joins, names and usual
    /// conditions. Reasons then say "as in `origin`". What cannot be read is passed over.
    pub fn learn(&self, sql: &str, origin: &str) -> Self {
        let mut lessons = self.lessons().clone();
        lessons.read(sql, origin, self.catalog());
        self.taught(lessons)
    }

    pub(crate) fn lessons(&self) -> &Lessons {
        &self.world.lessons
    }

    /// The same database, with these lessons in place of its present ones.
    pub(crate) fn taught(&self, lessons: Lessons) -> Self {
        Self { world: Arc::new(self.world.taught(lessons)) }
    }

    /// The same database, with the samples that have been taken since.
    pub(crate) fn resampled(&self, cancel: &Cancel) -> db::Result<Self> {
        Ok(Self { world: Arc::new(self.world.resampled(cancel)?) })
    }

    /// The engine that a session has come to, which on a cluster knows more tables than it did.
    pub(crate) fn of(session: &Session) -> Self {
        Self { world: session.context().world.clone() }
    }

    /// Adds the lessons of a finished query and of the answers that led to it.
    pub(crate) fn study(&self, sql: &str, answers: &[Answer], origin: &str, lessons: &mut Lessons) {
        lessons.read(sql, origin, self.catalog());
        lessons.add(lessons_of(answers, &self.world), origin);
    }

    /// The database, its schema with all known keys, and its samples.
    pub(crate) fn profile(&self) -> &Arc<Profile> {
        &self.world.profile
    }

    pub(crate) fn catalog(&self) -> &Arc<Catalog> {
        &self.world.catalog
    }

    /// The columns that a term's SQL reads.
    pub(crate) fn columns_in(&self, sql: &str) -> Vec<ColumnId> {
        self.world.columns_in(sql)
    }

    /// A query for a term's values, beside the labels of their rows and the columns that it reads.
    pub(crate) fn term_rows(&self, claim: &Claim) -> Option<String> {
        let (world, Claim::Term { hole, sql, table, .. }) = (&self.world, claim) else {
            return None;
        };
        let (table, read) = (world.schema().table_named(table)?, world.columns_in(sql));
        let from = world.joined_sql(table, &world.other_tables(&read, table))?;
        let columns = world.schema().table(table).columns.iter();
        let labels = columns.filter(|&&it| world.traits[it].label && !read.contains(&it));
        let shown: Vec<_> = read.iter().chain(labels).map(|&it| world.column_sql(it)).collect();
        Some(format!(
            "SELECT {sql} AS {}, {} FROM {from}",
            world.catalog.dialect.quote(hole),
            shown.join(", ")
        ))
    }

    /// Reads a sketch. This is quick: the work begins with [`Session::step`].
    pub fn start(&self, sketch: &str) -> Result<Session, Diagnostic> {
        Ok(Session::new(Context::new(
            self.world.clone(),
            Sketch::parse(sketch, self.catalog())?,
            &[],
        )))
    }
}
