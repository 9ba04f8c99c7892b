//! Tests of the conditions of what comes from outside: from the command line, from a library's caller,
//! or from an `extern` function. The back end has tested the ranges by then.

use ambit_hir::{Db, ItemId, ast};
use ambit_mir::{FnRef, Function, Op, Step, Terminator, Value, Values};
use ambit_types::Instance;
use ambit_types::ty::Ty as SourceTy;

use crate::Lowering;
use crate::entry::made;
use crate::types::field_tys;

/// What the host calls in place of an export that has something to test. It has the same signature.
pub(crate) fn guarded_export(db: &dyn Db, export: ItemId) -> Option<Function> {
    let signature = ambit_types::signature(db, export);
    let ast::ItemKind::Function(written) = &export.syntax(db).kind else { return None };
    let takes_guarded = signature.params.iter().any(|param| holds_guarded(db, &param.ty));
    (takes_guarded || export.flags(db).has_condition).then(|| {
        made(db, export.name(db), export, &signature.result, |this| {
            let arguments: Vec<Values> =
                signature.params.iter().map(|param| this.receive(&param.ty, param.inout)).collect();
            for ((leaves, param), written) in
                arguments.iter().zip(&signature.params).zip(&written.params)
            {
                this.b.origin.span = written.name.span;
                this.test_deeply(leaves, &param.ty);
            }
            this.test_on_entry(export, &arguments);
            let tys: Vec<_> =
                this.b.function.results.iter().map(|output| output.ty.clone()).collect();
            let call = Op::Call(FnRef::Item(export.into()));
            let outputs = this.b.emit_all(call, &arguments.concat(), tys);
            this.b.end(Terminator::Return(outputs.into_vec()));
        })
    })
}

/// Whether a value of a type that can cross to the host can have a struct with a condition in it.
pub(crate) fn holds_guarded(db: &dyn Db, ty: &SourceTy) -> bool {
    match ty {
        SourceTy::Struct(instance) => struct_holds_guarded(db, *instance),
        SourceTy::Array(element, _) | SourceTy::View(element) => holds_guarded(db, element),
        _ => false,
    }
}

#[salsa::tracked(returns(copy))]
fn struct_holds_guarded(db: &dyn Db, instance: Instance) -> bool {
    instance.item(db).flags(db).has_condition
        || field_tys(db, instance).iter().any(|ty| holds_guarded(db, ty))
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

    /// Tests every struct in the value. The inner ones come first, as an outer condition assumes them.
    pub(crate) fn test_deeply(&mut self, leaves: &[Value], ty: &SourceTy) {
        match ty {
            _ if !holds_guarded(self.db, ty) => {}
            SourceTy::Array(element, _) | SourceTy::View(element) => {
                let _ = self.each_index(leaves[0], Vec::new(), |this, index| {
                    let leaves = this.get(leaves[0], &[Step::Index], &[index], element);
                    this.test_deeply(&leaves, element);
                    Ok(())
                });
            }
            &SourceTy::Struct(instance) => {
                for index in 0..ambit_types::struct_def(self.db, instance).fields.len() {
                    let (field, own) = self.field(ty, index as u32);
                    self.test_deeply(&leaves[own], &field);
                }
                self.test_struct(leaves, ty);
            }
            _ => {}
        }
    }
}
