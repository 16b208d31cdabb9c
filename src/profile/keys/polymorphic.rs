//! Keys that refer to one of several tables, which a column beside them names: `commentable_id`
//! with `commentable_type`.

use super::Candidate;
use crate::db::{ColumnId, TableId};
use crate::profile::{Kind, Profile};
use crate::words::words;

const TYPES: [&str; 5] = ["type", "kind", "class", "model", "table"];
const CONFIDENCE: f64 = 0.9;

/// The column that says which table an id refers to.
fn type_beside(profile: &Profile, id: ColumnId) -> Option<ColumnId> {
    let (schema, own) = (&profile.schema, words(&profile.schema.column(id).name));
    let stem = own.split_last().filter(|(last, stem)| *last == "id" && !stem.is_empty())?.1;
    schema.table(schema.column(id).table).columns.iter().copied().find(|&other| {
        let is_named = |other: &[String]| {
            other.split_last().is_some_and(|it| it.1 == stem && TYPES.contains(&it.0.as_str()))
        };
        profile.summary(other).kind == Kind::Text && is_named(&words(&schema.column(other).name))
    })
}

/// The column that says which table an id refers to, and its value for this parent.
pub fn type_column(profile: &Profile, id: ColumnId, parent: TableId) -> Option<(ColumnId, String)> {
    let (column, name) =
        (type_beside(profile, id)?, words(&profile.schema.table(parent).bare_name));
    let mut types = profile.values(column).iter().filter_map(|value| value.as_text());
    // A class may have its namespace before it, as in `App\Models\Post`.
    let is_it = |text: &&str| {
        words(text) == name
            || text.rsplit(['\\', ':', '.']).next().is_some_and(|it| words(it) == name)
    };
    let mut seen = std::collections::HashSet::new();
    types.find(|text| seen.insert(*text) && is_it(text)).map(|text| (column, text.to_owned()))
}

/// Puts such keys in place of whatever else their columns were taken to refer to.
pub(super) fn add(profile: &Profile, candidates: &mut Vec<Candidate>) {
    let schema = &profile.schema;
    for id in schema.column_ids().filter(|&id| type_beside(profile, id).is_some()) {
        let key = |parent: TableId| {
            let (column, value) = type_column(profile, id, parent)?;
            let key = schema.table(parent).unique.first().filter(|key| key.len() == 1).cloned();
            let parent = key.or_else(|| Some(vec![schema.column_named(parent, "id")?]))?;
            let evidence = format!("{} is '{value}' in some rows", schema.column(column).name);
            Some(Candidate::new(vec![id], parent, CONFIDENCE, evidence))
        };
        let keys: Vec<_> = schema.table_ids().filter_map(key).collect();
        candidates.retain(|other| keys.is_empty() || other.child != [id]);
        candidates.extend(keys);
    }
}
