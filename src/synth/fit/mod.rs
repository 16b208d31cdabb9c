//! The command that fits the default strategy's weights, and judges the fit on databases left out.

mod likelihood;
mod tasks;
mod truth;

use std::collections::BTreeSet;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{Parser, ValueEnum};

use crate::parallel::in_parallel;
use crate::synth::model::signal::{Signal, Weights};
use crate::synth::model::{self, AllEvidence, Evidence};
use likelihood::{Example, fit};
use tasks::{Failure, Past, Reader, Task};

/// Fits Icicle's scoring weights to tasks with known answers.
#[derive(Parser)]
#[command(name = "fit")]
struct Arguments {
    /// Tasks, as FILE[:MODE[:COUNT[:PAST]]]: which sketches to take, how many times each counts, and
    /// whether to learn from a `log` of the database's other tasks or the `history` of the earlier ones
    #[arg(required = true)]
    suites: Vec<String>,
    /// Deal the databases into this many groups, and leave out each in turn; 0 only fits
    #[arg(long, default_value_t = 5)]
    folds: usize,
    /// How firmly each weight is held to its present value
    #[arg(long, default_value_t = 8.0)]
    ridge: f64,
    /// Signals whose weights must not move
    #[arg(long, value_delimiter = ',')]
    hold: Vec<String>,
    /// Questions before a dialogue is given up
    #[arg(long, default_value_t = 30)]
    limit: usize,
}

struct Suite {
    name: String,
    count: f64,
    tasks: Vec<Task>,
    /// One for each task that the search can reach.
    examples: Vec<Option<Example>>,
}

impl Suite {
    fn read(name: &str, reader: &mut Reader, signals: &[Signal]) -> Result<Self, Failure> {
        let mut parts = name.split(':');
        let (file, mode) =
            (parts.next().unwrap_or_default(), parts.next().filter(|it| !it.is_empty()));
        let count = parts.next().map_or(Ok(1.0), str::parse)?;
        let past = parts.next().map(|it| Past::from_str(it, true)).transpose()?;
        let tasks = reader.read(Path::new(file), mode, past)?;
        let examples = in_parallel(&tasks, |task| Example::new(task, signals));
        Ok(Self {
            name: name.rsplit('/').next().unwrap_or(name).to_owned(),
            count,
            tasks,
            examples,
        })
    }

    /// Prints how the dialogues go, each under the evidence that `evidence_for` gives it.
    fn report<'a>(
        &self,
        label: &str,
        limit: usize,
        evidence_for: impl Fn(&Task) -> &'a Arc<dyn Evidence> + Sync,
    ) {
        let asked = in_parallel(&self.tasks, |task| task.play(evidence_for(task), limit));
        let tasks = asked.len().max(1) as f64;
        let within = |most| asked.iter().flatten().filter(|&&it| it <= most).count() as f64;
        let [one, three, ten] = [1, 3, 10].map(|most| 100.0 * within(most) / tasks);
        let mean = asked.iter().map(|asked| asked.unwrap_or(limit)).sum::<usize>() as f64 / tasks;
        let (name, usable) = (&self.name, self.examples.iter().flatten().count());
        println!(
            "{name:28} {label:9} {tasks:5} {usable:6} {one:5.1} {three:5.1} {ten:5.1} {mean:6.2}"
        );
    }
}

/// Runs the command.
pub fn main() -> ExitCode {
    run(&Arguments::parse()).map_or_else(
        |failure| {
            eprintln!("fit: {failure}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(arguments: &Arguments) -> Result<(), Failure> {
    let &Arguments { ref hold, folds, ridge, limit, .. } = arguments;
    let (held, free): (Vec<_>, Vec<_>) = model::signals()
        .into_iter()
        .partition(|signal| hold.iter().any(|name| name == signal.name));
    if let Some(name) = hold.iter().find(|name| held.iter().all(|signal| signal.name != *name)) {
        return Err(format!("there is no signal {name}").into());
    }
    let mut reader = Reader::default();
    let read =
        |name: &String| Suite::read(name, &mut reader, &free).map_err(|it| format!("{name}: {it}"));
    let suites: Vec<Suite> = arguments.suites.iter().map(read).collect::<Result<_, _>>()?;
    let databases: BTreeSet<_> =
        suites.iter().flat_map(|it| &it.tasks).map(|it| &it.database).collect();
    let fold = |task: &Task| {
        databases.iter().take_while(|it| ***it != task.database).count() % folds.max(1)
    };
    let without = |left_out: Option<usize>| {
        let examples = suites.iter().flat_map(|suite| {
            let kept =
                suite.tasks.iter().zip(&suite.examples).filter(|it| Some(fold(it.0)) != left_out);
            kept.filter_map(|(_, example)| Some((example.as_ref()?, suite.count)))
        });
        fit(&examples.collect::<Vec<_>>(), &free, ridge)
    };
    for (signal, weight) in without(None) {
        println!("{} = {weight:.1}; // now {}", signal.name, signal.weight);
    }
    if folds < 2 {
        return Ok(());
    }
    let fitted = in_parallel(&(0..folds).collect::<Vec<_>>(), |&fold| -> Arc<dyn Evidence> {
        let held = held.iter().map(|&signal| (signal, signal.weight));
        Arc::new(AllEvidence(Weights::new(held.chain(without(Some(fold))))))
    });
    let present: Arc<dyn Evidence> = Arc::new(AllEvidence::default());
    println!("\n{:28} {:9} tasks usable  in 1  in 3 in 10   mean", "suite", "weights");
    for suite in &suites {
        suite.report("present", limit, |_| &present);
        suite.report("left out", limit, |task| &fitted[fold(task)]);
    }
    Ok(())
}
