//! Icicle turns a SQL query with holes into the query meant, through a few yes/no questions.

pub mod cli;
pub mod db;
pub mod examples;
pub mod export;
pub mod profile;
pub mod sketch;
pub mod store;
pub mod synth;
pub mod text;
pub mod tui;
pub mod worker;
