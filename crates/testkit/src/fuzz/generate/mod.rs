//! Random programs that are valid and end soon.
//!
//! A program has a function `subject`, a few helpers, and a `main` that calls `subject` on rows of
//! inputs. The generator follows each expression's declared range, so that it breaks no typing
//! rule, but knows no values: a program may trap, and the evaluator says where.

pub mod bindings;
mod collection;
mod condition;
mod corners;
mod exact;
mod extract;
mod fixed;
mod function;
mod guard;
mod idioms;
mod inputs;
mod library;
mod loops;
mod number;
mod profile;
mod scope;
mod statement;
mod ty;
mod values;
mod vectors;

use ambit_interval::Number;
use fastrand::Rng;

pub use extract::PROVEN;
use function::Helper;
pub use inputs::ROUNDS;
pub use library::Library;
pub use profile::Profile;
use scope::Scope;
use ty::Type;
pub use values::EXIT_STATUS;
use values::{Signature, ValueType};

/// What a seed stands for.
#[derive(Clone)]
pub enum Sample {
    Program(String),
    Library(Library),
}

/// The same seed always gives the same sample.
pub fn sample(seed: u64) -> Sample {
    let mut rng = Rng::with_seed(seed);
    let profile = Profile::choose(&mut rng);
    let mut generator = Generator::new(seed, rng, profile);
    if generator.chance(profile.carried_values()) {
        generator.declare_value_types();
    }
    match profile {
        Profile::Libraries => return Sample::Library(generator.library()),
        Profile::Values | Profile::Views | Profile::Abstractions => {
            generator.declare_values_program()
        }
        Profile::Idioms => {
            let parameters = generator.declare_idiom_subject();
            generator.declare_main(&parameters);
        }
        Profile::Vectors => {
            let parameters = generator.declare_vector_subject();
            generator.declare_main(&parameters);
        }
        _ => {
            generator.declare_types();
            generator.declare_helpers();
            let parameters = generator.declare_subject();
            generator.declare_main(&parameters);
        }
    }
    Sample::Program(generator.text + &generator.later_items)
}

pub fn profile_of(seed: u64) -> Profile {
    Profile::choose(&mut Rng::with_seed(seed))
}

struct Generator {
    rng: Rng,
    profile: Profile,
    /// How often, in percent, an operation that may trap is left as it is.
    risk: u32,
    /// The program's integer types. Few, so that its values meet.
    integer_types: Vec<Type>,
    helpers: Vec<Helper>,
    /// Texts, collections and structs; none in a program that has only integers and lists of them.
    value_types: Vec<ValueType>,
    /// What the error `failed` carries; nothing if the program does not declare it.
    error_parts: Vec<ValueType>,
    /// The functions on those types.
    signatures: Vec<Signature>,
    /// The literals written so far. Inputs are drawn from around them.
    constants: Vec<Number>,
    scope: Scope,
    text: String,
    /// Functions and structs that were made while another function was being written.
    later_items: String,
    indent: usize,
    names: u32,
}

impl Generator {
    fn new(seed: u64, mut rng: Rng, profile: Profile) -> Generator {
        Generator {
            risk: profile.risk(&mut rng),
            rng,
            profile,
            integer_types: Vec::new(),
            helpers: Vec::new(),
            value_types: Vec::new(),
            error_parts: Vec::new(),
            signatures: Vec::new(),
            constants: Vec::new(),
            scope: Scope::default(),
            text: format!("// seed {seed}, {profile:?}\n"),
            later_items: String::new(),
            indent: 0,
            names: 0,
        }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    /// Whether to leave an operation that may trap as it is.
    fn takes_risk(&mut self) -> bool {
        self.chance(self.risk)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    /// Later choices are likelier: in a scope, they were computed from the earlier ones.
    fn pick_recent<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        let count = choices.len();
        (count > 0).then(|| choices[self.rng.usize(..count).max(self.rng.usize(..count))].clone())
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([&"    ".repeat(self.indent), line.as_ref(), "\n"]);
    }

    /// Writes `head {`, the body in a scope of its own, and `}`.
    fn block(&mut self, head: &str, body: impl FnOnce(&mut Self)) {
        self.line(format!("{head} {{"));
        let outer = self.scope.clone();
        self.indent += 1;
        body(self);
        self.indent -= 1;
        self.scope = outer;
        self.line("}");
    }

    /// The lines that `write` writes, as a text to put elsewhere.
    fn written(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let outer = std::mem::take(&mut self.text);
        write(self);
        std::mem::replace(&mut self.text, outer).trim().into()
    }

    /// A block as an operand: the statements that `body` writes, then the value that it gives.
    fn block_expression(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        let block = self.written(|this| {
            this.block("", |this| {
                let value = body(this);
                this.line(value);
            });
        });
        format!("({block})")
    }

    /// Adds these items to the program, unless it has them.
    fn require(&mut self, items: &str) {
        if !self.later_items.contains(items) {
            self.later_items += items;
        }
    }

    /// Continues the block just closed, as `else` does.
    fn chained_block(&mut self, head: &str, body: impl FnOnce(&mut Self)) {
        let closing = self.text.trim_end().rfind('\n').expect("a block has several lines");
        self.text.truncate(closing + 1);
        self.block(&format!("}} {head}"), body);
    }
}
