//! A program's `main`: tables of inputs, and a loop that calls the function on some of their rows.

use ambit_interval::{Interval, Number};

use super::Generator;
use super::function::Parameter;
use super::number::spelt;
use super::profile::Profile;
use super::scope::{Collection, CollectionKind, Scope};
use super::ty::Type;
use crate::run::Program;

/// A program is run once for each round, so that one trap does not hide all its other inputs.
pub const ROUNDS: usize = 4;
const ROWS_IN_A_ROUND: usize = 5;
const ROWS: usize = ROUNDS * ROWS_IN_A_ROUND;

/// How many values a list's elements cycle through.
const PERIOD: usize = 3;

impl Generator {
    pub fn declare_main(&mut self, parameters: &[Parameter]) {
        self.scope = Scope::default();
        // Each turn combines the values of the integer parameters in another way.
        let is_costly = self.integer_types.iter().any(|ty| ty.range.bits() > Some(2048));
        let turns = if is_costly { 1 } else { self.profile.turns() };
        let calls = turns as usize * ROWS_IN_A_ROUND;
        // This code is the same in every program, so it is written to be quick to compile.
        self.block(Program::MAIN_WITH_ROUND.trim_end_matches(" {"), |this| {
            this.block(&format!("for call in 0..<keep(u8({calls}))"), |this| {
                this.line(format!("let turn = call / {ROWS_IN_A_ROUND}"));
                this.line(format!(
                    "let row = round mod {ROUNDS} * {ROWS_IN_A_ROUND} + call mod {ROWS_IN_A_ROUND}"
                ));
                this.call_subject(parameters);
            });
        });
    }

    fn call_subject(&mut self, parameters: &[Parameter]) {
        let lengths: Vec<_> = (0..ROWS).map(|_| self.profile.list_length(&mut self.rng)).collect();
        let strides = [1, 0, 3, 7].into_iter().cycle();
        let arguments = parameters.iter().rev().zip(strides);
        let mut arguments: Vec<_> =
            arguments.map(|(p, stride)| self.argument(p, stride, &lengths)).collect();
        arguments.reverse();
        self.line(format!("print(subject({}))", arguments.join(", ")));
        for parameter in parameters {
            if let Parameter::Elements(Collection { name, mutable: true, .. }) = parameter {
                self.line(format!("print({name})"));
            }
        }
    }

    fn argument(&mut self, parameter: &Parameter, stride: u32, lengths: &[usize]) -> String {
        let cell = match parameter {
            Parameter::Elements(collection) => return self.list(collection, lengths),
            Parameter::Integer(ty) => {
                let values: Vec<_> = (0..ROWS).map(|row| self.input(&ty.range, row)).collect();
                format!("{}[(row + turn * {stride}) mod {ROWS}]", self.table(ty, &values))
            }
            Parameter::Count(ty) => self.column(ty, |this, row| {
                let offset = this.pick(&[0, 0, 0, 0, 0, 0, -1, -1, -5, 1]);
                ty.range.saturate(&(Number::from(lengths[row]) + offset))
            }),
        };
        // Without `keep`, the callee may rely on the range of its caller's table.
        if self.chance(85) { format!("keep({cell})") } else { cell }
    }

    fn list(&mut self, collection: &Collection, lengths: &[usize]) -> String {
        let Collection { name, element, kind, mutable, .. } = collection;
        let index = Type::unsigned(16);
        let lengths: Vec<_> = match kind {
            CollectionKind::Array(length) => vec![*length as usize; ROWS],
            _ => lengths.iter().map(|length| length + usize::from(self.chance(8))).collect(),
        };
        // One odd element, so that a trap falls in the first, a middle or the last step of a block.
        let odd_at = self.column(&index, |this, row| this.odd_position(lengths[row]).into());
        let length = self.column(&index, |_, row| lengths[row].into());
        let values = (0..ROWS).flat_map(|row| {
            let is_mild = row % ROWS_IN_A_ROUND < 2;
            let odd =
                if is_mild { self.input(&element.range, row) } else { self.number(&element.range) };
            self.cycle(&element.range, row).into_iter().chain([odd])
        });
        let values = values.collect::<Vec<_>>();
        let table = self.table(element, &values);
        let column = format!("(if i == {odd_at} {{ {PERIOD} }} else {{ i mod {PERIOD} }})");
        let value = format!("keep({table}[row * {} + {column}])", PERIOD + 1);
        let (declaration, step) = match kind {
            CollectionKind::Array(length) => (
                format!(": {} = [{table}[0]; {length}]", collection.type_name()),
                format!("{name}[i] = {value}"),
            ),
            _ => (format!(" = List({})()", element.name), format!("{name}.push({value})")),
        };
        self.line(format!("var {name}{declaration}"));
        self.line(format!("for i in 0..<keep({length}) {{ {step} }}"));
        format!("{}{name}", if *mutable { "&" } else { "" })
    }

    fn cycle(&mut self, range: &Interval, row: usize) -> [Number; PERIOD] {
        let is_late = row % ROWS_IN_A_ROUND >= 3;
        match self.rng.u32(..10) {
            0..2 if is_late => {
                let end = self.end_of(range);
                [end.clone(), end.clone(), end]
            }
            // These add up to an overflow only after some steps.
            2..5 if is_late => {
                let part = self.end_of(range).div_trunc(&self.pick(&[3, 20, 100, 700]).into());
                [0, 1, 2].map(|offset| range.saturate(&(&part + offset)))
            }
            // The most that a test of magnitudes lets by.
            5 => {
                let most = Number::mask(self.rng.u32(1..=range.bits().unwrap_or(64).min(64)));
                let most = range.saturate(&if self.chance(60) { most } else { !most });
                [most.clone(), most.clone(), most]
            }
            6..8 => [(); PERIOD].map(|()| self.input(range, row)),
            _ => [(); PERIOD].map(|()| self.small_number(range)),
        }
    }

    fn odd_position(&mut self, length: usize) -> usize {
        let anywhere = self.rng.usize(..=length);
        let block = 16 << self.rng.u32(..7);
        let edge = anywhere / block * block;
        self.pick(&[
            0,
            length.saturating_sub(1),
            edge,
            edge.saturating_sub(1),
            anywhere,
            anywhere,
            length,
        ])
    }

    /// Each round starts with mild values, as a trap ends it.
    fn input(&mut self, range: &Interval, row: usize) -> Number {
        let lateness = (row % ROWS_IN_A_ROUND) as u32;
        let wildness = match self.profile {
            Profile::Arithmetic | Profile::Wide => 45 + 12 * lateness,
            Profile::Relations => 10 + 12 * lateness,
            _ => 5 + 20 * lateness,
        };
        if self.chance(wildness) { self.number(range) } else { self.small_number(range) }
    }

    /// Declares a value for each row, and gives the current row's.
    fn column(&mut self, ty: &Type, mut value: impl FnMut(&mut Self, usize) -> Number) -> String {
        let values: Vec<_> = (0..ROWS).map(|row| value(self, row)).collect();
        self.table(ty, &values) + "[row]"
    }

    /// Declares a constant array, and gives its name.
    pub fn table(&mut self, ty: &Type, values: &[Number]) -> String {
        let (name, listed) = (self.fresh("INPUT"), values.iter().map(spelt).collect::<Vec<_>>());
        self.line(format!(
            "const {name}: [{}; {}] = [{}]",
            ty.name,
            values.len(),
            listed.join(", ")
        ));
        name
    }
}
