//! Functions on nested values, and calls that lend them variables or parts of variables.

use super::super::scope::Scope;
use super::ty::SIMPLE_TYPES;
use super::{Generator, Place, ValueType};

#[derive(Clone)]
pub struct Signature {
    name: String,
    /// The mutable ones are `inout`. After them comes `flags`.
    parameters: Vec<Place>,
    result: Option<ValueType>,
    /// Only a leaf is cheap enough to be called in a loop, or by a leaf.
    is_leaf: bool,
}

impl Signature {
    pub fn has_result(&self) -> bool {
        self.result.is_some()
    }
}

impl Generator {
    /// A function that is small enough to be inlined. It copies, changes and returns its parameters.
    pub(super) fn declare_leaf(&mut self) {
        let signature = self.new_signature(true, None);
        self.declare_function(signature, |this, signature| {
            this.scope.values.is_quiet = this.chance(75);
            if let Some(ty) = signature.result.as_ref().filter(|_| this.chance(25)) {
                let early = this.value_of(ty, 0);
                this.declare_value(ty, false, &early);
            }
            for lent in signature.parameters.iter().filter(|parameter| parameter.mutable) {
                this.change_within(lent);
            }
            let extra = this.pick(&[0, 0, 0, 1, 2]);
            this.value_statements(extra);
            if this.chance(55) {
                this.stop_at_times();
            }
        });
    }

    /// A function with loops, which makes sure to call each of `callees`.
    pub(super) fn declare_caller(&mut self, callees: &[Signature]) {
        let signature = self.new_signature(false, None);
        self.declare_function(signature, |this, _| {
            callees.iter().for_each(|callee| this.exercise(callee));
            this.value_statements(3);
            // Printing a value keeps it alive, which hides a move that comes too early.
            if this.chance(75) {
                this.show_values();
            }
        });
    }

    /// Declares variables to lend to the callee, calls it, and changes them.
    fn exercise(&mut self, callee: &Signature) {
        let lendable = self.declare_lendable_variables(callee);
        if self.chance(25) {
            self.value_statements(1);
        }
        if callee.is_leaf && self.chance(55) {
            self.call_in_a_loop(callee);
        } else {
            (0..self.rng.u32(1..=2)).for_each(|_| self.call_statement_of(callee));
        }
        // A result that still points into what was lent shows these changes.
        for variable in lendable {
            if self.chance(60) {
                self.change_within(&variable);
            }
        }
    }

    /// A function that takes a view and calls itself, with a quarter of its `flags`.
    pub(super) fn declare_recursive_over_view(&mut self) {
        let view = ValueType::View(self.any_value_type().into());
        let signature = self.new_signature(false, Some(view));
        self.declare_function(signature, |this, signature| {
            this.scope.values.is_leaf = true;
            this.value_statements(1);
            this.block("if flags > 0", |this| {
                let arguments = this.retried(|this| this.arguments(signature, 1));
                this.use_result(signature, &format!("{}({arguments}, flags / 4)", signature.name));
                this.show_some_value();
            });
            this.show_some_value();
        });
    }

    fn new_signature(&mut self, is_leaf: bool, first: Option<ValueType>) -> Signature {
        let mut types = Vec::from_iter(first);
        for _ in types.len()..self.rng.usize(1..=2) {
            types.push(match self.rng.u32(..10) {
                0 | 1 => ValueType::View(self.any_value_type().into()),
                2..4 => self.any_value_type(),
                _ => self.pick(&self.value_types.clone()[SIMPLE_TYPES..]),
            });
        }
        let own = self.pick(&types);
        // Arithmetic on an `Int` makes the optimiser copy the loop that the leaf is inlined into.
        if is_leaf && self.chance(40) {
            types.insert(self.rng.usize(..=types.len()), ValueType::Int);
        }
        let result = match self.rng.u32(..10) {
            0..2 => None,
            2..7 if !own.is_view() => Some(own),
            _ => Some(self.any_value_type()),
        };
        let result = result.map(|ty| if self.chance(25) { ty.fallible() } else { ty });
        let lent_share = if is_leaf { 70 } else { 40 };
        let parameter = |ty| Place { text: self.fresh("p"), ty, mutable: self.chance(lent_share) };
        let parameters = types.into_iter().map(parameter).collect();
        Signature { name: self.fresh("function"), parameters, result, is_leaf }
    }

    fn declare_function(&mut self, signature: Signature, body: impl FnOnce(&mut Self, &Signature)) {
        let Signature { name, parameters, result, is_leaf } = &signature;
        let spell = |Place { text, ty, mutable }: &Place| {
            format!("{text}: {}{ty}, ", if *mutable { "inout " } else { "" })
        };
        let list: String = parameters.iter().map(spell).collect();
        let arrow = result.as_ref().map_or(String::new(), |ty| format!(" -> {ty}"));
        self.scope = Scope::default();
        self.block(&format!("fn {name}({list}flags: u8){arrow}"), |this| {
            let scope = &mut this.scope.values;
            (scope.variables, scope.result) = (parameters.clone(), result.clone());
            scope.is_leaf = *is_leaf;
            body(this, &signature);
            if let Some(ty) = result {
                let depth = u32::from(this.chance(if *is_leaf { 20 } else { 50 }));
                let held = |place: &Place| place.ty == *ty || place.ty.clone().fallible() == *ty;
                let held = this.value_place(held).filter(|_| this.chance(60));
                let value = held.map_or_else(|| this.value_of(ty, depth), |place| place.text);
                this.line(format!("return {value}"));
            }
        });
        self.signatures.push(signature);
    }

