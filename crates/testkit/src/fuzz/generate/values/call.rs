//! Calls that lend variables, or parts of variables, which their other arguments may read.

use super::function::{OPERATOR, Style};
use super::{Generator, Place, Signature, ValueType};

impl Generator {
    /// For each view and `inout` parameter, a variable that holds a fit argument at some depth.
    pub(super) fn declare_lendable_variables(&mut self, callee: &Signature) -> Vec<Place> {
        let mut variables = Vec::new();
        let needs_one = |p: &&Place| p.mutable || matches!(p.ty, ValueType::View(_));
        for Place { ty, mutable, .. } in callee.parameters.iter().filter(needs_one) {
            let mut ty = match ty {
                ValueType::View(_) if *mutable => ty.clone(),
                ValueType::View(element) | ValueType::Buffer(element) => {
                    if self.chance(70) {
                        ValueType::List(element.clone())
                    } else {
                        ValueType::Array(element.clone(), self.pick(&[3, 4]))
                    }
                }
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

    pub(super) fn call_statement_of(&mut self, callee: &Signature) {
        let depth = u32::from(self.chance(30));
        if let Some(call) = self.call_with_values(callee, depth) {
            self.use_result(callee, &call);
        }
    }

    /// At times the last step's result outlives the loop.
    pub(super) fn call_in_a_loop(&mut self, callee: &Signature) {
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
    pub(super) fn use_result(&mut self, callee: &Signature, call: &str) {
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
        let mut arguments = self.arguments(callee, depth)?;
        let Signature { name, style, parameters, .. } = callee;
        let head = match style {
            Style::Operator => {
                return Some(format!("({} {OPERATOR} {})", arguments[0], arguments[1]));
            }
            Style::Plain => name.clone(),
            Style::Generic => format!("{name}({}, {})", parameters[0].ty, self.pick(&[0, 0, 85])),
            Style::Method => format!("{}.{name}", arguments.remove(0).trim_start_matches('&')),
        };
        let (varying, mask) = (self.varying(), self.rng.u8(..));
        arguments.push(format!("u8.truncate({varying} ^ {mask})"));
        Some(format!("{head}({})", arguments.join(", ")))
    }

    /// For a call that is known to be possible. An attempt still fails if it lends one parameter
    /// the only variable that fits another.
    pub(super) fn retried<T>(&mut self, mut attempt: impl FnMut(&mut Self) -> Option<T>) -> T {
        loop {
            if let Some(found) = attempt(self) {
                return found;
            }
        }
    }

    /// All but `flags`.
    pub(super) fn arguments(&mut self, callee: &Signature, depth: u32) -> Option<Vec<String>> {
        let mut lent = Vec::new();
        for parameter in callee.parameters.iter().filter(|parameter| parameter.mutable) {
            lent.push(self.lendable_place(&parameter.ty, &lent)?);
        }
        // The arguments of a method may change its receiver.
        let has_receiver = callee.style == Style::Method && callee.parameters[0].mutable;
        let frozen: Vec<_> = lent.iter().skip(usize::from(has_receiver)).collect();
        let mut places = lent.iter();
        Some(self.beside_loans(&frozen, |this| {
            this.scope.values.focus = lent.first().cloned().or(this.scope.values.focus.take());
            let argument = |Place { ty, mutable, .. }: &Place| match mutable
                .then(|| places.next())
                .flatten()
            {
                Some(place) if ty.is_buffer() => format!("&{}", this.whole_or_slice(place)),
                Some(place) => format!("&{}", place.text),
                None => this.value_of(ty, depth),
            };
            let mut list: Vec<_> = callee.parameters.iter().map(argument).collect();
            list.extend(callee.callback.iter().map(|ty| this.function_literal(ty)));
            list
        }))
    }

    /// While `write` writes a call's other arguments, the lent variables can only be read.
    pub(super) fn beside_loans<T>(
        &mut self,
        lent: &[&Place],
        write: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.scope.values.clone();
        for variable in &mut self.scope.values.variables {
            variable.mutable &= lent.iter().all(|place| place.root() != variable.text);
        }
        let written = write(self);
        self.scope.values = outer;
        written
    }

    fn lendable_place(&mut self, parameter: &ValueType, lent: &[Place]) -> Option<Place> {
        let has_type = |ty: &ValueType| match (parameter, ty) {
            (ValueType::Buffer(_), ValueType::View(_)) => false,
            (ValueType::Buffer(element), _) => ty.element() == Some(element),
            _ => ty == parameter,
        };
        let fits = |place: &Place| {
            place.mutable
                && has_type(&place.ty)
                && lent.iter().all(|other| other.is_apart_from(place))
        };
        // Lending a part takes it out of its collection and puts it back, where more can go wrong.
        let part = self.value_place(|place| fits(place) && place.text != place.root());
        part.filter(|_| self.chance(60)).or_else(|| self.value_place(fits))
    }
}
