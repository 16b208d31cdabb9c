//! The user's saved work and history, in versioned TOML files.
