//! Opens a source for the commands that print text, with progress and notes on stderr.

use super::config::Config;
use super::interrupt::cancellable;
use super::output::{self, Stop};
use super::progress;
use crate::db;
use crate::learn::Teacher;
use crate::store::Store;
use crate::synth::{self, Engine};

pub fn open(
    source: &db::Source,
    config: &Config,
    remembers: bool,
) -> Result<(Engine, Teacher), Stop> {
    let teacher =
        Teacher { options: config.learning.clone(), store: Store::usual().ok(), remembers };
    let opened = cancellable(|cancel| {
        progress::during("Opening the database", |report| {
            let database = db::open(source, &config.data, cancel, report)?;
            report(db::Progress { doing: "Sampling the tables".to_owned(), share: None });
            let engine = Engine::new(database, config.engine.clone(), cancel)?;
            report(db::Progress { doing: "Reading earlier queries".to_owned(), share: None });
            Ok::<_, synth::Error>(teacher.teach(&engine, cancel)?)
        })
    });
    let (engine, notes) = opened.map_err(Stop::bad_input)?;
    engine.profile().schema.notes.iter().chain(&notes).for_each(|note| output::note(note));
    Ok((engine, teacher))
}
