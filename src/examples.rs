//! The example sketches for the demo database.
