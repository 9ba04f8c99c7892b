//! From the typed tree to the MIR.

mod assignment;
mod call;
mod collection;
mod conditions;
mod constants;
mod control;
mod entry;
mod equal;
mod errors;
mod expr;
mod flow;
mod host;
mod integer;
mod intrinsic;
mod known;
mod link;
mod loans;
mod loops;
mod own_text;
mod patterns;
mod place;
mod power;
mod show;
mod types;
mod unused_parts;
mod variants;
mod walk;

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use ambit_hir::Db;
use ambit_mir::{
    Builder, Constant, Function, Mark, Op, Origin, Output, Passing, Terminator, Ty, Value, Values,
};
use ambit_types::tree::{Expr, ExprId, Local, LocalId};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::value::Value as SourceValue;
use ambit_types::{Instance, Param};
use la_arena::{Arena, ArenaMap};
use rustc_hash::{FxHashMap, FxHashSet};

use self::conditions::Inlining;
use self::errors::Errors;
use self::flow::{LoopExits, Variable};
use self::known::Known;
pub use self::link::{Root, link};
pub use self::own_text::{own_texts_of_errors, prints_errors};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Detail {
    Plain,
    /// With an [`Op::Mark`] for each integer expression and each change of a variable.
    Marked,
}

/// The code of a function, test or benchmark, to be proved; `None` if it has errors or no body.
pub fn lower(db: &dyn Db, instance: impl Into<Instance>, detail: Detail) -> Option<Arc<Function>> {
    lower_alone(db, instance.into(), detail).map(|(function, _)| function)
}

/// The same code as a part of the program that has these errors.
fn lower_for(db: &dyn Db, instance: Instance, detail: Detail, errors: &Errors) -> Option<Function> {
    match lower_alone(db, instance, detail)? {
        (function, false) => Some(Function::clone(&function)),
        (_, true) => function(db, instance, detail, Some(errors)).map(|(function, _)| function),
    }
}

#[salsa::tracked(returns(clone))]
fn lower_alone(db: &dyn Db, instance: Instance, detail: Detail) -> Option<(Arc<Function>, bool)> {
    function(db, instance, detail, None).map(|(function, depends)| (function.into(), depends))
}

/// The types of the fields of a struct or an enum, as they lie in memory.
pub fn struct_fields(db: &dyn Db, instance: Instance) -> Vec<Ty> {
    types::declared_fields(db, instance).iter().map(|(_, ty)| ty.clone()).collect()
}

/// The function of an instance with a body, and whether it depends on the program around it.
fn function(
    db: &dyn Db,
    instance: Instance,
    detail: Detail,
    errors: Option<&Errors>,
) -> Option<(Function, bool)> {
    let (body, signature) =
        (ambit_types::body(db, instance)?, ambit_types::signature(db, instance));
    let (name, origin) = (instance.full_name(db).into(), Origin::of(db, instance.item(db)));
    let mut lowering = Lowering::new(db, name, origin, &body.exprs, &body.locals);
    lowering.errors = errors;
    lowering.detail = detail;
    lowering.inner_steps.clone_from(&body.inner_steps);
    lowering.b.function.is_proven = instance.flags(db).is_proven;
    lowering.set_result(&signature.result);
    for (&local, param) in body.params.iter().zip(&signature.params) {
        lowering.parameter(local, param);
    }
    let arguments: Vec<Values> = body.params.iter().map(|&local| lowering.read(local)).collect();
    lowering.assume_on_entry(instance, &arguments);
    if let Ok(result) = lowering.expr(body.root) {
        lowering.give_back(&result);
    }
    let mut function = lowering.b.function;
    ambit_mir::simplify::simplify(&mut function);
    Some((function, lowering.depends_on_program.get()))
}

/// Control does not get past the expression; its block has been ended.
struct Diverged;

type Lowered<T = Values> = Result<T, Diverged>;

struct Lowering<'a> {
    db: &'a dyn Db,
    b: Builder,
    detail: Detail,
    /// The expressions that get no mark: [`Body::inner_steps`](ambit_types::tree::Body).
    inner_steps: FxHashSet<ExprId>,
    exprs: &'a Arena<Expr>,
    locals: &'a Arena<Local>,
    bindings: ArenaMap<LocalId, Binding>,
    /// The leaves that can change, as a stack that follows the scopes.
    variables: Vec<Variable>,
    /// The current value of each variable.
    current: Vec<Value>,
    loops: Vec<LoopExits>,
    result: SourceTy,
    /// The `inout` parameters are the first so many variables.
    inout_leaves: usize,
    /// Each large constant is converted once, however often it is used.
    data: FxHashMap<*const Vec<SourceValue>, Arc<Constant>>,
    /// The conditions whose code is being written, if any.
    inlining: Inlining,
    known: Known,
    /// For each view of a whole collection, that collection.
    whole_views: FxHashMap<Value, Value>,
    /// To be read through [`Self::program_errors`], which notes that the code depends on them.
    errors: Option<&'a Errors>,
    depends_on_program: Cell<bool>,
    no_parts: Option<Value>,
}

