//! Every connector is a `Database`.

use std::ops::ControlFlow;

use super::{Connector, rounds};
use crate::db::page::Page;
use crate::db::{
    Budget, Cancel, ColumnId, Database, Each, Probe, Probed, Result, RowSink, Rows, Sample, Schema,
    TableId, TakeRow, Value,
};
use crate::dialect::Dialect;

impl<C: Connector> Database for C {
    fn label(&self) -> String {
        self.catalog().label.clone()
    }

    fn identity(&self) -> String {
        self.catalog().identity.clone()
    }

    fn dialect(&self) -> &'static dyn Dialect {
        Connector::dialect(self)
    }

    fn schema(&self) -> &Schema {
        &self.catalog().schema
    }

    fn check(&self, sql: &str) -> Result<()> {
        self.prepare(sql)
    }

    fn stream(
        &self,
        sql: &str,
        budget: Budget,
        cancel: &Cancel,
        sink: &mut dyn RowSink,
    ) -> Result<()> {
        self.run(sql, 0..u64::MAX, budget, cancel, sink)
    }

    fn page(
        &self,
        sql: &str,
        offset: u64,
        limit: usize,
        budget: Budget,
        cancel: &Cancel,
    ) -> Result<Rows> {
        let mut page = Page::new(0, limit);
        let rows = offset..offset.saturating_add(page.rows_needed());
        self.run(sql, rows, budget, cancel, &mut page)?;
        Ok(page.rows)
    }

    fn sample(&self, table: TableId, rows: usize, cancel: &Cancel) -> Result<Sample> {
        self.sample_all(&[table], rows, cancel)?.remove(0)
    }

    fn probe(
        &self,
        table: TableId,
        probes: &[Probe],
        max_rows: u64,
        cancel: &Cancel,
    ) -> Result<Vec<Probed>> {
        if probes.is_empty() {
            return Ok(Vec::new());
        }
        if let Some(heads) = self.heads() {
            heads.fetch(self, &[table], cancel)?;
        }
        self.probe_all(&[probes.to_vec()], max_rows, cancel)?.remove(0)
    }

    fn is_at_hand(&self, table: TableId) -> bool {
        self.heads().is_none_or(|heads| heads.is_at_hand(self.schema(), table))
    }

    fn late_comments(&self, table: TableId) -> &[Option<String>] {
        self.heads().map_or(&[], |heads| heads.comments(table))
    }

    fn sample_all(&self, tables: &[TableId], rows: usize, cancel: &Cancel) -> Each<Sample> {
        match self.heads() {
            Some(heads) => heads.sample_all(self, tables, rows, cancel),
            None => rounds::sample_all(self, tables, rows, cancel),
        }
    }

    fn probe_all(&self, sets: &[Vec<Probe>], max_rows: u64, cancel: &Cancel) -> Each<Vec<Probed>> {
        match self.heads() {
            Some(heads) => heads.probe_all(self, sets, max_rows, cancel),
            None => rounds::probe_all(self, sets, max_rows, cancel),
        }
    }

    fn read_heads(
        &self,
        sets: &[&[ColumnId]],
        rows: u64,
        take: TakeRow,
        cancel: &Cancel,
    ) -> Each<u64> {
        match self.heads() {
            Some(heads) => Ok(heads.read(self.schema(), sets, rows, take)),
            None => rounds::read_heads(self, sets, rows, take, cancel),
        }
    }
}

/// Passes so many rows over, for an engine that cannot be asked to.
pub struct Skipping<'a>(pub u64, pub &'a mut dyn RowSink);

impl RowSink for Skipping<'_> {
    fn columns(&mut self, names: &[String]) -> ControlFlow<()> {
        self.1.columns(names)
    }

    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        let Some(left) = self.0.checked_sub(1) else { return self.1.row(row) };
        self.0 = left;
        ControlFlow::Continue(())
    }
}
