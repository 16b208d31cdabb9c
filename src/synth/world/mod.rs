//! All that the engine knows of a database apart from any answer: how its tables join, and what its
//! columns are for.

mod graph;
mod habits;
mod lessons;
mod roles;
mod settings;
mod traits;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use graph::{Graph, Key, KeyId};
pub use habits::{Alias, Habit, Habits};
pub use lessons::{Lessons, Seen};
pub use settings::{Settings, Strategy};
pub use traits::{LIKELY, Traits};

use crate::db::{self, Cancel, ColumnId, RowCount, Schema, TableId};
use crate::profile::Profile;
use crate::sketch::{Catalog, Formula, HoleId, SourceId};
use crate::words::apart;
use traits::{category_words, comment_words};

index_by!(TableId, ColumnId, KeyId, HoleId, SourceId);

pub struct World {
    pub profile: Arc<Profile>,
    pub catalog: Arc<Catalog>,
    pub graph: Graph,
    pub lessons: Lessons,
    pub habits: Habits,
    pub settings: Settings,
    /// By table: the words of its name.
    pub table_words: Vec<Vec<String>>,
    /// By table: the words of its comment.
    pub table_comments: Vec<Vec<String>>,
    /// By table: the words of the values in its columns of categories.
    pub category_words: Vec<BTreeSet<String>>,
    /// By column.
    pub traits: Vec<Traits>,
    most_rows: u64,
}

impl World {
    pub fn new(profile: Profile, settings: Settings) -> Self {
        let catalog = profile.schema.catalog(profile.db.dialect());
        let lessons = Lessons::of_schema(&profile.schema, &catalog);
        Self::knowing(Arc::new(profile), Arc::new(catalog), settings, lessons)
    }

    /// The same database, with these lessons in place of its present ones.
    pub fn taught(&self, lessons: Lessons) -> Self {
        Self::knowing(self.profile.clone(), self.catalog.clone(), self.settings.clone(), lessons)
    }

    /// The same database, profiled again with all the samples that have been taken since.
    pub fn resampled(&self, cancel: &Cancel) -> db::Result<Self> {
        let profile = Profile::build(self.profile.db.clone(), &self.settings.links, cancel)?;
        let catalog = Arc::new(profile.schema.catalog(profile.db.dialect()));
        Ok(Self::knowing(Arc::new(profile), catalog, self.settings.clone(), self.lessons.clone()))
    }

    fn knowing(
        profile: Arc<Profile>,
        catalog: Arc<Catalog>,
        settings: Settings,
        lessons: Lessons,
    ) -> Self {
        let mut habits = match settings.strategy {
            Strategy::Default => Habits::new(&lessons, &profile.schema, &catalog),
            Strategy::Paper => Habits::default(),
        };
        let joins = habits.joins.iter().map(|(pairs, seen)| (&pairs[..], seen.origin.as_str()));
        let graph = Graph::new(&profile, joins);
        habits.find_keys(&profile.schema, &graph);
        let prefixes = &profile.prefixes;
        let table_words =
            profile.schema.tables.iter().map(|it| apart(prefixes.table(&it.bare_name))).collect();
        let table_comments =
            profile.schema.tables.iter().map(|it| comment_words(it.comment.as_deref())).collect();
        Self {
            catalog,
            category_words: profile
                .schema
                .table_ids()
                .map(|it| category_words(&profile, it))
                .collect(),
            most_rows: profile
                .schema
                .table_ids()
                .map(|it| profile.sample(it).total.get())
                .max()
                .unwrap_or(0),
            traits: Traits::of_columns(&profile, &graph),
            profile,
            lessons,
            habits,
            graph,
            settings,
            table_words,
            table_comments,
        }
    }

    pub fn schema(&self) -> &Schema {
        &self.profile.schema
    }

    pub fn table_of(&self, column: ColumnId) -> TableId {
        self.schema().column(column).table
    }

    /// A column's position in its table, which is how the sketch's catalog numbers it.
    pub fn position(&self, column: ColumnId) -> usize {
        column.0 - self.schema().table(self.table_of(column)).columns[0].0
    }

