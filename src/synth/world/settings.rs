//! The engine's settings: the `[engine]` table of the configuration.

use serde::Deserialize;

/// How questions are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Strategy {
    /// All the evidence, and bundled questions.
    #[default]
    Default,
    /// The paper's algorithm: soft constraints alone, sampled, one hole a question.
    Paper,
}

/// Start from `Settings::default()` and change what you need.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// How questions are chosen.
    pub strategy: Strategy,
    /// Seeds the sampling. The same database, sketch, seed and answers give the same questions.
    pub seed: u64,
    /// The most tables in one join that are looked at before the search has to widen.
    pub max_tables: usize,
    /// Keys that the database does not declare, each as `child.column -> parent.column`.
    pub links: Vec<String>,
    /// The user is a program that knows no claims but those of tables, joins, columns and values.
    #[serde(skip)]
    pub(crate) columns_only: bool,
}

impl Settings {
    /// Whether terms, respelled constants and changes may be claimed.
    pub(crate) fn goes_beyond_columns(&self) -> bool {
        self.strategy == Strategy::Default && !self.columns_only
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            strategy: Strategy::Default,
            seed: 0,
            max_tables: 8,
            links: Vec::new(),
            columns_only: false,
        }
    }
}
