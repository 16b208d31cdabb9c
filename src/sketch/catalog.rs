//! The names that a sketch may use, and how a dialect spells them.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Sqlite,
    Postgres,
}

impl Dialect {
    /// A name as SQL, in quotes only where it needs them.
    pub fn quote(self, _name: &str) -> String {
        todo!()
    }
}

#[derive(Clone, Debug)]
pub struct CatalogTable {
    pub namespace: Option<String>,
    pub name: String,
    pub columns: Vec<String>,
}

/// Everywhere in this module, a table or column is its position here.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    pub dialect: Dialect,
    pub tables: Vec<CatalogTable>,
}

impl Catalog {
    /// A table's name as SQL, with its namespace.
    pub fn table_sql(&self, _table: usize) -> String {
        todo!()
    }
}
