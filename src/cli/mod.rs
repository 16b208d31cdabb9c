//! Arguments, configuration and `solve`. Every way out passes through `main`, which turns a `Stop`
//! into a message and an exit status.

mod args;
pub mod config;
mod input;
mod interrupt;
mod json;
mod learned;
mod opening;
mod output;
mod pick;
mod plain;
mod preview;
mod progress;
mod session;
mod solve;
mod sources;

use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::store::{self, Work};
use crate::tui;
use args::{Arguments, Command};
use output::Stop;

/// Runs the command line.
pub fn main() -> ExitCode {
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => run(arguments),
        Err(mistake) if mistake.use_stderr() => {
            Err(Stop::BadInput(mistake.to_string().trim().trim_start_matches("error: ").into()))
        }
        Err(help) => help.print().map_err(Stop::from),
    };
    outcome.map_or_else(Stop::report, |()| ExitCode::SUCCESS)
}

fn run(arguments: Arguments) -> Result<(), Stop> {
    let Arguments { command, source, second, sketch, file, learned, forget, settings } = arguments;
    let sketch = sketch.or(second);
    let is_about_lessons = learned || forget.is_some();
    if command.is_some()
        && (source.is_some() || sketch.is_some() || file.is_some() || is_about_lessons)
    {
        return Err(Stop::bad_input("the command comes first, as in: icicle solve SOURCE SKETCH"));
    }
    let configure = || {
        let mut config = config::load(settings.config.as_deref()).map_err(Stop::BadInput)?;
        settings.apply(&mut config.engine);
        config.data.engine = settings.engine.unwrap_or(config.data.engine);
        config.learning.queries.extend(settings.queries()?);
        Ok::<_, Stop>(config)
    };
    match command {
        Some(Command::Solve(solve)) => {
            let outcome = configure().and_then(|config| solve::run(&solve, config));
            outcome.inspect_err(|stop| json::failure(stop, solve.json))
        }
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "icicle", &mut script);
            output::bytes(&script)
        }
        Some(Command::Man) => man_page(),
        None if is_about_lessons => {
            let config = configure()?;
            learned::run(&config.sources.find(source.as_ref())?, forget.as_deref(), &config)
        }
        None => {
            let work = read_work(sketch, file.as_deref())?;
            let config = configure()?;
            let source = config.sources.find(source.as_ref())?;
            match tui::run(config.launch(source, work)).map_err(Stop::bad_input)? {
                Some(sql) => output::sql(&sql),
                None => Err(Stop::NoQuery(None)),
            }
        }
    }
}

/// The sketch given as an argument, or the work in a file.
fn read_work(sketch: Option<String>, file: Option<&Path>) -> Result<Option<Work>, Stop> {
    let Some(file) = file else {
        return Ok(sketch.map(|sketch| Work { sketch, answers: Vec::new() }));
    };
    let opened = store::open_file(file).map_err(Stop::bad_input)?;
    opened.note.iter().for_each(|note| output::note(note));
    Ok(Some(opened.work))
}

/// One page, with the options of `solve` in a section of their own.
fn man_page() -> Result<(), Stop> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let man = clap_mangen::Man::new(command.clone());
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_options_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let about = subcommand.get_about().map(ToString::to_string).unwrap_or_default();
        let name = subcommand.get_name().to_uppercase();
        let (man, mut part) = (clap_mangen::Man::new(subcommand.clone()), Vec::new());
        man.render_synopsis_section(&mut part)?;
        if subcommand.get_after_help().is_some() {
            man.render_options_section(&mut part)?;
        }
        let part = String::from_utf8_lossy(&part).replace("\n.SH ", "\n.SS ");
        page.extend(format!(".SH \"ICICLE {name}\"\n{about}.\n{part}").bytes());
    }
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let examples = examples.trim_start_matches("Examples:\n").replace('-', r"\-");
    page.extend(format!(".SH EXAMPLES\n.nf\n{}\n.fi\n", examples.replace('\'', r"\(aq")).bytes());
    output::bytes(&page)
}
