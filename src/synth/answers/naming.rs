//! Turns assertions into claims, which name things, and back again.

use super::assertion::Assertion;
use super::claim::{Claim, TableRef};
use crate::db::TableId;
use crate::sketch::{HoleId, HoleKind, Literal, Pinned, SourceId};
use crate::synth::query::{Aliased, Change, Context, Detail, Fill};
use crate::synth::terms::Claimed;
use crate::synth::world::KeyId;

/// A constant's text, and whether it stands in quotes.
fn spelled(literal: &Literal) -> (String, bool) {
    match literal {
        Literal::Text(text) => (text.clone(), true),
        Literal::Integer(number) => (number.to_string(), false),
        Literal::Real(number) => (format!("{number:?}"), false),
    }
}

fn literal(value: &str, text: bool) -> Option<Literal> {
    Some(match (value.parse(), value.parse::<f64>()) {
        _ if text => Literal::Text(value.to_owned()),
        (Ok(whole), _) => Literal::Integer(whole),
        (_, real) => Literal::Real(real.ok().filter(|real| real.is_finite())?),
    })
}

impl Context {
    pub fn table_ref(&self, table: TableId, alias: &str) -> TableRef {
        TableRef { table: self.schema().table(table).name.clone(), alias: alias.to_owned() }
    }

    /// The names of the columns that a join on these keys makes equal.
    pub fn column_pairs(&self, keys: [Option<KeyId>; 2]) -> Vec<(String, String)> {
        let name = |column| self.schema().column(column).name.clone();
        self.graph().pairs(keys).map(|(left, right)| (name(left), name(right))).collect()
    }

    pub fn claims(&self, assertions: &[Assertion]) -> Vec<Claim> {
        assertions.iter().map(|assertion| self.claim(assertion)).collect()
    }

    pub fn claim(&self, assertion: &Assertion) -> Claim {
        let (sketch, schema) = (&self.sketch, self.schema());
        let within = |source: SourceId| sketch.source_name(source).map(str::to_owned);
        let join = |source: SourceId| within(source).unwrap_or_default();
        let name = |hole: HoleId| sketch.holes[hole].name.clone();
        let table = |used: &Aliased| self.table_ref(used.table, &used.alias);
        match *assertion {
            Assertion::Table(source, ref used) => {
                Claim::Table { hole: join(source), table: table(used) }
            }
            Assertion::Join(source, [ref left, ref right], keys) => {
                let on = self.column_pairs(keys);
                Claim::Join { hole: join(source), left: table(left), right: table(right), on }
            }
            Assertion::Size { source, tables, complete } => {
                Claim::Size { hole: join(source), tables, complete }
            }
            Assertion::Fill { hole, fill: Fill::Term { source, term, .. }, ref alias } => {
                let (hole, alias, within) = (name(hole), alias.clone(), within(source));
                let table = schema.table(self.terms.table(term)).name.clone();
                match self.terms.plain(term).map(|column| schema.column(column).name.clone()) {
                    Some(column) => Claim::Column { hole, table, column, alias, within },
                    None => Claim::Term { hole, sql: self.terms.sql(term), table, alias, within },
                }
            }
            Assertion::Fill { hole, fill: Fill::Output { source, index }, .. } => Claim::Output {
                hole: name(hole),
                table: sketch.sources[source].label.clone(),
                column: sketch.sources[source].outputs[index].name.clone(),
            },
            Assertion::Value(hole, ref literal) => {
                let (value, text) = spelled(literal);
                Claim::Value { hole: name(hole), value, text }
            }
            Assertion::Detail(Detail::Spelling { hole, ref written, ref literal }) => {
                let (value, text) = spelled(literal);
                Claim::Constant { hole: name(hole), written: written.clone(), value, text }
            }
            Assertion::Detail(Detail::Change(ref change)) => Claim::Change {
                hole: name(change.hole),
                change: change.kind,
                tables: change.tables.iter().map(table).collect(),
                sql: change.sql.clone(),
            },
        }
    }

    /// The expression that a claim names, if it is a term.
    pub fn claimed(&self, claim: &Claim) -> Option<Claimed> {
        let Claim::Term { hole, sql, table, .. } = claim else { return None };
        let hole = self.sketch.hole_named(hole, HoleKind::Column)?;
        Some(Claimed { hole, table: self.schema().table_named(table)?, sql: sql.clone() })
    }

