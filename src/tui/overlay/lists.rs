//! What each picker lists.

use super::{Choice, Item, List, Picker};
use crate::db::{Schema, Source};
use crate::examples;
use crate::learn::Learned;
use crate::profile::Profile;
use crate::sketch::QueryNames;
use crate::store::{Saved, Work};
use crate::synth::{Alternative, Answer};
use crate::tui::command::{Command, Group};
use crate::tui::look::Look;
use crate::tui::viewer::{Location, cell_text};
use crate::tui::words::{counted, extent, sign, subject};
use crate::worker::Hit;

pub fn alternatives(found: Vec<Alternative>, queries: &QueryNames) -> Vec<Item> {
    let item = |alternative: Alternative| {
        let (label, reason) = (queries.reword(&alternative.label), alternative.reason.clone());
        let chance = Some(alternative.chance);
        Item { chance, ..Item::new(label, reason, Choice::Alternative(Box::new(alternative))) }
    };
    found.into_iter().map(item).collect()
}

/// The answers in order, with the one most likely to be mistaken selected, or else the last.
pub fn answers(answers: &[Answer], suspect: Option<usize>) -> Picker {
    let item = |(at, answer): (usize, &Answer)| {
        let label =
            format!("{} {} {:<3} {}", at + 1, sign(answer), answer.verdict(), subject(answer));
        Item::new(
            label,
            if suspect == Some(at) { "look at this one" } else { "" },
            Choice::Answer(at, answer.clone()),
        )
    };
    let mut picker =
        Picker::new(List::Answers, "Your answers", answers.iter().enumerate().map(item).collect());
    picker.at = suspect.unwrap_or(usize::MAX).min(answers.len().saturating_sub(1));
    picker
}

pub fn tables(profile: &Profile) -> Picker {
    let schema = &profile.schema;
    let item = |label: String, detail: String, comment: &Option<String>, location| {
        let hidden = comment.clone().unwrap_or_default();
        Item {
            hidden: hidden.clone(),
            ..Item::new(label, format!("{detail}  {hidden}"), Choice::Location(location))
        }
    };
    let tables = schema.table_ids().map(|id| {
        let table = schema.table(id);
        item(table.name.clone(), extent(profile, id), &table.comment, Location::Table(id))
    });
    let columns = schema.column_ids().map(|id| {
        let column = schema.column(id);
        item(
            schema.label(id),
            column.declared.to_lowercase(),
            &column.comment,
            Location::Column(id, None),
        )
    });
    Picker::new(List::Other, "Tables and columns", tables.chain(columns).collect())
}

pub fn links(locations: &[Location], schema: &Schema) -> Picker {
    let item = |location: &Location| {
        Item::new(location.title(schema), "", Choice::Location(location.clone()))
    };
    Picker::new(List::Other, "Follow the key to", locations.iter().map(item).collect())
}

pub fn hit(hit: Hit, schema: &Schema) -> Item {
    let rows = format!("{}{}", if hit.whole { "" } else { "at least " }, counted(hit.rows, "row"));
    let detail = match hit.example.as_ref().filter(|_| !hit.exact) {
        Some(example) => format!("part of {rows}: {}", cell_text(example)),
        None => format!("in {rows}"),
    };
    let choice = Choice::Location(Location::Column(hit.column, Some(hit.test)));
    Item { rank: u8::from(!hit.exact), ..Item::new(schema.label(hit.column), detail, choice) }
}

pub fn examples() -> Picker {
    let item = |example: &examples::Example| {
        let work = Work { sketch: example.sketch.clone(), answers: Vec::new() };
        Item {
            hidden: example.sketch.clone(),
            ..Item::new(&example.title, "", Choice::Work { work, sql: None })
        }
    };
    Picker::new(
        List::Other,
        "Examples, from easy to hard",
        examples::all().iter().map(item).collect(),
    )
}

/// Work on the database with this identity comes first.
pub fn history(entries: Vec<Saved>, database: &str) -> Vec<Item> {
    let item = |saved: Saved| {
        let elsewhere = saved.database.as_deref() != Some(database);
        let unfinished = if saved.sql.is_none() { ", unfinished" } else { "" };
        let detail = format!(
            "{}{unfinished}{}",
            saved.when(),
            if elsewhere { ", another database" } else { "" }
        );
        let label = saved.work.sketch.split_whitespace().collect::<Vec<_>>().join(" ");
        let hidden = saved.sql.clone().unwrap_or_default();
        let choice = Choice::Work { work: saved.work, sql: saved.sql };
        Item { hidden, rank: elsewhere.into(), ..Item::new(label, detail, choice) }
    };
    entries.into_iter().map(item).collect()
}

pub fn learned(lessons: Vec<Learned>) -> Picker {
    let item = |it: &Learned| Item {
        hidden: it.origin.clone(),
        ..Item::new(&it.text, it.source(), Choice::Forget(vec![it.clone()]))
    };
    let mut items: Vec<_> = lessons.iter().map(item).collect();
    items.push(Item::new(
        "Everything",
        counted(lessons.len() as u64, "lesson"),
        Choice::Forget(lessons),
    ));
    Picker::new(List::Learned, "Learned from queries", items)
}

/// The named sources, then the recent ones that have no name, then the demo.
pub fn sources(named: &[(String, Source)], recent: &[String], open: &Source) -> Picker {
    let recent = recent.iter().map(Source::parse).chain([Source::Demo]);
    let unnamed = recent.filter(|it| named.iter().all(|(_, own)| own.spelling() != it.spelling()));
    let short = |source: Source| {
        let spelling = source.spelling().replace(":demo:", "the demo");
        let name = spelling
            .split('?')
            .next()
            .unwrap_or_default()
            .rsplit(['/', '\\'])
            .find(|it| !it.is_empty());
        (name.unwrap_or_default().to_owned(), source)
    };
    let item = |(name, source): (String, Source)| {
        let hidden = source.spelling();
        let state = if hidden == open.spelling() { "open now: " } else { "" };
        Item {
            hidden: hidden.clone(),
            ..Item::new(name, format!("{state}{hidden}"), Choice::Source(source))
        }
    };
    Picker::new(
        List::Other,
        "Databases",
        named.iter().cloned().chain(unnamed.map(short)).map(item).collect(),
    )
}

pub fn commands(look: &Look, able: impl Fn(Command) -> bool) -> Picker {
    let listed = |command: &&Command| {
        let local = matches!(command.about().group, Group::Moving | Group::Editor);
        !local
            && !matches!(
                command,
                Command::Withdraw | Command::Candidate | Command::Cancel | Command::Commands
            )
            && able(**command)
    };
    let item = |&command: &Command| Item {
        hidden: command.about().name.into(),
        ..Item::new(command.about().description, look.all_keys(command), Choice::Command(command))
    };
    Picker::new(List::Other, "Commands", Command::ALL.iter().filter(listed).map(item).collect())
}
