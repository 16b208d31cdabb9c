//! Reads tasks with known answers, one JSON object a line, and plays the user who means them.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use super::truth::{self, has_same_values};
use crate::db::{self, Cancel, Source};
use crate::profile::Profile;
use crate::sketch::{HoleKind, Sketch};
use crate::synth::answers::{Answer, Claim, Ledger, TableRef, lessons_of};
use crate::synth::model::Evidence;
use crate::synth::query::{Context, Detail};
use crate::synth::solver::Solver;
use crate::synth::step::Step;
use crate::synth::terms::TermId;
use crate::synth::world::{Settings, World};

pub type Failure = Box<dyn std::error::Error + Send + Sync>;

#[derive(Deserialize)]
struct Line {
    db: String,
    /// The query meant, by which changes are judged.
    #[serde(default)]
    sql: String,
    gold: Gold,
    /// By the name of a way to sketch the task.
    sketches: BTreeMap<String, Wording>,
}

#[derive(Deserialize)]
struct Gold {
    /// By table hole.
    from: BTreeMap<String, Join>,
    /// By column hole: its table hole, alias and column.
    columns: BTreeMap<String, (String, String, String)>,
    /// By column hole: its table hole, and an expression with `@alias.` before each column.
    #[serde(default)]
    terms: BTreeMap<String, (String, String)>,
    /// By the constant as written: the SQL of the one meant.
    #[serde(default)]
    constants: BTreeMap<String, String>,
}

#[derive(Deserialize)]
struct Join {
    /// By alias.
    tables: BTreeMap<String, String>,
    /// Equal columns, each as (alias, column).
    joins: Vec<[(String, String); 2]>,
}

#[derive(Deserialize)]
struct Wording {
    text: String,
    /// The sketch's names for holes that `Gold` calls otherwise.
    holes: BTreeMap<String, String>,
}

/// One sketch, and the query that it means.
pub struct Task {
    pub database: String,
    pub context: Arc<Context>,
    /// The whole query, accepted; none if no completion can say it.
    pub meant: Option<Ledger>,
    constants: BTreeMap<String, String>,
    sql: String,
}

/// The queries that a task's engine has learned from.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Past {
    /// The SQL of the database's other tasks.
    Log,
    /// Its earlier tasks, with their answers.
    History,
}

/// Opens each database once.
#[derive(Default)]
pub struct Reader(HashMap<String, Arc<World>>);

impl Reader {
    /// The tasks of a file, sketched in one way or else in the first. Their databases are
    /// `../db/NAME.sqlite`, from the file's folder.
    pub fn read(
        &mut self,
        file: &Path,
        mode: Option<&str>,
        past: Option<Past>,
    ) -> Result<Vec<Task>, Failure> {
        let (mut tasks, mut histories, text) =
            (Vec::new(), HashMap::new(), std::fs::read_to_string(file)?);
        let lines = text.lines().filter(|line| !line.trim().is_empty());
        let lines: Vec<Line> = lines.map(serde_json::from_str).collect::<Result<_, _>>()?;
        for Line { db, sql, gold, sketches } in &lines {
            let wording = mode.map_or(sketches.values().next(), |mode| sketches.get(mode));
            let wording = wording.ok_or("a task has no such sketch")?;
            let mut world = self.world(db, &file.with_file_name(format!("../db/{db}.sqlite")))?;
            let history = histories.entry(db).or_insert_with(|| world.lessons.clone());
            match past {
                Some(Past::Log) => {
                    let mut lessons = world.lessons.clone();
                    for other in lines.iter().filter(|it| it.db == *db && it.sql != *sql) {
                        lessons.read(&other.sql, "the log", &world.catalog);
                    }
                    world = Arc::new(world.taught(lessons));
                }
                Some(Past::History) => world = Arc::new(world.taught(history.clone())),
                None => {}
            }
            let sketch = Sketch::parse(&wording.text, &world.catalog)?;
            let context = Arc::new(Context::new(world, sketch, &[]));
            let meant = gold.claims(wording, &context).and_then(|claims| {
                let (ledger, sorted) = Ledger::replay(&context, &[Answer::new(true, claims)]);
                let is_whole = sorted.dropped.is_empty() && context.is_finished(&ledger.accepted);
                is_whole.then(|| {
                    history.read(
                        &context.sql(&ledger.accepted).text,
                        "the history",
                        &context.world.catalog,
                    );
                    history.add(lessons_of(&sorted.kept, &context.world), "the history");
                    ledger
                })
            });
            let (database, constants, sql) = (db.clone(), gold.constants.clone(), sql.clone());
            tasks.push(Task { database, context, meant, constants, sql });
        }
        Ok(tasks)
    }

    fn world(&mut self, name: &str, file: &Path) -> Result<Arc<World>, Failure> {
        if !self.0.contains_key(name) {
            let (source, cancel) = (Source::Path(file.to_owned()), Cancel::new());
            let db = db::open(&source, &db::Options::default(), &cancel, &|_| ())?;
            let world = World::new(Profile::build(db, &[], &cancel)?, Settings::default());
            self.0.insert(name.to_owned(), Arc::new(world));
        }
        Ok(self.0[name].clone())
    }
}

