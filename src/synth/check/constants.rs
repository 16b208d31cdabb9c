//! Warns of constants that their column does not hold, or that are of another type.

use super::report::Warning;
use super::reviewer::{ROWS, Reviewer};
use crate::db::{self, Equality, Probe, Probed, Test, Value};
use crate::profile::Kind;
use crate::sketch::{HoleId, Literal, Operator, Span};
use crate::synth::details::{Constant, respellings};
use crate::synth::query::{ChangeKind, Detail};
use crate::synth::terms::TermId;

/// A column with up to this many values has them all offered in place of a constant that it lacks.
const FEW: usize = 12;

impl Reviewer<'_> {
    pub fn constants(&mut self) -> db::Result<()> {
        let (sketch, changed) =
            (&self.model.sketch, [ChangeKind::Clean, ChangeKind::WholeDay, ChangeKind::IgnoreCase]);
        for (hole, _, term) in self.terms() {
            let mut changes = self.accepted.details.iter().filter_map(Detail::change);
            if changes.any(|change| change.hole == hole && changed.contains(&change.kind)) {
                continue;
            }
            for constant in sketch.constants(hole) {
                if let (Operator::Equal | Operator::NotEqual, literal @ Literal::Text(text), span) =
                    constant
                {
                    self.constant(hole, term, literal, text, span)?;
                }
            }
        }
        Ok(())
    }

    /// Whether a term has a text, and else what it has but for case or space. None if that is unknown.
    fn look_for(&self, term: TermId, text: &str) -> db::Result<Option<(bool, Option<Value>)>> {
        let (world, terms) = (&self.model.world, &self.model.terms);
        let Some(sql) = terms.holding(term, &Literal::Text(text.to_owned())) else {
            return Ok(None);
        };
        let Some(column) = terms.plain(term) else {
            return Ok(self.has_rows(&sql)?.map(|has| (has, None)));
        };
        let probes = [Test::Equals(Value::Text(text.to_owned())), Test::Resembles(text.to_owned())]
            .map(|test| Probe { column, test });
        let found = db::if_readable(world.profile.db.probe(
            world.table_of(column),
            &probes,
            ROWS,
            self.cancel,
        ))?;
        Ok(match &found.unwrap_or_default()[..] {
            // The database has the last word: a view, for one, does not tell its collations.
            [Probed { hits: 0, whole: true, .. }, loose] => {
                Some((self.has_rows(&sql)? == Some(true), loose.example.clone()))
            }
            [Probed { hits: 1.., .. }, _] => Some((true, None)),
            _ => None,
        })
    }

    fn constant(
        &mut self,
        hole: HoleId,
        term: TermId,
        literal: &Literal,
        text: &str,
        span: &Span,
    ) -> db::Result<()> {
        let (model, dialect) = (self.model, self.model.world.catalog.dialect);
        let (label, written, wanted) =
            (model.terms.label(term), &model.sketch.text[span.clone()], dialect.text(text));
        let respelled = self.accepted.details.iter().find_map(|it| it.respelling(hole, written));
        let near = match (self.look_for(term, text)?, respelled) {
            (Some((false, near)), None) => near,
            (Some((true, _)), Some(stored)) => {
                self.warn(format!("{label} has {wanted} too, and the query takes only {stored}."));
                return Ok(());
            }
            _ => return Ok(()),
        };
        let constant = Constant { hole, term, written, literal, is_truth: false, is_equated: true };
        let mut stored = respellings(model, &constant, true, self.cancel)?;
        let likest = stored
            .first()
            .filter(|it| it.chance > 0.0)
            .and_then(|it| it.detail.respelling(hole, written));
        let near = near
            .as_ref()
            .and_then(Value::as_text)
            .map(|it| dialect.text(it))
            .or(likest.map(|it| dialect.literal(it)));
        stored.retain(|it| {
            it.detail.respelling(hole, written).is_some_and(|it| matches!(it, Literal::Text(_)))
        });
        let is_few =
            (2..=FEW).contains(&stored.len()) && model.terms.summary(term).kind == Kind::Text;
        let instead = match &near {
            Some(near) => format!(", but it has {near}"),
            None if is_few => {
                let values = stored
                    .iter()
                    .filter_map(|it| Some(it.detail.respelling(hole, written)?.to_string()));
                format!(": it has {}", values.collect::<Vec<_>>().join(", "))
            }
            None => String::new(),
        };
        if near.is_none() && is_few && model.world.settings.goes_beyond_columns() {
            self.review.offers.extend(stored.iter().map(|it| it.alternative(model)));
        }
        let (message, fix) =
            (format!("{label} has no {wanted}{instead}."), near.map(|near| (span.clone(), near)));
        self.review.warnings.push(Warning { message, fix, cure: None });
        Ok(())
    }

    pub fn types(&mut self) {
        let model = self.model;
        for (hole, _, term) in self.columns() {
            let (label, summary) = (model.terms.label(term), model.terms.summary(term));
            let Some((example, _)) = summary.common.first() else { continue };
            // The database has accepted this use of a type of its own, such as money or an interval.
            if model.schema().column(model.terms.column(term)).equality == Equality::ByEngine {
                continue;
            }
            let is_respelled = |it: &&str| {
                self.accepted.details.iter().any(|detail| detail.respelling(hole, it).is_some())
            };
            if let Some(constant) = model.misfit(hole, term).filter(|it| !is_respelled(it)) {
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
