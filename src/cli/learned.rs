//! `--learned` and `--forget`: lists what has been learned about a database, or forgets some of it.

use super::config::Config;
use super::opening::open;
use super::output::{self, Stop};
use crate::db::Source;
use crate::learn::{Learned, learned};
use crate::text::harmless;

pub fn run(source: &Source, forget: Option<&str>, config: &Config) -> Result<(), Stop> {
    let (engine, teacher) = open(source, config, true)?;
    let mut lessons = learned(&engine);
    let line = |it: &Learned| format!("{}  ({})", it.text, it.source());
    if let Some(text) = forget {
        lessons.retain(|it| line(it).to_lowercase().contains(&text.to_lowercase()));
        if lessons.is_empty() {
            return Err(Stop::bad_input(format!("no lesson has `{text}`; --learned lists them")));
        }
        teacher.forget(&engine, &lessons).map_err(Stop::bad_input)?;
        output::note("these are forgotten, until further queries teach them again:");
    } else if lessons.is_empty() {
        output::note("nothing has been learned yet; finish a query in the app, or pass --queries");
    }
    lessons.iter().try_for_each(|it| output::bytes(format!("{}\n", harmless(&line(it))).as_bytes()))
}
