//! The tables, columns and keys of a database, numbered densely so that ids index vectors.

use std::collections::{BTreeSet, HashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TableId(pub usize);

/// A column's number among all the columns of the database. A table's columns are consecutive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ColumnId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableKind {
    Table,
    View,
}

#[derive(Clone, Debug)]
pub struct Table {
    /// Unique, and what users see: `bare_name`, after `namespace` and a dot if there is one.
    pub name: String,
    /// The schema to name in SQL; none for a table on the search path.
    pub namespace: Option<String>,
    pub bare_name: String,
    pub kind: TableKind,
    pub columns: Vec<ColumnId>,
    /// Sets of columns that no two rows share, the primary key first.
    pub unique: Vec<Vec<ColumnId>>,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub table: TableId,
    pub name: String,
    /// The type as declared, which in SQLite may be empty or untrue.
    pub declared: String,
}

/// How a key is known.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    Declared,
    /// From the user's configuration.
    Configured,
    Inferred {
        /// The chance that this is a real link, above 0 and at most 1.
        confidence: f64,
        /// Such as "98% of 4,120 values match".
        evidence: String,
    },
}

/// `child[i]` refers to `parent[i]`. Neither is empty.
#[derive(Clone, Debug, PartialEq)]
pub struct ForeignKey {
    pub child: Vec<ColumnId>,
    pub parent: Vec<ColumnId>,
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub struct Schema {
    pub tables: Vec<Table>,
    pub columns: Vec<Column>,
    pub keys: Vec<ForeignKey>,
    /// What was skipped or assumed in opening, a sentence each.
    pub notes: Vec<String>,
}

impl Schema {
    /// Adds a table with columns of these names and declared types.
    pub(super) fn add_table(
        &mut self,
        namespace: Option<String>,
        bare_name: String,
        kind: TableKind,
        columns: impl IntoIterator<Item = (String, String)>,
    ) -> TableId {
        let table = TableId(self.tables.len());
        let first = self.columns.len();
        self.columns.extend(columns.into_iter().map(|(name, declared)| Column {
            table,
            name,
            declared,
        }));
        let columns = (first..self.columns.len()).map(ColumnId).collect();
        let name = match &namespace {
            Some(namespace) => format!("{namespace}.{bare_name}"),
            None => bare_name.clone(),
        };
        self.tables.push(Table { name, namespace, bare_name, kind, columns, unique: Vec::new() });
        table
    }

    /// Records that no two rows share these columns, unless that is known.
    pub(super) fn add_unique(&mut self, table: TableId, columns: Vec<ColumnId>) {
        let known = &mut self.tables[table.0].unique;
        let same = |set: &Vec<ColumnId>| {
            set.len() == columns.len() && set.iter().all(|column| columns.contains(column))
        };
        if !columns.is_empty() && !known.iter().any(same) {
            known.push(columns);
        }
    }

    /// Sets the declared keys, less repeats and those that join each row to itself.
    pub(super) fn declare_keys(&mut self, keys: Vec<(Vec<ColumnId>, Vec<ColumnId>)>) {
        let mut known = HashSet::new();
        for (child, parent) in keys {
            let pairs: BTreeSet<_> = child.iter().copied().zip(parent.iter().copied()).collect();
            if child != parent && known.insert(pairs) {
                self.keys.push(ForeignKey { child, parent, origin: Origin::Declared });
            }
        }
    }

    pub fn table(&self, id: TableId) -> &Table {
        &self.tables[id.0]
    }

    pub fn column(&self, id: ColumnId) -> &Column {
        &self.columns[id.0]
    }

    pub fn table_ids(&self) -> impl Iterator<Item = TableId> + use<> {
        (0..self.tables.len()).map(TableId)
    }

    pub fn column_ids(&self) -> impl Iterator<Item = ColumnId> + use<> {
        (0..self.columns.len()).map(ColumnId)
    }

    pub fn table_named(&self, name: &str) -> Option<TableId> {
        self.tables.iter().position(|table| table.name == name).map(TableId)
    }

    pub fn column_named(&self, table: TableId, name: &str) -> Option<ColumnId> {
        self.table(table).columns.iter().copied().find(|&id| self.column(id).name == name)
    }

    /// `table.column`, for people to read.
    pub fn label(&self, id: ColumnId) -> String {
        let column = self.column(id);
        format!("{}.{}", self.table(column.table).name, column.name)
    }
}
