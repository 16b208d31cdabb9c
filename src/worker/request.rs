//! What the app can ask of the worker, and how each request is served.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::dialogue::{self, Act, Dialogue};
use super::reply::{Failure, Opened, Replies, Reply, doing};
use super::rows::{self, Fetch};
use super::{Lane, search};
use crate::db::{self, Cancel};
use crate::export;
use crate::learn::{self, Learned, Teacher};
use crate::store::{self, Autosave, Store, Work};
use crate::synth::{self, Engine};

pub type SharedAutosave = Arc<Mutex<Autosave>>;

/// How to open the database.
#[derive(Clone)]
pub struct Opening {
    pub source: db::Source,
    pub data: db::Options,
    pub engine: synth::Settings,
    pub learning: learn::Options,
}

impl Opening {
    pub fn teacher(&self, store: Option<Store>) -> Teacher {
        Teacher { options: self.learning.clone(), store, remembers: true }
    }
}

pub struct Export {
    pub sql: String,
    pub path: PathBuf,
    pub format: export::Format,
    pub options: export::Options,
}

pub enum Request {
    /// Opens the database. If it `resumes`, the work left on it is taken up too.
    Open {
        how: Opening,
        store: Option<Store>,
        resumes: bool,
    },
    /// Samples the tables of a cluster that are still waiting.
    Sample(Engine),
    Session(Act),
    /// The candidates for the holes of a sketch that is still being typed.
    Draft {
        engine: Engine,
        sketch: String,
        earlier: Work,
    },
    Rows(Engine, Fetch),
    /// Rows of the user's query, finished or not, where `Rows` is for tables.
    Query(Engine, Fetch),
    /// Finds the columns that hold a value.
    Search(Engine, String),
    Export(Engine, Export),
    Autosave(SharedAutosave, Work),
    /// Adds work to the history; with no `sql`, as unfinished.
    Record {
        store: Store,
        database: String,
        work: Work,
        sql: Option<String>,
    },
    History(Store),
    /// Forgets these lessons, and learns afresh from all that there is.
    Learn(Engine, Teacher, Vec<Learned>),
    SaveFile(PathBuf, Work),
    OpenFile(PathBuf),
}

impl Request {
    /// The request's lane, and the words to show while the user waits for it.
    pub(super) fn route(&self) -> (Lane, Option<&'static str>) {
        match self {
            Self::Open { .. } => (Lane::Open, Some("Opening the database")),
            Self::Sample(_) => (Lane::Sampling, Some("Sampling the tables")),
            Self::Session(_) => (Lane::Session, Some("Searching")),
            Self::Draft { .. } => (Lane::Draft, None),
            Self::Rows(..) => (Lane::Rows, Some("Reading rows")),
            Self::Query(..) => (Lane::Query, Some("Running the query")),
            Self::Search(..) => (Lane::Search, Some("Looking for the value")),
            Self::Export(..) => (Lane::Export, Some("Exporting")),
            Self::Autosave(..) => (Lane::Autosave, None),
            Self::Record { .. }
            | Self::History(_)
            | Self::Learn(..)
            | Self::SaveFile(..)
            | Self::OpenFile(_) => (Lane::Files, None),
        }
    }

    pub(super) fn serve(
        self,
        dialogue: &mut Option<Dialogue>,
        cancel: &Cancel,
        reply: Replies,
    ) -> Result<(), Failure> {
        match self {
            // An answer counts even when the search that follows it has been superseded.
            Self::Session(act) => dialogue::serve(dialogue, act, cancel, reply)?,
            _ if cancel.is_cancelled() => {}
            Self::Open { how, store, resumes } => open(how, store, resumes, cancel, reply)?,
            Self::Sample(engine) => sample(&engine, cancel, reply)?,
            // Typing should not set a cluster to work.
            Self::Draft { engine, .. } if !engine.profile().waiting_tables().is_empty() => {}
            Self::Draft { engine, sketch, earlier } => {
                let mut session = engine.start(&sketch)?;
                dialogue::replay(&mut session, &earlier);
                reply(Reply::Holes(session.holes(cancel)?));
            }
            Self::Rows(engine, fetch) | Self::Query(engine, fetch) => {
                rows::serve(&engine, &fetch, cancel, reply)?;
            }
            Self::Search(engine, text) => search::serve(engine.profile(), &text, cancel, reply)?,
            Self::Export(engine, Export { sql, path, format, options }) => {
                let db = &*engine.profile().db;
                let rows = export::to_file(db, &sql, format, &options, cancel, &path)?;
                reply(Reply::Exported { rows, path });
            }
            Self::Autosave(autosave, work) => {
                autosave.lock().unwrap_or_else(PoisonError::into_inner).save(&work)?;
            }
            Self::Record { store, database, work, sql } => match sql {
                Some(sql) => store.record(&database, &work, &sql)?,
                None => store.shelve(&database, &work)?,
            },
            Self::History(store) => reply(Reply::History(store.history())),
            Self::Learn(engine, teacher, forgotten) => {
                if !forgotten.is_empty() {
                    teacher.forget(&engine, &forgotten)?;
                }
                reply(Reply::Taught(teacher.teach(&engine, cancel)?.0));
            }
            Self::SaveFile(path, work) => {
                let note = store::save_file(&path, &work)?.unwrap_or_default();
                reply(Reply::Note(format!("Saved to {}. {note}", path.display())));
            }
            Self::OpenFile(path) => reply(Reply::File(store::open_file(&path)?)),
        }
        Ok(())
    }
}

fn sample(engine: &Engine, cancel: &Cancel, reply: Replies) -> db::Result<()> {
    // Few enough to leave the cluster to the dialogue.
    const AT_A_TIME: usize = 2;
    let (profile, waiting) = (engine.profile(), engine.profile().waiting_tables());
    for (at, tables) in waiting.chunks(AT_A_TIME).enumerate() {
        let share = (at * AT_A_TIME) as f64 / waiting.len() as f64;
        reply(doing("Sampling the other tables meanwhile", Some(share)));
        profile.fetch(tables, cancel)?;
    }
    reply(Reply::Sampled(engine.resampled(cancel)?));
    Ok(())
}

fn open(
    how: Opening,
    store: Option<Store>,
    resumes: bool,
    cancel: &Cancel,
    reply: Replies,
) -> Result<(), Failure> {
    let db = db::open(&how.source, &how.data, cancel, &|at| reply(Reply::Doing(Some(at))))?;
    reply(doing("Sampling the tables", None));
    let identity = db.identity();
    let engine = Engine::new(db, how.engine.clone(), cancel)?;
    reply(doing("Reading earlier queries", None));
    let (engine, notes) = how.teacher(store.clone()).teach(&engine, cancel)?;
    let opened = (how.source != db::Source::Demo).then(|| how.source.spelling());
    let recent = store.as_ref().map(|store| store.recent(opened)).unwrap_or_default();
    let resumed = store.filter(|_| resumes).map(|store| store.resume(&identity));
    reply(Reply::Opened(Box::new(Opened { engine, resumed, notes, recent })));
    Ok(())
}
