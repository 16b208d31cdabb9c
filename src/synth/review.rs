//! Checks a finished query against the data, for what its user may not expect: no rows, a constant
//! or hint that does not fit, groups that merge, or a join that repeats what is added up.

use std::ops::ControlFlow;

use super::completion::{column_of, resolve};
use super::filling::{filling, pointed_fills};
use super::model::{Model, Scorer};
use super::refinement::{Fill, Refinement};
use super::step::{HintScore, Review, Warning};
use super::tree::Edge;
use super::values::distinct_values;
use crate::db::{self, Budget, Cancel, ColumnId, Probe, Probed, RowSink, Test, Value};
use crate::sketch::{Aggregate, Hole, LinkKind, Literal, Operator, SourceId, Use};

/// Rows that each check may visit. A check that needs more is left out, not guessed.
const ROWS: u64 = 3_000_000;
/// How alike two texts must be for one to be offered in place of the other.
const ALIKE: f64 = 0.72;

impl RowSink for Scorer {
    fn columns(&mut self, _: &[String]) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        row.first().into_iter().for_each(|value| self.take(value));
        if self.is_settled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// None for a check that the database could not make.
fn attempt<T>(outcome: db::Result<T>) -> db::Result<Option<T>> {
    match outcome {
        Err(db::Error::OverBudget | db::Error::Sql(_)) => Ok(None),
        outcome => outcome.map(Some),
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
        let rows =
            attempt(self.model.world.profile.db.page(sql, 0, 1, Budget::Rows(ROWS), self.cancel))?;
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
                .map(attempt)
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

    fn constants(&self, review: &mut Review) -> db::Result<()> {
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
                let found = attempt(world.profile.db.probe(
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
                    Literal::Text(text.clone()).sql(),
                    near.map(|near| Literal::Text(near).sql()),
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

    fn types(&self, review: &mut Review) {
        let world = &self.model.world;
        for (at, hole, column) in self.columns() {
            let (label, summary) = (world.schema().label(column), world.profile.summary(column));
            let Some((example, _)) = summary.common.first() else { continue };
            let summed = hole
                .uses
                .iter()
                .any(|usage| matches!(usage, Use::Aggregated(Aggregate::Sum | Aggregate::Average)));
            if let Some(constant) = self.model.misfit(at, column) {
                review.warnings.push(warning(format!("{label} holds values such as {example}, which do not compare well with {constant}.")));
            } else if summed && summary.numbers == 0 {
                review.warnings.push(warning(format!(
                    "{label} is added up, but holds values such as {example}."
                )));
            }
        }
    }

    /// Grouping by a name alone merges the rows that share it.
    fn groups(&self, review: &mut Review) {
        let world = &self.model.world;
        let grouped: Vec<ColumnId> = self
            .columns()
            .filter(|(_, hole, _)| hole.uses.contains(&Use::Grouped))
            .map(|(.., column)| column)
            .collect();
        for &column in &grouped {
            let is_alone = grouped
                .iter()
                .filter(|&&other| world.table_of(other) == world.table_of(column))
                .count()
                == 1;
            if is_alone
                && world.traits(column).label
                && !world.profile.summary(column).all_distinct()
            {
                let (label, table) = (
                    world.schema().label(column),
                    &world.schema().table(world.table_of(column)).name,
                );
                review.warnings.push(warning(format!(
                    "{label} is not unique, so GROUP BY merges different rows of {table}."
                )));
            }
        }
    }

    fn repeats(&self, review: &mut Review) {
        let (schema, sketch) = (self.model.world.schema(), &self.model.sketch);
        for (hole, fill) in sketch.holes.iter().zip(&self.fills) {
            let is_grouped = fill.is_some_and(|fill| self.grouped_across(fill));
            let function = hole.uses.iter().find_map(|usage| match usage {
                Use::Aggregated(Aggregate::Sum) => Some("SUM"),
                Use::Aggregated(Aggregate::Average) => Some("AVG"),
                // With GROUP BY, counting one row in several groups is what is meant.
                Use::Aggregated(Aggregate::Count) if !is_grouped => Some("COUNT"),
                _ => None,
            });
            if let (Some(function), Some(Fill::Column { source, node: Some(node), column })) =
                (function, *fill)
                && let Some(cause) = self.repeated_by(source, node)
            {
                let (label, cause) =
                    (schema.label(column), &schema.table(self.model.world.table_of(cause)).name);
                review.warnings.push(warning(format!("The join repeats {label} once for each matching row of {cause}, and {function} counts every repeat.")));
            }
        }
        for source in self.accepted.sources().filter(|source| sketch.sources[source.0].counts_rows)
        {
            let tree = &self.accepted.parts[source.0].tree;
            if tree.len() > 1
                && (0..tree.len()).all(|node| self.repeated_within(source, node).is_some())
            {
                review.warnings.push(warning("The join repeats the rows of each of its tables, so COUNT(*) counts combinations of rows.".to_owned()));
            }
        }
    }

    /// Whether the query is grouped by a column of which a row at this place meets several values.
    fn grouped_across(&self, fill: Fill) -> bool {
        let Some(place) = fill.place() else { return false };
        let single = self.accepted.parts[fill.source().0]
            .tree
            .determined_by(place.node, &self.model.world.graph);
        let grouped = self
            .model
            .sketch
            .holes
            .iter()
            .zip(&self.fills)
            .filter(|(hole, _)| hole.uses.contains(&Use::Grouped));
        grouped
            .filter_map(|(_, other)| other.filter(|other| other.source() == fill.source())?.place())
            .any(|other| !single[other.node])
    }

    /// Whether some value of a column is in several rows. If that cannot be checked, it may be.
    fn recurs(&self, column: ColumnId) -> bool {
        let (world, table) = (&self.model.world, self.model.world.table_of(column));
        if !world.profile.summary(column).all_distinct() {
            return true;
        }
        let name = world.catalog.dialect.quote(&world.schema().column(column).name);
        let sql = format!(
            "SELECT 1 FROM {} GROUP BY {name} HAVING COUNT({name}) > 1",
            world.catalog.table_sql(table.0)
        );
        let declared = world.schema().table(table).unique.iter().any(|set| *set == [column]);
        !declared
            && world
                .profile
                .db
                .page(&sql, 0, 1, Budget::Rows(ROWS), self.cancel)
                .map_or(true, |rows| !rows.rows.is_empty())
    }

    /// A column of another table of the join, several of whose rows can match one row of this node.
    fn repeated_within(&self, source: SourceId, node: usize) -> Option<ColumnId> {
        let (graph, tree) = (&self.model.world.graph, &self.accepted.parts[source.0].tree);
        let fans_out = |edge: Edge| {
            graph.many(edge.keys)[1] && graph.pairs(edge.keys).all(|(_, far)| self.recurs(far))
        };
        let single = tree.reach(node, |edge| !fans_out(edge));
        let mut leaving =
            (0..tree.len()).filter(|&own| single[own]).flat_map(|own| tree.edges_from(own));
        leaving
            .find(|edge| !single[edge.ends[1]])
            .and_then(|edge| graph.pairs(edge.keys).next())
            .map(|(_, far)| far)
    }

    /// The same, through the join conditions that the user wrote as well.
    fn repeated_by(&self, source: SourceId, node: usize) -> Option<ColumnId> {
        let sketch = &self.model.sketch;
        let resolved =
            |side| resolve(side, |hole| self.fills[hole], sketch, self.model.world.schema());
        let written = sketch
            .links
            .iter()
            .filter(|link| link.kind == LinkKind::Join)
            .flat_map(|link| [link.sides, [link.sides[1], link.sides[0]]]);
        let mut far_sides = written.filter_map(|sides| {
            resolved(sides[0]).filter(|near| near.source() == source).and(resolved(sides[1]))
        });
        let joined = |far: &Fill| {
            far.source() != source
                && !sketch.sources[far.source().0].filters
                && far.column().is_some_and(|column| self.recurs(column))
        };
        self.repeated_within(source, node).or_else(|| far_sides.find(joined)?.column())
    }
}
