//! What stands between the program and the outside. The conditions of what comes from the command
//! line, from a library's caller or from an `extern` function are tested here, once the back end has
//! tested the ranges. An error that leaves a library gets its text here.

use std::sync::Arc;

use ambit_hir::{Db, ItemId, ast};
use ambit_mir::{
    Constant, Entry, FnRef, Function, Manner, Op, Passing, Program, Runtime, Step, Ty, Value,
    Values,
};
use ambit_types::boundary::{is_opaque, parts};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::value::ErrorId;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use crate::entry::Maker;
use crate::types::memory_ty;
use crate::variants::parts_ty;
use crate::{Lowering, unused_parts};

/// Adds the function that tests the conditions of an export's arguments, if there are any. It is
/// apart from the export, which may release an `inout` argument's parts as soon as it starts.
pub(crate) fn entry_test(
    maker: Maker,
    export: ItemId,
    functions: &mut IndexMap<FnRef, Function>,
) -> Option<FnRef> {
    let (db, signature) = (maker.db, ambit_types::signature(maker.db, export));
    let ast::ItemKind::Function(written) = &export.syntax(db).kind else { return None };
    let takes_guarded = signature.params.iter().any(|param| holds_guarded(db, &param.ty));
    if !takes_guarded && !export.flags(db).has_condition {
        return None;
    }
    let name = format!("test.{}", export.qualified_name(db));
    let turn_to = |this: &mut Lowering, position: usize| {
        this.b.origin.span = written.params[position].name.span;
        this.inlining.argument = Some(signature.params[position].name.clone());
    };
    let own = FnRef::Made(functions.len() as u32);
    let mut helpers = Helpers { first: functions.len() + 1, ..Helpers::default() };
    let test = maker.function(&name, export, &SourceTy::Unit, |this| {
        let params = signature.params.iter();
        let arguments: Vec<Values> =
            params.map(|param| this.parameter_leaves(&param.ty, Passing::Borrowed)).collect();
        for (position, (leaves, param)) in arguments.iter().zip(&signature.params).enumerate() {
            turn_to(this, position);
            helpers.argument = position;
            this.test_value(leaves, &param.ty, &mut helpers);
        }
        this.inlining.argument = None;
        this.test_on_entry(export, &arguments);
        this.give_back(&[]);
    });
    functions.insert(own.clone(), test);
    while let Some((ty, position)) =
        helpers.wanted.get_index(functions.len() - helpers.first).cloned()
    {
        let helper = maker.function(&name, export, &SourceTy::Unit, |this| {
            let leaves = this.parameter_leaves(&ty, Passing::Borrowed);
            turn_to(this, position);
            helpers.argument = position;
            this.test_parts(&leaves, &ty, &mut helpers);
            this.give_back(&[]);
        });
        functions.insert(FnRef::Made(functions.len() as u32), helper);
    }
    Some(own)
}

/// The functions that test the types which hold themselves.
#[derive(Default)]
struct Helpers {
    /// The number in the first one's name.
    first: usize,
    /// The position of the argument that is being tested.
    argument: usize,
    wanted: IndexSet<(SourceTy, usize)>,
}

/// Whether a value that a host gives can have a struct with a condition in it. An opaque one has
/// never left the language's care, and counts as having none.
pub(crate) fn holds_guarded(db: &dyn Db, ty: &SourceTy) -> bool {
    let is_guarded = |ty: &SourceTy| match ty {
        SourceTy::Struct(instance) => instance.flags(db).has_condition,
        _ => false,
    };
    reaches(db, vec![ty], is_guarded)
}

fn reaches<'a>(
    db: &'a dyn Db,
    mut pending: Vec<&'a SourceTy>,
    test: impl Fn(&SourceTy) -> bool,
) -> bool {
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        match ty {
            &SourceTy::Struct(instance) if is_opaque(db, instance) => {}
            _ if test(ty) => return true,
            _ if seen.insert(ty) => pending.extend(parts(db, ty)),
            _ => {}
        }
    }
    false
}

