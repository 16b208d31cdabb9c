//! Puts claims into words and views: a question's title, lines, reasons and joins.

use super::ask::{Draft, fill_claim};
use super::claim::{Claim, TableRef};
use super::completion::Completion;
use super::filling::{filling, pointed_fills};
use super::graph::KeyId;
use super::ledger::{Ledger, hole_named, source_named};
use super::model::Model;
use super::refinement::{Fill, Part, Refinement};
use super::search::Posterior;
use super::step::{EdgeView, Finished, JoinView, Line, Mark, Marked, Question};
use super::values::value_claim;
use crate::db::TableId;
use crate::sketch::{HoleKind, Rendered, SourceId};

/// The evidence never rules out a surprise, so no chance is shown as certain.
const SUREST: f64 = 0.99;

pub struct Presenter<'a> {
    pub model: &'a Model,
    pub ledger: &'a Ledger,
}

impl Presenter<'_> {
    pub fn with(&self, claims: &[Claim]) -> Refinement {
        self.ledger.with(claims, &self.model.world, &self.model.sketch)
    }

    /// What would stand if all of a completion were accepted.
    pub fn whole(&self, completion: &Completion) -> Refinement {
        self.with(&Draft::new(self.model, &self.ledger.accepted, completion).whole().claims())
    }

    /// One of a question's claims, with those of the others that it makes no sense without.
    pub fn in_context(&self, claims: &[Claim], line: usize) -> Vec<Claim> {
        let Some(claim) = claims.get(line) else { return Vec::new() };
        let repeats = |hole: &str| {
            source_named(&self.model.sketch, hole)
                .is_some_and(|source| self.with(claims).parts[source.0].tree.repeats() > 0)
        };
        let join = match claim {
            Claim::Size { hole, .. } => Some(hole),
            Claim::Table { hole, .. }
            | Claim::Join { hole, .. }
            | Claim::Column { within: Some(hole), alias: Some(_), .. } => {
                Some(hole).filter(|hole| repeats(hole))
            }
            _ => None,
        };
        let is_context = |other: &&Claim| match other {
            Claim::Table { hole, .. } | Claim::Join { hole, .. } => Some(hole) == join,
            _ => false,
        };
        let context = claims[..line].iter().filter(is_context);
        context.chain([claim]).cloned().collect()
    }

    pub fn question(&self, claims: &[Claim], posterior: &Posterior, finishes: bool) -> Question {
        let (next, graph) = (self.with(claims), &self.model.world.graph);
        let line = |(at, claim): (usize, &Claim)| Line {
            claim: claim.clone(),
            text: self.text(claim, &next),
            reason: self.reason(claim, &next),
            chance: posterior.chance(&self.with(&self.in_context(claims, at)), graph).min(SUREST),
        };
        self.around(
            claims.iter().enumerate().map(line).collect(),
            posterior.chance(&next, graph),
            finishes,
        )
    }

    /// The question that has these lines.
    pub fn around(&self, lines: Vec<Line>, chance: f64, last: bool) -> Question {
        let (world, sketch) = (&self.model.world, &self.model.sketch);
        let claims: Vec<Claim> = lines.iter().map(|line| line.claim.clone()).collect();
        let next = self.with(&claims);
        let refined = sketch.to_sketch(&filling(world, sketch, &next), &world.catalog);
        Question {
            title: title(&claims, last),
            lines,
            chance: chance.min(SUREST),
            last,
            joins: self.joins(&next),
            fillings: self.fillings(&next),
            refined: self.marked(refined, &claims),
        }
    }

    pub fn finished(&self, refinement: &Refinement) -> Finished {
        let (world, sketch) = (&self.model.world, &self.model.sketch);
        let Marked { text, marks } =
            self.marked(sketch.to_sql(&filling(world, sketch, refinement), &world.catalog), &[]);
        Finished { sql: text, marks, joins: self.joins(refinement) }
    }

    fn marked(&self, rendered: Rendered, new: &[Claim]) -> Marked {
        let holes =
            rendered.marks.into_iter().map(|(span, hole)| (span, &self.model.sketch.holes[hole.0]));
        let marks = holes.map(|(span, hole)| {
            (
                hole,
                Mark {
                    span,
                    hole: hole.name.clone(),
                    new: new.iter().any(|claim| claim.hole() == hole.name),
                },
            )
        });
        Marked {
            text: rendered.text,
            marks: marks
                .filter(|(hole, mark)| hole.named.is_none() || mark.new)
                .map(|(_, mark)| mark)
                .collect(),
        }
    }

    fn fillings(&self, refinement: &Refinement) -> Vec<Claim> {
        let pointed = pointed_fills(&self.model.world, &self.model.sketch, refinement);
        let columns = refinement.fills.iter().zip(pointed).enumerate().filter_map(
            |(hole, (claimed, pointed))| {
                // Until a join is complete, a second use of the table may yet come.
                let part = &refinement.parts[claimed.as_ref()?.source().0];
                let fill = if part.complete { pointed? } else { (*claimed)? };
                Some(fill_claim(
                    self.model,
                    hole,
                    fill,
                    fill.place().map(|place| part.aliases[place.node].clone()),
                ))
            },
        );
        let values = refinement
            .values
            .iter()
            .zip(&self.model.sketch.holes)
            .filter_map(|(value, hole)| Some(value_claim(hole, value.as_ref()?)));
        columns.chain(values).collect()
    }

    fn joins(&self, refinement: &Refinement) -> Vec<JoinView> {
        refinement.sources().filter_map(|source| self.join(refinement, source)).collect()
    }

    pub fn join(&self, refinement: &Refinement, source: SourceId) -> Option<JoinView> {
        let (schema, graph, sketch) =
            (self.model.world.schema(), &self.model.world.graph, &self.model.sketch);
        let (part, accepted) =
            (&refinement.parts[source.0], &self.ledger.accepted.parts[source.0].tree);
        let hole = sketch.sources[source.0].hole.filter(|_| part.tree.len() > 0)?;
        let tables = part.tree.tables.iter().zip(&part.aliases).enumerate();
        let tables = tables.map(|(node, (&table, alias))| {
            (
                TableRef { table: schema.table(table).name.clone(), alias: alias.clone() },
                node >= accepted.len(),
            )
        });
        let edges = part.tree.edges.iter().map(|&edge| EdgeView {
            ends: edge.ends,
            on: graph
                .pairs(edge.keys)
                .map(|(left, right)| {
                    (schema.column(left).name.clone(), schema.column(right).name.clone())
                })
                .collect(),
            many: graph.many(edge.keys),
            inferred: self.inferred(edge.keys),
            new: !accepted.implies(edge, graph),
        });
        Some(JoinView {
            hole: sketch.holes[hole.0].name.clone(),
            tables: tables.collect(),
            edges: edges.collect(),
            complete: part.completeness(),
        })
    }

    fn inferred(&self, keys: [Option<KeyId>; 2]) -> Option<String> {
        keys.into_iter().flatten().find_map(|key| self.model.world.graph.key(key).inferred.clone())
    }

    /// The claim in words. A table that is used twice goes by its alias.
    fn text(&self, claim: &Claim, next: &Refinement) -> String {
        let schema = self.model.world.schema();
        let sees_several = self
            .model
            .sketch
            .holes
            .iter()
            .any(|hole| hole.name == claim.hole() && hole.sources.len() > 1);
        let repeated = |table: &str| {
            let uses = next
                .parts
                .iter()
                .map(|part| schema.table_named(table).map_or(0, |table| part.tree.uses(table)));
            if sees_several { uses.sum::<usize>() > 1 } else { uses.max() > Some(1) }
        };
        let called = |table: &str, alias: &str| {
            if repeated(table) && table != alias {
                format!("{table}({alias})")
            } else {
                table.to_owned()
            }
        };
        let mut shown = claim.clone();
        match &mut shown {
            Claim::Table { table, .. } => table.table = called(&table.table, &table.alias),
            Claim::Join { left, right, .. } => {
                [left, right].into_iter().for_each(|end| end.table = called(&end.table, &end.alias))
            }
            Claim::Column { table, alias: Some(alias), .. } => *table = called(table, alias),
            _ => {}
        }
        let several =
            self.model.sketch.sources.iter().filter(|source| source.hole.is_some()).count() > 1;
        let is_named = self
            .model
            .sketch
            .holes
            .iter()
            .any(|hole| hole.name == claim.hole() && hole.named.is_some());
        match claim {
            Claim::Table { hole, .. } | Claim::Join { hole, .. } | Claim::Size { hole, .. }
                if several =>
            {
                format!("??{hole} {shown}")
            }
            _ if is_named => shown.to_string().trim_start_matches("??").to_owned(),
            _ => shown.to_string(),
        }
    }

    pub fn reason(&self, claim: &Claim, next: &Refinement) -> String {
        self.try_reason(claim, next).unwrap_or_default()
    }

    fn try_reason(&self, claim: &Claim, next: &Refinement) -> Option<String> {
        let (schema, sketch) = (self.model.world.schema(), &self.model.sketch);
        Some(match claim {
            Claim::Table { hole, table } => self.table_reason(
                source_named(sketch, hole)?,
                schema.table_named(&table.table)?,
                next,
            ),
            Claim::Join { hole, left, right, .. } => {
                self.join_reason(&next.parts[source_named(sketch, hole)?.0], [left, right])?
            }
            Claim::Size { complete: true, .. } => "no other table is called for".to_owned(),
            Claim::Size { .. } => "some likely columns or links lie outside these".to_owned(),
            Claim::Column { hole, table, column, .. } => {
                let column = schema.column_named(schema.table_named(table)?, column)?;
                self.model.reason(hole_named(sketch, hole, HoleKind::Column)?, column, &next.fills)
            }
            Claim::Output { table, .. } => format!("a column of {table}"),
            Claim::Value { .. } => return None,
        })
    }

    fn table_reason(&self, source: SourceId, table: TableId, next: &Refinement) -> String {
        let (model, world) = (self.model, &self.model.world);
        let best = |hole: usize| {
            world.schema().column_ids().max_by(|a, b| {
                model.column_scores[hole][a.0].total_cmp(&model.column_scores[hole][b.0])
            })
        };
        let holes =
            model.sketch.holes.iter().enumerate().filter(|(_, hole)| {
                hole.kind == HoleKind::Column && hole.sources.contains(&source)
            });
        let mut held = holes.filter(|(at, _)| {
            next.fills[*at]
                .and_then(Fill::column)
                .or_else(|| best(*at))
                .is_some_and(|column| world.table_of(column) == table)
        });
        match held.next() {
            Some((_, hole)) if hole.named.is_some() => format!("it has a column {}", hole.name),
            Some((_, hole)) => format!("it has the likeliest column for ??{}", hole.name),
            None if world.is_link(table) => "it links other tables".to_owned(),
            None => "many of the likely queries use it".to_owned(),
        }
    }

    fn join_reason(&self, part: &Part, ends: [&TableRef; 2]) -> Option<String> {
        let (schema, graph) = (self.model.world.schema(), &self.model.world.graph);
        let [from, to] = ends.map(|end| part.aliases.iter().position(|alias| *alias == end.alias));
        let (from, to) = from.zip(to)?;
        let ways: Vec<_> = graph.ways(part.tree.tables[from], part.tree.tables[to]).collect();
        let keys = *ways.iter().find(|&&keys| {
            part.tree.implies(super::tree::Edge { ends: [from, to], keys }, graph)
        })?;
        let declared = ways
            .iter()
            .filter(|keys| keys.contains(&None) && self.inferred(**keys).is_none())
            .count();
        Some(match (self.inferred(keys), keys, declared) {
            (Some(evidence), ..) => format!("inferred: {evidence}"),
            (None, [Some(key), Some(_)], _) => {
                format!("both refer to {}", schema.table(graph.key(key).parent_table).name)
            }
            (None, ..) if part.tree.tables[from] == part.tree.tables[to] => {
                "a key from the table to itself".to_owned()
            }
            (None, _, 1) => "the only key between these tables".to_owned(),
            (None, _, keys) => format!("one of {keys} keys between these tables"),
        })
    }
}

