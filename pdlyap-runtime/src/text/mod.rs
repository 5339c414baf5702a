//! What is said to a user, as data that is rendered for each reader and format.

mod dialect;
mod document;
mod html;

pub use self::dialect::{Dialect, Request};
pub use self::document::{Document, Worded};
