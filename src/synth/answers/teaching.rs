//! What the answers that led to a finished query teach, beyond its SQL: what its holes were called,
//! and how its constants were respelled.

use std::collections::{BTreeMap, BTreeSet};

use super::claim::{Answer, Claim};
use crate::sketch::Lesson;
use crate::synth::world::World;

pub fn lessons_of(answers: &[Answer], world: &World) -> BTreeSet<Lesson> {
    let (schema, mut lessons) = (world.schema(), BTreeSet::new());
    let (mut terms, mut joins) = (BTreeMap::new(), BTreeMap::<_, BTreeSet<_>>::new());
    for claim in answers.iter().filter(|answer| answer.yes).flat_map(|answer| &answer.claims) {
        match claim {
            Claim::Column { hole, table, column, .. } => {
                let column =
                    schema.table_named(table).and_then(|it| schema.column_named(it, column));
                terms.extend(column.map(|column| (hole, world.column_sql(column))));
            }
            Claim::Term { hole, sql, .. } => _ = terms.insert(hole, sql.clone()),
            Claim::Table { hole, .. } | Claim::Join { hole, .. } => {
                let tables = claim.uses().into_iter().filter_map(|it| schema.table_named(it.0));
                joins
                    .entry(hole)
                    .or_default()
                    .extend(tables.map(|it| world.catalog.table_sql(it.0)));
            }
            Claim::Constant { hole, written, value, .. } => {
                let text = written.strip_prefix('\'').and_then(|it| it.strip_suffix('\''));
                lessons.extend(terms.get(hole).zip(text).map(|(term, text)| Lesson::Spelling {
                    term: term.clone(),
                    written: text.replace("''", "'"),
                    stored: value.clone(),
                }));
            }
            _ => {}
        }
    }
    // An implied FROM and a bare ?? have names that the user did not choose.
    let is_chosen = |hole: &str| {
        !matches!(hole.trim_end_matches(char::is_numeric), "from" | "_") && hole.len() > 1
    };
    let names = terms.into_iter().filter(|it| is_chosen(it.0));
    lessons.extend(names.map(|(name, term)| Lesson::Name { name: name.clone(), term }));
    lessons.extend(joins.into_iter().filter(|it| is_chosen(it.0)).map(|(name, tables)| {
        Lesson::TablesName { name: name.clone(), tables: tables.into_iter().collect() }
    }));
    lessons
}
