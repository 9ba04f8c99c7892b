//! The warning for a hash or a random generator that was written for a type that wraps.

use ambit_hir::{Diagnostic, WarningCode};
use ambit_interval::Number;

use super::Builder;
use crate::tree::{ExprId, ExprKind, IntOp, LocalId, Place};
use crate::ty::Policy;

/// The multipliers of the common string hashes. Other small ones are more likely a number's base.
const SMALL_MULTIPLIERS: [u32; 4] = [31, 33, 131, 65599];

impl Builder<'_> {
    /// For `value` about to be stored into `place`, whose old value the local `old` holds.
    pub fn warn_of_exact_hash(
        &mut self,
        place: &Place,
        old: LocalId,
        value: ExprId,
        in_loop: bool,
    ) {
        let variable = &self.code.locals[place.root];
        let Some(ty) = variable.ty.as_int().filter(|ty| ty.policy == Policy::Exact) else { return };
        let Some(bits) = ty.range.whole().map(|whole| whole.bits).filter(|&bits| bits >= 32) else {
            return;
        };
        let is_hashing = |multiplier: &Number| {
            let is_large = multiplier.bit_length() > u64::from(bits / 2);
            let is_known =
                multiplier.to_u32().is_some_and(|small| SMALL_MULTIPLIERS.contains(&small));
            multiplier.gcd(&10.into()) == Number::ONE && (is_large || is_known && in_loop)
        };
        if !self.multiplier(value, old, 0).is_some_and(is_hashing) {
            return;
        }
        let message = format!("this looks like a hash, but {ty} does not wrap");
        self.report(
            Diagnostic::warning(WarningCode::ExactHash, self.span(value), message)
                .with_label(format!("this traps as soon as it leaves {ty}"))
                .with_secondary(variable.span, "declared with an exact type")
                .with_help(format!(
                    "declare it as `wrapping {ty}`; or as `checked {ty}` if it must not wrap"
                )),
        );
    }

    /// The `k` of `old * k`, where a few other terms may be added or xored in on either side.
    fn multiplier(&self, value: ExprId, old: LocalId, depth: u32) -> Option<&Number> {
        match &self.code.exprs[value].kind {
            ExprKind::Int(IntOp::Mul, factors) => {
                [[factors[0], factors[1]], [factors[1], factors[0]]]
                    .into_iter()
                    .find_map(|[state, by]| self.as_number(by).filter(|_| self.mixes(state, old)))
            }
            ExprKind::Int(IntOp::Add | IntOp::Xor, terms) if depth < 2 => {
                terms.iter().find_map(|&term| self.multiplier(term, old, depth + 1))
            }
            _ => None,
        }
    }

    fn mixes(&self, value: ExprId, old: LocalId) -> bool {
        let is_old = |&node: &ExprId| self.code.exprs[node].kind == ExprKind::Local(old);
        match &self.code.exprs[value].kind {
            ExprKind::Int(IntOp::Add | IntOp::Xor, terms) => terms.iter().any(is_old),
            _ => is_old(&value),
        }
    }
}
