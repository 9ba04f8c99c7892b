//! Which variables an expression may change.

use ambit_types::tree::ExprId;

use crate::{Binding, Lowering};

impl Lowering<'_> {
    /// The slots, in order, of the variables now in scope that any of the expressions may change.
    pub(crate) fn changed_by(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<usize> {
        let mut slots = Vec::new();
        let mut pending: Vec<ExprId> = roots.into_iter().collect();
        while let Some(id) = pending.pop() {
            for place in self.exprs[id].kind.operands(&mut pending) {
                pending.extend(place.indexes());
                // A local without a binding is declared inside the expression.
                if let Some(Binding::Variables(own)) = self.bindings.get(place.root) {
                    slots.extend(own.clone());
                }
            }
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }
}
