//! Blocks, branches, loops and early exits.

use std::ops::ControlFlow;

use ambit_interval::Number;

use super::integer::require;
use super::machine::{Flow, Frame, Unwind};
use crate::trap::Domain;
use crate::tree::{ExprId, ExprKind, LocalId, Source};
use crate::value::Value;

impl Frame<'_, '_, '_> {
    pub fn bind(&mut self, local: LocalId, value: ExprId) -> Flow {
        *self.local(local) = self.eval(value)?;
        Ok(Value::Unit)
    }

    pub fn block(&mut self, statements: &[ExprId], last: Option<ExprId>) -> Flow {
        let outcome = self.sequence(statements, last);
        // A variable that outlived its block would make the next change of what it shares a copy.
        for &statement in statements {
            if let ExprKind::Let(local, _) = self.body.exprs[statement].kind {
                *self.local(local) = Value::Unit;
            }
        }
        outcome
    }

    fn sequence(&mut self, statements: &[ExprId], last: Option<ExprId>) -> Flow {
        for &statement in statements {
            self.eval(statement)?;
        }
        self.eval_or_unit(last)
    }

    fn eval_or_unit(&mut self, id: Option<ExprId>) -> Flow {
        id.map_or(Ok(Value::Unit), |id| self.eval(id))
    }

    pub fn branch(&mut self, condition: ExprId, then: ExprId, otherwise: Option<ExprId>) -> Flow {
        let taken = if self.condition(condition)? { Some(then) } else { otherwise };
        self.eval_or_unit(taken)
    }

    pub fn leave(&mut self, value: Option<ExprId>) -> Flow {
        self.returned = self.eval_or_unit(value)?;
        Err(Unwind::Return)
    }

    pub fn propagate(&mut self, result: ExprId) -> Flow {
        let value = self.eval(result)?;
        self.observe_truth(result, matches!(value, Value::Ok(_)))?;
        match value {
            Value::Ok(value) => Ok(Value::clone(&value)),
            error => {
                self.returned = error;
                Err(Unwind::Return)
            }
        }
    }

    pub fn coalesce(
        &mut self,
        result: ExprId,
        ok: LocalId,
        then: ExprId,
        otherwise: ExprId,
    ) -> Flow {
        let Value::Ok(value) = self.eval(result)? else { return self.eval(otherwise) };
        *self.local(ok) = Value::clone(&value);
        let outcome = self.eval(then);
        *self.local(ok) = Value::Unit;
        outcome
    }

    pub fn repeat_while(&mut self, condition: ExprId, body: ExprId) -> Flow {
        while self.condition(condition)? && self.turn(body)?.is_continue() {}
        Ok(Value::Unit)
    }

    pub fn repeat_for(&mut self, source: &Source, body: ExprId) -> Flow {
        match *source {
            Source::Range { variable, start, end, inclusive, step, reversed, step_first } => {
                let first = self.number(start)?;
                let last = self.optional_number(end)?.map(|end| end - u8::from(!inclusive));
                let step = self.optional_number(step)?.unwrap_or(Number::ONE);
                require(Domain::Step, &step)?;
                let mut range = Range { first, last, step };
                if reversed {
                    range = range.reversed(step_first);
                }
                self.visit(range.values(), body, |frame, value| {
                    *frame.local(variable) = Value::Int(value)
                })
            }
            Source::Elements { index, variable, subject } => {
                let subject = self.eval(subject)?;
                self.visit(subject.items().iter().enumerate(), body, |frame, (position, value)| {
                    if let Some(index) = index {
                        *frame.local(index) = Value::Int(position.into());
                    }
                    *frame.local(variable) = value.clone()
                })
            }
            Source::Table { key, value, subject } => {
                let subject = self.eval(subject)?;
                self.visit(subject.table().iter(), body, |frame, entry| {
                    *frame.local(key) = entry.0.clone();
                    *frame.local(value) = entry.1.clone();
                })
            }
        }
    }

    fn visit<T>(
        &mut self,
        values: impl Iterator<Item = T>,
        body: ExprId,
        bind: impl Fn(&mut Self, T),
    ) -> Flow {
        for value in values {
            bind(self, value);
            if self.turn(body)?.is_break() {
                break;
            }
        }
        Ok(Value::Unit)
    }

    /// Runs a loop's body once.
    fn turn(&mut self, body: ExprId) -> Flow<ControlFlow<()>> {
        self.machine.spend(1)?;
        match self.eval(body) {
            Ok(_) | Err(Unwind::Continue) => Ok(ControlFlow::Continue(())),
            Err(Unwind::Break) => Ok(ControlFlow::Break(())),
            Err(unwind) => Err(unwind),
        }
    }
}

/// The values from `first` in steps that do not pass `last`.
struct Range {
    first: Number,
    last: Option<Number>,
    step: Number,
}

impl Range {
    fn reversed(self, same_values: bool) -> Range {
        let mut top = self.last.expect("a reversed range has an end");
        if same_values {
            top -= (&top - &self.first).rem_euclid(&self.step);
        }
        Range { first: top, last: Some(self.first), step: -self.step }
    }

    fn values(self) -> impl Iterator<Item = Number> {
        let Range { first, last, step } = self;
        let rising = step.is_positive();
        let within = move |value: &Number| {
            last.as_ref().is_none_or(|last| if rising { value <= last } else { value >= last })
        };
        std::iter::successors(Some(first), move |value| Some(value + &step)).take_while(within)
    }
}
