//! The names that a sketch may use.
//! The engine builds a `Catalog` from the schema, so this module needs no database.

use std::collections::HashMap;

use crate::dialect::{Dialect, Rules};

#[derive(Clone, Debug)]
pub struct CatalogTable {
    /// The schema that holds it.
    pub schema: String,
    /// Its name alone means it, so its schema need not be written.
    pub on_path: bool,
    pub name: String,
    pub columns: Vec<String>,
}

/// How a key is compared whose two ends spell an identifier differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loosely {
    IgnoringCase,
    /// By so many characters. `cut` says whether the child and the parent have longer values.
    ByStart {
        length: usize,
        cut: [bool; 2],
    },
}

/// What SQL has to spell out for a column to be compared as its table means it.
#[derive(Clone, Debug, Default)]
pub struct Comparing {
    /// Its collation as SQL, unless that is the default.
    pub collation: Option<String>,
    /// The type that a fraction must be cast to before it can equal one of its values.
    pub fraction_type: Option<&'static str>,
    /// The (table, column) pairs that it refers to, each with a type to cast it to for that.
    pub parents: Vec<((usize, usize), Option<&'static str>)>,
    /// Those of them that it equals only loosely.
    pub loose: Vec<((usize, usize), Loosely)>,
    /// Functions on text take it only after a cast, as with a UUID.
    pub is_not_text: bool,
}

/// Everywhere in this module, a table or column is its position here.
#[derive(Clone, Debug)]
pub struct Catalog {
    pub dialect: &'static dyn Dialect,
    /// The name that may stand before a schema's.
    pub database: Option<String>,
    pub tables: Vec<CatalogTable>,
    /// Tables that a sketch may name outright, but in which no hole looks, such as the system's.
    pub unlisted: Vec<CatalogTable>,
    /// By (table, column), for the columns that have anything to spell out.
    pub comparing: HashMap<(usize, usize), Comparing>,
}

impl Catalog {
    pub fn rules(&self) -> &'static Rules {
        self.dialect.rules()
    }

    /// A table's name as SQL, with its schema if it needs that.
    pub fn table_sql(&self, table: usize) -> String {
        let table = &self.tables[table];
        let name = self.dialect.quote(&table.name);
        if table.on_path { name } else { format!("{}.{name}", self.dialect.quote(&table.schema)) }
    }

    /// A column as SQL, after its table's name.
    pub fn column_sql(&self, table: usize, column: usize) -> String {
        format!(
            "{}.{}",
            self.table_sql(table),
            self.dialect.quote(&self.tables[table].columns[column])
        )
    }

    /// The table that `name` or `schema.name` means. Two tables may differ in case alone.
    pub(super) fn table_named(&self, schema: Option<&str>, name: &str) -> Option<usize> {
        let named =
            (0..self.tables.len()).filter(|&at| self.is_named(&self.tables[at], schema, name));
        named.min_by_key(|&at| self.tables[at].name != name)
    }

    pub(super) fn is_named(&self, table: &CatalogTable, schema: Option<&str>, name: &str) -> bool {
        self.rules().same(&table.name, name)
            && schema.map_or(table.on_path, |schema| self.rules().same(&table.schema, schema))
    }

    /// `a = b` for two joined columns, each as (table, column) and as SQL. They are compared as
    /// the key compares them: by the parent's type and collation, whichever comes first.
    pub fn equality(&self, ends: [(usize, usize); 2], mut sql: [String; 2]) -> String {
        let parents =
            |end: usize| self.comparing.get(&ends[end]).into_iter().flat_map(|it| &it.parents);
        let reaches = |end, parent| ends[end] == parent || parents(end).any(|it| it.0 == parent);
        let mut keys = ends.into_iter().chain(parents(0).map(|it| it.0));
        let Some(parent) = keys.find(|&key| reaches(0, key) && reaches(1, key)) else {
            return sql.join(" = ");
        };
        if let Some(loosely) = self.loose_equality(ends, parent, sql.clone()) {
            return loosely;
        }
        for (end, sql) in sql.iter_mut().enumerate() {
            if let Some((_, Some(cast))) = parents(end).find(|it| it.0 == parent) {
                *sql = format!("CAST({sql} AS {cast})");
            }
        }
        let collation = |column| self.comparing.get(&column)?.collation.as_deref();
        if collation(ends[0]) != collation(parent) {
            sql[0] = self.dialect.recode(&sql[0], collation(parent));
        }
        if ends.iter().any(|&end| collation(end) != collation(parent)) {
            sql[1] = self.dialect.collate(&sql[1], collation(parent));
        }
        sql.join(" = ")
    }

    /// The same, if either end equals the parent only loosely.
    fn loose_equality(
        &self,
        ends: [(usize, usize); 2],
        parent: (usize, usize),
        mut sql: [String; 2],
    ) -> Option<String> {
        let about = ends.map(|end| self.comparing.get(&end));
        let own = about.map(|it| Some(it?.loose.iter().find(|it| it.0 == parent)?.1));
        let loosely = own[0].or(own[1])?;
        for (end, sql) in sql.iter_mut().enumerate() {
            if about[end].is_some_and(|it| it.is_not_text) {
                *sql = format!("CAST({sql} AS TEXT)");
            }
            // An end that is not loose itself is spelled as the parent is.
            if let Loosely::ByStart { length, cut } = own[end].unwrap_or(loosely)
                && cut[usize::from(own[end].is_none())]
            {
                *sql = format!("substr({sql}, 1, {length})");
            }
        }
        if own.contains(&Some(Loosely::IgnoringCase)) {
            return Some(self.dialect.equal_ignoring_case(&sql[0], &sql[1]));
        }
        // Without its suffix, an identifier may differ from another in case alone.
        if about.iter().flatten().any(|it| it.collation.is_some()) {
            sql[1] = self.dialect.collate(&sql[1], Some(self.rules().default_collation));
        }
        Some(sql.join(" = "))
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
