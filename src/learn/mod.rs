//! Gathers what an engine learns: from the database's views, from files of SQL and from the user's
//! finished queries, less what the user has forgotten.

mod files;

use std::path::PathBuf;

use serde::Deserialize;

use crate::db::{self, Cancel};
use crate::sketch::Lesson;
use crate::store::{self, Saved, Store};
use crate::synth::{Engine, Lessons, Seen};
use crate::text::grouped;

/// The `[learning]` table of the configuration.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Options {
    /// Files and folders of SQL.
    pub queries: Vec<PathBuf>,
}

#[derive(Clone)]
pub struct Teacher {
    pub options: Options,
    pub store: Option<Store>,
    /// Whether the history counts.
    pub remembers: bool,
}

/// A lesson as the user sees it.
#[derive(Clone, Debug, PartialEq)]
pub struct Learned {
    pub text: String,
    pub times: u32,
    pub origin: String,
}

impl Learned {
    /// How often it has been seen, and where.
    pub fn source(&self) -> String {
        match self.times {
            1 => format!("in {}", self.origin),
            times => format!("{} times, as in {}", grouped(times.into()), self.origin),
        }
    }
}

impl Teacher {
    /// The engine with all that there is to learn, and notes on what could not be read.
    pub fn teach(&self, engine: &Engine, cancel: &Cancel) -> db::Result<(Engine, Vec<String>)> {
        let (profile, catalog) = (engine.profile(), engine.catalog());
        let (database, mut lessons) =
            (profile.db.identity(), Lessons::of_schema(&profile.schema, catalog));
        let files::Reading { lessons: read, mut notes } =
            files::read(&self.options.queries, catalog, self.store.as_ref(), cancel)?;
        lessons.merge(read);
        if let Some(history) = self.store.as_ref().filter(|_| self.remembers).map(Store::history) {
            notes.extend(history.notes);
            let own: Vec<_> = history
                .entries
                .iter()
                .filter(|it| it.database.as_ref() == Some(&database))
                .collect();
            for day in own.chunk_by(|a, b| a.day() == b.day()) {
                cancel.check()?;
                lessons.merge(of_day(engine, day));
            }
        }
        match self.store.as_ref().map(|store| store.forgotten(&database)) {
            Some(Ok(forgotten)) if !forgotten.is_empty() => lessons.seen.retain(|lesson, seen| {
                seen.times = seen
                    .times
                    .saturating_sub(forgotten.get(&lesson.to_string()).map_or(0, |it| *it));
                seen.times > 0
            }),
            Some(Err(error)) => notes.push(format!("{error}, so nothing counts as forgotten.")),
            _ => {}
        }
        let is_known = lessons.seen == engine.lessons().seen;
        Ok((if is_known { engine.clone() } else { engine.taught(lessons) }, notes))
    }

    /// Forgets lessons, until further queries teach them again.
    pub fn forget(&self, engine: &Engine, lessons: &[Learned]) -> Result<(), store::Error> {
        let store = self.store.as_ref().ok_or(store::Error::NoFolder)?;
        let more = lessons.iter().map(|it| (it.text.clone(), it.times)).collect();
        store.forget(&engine.profile().db.identity(), more)
    }
}

/// The lessons of one day's finished queries. People try one question in many forms, and that must
/// not make its conditions usual, so each counts once a day.
fn of_day(engine: &Engine, day: &[&Saved]) -> Vec<(Lesson, Seen)> {
    let (origin, mut lessons) = (format!("your query of {}", day[0].day()), Lessons::default());
    for (sql, saved) in day.iter().filter_map(|it| Some((it.sql.as_ref()?, it))) {
        engine.study(sql, &saved.work.answers, &origin, &mut lessons);
    }
    let once = |(lesson, seen): (Lesson, Seen)| match lesson {
        Lesson::Condition { .. } => (lesson, Seen { times: 1, ..seen }),
        _ => (lesson, seen),
    };
    lessons.seen.into_iter().map(once).collect()
}

/// What an engine has learned, kind by kind, and in each the commonest first.
pub fn learned(engine: &Engine) -> Vec<Learned> {
    let all: Vec<_> = engine.lessons().seen.iter().collect();
    let kind = |lesson: &Lesson| std::mem::discriminant(lesson);
    let kinds = all.chunk_by(|a, b| kind(a.0) == kind(b.0)).flat_map(|same| {
        let mut same = same.to_vec();
        same.sort_by_key(|(_, seen)| std::cmp::Reverse(seen.times));
        same
    });
    kinds
        .map(|(lesson, seen)| Learned {
            text: lesson.to_string(),
            times: seen.times,
            origin: seen.origin.clone(),
        })
        .collect()
}
