//! Lessons by table, key and term: the habits of those who query this database.

use std::collections::{BTreeMap, HashMap};

use super::graph::{Graph, KeyId};
use super::lessons::{Lessons, Seen};
use crate::db::{ColumnId, Schema, TableId};
use crate::sketch::{Catalog, Lesson, Purpose};
use crate::words::name_words;

/// A tally of more `SELECT`s is scaled down to this many, so that a large log does not drown out
/// what the sketch says.
const MOST_COUNTED: f64 = 60.0;

/// A name that something has gone by.
pub struct Alias {
    pub name: String,
    pub words: Vec<String>,
    /// About the chance that the name means this, and not another thing that has gone by it.
    pub share: f64,
    pub origin: String,
}

/// All that has been seen of one column or expression.
#[derive(Default)]
pub struct Habit {
    pub uses: Vec<(Purpose, Seen)>,
    pub aliases: Vec<Alias>,
    /// Each as what people write, what is stored, and where that was seen.
    pub spellings: Vec<[String; 3]>,
}

/// Pairs of columns that have been joined on.
pub type Joins = Vec<(Vec<[ColumnId; 2]>, Seen)>;

#[derive(Default)]
pub struct Habits {
    pub columns: HashMap<ColumnId, Habit>,
    /// By their SQL.
    pub expressions: BTreeMap<String, Habit>,
    pub joins: Joins,
    pub keys: HashMap<KeyId, Seen>,
    /// How many `SELECT`s have read each table, and each sorted list of tables.
    pub tables: HashMap<TableId, u32>,
    pub table_lists: HashMap<Vec<TableId>, u32>,
    pub table_aliases: Vec<(Alias, Vec<TableId>)>,
    pub conditions: Vec<(TableId, String, Seen)>,
    selects: u32,
}

impl Habits {
    /// Leaves out the lessons about tables that are not there. `keys` waits for [`Self::find_keys`].
    pub fn new(lessons: &Lessons, schema: &Schema, catalog: &Catalog) -> Self {
        let mut habits = Self::default();
        if lessons.seen.is_empty() {
            return habits;
        }
        let tables: HashMap<_, _> =
            schema.table_ids().map(|id| (catalog.table_sql(id.0), id)).collect();
        let column_sql = |(table, column)| catalog.column_sql(table, column);
        let columns: HashMap<_, _> =
            schema.column_ids().map(|id| (column_sql(schema.position(id)), id)).collect();
        let table_ids = |names: &[String]| {
            let mut ids: Vec<_> =
                names.iter().map(|it| tables.get(it).copied()).collect::<Option<_>>()?;
            ids.sort_unstable();
            Some(ids)
        };
        let namesakes = namesakes(lessons);
        let alias = |name: &String, seen: &Seen, is_table: bool| {
            let (words, origin) = (name_words(name), seen.origin.clone());
            let all = namesakes.get(&(is_table, words.clone())).copied().unwrap_or(seen.times);
            let share = f64::from(seen.times) / (f64::from(all) + 0.3);
            (!words.is_empty()).then(|| Alias { name: name.clone(), words, share, origin })
        };
        for (lesson, seen) in &lessons.seen {
            match lesson {
                Lesson::Name { name, term } => {
                    habits.of(term, &columns).aliases.extend(alias(name, seen, false));
                }
                Lesson::TablesName { name, tables } => {
                    habits.table_aliases.extend(alias(name, seen, true).zip(table_ids(tables)));
                }
                Lesson::Spelling { term, written, stored } => {
                    let spelling = [written, stored, &seen.origin].map(String::clone);
                    habits.of(term, &columns).spellings.push(spelling);
                }
                Lesson::Join(pairs) => {
                    let ids = |[one, other]: &[String; 2]| {
                        Some([*columns.get(one)?, *columns.get(other)?])
                    };
                    let pairs: Option<Vec<_>> = pairs.iter().map(ids).collect();
                    habits.joins.extend(pairs.map(|pairs| (pairs, seen.clone())));
                }
                Lesson::Condition { table, sql } => {
                    let condition = |&table| (table, sql.clone(), seen.clone());
                    habits.conditions.extend(tables.get(table).map(condition));
                }
                Lesson::Tables(names) => habits.count_tables(table_ids(names), seen.times),
                Lesson::Use { term, purpose } => {
                    habits.of(term, &columns).uses.push((*purpose, seen.clone()));
                }
            }
        }
        habits
    }

    fn of(&mut self, term: &str, columns: &HashMap<String, ColumnId>) -> &mut Habit {
        match columns.get(term) {
            Some(&column) => self.columns.entry(column).or_default(),
            None => self.expressions.entry(term.to_owned()).or_default(),
        }
    }

    fn count_tables(&mut self, list: Option<Vec<TableId>>, times: u32) {
        let Some(list) = list else { return };
        for same in list.chunk_by(PartialEq::eq) {
            *self.tables.entry(same[0]).or_default() += times;
        }
        self.table_lists.insert(list, times);
        self.selects += times;
    }

    /// Counts each join for the keys that make it.
    pub fn find_keys(&mut self, schema: &Schema, graph: &Graph) {
        for (pairs, seen) in &self.joins {
            for key in graph.way_of(schema, pairs).into_iter().flatten().flatten() {
                self.keys
                    .entry(key)
                    .and_modify(|it| it.times += seen.times)
                    .or_insert(seen.clone());
            }
        }
    }

    /// How familiar a thing is that has been seen so many times: 0 for never, and then growing ever
    /// more slowly.
    pub fn familiarity(&self, times: u32) -> f64 {
        let scale = (MOST_COUNTED / f64::from(self.selects)).min(1.0);
        if times == 0 { 0.0 } else { (2.0 + scale * f64::from(times - 1)).ln() }
    }

    /// How much it means that a thing has never been seen, from 0 to 1.
    pub fn experience(&self) -> f64 {
        f64::from(self.selects) / (f64::from(self.selects) + 15.0)
    }
}

/// How often each name has been given, to terms or (if true) to tables.
fn namesakes(lessons: &Lessons) -> HashMap<(bool, Vec<String>), u32> {
    let mut counts = HashMap::new();
    for (lesson, seen) in &lessons.seen {
        if let Lesson::Name { name, .. } | Lesson::TablesName { name, .. } = lesson {
            let is_table = matches!(lesson, Lesson::TablesName { .. });
            *counts.entry((is_table, name_words(name))).or_default() += seen.times;
        }
    }
    counts
}
