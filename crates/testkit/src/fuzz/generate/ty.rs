//! Integer types, and storing a value into one.

use ambit_interval::{Interval, Number};

use super::Generator;
use super::exact::Term;
use super::number::spelt;
use super::profile::Profile;

#[derive(Clone, Debug)]
pub struct Type {
    pub name: String,
    pub range: Interval,
    pub policy: Policy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    Exact,
    Checked,
    Wrapping,
    Saturating,
    Base,
}

impl Type {
    pub fn exact(range: Interval) -> Type {
        let end = |end: Option<&Number>| end.map(spelt).unwrap_or_default();
        let name = match range.whole() {
            Some(whole) => format!("{}{}", if whole.signed { 'i' } else { 'u' }, whole.bits),
            None if range == Interval::ALL => "Int".into(),
            None => format!("integer({}...{})", end(range.lo()), end(range.hi())),
        };
        Type { name, range, policy: Policy::Exact }
    }

    pub fn unsigned(bits: u32) -> Type {
        Type::exact(Interval::unsigned(bits))
    }

    pub fn is_exact(&self) -> bool {
        self.policy == Policy::Exact
    }

    /// Whether every result can be stored back into it.
    pub fn never_overflows(&self) -> bool {
        !matches!(self.policy, Policy::Exact | Policy::Checked) || self.range == Interval::ALL
    }

    /// A value of this type, as an exact operand.
    pub fn term(&self, text: &str) -> Term {
        let exact = Type::exact(self.range.clone());
        let text = if self.is_exact() { text.into() } else { format!("{}({text})", exact.name) };
        Term::new(text, exact.range, 1)
    }
}

impl Generator {
    pub fn declare_types(&mut self) {
        for index in 0..self.rng.u32(2..=4) {
            let ty = self.new_type();
            let name = format!("T{index}");
            self.line(format!("type {name} = {}", ty.name));
            self.integer_types.push(Type { name, ..ty });
        }
        self.line("struct Pair { a: T0, b: T1 }");
    }

    pub fn any_type(&mut self) -> Type {
        // A program of idioms chooses no types beforehand.
        if self.integer_types.is_empty() {
            return Type::exact(Interval::unsigned(8));
        }
        self.integer_types[self.rng.usize(..self.integer_types.len())].clone()
    }

    fn new_type(&mut self) -> Type {
        let range = self.new_range();
        if !self.chance(self.profile.fixed_types()) {
            let is_bounded = !self.chance(self.profile.unbounded_types());
            return Type::exact(match self.rng.u32(..8) {
                _ if is_bounded => range,
                0 => Interval::NON_NEGATIVE,
                1 => Interval::at_most(self.number(&range)),
                _ => Interval::ALL,
            });
        }
        let (policy, word) = match self.rng.u32(..10) {
            0..3 => (Policy::Checked, "checked"),
            3..5 => (Policy::Saturating, "saturating"),
            5 if self.profile != Profile::Wide => return self.base_type(),
            _ => (Policy::Wrapping, "wrapping"),
        };
        let exact = Type::exact(range);
        Type { name: format!("{word} {}", exact.name), policy, ..exact }
    }

    fn base_type(&mut self) -> Type {
        let (sign, bits) = (self.pick(&['u', 's']), self.pick(&[8, 16, 32, 64]));
        let range = if sign == 'u' { Interval::unsigned(bits) } else { Interval::signed(bits) };
        Type { name: format!("__{sign}{bits}__"), range, policy: Policy::Base }
    }

    fn new_range(&mut self) -> Interval {
        let bits = self.profile.width(&mut self.rng);
        let whole = if self.chance(50) { Interval::unsigned(bits) } else { Interval::signed(bits) };
        let (lo, hi) = match self.rng.u32(..10) {
            0 => (self.number(&whole), self.number(&whole)),
            1 => (Number::ZERO, self.number(&whole)),
            // The size is then a modulus just below a power of two.
            2 => (Number::ZERO, Number::pow2(bits) - self.pick(&[2, 20, 60, 190, 1_000_004])),
            3 if self.profile != Profile::Loops => (self.small_number(&whole), self.end_of(&whole)),
            _ => return whole,
        };
        if lo < hi { Interval::between(lo, hi) } else { whole }
    }

    /// Any value that can be stored into the type.
    pub fn value(&mut self, ty: &Type, depth: u32) -> String {
        if !ty.is_exact() && self.chance(75) {
            return self.fixed(ty, depth);
        }
        let term = self.exact(depth);
        self.stored(term, ty)
    }

    /// The term, brought into the type by one of the language's many ways.
    pub fn stored(&mut self, term: Term, ty: &Type) -> String {
        let term = if ty.range.is_bounded() { term } else { self.slow_growing(term) };
        let (name, text) = (&ty.name, &term.text);
        if ty.range.includes(&term.range) || ty.range.overlaps(&term.range) && self.takes_risk() {
            return if ty.is_exact() { term.text } else { format!("{name}({text})") };
        }
        match (self.rng.u32(..8), ty.range.bounds()) {
            (0..3, Some(_)) => format!("{name}.truncate({text})"),
            (3, Some((lo, hi))) if ty.is_exact() => {
                format!("{text}.clamped({}, {})", spelt(lo), spelt(hi))
            }
            (4, Some((lo, hi))) if ty.is_exact() => {
                format!("({text} mod {} + {})", spelt(&(hi - lo + 1)), spelt(lo))
            }
            (5, _) if ty.range.overlaps(&term.range) => {
                format!("({name}.to({text}) ?? {name}({}))", spelt(&self.number(&ty.range)))
            }
            _ => format!("{name}.saturate({text})"),
        }
    }
}
