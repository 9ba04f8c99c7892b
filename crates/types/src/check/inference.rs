//! Inferring the compile-time arguments of a call.
//!
//! Each argument is first checked on trial, without an expected type, and its type is matched against
//! the [`Shape`] of its parameter. The call is then checked like any other, against the instance.
//! For `fn fold(T, A)(xs: [T], start: A, f: fn(A, T) -> A)`:
//!
//! ```text
//! fold(bytes, 0, fn(a, x) { a + x })
//!      `bytes` is a List(u8), and T stands inside `[T]`     T = u8
//!             A is bare: the join of its arguments          A = integer(0...0)
//!                A is an input and the result of `f`        A = Int
//! ```
//!
//! What is open after that is settled by the results of the functions, as their inputs get known.

use ambit_hir::{Code, Diagnostic, ErrorCode, ItemId, Span, ast};
use ambit_interval::Interval;

use super::Checker;
use super::array::variable_type;
use super::call::Passed;
use super::trial::Effects;
use crate::instance::{Heading, Shape, heading, shapes};
use crate::tree::ExprId;
use crate::ty::Ty;
use crate::value::Value;
use crate::wording::listed;
use crate::{Constant, GenericArgument, Instance, Param, signature, with_stack};

/// What is known so far of one call's compile-time arguments.
struct Inference<'a> {
    item: ItemId,
    heading: &'a Heading,
    arguments: Vec<GenericArgument>,
    /// For each parameter, the values that are given for it bare.
    bare: Vec<Vec<ExprId>>,
    /// The arguments whose types do not have the shapes of their parameters.
    misfits: Vec<ExprId>,
    /// The errors of the first argument that has more wrong with it than the lack of an expected type.
    fault: Option<Effects>,
}

impl<'a> Checker<'a> {
    /// The instance to call. `given` has the arguments with the positions of their parameters.
    pub(super) fn infer(
        &mut self,
        item: ItemId,
        arguments: Vec<GenericArgument>,
        given: &[(usize, Passed)],
        span: Span,
    ) -> Option<Instance> {
        // A call among the arguments is checked twice, and must not infer twice: that would double
        // the time with each level of calls.
        let has_syntax = given.iter().any(|(_, given)| matches!(given, Passed::Written(_)));
        let known = self.inferred.get(&(span, item)).filter(|_| has_syntax).cloned();
        let (instance, effects) = known.unwrap_or_else(|| {
            self.on_trial(|this| this.infer_afresh(item, arguments, given, span))
        });
        self.inferred.insert((span, item), (instance, effects.clone()));
        self.pass_on(effects);
        instance
    }

    fn infer_afresh(
        &mut self,
        item: ItemId,
        mut arguments: Vec<GenericArgument>,
        given: &[(usize, Passed)],
        span: Span,
    ) -> Option<Instance> {
        let (db, heading) = (self.db, heading(self.db, item));
        let (params, shapes) = (&signature(db, item).params, shapes(db, item));
        arguments.resize(heading.parameters.len() + heading.functions.len(), GenericArgument::Open);
        let bare = vec![Vec::new(); heading.parameters.len()];
        let mut known =
            Inference { item, heading, arguments, bare, misfits: Vec::new(), fault: None };
        let (functions, values): (Vec<_>, Vec<_>) =
            given.iter().copied().partition(|(position, _)| heading.functions.contains(position));
        for (position, given) in values {
            self.gather_argument(&mut known, &shapes[position], &params[position], given);
        }
        self.join_bare(&mut known)?;
        self.settle_by_results(&mut known, functions.clone())?;
        self.require_all(&mut known, span)?;

        let typed = Instance::new(db, item, known.arguments.clone());
        for (position, given) in functions {
            let wanted = self.function_type(typed, position, span)?;
            let function = self.function_argument(given, &wanted.params, Some(&wanted.result))?;
            let slot = heading.functions.iter().position(|&it| it == position)?;
            known.arguments[heading.parameters.len() + slot] = GenericArgument::Function(function);
        }
        self.instantiate(item, known.arguments, span)
    }

    fn gather_argument(
        &mut self,
        known: &mut Inference,
        shape: &Shape,
        param: &Param,
        given: Passed,
    ) {
        let value = match given {
            _ if !known.is_open_in(shape) => return,
            Passed::Written(arg) if !param.inout => return self.gather(known, shape, arg.value),
            Passed::Written(arg) => self.tried(known, arg.value),
            Passed::Checked(value) | Passed::Receiver(_, value) => Some(value),
        };
        match value {
            Some(place) if param.inout => self.decide_by(known, shape, place),
            Some(value) => self.take(known, shape, value),
            None => {}
        }
    }

