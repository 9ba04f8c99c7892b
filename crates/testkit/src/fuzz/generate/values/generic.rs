//! Function literals, and generic helpers of which a program makes several instances.

use super::super::scope::Scope;
use super::{Generator, Place, ValueType};

const EITHER: &str = "fn either(T)(a: T, b: T, first: Bool) -> T { if first { a } else { b } }\n";
const REPLACED: &str =
    "fn replaced(T)(place: inout T, new: T) -> T { let old: T = place; place = new; old }\n";
const REPEATED: &str = "fn repeated(T, N: u8)(start: T, step: fn(T) -> T) -> T {
    var value: T = start
    for _ in 0..<N { value = step(value) }
    value
}
";
const WINDOW: &str =
    "fn window(T, N: u8)(xs: [T]) -> [T] { if xs.len > N { xs[N...] } else { xs } }\n";
const MAPPED: &str = "fn mapped(T)(xs: [T], change: fn(T) -> T) -> List(T) {
    var out = List(T)()
    for x in xs { out.push(change(x)) }
    out
}
";

impl Generator {
    pub(super) fn through_generic(&mut self, ty: &ValueType) -> Option<String> {
        let (declaration, call) = match (self.rng.u32(..10), ty) {
            (0..3, ValueType::View(element)) => {
                let (skipped, view) = (self.rng.u32(..3), self.view_of(element, 0));
                (WINDOW, format!("window({element}, {skipped})({view})"))
            }
            (0..3, ValueType::List(element)) if self.scope.within.is_none() => {
                let (view, change) = (self.view_of(element, 0), self.function_literal(element));
                (MAPPED, format!("mapped({element})({view}, {change})"))
            }
            (0..3, _) => {
                let [a, b] = [(); 2].map(|()| self.value_of(ty, 0));
                (EITHER, format!("either({ty})({a}, {b}, {})", self.flag()))
            }
            (3..7, _) => {
                let place = self.value_place(|place| place.mutable && place.ty == *ty)?;
                let new =
                    self.beside_loans(&[&place], |this| this.value_other_than(&place.text, ty, 0));
                (REPLACED, format!("replaced({ty})(&{}, {new})", place.text))
            }
            _ => {
                let (times, start) = (self.rng.u32(1..=2), self.value_of(ty, 0));
                (
                    REPEATED,
                    format!("repeated({ty}, {times})({start}, {})", self.function_literal(ty)),
                )
            }
        };
        self.require(declaration);
        Some(call)
    }

    /// An argument for `fn(T) -> T`. It reads the variables around it.
    pub(super) fn function_literal(&mut self, ty: &ValueType) -> String {
        let parameter = Place { text: self.fresh("a"), ty: ty.clone(), mutable: false };
        let mut values = self.scope.values.clone();
        values.variables.iter_mut().for_each(|variable| variable.mutable = false);
        values.variables.push(parameter.clone());
        (values.result, values.is_leaf) = (Some(ty.clone()), true);
        let inner = Scope { values, nesting: 2, ..Scope::default() };
        let outer = std::mem::replace(&mut self.scope, inner);
        let literal = self.written(|this| {
            this.block(&format!("fn({})", parameter.text), |this| {
                let value = if this.chance(40) {
                    let copy = this.declare_value(ty, true, &parameter.text);
                    this.change_within(&copy);
                    copy.text
                } else if this.chance(50) {
                    this.chosen(|this| this.value_of(ty, 0))
                } else {
                    this.value_other_than(&parameter.text, ty, 0)
                };
                this.line(value);
            });
        });
        self.scope = outer;
        literal
    }
}
