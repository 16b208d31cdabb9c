//! The tree of tables and their columns that can stand beside the work.

use std::collections::HashSet;

use super::motion::Motion;
use super::viewer::Location;
use crate::db::{ColumnId, Schema, TableId};

#[derive(Clone, Copy, PartialEq)]
pub enum Node {
    Table(TableId),
    Column(ColumnId),
}

impl Node {
    pub fn location(self) -> Location {
        match self {
            Self::Table(table) => Location::Table(table),
            Self::Column(column) => Location::Column(column, None),
        }
    }
}

#[derive(Default)]
pub struct Tree {
    pub is_shown: bool,
    /// The tables whose columns are listed.
    pub open: HashSet<TableId>,
    pub at: usize,
    pub top: usize,
}

impl Tree {
    pub fn new(is_shown: bool) -> Self {
        Self { is_shown, ..Self::default() }
    }

    /// Its lines, from the top.
    pub fn nodes(&self, schema: &Schema) -> Vec<Node> {
        let branch = |table| {
            let columns = schema.table(table).columns.iter().copied().map(Node::Column);
            [Node::Table(table)]
                .into_iter()
                .chain(columns.filter(move |_| self.open.contains(&table)))
        };
        schema.table_ids().flat_map(branch).collect()
    }

    pub fn node(&self, schema: &Schema) -> Option<Node> {
        self.nodes(schema).get(self.at).copied()
    }

    /// Right opens a table or follows a key, and left closes the table.
    pub fn go(&mut self, motion: Motion, schema: &Schema, page: usize) {
        match (motion, self.node(schema)) {
            (Motion::Across(1..), Some(Node::Table(table))) => _ = self.open.insert(table),
            (Motion::Across(1..), Some(Node::Column(column))) => {
                if let Some((_, parent)) = schema.referred_by(column) {
                    self.open.insert(schema.column(parent).table);
                    self.point_at(Node::Column(parent), schema);
                }
            }
            (Motion::Across(_), Some(Node::Table(table))) => _ = self.open.remove(&table),
            (Motion::Across(_), Some(Node::Column(column))) => {
                self.open.remove(&schema.column(column).table);
                self.point_at(Node::Table(schema.column(column).table), schema);
            }
            _ => self.at = motion.apply(self.at, self.nodes(schema).len(), page),
        }
    }

    /// A click selects a line, and opens or closes its table.
    pub fn click(&mut self, line: usize, schema: &Schema) {
        self.at = line;
        if let Some(Node::Table(table)) = self.node(schema)
            && !self.open.remove(&table)
        {
            self.open.insert(table);
        }
    }

    fn point_at(&mut self, node: Node, schema: &Schema) {
        self.at = self.nodes(schema).iter().position(|it| *it == node).unwrap_or(self.at);
    }
}
