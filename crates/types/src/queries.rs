//! The queries that later stages call. Each checks one part of one [`Instance`]. An [`ItemId`]
//! stands for the instance without arguments.
//!
//! A query that comes to depend on itself gives an empty value, as does every query on its cycle.

use std::sync::Arc;

use ambit_hir::{Db, Diagnostic, ItemId, ItemKind, ItemSpan, SourceFile, Span, files_reached};

use crate::check::{Checker, field_flags};
use crate::cycles::{self, is_plainly_cyclic};
use crate::instance::{Frame, heading, reach};
use crate::tree::Body;
use crate::ty::{EnumDef, StructDef, Ty, Variant};
use crate::{Condition, Constant, Instance, Signature, conditions, eval, extent, with_stack};

/// Of a function, test or benchmark.
pub fn signature(db: &dyn Db, instance: impl Into<Instance>) -> &Signature {
    &check_signature(db, instance.into()).value
}

/// Of a function, test or benchmark. `None` if it has errors or is `extern`.
pub fn body(db: &dyn Db, instance: impl Into<Instance>) -> Option<Arc<Body>> {
    let instance = instance.into();
    checked_body(db, instance).cloned().filter(|_| is_usable(db, instance.item(db).file(db)))
}

/// Whether later stages can work on the file's code. They take structs apart, which would not end
/// for one that contains itself; they follow calls, which would not end for endless instances; and
/// they rely on conditions, and write them out where they are tested.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_usable(db: &dyn Db, file: SourceFile) -> bool {
    // A program should not pay for the parts of the library that it does not use.
    let mut files = files_reached(db, file).into_iter().filter(|file| !file.is_std(db));
    files.all(|file| declares_only_usable(db, file))
}

#[salsa::tracked(returns(copy))]
fn declares_only_usable(db: &dyn Db, file: SourceFile) -> bool {
    let reach = reach(db, file);
    let plain = file.items(db).iter().map(|&item| Instance::Plain(item));
    let mut all = plain.chain(reach.instances.iter().copied()).filter(|it| !it.is_open(db));
    reach.is_within_limits() && all.all(|it| extent::fits(db, it) && conditions::is_sound(db, it))
}

/// Like [`body`], whatever errors other items have.
pub(crate) fn checked_body(db: &dyn Db, instance: Instance) -> Option<&Arc<Body>> {
    check_body(db, instance).value.as_ref()
}

/// The `where` of a function or a struct. `None` if there is none, or it has errors.
pub fn condition(db: &dyn Db, instance: impl Into<Instance>) -> Option<&Arc<Condition>> {
    let instance = instance.into();
    let has_one = instance.flags(db).has_condition;
    has_one.then(|| check_condition(db, instance))?.value.as_ref()
}

pub fn struct_def(db: &dyn Db, instance: impl Into<Instance>) -> &StructDef {
    &check_struct(db, instance.into()).value
}

pub fn enum_def(db: &dyn Db, instance: impl Into<Instance>) -> &Arc<EnumDef> {
    &check_enum(db, instance.into()).value
}

/// The name and the parts of a declared error.
pub fn error_def(db: &dyn Db, item: ItemId) -> &Arc<Variant> {
    &check_error(db, item.into()).value
}

pub fn alias_type(db: &dyn Db, instance: impl Into<Instance>) -> &Ty {
    &check_alias(db, instance.into()).value
}

/// `None` if the constant has errors.
pub fn const_value(db: &dyn Db, instance: impl Into<Instance>) -> Option<&Constant> {
    check_const(db, instance.into()).value.as_ref()
}

/// The database as the program that the evaluator runs.
pub struct Definitions<'a>(pub &'a dyn Db);

impl eval::Program for Definitions<'_> {
    fn body(&self, function: Instance) -> Option<Arc<Body>> {
        check_body(self.0, function).value.clone()
    }

    fn struct_def(&self, instance: Instance) -> Arc<StructDef> {
        check_struct(self.0, instance).value.clone()
    }

    fn has_condition(&self, instance: Instance) -> bool {
        instance.flags(self.0).has_condition
    }

    fn condition(&self, instance: Instance) -> Option<Arc<Condition>> {
        condition(self.0, instance).cloned()
    }

    fn item(&self, instance: Instance) -> ItemId {
        instance.item(self.0)
    }

    fn poll(&self) {
        self.0.unwind_if_revision_cancelled();
    }

    fn enum_def(&self, instance: Instance) -> Arc<EnumDef> {
        enum_def(self.0, instance).clone()
    }

    fn error_def(&self, item: ItemId) -> Arc<Variant> {
        error_def(self.0, item).clone()
    }

    fn own_text(&self, ty: &Ty) -> Option<Instance> {
        ty.own_text(self.0).filter(|&method| checked_body(self.0, method).is_some())
    }
}

