//! Expressions of nested types. Some change variables or leave early, while others hold values.

use std::rc::Rc;

use super::super::profile::Profile;
use super::ty::{EnumType, Part, applied};
use super::{Generator, Place, ValueType};

impl Generator {
    /// An expression for a place that expects this type.
    pub(super) fn value_of(&mut self, ty: &ValueType, depth: u32) -> String {
        let deeper = depth.checked_sub(1);
        let share = if self.profile == Profile::Values { 5 } else { 25 };
        let abstracted = deeper.filter(|_| self.chance(share));
        if let Some(value) = abstracted.and_then(|_| self.through_abstraction(ty)) {
            return value;
        }
        if let ValueType::View(element) = ty
            && (depth == 0 || self.chance(50))
        {
            return self.view_of(element, depth);
        }
        let found = match (self.rng.u32(..24), deeper) {
            (0..2, Some(depth)) => Some(self.chosen(|this| this.value_of(ty, depth))),
            (2..7, Some(depth)) => self.call_giving(ty, depth),
            (7..9, Some(depth)) => self.unwrapped(ty, depth),
            (9..11, Some(_)) => Some(self.after_effects(|this| this.value_of(ty, 0))),
            (11..15, Some(_)) | (0..2, None) => None,
            (15..18, Some(_)) => self.reading_method(ty),
            _ => self.value_place(|place| place.ty == *ty).map(|place| place.text),
        };
        found.unwrap_or_else(|| self.constructed(ty, deeper))
    }

    fn through_abstraction(&mut self, ty: &ValueType) -> Option<String> {
        if self.scope.values.callback.as_ref() == Some(ty) {
            return Some(format!("callback({})", self.value_of(ty, 0)));
        }
        if self.chance(50) {
            return self.through_generic(ty);
        }
        let matched = self.match_on_value(|this| {
            let value = this.value_of(ty, 0);
            this.line(value);
        });
        Some(format!("({})", matched?))
    }

    /// Seldom is it `usual` itself, as `a = a` and `a -= a` test little.
    pub(super) fn value_other_than(&mut self, usual: &str, ty: &ValueType, depth: u32) -> String {
        let value = self.value_of(ty, depth);
        if value == usual && self.chance(85) { self.constructed(ty, None) } else { value }
    }

    /// An `if` or a `match` with these arms. The last one may leave in place of giving a value.
    pub(super) fn chosen(&mut self, mut arm: impl FnMut(&mut Self) -> String) -> String {
        let first = arm(self);
        let last = if self.chance(15) { self.jump() } else { arm(self) };
        if self.chance(70) {
            return format!("(if {} {{ {first} }} else {{ {last} }})", self.flag());
        }
        let (subject, second) = (self.varying(), arm(self));
        format!("(match {subject} mod 4 {{ 0 => {first}, 1...2 => {second}, _ => {{ {last} }} }})")
    }

    /// A block that changes something, mostly the variable in focus, before it gives its value.
    pub(super) fn after_effects(&mut self, value: impl FnOnce(&mut Self) -> String) -> String {
        self.block_expression(|this| {
            this.change_some_value(0);
            value(this)
        })
    }

    /// A new value. With a depth, its operands can be any expressions.
    pub(super) fn constructed(&mut self, ty: &ValueType, depth: Option<u32>) -> String {
        use ValueType::*;
        let inner = depth.unwrap_or(0);
        match (ty, depth) {
            (U8, Some(depth)) => {
                format!("({} ^ {})", self.value_of(ty, depth), self.value_of(ty, depth))
            }
            (U8, None) => format!("((flags + {}) mod 128)", self.rng.u8(..)),
            (Distinct(name, base), None) => format!("{name}({})", self.value_of(base, 0)),
            (Int | I32 | Word | Wide | Distinct(..), Some(depth)) => {
                let operator = self.pick(&["+", "-", "^"]);
                format!("({} {operator} {})", self.value_of(ty, depth), self.value_of(ty, depth))
            }
            (Int, None) => format!("(Int(flags) << {})", self.pick(&[0, 0, 30, 55, 62, 70, 200])),
            (I32, None) => format!("i32(flags * {})", self.pick(&[1, 1, -3, 1000, 4_000_000])),
            (Word | Wide, None) => format!("({ty}).truncate((flags + 1) * -{})", self.rng.u64(1..)),
            (Text, Some(depth)) => {
                format!("({} + \"{}\")", self.value_of(ty, depth), self.fresh("t"))
            }
            (Text, None) if self.scope.values.is_quiet || self.chance(35) => {
                format!("\"{}\"", self.fresh("t"))
            }
            (Text, None) => format!("\"{}.{{flags}}\"", self.fresh("t")),
            (List(element), _) => match self.rng.u32(..10) {
                0..4 => format!("{ty}(3, {})", self.value_of(element, inner)),
                4 if depth.is_some() => format!("{ty}({})", self.view_of(element, inner)),
                5 if depth.is_some() => self.view_of(element, inner),
                ticket => self.literal_of(element, 2 + ticket % 2, inner),
            },
            (Array(element, length), Some(_)) if *length < 3 && self.chance(20) => {
                match self.value_place(|place| matches!(&place.ty, List(inner) if inner == element))
                {
                    Some(list) => format!("{}[0..<keep(u8({length}))]", list.text),
                    None => self.literal_of(element, *length, inner),
                }
            }
            (Array(element, length), _) if self.chance(30) => {
                format!("[{}; {length}]", self.value_of(element, inner))
            }
            (Array(element, length), _) => self.literal_of(element, *length, inner),
            (View(element) | Buffer(element), _) => self.view_of(element, inner),
            (Table(key, value), _) => self.block_expression(|this| {
                let name = this.fresh("table");
                this.line(format!("var {name} = {ty}()"));
                for number in this.pick(&[["0", "1"], ["1", "0"]]) {
                    let value = this.value_of(value, 0);
                    this.line(format!("{name}[{}] = {value}", key.numbered(number)));
                }
                name
            }),
            (Result(_), _) if !self.error_parts.is_empty() && self.chance(25) => {
                applied("failed", &self.values_of(&self.error_parts.clone(), 0))
            }
            (Result(_), _) if self.chance(15) => "refused".into(),
            (Tuple(parts), _) => applied("", &self.values_of(parts, inner)),
            (Enum(choice), _) if choice.is_plain() && self.chance(50) => {
                format!("({ty}.to({} mod 4) ?? {ty}.V2)", self.varying())
            }
            (Enum(choice), _) => {
                let variant = self.rng.usize(..choice.variants.len());
                self.variant(choice, variant, inner)
            }
            (Result(value), _) => self.value_of(value, inner),
            (Struct(record), _) => {
                let left_out = record.defaulted.filter(|_| self.chance(30));
                let given = record.fields.iter().zip(0..).filter(|&(_, at)| Some(at) != left_out);
                let field = |(ty, at)| format!("f{at}={}", self.value_of(ty, inner));
                let mut list: Vec<_> = given.map(field).collect();
                self.rng.shuffle(&mut list);
                format!("{ty}({})", list.join(", "))
            }
        }
    }

