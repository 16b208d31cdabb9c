//! What part each column plays in its table: a key, a reference, a label or a routine field.

use std::collections::{BTreeSet, HashMap};

use super::graph::Graph;
use crate::db::{ColumnId, TableId};
use crate::profile::{Profile, labels};
use crate::words::{among, apart, name_words, words};

/// Keys less sure than this say nothing of what their column is.
pub const LIKELY: f64 = 0.5;

/// What part a column plays in its table.
#[derive(Clone, Debug)]
pub struct Traits {
    pub words: Vec<String>,
    /// The words of its comment.
    pub comment: Vec<String>,
    /// It identifies its table's rows, by declaration or inference.
    pub identifier: bool,
    /// How sure it is that the column refers to another table.
    pub reference: f64,
    /// No two rows share a value, as far as is known.
    pub unique: bool,
    /// It is what people call the row by: a name or a title.
    pub label: bool,
    /// Its name recurs all over the schema, as `modified_at` does.
    pub routine: bool,
}

/// The first words of a comment that say something. They tell what a thing is; the rest is detail.
pub(super) fn comment_words(comment: Option<&str>) -> Vec<String> {
    const MINOR: &str =
        "an and are as at be by for from if in is it on or that this to was when which with";
    let words = name_words(comment.unwrap_or_default()).into_iter();
    words.filter(|word| !among(MINOR, word)).take(12).collect()
}

/// The words of the commonest values in those of a table's columns that hold a few short texts.
pub(super) fn category_words(profile: &Profile, table: TableId) -> BTreeSet<String> {
    let summaries = profile.schema.table(table).columns.iter().map(|&it| profile.summary(it));
    let categories = summaries.filter(|it| it.distinct <= 12 && it.length <= 30.0);
    let repeated = categories.flat_map(|it| &it.common).filter(|(_, count)| *count > 1);
    repeated.filter_map(|(value, _)| value.as_text()).flat_map(words).collect()
}

impl Traits {
    /// The traits of every column, in order.
    pub fn of_columns(profile: &Profile, graph: &Graph) -> Vec<Self> {
        let schema = &profile.schema;
        let mut namesakes: HashMap<&str, usize> = HashMap::new();
        schema.columns.iter().for_each(|column| *namesakes.entry(&column.name).or_default() += 1);
        let of_column = |id: ColumnId| {
            let (column, summary) = (schema.column(id), profile.summary(id));
            let unique = &schema.table(column.table).unique;
            let mut referring = graph.down(column.table).iter().map(|&key| graph.key(key));
            let confidences = graph.targets(id).iter().map(|(_, confidence)| confidence);
            Self {
                words: apart(profile.prefixes.column(&column.name)),
                comment: comment_words(column.comment.as_deref()),
                identifier: referring.any(|key| key.confidence >= LIKELY && key.parent == [id])
                    || unique.first().is_some_and(|set| *set == [id]),
                reference: confidences.sum::<f64>().min(1.0),
                unique: unique.iter().any(|set| *set == [id]) || summary.is_nearly_unique(),
                label: false,
                routine: namesakes[column.name.as_str()] > 3.max(schema.tables.len() / 3),
            }
        };
        let mut traits: Vec<Self> = schema.column_ids().map(of_column).collect();
        for table in schema.table_ids() {
            let refers = |id: ColumnId| traits[id].reference >= LIKELY;
            for column in labels(profile, table, refers, |id| traits[id].identifier) {
                traits[column].label = true;
            }
        }
        traits
    }

    /// How sure it is that the column is a key of either kind.
    pub fn key(&self) -> f64 {
        if self.identifier { 1.0 } else { self.reference }
    }
}
