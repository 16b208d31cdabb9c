//! Warns of constants that their column does not hold, or that are of another type.

use super::{ROWS, Reviewer, warning};
use crate::db::{self, ColumnId, Probe, Probed, Test, Value};
use crate::sketch::{Aggregate, Literal, Operator, Use};
use crate::synth::step::{Review, Warning};
use crate::synth::values::distinct_values;

/// How alike two texts must be for one to be offered in place of the other.
const ALIKE: f64 = 0.72;

impl Reviewer<'_> {
    pub(super) fn constants(&self, review: &mut Review) -> db::Result<()> {
        let world = &self.model.world;
        for (_, hole, column) in self.columns() {
            for usage in &hole.uses {
                let Use::Compared(Operator::Equal | Operator::NotEqual, Literal::Text(text), span) =
                    usage
                else {
                    continue;
                };
                let probes =
                    [Test::Equals(Value::Text(text.clone())), Test::Resembles(text.clone())]
                        .map(|test| Probe { column, test });
                let found = db::if_readable(world.profile.db.probe(
                    world.table_of(column),
                    &probes,
                    ROWS,
                    self.cancel,
                ))?
                .unwrap_or_default();
                let [Probed { hits: 0, whole: true, .. }, loose] = &found[..] else { continue };
                let near = match loose.example.as_ref().and_then(Value::as_text) {
                    Some(near) => Some(near.to_owned()),
                    None => self.nearest(column, text)?,
                };
                let (label, wanted, near) = (
                    world.schema().label(column),
                    world.catalog.dialect.text(text),
                    near.map(|near| world.catalog.dialect.text(&near)),
                );
                let instead =
                    near.as_ref().map_or_else(String::new, |near| format!(", but it has {near}"));
                review.warnings.push(Warning {
                    message: format!("{label} has no {wanted}{instead}."),
                    fix: near.map(|near| (span.clone(), near)),
                });
            }
        }
        Ok(())
    }

    /// The column's value that a text is likely a misspelling of. A code one digit off is another code.
    fn nearest(&self, column: ColumnId, text: &str) -> db::Result<Option<String>> {
        let world = &self.model.world;
        if !text.contains(char::is_alphabetic) {
            return Ok(None);
        }
        let wanted = text.to_lowercase();
        let likeness = |value: &str| {
            let value = value.to_lowercase();
            let within = wanted.len() >= 4 && value.contains(&wanted);
            if within {
                ALIKE + 0.1 * wanted.len() as f64 / value.len() as f64
            } else if value.len() > 2 * wanted.len() {
                0.0
            } else {
                strsim::normalized_damerau_levenshtein(&wanted, &value)
            }
        };
        let values =
            distinct_values(world, column, self.cancel)?.into_iter().filter_map(|(value, _)| {
                if let Literal::Text(value) = value {
                    Some((likeness(&value), value))
                } else {
                    None
                }
            });
        Ok(values
            .filter(|(likeness, _)| *likeness >= ALIKE)
            .min_by(|a, b| b.0.total_cmp(&a.0))
            .map(|(_, value)| value))
    }

    pub(super) fn types(&self, review: &mut Review) {
        let world = &self.model.world;
        for (at, hole, column) in self.columns() {
            let (label, summary) = (world.schema().label(column), world.profile.summary(column));
            let Some((example, _)) = summary.common.first() else { continue };
            let summed = hole
                .uses
                .iter()
                .any(|usage| matches!(usage, Use::Aggregated(Aggregate::Sum | Aggregate::Average)));
            if let Some(constant) = self.model.misfit(at, column) {
                review.warnings.push(warning(format!(
                    "{label} holds values such as {example}, \
                     which do not compare well with {constant}."
                )));
            } else if summed && summary.numbers == 0 {
                review.warnings.push(warning(format!(
                    "{label} is added up, but holds values such as {example}."
                )));
            }
        }
    }
}
