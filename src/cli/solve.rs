//! `icicle solve`: opens the source, leaves the dialogue to `plain` or `json`, and prints the
//! query or its rows.

use std::io::IsTerminal;
use std::ops::ControlFlow;

use super::args::Solve;
use super::config::Config;
use super::interrupt::cancellable;
use super::opening::open;
use super::output::{self, Stop};
use super::session::{best, explain, review_best, start};
use super::{json, plain, read_work};
use crate::db::{self, RowSink, Value};
use crate::export;
use crate::sketch::{Layout, PAGE_WIDTH};
use crate::store::{Store, Work};
use crate::synth::{Engine, Extent, Filled, Session};

pub fn run(solve: &Solve, mut config: Config) -> Result<(), Stop> {
    if matches!(solve.sketch.as_ref().map(db::Source::parse), Some(db::Source::Url(_))) {
        // A diagnostic would quote parts of it, and one of them may be a password.
        return Err(Stop::bad_input("the sketch is a URL; write: icicle solve SOURCE SKETCH"));
    }
    let work = read_work(solve.sketch.clone(), solve.file.as_deref())?.unwrap_or_default();
    let source = config.sources.find(Some(&solve.source))?;
    config.engine.columns_only = solve.json && solve.protocol == 1;
    let (engine, _) = open(&source, &config, solve.remember)?;
    let confirmed = |session: &Session, sql: &str| {
        if solve.remember {
            remember(&engine, session, sql);
        }
    };
    let mut session = start(&engine, &work)?;
    let sql = match (solve.best, solve.json) {
        (true, true) => return json::best(&mut session),
        (false, true) => return json::converse(&mut session, solve.protocol, confirmed),
        (false, false) => plain::converse(&engine, session, confirmed)?,
        (true, false) => unconfirmed(&mut session, solve.rows.is_some())?,
    };
    let Some(format) = solve.rows else {
        // A script gets the query in the lines that its sketch had.
        let width = if std::io::stdout().is_terminal() { PAGE_WIDTH } else { usize::MAX };
        return output::sql(&Layout::new(&sql, engine.catalog().dialect, width).text);
    };
    let (database, out) = (&*engine.profile().db, std::io::stdout().lock());
    let mut filled = Filled::default();
    let write = |cancel: &_| {
        let mut writer = export::Writer::new(out, format.into(), &config.export);
        database.stream(
            &sql,
            db::Budget::Unlimited,
            cancel,
            &mut Watched(&mut writer, &mut filled),
        )?;
        Ok::<_, export::Error>(writer.finish()?)
    };
    match cancellable(write) {
        Ok(_) => {
            filled.warnings().iter().filter(|_| solve.best).for_each(|it| output::warning(it));
            Ok(())
        }
        Err(error) if error.is_closed_pipe() => Err(Stop::ClosedPipe),
        // The answers that led to this query should not be lost with its rows.
        Err(error) => Err(Stop::BadInput(format!("{error}\nThe query was:\n{sql}"))),
    }
}

/// A sink, and another that sees the same rows and has no say in when they end.
struct Watched<'a>(&'a mut dyn RowSink, &'a mut dyn RowSink);

impl RowSink for Watched<'_> {
    fn columns(&mut self, names: &[String]) -> ControlFlow<()> {
        let _ = self.1.columns(names);
        self.0.columns(names)
    }

    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        let _ = self.1.row(row);
        self.0.row(row)
    }
}

/// Adds a query to the history. It stands even if that fails.
fn remember(engine: &Engine, session: &Session, sql: &str) {
    let work = Work { sketch: session.sketch().text.clone(), answers: session.answers().to_vec() };
    let database = engine.profile().db.identity();
    if let Err(error) = Store::usual().and_then(|store| store.record(&database, &work, sql)) {
        output::note(&error.to_string());
    }
}

/// The likeliest query, with its warnings on stderr. If its rows are to be written, the query goes
/// there too, and they are checked as they go by.
fn unconfirmed(session: &mut Session, with_rows: bool) -> Result<String, Stop> {
    let sql = best(session)?.map_err(|end| Stop::no_query(explain(&end, session)))?;
    let (shown, extent) = match with_rows {
        true => (format!(":\n{sql}"), Extent::BeforeRows),
        false => (String::new(), Extent::Whole),
    };
    output::say(&format!("note: this is the likeliest query, and it is unconfirmed{shown}"));
    review_best(session, extent)
        .warnings
        .iter()
        .for_each(|warning| output::warning(&warning.message));
    Ok(sql)
}