#[derive(PartialEq, Eq)]
struct Checked<T> {
    value: T,
    findings: Findings,
}

#[derive(Default, PartialEq, Eq)]
pub(crate) struct Findings {
    pub diagnostics: Vec<Diagnostic<ItemSpan>>,
    /// The instances of generics, and the literals, that the code names.
    pub instances: Vec<(Instance, Span)>,
    pub is_cyclic: bool,
    /// Whether it was not checked, as too many instances had led to it.
    pub is_cut_short: bool,
}

/// What checking found in each part of an instance. Of an open one only the declaration counts.
pub(crate) fn findings(db: &dyn Db, instance: Instance) -> Vec<&Findings> {
    let mut all = Vec::from_iter(declaration_findings(db, instance));
    if !instance.is_open(db) {
        all.extend(code_findings(db, instance));
    }
    all
}

/// What checking found in a generic item, with every argument unknown.
pub(crate) fn unapplied_findings(db: &dyn Db, item: ItemId) -> Vec<&Findings> {
    let constants = (0..heading(db, item).own().len())
        .map(|position| &check_constant_parameter(db, item.into(), position).findings);
    let declaration = constants.chain(declaration_findings(db, item.into()));
    declaration.chain(code_findings(db, item.into())).collect()
}

/// In the part of an item that other items see.
fn declaration_findings(db: &dyn Db, instance: Instance) -> Option<&Findings> {
    Some(match kind(db, instance) {
        ItemKind::Function | ItemKind::Test => &check_signature(db, instance).findings,
        ItemKind::Const => &check_const(db, instance).findings,
        ItemKind::TypeAlias | ItemKind::Distinct => &check_alias(db, instance).findings,
        ItemKind::Struct => &check_struct(db, instance).findings,
        ItemKind::Enum => &check_enum(db, instance).findings,
        ItemKind::Error => &check_error(db, instance).findings,
        ItemKind::Import | ItemKind::Bench => return None,
    })
}

fn code_findings(db: &dyn Db, instance: Instance) -> Vec<&Findings> {
    let mut all = Vec::from_iter(condition_findings(db, instance));
    match kind(db, instance) {
        ItemKind::Function | ItemKind::Test | ItemKind::Bench => {
            all.push(&check_body(db, instance).findings);
        }
        ItemKind::Error => all.push(&check_printing(db, instance).findings),
        ItemKind::Struct => {
            let fields = field_flags(db, instance.item(db)).iter().enumerate();
            let defaults = fields.filter(|(_, field)| field.has_default);
            all.extend(
                defaults.map(|(position, _)| &check_default(db, instance, position).findings),
            );
        }
        _ => {}
    }
    all
}

/// A literal is a function, whatever it is written in.
pub(crate) fn kind(db: &dyn Db, instance: Instance) -> ItemKind {
    match instance {
        Instance::Literal(_) => ItemKind::Function,
        Instance::Plain(_) | Instance::Applied(_) => instance.item(db).kind(db),
    }
}

fn condition_findings(db: &dyn Db, instance: Instance) -> Option<&Findings> {
    instance.flags(db).has_condition.then(|| &check_condition(db, instance).findings)
}

/// Whether the declaration depends on itself.
pub(crate) fn is_cyclic(db: &dyn Db, instance: Instance) -> bool {
    declaration_findings(db, instance).is_some_and(|findings| findings.is_cyclic)
}

/// Of a struct's field. `None` if it has errors.
pub fn field_default(db: &dyn Db, owner: Instance, position: usize) -> Option<&Constant> {
    check_default(db, owner, position).value.as_ref()
}

/// The declared type of a compile-time constant, given the arguments before it, and its errors.
pub(crate) fn constant_parameter_type(
    db: &dyn Db,
    instance: Instance,
    position: usize,
) -> (&Ty, &[Diagnostic<ItemSpan>]) {
    let Checked { value, findings } = check_constant_parameter(db, instance, position);
    (value, &findings.diagnostics)
}

/// Any result may hold an error, so its parts count as printed.
#[salsa::tracked]
fn check_printing(db: &dyn Db, error: Instance) -> Checked<()> {
    checked(db, error, Checker::print_parts)
}

#[salsa::tracked(cycle_result = cyclic_default)]
fn check_default(db: &dyn Db, owner: Instance, position: usize) -> Checked<Option<Constant>> {
    checked(db, owner, |checker| checker.field_default(position))
}

