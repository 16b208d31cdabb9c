//! Says what a join means, with a pair of real rows from the samples.

use std::collections::HashMap;

use crate::db::{ColumnId, TableId, Value};
use crate::synth::world::{KeyId, World};
use crate::text::shortened;

/// The most letters of a row's name.
const LONGEST: usize = 32;

/// What a join on these keys means, as in "Davolio reports to Fuller (ReportsTo)".
pub fn meaning(world: &World, keys: [Option<KeyId>; 2]) -> Option<String> {
    let graph = &world.graph;
    let (held, ends) = match keys {
        [None, Some(key)] => ([Some(key), None], graph.key(key).parent_table),
        [Some(key), None] => (keys, graph.key(key).parent_table),
        [Some(_), Some(other)] => (keys, graph.key(other).child_table),
        [None, None] => return None,
    };
    let (id, key) = (held[0]?, graph.key(held[0]?));
    let (tables, pairs) = ([key.child_table, ends], graph.pairs(held).collect::<Vec<_>>());
    let rows = matching_rows(world, &pairs, tables[0] == tables[1]);
    let [own, far] = [0, 1].map(|end| Row::of(world, tables[end], rows.map(|rows| rows[end])));
    let sentence = match (held[1], world.role(id)) {
        (Some(_), _) => {
            format!(
                "{} and {} have the same {}",
                own.typed,
                far.typed,
                world.noun(key.parent_table)
            )
        }
        (None, Some(role)) => {
            let (words, column) = (role.words.join(" "), &world.schema().column(role.column).name);
            match role.is_verb() {
                true => format!("{} {words} {} ({column})", own.short, far.short),
                false => format!("{} is the {words} of {} ({column})", far.short, own.short),
            }
        }
        (None, None) if key.parent_repeats => {
            let column = &world.schema().column(key.child[0]).name;
            format!("{} and {} have the same {column}", own.typed, far.typed)
        }
        (None, None) => format!("{} belongs to {}", own.typed, far.typed),
    };
    Some(if rows.is_some() { format!("e.g. {sentence}") } else { sentence })
}

/// The positions of two sampled rows in which these columns are equal.
fn matching_rows(
    world: &World,
    pairs: &[(ColumnId, ColumnId)],
    is_one_table: bool,
) -> Option<[usize; 2]> {
    let keys = |columns: Vec<ColumnId>| {
        let rows = 0..world.profile.values(columns[0]).len();
        rows.filter_map(move |row| {
            let values = columns.iter().map(|&it| text(world, it, row));
            Some((values.collect::<Option<Vec<_>>>()?, row))
        })
    };
    let (own, far) = pairs.iter().copied().unzip();
    let far: HashMap<_, _> = keys(far).rev().collect();
    let mut matches = keys(own).filter_map(|(key, row)| Some([row, *far.get(&key)?]));
    matches.find(|[own, far]| !is_one_table || own != far)
}

fn text(world: &World, column: ColumnId, row: usize) -> Option<String> {
    let value = world.profile.values(column).get(row)?;
    (*value != Value::Null).then(|| value.to_string())
}

/// How to speak of a row: by its name alone if it has one, and with the kind of thing that it is.
struct Row {
    short: String,
    typed: String,
}

impl Row {
    fn of(world: &World, table: TableId, row: Option<usize>) -> Self {
        let (noun, columns) = (world.noun(table), &world.schema().table(table).columns);
        let said = |columns: Vec<ColumnId>| {
            let values: Vec<_> =
                columns.into_iter().filter_map(|it| text(world, it, row?)).collect();
            Some(shortened(&values.join(" "), LONGEST)).filter(|name| !name.trim().is_empty())
        };
        let mut labels: Vec<_> =
            columns.iter().copied().filter(|&it| world.traits[it].label).collect();
        // A job's title is no part of a name, and a first name comes first.
        let has = |it: ColumnId, word: &str| world.traits[it].words.iter().any(|own| own == word);
        labels.sort_by_key(|&it| (has(it, "title"), !has(it, "first")));
        labels.truncate(1 + usize::from(labels.first().is_some_and(|&it| has(it, "first"))));
        let identity = Some(world.identity(table)).filter(|columns| columns.len() == 1);
        let typed = match (said(labels), identity.and_then(said)) {
            (Some(name), _) => return Self { typed: format!("{noun} {name}"), short: name },
            (None, Some(id)) => format!("{noun} {id}"),
            _ => format!("a row of {}", world.schema().table(table).name),
        };
        Self { short: typed.clone(), typed }
    }
}