/// For a library: notes the parts of each error that its code can raise, and gives each export that
/// can return one the function for its text. Tells whether it has added that function.
pub(crate) fn add_error_text(maker: Maker, program: &mut Program) -> bool {
    let db = maker.db;
    let Entry::Library(exports) = &program.entry else { return false };
    let (wanted, anchor) = (unused_parts::reach_host(program, exports), exports.first());
    let anchor = anchor.map(|export| export.signature.item).filter(|_| wanted.contains(&true));
    let made = parts_made(program);
    let mut raised = Vec::new();
    for error in &mut program.errors {
        let ErrorId::Declared(item) = error.id else { continue };
        let parts = memory_ty(db, &parts_ty(ambit_types::error_def(db, item)));
        if made.contains(&parts) {
            error.parts = Some(parts);
            raised.push(item);
        }
    }
    let (Some(anchor), Entry::Library(exports)) = (anchor, &mut program.entry) else {
        return false;
    };
    let function = maker.function("error", anchor, &SourceTy::Text, |this| {
        let error = this.parameter_leaves(&SourceTy::Error, Passing::Borrowed);
        this.show_error_among(&error, &raised, Manner::Plain);
    });
    let is_made = |name: &&FnRef| matches!(name, FnRef::Made(_));
    let name = FnRef::Made(program.functions.keys().filter(is_made).count() as u32);
    for (export, _) in exports.iter_mut().zip(wanted).filter(|&(_, is_wanted)| is_wanted) {
        export.error_text = Some(name.clone());
    }
    program.functions.insert(name, function);
    true
}

/// The types of the parts of the errors that the code raises, or holds as constants.
fn parts_made(program: &Program) -> FxHashSet<Ty> {
    let (mut made, mut constants, mut seen) =
        (FxHashSet::default(), Vec::new(), FxHashSet::default());
    for function in program.functions.values() {
        for inst in function.blocks.values().flat_map(|block| &block.insts) {
            match &inst.op {
                Op::Runtime(Runtime::Hide) => {
                    made.extend(function.ty(inst.subject()).element().cloned())
                }
                Op::Data(constant) if seen.insert(Arc::as_ptr(constant)) => {
                    constants.push(&**constant)
                }
                _ => {}
            }
        }
    }
    while let Some(constant) = constants.pop() {
        match constant {
            Constant::Parts(ty, inside) => {
                made.insert(ty.clone());
                constants.push(inside);
            }
            Constant::Items(items) => constants.extend(items),
            Constant::Repeat(element, _) => constants.push(element),
            Constant::Table(entries) => constants.extend(entries.iter().map(|(_, value)| value)),
            Constant::Int(_) | Constant::Float(_) | Constant::Text(_) => {}
        }
    }
    made
}

impl Lowering<'_> {
    /// With no call in the source, the place is the condition's own.
    pub(crate) fn test_on_entry(&mut self, function: ItemId, arguments: &[Values]) {
        if let Some(condition) = self.condition_of(function.into()) {
            let outer = std::mem::replace(&mut self.b.origin.span, condition.span);
            self.test(function.into(), arguments);
            self.b.origin.span = outer;
        }
    }

    /// Tests every struct in what an `extern` function gives, whose type never holds itself.
    pub(crate) fn test_deeply(&mut self, leaves: &[Value], ty: &SourceTy) {
        self.test_value(leaves, ty, &mut Helpers::default());
    }

    fn test_value(&mut self, leaves: &[Value], ty: &SourceTy, helpers: &mut Helpers) {
        let db = self.db;
        if !holds_guarded(db, ty) {
            return;
        }
        let is_declared = matches!(ty, SourceTy::Struct(_) | SourceTy::Enum(_));
        if !is_declared || !reaches(db, parts(db, ty), |inner| inner == ty) {
            return self.test_parts(leaves, ty, helpers);
        }
        let (index, _) = helpers.wanted.insert_full((ty.clone(), helpers.argument));
        self.b.effect(Op::Call(FnRef::Made((helpers.first + index) as u32)), leaves);
    }

    /// The inner structs come first, as an outer condition assumes them.
    fn test_parts(&mut self, leaves: &[Value], ty: &SourceTy, helpers: &mut Helpers) {
        match ty {
            SourceTy::Array(element, _) | SourceTy::View(element) | SourceTy::List(element) => {
                let _ = self.each_index(leaves[0], Vec::new(), |this, index| {
                    let leaves = this.get(leaves[0], &[Step::Index], &[index], element);
                    this.test_value(&leaves, element, helpers);
                    Ok(())
                });
            }
            SourceTy::Struct(_) | SourceTy::Tuple(_) => {
                for (field, own) in self.fields(ty) {
                    self.test_value(&leaves[own], &field, helpers);
                }
                self.test_struct(leaves, ty);
            }
            &SourceTy::Enum(instance) => {
                let mut done = self.merge(Vec::new());
                for (index, variant) in
                    (0..).zip(&ambit_types::enum_def(self.db, instance).variants)
                {
                    if holds_guarded(self.db, &parts_ty(variant)) {
                        self.case(leaves[0], index, |this| {
                            let (parts, ty) = this.variant_parts(leaves, instance, index);
                            this.test_parts(&parts, &ty, helpers);
                            this.reach(&mut done, &[]);
                        });
                    }
                }
                self.reach(&mut done, &[]);
                let _ = self.enter(done);
            }
            _ => unreachable!("nothing else that crosses holds a struct"),
        }
    }
}
