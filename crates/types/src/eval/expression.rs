//! The value of each kind of expression.

use std::cmp::Ordering;
use std::slice;
use std::sync::Arc;

use ambit_interval::Number;
use smallvec::SmallVec;

use super::Reason;
use super::machine::{Flow, Frame, Machine, Unwind, fail_showing};
use super::show::{shortened_text, show_in_trap};
use crate::trap::Failure;
use crate::tree::{CompareOp, Expr, ExprId, ExprKind, LogicalOp, Piece};
use crate::ty::Ty;
use crate::value::{ErrorId, Value};

impl Frame<'_, '_, '_> {
    pub fn eval(&mut self, id: ExprId) -> Flow {
        let expr = &self.body.exprs[id];
        match &expr.kind {
            ExprKind::Value(value) => Ok(value.clone()),
            ExprKind::Local(local) => Ok(self.local(*local).clone()),
            _ => self
                .with_stack(|frame| frame.compute(expr))
                .map_err(|unwind| unwind.at(self.item, expr.span)),
        }
    }

    pub fn number(&mut self, id: ExprId) -> Flow<Number> {
        self.eval(id).map(Value::into_number)
    }

    pub fn optional_number(&mut self, id: Option<ExprId>) -> Flow<Option<Number>> {
        id.map(|id| self.number(id)).transpose()
    }

    pub fn condition(&mut self, id: ExprId) -> Flow<bool> {
        let truth = !self.number(id)?.is_zero();
        self.observe_truth(id, truth).map(|()| truth)
    }

    pub fn operands(&mut self, ids: &[ExprId]) -> Flow<SmallVec<[Value; 3]>> {
        let mut values = SmallVec::new();
        for &id in ids {
            values.push(self.eval(id)?);
        }
        Ok(values)
    }

    /// Each arm is one call, which keeps this frame small: deep recursion holds many of them.
    fn compute(&mut self, expr: &Expr) -> Flow {
        self.machine.spend(1)?;
        let ty = &expr.ty;
        match &expr.kind {
            ExprKind::Value(_) | ExprKind::Local(_) => unreachable!("`eval` reads these itself"),
            ExprKind::Int(op, operands) => self.integer(*op, operands),
            ExprKind::Fit(mode, operand) => self.fit(*mode, *operand, ty),
            ExprKind::FitPower { op, mode, base, count } => {
                self.fit_power(*op, *mode, [*base, *count], ty)
            }
            ExprKind::Bits { op, width, args } => self.bits(*op, *width, args),
            ExprKind::Compare(op, left, right) => self.comparison(*op, *left, *right),
            ExprKind::Logical(op, left, right) => self.logical(*op, *left, *right),
            ExprKind::Float(op, operands) => self.float(*op, operands, ty),
            ExprKind::Convert(conversion, operand) => self.convert(*conversion, *operand, ty),
            ExprKind::Call { callee, args } => self.call(*callee, args),
            ExprKind::Builtin(builtin, operands) => self.builtin(*builtin, operands, ty),
            ExprKind::Mutate(mutation, place, operands) => self.mutate(*mutation, place, operands),
            ExprKind::Interpolate(pieces) => self.interpolate(pieces),
            ExprKind::Elements(elements) => self.elements(elements),
            ExprKind::Repeat { element, count } => self.repeat(*element, *count),
            ExprKind::Struct(fields) => self.construct(fields, ty),
            ExprKind::Variant(index, parts) => {
                self.given_fields(parts).map(|parts| Value::Variant(*index, parts.into()))
            }
            ExprKind::Error(item, parts) => self
                .given_fields(parts)
                .map(|parts| Value::Error(ErrorId::Declared(*item), parts.into())),
            ExprKind::Field(subject, index) => self.field(*subject, *index),
            ExprKind::Index(subject, index) => self.index(*subject, *index),
            ExprKind::Slice { subject, start, end } => self.slice(*subject, *start, *end),
            ExprKind::Try(result) => self.propagate(*result),
            ExprKind::Coalesce { result, ok, then, otherwise } => {
                self.coalesce(*result, *ok, *then, *otherwise)
            }
            ExprKind::Let(local, value) => self.bind(*local, *value),
            ExprKind::Assign(place, value) => self.assign(place, *value),
            ExprKind::AssignParts(places, value) => self.assign_parts(places, *value),
            ExprKind::Update { place, old, value, gives } => {
                self.update(place, *old, *value, *gives)
            }
            ExprKind::Block(statements, last) => self.block(statements, *last),
            ExprKind::If { condition, then, otherwise } => {
                self.branch(*condition, *then, *otherwise)
            }
            ExprKind::Match { subject, arms } => self.select(*subject, arms),
            ExprKind::While { condition, body } => self.repeat_while(*condition, *body),
            ExprKind::For { source, body } => self.repeat_for(source, *body),
            ExprKind::Break => Err(Unwind::Break),
            ExprKind::Continue => Err(Unwind::Continue),
            ExprKind::Return(value) => self.leave(*value),
            ExprKind::Assert { condition, message, is_unproven } => {
                self.assert(*condition, *message, *is_unproven)
            }
            ExprKind::Invalid => Err(Reason::NoBody(self.item).into()),
        }
    }

    fn comparison(&mut self, op: CompareOp, left: ExprId, right: ExprId) -> Flow {
        let (operand, left, right) = (right, self.eval(left)?, self.eval(right)?);
        self.observe_values(operand, &left, &right)?;
        Ok(self.machine.holds(op, &left, &right)?.into())
    }

    fn logical(&mut self, op: LogicalOp, left: ExprId, right: ExprId) -> Flow {
        match (op, self.condition(left)?) {
            (LogicalOp::And, false) => Ok(false.into()),
            (LogicalOp::Or, true) => Ok(true.into()),
            _ => self.eval(right),
        }
    }

    fn interpolate(&mut self, pieces: &[Piece]) -> Flow {
        let mut text = String::new();
        for piece in pieces {
            match piece {
                Piece::Text(literal) => text.push_str(literal),
                Piece::Value(id, format) => {
                    let value = self.eval(*id)?;
                    text += &self.machine.format(&value, &self.body.exprs[*id].ty, *format)?;
                }
            }
        }
        Ok(text.as_str().into())
    }

    fn elements(&mut self, elements: &[ExprId]) -> Flow {
        Ok(self.operands(elements)?.into_vec().into())
    }

    fn repeat(&mut self, element: ExprId, count: u64) -> Flow {
        let element = self.eval(element)?;
        self.machine.filled(count, element)
    }

    fn given_fields(&mut self, fields: &[(u32, ExprId)]) -> Flow<Vec<Value>> {
        let mut values = vec![Value::Unit; fields.len()];
        for &(index, field) in fields {
            values[index as usize] = self.eval(field)?;
        }
        Ok(values)
    }

    fn construct(&mut self, fields: &[(u32, ExprId)], ty: &Ty) -> Flow {
        let mut values = self.given_fields(fields)?;
        if let &Ty::Struct(instance) = ty {
            self.machine.test(instance, &mut values)?;
        }
        Ok(values.into())
    }

    fn field(&mut self, subject: ExprId, index: u32) -> Flow {
        Ok(self.eval(subject)?.items()[index as usize].clone())
    }

    fn assert(&mut self, condition: ExprId, message: Option<ExprId>, is_unproven: bool) -> Flow {
        let exprs = &self.body.exprs;
        let (passed, operator, sides) = match exprs[condition].kind {
            ExprKind::Compare(op, left, right) if !is_negation(op, &exprs[left], &exprs[right]) => {
                let sides = vec![(left, self.eval(left)?), (right, self.eval(right)?)];
                self.observe_values(right, &sides[0].1, &sides[1].1)?;
                (self.machine.holds(op, &sides[0].1, &sides[1].1)?, Some(op.symbol()), sides)
            }
            _ => (self.condition(condition)?, None, Vec::new()),
        };
        if passed {
            return Ok(Value::Unit);
        }
        let text = message.map(|message| self.eval(message)).transpose()?;
        let sides = sides
            .iter()
            .map(|(id, value)| show_in_trap(self.machine.program, value, &exprs[*id].ty));
        let shown = text.iter().map(|text| shortened_text(text.text())).chain(sides);
        let failure = Failure::Assertion { message: message.is_some(), operator, is_unproven };
        Err(fail_showing(failure, shown))
    }
}

