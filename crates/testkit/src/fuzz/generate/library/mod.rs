//! Random libraries: exported functions, and a series of calls of them.
//!
//! The calls are written three times: in Ambit for the evaluator, in C against the header, and in
//! JavaScript against the module. Each prints, for every call, what Ambit's `print` would: the
//! result and the `inout` arguments, or the error's name, or the trap's line.

mod body;
mod c;
mod driver;
mod interface;
mod javascript;

use ambit_interval::{Interval, Number};

use super::Generator;
use super::ty::Type;
use interface::{Argument, Call, Export, Parameter, Passing, Scale, Value, WireType};

const CALLS: usize = 16;

#[derive(Clone)]
pub struct Library {
    pub source: String,
    /// A `main(first)` to put after the source. It makes the calls from that one on, and prints
    /// [`Library::END_OF_CALL`] after each that does not trap.
    pub driver: String,
    pub calls: usize,
    pub c_host: String,
    pub javascript_host: String,
}

impl Library {
    pub const END_OF_CALL: &str = "--";
}

impl Generator {
    pub fn library(mut self) -> Library {
        self.declare_types();
        self.line("error refused");
        let mut types: Vec<_> = (0..3).map(|_| WireType::Integer(self.bounded_type())).collect();
        for _ in 0..3 {
            let ty = self.new_wire_type(&types);
            types.push(ty);
        }
        let exports: Vec<_> = (0..3).map(|_| self.new_export(&types)).collect();
        exports.iter().for_each(|export| self.declare_export(export));
        let calls: Vec<_> = (0..CALLS).map(|_| self.new_call(&exports)).collect();
        Library {
            source: self.text,
            driver: driver::main(&calls),
            calls: calls.len(),
            c_host: c::host(&calls),
            javascript_host: javascript::host(&calls),
        }
    }

    fn bounded_type(&mut self) -> Type {
        let own = Some(self.any_type()).filter(|ty| ty.range.is_bounded() && self.chance(75));
        own.unwrap_or_else(|| Type::unsigned(self.pick(&[8, 32, 64, 256])))
    }

    fn new_wire_type(&mut self, earlier: &[WireType]) -> WireType {
        match self.rng.u32(..10) {
            0 | 1 => WireType::Bool,
            2..6 => WireType::Array(self.pick(earlier).into(), self.rng.usize(1..=3)),
            _ => {
                let name = self.fresh("Record");
                let fields: Vec<_> = (0..self.rng.u32(1..=3)).map(|_| self.pick(earlier)).collect();
                let spell = |(ty, at)| format!("f{at}: {ty}");
                let list: Vec<_> = fields.iter().zip(0..).map(spell).collect();
                self.line(format!("struct {name} {{ {} }}", list.join(", ")));
                WireType::Struct(name, fields)
            }
        }
    }

    fn new_export(&mut self, types: &[WireType]) -> Export {
        let scale = self.pick(&[Scale::Small, Scale::Small, Scale::LongViews, Scale::HugeInts]);
        let int = WireType::Integer(Type::exact(Interval::ALL));
        let mut list = Vec::new();
        for index in 0..self.rng.u32(1..=5) {
            let is_view = self.chance(30);
            let (ty, is_view) = match (index, scale, self.rng.u32(..6)) {
                (0, Scale::LongViews, _) => (self.pick(&types[..3]), true),
                (0, Scale::HugeInts, _) | (_, _, 0) => (int.clone(), false),
                (_, _, 1) => (WireType::Integer(self.any_type()), false),
                _ => (self.pick(types), is_view),
            };
            let mutable = !ty.is_unbounded() && self.chance(40);
            let passing = if is_view { Passing::View } else { Passing::Whole };
            list.push(Parameter { name: self.fresh("p"), ty, passing, mutable });
        }
        self.rng.shuffle(&mut list);
        let result = match self.rng.u32(..10) {
            0 => None,
            1..4 => Some(int),
            _ => Some(self.pick(types)),
        };
        let can_fail = result.is_some() && self.chance(35);
        Export { name: self.fresh("exported"), parameters: list, result, can_fail, scale }
    }

    fn new_call<'e>(&mut self, exports: &'e [Export]) -> Call<'e> {
        let export = &exports[self.rng.usize(..exports.len())];
        let scale = if self.chance(40) { export.scale } else { Scale::Small };
        let arguments = export.parameters.iter().map(|p| self.wire_argument(p, scale)).collect();
        Call {
            export,
            arguments,
            in_new_instance: self.chance(30),
            with_typed_arrays: self.chance(70),
        }
    }

    fn wire_argument(&mut self, parameter: &Parameter, scale: Scale) -> Argument {
        if parameter.passing == Passing::Whole {
            return Argument::Whole(self.wire_value(&parameter.ty, scale));
        }
        let length = match (scale, &parameter.ty) {
            // One to four pages of a WebAssembly memory, or else as much as the evaluator can afford.
            (Scale::LongViews, WireType::Integer(ty)) => {
                (self.rng.usize(66_000..260_000) / interface::size_of(ty)).min(20_000)
            }
            _ if self.chance(8) => 0,
            _ => self.pick(&[1, 2, 3, 5, 17, 70]),
        };
        let cycle = (0..self.rng.u32(1..=5)).map(|_| self.wire_value(&parameter.ty, Scale::Small));
        Argument::View { cycle: cycle.collect(), length }
    }

    fn wire_value(&mut self, ty: &WireType, scale: Scale) -> Value {
        match ty {
            WireType::Bool => Value::Bool(self.rng.bool()),
            WireType::Integer(Type { range, .. }) => Value::Integer(match scale {
                Scale::HugeInts if !range.is_bounded() => range.saturate(&self.huge_number()),
                _ if self.chance(50) => self.number(range),
                _ => self.small_number(range),
            }),
            WireType::Array(element, length) => {
                Value::Parts((0..*length).map(|_| self.wire_value(element, scale)).collect())
            }
            WireType::Struct(_, fields) => {
                Value::Parts(fields.iter().map(|field| self.wire_value(field, scale)).collect())
            }
        }
    }

    fn huge_number(&mut self) -> Number {
        let digits = self.pick(&[1_000, 30_000, 140_000]) + self.rng.usize(..16);
        let digits: String = (0..digits).map(|_| self.rng.digit(16)).collect();
        let magnitude = Number::from_digits(&digits, 16).expect("they are digits");
        if self.rng.bool() { magnitude } else { -magnitude }
    }
}
