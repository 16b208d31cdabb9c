//! Warns of constants that their column does not hold, or that are of another type.

use super::report::Warning;
use super::reviewer::{ROWS, Reviewer};
use crate::db::{self, Probe, Probed, Test, Value};
use crate::sketch::{Literal, Operator, Use};
use crate::synth::model::values::literal_of;
use crate::synth::world::TermId;

/// How alike two texts must be for one to be offered in place of the other.
const ALIKE: f64 = 0.72;

impl Reviewer<'_> {
    pub fn constants(&mut self) -> db::Result<()> {
        let world = &self.model.world;
        for (_, hole, term) in self.terms() {
            let column = self.model.terms.column(term);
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
                    None => self.nearest(term, text)?,
                };
                let (label, wanted, near) = (
                    world.schema().label(column),
                    world.catalog.dialect.text(text),
                    near.map(|near| world.catalog.dialect.text(&near)),
                );
                let instead =
                    near.as_ref().map_or_else(String::new, |near| format!(", but it has {near}"));
                self.review.warnings.push(Warning {
                    message: format!("{label} has no {wanted}{instead}."),
                    fix: near.map(|near| (span.clone(), near)),
                });
            }
        }
        Ok(())
    }

    /// The column's value that a text is likely a misspelling of. A code one digit off is another code.
    fn nearest(&self, term: TermId, text: &str) -> db::Result<Option<String>> {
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
        let counted = self.model.terms.counted(term, self.cancel)?;
        let texts = counted.iter().filter_map(|(value, _)| literal_of(value).and(value.as_text()));
        let alike = texts.map(|text| (likeness(text), text)).filter(|(it, _)| *it >= ALIKE);
        Ok(alike.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, text)| text.to_owned()))
    }

    pub fn types(&mut self) {
        let model = self.model;
        for (hole, _, term) in self.terms() {
            let (label, summary) = (model.terms.label(term), model.terms.summary(term));
            let Some((example, _)) = summary.common.first() else { continue };
            if let Some(constant) = model.misfit(hole, term) {
                self.warn(format!(
                    "{label} holds values such as {example}, \
                     which do not compare well with {constant}."
                ));
            } else if model.roles[hole].summed && summary.numbers == 0 {
                self.warn(format!("{label} is added up, but holds values such as {example}."));
            }
        }
    }
}
