//! Functions, methods and operators on nested values.

use super::super::profile::Profile;
use super::super::scope::Scope;
use super::declaration::SIMPLE_TYPES;
use super::{Generator, Place, ValueType};

/// The operator that types declare. The generator has no other use for it on them.
pub const OPERATOR: &str = "/";

#[derive(Clone)]
pub struct Signature {
    pub(super) name: String,
    pub(super) style: Style,
    /// The mutable ones are `inout`. After them come the callback and `flags`.
    pub(super) parameters: Vec<Place>,
    /// The `T` of a parameter `callback: fn(T) -> T`.
    pub(super) callback: Option<ValueType>,
    pub(super) result: Option<ValueType>,
    /// Only a leaf is cheap enough to be called in a loop, or by a leaf.
    pub(super) is_leaf: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Plain,
    /// Over the type `T` of its first parameter, and a constant `MASK`.
    Generic,
    /// Of the type of its first parameter.
    Method,
    /// It takes two values of one type, and no `flags`.
    Operator,
}

impl Signature {
    pub fn has_result(&self) -> bool {
        self.result.is_some()
    }

    fn head(&self) -> String {
        let Signature { name, style, parameters, callback, result, .. } = self;
        let spell = |(Place { text, ty, mutable }, at): (&Place, usize)| {
            let inout = if *mutable { "inout " } else { "" };
            match (style, at) {
                (Style::Method | Style::Operator, 0) => format!("{inout}self"),
                (Style::Generic, 0) if !ty.is_buffer() => format!("{text}: {inout}T"),
                _ => format!("{text}: {inout}{ty}"),
            }
        };
        let mut list: Vec<_> = parameters.iter().zip(0..).map(spell).collect();
        list.extend(callback.iter().map(|ty| format!("callback: fn({ty}) -> {ty}")));
        list.extend((*style != Style::Operator).then(|| "flags: u8".into()));
        let name = match (style, parameters[0].ty.as_owner()) {
            (Style::Method | Style::Operator, Some(owner)) => format!("{owner}.{name}"),
            (Style::Generic, _) => format!("{name}(T, MASK: u8)"),
            _ => name.clone(),
        };
        let arrow = result.as_ref().map_or(String::new(), |ty| format!(" -> {ty}"));
        format!("fn {name}({}){arrow}", list.join(", "))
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

    pub(super) fn declare_operator(&mut self) {
        let ty = self.any_value_type();
        if ty.as_owner().is_none() {
            return;
        }
        let operand = |text: &str| Place { text: text.into(), ty: ty.clone(), mutable: false };
        let signature = Signature {
            name: OPERATOR.into(),
            style: Style::Operator,
            parameters: vec![operand("self"), operand("other")],
            callback: None,
            result: Some(ty.clone()),
            is_leaf: true,
        };
        self.declare_function(signature, |this, _| {
            let copy = this.declare_value(&ty, true, "self");
            this.change_within(&copy);
        });
    }

    pub(super) fn has_operator(&self, ty: &ValueType) -> bool {
        let is_it = |f: &Signature| f.style == Style::Operator && f.parameters[0].ty == *ty;
        self.signatures.iter().any(is_it)
    }

    /// A function with loops, which makes sure to call each of `callees`.
    pub(super) fn declare_caller(&mut self, callees: &[Signature]) {
        let signature = self.new_signature(false, None);
        self.declare_function(signature, |this, _| {
            if let Some(element) = this.viewed_type() {
                this.declare_source(&element);
            }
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
                let call = format!("{}({}, flags / 4)", signature.name, arguments.join(", "));
                this.use_result(signature, &call);
                this.show_some_value();
            });
            this.show_some_value();
        });
    }

    fn new_signature(&mut self, is_leaf: bool, first: Option<ValueType>) -> Signature {
        let is_recursive = first.is_some();
        let mut types = Vec::from_iter(first);
        for _ in types.len()..self.rng.usize(1..=2) {
            types.push(match self.rng.u32(..10) {
                0 | 1 => ValueType::View(self.any_value_type().into()),
                2..4 => self.any_value_type(),
                _ => self.pick(&self.value_types.clone()[SIMPLE_TYPES..]),
            });
        }
        let own = self.pick(&types);
        // Such a pair of arguments tends to overlap.
        if let Some(element) = own.element().filter(|_| self.chance(30)) {
            types.push(ValueType::View(element.clone().into()));
        }
        // Arithmetic on an `Int` makes the optimiser copy the loop that the leaf is inlined into.
        if is_leaf && self.chance(40) {
            types.insert(self.rng.usize(..=types.len()), ValueType::Int);
        }
        let result = match self.rng.u32(..10) {
            0..2 => None,
            2..7 => Some(own.clone()),
            _ => Some(self.any_value_type()),
        };
        let result = result.map(|ty| if self.chance(25) { ty.fallible() } else { ty });
        let lent_share = if is_leaf { 70 } else { 40 };
        let share = if self.profile == Profile::Values { 8 } else { 25 };
        let style = match types[0].as_owner() {
            _ if is_recursive => Style::Plain,
            Some(_) if self.chance(2 * share) => Style::Method,
            _ if self.chance(share) => Style::Generic,
            _ => Style::Plain,
        };
        let parameter = |(ty, at)| {
            let mutable = self.chance(lent_share);
            let text =
                if (style, at) == (Style::Method, 0) { "self".into() } else { self.fresh("p") };
            let ty = match ty {
                // Only as an `inout T` can a view itself be replaced.
                ValueType::View(element) if mutable && (style, at) != (Style::Generic, 0) => {
                    ValueType::Buffer(element)
                }
                ty => ty,
            };
            Place { text, ty, mutable }
        };
        let parameters = types.into_iter().zip(0..).map(parameter).collect();
        let callback = (is_leaf && self.chance(share)).then_some(own);
        Signature { name: self.fresh("function"), style, parameters, callback, result, is_leaf }
    }

    fn declare_function(&mut self, signature: Signature, body: impl FnOnce(&mut Self, &Signature)) {
        let Signature { style, parameters, callback, result, is_leaf, .. } = &signature;
        self.scope = Scope::default();
        self.block(&signature.head(), |this| {
            let scope = &mut this.scope.values;
            (scope.variables, scope.result) = (parameters.clone(), result.clone());
            (scope.callback, scope.is_leaf) = (callback.clone(), *is_leaf);
            match style {
                Style::Generic => {
                    this.line("let flags: u8 = if MASK == 0 { flags } else { flags ^ MASK }")
                }
                Style::Operator => {
                    let flags = this.rng.u8(..);
                    this.line(format!("let flags = keep(u8({flags}))"));
                }
                Style::Plain | Style::Method => {}
            }
            if let Some(ty) = callback {
                this.change_some_value(0);
                let argument = this.value_of(ty, 0);
                this.declare_value(ty, true, &format!("callback({argument})"));
            }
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
}
