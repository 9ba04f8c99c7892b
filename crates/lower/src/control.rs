//! Blocks, conditions, `if`, `match`, `assert` and the operators on results.

use ambit_interval::Interval;
use ambit_mir::{Odds, Ty, Value, Values};
use ambit_types::trap::Failure;
use ambit_types::tree::{Arm, CompareOp, ExprId, ExprKind, LocalId, LogicalOp, Pattern};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::value::Value as SourceValue;

use crate::conditions::changes_nothing;
use crate::flow::Merge;
use crate::types::{element_ty, memory_ty};
use crate::{Lowered, Lowering};

impl Lowering<'_> {
    pub(crate) fn scope<T>(
        &mut self,
        statements: &[ExprId],
        tail: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let depth = self.variables.len();
        let result = statements
            .iter()
            .try_for_each(|&statement| self.expr(statement).map(drop))
            .and_then(|()| tail(self));
        self.leave_scope(depth);
        result
    }

    /// Evaluates a condition for its branch alone.
    pub(crate) fn condition(&mut self, id: ExprId, then: &mut Merge, otherwise: &mut Merge) {
        self.at(id, |this| {
            if let Some(negated) = this.negated(id) {
                return this.condition(negated, otherwise, then);
            }
            match this.exprs[id].kind {
                ExprKind::Logical(op, left, right) => {
                    let mut undecided = this.merge(Vec::new());
                    match op {
                        LogicalOp::And => this.condition(left, &mut undecided, otherwise),
                        LogicalOp::Or => this.condition(left, then, &mut undecided),
                    }
                    if this.enter(undecided).is_ok() {
                        this.condition(right, then, otherwise);
                    }
                }
                ExprKind::Value(SourceValue::Int(ref truth)) => {
                    this.reach(if truth.is_zero() { otherwise } else { then }, &[]);
                }
                ExprKind::Call { callee, ref args } if changes_nothing(args) => {
                    let _ = this.predicate(callee, args, then, otherwise);
                }
                _ => {
                    if let Ok(value) = this.scalar(id) {
                        this.split(value, then, otherwise);
                    }
                }
            }
        });
    }

    /// The operand of a `not`, which the checker writes as a comparison with a truth value.
    fn negated(&self, id: ExprId) -> Option<ExprId> {
        let ExprKind::Compare(op, operand, other) = self.exprs[id].kind else { return None };
        let ExprKind::Value(SourceValue::Int(truth)) = &self.exprs[other].kind else { return None };
        let negates = op == if truth.is_zero() { CompareOp::Eq } else { CompareOp::Ne };
        (negates && self.exprs[operand].ty == SourceTy::Bool).then_some(operand)
    }

    pub(crate) fn logical(&mut self, id: ExprId) -> Lowered {
        let (mut then, mut otherwise) = (self.merge(Vec::new()), self.merge(Vec::new()));
        let mut done = self.merge(vec![Ty::bool()]);
        self.condition(id, &mut then, &mut otherwise);
        for (merge, truth) in [(then, 1), (otherwise, 0)] {
            if self.enter(merge).is_ok() {
                let truth = self.b.int(truth);
                self.reach(&mut done, &[truth]);
            }
        }
        self.enter(done)
    }

    /// An `if` or a `match`.
    pub(crate) fn choice(&mut self, id: ExprId) -> Lowered {
        // An `inout` view that a branch changes no longer has what another branch looked at.
        let ty = &self.exprs[id].ty;
        let takes_snapshot = matches!(ty, SourceTy::View(_)) && self.changes_inout_view([id]);
        let tys = match takes_snapshot {
            true => vec![Ty::List(memory_ty(element_ty(ty)).into())],
            false => self.leaf_tys(ty),
        };
        let mut done = self.merge(tys);
        self.branch_into(id, &mut done);
        let mut leaves = self.enter(done)?;
        if takes_snapshot {
            leaves[0] = self.b.whole_view(leaves[0]);
        }
        Ok(leaves)
    }

    /// Takes an expression's value to the merge. The branches of a chain of choices share it.
    fn branch_into(&mut self, id: ExprId, done: &mut Merge) {
        self.at(id, |this| match &this.exprs[id].kind {
            ExprKind::If { condition, then, otherwise } => {
                let (mut yes, mut no) = (this.merge(Vec::new()), this.merge(Vec::new()));
                this.condition(*condition, &mut yes, &mut no);
                if this.enter(yes).is_ok() {
                    this.branch_into(*then, done);
                }
                match (this.enter(no), otherwise) {
                    (Ok(_), Some(otherwise)) => this.branch_into(*otherwise, done),
                    (Ok(_), None) => this.reach(done, &[]),
                    (Err(_), _) => {}
                }
            }
            ExprKind::Match { subject, arms } => this.arms(*subject, arms, done),
            ExprKind::Block(statements, Some(tail)) => {
                let _ = this.scope(statements, |this| {
                    this.branch_into(*tail, done);
                    Ok(())
                });
            }
            _ => {
                let Ok(mut leaves) = this.expr(id) else { return };
                match (&this.exprs[id].ty, &done.tys[..]) {
                    (SourceTy::View(_), [Ty::List(_)]) => {
                        leaves[0] = this.b.copy_to_list(leaves[0])
                    }
                    // A slice only borrows, where an `inout` view itself would be given up.
                    (SourceTy::View(_), [Ty::View(_)]) => leaves[0] = this.b.whole_view(leaves[0]),
                    _ => {}
                }
                this.reach(done, &leaves);
            }
        });
    }

    fn arms(&mut self, subject: ExprId, arms: &[Arm], done: &mut Merge) {
        let Ok(value) = self.expr(subject) else { return };
        let mut untried = self.merge(Vec::new());
        self.reach(&mut untried, &[]);
        for arm in arms {
            let mut matched = self.merge(Vec::new());
            let alternatives = match &arm.pattern {
                Pattern::Or(all) => all,
                one => std::slice::from_ref(one),
            };
            for pattern in alternatives {
                let rest = Merge::like(&matched);
                if self.enter(std::mem::replace(&mut untried, rest)).is_ok() {
                    self.pattern(
                        pattern,
                        &value,
                        &self.exprs[subject].ty,
                        &mut matched,
                        &mut untried,
                    );
                }
            }
            if self.enter(matched).is_ok() {
                self.branch_into(arm.body, done);
            }
        }
        // The arms cover the type, so the paths that are left keep their `Unreachable` ends.
    }

    fn pattern(
        &mut self,
        pattern: &Pattern,
        value: &[Value],
        ty: &SourceTy,
        then: &mut Merge,
        otherwise: &mut Merge,
    ) {
        let condition = match pattern {
            Pattern::Any => return self.reach(then, &[]),
            Pattern::Within(range) => return self.within(value[0], range, then, otherwise),
            Pattern::Equal(expected) => {
                let expected = self.value(expected, ty);
                self.equal((value, ty), (&expected, ty))
            }
            Pattern::Error(error, _) => {
                let expected = self.value(&SourceValue::from(*error), &SourceTy::Error);
                self.equal((value, ty), (&expected, &SourceTy::Error))
            }
            Pattern::Bind(_)
            | Pattern::BindAs { .. }
            | Pattern::Or(_)
            | Pattern::Tuple(_)
            | Pattern::Variant(..) => todo!(),
            Pattern::Ok(inner) => {
                let Pattern::Bind(local) = &**inner else { todo!() };
                self.bind(*local, value[1..].into(), false);
                self.is_ok(value)
            }
            Pattern::Err(local) => {
                self.bind(*local, value[..1].into(), false);
                self.b.compare_to(CompareOp::Ne, value[0], 0)
            }
        };
        self.split(condition, then, otherwise);
    }

    fn within(&mut self, value: Value, range: &Interval, then: &mut Merge, otherwise: &mut Merge) {
        let tests = match range.as_singleton() {
            Some(only) => vec![(CompareOp::Eq, only)],
            None => {
                [range.lo().map(|lo| (CompareOp::Ge, lo)), range.hi().map(|hi| (CompareOp::Le, hi))]
                    .into_iter()
                    .flatten()
                    .collect()
            }
        };
        for (op, bound) in tests {
            let holds = self.b.compare_to(op, value, bound.clone());
            self.unless(holds, Odds::Unknown, |this| this.reach(otherwise, &[]));
        }
        self.reach(then, &[]);
    }

    pub(crate) fn assertion(
        &mut self,
        condition: ExprId,
        message: Option<ExprId>,
        is_unproven: bool,
    ) -> Lowered {
        let (mut holds, mut fails) = (self.merge(Vec::new()), self.merge(Vec::new()));
        let mut sides = None;
        match self.exprs[condition].kind {
            ExprKind::Compare(op, a, b) if self.negated(condition).is_none() => {
                let (value, leaves) = self.at(condition, |this| this.comparison(op, a, b))?;
                self.split(value, &mut holds, &mut fails);
                sides = Some((op, [a, b].into_iter().zip(leaves)));
            }
            _ => self.condition(condition, &mut holds, &mut fails),
        }
        if self.enter(fails).is_ok() {
            let operator = sides.as_ref().map(|(op, _)| op.symbol());
            // Before the message, which may change an `inout` view that was compared.
            let sides = sides.into_iter().flat_map(|(_, sides)| sides);
            let sides: Vec<Value> =
                sides.map(|(side, leaves)| self.shown(&leaves, &self.exprs[side].ty)).collect();
            if let Ok(text) = message.map(|message| self.scalar(message)).transpose() {
                let shown = text.into_iter().chain(sides).collect();
                let message = message.is_some();
                self.trap(Failure::Assertion { message, operator, is_unproven }, shown);
            }
        }
        self.enter(holds)
    }

    pub(crate) fn is_ok(&mut self, result: &[Value]) -> Value {
        self.b.compare_to(CompareOp::Eq, result[0], 0)
    }

    pub(crate) fn propagate(&mut self, result: ExprId) -> Lowered {
        let result = self.expr(result)?;
        let ok = self.is_ok(&result);
        self.unless(ok, Odds::Unknown, |this| {
            let failure = this.failure(result[0], &this.result.clone());
            this.give_back(&failure);
        });
        Ok(result[1..].into())
    }

    pub(crate) fn coalesce(
        &mut self,
        result: ExprId,
        ok: LocalId,
        then: ExprId,
        otherwise: ExprId,
        ty: &SourceTy,
    ) -> Lowered {
        let result = self.expr(result)?;
        let mut done = self.merge(self.leaf_tys(ty));
        let is_ok = self.is_ok(&result);
        self.unless(is_ok, Odds::Unknown, |this| this.branch_into(otherwise, &mut done));
        self.bind(ok, Values::from(&result[1..]), false);
        self.branch_into(then, &mut done);
        self.enter(done)
    }
}
