//! The evidence for each constant that could fill a value hole.

use super::signal::{Group, Signal, Tally, signals};
use crate::db::Value;
use crate::sketch::{Hole, Literal};
use crate::text::grouped;
use crate::words::words;

signals! { Values:
    /// The log of the number of rows that hold the value.
    VALUE_COMMON = 1.0;
    /// The log of how much more it counts if the hole's name spells it: as ten times all the rows.
    VALUE_NAMED = 1.0;
    /// Another hole has this value already. Nothing else then counts for it.
    VALUE_TAKEN = -0.7;
}

/// Nobody picks a longer text from a list.
const LONGEST: usize = 1000;

/// A stored value as a constant. Text that is not UTF-8 has none: what is shown of it would match
/// no row.
pub fn literal_of(value: &Value) -> Option<Literal> {
    match value {
        Value::Integer(number) => Some(Literal::Integer(*number)),
        Value::Real(number) if number.is_finite() => Some(Literal::Real(*number)),
        Value::Decimal(digits) => Some(Literal::Text(digits.to_string())),
        Value::Text(text)
            if text.len() <= LONGEST && !text.contains(char::REPLACEMENT_CHARACTER) =>
        {
            Some(Literal::Text(text.clone()))
        }
        _ => None,
    }
}

/// For a value that `count` of a term's `rows` hold.
pub fn signals(
    hole: &Hole,
    value: &Value,
    [count, rows]: [u64; 2],
    taken: bool,
    tally: &mut Tally,
) {
    let (mut name, own) = (words(&hole.name), words(&value.to_string()));
    name.retain(|word| hole.titled && word.len() > 1);
    let shared = own.iter().filter(|word| name.contains(word)).count();
    let named = shared as f64 / own.len().max(name.len()).max(1) as f64;
    if taken {
        tally.add(VALUE_TAKEN, 1.0);
    } else {
        tally.add(VALUE_COMMON, (count as f64).ln());
        tally.add(VALUE_NAMED, (10.0 * named * named * rows as f64 / count as f64).ln_1p());
    }
    tally.say(|| Some(format!("in {} of {} rows", grouped(count), grouped(rows))));
    tally.say(|| (shared > 0).then_some("like the hole's name"));
}
