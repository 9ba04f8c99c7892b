//! Linear inequalities over the integers. Nothing here knows of control flow.

mod eliminate;
mod linear;
mod simplex;
mod terms;

pub(crate) use self::eliminate::eliminate;
pub(crate) use self::linear::{Atom, Linear};
pub(crate) use self::simplex::{Floor, Simplex};
pub(crate) use self::terms::{Term, Terms};
