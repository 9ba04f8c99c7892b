//! A type's own `text` method, where the type stands inside another value.
//!
//! A helper makes those calls, and the prover does not see helpers. So a function that is lowered to
//! be proved also gets a call of each such method, on a value and a path that nothing is known of.

use ambit_hir::{Db, ItemId, SourceFile};
use ambit_mir::{Helper, Odds, Value, Values};
use ambit_types::Instance;
use ambit_types::tree::FitMode;
use ambit_types::ty::Ty as SourceTy;
use indexmap::IndexSet;

use crate::Lowering;
use crate::call::Evaluated;
use crate::errors::declared_errors;
use crate::types::field_tys;
use crate::variants::parts_ty;

impl Lowering<'_> {
    pub(crate) fn own_text(&self, ty: &SourceTy) -> Option<Instance> {
        own_text(self.db, ty)
    }

    pub(crate) fn call_own_text(&mut self, method: Instance, leaves: &[Value]) -> Value {
        let mut receiver = Values::from(leaves);
        if let ty @ SourceTy::Int(_) = &ambit_types::signature(self.db, method).params[0].ty {
            receiver[0] = self.fit(leaves[0], FitMode::Trap, ty);
        }
        self.invoke(method, vec![Evaluated::Value(receiver)])[0]
    }

    /// Lets the prover see the methods that printing a value of this type may call.
    pub(crate) fn expose_own_texts(&mut self, ty: &SourceTy) {
        let methods = own_texts_inside(self.db, self.b.origin.item.file(self.db), ty);
        if methods.is_empty() || self.program_errors().is_some() {
            return;
        }
        for (method, receiver) in methods {
            let mut after = self.merge(Vec::new());
            let is_skipped = self.arbitrary(&SourceTy::Bool)[0];
            self.unless(is_skipped, Odds::Unknown, |this| {
                let receiver = this.arbitrary(&receiver);
                this.call_own_text(method, &receiver);
                this.reach(&mut after, &[]);
            });
            self.reach(&mut after, &[]);
            let _ = self.enter(after);
        }
    }

    fn arbitrary(&mut self, ty: &SourceTy) -> Values {
        let placeholder = self.placeholder(&self.memory_ty(ty));
        self.keep(&placeholder, ty)
    }
}

fn own_text(db: &dyn Db, ty: &SourceTy) -> Option<Instance> {
    ty.own_text(db).filter(|&method| ambit_types::body(db, method).is_some())
}

/// The types that printing a value of this one prints, down to those with a `text` of their own.
fn printed_types(db: &dyn Db, ty: &SourceTy, errors: &[ItemId]) -> IndexSet<SourceTy> {
    let (mut pending, mut seen) = (vec![ty.clone()], IndexSet::new());
    while let Some(ty) = pending.pop() {
        if !seen.insert(ty.clone()) || own_text(db, &ty).is_some() {
            continue;
        }
        match &ty {
            SourceTy::Struct(_) | SourceTy::Tuple(_) => pending.extend(field_tys(db, &ty)),
            &SourceTy::Enum(instance) => {
                pending.extend(ambit_types::enum_def(db, instance).variants.iter().map(parts_ty))
            }
            SourceTy::Table(key, value) => pending.extend([key, value].map(|it| (**it).clone())),
            SourceTy::Result(value) => pending.extend([(**value).clone(), SourceTy::Error]),
            SourceTy::Error => pending
                .extend(errors.iter().map(|&item| parts_ty(ambit_types::error_def(db, item)))),
            _ => pending.extend(ty.element().cloned()),
        }
    }
    seen
}

/// The methods that printing a value may call, each with its receiver, if the errors are the file's.
fn own_texts_inside(db: &dyn Db, file: SourceFile, ty: &SourceTy) -> Vec<(Instance, SourceTy)> {
    let printed = printed_types(db, ty, declared_errors(db, file)).into_iter();
    printed.filter_map(|ty| Some((own_text(db, &ty)?, ty))).collect()
}

/// The `text` methods that printing an error which the file reaches may call.
#[salsa::tracked]
pub fn own_texts_of_errors(db: &dyn Db, file: SourceFile) -> Vec<Instance> {
    own_texts_inside(db, file, &SourceTy::Error).into_iter().map(|(method, _)| method).collect()
}

/// Whether the helper may print an error, which can be any of the program.
pub fn prints_errors(db: &dyn Db, helper: &Helper) -> bool {
    match helper {
        Helper::Show(ty, _) => printed_types(db, ty, &[]).contains(&SourceTy::Error),
        Helper::ErrorText(_) => true,
        Helper::Equal(..) => false,
    }
}
