//! Random interfaces, and calls of them with known outcomes, in no particular language.
//!
//! The test of each binding builds [`Interface::source`], and prints [`Interface::calls`] in its own
//! language. For each random type, one function gives its argument back and another gives its text,
//! so a fault that is made in both directions does not cancel.

mod functions;
mod model;
mod names;
mod text;
mod types;
mod values;

use std::rc::Rc;

use fastrand::Rng;

use super::{Generator, Profile};
pub use ambit_interval::{Interval, Number};
pub use model::{
    Call, Constant, Enum, Field, Function, Interface, Outcome, Parameter, Struct, Type, Value,
    Variant,
};
use names::Names;

/// A library with functions on `type_count` random types. The same arguments give the same library.
pub fn interface(seed: u64, type_count: usize) -> Interface {
    let mut author = Author {
        random: Generator::new(seed, Rng::with_seed(seed), Profile::Libraries),
        items: Names::default(),
        types: Vec::new(),
        interface: Interface::default(),
        kept: 0,
    };
    for index in 0..type_count {
        let ty = author.new_type(index);
        author.declare_functions_on(&ty);
        author.types.push(ty);
    }
    Interface { source: author.random.text, ..author.interface }
}

/// The seeds that a test runs: 1, or those of `AMBIT_SEEDS`, such as `100..120`.
pub fn seeds() -> std::ops::Range<u64> {
    let Ok(text) = std::env::var("AMBIT_SEEDS") else { return 1..2 };
    let ends = text.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
    ends.expect("AMBIT_SEEDS is a range, such as 100..120")
}

struct Author {
    /// Draws the numbers, and collects the source.
    random: Generator,
    /// The names at the top of the file.
    items: Names,
    /// The types so far, of which later ones are made.
    types: Vec<Type>,
    interface: Interface,
    /// How many opaque values the calls have made.
    kept: usize,
}

impl Author {
    fn call(&mut self, function: &Rc<Function>, arguments: Vec<Value>, outcome: Outcome) {
        let function = function.clone();
        self.interface.calls.push(Call { function, arguments, defaults: 0, outcome });
    }
}