    fn values_of(&mut self, types: &[ValueType], depth: u32) -> Vec<String> {
        types.iter().map(|ty| self.value_of(ty, depth)).collect()
    }

    /// It holds at most one older value of its own type, so that no loop doubles a tree.
    fn variant(&mut self, choice: &Rc<EnumType>, variant: usize, depth: u32) -> String {
        let (ty, parts) = (ValueType::Enum(choice.clone()), &choice.variants[variant]);
        let mut has_older = false;
        let mut child = |this: &mut Self| {
            if has_older || this.chance(25) {
                return this.variant(choice, 0, 0);
            }
            has_older = true;
            this.value_of(&ty, depth)
        };
        let value = |part: &Part| match part {
            Part::Other(ty) => self.value_of(ty, depth),
            Part::Itself => child(self),
            Part::ListOfItself => format!("[{}, {}]", child(self), child(self)),
        };
        applied(&format!("{ty}.V{variant}"), &Vec::from_iter(parts.iter().map(value)))
    }

    pub(super) fn literal_of(&mut self, element: &ValueType, length: u32, depth: u32) -> String {
        let elements: Vec<_> = (0..length).map(|_| self.value_of(element, depth)).collect();
        format!("[{}]", elements.join(", "))
    }

    /// The value out of some result.
    fn unwrapped(&mut self, ty: &ValueType, depth: u32) -> Option<String> {
        let fallible = Some(ty.clone().fallible()).filter(|fallible| fallible != ty)?;
        let gives_it = |place: &Place| match &place.ty {
            ValueType::Table(_, value) => **value == *ty,
            ValueType::List(element) => **element == *ty && place.mutable,
            _ => false,
        };
        let result = match self.value_place(gives_it).filter(|_| self.chance(40)) {
            Some(Place { text, ty: ValueType::Table(key, _), .. }) => {
                format!("{text}.get({})", key.numbered(&self.number_below(3)))
            }
            Some(list) => format!("{}.pop()", list.text),
            None => {
                let held = self.value_place(|place| place.ty == fallible).map(|place| place.text);
                self.call_giving(&fallible, depth).or(held)?
            }
        };
        Some(self.unwrapping(&result, ty, depth))
    }

    /// Takes the value of type `ty` out of `result`, in one of the language's ways.
    pub(super) fn unwrapping(&mut self, result: &str, ty: &ValueType, depth: u32) -> String {
        match (self.rng.u32(..12), self.scope.values.result.clone()) {
            (0..6, Some(ValueType::Result(_))) => format!("{result}?"),
            (6..9, _) => format!("({result} ?? {})", self.jump()),
            (9, _) if self.chance(40) => format!("{result}.unwrap()"),
            _ => format!("({result} ?? {})", self.value_of(ty, depth)),
        }
    }

    /// A condition that holds about as often as not.
    pub(super) fn flag(&mut self) -> String {
        let compared = self.value_place(|_| true).filter(|_| self.chance(25));
        let comparison = compared.and_then(|place| self.comparison(&place));
        comparison.unwrap_or_else(|| format!("{}.bit({})", self.varying(), self.rng.u32(..8)))
    }

    pub(super) fn comparison(&mut self, left: &Place) -> Option<String> {
        if left.ty.is_integer() || left.ty == ValueType::Text {
            let operator = self.pick(&["<", ">=", "==", "!="]);
            return Some(format!("{} {operator} {}", left.text, self.value_of(&left.ty, 0)));
        }
        if let Some(element) = left.ty.element()
            && self.chance(20)
        {
            let sought = self.value_place(|place| place.ty == *element)?;
            return Some(format!("{} in {}", sought.text, left.text));
        }
        let other = self.value_place(|place| place.ty == left.ty && place.text != left.text);
        let right = other.as_ref().unwrap_or(left);
        let operators: &[_] = if left.ty.is_ordered() { &["==", "<", ">="] } else { &["==", "!="] };
        Some(format!("{} {} {}", left.text, self.pick(operators), right.text))
    }
}