impl Gold {
    fn claims(&self, wording: &Wording, context: &Context) -> Option<Vec<Claim>> {
        let called = |hole: &String| {
            wording.holes.iter().find(|(_, gold)| *gold == hole).map_or(hole, |it| it.0).clone()
        };
        let mut claims = Vec::new();
        for (hole, join) in &self.from {
            claims.extend(join.claims(&called(hole))?);
        }
        for (hole, (within, alias, column)) in &self.columns {
            claims.push(Claim::Column {
                hole: called(hole),
                table: self.from.get(within)?.tables.get(alias)?.clone(),
                column: column.clone(),
                alias: Some(alias.clone()),
                within: Some(called(within)),
            });
        }
        // A column that only needs cleaning is listed as both, and is that column.
        for (hole, (within, sql)) in self.terms.iter().filter(|it| !self.columns.contains_key(it.0))
        {
            claims.push(self.from.get(within)?.term(
                context,
                &called(hole),
                called(within),
                sql,
            )?);
        }
        Some(claims)
    }
}

impl Join {
    /// The claim of the first term on offer to a hole that has the values of `truth`.
    fn term(&self, context: &Context, hole: &str, within: String, truth: &str) -> Option<Claim> {
        let (terms, catalog) = (&context.terms, &context.world.catalog);
        let (id, quote) = (context.sketch.hole_named(hole, HoleKind::Column)?, |name: &str| {
            catalog.dialect.quote(name)
        });
        let tables =
            self.tables.iter().map(|(alias, table)| format!("{} {}", quote(table), quote(alias)));
        let equal = self.joins.iter().map(|pair| {
            pair.each_ref().map(|it| format!("{}.{}", quote(&it.0), quote(&it.1))).join(" = ")
        });
        let equal: Vec<_> = equal.chain(["1".to_owned()]).collect();
        let from =
            format!("{} WHERE {}", tables.collect::<Vec<_>>().join(", "), equal.join(" AND "));
        self.tables.iter().find_map(|(alias, table)| {
            let own = context.schema().table_named(table)?;
            let is_it = |term: &&TermId| {
                let column = |of: usize, at: usize| {
                    let other = self
                        .tables
                        .iter()
                        .find(|it| *it.1 == context.schema().tables[of].name && of != own.0);
                    format!(
                        "{}.{}",
                        quote(other.map_or(alias, |it| it.0)),
                        quote(&catalog.tables[of].columns[at])
                    )
                };
                let sql = terms
                    .formula(**term)
                    .filter(|_| terms.is_offered(id, **term))
                    .map(|it| it.write(column));
                sql.is_some_and(|sql| {
                    has_same_values(&context.world, &sql, &truth.replace('@', ""), &from)
                })
            };
            let sql = terms.sql(*terms.of_table(own).iter().find(is_it)?);
            let (alias, within) = (Some(alias.clone()), Some(within.clone()));
            Some(Claim::Term { hole: hole.to_owned(), sql, table: table.clone(), alias, within })
        })
    }

    fn claims(&self, hole: &str) -> Option<Vec<Claim>> {
        let table = |alias: &String| {
            Some(TableRef { table: self.tables.get(alias)?.clone(), alias: alias.clone() })
        };
        // The pairs of a composite key make one join.
        let mut joins: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for [one, other] in &self.joins {
            let (left, right) = (one.min(other), one.max(other));
            joins.entry((&left.0, &right.0)).or_default().push((left.1.clone(), right.1.clone()));
        }
        let hole = || hole.to_owned();
        let tables = self
            .tables
            .keys()
            .map(|alias| Some(Claim::Table { hole: hole(), table: table(alias)? }));
        let joins = joins.into_iter().map(|((left, right), on)| {
            Some(Claim::Join { hole: hole(), left: table(left)?, right: table(right)?, on })
        });
        let size = Claim::Size { hole: hole(), tables: self.tables.len(), complete: true };
        tables.chain(joins).chain([Some(size)]).collect()
    }
}

impl Task {
    /// How many questions a truthful user answers, if the query is reached within `limit`.
    pub fn play(&self, evidence: &Arc<dyn Evidence>, limit: usize) -> Option<usize> {
        let (context, meant) = (&self.context, &self.meant.as_ref()?.accepted);
        let (mut solver, mut answers) =
            (Solver::new(context.clone(), evidence.clone()), Vec::new());
        loop {
            let state = solver.state(&answers, &Cancel::new()).ok()?;
            match state.step {
                Step::Done(_) => return Some(answers.len()),
                Step::Question(_) if answers.len() < limit => {}
                _ => return None,
            }
            let mut next = state.ledger.accepted.with(&state.asked, context);
            let rows_are_right = |next| {
                truth::rows(&context.world, &context.sql(next).text)
                    == truth::rows(&context.world, &self.sql)
            };
            let details_fit = next.details.iter().all(|detail| match detail {
                Detail::Spelling { written, literal, .. } => {
                    self.constants.get(written) == Some(&literal.to_string())
                }
                Detail::Change(_) => rows_are_right(&next),
            });
            next.details.clear();
            let yes = details_fit && meant.implies(&next, context.graph());
            answers.push(Answer::new(yes, context.claims(&state.asked)));
        }
    }
}
