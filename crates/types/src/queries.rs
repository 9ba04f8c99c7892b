//! The queries that later stages call. Each checks one part of one [`Instance`]. An [`ItemId`]
//! stands for the instance without arguments.
//!
//! A query that comes to depend on itself gives an empty value, as does every query on its cycle.

use std::sync::Arc;

use ambit_hir::{Db, Diagnostic, ItemId, ItemKind, ItemSpan};

use crate::check::Checker;
use crate::cycles::is_plainly_cyclic;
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
    // Later stages take structs apart, which would not end for one that contains itself.
    // They also rely on conditions, and write them out where they are tested.
    let file = instance.item(db).file(db);
    let is_usable = || extent::all_fit(db, file) && conditions::all_sound(db, file);
    checked_body(db, instance).cloned().filter(|_| is_usable())
}

/// Like [`body`], whatever errors other items have.
pub(crate) fn checked_body(db: &dyn Db, instance: Instance) -> Option<&Arc<Body>> {
    check_body(db, instance).value.as_ref()
}

/// The `where` of a function or a struct. `None` if there is none, or it has errors.
pub fn condition(db: &dyn Db, instance: impl Into<Instance>) -> Option<&Arc<Condition>> {
    let instance = instance.into();
    let has_one = instance.item(db).flags(db).has_condition;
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
        instance.item(self.0).flags(self.0).has_condition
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

    fn error_name(&self, item: ItemId) -> Arc<str> {
        item.name(self.0).into()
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
    pub is_cyclic: bool,
}

/// What checking found in the part of an item that other items see.
pub(crate) fn declaration_findings(db: &dyn Db, item: ItemId) -> Option<&Findings> {
    Some(match item.kind(db) {
        ItemKind::Function => &check_signature(db, item.into()).findings,
        ItemKind::Const => &check_const(db, item.into()).findings,
        ItemKind::TypeAlias | ItemKind::Distinct => &check_alias(db, item.into()).findings,
        ItemKind::Struct => &check_struct(db, item.into()).findings,
        ItemKind::Enum => &check_enum(db, item.into()).findings,
        ItemKind::Error => &check_error(db, item.into()).findings,
        ItemKind::Import | ItemKind::Test | ItemKind::Bench => return None,
    })
}

pub(crate) fn body_findings(db: &dyn Db, item: ItemId) -> Option<&Findings> {
    let has_code = matches!(item.kind(db), ItemKind::Function | ItemKind::Test | ItemKind::Bench);
    has_code.then(|| &check_body(db, item.into()).findings)
}

pub(crate) fn condition_findings(db: &dyn Db, item: ItemId) -> Option<&Findings> {
    item.flags(db).has_condition.then(|| &check_condition(db, item.into()).findings)
}

/// Whether the item's declaration depends on itself.
pub(crate) fn is_cyclic(db: &dyn Db, item: ItemId) -> bool {
    declaration_findings(db, item).is_some_and(|findings| findings.is_cyclic)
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
    with_stack(|| {
        let mut checker = Checker::new(db, instance);
        let value = check(&mut checker);
        Checked {
            value,
            findings: Findings { diagnostics: checker.into_diagnostics(), is_cyclic: false },
        }
    })
}

fn cyclic<T>(value: T) -> Checked<T> {
    Checked { value, findings: Findings { diagnostics: Vec::new(), is_cyclic: true } }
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
