//! The built-in academic database.
//! It is made in memory at each start, by the script in `assets/demo.sql`.

use std::sync::Arc;

use super::{Database, Result};

pub(super) fn open() -> Result<Arc<dyn Database>> {
    super::from_script("demo", include_str!("../../assets/demo.sql"))
}
