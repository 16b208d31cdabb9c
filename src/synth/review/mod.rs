//! Checks a finished query against the data, for what its user may not expect: no rows, a constant
//! or hint that does not fit, groups that merge, or a join that repeats what is added up.

mod constants;
mod repeats;

use std::ops::ControlFlow;

use super::completion::column_of;
use super::filling::{filling, pointed_fills};
use super::model::{Model, Scorer};
use super::refinement::{Fill, Refinement};
use super::step::{HintScore, Review, Warning};
use crate::db::{self, Budget, Cancel, ColumnId, RowSink, Value};
use crate::sketch::Hole;

/// Rows that each check may visit. A check that needs more is left out, not guessed.
const ROWS: u64 = 3_000_000;

impl RowSink for Scorer {
    fn columns(&mut self, _: &[String]) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        row.first().into_iter().for_each(|value| self.take(value));
        if self.is_settled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

fn warning(message: String) -> Warning {
    Warning { message, fix: None }
}

pub fn review(
    model: &Model,
    accepted: &Refinement,
    sql: &str,
    cancel: &Cancel,
) -> db::Result<Review> {
    let reviewer = Reviewer {
        model,
        accepted,
        fills: pointed_fills(&model.world, &model.sketch, accepted),
        cancel,
    };
    let mut review = Review::default();
    reviewer.constants(&mut review)?;
    reviewer.rows(sql, &mut review)?;
    reviewer.types(&mut review);
    reviewer.groups(&mut review);
    reviewer.repeats(&mut review);
    reviewer.hints(&mut review)?;
    Ok(review)
}

struct Reviewer<'a> {
    model: &'a Model,
    accepted: &'a Refinement,
    fills: Vec<Option<Fill>>,
    cancel: &'a Cancel,
}

impl Reviewer<'_> {
    fn rows(&self, sql: &str, review: &mut Review) -> db::Result<()> {
        let rows = db::if_readable(self.model.world.profile.db.page(
            sql,
            0,
            1,
            Budget::Rows(ROWS),
            self.cancel,
        ))?;
        if rows.is_some_and(|rows| rows.rows.is_empty()) {
            review.warnings.push(warning("The query returns no rows.".to_owned()));
        }
        Ok(())
    }

    fn hints(&self, review: &mut Review) -> db::Result<()> {
        let (world, sketch) = (&self.model.world, &self.model.sketch);
        let filling = filling(world, sketch, self.accepted);
        for (at, constraint) in sketch.constraints.iter().enumerate() {
            let mut scorer = Scorer::new(&constraint.expectation);
            let read = sketch.constraint_rows(at, &filling, &world.catalog).map(|sql| {
                world.profile.db.stream(&sql, Budget::Rows(ROWS), self.cancel, &mut scorer)
            });
            let exact = read
                .map(db::if_readable)
                .transpose()?
                .flatten()
                .and_then(|()| scorer.has_rows().then(|| scorer.score()));
            let precomputed = column_of(constraint.subject, &self.fills, sketch, world.schema())
                .map_or(0.0, |column| self.model.precomputed(constraint, column));
            if exact.is_some() && scorer.fails() {
                let text = sketch.text.get(constraint.span.clone()).unwrap_or_default();
                review
                    .warnings
                    .push(warning(format!("The hint {text} does not hold on the joined rows.")));
            }
            review.hints.push(HintScore {
                span: constraint.span.clone(),
                precomputed,
                exact,
                out_of: scorer.out_of(),
            });
        }
        Ok(())
    }

    /// Each column hole with its column.
    fn columns(&self) -> impl Iterator<Item = (usize, &Hole, ColumnId)> {
        let holes = self.model.sketch.holes.iter().zip(&self.fills).enumerate();
        holes.filter_map(|(at, (hole, fill))| Some((at, hole, fill.and_then(Fill::column)?)))
    }
}