fn title(claims: &[Claim], last: bool) -> String {
    let is_column = |claim: &Claim| matches!(claim, Claim::Column { .. } | Claim::Output { .. });
    match claims {
        [Claim::Value { hole, value, .. }] => format!("Is {value} the value for ??{hole}?"),
        _ if last => "Is this the query you mean?".to_owned(),
        [Claim::Column { hole, table, column, .. } | Claim::Output { hole, table, column }] => {
            format!("Is {table}.{column} the column for ??{hole}?")
        }
        [Claim::Table { table, .. }] => format!("Does your query need the table {}?", table.table),
        [Claim::Table { table, .. }, Claim::Size { complete: true, .. }] => {
            format!("Is {} the only table needed?", table.table)
        }
        [Claim::Table { table, .. }, Claim::Size { .. }] => {
            format!("Does your query join {} to other tables?", table.table)
        }
        [Claim::Join { left, right, .. }] => {
            format!("Is this how {} connects to {}?", left.table, right.table)
        }
        [Claim::Size { complete: true, .. }] => "Are these all the tables needed?".to_owned(),
        [Claim::Size { .. }] => "Does your query need more tables than these?".to_owned(),
        _ if claims.iter().all(is_column) => "Are these the right columns?".to_owned(),
        _ if claims.iter().all(|claim| matches!(claim, Claim::Table { .. })) => {
            "Does your query need all of these tables?".to_owned()
        }
        _ if !claims.iter().any(is_column) => "Is this how the tables connect?".to_owned(),
        _ => "Is all of this right?".to_owned(),
    }
}
