//! The names that a sketch may use.
//! The engine builds a `Catalog` from the schema, so this module needs no database.

use crate::dialect::{Dialect, Rules};

#[derive(Clone, Debug)]
pub struct CatalogTable {
    pub namespace: Option<String>,
    pub name: String,
    pub columns: Vec<String>,
}

/// Everywhere in this module, a table or column is its position here.
#[derive(Clone, Debug)]
pub struct Catalog {
    pub dialect: &'static dyn Dialect,
    pub tables: Vec<CatalogTable>,
}

impl Catalog {
    pub fn rules(&self) -> &'static Rules {
        self.dialect.rules()
    }

    /// A table's name as SQL, with its namespace.
    pub fn table_sql(&self, table: usize) -> String {
        let table = &self.tables[table];
        let name = self.dialect.quote(&table.name);
        match &table.namespace {
            Some(namespace) => format!("{}.{name}", self.dialect.quote(namespace)),
            None => name,
        }
    }

    /// The table that `name` or `namespace.name` means.
    pub(super) fn table_named(&self, namespace: Option<&str>, name: &str) -> Option<usize> {
        let find = |namespace: Option<&str>| {
            self.tables.iter().position(|table| {
                self.rules().same(&table.name, name)
                    && match (&table.namespace, namespace) {
                        (Some(a), Some(b)) => self.rules().same(a, b),
                        (a, b) => a.is_none() && b.is_none(),
                    }
            })
        };
        // A table on the search path has no namespace here, yet may be written with its own.
        find(namespace).or_else(|| find(None))
    }

    pub(super) fn column_named(&self, table: usize, name: &str) -> Option<usize> {
        self.tables[table].columns.iter().position(|column| self.rules().same(column, name))
    }

    /// Every (table, column) with this name.
    pub(super) fn columns_named(&self, name: &str) -> Vec<(usize, usize)> {
        let tables = 0..self.tables.len();
        tables.filter_map(|table| Some((table, self.column_named(table, name)?))).collect()
    }

    /// Whether any table or column has this name.
    pub(super) fn knows(&self, name: &str) -> bool {
        self.tables.iter().enumerate().any(|(index, table)| {
            self.rules().same(&table.name, name) || self.column_named(index, name).is_some()
        })
    }
}
