//! Keys that the database does not declare: the user's own, and those inferred from the data.

use super::Profile;
use crate::db::{self, Cancel};

/// Adds configured and inferred keys to the profile's schema, and the unique columns they need.
pub(super) fn add(_profile: &mut Profile, _links: &[String], _cancel: &Cancel) -> db::Result<()> {
    Ok(())
}
