//! Arguments for a function, made from its parameters' types.
//!
//! All the arguments of one call form an [`Input`]. A [`Generator`] makes and changes inputs, and
//! [`shrink`] simplifies one for as long as a test still holds of it. Equal seeds give equal inputs.

mod choice;
mod conditions;
mod constants;
mod generate;
mod mutate;
mod notable;
mod shape;
mod shrink;

pub use constants::Constants;
pub use generate::Generator;
pub(crate) use mutate::Dial;
pub use shape::{Input, Shapes};
pub use shrink::shrink;