    /// For each view and `inout` parameter, a variable that holds a fit argument at some depth.
    pub(super) fn declare_lendable_variables(&mut self, callee: &Signature) -> Vec<Place> {
        let mut variables = Vec::new();
        for Place { ty, .. } in callee.parameters.iter().filter(|p| p.mutable || p.ty.is_view()) {
            let mut ty = match ty {
                ValueType::View(element) if self.chance(70) => ValueType::List(element.clone()),
                ValueType::View(element) => ValueType::Array(element.clone(), 3),
                _ => ty.clone(),
            };
            for _ in 0..self.pick(&[0, 0, 1, 1, 1, 1, 1, 2]) {
                ty = self.container_of(ty);
            }
            let value = self.constructed(&ty, None);
            variables.push(self.declare_value(&ty, true, &value));
        }
        variables
    }

    pub(super) fn value_call_statement(&mut self) {
        match self.callee(|_| true) {
            Some(callee) => self.call_statement_of(&callee),
            None => self.change_some_value(1),
        }
    }

    fn call_statement_of(&mut self, callee: &Signature) {
        let depth = u32::from(self.chance(30));
        if let Some(call) = self.call_with_values(callee, depth) {
            self.use_result(callee, &call);
        }
    }

    /// At times the last step's result outlives the loop.
    fn call_in_a_loop(&mut self, callee: &Signature) {
        let kept = callee.result.as_ref().filter(|_| self.chance(80)).map(|ty| {
            let value = self.value_of(ty, 0);
            self.declare_value(ty, true, &value)
        });
        self.long_loop(|this| match kept.zip(this.call_with_values(callee, 0)) {
            Some((kept, call)) => this.line(format!("{} = {call}", kept.text)),
            None => this.call_statement_of(callee),
        });
    }

    /// Mostly keeps the result, so that it outlives later changes to the arguments.
    fn use_result(&mut self, callee: &Signature, call: &str) {
        let Some(ty) = &callee.result else { return self.line(call) };
        let target = self.value_place(|place| place.mutable && place.ty == *ty);
        match (self.rng.u32(..10), ty, target) {
            (0, ..) => self.line(format!("_ = {call}")),
            (1..4, _, Some(target)) => self.line(format!("{} = {call}", target.text)),
            (4..8, ValueType::Result(inner), _) => {
                let value = self.unwrapping(call, inner, 0);
                self.declare_value(inner, false, &value);
            }
            _ => drop(self.declare_value(ty, false, call)),
        }
    }

    pub(super) fn call_giving(&mut self, result: &ValueType, depth: u32) -> Option<String> {
        let callee = self.callee(|callee| callee.result.as_ref() == Some(result))?;
        self.call_with_values(&callee, depth)
    }

    fn callee(&mut self, suits: impl Fn(&Signature) -> bool) -> Option<Signature> {
        let must_be_cheap = self.scope.values.is_leaf || self.scope.within.is_some();
        let affordable = self.signatures.iter().filter(|callee| callee.is_leaf || !must_be_cheap);
        self.rng.choice(affordable.filter(|callee| suits(callee)).cloned().collect::<Vec<_>>())
    }

    /// `None` if nothing in scope can be lent to one of the `inout` parameters.
    pub(super) fn call_with_values(&mut self, callee: &Signature, depth: u32) -> Option<String> {
        let arguments = self.arguments(callee, depth)?;
        let (varying, mask) = (self.varying(), self.rng.u8(..));
        Some(format!("{}({arguments}, u8.truncate({varying} ^ {mask}))", callee.name))
    }

    /// For a call that is known to be possible. An attempt still fails if it lends one parameter
    /// the only variable that fits another.
    pub(super) fn retried(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Option<String>,
    ) -> String {
        loop {
            if let Some(text) = attempt(self) {
                return text;
            }
        }
    }

    fn arguments(&mut self, callee: &Signature, depth: u32) -> Option<String> {
        let outer = self.scope.values.clone();
        let lent: Vec<_> = callee.parameters.iter().map(|parameter| self.lend(parameter)).collect();
        let argument = |(parameter, lent): (&Place, Option<String>)| {
            if parameter.mutable { lent } else { Some(self.value_of(&parameter.ty, depth)) }
        };
        let list: Option<Vec<_>> = callee.parameters.iter().zip(lent).map(argument).collect();
        self.scope.values = outer;
        Some(list?.join(", "))
    }

    /// Takes the lent variable out of scope, as the other arguments may not use it.
    fn lend(&mut self, parameter: &Place) -> Option<String> {
        let fits = |place: &Place| match &parameter.ty {
            ValueType::View(element) => place.ty.element() == Some(element),
            ty => place.ty == *ty,
        };
        let fits = |place: &Place| parameter.mutable && place.mutable && fits(place);
        // Lending a part takes it out of its collection and puts it back, where more can go wrong.
        let part = self.value_place(|place| fits(place) && place.text != place.root());
        let place = part.filter(|_| self.chance(60)).or_else(|| self.value_place(fits))?;
        self.scope.values.variables.retain(|variable| variable.text != place.root());
        let text = if parameter.ty.is_view() { self.whole_or_slice(&place) } else { place.text };
        Some(format!("&{text}"))
    }
}
