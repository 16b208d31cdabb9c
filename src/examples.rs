//! The example sketches for the demo database.
//! They are written in `assets/examples.toml`, and compiled in.

use std::sync::LazyLock;

use serde::Deserialize;

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Example {
    pub title: String,
    pub sketch: String,
}

/// From easy to hard.
pub fn all() -> &'static [Example] {
    #[derive(Deserialize)]
    struct File {
        example: Vec<Example>,
    }
    static ALL: LazyLock<File> = LazyLock::new(|| {
        toml::from_str(include_str!("../assets/examples.toml")).expect("the tests read this file")
    });
    &ALL.example
}
