//! Warns of constants that their column does not hold, or that are of another type.

use super::report::Warning;
use super::reviewer::{ROWS, Reviewer};
use crate::db::{self, Equality, Probe, Probed, Test, Value};
use crate::sketch::{Literal, Operator, Use};
use crate::synth::model::values::literal_of;
use crate::synth::world::TermId;

/// How alike two texts must be for one to be offered in place of the other.
const ALIKE: f64 = 0.72;

/// How alike a value is, if the text may be a misspelling of it. A code one digit off is another code.
pub fn likeness(text: &str, value: &str) -> Option<f64> {
    let (wanted, value) = (text.to_lowercase(), value.to_lowercase());
    let likeness = if wanted.len() >= 4 && value.contains(&wanted) {
        ALIKE + 0.1 * wanted.len() as f64 / value.len() as f64
    } else if value.len() > 2 * wanted.len() {
        0.0
    } else {
        strsim::normalized_damerau_levenshtein(&wanted, &value)
    };
    (likeness >= ALIKE && text.contains(char::is_alphabetic)).then_some(likeness)
}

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
                // The database has the last word: a view, for one, does not tell its collations.
                let (catalog, about) = (&world.catalog, world.schema().column(column));
                let (table, name) =
                    (catalog.table_sql(about.table.0), catalog.dialect.quote(&about.name));
                let sql =
                    format!("SELECT 1 FROM {table} WHERE {name} = {}", catalog.dialect.text(text));
                if self.has_rows(&sql)? == Some(true) {
                    continue;
                }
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

    /// The column's value that a text is likely a misspelling of.
    fn nearest(&self, term: TermId, text: &str) -> db::Result<Option<String>> {
        let counted = self.model.terms.counted(term, self.cancel)?;
        let texts = counted.iter().filter_map(|(value, _)| literal_of(value).and(value.as_text()));
        let alike = texts.filter_map(|value| Some((likeness(text, value)?, value)));
        Ok(alike.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, text)| text.to_owned()))
    }

    pub fn types(&mut self) {
        let model = self.model;
        for (hole, _, term) in self.terms() {
            let (label, summary) = (model.terms.label(term), model.terms.summary(term));
            let Some((example, _)) = summary.common.first() else { continue };
            // The database has accepted this use of a type of its own, such as money or an interval.
            if model.schema().column(model.terms.column(term)).equality == Equality::ByEngine {
                continue;
            }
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
