//! The paper's experiment on the demo database: a truthful user reaches each query of
//! `benches/questions.toml`.

use std::collections::BTreeMap;
use std::error::Error;

use icicle::{Cancel, Engine, Settings, Source, Strategy};
use serde::Deserialize;

use crate::user::{self, Truth};

/// As in the paper, a dialogue is given up after this many questions, and counts as that many.
pub const LIMIT: usize = 50;

#[derive(Deserialize)]
struct File {
    query: Vec<Query>,
}

#[derive(Deserialize)]
pub struct Query {
    pub ask: String,
    sketch: String,
    hints: String,
    pub tables: BTreeMap<String, String>,
    joins: Vec<String>,
    pub columns: BTreeMap<String, String>,
}

impl Query {
    fn truth(&self) -> Truth {
        Truth {
            tables: self.tables.clone(),
            joins: self.joins.iter().map(|join| user::pair(join)).collect(),
            columns: self
                .columns
                .iter()
                .map(|(hole, place)| (hole.clone(), user::place(place)))
                .collect(),
        }
    }

    pub fn questions(&self, engine: &Engine, hinted: bool) -> Result<usize, Box<dyn Error>> {
        let hints = if hinted { format!("{{{}}}", self.hints) } else { String::new() };
        let mut session = engine.start(&self.sketch.replace("{hints}", &hints))?;
        let (asked, sql) = self.truth().converse(&mut session, LIMIT);
        Ok(sql.map_or(LIMIT, |_| asked.len()))
    }
}

pub fn queries() -> Result<Vec<Query>, toml::de::Error> {
    Ok(toml::from_str::<File>(include_str!("../../benches/questions.toml"))?.query)
}

pub fn engine(strategy: Strategy) -> Result<Engine, icicle::Error> {
    let mut settings = Settings::default();
    settings.strategy = strategy;
    Engine::open(&Source::Demo, settings, &Cancel::new())
}
