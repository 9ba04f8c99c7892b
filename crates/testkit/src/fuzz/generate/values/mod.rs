//! Programs that copy, move, lend and drop nested values, to test who owns what.
//!
//! Every function has a parameter `flags` that steers its branches and indexes, so each call takes
//! other paths. Sizes grow by a bounded amount in each step, so that no loop fills the memory.

mod call;
mod carried;
mod declaration;
mod exit;
mod expression;
mod function;
mod generic;
mod key;
mod loops;
mod method;
mod pattern;
mod place;
mod statement;
mod ty;
mod view;

use super::Generator;
use super::profile::Profile;
use super::scope::Scope;
use crate::run::Program;
use carried::Snapshot;
pub use exit::EXIT_STATUS;
pub use function::Signature;
use key::Key;
use place::Place;
pub use ty::ValueType;

/// What the code being written can use, beside integers and collections of them.
#[derive(Clone, Default)]
pub struct ValueScope {
    variables: Vec<Place>,
    snapshots: Vec<Snapshot>,
    result: Option<ValueType>,
    /// The `T` of the parameter `callback: fn(T) -> T`, if the function has one.
    callback: Option<ValueType>,
    /// The counter of the innermost counted loop.
    counter: Option<String>,
    /// The place that the statement changes or compares, which its operands then favour.
    focus: Option<Place>,
    /// Whether to avoid output and the making of texts, which keep a loop from being transformed.
    is_quiet: bool,
    /// Whether the function must stay small and free of loops, so that it is inlined.
    is_leaf: bool,
}

impl Generator {
    pub fn declare_values_program(&mut self) {
        self.declare_value_types();
        if self.chance(if self.profile == Profile::Abstractions { 60 } else { 15 }) {
            self.declare_operator();
        }
        for _ in 0..self.rng.u32(1..=2) {
            self.declare_leaf();
        }
        let mut first_uncalled = 0;
        match self.rng.u32(..10) {
            0..2 => self.declare_recursive_over_view(),
            2 => {
                first_uncalled = self.signatures.len();
                self.declare_caller(&self.signatures.clone());
            }
            _ => {}
        }
        self.declare_caller(&self.signatures.clone()[first_uncalled..]);

        // `main` calls only the last function, also in its arguments.
        let subject = self.signatures.pop().expect("it was just declared");
        self.signatures.clear();
        self.scope = Scope::default();
        self.block(Program::MAIN_WITH_ROUND.trim_end_matches(" {"), |this| {
            this.block("for turn in 0..<keep(u8(6))", |this| {
                this.line("let flags = u8.truncate((round * 6 + turn) * 167)");
                this.declare_lendable_variables(&subject);
                let call = this.retried(|this| this.call_with_values(&subject, 0));
                this.line(if subject.has_result() { format!("print({call})") } else { call });
                this.show_values();
            });
        });
    }
}
