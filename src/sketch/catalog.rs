//! The names that a sketch may use, and how a dialect spells them.
//! The engine builds a `Catalog` from the schema, so this module needs no database.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Sqlite,
    Postgres,
}

impl Dialect {
    /// A name as SQL, in quotes only where it needs them.
    pub fn quote(self, name: &str) -> String {
        let plain = |letter: char| match self {
            Self::Sqlite => letter.is_alphanumeric() || letter == '_',
            Self::Postgres => matches!(letter, 'a'..='z' | '0'..='9' | '_'),
        };
        let starts_well = name.starts_with(|first: char| !first.is_numeric());
        if starts_well && name.chars().all(plain) && !self.has_keyword(name) {
            name.to_owned()
        } else {
            format!("\"{}\"", name.replace('"', "\"\""))
        }
    }

    /// Whether two names mean one thing. The lexer has already folded PostgreSQL's bare names.
    pub(super) fn same(self, a: &str, b: &str) -> bool {
        match self {
            Self::Sqlite => a.eq_ignore_ascii_case(b),
            Self::Postgres => a == b,
        }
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
                self.dialect.same(&table.name, name)
                    && match (&table.namespace, namespace) {
                        (Some(a), Some(b)) => self.dialect.same(a, b),
                        (a, b) => a.is_none() && b.is_none(),
                    }
            })
        };
        // A table on the search path has no namespace here, yet may be written with its own.
        find(namespace).or_else(|| find(None))
    }

    pub(super) fn column_named(&self, table: usize, name: &str) -> Option<usize> {
        self.tables[table].columns.iter().position(|column| self.dialect.same(column, name))
    }

    /// Every (table, column) with this name.
    pub(super) fn columns_named(&self, name: &str) -> Vec<(usize, usize)> {
        let tables = 0..self.tables.len();
        tables.filter_map(|table| Some((table, self.column_named(table, name)?))).collect()
    }

    /// Whether any table or column has this name.
    pub(super) fn knows(&self, name: &str) -> bool {
        self.tables.iter().enumerate().any(|(index, table)| {
            self.dialect.same(&table.name, name) || self.column_named(index, name).is_some()
        })
    }
}
