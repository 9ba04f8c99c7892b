//! Trials: single calls that are bounded in steps, and that report each comparison that they make.
//!
//! A search for arguments steers by these reports. What a trial prints is dropped, and it stops at
//! any other input or output.

use ambit_hir::ItemSpan;
use ambit_interval::{Interval, Number};

use super::machine::{Flow, Frame, Limits, Machine, Unwind};
use super::{Program, Stop};
use crate::Instance;
use crate::tree::{ExprId, ExprKind};
use crate::ty::{Ty, Variant};
use crate::value::{ErrorId, Value};

/// The most that a trial may use, or what it has used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Allowance {
    pub steps: u64,
    /// Those that are made or copied.
    pub elements: u64,
}

pub struct Trial {
    /// `None` if the function returned.
    pub stop: Option<Stop>,
    pub used: Allowance,
}

pub trait Observer {
    fn compared(&mut self, comparison: Comparison);
}

/// Takes no notice.
impl Observer for () {
    fn compared(&mut self, _: Comparison) {}
}

/// Two integers that a branch or a check is about to compare.
pub struct Comparison<'a> {
    /// The expression that gives one of them, and its place.
    pub operand: ExprId,
    pub place: ItemSpan,
    /// Tells apart the comparisons of one operand, such as those with the two ends of a range.
    pub part: u8,
    pub role: Role,
    pub left: &'a Number,
    pub right: &'a Number,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Branch,
    /// A branch on what is no number, as a comparison of 1 or -1 with 0.
    Truth,
    /// A check that needs `left <= right`.
    AtMost,
    /// A check that needs `left < right`.
    Below,
    /// A check that needs `left != right`.
    Differs,
}

/// Arguments that do not meet the function's `where`, or that of a struct in them, give no stop.
pub fn trial(
    program: &dyn Program,
    observer: &mut dyn Observer,
    function: Instance,
    mut arguments: Vec<Value>,
    allowance: Allowance,
) -> Trial {
    let mut admission = Admission(observer);
    let mut machine = Machine::new(program, None, Limits::trial(allowance));
    machine.observer = Some(&mut admission);
    let (is_admitted, limits) = (machine.admit(function, &mut arguments).is_ok(), machine.limits);
    if !is_admitted {
        return Trial { stop: None, used: limits.used(allowance) };
    }
    let mut machine = Machine::new(program, None, limits);
    machine.observer = Some(observer);
    let stop = match machine.call(function, &mut arguments) {
        Err(Unwind::Raised(stop) | Unwind::Placed(stop)) => Some(*stop),
        _ => None,
    };
    Trial { stop, used: machine.limits.used(allowance) }
}

/// Whether the fields of a struct meet its `where`. They do not if it traps, or needs more than is allowed.
pub fn meets_condition(
    program: &dyn Program,
    observer: &mut dyn Observer,
    owner: Instance,
    mut fields: Vec<Value>,
    allowance: Allowance,
) -> bool {
    let mut machine = Machine::new(program, None, Limits::trial(allowance));
    machine.observer = Some(observer);
    machine.test(owner, &mut fields).is_ok()
}

/// Keeps the comparisons that test the arguments apart from the same ones in the function's run.
struct Admission<'a>(&'a mut dyn Observer);

impl Observer for Admission<'_> {
    fn compared(&mut self, comparison: Comparison) {
        self.0.compared(Comparison { part: comparison.part | 0x80, ..comparison });
    }
}

impl Machine<'_, '_> {
    fn admit(&mut self, function: Instance, arguments: &mut [Value]) -> Flow<()> {
        let body = self.body(function)?;
        for (&param, argument) in body.params.iter().zip(&*arguments) {
            self.admit_value(argument, &body.locals[param].ty)?;
        }
        self.test(function, arguments)
    }

    fn admit_parts(&mut self, parts: &[Value], of: &Variant) -> Flow<()> {
        parts.iter().zip(&of.parts).try_for_each(|(value, part)| self.admit_value(value, &part.ty))
    }

    /// The innermost struct comes first, as an outer condition may rely on it.
    fn admit_value(&mut self, value: &Value, ty: &Ty) -> Flow<()> {
        if !ty.any(&|part| matches!(part, Ty::Struct(_) | Ty::Enum(_) | Ty::Error | Ty::Result(_)))
        {
            return Ok(());
        }
        self.spend(1)?;
        match (value, ty) {
            (Value::Items(fields), &Ty::Struct(instance)) => {
                let definition = self.program.struct_def(instance);
                for (value, field) in fields.iter().zip(&definition.fields) {
                    self.admit_value(value, &field.ty)?;
                }
                self.test(instance, &mut fields.to_vec())
            }
            (Value::Items(elements), Ty::Array(ty, _) | Ty::List(ty) | Ty::View(ty)) => {
                let mut distinct = elements.chunk_by(PartialEq::eq);
                distinct.try_for_each(|run| self.admit_value(&run[0], ty))
            }
            (Value::Items(parts), Ty::Tuple(tys)) => {
                parts.iter().zip(&**tys).try_for_each(|(part, ty)| self.admit_value(part, ty))
            }
            (Value::Variant(index, parts), &Ty::Enum(instance)) => {
                let definition = self.program.enum_def(instance);
                self.admit_parts(parts, &definition.variants[*index as usize])
            }
            (&Value::Error(ErrorId::Declared(item), ref parts), _) => {
                self.admit_parts(parts, &self.program.error_def(item))
            }
            (Value::Table(table), Ty::Table(key_ty, ty)) => table.iter().try_for_each(|entry| {
                self.admit_value(entry.0, key_ty)?;
                self.admit_value(entry.1, ty)
            }),
            (Value::Ok(value), Ty::Result(ty)) => self.admit_value(value, ty),
            _ => Ok(()),
        }
    }
}

