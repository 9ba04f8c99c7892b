//! Expressions of checked, wrapping, saturating and base types.

use super::Generator;
use super::exact::{applied, divides};
use super::ty::{Policy, Type};

impl Generator {
    /// An expression of exactly this type.
    pub fn fixed(&mut self, ty: &Type, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.fixed_leaf(ty) };
        let left = self.fixed(ty, depth);
        let whole = ty.range.whole();
        match (self.rng.u32(..20), whole) {
            (0..2, _) => applied(&left, self.pick(&["<<", ">>"]), &self.any_count(ty)),
            (2..4, Some(_)) => {
                let operator = self.pick(&["<<<", ">>>", "rotate_left", "rotate_right"]);
                applied(&left, operator, &self.any_count(ty))
            }
            (4, Some(whole)) if whole.bits % 8 == 0 && self.chance(50) => {
                format!("{left}.swap_bytes()")
            }
            (4, Some(_)) => format!("{left}.reverse_bits()"),
            (5, Some(_)) => format!("(~{left})"),
            (6..8, _) => {
                let term = self.exact(depth + 1);
                self.stored(term, ty)
            }
            _ if ty.policy == Policy::Base => left,
            (8, _) if self.chance(50) => format!("(-{left})"),
            (8, _) => format!("{left}.abs()"),
            (9, _) => applied(&left, "**", &self.exponent(ty)),
            _ => {
                let operator = self.operator();
                applied(&left, operator, &self.fixed_operand(ty, operator, depth))
            }
        }
    }

    pub fn fixed_operand(&mut self, ty: &Type, operator: &str, depth: u32) -> String {
        if operator == ">>" || operator == "<<" {
            return self.any_count(ty);
        }
        let constant = self.constant_in(&ty.range);
        if self.chance(30) && !(divides(operator) && constant.range.can_be_zero()) {
            return constant.text;
        }
        let operand = self.fixed(ty, depth);
        if divides(operator) && ty.range.contains(&1.into()) && !self.takes_risk() {
            return applied(&operand, self.pick(&["|", "max"]), "1");
        }
        operand
    }

    fn any_count(&mut self, ty: &Type) -> String {
        let count = self.shift_count(true);
        let must_be_unsigned = ty.policy == Policy::Base && count.range.can_be_negative();
        if must_be_unsigned { count.by("max", 0) } else { count }.text
    }

    /// A long exponent on a long modulus would take seconds.
    fn exponent(&mut self, ty: &Type) -> String {
        if ty.range.bits() <= Some(600) && self.chance(30) {
            return self.leaf().by("&", u128::MAX).text;
        }
        let exponent = if self.chance(50) { self.leaf() } else { self.constant() };
        exponent.by("mod", 6).text
    }

    fn fixed_leaf(&mut self, ty: &Type) -> String {
        let place = self.place(|other, _| other.name == ty.name).filter(|_| self.chance(88));
        place.map(|place| place.place).unwrap_or_else(|| {
            let term = self.leaf();
            self.stored(term, ty)
        })
    }
}