/// The checker writes `not` as a comparison with a truth value.
fn is_negation(op: CompareOp, left: &Expr, right: &Expr) -> bool {
    matches!(op, CompareOp::Eq | CompareOp::Ne)
        && left.ty == Ty::Bool
        && right.kind == ExprKind::Value((op == CompareOp::Ne).into())
}

impl Machine<'_, '_> {
    fn holds(&mut self, op: CompareOp, left: &Value, right: &Value) -> Flow<bool> {
        let test = match op {
            CompareOp::Eq => return self.equal(left, right),
            CompareOp::Ne => return Ok(!self.equal(left, right)?),
            CompareOp::Lt => Ordering::is_lt,
            CompareOp::Le => Ordering::is_le,
            CompareOp::Gt => Ordering::is_gt,
            CompareOp::Ge => Ordering::is_ge,
        };
        self.spend(left.length() as u64)?;
        Ok(order(left, right).is_some_and(test))
    }

    /// The language's `==`, under which a NaN differs from itself and a table's order does not count.
    /// It keeps its own stack, as an enum can be of any depth.
    pub fn equal(&mut self, left: &Value, right: &Value) -> Flow<bool> {
        let mut pending: SmallVec<[(&[Value], &[Value]); 4]> = SmallVec::new();
        pending.push((slice::from_ref(left), slice::from_ref(right)));
        while let Some(sides) = pending.pop() {
            let ([left, lefts @ ..], [right, rights @ ..]) = sides else { continue };
            if !lefts.is_empty() {
                pending.push((lefts, rights));
            }
            let mut inside = |a, b| pending.push((a, b));
            let is_alike = match (left, right) {
                (Value::Float(_), Value::Float(_)) => left.float() == right.float(),
                (Value::Items(_) | Value::Slice(..), _) => {
                    inside(left.items(), right.items());
                    left.length() == right.length()
                }
                // What an `io_error` carries is not the program's to see.
                (Value::Error(a @ ErrorId::Builtin(_), _), Value::Error(b, _)) => a == b,
                (Value::Error(a, of_a), Value::Error(b, of_b)) => {
                    inside(of_a, of_b);
                    self.spend(of_a.len() as u64)?;
                    a == b
                }
                (Value::Variant(a, of_a), Value::Variant(b, of_b)) => {
                    inside(of_a, of_b);
                    self.spend(of_a.len() as u64)?;
                    a == b
                }
                (Value::Table(a), Value::Table(b)) => {
                    let mut pairs = a.iter().map(|(key, own)| Some((own, b.get(key)?)));
                    let mut compare = |(a, b)| inside(slice::from_ref(a), slice::from_ref(b));
                    a.len() == b.len() && pairs.all(|pair| pair.map(&mut compare).is_some())
                }
                (Value::Ok(a), Value::Ok(b)) => {
                    inside(slice::from_ref(a), slice::from_ref(b));
                    true
                }
                _ => left == right,
            };
            if !is_alike {
                return Ok(false);
            }
            self.spend(left.length() as u64)?;
        }
        Ok(true)
    }
}