    /// A column as SQL, after its table's name.
    pub fn column_sql(&self, column: ColumnId) -> String {
        self.catalog.column_sql(self.table_of(column).0, self.position(column))
    }

    /// The SQL by which two joined columns are equal.
    pub fn equality(&self, ends: [ColumnId; 2]) -> String {
        self.catalog
            .equality(ends.map(|it| self.schema().position(it)), ends.map(|it| self.column_sql(it)))
    }

    /// A table joined to others, as SQL. None if no key leads straight to one of them.
    pub fn joined_sql(&self, table: TableId, others: &[TableId]) -> Option<String> {
        let mut from = self.catalog.table_sql(table.0);
        for &other in others {
            let keys = self.graph.ways(table, other).next()?;
            let equal = self.graph.pairs(keys).map(|(own, far)| self.equality([own, far]));
            let on = equal.collect::<Vec<_>>().join(" AND ");
            from += &format!(" JOIN {} ON {on}", self.catalog.table_sql(other.0));
        }
        Some(from)
    }

    /// The columns that an expression reads, each once. It names each after its table.
    pub fn columns_in(&self, sql: &str) -> Vec<ColumnId> {
        let mut columns = Vec::new();
        for (table, at) in
            Formula::parse(sql, &self.catalog, &[]).map_or(Vec::new(), |it| it.columns)
        {
            let column = self.schema().tables[table].columns[at];
            columns.extend((!columns.contains(&column)).then_some(column));
        }
        columns
    }

    /// The tables of some columns, each once, but for one.
    pub fn other_tables(&self, columns: &[ColumnId], own: TableId) -> Vec<TableId> {
        let tables: BTreeSet<_> = columns.iter().map(|&column| self.table_of(column)).collect();
        tables.into_iter().filter(|&table| table != own).collect()
    }

    /// Of the tables that an expression reads, the one that refers to most others, or else the first.
    pub fn own_table(&self, columns: &[ColumnId]) -> Option<TableId> {
        let tables: Vec<_> = columns.iter().map(|&column| self.table_of(column)).collect();
        let parents = |table: &TableId| {
            let up = self.graph.up(*table).iter().map(|&key| self.graph.key(key).parent_table);
            up.filter(|parent| tables.contains(parent)).count()
        };
        tables.iter().copied().rev().max_by_key(parents)
    }

    /// Whether a column is of a type that the engine keeps for truth values.
    pub fn is_boolean(&self, column: ColumnId) -> bool {
        !self.catalog.rules().truths_are_numbers
            && self.schema().column(column).declared.starts_with("bool")
    }

    /// The columns that tell a table's rows apart; none if that is not known.
    pub fn identity(&self, table: TableId) -> Vec<ColumnId> {
        let table = self.schema().table(table);
        let inferred = table
            .columns
            .iter()
            .filter(|&&it| self.traits[it].identifier && self.traits[it].unique);
        table.unique.first().cloned().unwrap_or_else(|| inferred.take(1).copied().collect())
    }

    pub fn is_empty(&self, table: TableId) -> bool {
        self.profile.sample(table).total == RowCount::Exact(0)
    }

    /// A table's rows over those of the largest, each plus one.
    pub fn relative_size(&self, table: TableId) -> f64 {
        (self.profile.sample(table).total.get() as f64 + 1.0) / (self.most_rows as f64 + 1.0)
    }

    /// How many keys refer to a table, counting inferred ones by their confidence.
    pub fn referrers(&self, table: TableId) -> f64 {
        self.graph.down(table).iter().map(|&key| self.graph.key(key).confidence).sum()
    }

    /// Whether a table is mostly there to link others.
    pub fn is_link(&self, table: TableId) -> bool {
        let columns = &self.schema().table(table).columns;
        let references =
            columns.iter().filter(|&&column| self.traits[column].reference >= LIKELY).count();
        references >= 2 && references * 2 >= columns.len()
    }
}
