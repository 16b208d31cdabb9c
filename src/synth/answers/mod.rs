//! What the user has said: claims by name for storing and showing, the same as assertions by id,
//! their replay, and how answers are revised or carried over an edit.

mod assertion;
mod carry;
mod claim;
mod ledger;
mod naming;
mod revise;
mod teaching;

pub use assertion::{Assertion, with_premises};
pub use carry::carry_over;
pub use claim::{Answer, Certainty, Claim, Sorted, TableRef};
pub use ledger::Ledger;
pub use revise::{correct, make_way, reopen, unfinish, withdraw};
pub use teaching::lessons_of;
