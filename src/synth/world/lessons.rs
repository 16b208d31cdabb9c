//! A tally of lessons: how many queries teach each, and where it was first seen.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::db::Schema;
use crate::sketch::{Catalog, Lesson, read_script};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Seen {
    pub times: u32,
    /// Words that can follow "as in", such as a file's name.
    pub origin: String,
}

#[derive(Clone, Debug, Default)]
pub struct Lessons {
    pub seen: BTreeMap<Lesson, Seen>,
}

impl Lessons {
    /// What the database says itself, in its views and in comments that explain a column's codes.
    pub fn of_schema(schema: &Schema, catalog: &Catalog) -> Self {
        let mut lessons = Self::default();
        for (name, sql) in
            schema.tables.iter().filter_map(|it| Some((&it.name, it.definition.as_ref()?)))
        {
            lessons.read(sql, &format!("the view “{name}”"), catalog);
        }
        for id in schema.column_ids() {
            let ((table, column), comment) = (schema.position(id), &schema.column(id).comment);
            let spelling = |(stored, written)| Lesson::Spelling {
                term: catalog.column_sql(table, column),
                written,
                stored,
            };
            let codes = comment.iter().flat_map(|comment| legend(comment));
            lessons.add(codes.map(spelling).collect(), "the column's comment");
        }
        lessons
    }

    /// Learns from each query in some SQL. Returns the lines of the statements that were skipped.
    pub fn read(&mut self, sql: &str, origin: &str, catalog: &Catalog) -> Vec<usize> {
        let script = read_script(sql, catalog);
        script.queries.into_iter().for_each(|lessons| self.add(lessons, origin));
        script.skipped
    }

    /// Counts the lessons of one query.
    pub fn add(&mut self, lessons: BTreeSet<Lesson>, origin: &str) {
        for lesson in lessons {
            let first = || Seen { times: 0, origin: origin.to_owned() };
            self.seen.entry(lesson).or_insert_with(first).times += 1;
        }
    }

    pub fn merge(&mut self, others: Vec<(Lesson, Seen)>) {
        for (lesson, seen) in others {
            self.seen.entry(lesson).and_modify(|own| own.times += seen.times).or_insert(seen);
        }
    }
}

/// Each code and its meaning in a comment such as `Status: 1 = open; 2 = paid` or `M: male, F: female`.
fn legend(comment: &str) -> Vec<(String, String)> {
    let entry = |part: &str| {
        let (before, meaning) = part.rsplit_once(['=', ':'])?;
        let code = before.split_whitespace().next_back()?;
        let meaning = meaning.split(['.', '(']).next()?;
        let [code, meaning] =
            [code, meaning].map(|it| it.trim_matches(|it: char| " '\"()".contains(it)).to_owned());
        ((1..=4).contains(&code.len()) && meaning.len() > code.len()).then_some((code, meaning))
    };
    let entries: Vec<_> = comment.split([';', ',']).filter_map(entry).collect();
    if entries.len() > 1 { entries } else { Vec::new() }
}

#[cfg(test)]
mod tests {
    use super::legend;

    #[test]
    fn a_comment_explains_codes_only_if_it_lists_several() {
        let pairs =
            |comment| legend(comment).iter().map(|it| format!("{it:?}")).collect::<String>();
        assert_eq!(pairs("State. 1 = Open; 2 = Paid up."), r#"("1", "Open")("2", "Paid up")"#);
        assert_eq!(pairs("sex ('M': male, 'F': female)"), r#"("M", "male")("F", "female")"#);
        assert_eq!(pairs("Note: kept for a year, then dropped"), "");
    }
}