    /// What a claim says of this sketch and database, unless it names something that is not there.
    pub fn assertion(&self, claim: &Claim) -> Option<Assertion> {
        let (sketch, schema) = (&self.sketch, self.schema());
        let aliased = |TableRef { table, alias }: &TableRef| {
            Some(Aliased { table: schema.table_named(table)?, alias: alias.clone() })
        };
        Some(match claim {
            _ if claim.goes_beyond_columns() && !self.world.settings.goes_beyond_columns() => {
                return None;
            }
            Claim::Table { hole, table } => {
                Assertion::Table(sketch.source_named(hole)?, aliased(table)?)
            }
            Claim::Join { hole, left, right, on } => {
                let ends = [aliased(left)?, aliased(right)?];
                let [from, to] = [ends[0].table, ends[1].table];
                let pair = |(left, right): &(String, String)| {
                    schema.column_named(from, left).zip(schema.column_named(to, right))
                };
                let pairs: Vec<_> = on.iter().map(pair).collect::<Option<_>>()?;
                let keys = self.graph().way([from, to], &pairs)?;
                Assertion::Join(sketch.source_named(hole)?, ends, keys)
            }
            &Claim::Size { ref hole, tables, complete } => {
                Assertion::Size { source: sketch.source_named(hole)?, tables, complete }
            }
            Claim::Column { hole, table, column, alias, within } => {
                let (hole, table) =
                    (sketch.hole_named(hole, HoleKind::Column)?, schema.table_named(table)?);
                let source = self.source_for(hole, table, alias.as_deref(), within.as_deref())?;
                let fill = Fill::anywhere(source, schema.column_named(table, column)?.into());
                Assertion::Fill { hole, fill, alias: alias.clone() }
            }
            Claim::Output { hole, table, column } => {
                let hole = sketch.hole_named(hole, HoleKind::Column)?;
                let fill = sketch.holes[hole].sources.iter().find_map(|&source| {
                    let about = Some(&sketch.sources[source]).filter(|it| it.label == *table)?;
                    let index = about.outputs.iter().position(|output| output.name == *column)?;
                    Some(Fill::Output { source, index })
                })?;
                Assertion::Fill { hole, fill, alias: None }
            }
            Claim::Value { hole, value, text } => {
                Assertion::Value(sketch.hole_named(hole, HoleKind::Value)?, literal(value, *text)?)
            }
            Claim::Term { alias, within, .. } => {
                let claimed @ Claimed { hole, table, .. } = &self.claimed(claim)?;
                let source = self.source_for(*hole, *table, alias.as_deref(), within.as_deref())?;
                let fill = Fill::anywhere(source, self.terms.offered(claimed)?);
                Assertion::Fill { hole: *hole, fill, alias: alias.clone() }
            }
            Claim::Constant { hole, written, value, text } => {
                let hole = sketch.hole_named(hole, HoleKind::Column)?;
                sketch.constants(hole).find(|it| sketch.text[it.2.clone()] == *written)?;
                Assertion::Detail(Detail::Spelling {
                    hole,
                    written: written.clone(),
                    literal: literal(value, *text)?,
                })
            }
            Claim::Change { hole, change, tables, sql } => {
                Assertion::Detail(Detail::Change(Change {
                    kind: *change,
                    hole: sketch.hole_ids().find(|&it| sketch.holes[it].name == *hole)?,
                    tables: tables.iter().map(aliased).collect::<Option<_>>()?,
                    sql: sql.clone(),
                }))
            }
        })
    }

    /// The source that a column claim speaks of, if the hole can see it.
    fn source_for(
        &self,
        hole: HoleId,
        table: TableId,
        alias: Option<&str>,
        within: Option<&str>,
    ) -> Option<SourceId> {
        let mut visible = self.sketch.holes[hole].sources.iter().copied();
        let is_it = |it: &Pinned| it.table == table.0 && alias.is_none_or(|own| own == it.alias);
        let written = |source: &SourceId| self.sketch.sources[*source].pinned.iter().any(is_it);
        // An edit may have written the table out, or put a hole in its place.
        let named = within.and_then(|within| self.sketch.source_named(within));
        visible.clone().find(|&source| Some(source) == named).or_else(|| visible.find(written))
    }
}
