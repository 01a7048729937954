//! Turns settled lines into edits of the input, and writes the input with its edits.

mod carry;
mod edit;
mod extra_space;
mod guard;
mod line;
mod queue;
mod request;
mod slot;
mod span;
mod stored;
mod strings;
#[cfg(test)]
mod tests;
mod write;

pub use edit::{Edit, EditKind};
pub use guard::Guard;
pub use queue::Queue;
pub use write::{Emitter, Head, LEADING_COMMENTS, begins_guard};
