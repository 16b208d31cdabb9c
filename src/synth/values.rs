//! Value holes: the constants on offer, from the column that the hole is compared with.

use std::ops::ControlFlow;

use super::claim::Claim;
use super::completion::column_of;
use super::filling::pointed_fills;
use super::refinement::Refinement;
use super::step::Alternative;
use super::world::World;
use crate::db::{self, Budget, Cancel, ColumnId, RowSink, Value};
use crate::profile::words;
use crate::sketch::{Hole, Literal, Sketch};
use crate::text::grouped;

/// Distinct values read from a column, and the rows that are read to count them.
const MOST_VALUES: usize = 20_000;
const MOST_ROWS: u64 = 500_000;
/// Nobody picks a longer text from a list. Text that is not UTF-8 is left out too: what is shown
/// of it would match no row.
const LONGEST: usize = 1000;

pub fn value_claim(hole: &Hole, literal: &Literal) -> Claim {
    let (value, text) = match literal {
        Literal::Text(text) => (text.clone(), true),
        Literal::Integer(number) => (number.to_string(), false),
        Literal::Real(number) => (format!("{number:?}"), false),
    };
    Claim::Value { hole: hole.name.clone(), value, text }
}

/// The column that a value hole's values come from, once that is settled.
pub fn value_column(
    world: &World,
    sketch: &Sketch,
    refinement: &Refinement,
    hole: &Hole,
) -> Option<ColumnId> {
    column_of(
        hole.compared_with?,
        &pointed_fills(world, sketch, refinement),
        sketch,
        world.schema(),
    )
}

struct Counts(Vec<(Literal, u64)>);

impl RowSink for Counts {
    fn columns(&mut self, _: &[String]) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        let literal = match row.first() {
            Some(Value::Integer(number)) => Some(Literal::Integer(*number)),
            Some(Value::Real(number)) if number.is_finite() => Some(Literal::Real(*number)),
            Some(Value::Text(text))
                if text.len() <= LONGEST && !text.contains(char::REPLACEMENT_CHARACTER) =>
            {
                Some(Literal::Text(text.clone()))
            }
            _ => None,
        };
        self.0.extend(literal.zip(row.get(1).and_then(Value::as_number).map(|count| count as u64)));
        ControlFlow::Continue(())
    }
}

/// A column's distinct values with their counts, commonest first.
pub fn distinct_values(
    world: &World,
    column: ColumnId,
    cancel: &Cancel,
) -> db::Result<Vec<(Literal, u64)>> {
    let (name, table) = (
        world.catalog.dialect.quote(&world.schema().column(column).name),
        world.catalog.table_sql(world.table_of(column).0),
    );
    let rows =
        format!("SELECT {name} AS v FROM {table} WHERE {name} IS NOT NULL LIMIT {MOST_ROWS}");
    let sql = format!(
        "SELECT v, COUNT(*) FROM ({rows}) AS r GROUP BY v ORDER BY 2 DESC, 1 LIMIT {MOST_VALUES}"
    );
    let mut counts = Counts(Vec::new());
    let read = world.profile.db.stream(&sql, Budget::Rows(MOST_ROWS * 8), cancel, &mut counts);
    // A heavy view, or a type that cannot be grouped, still has its sample.
    if db::if_readable(read)?.is_none() {
        counts.0.clear();
        for (value, count) in &world.profile.summary(column).common {
            let _ = counts.row(&[value.clone(), Value::Integer(*count as i64)]);
        }
    }
    Ok(counts.0)
}

/// The values for a hole that have not been refused, likeliest first: those that its name spells,
/// then the commonest, and last those that other holes have `taken`.
pub fn offers(
    hole: &Hole,
    values: &[(Literal, u64)],
    taken: &[Option<Literal>],
    is_refused: impl Fn(&Literal) -> bool,
) -> Vec<Alternative> {
    let name: Vec<String> =
        words(&hole.name).into_iter().filter(|word| hole.titled && word.len() > 1).collect();
    let rows: u64 = values.iter().map(|(_, count)| count).sum();
    let offer = |(literal, count): &(Literal, u64)| {
        let claim = value_claim(hole, literal);
        let own = if let Claim::Value { value, .. } = &claim { words(value) } else { Vec::new() };
        let named = own.iter().filter(|word| name.contains(word)).count() as f64
            / own.len().max(name.len()).max(1) as f64;
        let reason = format!(
            "in {} of {} rows{}",
            grouped(*count),
            grouped(rows),
            if named > 0.0 { "; like the hole's name" } else { "" }
        );
        let is_taken = taken.iter().flatten().any(|other| other == literal);
        let chance =
            if is_taken { 0.5 } else { *count as f64 + 10.0 * named * named * rows as f64 };
        Alternative { label: literal.to_string(), reason, chance, claims: vec![claim], join: None }
    };
    let mut offers: Vec<_> =
        values.iter().filter(|(literal, _)| !is_refused(literal)).map(offer).collect();
    let total: f64 = offers.iter().map(|offer| offer.chance).sum();
    offers.iter_mut().for_each(|offer| offer.chance /= total);
    offers.sort_by(|a, b| b.chance.total_cmp(&a.chance));
    offers
}
