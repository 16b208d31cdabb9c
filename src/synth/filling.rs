//! From a refinement to what the sketch needs to print it: aliases, and a use for each column.

use super::refinement::{Fill, Refinement};
use super::tree::{Place, Tree};
use super::world::World;
use crate::db::{ColumnId, TableId};
use crate::sketch::{ColumnFill, Filling, Hole, JoinFill, Sketch, SourceId, TableUse};

/// A short alias that is no keyword, no table's name and no other use's: the table's initials or first
/// letters, or for a further use of a table its first alias with a number.
pub fn fresh_alias<'a>(
    world: &World,
    sketch: &Sketch,
    table: TableId,
    taken: impl Iterator<Item = (TableId, &'a String)> + Clone,
) -> String {
    let words = world.table_words(table);
    let letters = |letters: &mut dyn Iterator<Item = char>, count| {
        letters.filter(char::is_ascii_lowercase).take(count).collect::<String>()
    };
    let initials = letters(&mut words.iter().filter_map(|word| word.chars().next()), 3);
    let earlier = taken
        .clone()
        .find(|(of, alias)| *of == table && alias.len() <= 3)
        .map(|(_, alias)| alias.to_lowercase());
    let plain = match earlier {
        Some(earlier) => vec![earlier],
        None if initials.is_empty() => vec!["t".to_owned()],
        None => vec![
            initials,
            letters(&mut words.concat().chars(), 2),
            letters(&mut words.concat().chars(), 3),
        ],
    };
    let stem = Some(letters(&mut plain[0].chars(), 3))
        .filter(|stem| !stem.is_empty())
        .unwrap_or_else(|| "t".to_owned());
    let names_another = |alias: &str| {
        world.schema().tables.iter().any(|other| other.bare_name.eq_ignore_ascii_case(alias))
    };
    let is_free = |alias: &String| {
        taken.clone().all(|(_, other)| other != alias)
            && !sketch.reserved.contains(alias)
            && !names_another(alias)
            && world.catalog.dialect.quote(alias) == *alias
    };
    plain
        .into_iter()
        .chain((2..).map(|number| format!("{stem}{number}")))
        .find(is_free)
        .unwrap_or(stem)
}

/// The different things that a hole's accepted column, or the name that the user wrote, could
/// mean in these trees.
pub fn readings<'a>(
    world: &World,
    hole: &Hole,
    accepted: Option<Fill>,
    tree_of: impl Fn(SourceId) -> &'a Tree,
) -> Vec<Fill> {
    let named =
        |&(table, column): &(usize, usize)| world.schema().table(TableId(table)).columns[column];
    let (sources, columns): (Vec<SourceId>, Vec<ColumnId>) = match accepted {
        Some(Fill::Column { source, node: None, column }) => (vec![source], vec![column]),
        Some(fill) => return vec![fill],
        None => (hole.sources.clone(), hole.named.iter().flatten().map(named).collect()),
    };
    let mut readings = Vec::new();
    for source in sources {
        let tree = tree_of(source);
        let mut places: Vec<Place> = Vec::new();
        for place in columns.iter().flat_map(|&column| {
            tree.nodes_of(world.table_of(column)).map(move |node| Place { node, column })
        }) {
            if hole.pinned.is_none_or(|node| node == place.node)
                && !places.iter().any(|&known| tree.same(known, place))
            {
                places.push(place);
            }
        }
        readings.extend(places.into_iter().map(|place| Fill::at(source, place)));
    }
    readings
}

/// Each hole's fill, tied to a use of its table wherever the tables so far leave only one.
pub fn pointed_fills(world: &World, sketch: &Sketch, refinement: &Refinement) -> Vec<Option<Fill>> {
    let point = |(hole, &accepted): (&Hole, &Option<Fill>)| match readings(
        world,
        hole,
        accepted,
        |source| &refinement.parts[source.0].tree,
    )[..]
    {
        [only] => Some(only),
        _ => accepted,
    };
    sketch.holes.iter().zip(&refinement.fills).map(point).collect()
}

pub fn filling(world: &World, sketch: &Sketch, refinement: &Refinement) -> Filling {
    // Answers carried over from another sketch may use an alias that this one has taken.
    let mut taken: Vec<(TableId, String)> = Vec::new();
    let mut alias_for = |table: TableId, wanted: &String, pinned: bool| {
        let clashes = !pinned
            && (taken.iter().any(|(_, alias)| alias == wanted)
                || sketch.reserved.contains(&wanted.to_lowercase()));
        let claimed = refinement
            .parts
            .iter()
            .flat_map(|part| part.tree.tables.iter().copied().zip(&part.aliases));
        let in_use = claimed.chain(taken.iter().map(|(table, alias)| (*table, alias)));
        let alias =
            if clashes { fresh_alias(world, sketch, table, in_use) } else { wanted.clone() };
        taken.push((table, alias.clone()));
        alias
    };
    let joins = refinement.parts.iter().map(|part| {
        let tables = part.tree.tables.iter().zip(&part.aliases).enumerate();
        let equal = part.tree.edges.iter().flat_map(|edge| edge.places(&world.graph));
        JoinFill {
            tables: tables
                .map(|(node, (&table, alias))| TableUse {
                    table: table.0,
                    alias: alias_for(table, alias, node < part.pinned),
                })
                .collect(),
            equal: equal
                .map(|places| places.map(|place| (place.node, world.position(place.column))))
                .collect(),
            complete: part.complete,
        }
    });
    let column = |fill| match fill {
        Fill::Column { source, node, column } => ColumnFill::Column {
            source,
            of: node,
            table: world.table_of(column).0,
            column: world.position(column),
        },
        Fill::Output { source, index } => ColumnFill::Output { source, index },
    };
    Filling {
        joins: joins.collect(),
        columns: pointed_fills(world, sketch, refinement)
            .into_iter()
            .map(|fill| fill.map(column))
            .collect(),
        values: refinement.values.clone(),
    }
}