    /// A literal decides only its length, and its parts count as arguments.
    fn gather(&mut self, known: &mut Inference, shape: &Shape, id: ast::ExprId) {
        use ast::ExprKind::{Array, Repeat, Tuple};
        if !known.is_open_in(shape) {
            return;
        }
        with_stack(|| match (&shape.without_alias(self.db), &self.syntax(id).kind) {
            (Shape::Result(value), Array(_) | Repeat { .. } | Tuple(_)) => {
                self.gather(known, value, id);
            }
            (Shape::Tuple(shapes), Tuple(parts)) if shapes.len() == parts.len() => {
                shapes.iter().zip(parts).for_each(|(shape, &part)| self.gather(known, shape, part));
            }
            (Shape::Sequence(element), Array(elements)) => {
                elements.iter().for_each(|&it| self.gather(known, element, it));
            }
            (Shape::Array(parts), Array(elements)) => {
                known.decide_length(&parts[1], elements.len() as u64);
                elements.iter().for_each(|&it| self.gather(known, &parts[0], it));
            }
            (Shape::Sequence(shape), Repeat { element, .. }) => self.gather(known, shape, *element),
            (Shape::Array(parts), Repeat { element, count }) => {
                match self.on_trial(|this| this.array_length(*count)) {
                    (Some(length), _) => known.decide_length(&parts[1], length),
                    (None, effects) => _ = known.fault.get_or_insert(effects),
                }
                self.gather(known, &parts[0], *element);
            }
            (shape, _) => {
                if let Some(value) = self.tried(known, id) {
                    self.take(known, shape, value);
                }
            }
        });
    }

    /// The argument by itself. One that needs an expected type, like `[]`, tells nothing.
    fn tried(&mut self, known: &mut Inference, id: ast::ExprId) -> Option<ExprId> {
        let (value, effects) = self.on_trial(|this| this.value(id));
        if !self.b.ty(value).has_unknown() {
            return Some(value);
        }
        if !lacks_expected_type(&effects) {
            known.fault.get_or_insert(effects);
        }
        None
    }

    fn take(&self, known: &mut Inference, shape: &Shape, value: ExprId) {
        match (&shape.without_alias(self.db), self.b.ty(value)) {
            (_, Ty::Never) | (Shape::Result(_), Ty::Error) => {}
            (&Shape::Parameter(index), _) => known.bare[index].push(value),
            (Shape::Result(inner), ty) if !matches!(ty, Ty::Result(_)) => {
                self.take(known, inner, value);
            }
            (shape, _) => self.decide_by(known, shape, value),
        }
    }

    fn decide_by(&self, known: &mut Inference, shape: &Shape, value: ExprId) {
        if !self.decide(known, shape, self.b.ty(value)) {
            known.misfits.push(value);
        }
    }

    /// The first decision stands. False if the type does not have the shape.
    fn decide(&self, known: &mut Inference, shape: &Shape, ty: &Ty) -> bool {
        if !known.is_open_in(shape) {
            return true;
        }
        let all = |known: &mut Inference, shapes: &[Shape], tys: &[&Ty]| {
            let fits = shapes.iter().zip(tys).map(|(shape, ty)| self.decide(known, shape, ty));
            fits.filter(|&fits| !fits).count() == 0
        };
        with_stack(|| match (&shape.without_alias(self.db), ty) {
            (Shape::Opaque(_) | Shape::Function(..), _) => true,
            (_, Ty::Unit | Ty::Never) => false,
            (Shape::Table(shapes), Ty::Table(key, value)) => all(known, &shapes[..], &[key, value]),
            (Shape::Tuple(shapes), Ty::Tuple(parts)) if shapes.len() == parts.len() => {
                all(known, shapes, &Vec::from_iter(parts.iter()))
            }
            (Shape::Result(_), Ty::Error) => true,
            (Shape::Result(shape), Ty::Result(value)) => self.decide(known, shape, value),
            (Shape::Result(shape), _) => self.decide(known, shape, ty),
            (&Shape::Parameter(index), _) => {
                known.decide(index, GenericArgument::Type(ty.clone()));
                true
            }
            (Shape::Sequence(shape), _) => {
                ty.element().is_some_and(|element| self.decide(known, shape, element))
            }
            (Shape::Array(parts), _) => {
                if let &Ty::Array(_, length) = ty {
                    known.decide_length(&parts[1], length);
                }
                ty.element().is_some_and(|element| self.decide(known, &parts[0], element))
                    && matches!(ty, Ty::Array(..))
            }
            (Shape::Applied(item, shapes), _) => {
                let declared = ty.declaration().filter(|it| it.item(self.db) == *item);
                declared.is_some_and(|it| self.decide_each(known, shapes, it.arguments(self.db)))
            }
            (Shape::Table(_) | Shape::Tuple(_), _) => false,
        })
    }

    fn decide_each(&self, known: &mut Inference, shapes: &[Shape], by: &[GenericArgument]) -> bool {
        let mut fits = true;
        for (shape, argument) in shapes.iter().zip(by) {
            match (shape, argument) {
                (_, GenericArgument::Type(ty)) => fits &= self.decide(known, shape, ty),
                (&Shape::Parameter(index), _) => known.decide(index, argument.clone()),
                _ => {}
            }
        }
        fits
    }