#[derive(Clone)]
enum Binding {
    Fixed(Values),
    Variables(Range<usize>),
}

impl<'a> Lowering<'a> {
    fn new(
        db: &'a dyn Db,
        name: Arc<str>,
        origin: Origin,
        exprs: &'a Arena<Expr>,
        locals: &'a Arena<Local>,
    ) -> Self {
        Self {
            db,
            b: Builder::new(Function::new(name, origin)),
            detail: Detail::Plain,
            inner_steps: FxHashSet::default(),
            exprs,
            locals,
            bindings: ArenaMap::new(),
            variables: Vec::new(),
            current: Vec::new(),
            loops: Vec::new(),
            result: SourceTy::Unit,
            inout_leaves: 0,
            data: FxHashMap::default(),
            inlining: Inlining::default(),
            known: Known::default(),
            whole_views: FxHashMap::default(),
            errors: None,
            depends_on_program: Cell::new(false),
            no_parts: None,
        }
    }

    fn set_result(&mut self, result: &SourceTy) {
        self.result = result.clone();
        self.b.function.results =
            self.leaf_tys(result).into_iter().map(|ty| Output { ty, inout: None }).collect();
    }

    fn parameter(&mut self, local: LocalId, param: &Param) {
        self.b.origin.span = self.locals[local].span;
        let leaves = self.receive(param);
        self.bind(local, leaves, param.inout);
    }

    /// Adds a parameter to the signature, and gives its leaves.
    fn receive(&mut self, param: &Param) -> Values {
        let passing = if param.inout { Passing::Owned } else { Passing::Borrowed };
        let first = self.b.function.passing.len();
        let leaves = self.add_parameters(&types::parameter_ty(self.db, param), passing);
        if param.inout {
            self.inout_leaves += leaves.len();
            for (offset, &leaf) in leaves.iter().enumerate() {
                let output = Output { ty: self.b.ty(leaf).clone(), inout: Some(first + offset) };
                self.b.function.results.push(output);
            }
        }
        leaves
    }

    fn parameter_leaves(&mut self, ty: &SourceTy, passing: Passing) -> Values {
        self.add_parameters(&self.memory_ty(ty), passing)
    }

    fn add_parameters(&mut self, ty: &Ty, passing: Passing) -> Values {
        let leaves = types::leaves(self.db, ty);
        self.b.function.passing.extend(leaves.iter().map(|_| passing));
        leaves.into_iter().map(|leaf| self.b.param(self.b.function.entry, leaf.ty)).collect()
    }

    fn bind(&mut self, local: LocalId, leaves: Values, mutable: bool) {
        let data = &self.locals[local];
        let first = self.variables.len();
        for (leaf, &value) in self.leaves(&data.ty).into_iter().zip(&leaves) {
            let name = data.name.as_ref().filter(|_| leaf.ty != Ty::Parts);
            let name = name.map(|name| match leaf.suffix.is_empty() {
                true => name.clone(),
                false => format!("{name}{}", leaf.suffix).into(),
            });
            let ty = match self.b.ty(value) {
                buffer @ Ty::InoutView(_) => buffer.clone(),
                _ => leaf.ty,
            };
            let variable = Variable { ty, name, declared: data.span };
            self.note_variable(&variable, value);
            if mutable {
                self.variables.push(variable);
                self.current.push(value);
            }
        }
        let binding = if mutable {
            Binding::Variables(first..self.variables.len())
        } else {
            Binding::Fixed(leaves)
        };
        self.bindings.insert(local, binding);
    }

    fn read(&self, local: LocalId) -> Values {
        match &self.bindings[local] {
            Binding::Fixed(leaves) => leaves.clone(),
            Binding::Variables(slots) => self.current[slots.clone()].into(),
        }
    }

    fn assign(&mut self, slot: usize, value: Value) {
        self.current[slot] = value;
        self.note_variable(&self.variables[slot].clone(), value);
    }

    fn note_variable(&mut self, variable: &Variable, value: Value) {
        let Some(name) = &variable.name else { return };
        self.b.function.values[value].name.get_or_insert_with(|| name.clone());
        if self.detail == Detail::Marked {
            self.b.effect(
                Op::Mark(Mark::Variable { name: name.clone(), declared: variable.declared }),
                &[value],
            );
        }
    }

    fn give_back(&mut self, result: &[Value]) -> Diverged {
        let count = self.b.function.results.len() - self.inout_leaves;
        self.b.end(Terminator::Return(
            [&result[..count], &self.current[..self.inout_leaves]].concat(),
        ));
        Diverged
    }
}
