//! What a step shows: questions, joins and the ways to settle a hole, in words and as plain data.

mod alternatives;
mod doubt;
mod example;
mod question;
mod typed;
mod wording;

pub use alternatives::value_alternative;
pub use example::meaning;
pub use question::Presenter;
pub use typed::typed;