#[salsa::tracked(cycle_result = cyclic_constant_parameter)]
fn check_constant_parameter(db: &dyn Db, instance: Instance, position: usize) -> Checked<Ty> {
    checked(db, instance, |checker| checker.constant_parameter_type(position))
}

#[salsa::tracked(cycle_result = cyclic_signature)]
fn check_signature(db: &dyn Db, instance: Instance) -> Checked<Signature> {
    checked(db, instance, Checker::signature)
}

#[salsa::tracked(cycle_result = cyclic_absence)]
fn check_body(db: &dyn Db, instance: Instance) -> Checked<Option<Arc<Body>>> {
    checked(db, instance, Checker::body)
}

#[salsa::tracked(cycle_result = cyclic_absence)]
fn check_condition(db: &dyn Db, instance: Instance) -> Checked<Option<Arc<Condition>>> {
    checked(db, instance, Checker::condition)
}

#[salsa::tracked(cycle_result = cyclic_struct)]
fn check_struct(db: &dyn Db, instance: Instance) -> Checked<Arc<StructDef>> {
    checked(db, instance, |checker| checker.struct_def().into())
}

#[salsa::tracked(cycle_result = cyclic_enum)]
fn check_enum(db: &dyn Db, instance: Instance) -> Checked<Arc<EnumDef>> {
    checked(db, instance, |checker| checker.enum_def().into())
}

#[salsa::tracked(cycle_result = cyclic_error)]
fn check_error(db: &dyn Db, instance: Instance) -> Checked<Arc<Variant>> {
    checked(db, instance, |checker| checker.error_def().into())
}

#[salsa::tracked(cycle_result = cyclic_alias)]
fn check_alias(db: &dyn Db, instance: Instance) -> Checked<Ty> {
    if is_plainly_cyclic(db, instance.item(db)) {
        return cyclic(Ty::Unknown);
    }
    checked(db, instance, Checker::alias_type)
}

#[salsa::tracked(cycle_result = cyclic_absence)]
fn check_const(db: &dyn Db, instance: Instance) -> Checked<Option<Constant>> {
    if is_plainly_cyclic(db, instance.item(db)) {
        return cyclic(None);
    }
    checked(db, instance, Checker::const_value)
}

fn checked<'a, T>(
    db: &'a dyn Db,
    instance: Instance,
    check: impl FnOnce(&mut Checker<'a>) -> T,
) -> Checked<T> {
    let frame = Frame::enter(instance);
    with_stack(|| {
        if frame.must_stop(db) {
            // Without its arguments the item gives a value that is marked as faulty throughout.
            let value = check(&mut Checker::new(db, instance.item(db).into()));
            return Checked {
                value,
                findings: Findings { is_cut_short: true, ..Findings::default() },
            };
        }
        let mut checker = Checker::new(db, instance);
        let value = check(&mut checker);
        Checked { value, findings: checker.into_findings() }
    })
}

fn cyclic<T>(value: T) -> Checked<T> {
    Checked { value, findings: Findings { is_cyclic: true, ..Findings::default() } }
}

fn cyclic_default(_: &dyn Db, _: salsa::Id, _: Instance, _: usize) -> Checked<Option<Constant>> {
    cyclic(None)
}

fn cyclic_constant_parameter(db: &dyn Db, _: salsa::Id, of: Instance, _: usize) -> Checked<Ty> {
    let diagnostics = vec![cycles::depends_on_itself(db, of.item(db))];
    Checked { value: Ty::Unknown, findings: Findings { diagnostics, ..Findings::default() } }
}

fn cyclic_signature(_: &dyn Db, _: salsa::Id, _: Instance) -> Checked<Signature> {
    cyclic(Signature { params: Vec::new(), result: Ty::Unknown })
}

fn cyclic_struct(db: &dyn Db, _: salsa::Id, instance: Instance) -> Checked<Arc<StructDef>> {
    cyclic(StructDef { name: instance.name(db).into(), fields: Vec::new() }.into())
}

fn cyclic_enum(db: &dyn Db, _: salsa::Id, instance: Instance) -> Checked<Arc<EnumDef>> {
    cyclic(EnumDef { name: instance.name(db).into(), variants: Vec::new(), numbers: None }.into())
}

fn cyclic_error(db: &dyn Db, _: salsa::Id, instance: Instance) -> Checked<Arc<Variant>> {
    cyclic(Variant { name: instance.name(db).into(), parts: Vec::new() }.into())
}

fn cyclic_alias(_: &dyn Db, _: salsa::Id, _: Instance) -> Checked<Ty> {
    cyclic(Ty::Unknown)
}

fn cyclic_absence<T>(_: &dyn Db, _: salsa::Id, _: Instance) -> Checked<Option<T>> {
    cyclic(None)
}