impl Frame<'_, '_, '_> {
    #[inline]
    pub(super) fn is_observed(&self) -> bool {
        self.machine.observer.is_some()
    }

    #[inline]
    pub(super) fn observe(
        &mut self,
        operand: ExprId,
        part: u8,
        role: Role,
        [left, right]: [&Number; 2],
    ) -> Flow<()> {
        let Some(observer) = &mut self.machine.observer else { return Ok(()) };
        let place = self.item.at(self.body.exprs[operand].span);
        observer.compared(Comparison { operand, place, part, role, left, right });
        self.machine.spend(1)
    }

    #[inline]
    pub(super) fn observe_truth(&mut self, operand: ExprId, truth: bool) -> Flow<()> {
        let is_seen = || {
            matches!(
                self.body.exprs[operand].kind,
                ExprKind::Compare(..) | ExprKind::Logical(..) | ExprKind::Value(_)
            )
        };
        if !self.is_observed() || is_seen() {
            return Ok(());
        }
        let sign = Number::from(if truth { 1 } else { -1 });
        self.observe(operand, 5, Role::Truth, [&sign, &Number::ZERO])
    }

    /// Texts and collections count by their lengths.
    #[inline]
    pub(super) fn observe_values(
        &mut self,
        operand: ExprId,
        left: &Value,
        right: &Value,
    ) -> Flow<()> {
        match (left, right) {
            _ if !self.is_observed() => Ok(()),
            _ if self.body.exprs[operand].ty == Ty::Bool => {
                let sign = Number::from(if left == right { 1 } else { -1 });
                self.observe(operand, 0, Role::Truth, [&sign, &Number::ZERO])
            }
            (Value::Int(left), Value::Int(right)) => {
                self.observe(operand, 0, Role::Branch, [left, right])
            }
            (Value::Float(_), _) => {
                let [left, right] =
                    [left, right].map(|side| Number::from_f64(side.float()).unwrap_or_default());
                self.observe(operand, 0, Role::Branch, [&left, &right])
            }
            _ => self.observe(
                operand,
                0,
                Role::Branch,
                [&left.length().into(), &right.length().into()],
            ),
        }
    }

    /// A check that the operand's value lies in a range, but for an end that its type never passes.
    #[inline]
    pub(super) fn observe_within(
        &mut self,
        operand: ExprId,
        value: &Number,
        range: &Interval,
    ) -> Flow<()> {
        if !self.is_observed() {
            return Ok(());
        }
        let own = self.body.exprs[operand].ty.range().unwrap_or(Interval::ALL);
        if let Some(lo) = range.lo().filter(|&lo| own.lo().is_none_or(|own| own < lo)) {
            self.observe(operand, 1, Role::AtMost, [lo, value])?;
        }
        if let Some(hi) = range.hi().filter(|&hi| own.hi().is_none_or(|own| own > hi)) {
            self.observe(operand, 2, Role::AtMost, [value, hi])?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn observe_index(
        &mut self,
        index: ExprId,
        subject: &Value,
        key: &Value,
    ) -> Flow<()> {
        match (subject, key) {
            (Value::Items(items), Value::Int(position)) if self.is_observed() => {
                self.observe_within(index, position, &Interval::NON_NEGATIVE)?;
                self.observe(index, 3, Role::Below, [position, &items.len().into()])
            }
            _ => Ok(()),
        }
    }

    pub(super) fn observe_slice(
        &mut self,
        operand: ExprId,
        [start, end]: [&Number; 2],
        length: usize,
    ) -> Flow<()> {
        self.observe_within(operand, start, &Interval::NON_NEGATIVE)?;
        self.observe(operand, 3, Role::AtMost, [start, end])?;
        self.observe(operand, 4, Role::AtMost, [end, &length.into()])
    }

    /// The first ends of a `match`'s ranges, each as a branch.
    pub(super) fn observe_ends<'r>(
        &mut self,
        subject: ExprId,
        value: &Number,
        ranges: impl Iterator<Item = &'r Interval>,
    ) -> Flow<()> {
        let ends =
            ranges.flat_map(|range| [range.lo(), range.hi().filter(|&hi| Some(hi) != range.lo())]);
        (8..64)
            .zip(ends.flatten())
            .try_for_each(|(part, end)| self.observe(subject, part, Role::Branch, [value, end]))
    }
}
