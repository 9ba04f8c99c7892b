//! Tests of the conditions of what comes from outside: from the command line, from a library's caller,
//! or from an `extern` function. The back end has tested the ranges by then.

use ambit_hir::{Db, ItemId, ast};
use ambit_mir::{FnRef, Function, Op, Step, Terminator, Value, Values};
use ambit_types::Instance;
use ambit_types::ty::Ty as SourceTy;

use crate::Lowering;
use crate::entry::Maker;
use crate::types::field_tys;

/// What the host calls in place of an export that has something to test, or whose errors may have
/// parts. It has the same signature, but for those parts, which stay behind.
pub(crate) fn guarded_export(maker: Maker, export: ItemId) -> Option<Function> {
    let (db, signature) = (maker.db, ambit_types::signature(maker.db, export));
    let ast::ItemKind::Function(written) = &export.syntax(db).kind else { return None };
    let takes_guarded = signature.params.iter().any(|param| holds_guarded(db, &param.ty));
    let gives_parts =
        matches!(signature.result, SourceTy::Result(_)) && !maker.errors.with_parts(db).is_empty();
    (takes_guarded || gives_parts || export.flags(db).has_condition).then(|| {
        maker.function(export.name(db), export, &signature.result, |this| {
            let arguments: Vec<Values> =
                signature.params.iter().map(|param| this.receive(param)).collect();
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
            let mut outputs = this.b.emit_all(call, &arguments.concat(), tys);
            if gives_parts {
                let parts = this.leaf_tys(&signature.result).len() - 1;
                outputs[parts] = this.no_parts();
            }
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
        || field_tys(db, &SourceTy::Struct(instance)).iter().any(|ty| holds_guarded(db, ty))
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
            SourceTy::Struct(_) => {
                for (field, own) in self.fields(ty) {
                    self.test_deeply(&leaves[own], &field);
                }
                self.test_struct(leaves, ty);
            }
            _ => {}
        }
    }
}
