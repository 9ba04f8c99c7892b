//! Blocks, conditions, `if`, `assert` and the operators on results.

use ambit_mir::{Odds, Record, Ty};
use ambit_types::trap::Failure;
use ambit_types::tree::{CompareOp, ExprId, ExprKind, LocalId, LogicalOp};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::value::Value as SourceValue;

use crate::conditions::changes_nothing;
use crate::errors::value_of;
use crate::flow::Merge;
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
                ExprKind::Compare(op, a, b) if this.is_composite(a) => {
                    let Ok(sides) = this.operands(&[a, b]) else { return };
                    let (same, differs) =
                        if op == CompareOp::Eq { (then, otherwise) } else { (otherwise, then) };
                    let [a_ty, b_ty] = [a, b].map(|side| &this.exprs[side].ty);
                    this.require_equal((&sides[0], a_ty), (&sides[1], b_ty), differs);
                    this.reach(same, &[]);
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

    /// Such values have no order here, only equality.
    fn is_composite(&self, id: ExprId) -> bool {
        let ty = self.memory_ty(&self.exprs[id].ty);
        matches!(ty, Ty::Record(Record::Tuple(_) | Record::Enum(_)))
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
        self.condition(id, &mut then, &mut otherwise);
        self.truth(then, otherwise)
    }

    /// Whether control came by way of `then`.
    pub(crate) fn truth(&mut self, then: Merge, otherwise: Merge) -> Lowered {
        let mut done = self.merge(vec![Ty::bool()]);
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
        let mut done = self.merge(self.leaf_tys(&self.exprs[id].ty));
        self.branch_into(id, &mut done);
        self.enter(done)
    }

    /// Takes an expression's value to the merge. The branches of a chain of choices share it.
    pub(crate) fn branch_into(&mut self, id: ExprId, done: &mut Merge) {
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
                if let Ok(leaves) = this.expr(id) {
                    this.reach(done, &leaves);
                }
            }
        });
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
            if let Ok(text) = message.map(|message| self.scalar(message)).transpose() {
                let sides = sides.into_iter().flat_map(|(_, sides)| sides);
                let sides = sides.map(|(side, leaves)| self.shown(&leaves, &self.exprs[side].ty));
                let shown = text.into_iter().chain(sides).collect();
                let message = message.is_some();
                self.trap(Failure::Assertion { message, operator, is_unproven }, shown);
            }
        }
        self.enter(holds)
    }

    pub(crate) fn propagate(&mut self, result: ExprId) -> Lowered {
        let result = self.expr(result)?;
        let ok = self.is_ok(&result);
        self.unless(ok, Odds::Unknown, |this| {
            let failure = this.failure(&result, &this.result.clone());
            this.give_back(&failure);
        });
        Ok(value_of(&result).into())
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
        self.bind(ok, value_of(&result).into(), false);
        self.branch_into(then, &mut done);
        self.enter(done)
    }
}
