//! The rows by which to judge a claim: its table with the proposed columns marked, or its join.

use super::{Grid, Kind, Mark, Tab};
use crate::db::{ColumnId, Schema, TableId, Test, Value};
use crate::synth::{Alternative, Claim, EdgeView, Engine, JoinView, Question, Step};
use crate::worker::{Query, Stepped};

/// The column that a claim proposes, or takes its value from.
pub fn column_of(engine: &Engine, stepped: &Stepped, claim: &Claim) -> Option<ColumnId> {
    let schema = &engine.profile().schema;
    match claim {
        Claim::Column { table, column, .. } => named(schema, table, column),
        Claim::Value { hole, .. } => stepped.value_columns.get(hole).copied(),
        Claim::Term { sql, .. } => engine.columns_in(sql).first().copied(),
        Claim::Constant { hole, .. } => {
            let Step::Question(question) = &stepped.step else { return None };
            let mut fillings = question.fillings.iter().filter(|it| !it.is_detail());
            column_of(engine, stepped, fillings.find(|it| it.hole() == hole)?)
        }
        _ => None,
    }
}

/// A term's values, beside the columns that it is computed from.
pub fn computed(engine: &Engine, claim: &Claim) -> Option<Grid> {
    Some(Grid::new(engine, Query::of(engine.term_rows(claim)?, false)))
}

fn named(schema: &Schema, table: &str, column: &str) -> Option<ColumnId> {
    schema.column_named(schema.table_named(table)?, column)
}

/// A tab for each table that a step is about.
pub fn tables(engine: &Engine, stepped: &Stepped) -> Vec<Tab> {
    let schema = &engine.profile().schema;
    let (joins, new, all): (_, Vec<&Claim>, &[Claim]) = match &stepped.step {
        Step::Question(question) => {
            let new = question.lines.iter().map(|line| &line.claim).collect();
            (&question.joins, new, &question.fillings)
        }
        Step::Done(finished) => (&finished.joins, Vec::new(), &[]),
        Step::Exhausted(_) => return Vec::new(),
    };
    let claims: Vec<(&Claim, bool)> = (new.iter().map(|claim| (*claim, true)))
        .chain(all.iter().filter(|claim| !new.contains(claim)).map(|claim| (claim, false)))
        .collect();
    let keys: Vec<Mark> = joins
        .iter()
        .flat_map(|join| join.edges.iter().flat_map(|edge| keys(schema, join, edge)))
        .collect();
    let joined = joins
        .iter()
        .flat_map(|join| &join.tables)
        .filter_map(|(used, _)| schema.table_named(&used.table));
    let holding = claims.iter().filter_map(|(claim, _)| column_of(engine, stepped, claim));
    let mut tabs: Vec<Tab> = Vec::new();
    for table in joined.chain(holding.map(|column| schema.column(column).table)) {
        if tabs.iter().all(|tab| tab.kind != Kind::Evidence(table)) {
            let grid = marked(engine, stepped, table, &claims, &keys);
            tabs.push(Tab::new(&schema.table(table).name, Kind::Evidence(table), grid));
        }
    }
    tabs
}

fn keys(schema: &Schema, join: &JoinView, edge: &EdgeView) -> Vec<Mark> {
    let pairs = edge.on.iter().flat_map(|(left, right)| edge.ends.into_iter().zip([left, right]));
    let columns =
        pairs.filter_map(|(end, name)| named(schema, &join.tables.get(end)?.0.table, name));
    columns.map(|column| Mark { column, hole: None, new: edge.new }).collect()
}

/// A table with the claims' columns first, and the rows that match them on top.
fn marked(
    engine: &Engine,
    stepped: &Stepped,
    table: TableId,
    claims: &[(&Claim, bool)],
    keys: &[Mark],
) -> Grid {
    let here = |column: &ColumnId| engine.profile().schema.column(*column).table == table;
    let (mut marks, mut wanted) = (Vec::new(), Vec::new());
    for &(claim, new) in claims {
        let Some(column) = column_of(engine, stepped, claim).filter(here) else { continue };
        marks.push(Mark { column, hole: Some(claim.hole().into()), new });
        let tests = match claim {
            Claim::Term { .. } => Vec::new(),
            Claim::Value { value, .. } | Claim::Constant { value, .. } => {
                vec![Test::Equals(Value::Text(value.clone()))]
            }
            _ => stepped.expectations.get(claim.hole()).cloned().unwrap_or_default(),
        };
        wanted.extend(tests.into_iter().map(|test| (column, test)));
    }
    marks.extend(keys.iter().filter(|mark| here(&mark.column)).cloned());
    let first: Vec<ColumnId> = marks.iter().map(|mark| mark.column).collect();
    let mut grid = Grid::new(engine, Query { wanted, ..Query::table(engine, table, &first, &[]) });
    grid.marks = marks;
    grid
}

/// The joined rows of a claim that is a join, under a sentence on how many match how many.
pub fn joined(engine: &Engine, question: &Question, claim: &Claim) -> Option<Grid> {
    let Claim::Join { hole, left, right, .. } = claim else { return None };
    let join = question.joins.iter().find(|join| join.hole == *hole)?;
    let is_end =
        |end: &usize| join.tables.get(*end).is_some_and(|(used, _)| used == left || used == right);
    let (at, edge) =
        join.edges.iter().enumerate().find(|(_, edge)| edge.ends.iter().all(is_end))?;
    let mut grid = Grid::new(engine, Query::joined(engine, join, &[at])?);
    grid.marks = keys(&engine.profile().schema, join, edge);
    grid.caption = multiplicity(join, edge);
    Some(grid)
}

fn multiplicity(join: &JoinView, edge: &EdgeView) -> Option<String> {
    let [left, right] = edge.ends.map(|end| join.tables.get(end).map(|(used, _)| &used.table));
    let (left, right) = (left?, right?);
    let one_to_many = |one, many| format!("One-to-many: one {one} row can have many {many} rows.");
    let sentence = match edge.many {
        [false, false] => format!("One-to-one: each {left} row has at most one {right} row."),
        [false, true] => one_to_many(left, right),
        [true, false] => one_to_many(right, left),
        [true, true] => format!("Many-to-many: rows of both {left} and {right} can repeat."),
    };
    Some(match &edge.inferred {
        Some(evidence) => format!("{sentence} Inferred: {evidence}."),
        None => sentence,
    })
}

/// The rows to show beside an alternative.
pub fn of_alternative(
    engine: &Engine,
    stepped: &Stepped,
    alternative: &Alternative,
) -> Option<Grid> {
    let schema = &engine.profile().schema;
    if let Some(join) = &alternative.join {
        let query = match join.tables.as_slice() {
            [(only, _)] => Query::table(engine, schema.table_named(&only.table)?, &[], &[]),
            _ => Query::joined(engine, join, &(0..join.edges.len()).collect::<Vec<_>>())?,
        };
        return Some(Grid::new(engine, query));
    }
    if let Some(grid) = alternative.claims.first().and_then(|claim| computed(engine, claim)) {
        return Some(grid);
    }
    let claims: Vec<_> = alternative.claims.iter().map(|claim| (claim, true)).collect();
    let column = claims.iter().find_map(|(claim, _)| column_of(engine, stepped, claim))?;
    Some(marked(engine, stepped, schema.column(column).table, &claims, &[]))
}