    fn join_bare(&mut self, known: &mut Inference) -> Option<()> {
        for (index, mut values) in std::mem::take(&mut known.bare).into_iter().enumerate() {
            if values.is_empty() || !known.is_open(index) {
                continue;
            }
            let joined = Some(self.b.join(&mut values, "arguments"));
            let mut ty = joined.filter(|ty| !ty.has_unknown())?;
            let is_accumulator = |shape: &Shape| {
                let is_it = |other| other == index;
                matches!(shape, Shape::Function(inputs, result)
                    if result.mentions(&is_it) && inputs.iter().any(|it| it.mentions(&is_it)))
            };
            if shapes(self.db, known.item).iter().any(is_accumulator) {
                ty = variable_type(&ty);
            }
            known.decide(index, GenericArgument::Type(ty));
        }
        Some(())
    }

    fn settle_by_results(
        &mut self,
        known: &mut Inference,
        mut pending: Vec<(usize, Passed)>,
    ) -> Option<()> {
        let shapes = shapes(self.db, known.item);
        loop {
            let ready = pending.iter().enumerate().find_map(|(index, &(position, _))| {
                let Shape::Function(inputs, result) = &shapes[position] else { return None };
                let has_inputs = !inputs.iter().any(|input| known.is_open_in(input));
                (has_inputs && known.is_open_in(result)).then_some((index, result))
            });
            let Some((index, result)) = ready else { return Some(()) };
            let (position, given) = pending.remove(index);
            let span = self.given_span(given);
            let partial = Instance::new(self.db, known.item, known.arguments.clone());
            let inputs = self.function_inputs(partial, position, span)?;
            let function = self.function_argument(given, inputs, None)?;
            let ty = &signature(self.db, function).result;
            if ty.has_unknown() {
                self.log_use(function, span);
                return None;
            }
            if !self.decide(known, result, ty) {
                let stand_in = self.b.known(Value::Unit, ty.clone(), span);
                known.misfits.push(stand_in);
            }
        }
    }

    /// Reports what is still open, and gives each constant its declared type.
    fn require_all(&mut self, known: &mut Inference, span: Span) -> Option<()> {
        let (item, heading) = (known.item, known.heading);
        if (0..heading.parameters.len()).any(|index| known.is_open(index)) {
            match known.fault.take() {
                Some(effects) => self.pass_on(effects),
                None => self.b.report(self.cannot_infer(known, span)),
            }
            return None;
        }
        for position in 0..heading.own().len() {
            let index = heading.inherited + position;
            if let GenericArgument::Constant(constant) = known.arguments[index].clone() {
                let declared = self.declared_constant_type(item, &known.arguments, position);
                let constant = self.as_parameter(item, position, constant, &declared, span)?;
                known.arguments[index] = GenericArgument::Constant(constant);
            }
        }
        Some(())
    }

    fn cannot_infer(&self, known: &Inference, span: Span) -> Diagnostic {
        let (db, heading) = (self.db, known.heading);
        let own = Vec::from_iter(heading.own().iter().zip(&known.arguments[heading.inherited..]));
        let is_open = |argument: &GenericArgument| *argument == GenericArgument::Open;
        let open = listed(own.iter().filter(|(_, it)| is_open(it)).map(|(it, _)| &*it.name));
        let needed = own.iter().rposition(|(_, it)| is_open(it)).map_or(0, |last| last + 1);
        let written = own[..needed].iter().map(|(parameter, argument)| {
            let spelt = argument.spell(db, &|int| int.short_name()).filter(|_| !is_open(argument));
            spelt.unwrap_or_else(|| parameter.name.to_string())
        });
        let (name, written) = (known.item.name(db), Vec::from_iter(written).join(", "));
        let message = format!("cannot infer {open} for this call of `{name}`");
        let mut error = Diagnostic::error(ErrorCode::CannotInfer, span, message)
            .with_help(format!("write `{name}({written})(…)`, with {open} filled in"));
        for &misfit in &known.misfits {
            let label = match self.b.ty(misfit) {
                Ty::Unit => "this gives nothing".into(),
                ty => format!("this gives {}, which does not suit its parameter", self.b.spell(ty)),
            };
            error = error.with_secondary(self.b.span(misfit), label);
        }
        error
    }
}

impl Inference<'_> {
    fn is_open(&self, index: usize) -> bool {
        self.arguments[index] == GenericArgument::Open
    }

    fn is_open_in(&self, shape: &Shape) -> bool {
        shape.mentions(&|index| self.is_open(index))
    }

    fn decide(&mut self, index: usize, argument: GenericArgument) {
        let is_constant = matches!(argument, GenericArgument::Constant(_));
        if self.is_open(index) && self.heading.parameters[index].is_constant == is_constant {
            self.arguments[index] = argument;
        }
    }

    fn decide_length(&mut self, shape: &Shape, length: u64) {
        if let &Shape::Parameter(index) = shape {
            let ty = Ty::exact(Interval::singleton(length));
            let constant = Constant { ty, value: Value::Int(length.into()) };
            self.decide(index, GenericArgument::Constant(constant));
        }
    }
}

fn lacks_expected_type(effects: &Effects) -> bool {
    let codes = [ErrorCode::UnknownElementType, ErrorCode::CannotInfer].map(Code::from);
    let mut errors = effects.diagnostics.iter().filter(|found| found.is_error()).peekable();
    errors.peek().is_some() && errors.all(|error| codes.contains(&error.code))
}
