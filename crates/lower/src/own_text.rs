//! A type's own `text` method, where the type stands inside another value.
//!
//! A helper makes those calls, and the prover does not see helpers. So a function that is lowered to
//! be proved also gets a call of each such method, on a value and a path that nothing is known of.

use ambit_mir::{Odds, Value, Values};
use ambit_types::Instance;
use ambit_types::tree::FitMode;
use ambit_types::ty::Ty as SourceTy;
use rustc_hash::FxHashSet;

use crate::Lowering;
use crate::call::Evaluated;
use crate::errors::declared_errors;
use crate::types::field_tys;
use crate::variants::parts_ty;

impl Lowering<'_> {
    pub(crate) fn own_text(&self, ty: &SourceTy) -> Option<Instance> {
        ty.own_text(self.db).filter(|&method| ambit_types::body(self.db, method).is_some())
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
        let methods = self.own_texts_inside(ty);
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

    fn own_texts_inside(&self, ty: &SourceTy) -> Vec<(Instance, SourceTy)> {
        let (db, mut methods) = (self.db, Vec::new());
        let (mut pending, mut seen) = (vec![ty.clone()], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if !seen.insert(ty.clone()) {
                continue;
            }
            if let Some(method) = self.own_text(&ty) {
                methods.push((method, ty));
                continue;
            }
            match &ty {
                SourceTy::Struct(_) | SourceTy::Tuple(_) => pending.extend(field_tys(db, &ty)),
                &SourceTy::Enum(instance) => pending
                    .extend(ambit_types::enum_def(db, instance).variants.iter().map(parts_ty)),
                SourceTy::Table(key, value) => {
                    pending.extend([key, value].map(|it| (**it).clone()))
                }
                SourceTy::Result(value) => pending.extend([(**value).clone(), SourceTy::Error]),
                SourceTy::Error => {
                    let errors = declared_errors(db, self.b.origin.item.file(db)).iter();
                    pending.extend(errors.map(|&item| parts_ty(ambit_types::error_def(db, item))));
                }
                _ => pending.extend(ty.element().cloned()),
            }
        }
        methods
    }
}