/// `None` beside a NaN.
pub(super) fn order(left: &Value, right: &Value) -> Option<Ordering> {
    match left {
        Value::Float(_) => left.float().partial_cmp(&right.float()),
        Value::Text(text) => Some((**text).cmp(right.text())),
        _ => Some(left.number().cmp(right.number())),
    }
}

/// The checker has made sure of each value's form, so another form is a bug in the compiler.
impl Value {
    #[inline]
    pub(super) fn number(&self) -> &Number {
        let Value::Int(number) = self else { self.misread("an integer") };
        number
    }

    #[inline]
    fn into_number(self) -> Number {
        let Value::Int(number) = self else { self.misread("an integer") };
        number
    }

    pub(super) fn float(&self) -> f64 {
        let Value::Float(bits) = self else { self.misread("a float") };
        f64::from_bits(*bits)
    }

    pub(super) fn text(&self) -> &str {
        let Value::Text(text) = self else { self.misread("a text") };
        text
    }

    #[inline]
    pub(super) fn items(&self) -> &[Value] {
        match self {
            Value::Items(items) => items,
            Value::Slice(items, range) => &items[range.start as usize..range.end as usize],
            _ => self.misread("elements or fields"),
        }
    }

    pub(super) fn table(&self) -> &crate::value::Table {
        let Value::Table(table) = self else { self.misread("a table") };
        table
    }

    /// `.len`, or 0 for a value that has none.
    pub(super) fn length(&self) -> usize {
        match self {
            Value::Text(text) => text.len(),
            Value::Items(_) | Value::Slice(..) => self.items().len(),
            Value::Table(table) => table.len(),
            _ => 0,
        }
    }

    pub(super) fn ok(self) -> Value {
        Value::Ok(Arc::new(self))
    }

    #[cold]
    pub(super) fn misread(&self, expected: &str) -> ! {
        unreachable!("the evaluator expected {expected}, but found {self:?}")
    }
}
