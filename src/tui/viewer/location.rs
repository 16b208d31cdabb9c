//! Somewhere in the database that the user can ask to see.

use super::{Grid, Mark};
use crate::db::{ColumnId, Schema, TableId, Test, Value};
use crate::synth::Engine;
use crate::worker::Query;

#[derive(Clone)]
pub enum Location {
    Table(TableId),
    /// A column, with the rows that pass the test on top.
    Column(ColumnId, Option<Test>),
    /// Only the rows of the table in which these columns hold these values.
    Rows(TableId, Vec<(ColumnId, Value)>),
}

impl Location {
    fn table(&self, schema: &Schema) -> TableId {
        match self {
            Self::Table(table) | Self::Rows(table, _) => *table,
            Self::Column(column, _) => schema.column(*column).table,
        }
    }

    pub fn title(&self, schema: &Schema) -> String {
        let table = &schema.table(self.table(schema)).name;
        let Self::Rows(_, equal) = self else { return table.clone() };
        let pairs =
            equal.iter().map(|(id, value)| format!("{} = {value}", schema.column(*id).name));
        format!("{table}: {}", pairs.collect::<Vec<_>>().join(", "))
    }

    pub fn grid(&self, engine: &Engine) -> Grid {
        let table = self.table(&engine.profile().schema);
        match self {
            Self::Table(_) => Grid::new(engine, Query::table(engine, table, &[], &[])),
            Self::Rows(_, equal) => Grid::new(engine, Query::table(engine, table, &[], equal)),
            Self::Column(column, test) => {
                let wanted = test.iter().map(|test| (*column, test.clone())).collect();
                let mut grid =
                    Grid::new(engine, Query { wanted, ..Query::table(engine, table, &[], &[]) });
                grid.marks.push(Mark { column: *column, hole: None, new: true });
                grid.point_at(*column);
                grid
            }
        }
    }
}
