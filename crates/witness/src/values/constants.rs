//! The constants of a function, its callees and the conditions that it meets.
//! A bug tends to lie next to one of them.

use std::collections::BTreeSet;
use std::sync::Arc;

use ambit_hir::{Db, ItemKind};
use ambit_interval::{Interval, Number};
use ambit_types::tree::{Expr, ExprKind, Pattern};
use ambit_types::ty::Ty;
use ambit_types::value::Value;
use ambit_types::{Instance, body, condition};
use indexmap::IndexSet;

/// The nearest functions and structs that are read, so that many callers of a large library stay cheap.
const MAX_OWNERS: usize = 64;
/// The first elements of a constant table that are read.
const MAX_ELEMENTS: usize = 16;

#[derive(Default)]
pub struct Constants {
    pub(super) numbers: BTreeSet<Number>,
    /// By their bits.
    pub(super) floats: BTreeSet<u64>,
    pub(super) texts: BTreeSet<Arc<str>>,
}

impl Constants {
    pub fn of(db: &dyn Db, function: Instance) -> Constants {
        let mut constants = Constants::default();
        let mut owners = IndexSet::from([function]);
        for next in 0..MAX_OWNERS {
            let Some(&owner) = owners.get_index(next) else { break };
            let is_function =
                matches!(owner.item(db).kind(db), ItemKind::Function | ItemKind::Test);
            let code = is_function.then(|| body(db, owner)).flatten();
            let condition = condition(db, owner).map(|condition| &condition.body);
            for body in code.as_deref().into_iter().chain(condition) {
                let types = body.params.iter().map(|&param| &body.locals[param].ty);
                owners.extend(types.filter_map(innermost_struct));
                for expr in body.exprs.values() {
                    match (&expr.kind, &expr.ty) {
                        (&ExprKind::Call { callee: used, .. }, _) | (_, &Ty::Struct(used)) => {
                            owners.extend([used])
                        }
                        _ => {}
                    }
                    constants.add_expr(expr);
                }
            }
        }
        constants
    }

    /// Adds the ends of a range.
    pub fn add_range(&mut self, range: &Interval) {
        self.numbers.extend(range.lo().into_iter().chain(range.hi()).cloned());
    }

    fn add_expr(&mut self, expr: &Expr) {
        if let Ty::Array(_, length) = expr.ty {
            self.numbers.insert(length.into());
        }
        match &expr.kind {
            ExprKind::Value(value) => self.add_value(value),
            ExprKind::Fit(..) => expr.ty.range().iter().for_each(|range| self.add_range(range)),
            ExprKind::Match { arms, .. } => {
                for arm in arms {
                    arm.pattern.walk(&mut |pattern| match pattern {
                        Pattern::Within(range) => self.add_range(range),
                        Pattern::Equal(value) => self.add_value(value),
                        _ => {}
                    });
                }
            }
            _ => {}
        }
    }

    fn add_value(&mut self, value: &Value) {
        match value {
            Value::Int(number) => self.numbers.extend([number.clone()]),
            Value::Float(bits) => self.floats.extend([*bits]),
            Value::Text(text) => self.texts.extend([text.clone()]),
            Value::Items(items) => {
                items.iter().take(MAX_ELEMENTS).for_each(|item| self.add_value(item))
            }
            Value::Table(table) => {
                table.keys().take(MAX_ELEMENTS).for_each(|key| self.add_value(key))
            }
            _ => {}
        }
    }
}

fn innermost_struct(ty: &Ty) -> Option<Instance> {
    match ty {
        &Ty::Struct(instance) => Some(instance),
        _ => innermost_struct(ty.element()?),
    }
}
