//! The tables, columns and keys of a database, numbered densely so that ids index vectors.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::dialect::Dialect;
use crate::sketch::{Catalog, CatalogTable, Comparing, Loosely};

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
    /// The schema that holds it, on the search path or not.
    pub home: String,
    pub bare_name: String,
    pub kind: TableKind,
    pub columns: Vec<ColumnId>,
    /// Sets of columns that no two rows share, the primary key first.
    pub unique: Vec<Vec<ColumnId>>,
    /// What the database says of it, as one short line.
    pub comment: Option<String>,
    /// For a view, SQL that holds its query.
    pub definition: Option<String>,
}

impl Table {
    /// Its name in SQL, with its schema if it has one.
    pub fn sql(&self, dialect: &dyn crate::dialect::Dialect) -> String {
        let names = self.namespace.iter().chain([&self.bare_name]);
        names.map(|name| dialect.quote(name)).collect::<Vec<_>>().join(".")
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    pub table: TableId,
    pub name: String,
    /// The type as declared, which in SQLite may be empty or untrue.
    pub declared: String,
    /// The type that the declared one is made from, if that is a domain.
    pub base: Option<String>,
    /// Its collation as SQL, unless that is the default.
    pub collation: Option<String>,
    pub equality: Equality,
    /// What the database says of it, as one short line.
    pub comment: Option<String>,
}

/// A comment as one line of limited length, unless it is blank.
pub(super) fn tidy_comment(text: &str) -> Option<String> {
    const MOST_CHARACTERS: usize = 300;
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    let mut line = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    if line.chars().count() > MOST_CHARACTERS {
        line = line.chars().take(MOST_CHARACTERS - 1).chain(['…']).collect();
    }
    (!line.is_empty()).then_some(line)
}

/// When the engine takes a column's value to equal a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equality {
    Exact,
    IgnoringAsciiCase,
    IgnoringTrailingSpaces,
    /// The texts `1` and `0` equal the words for true and false.
    Truth,
    /// By rules that only the engine knows, as of a date, a UUID or a linguistic collation.
    ByEngine,
    /// The value is a 32-bit float of the type with this name, which 4.7 as written never equals.
    Float32(&'static str),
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
    /// The database's name, where SQL may write that before a schema's.
    pub database: Option<String>,
    pub tables: Vec<Table>,
    pub columns: Vec<Column>,
    pub keys: Vec<ForeignKey>,
    /// By child and parent, the inferred keys whose ends are not spelled alike.
    pub loose: HashMap<[ColumnId; 2], Loosely>,
    /// Tables that are not offered but may be named, such as the system's own.
    pub unlisted: Vec<CatalogTable>,
    /// What was skipped or assumed in opening, a sentence each.
    pub notes: Vec<String>,
}

impl Schema {
    /// Adds a table with columns of these names and declared types.
    pub(super) fn add_table(
        &mut self,
        home: &str,
        on_path: bool,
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
            base: None,
            collation: None,
            equality: Equality::Exact,
            comment: None,
        }));
        let columns = (first..self.columns.len()).map(ColumnId).collect();
        let (namespace, home) = ((!on_path).then(|| home.to_owned()), home.to_owned());
        let name = match &namespace {
            Some(namespace) => format!("{namespace}.{bare_name}"),
            None => bare_name.clone(),
        };
        self.tables.push(Table {
            name,
            namespace,
            home,
            bare_name,
            kind,
            columns,
            unique: Vec::new(),
            comment: None,
            definition: None,
        });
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

    /// The keys that are declared, or inferred with some confidence.
    pub fn likely_keys(&self) -> impl Iterator<Item = &ForeignKey> {
        let is_doubtful =
            |key: &ForeignKey| matches!(key.origin, Origin::Inferred { confidence: ..0.5, .. });
        self.keys.iter().filter(move |key| !is_doubtful(key))
    }

    /// The column that one refers to, with the first likely key by which it does.
    pub fn referred_by(&self, column: ColumnId) -> Option<(&ForeignKey, ColumnId)> {
        self.likely_keys().find_map(|key| {
            Some((key, *key.parent.get(key.child.iter().position(|&child| child == column)?)?))
        })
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

    /// A column as the catalog numbers it: its table, and its position there.
    pub fn position(&self, id: ColumnId) -> (usize, usize) {
        let table = self.column(id).table;
        (table.0, id.0 - self.table(table).columns[0].0)
    }

    /// The names that a sketch may use, and what it must know to compare columns.
    pub fn catalog(&self, dialect: &'static dyn Dialect) -> Catalog {
        let tables = self.tables.iter().map(|table| CatalogTable {
            schema: table.home.clone(),
            on_path: table.namespace.is_none(),
            name: table.bare_name.clone(),
            columns: table.columns.iter().map(|&id| self.column(id).name.clone()).collect(),
        });
        let mut comparing = HashMap::<_, Comparing>::new();
        for (id, column) in self.column_ids().zip(&self.columns) {
            if let Some(collation) = &column.collation {
                comparing.entry(self.position(id)).or_default().collation = Some(collation.clone());
            }
            if column.equality == Equality::ByEngine {
                comparing.entry(self.position(id)).or_default().is_not_text = true;
            }
            if let Equality::Float32(name) = column.equality {
                comparing.entry(self.position(id)).or_default().fraction_type = Some(name);
            }
        }
        for key in &self.keys {
            for (&child, &parent) in key.child.iter().zip(&key.parent) {
                let [own, other] = [child, parent]
                    .map(|id| self.column(id))
                    .map(|it| it.base.as_ref().unwrap_or(&it.declared));
                let cast = dialect.key_cast(own, other);
                let cast = cast.filter(|_| key.origin == Origin::Declared);
                comparing
                    .entry(self.position(child))
                    .or_default()
                    .parents
                    .push((self.position(parent), cast));
            }
        }
        for (ends, &loosely) in &self.loose {
            let [child, parent] = ends.map(|id| self.position(id));
            comparing.entry(child).or_default().loose.push((parent, loosely));
        }
        let (database, unlisted) = (self.database.clone(), self.unlisted.clone());
        Catalog { dialect, database, tables: tables.collect(), unlisted, comparing }
    }

    /// `table.column`, for people to read.
    pub fn label(&self, id: ColumnId) -> String {
        let column = self.column(id);
        format!("{}.{}", self.table(column.table).name, column.name)
    }
}
