//! From a refinement to what the sketch needs to print it: aliases, and a use for each column.

use super::refinement::{Fill, Refinement};
use super::tree::{Place, Tree};
use super::world::World;
use crate::db::{ColumnId, TableId};
use crate::sketch::{ColumnFill, Filling, Hole, JoinFill, Sketch, SourceId, TableUse};

/// A short alias from the table's initials that is no keyword and that nothing else has.
pub fn fresh_alias(
    world: &World,
    sketch: &Sketch,
    table: TableId,
    is_taken: impl Fn(&str) -> bool,
) -> String {
    let initials = world
        .table_words(table)
        .iter()
        .filter_map(|word| word.chars().next().filter(char::is_ascii_lowercase));
    let stem = Some(initials.take(3).collect::<String>())
        .filter(|stem| !stem.is_empty())
        .unwrap_or_else(|| "t".to_owned());
    let is_free = |alias: &String| {
        !is_taken(alias)
            && !sketch.reserved.contains(alias)
            && world.catalog.dialect.quote(alias) == *alias
    };
    std::iter::once(stem.clone())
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
    let mut taken: Vec<String> = Vec::new();
    let mut alias_for = |table: TableId, wanted: &String, pinned: bool| {
        let clashes =
            !pinned && (taken.contains(wanted) || sketch.reserved.contains(&wanted.to_lowercase()));
        let in_use = |alias: &str| {
            taken
                .iter()
                .chain(refinement.parts.iter().flat_map(|part| &part.aliases))
                .any(|used| used == alias)
        };
        let alias =
            if clashes { fresh_alias(world, sketch, table, in_use) } else { wanted.clone() };
        taken.push(alias.clone());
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
