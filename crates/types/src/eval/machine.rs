//! The state of an evaluation: its limits, its calls, and the ways in which it ends early.

use std::sync::Arc;

use ambit_hir::{ItemId, Span};
use ambit_interval::{MAX_CONSTANT_BITS, Number};
use rustc_hash::FxHashMap;

use super::show::shortened;
use super::{Allowance, Host, Observer, Program, Reason, Stop, Trap};
use crate::trap::{Failure, TrapKind};
use crate::tree::{Body, LocalId};
use crate::value::Value;
use crate::{Condition, Instance};

/// The evaluator's own stack grows by a segment whenever less than the margin is left.
const STACK_MARGIN: usize = 256 << 10;
const STACK_SEGMENT: usize = 32 << 20;
const MAX_STACK_SEGMENTS: u32 = 48;

/// What a new element costs, so that the step budget bounds memory too.
const STEPS_PER_ELEMENT: u64 = 8;

const STEPS_BETWEEN_POLLS: u64 = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Limits {
    steps: u64,
    calls: u32,
    /// Without a limit of their own, elements are paid for in steps.
    elements: Option<u64>,
    pub number_bits: u64,
}

impl Limits {
    pub const RUN_TIME: Limits =
        Limits { steps: u64::MAX, calls: u32::MAX, elements: None, number_bits: 1 << 32 };

    pub fn compile_time(steps: u64) -> Limits {
        Limits { steps, calls: 200_000, elements: None, number_bits: MAX_CONSTANT_BITS }
    }

    /// A number may be twice as long as any bounded type, which holds a product.
    pub fn trial(Allowance { steps, elements }: Allowance) -> Limits {
        Limits { steps, calls: 2_000, elements: Some(elements), number_bits: 1 << 17 }
    }

    pub fn used(self, of: Allowance) -> Allowance {
        let elements = self.elements.map_or(0, |left| of.elements - left);
        Allowance { steps: of.steps - self.steps, elements }
    }
}

pub(super) struct Machine<'a, 'host> {
    pub program: &'a dyn Program,
    pub host: Option<&'a mut (dyn Host + 'host)>,
    pub observer: Option<&'a mut (dyn Observer + 'host)>,
    /// What is left of each.
    pub limits: Limits,
    pub has_read_input: bool,
    pub stack_segments: u32,
    bodies: FxHashMap<Instance, Arc<Body>>,
    pub conditions: FxHashMap<Instance, Option<Arc<Condition>>>,
}

/// One call of a function.
pub(super) struct Frame<'f, 'a, 'host> {
    pub machine: &'f mut Machine<'a, 'host>,
    pub item: ItemId,
    pub body: &'f Body,
    locals: Vec<Value>,
    /// Where [`Unwind::Return`] leaves the function's value.
    pub returned: Value,
}

pub(super) type Flow<T = Value> = Result<T, Unwind>;

/// Why an expression gives no value.
pub(super) enum Unwind {
    Break,
    Continue,
    Return,
    /// The stop has no place in the current frame yet.
    Raised(Box<Stop>),
    Placed(Box<Stop>),
}

impl<'a, 'host> Machine<'a, 'host> {
    pub fn new(
        program: &'a dyn Program,
        host: Option<&'a mut (dyn Host + 'host)>,
        limits: Limits,
    ) -> Self {
        Machine {
            program,
            host,
            observer: None,
            limits,
            has_read_input: false,
            stack_segments: 0,
            bodies: FxHashMap::default(),
            conditions: FxHashMap::default(),
        }
    }

    pub fn run(
        &mut self,
        item: ItemId,
        body: &Body,
        mut arguments: Vec<Value>,
    ) -> Result<Value, Stop> {
        self.enter(item, body, &mut arguments).map_err(|stop| *stop)
    }

    /// Afterwards `arguments` holds the last values of the parameters, for those that are `inout`.
    pub fn call(&mut self, function: Instance, arguments: &mut [Value]) -> Flow {
        self.test(function, arguments)?;
        let body = self.body(function)?;
        self.limits.calls = self.limits.calls.checked_sub(1).ok_or_else(stack_overflow)?;
        let outcome = self.enter(self.program.item(function), &body, arguments);
        self.limits.calls += 1;
        outcome.map_err(Unwind::Raised)
    }

    fn enter(
        &mut self,
        item: ItemId,
        body: &Body,
        arguments: &mut [Value],
    ) -> Result<Value, Box<Stop>> {
        let mut frame = Frame::new(item, body, self);
        frame.swap_parameters(arguments);
        let outcome = frame.eval(body.root);
        frame.swap_parameters(arguments);
        match outcome {
            Ok(value) => Ok(value),
            Err(Unwind::Return) => Ok(frame.returned),
            Err(Unwind::Raised(stop) | Unwind::Placed(stop)) => Err(stop),
            Err(Unwind::Break | Unwind::Continue) => {
                unreachable!("the checker keeps these inside loops")
            }
        }
    }

    pub fn body(&mut self, function: Instance) -> Flow<Arc<Body>> {
        if let Some(body) = self.bodies.get(&function) {
            return Ok(body.clone());
        }
        let body = self
            .program
            .body(function)
            .ok_or_else(|| Reason::NoBody(self.program.item(function)))?;
        self.bodies.insert(function, body.clone());
        Ok(body)
    }

    /// Takes steps from the budget, before the work that they stand for.
    #[inline]
    pub fn spend(&mut self, steps: u64) -> Flow<()> {
        if self.host.is_none() {
            let before = self.limits.steps;
            self.limits.steps = before.checked_sub(steps).ok_or(Reason::OutOfSteps)?;
            if before / STEPS_BETWEEN_POLLS != self.limits.steps / STEPS_BETWEEN_POLLS {
                self.program.poll();
            }
        }
        Ok(())
    }

    /// Makes room for more elements, or traps.
    pub fn reserve<T>(&mut self, elements: &mut Vec<T>, more: u64) -> Flow<()> {
        let more = usize::try_from(more).map_err(|_| out_of_memory())?;
        match &mut self.limits.elements {
            Some(left) => *left = left.checked_sub(more as u64).ok_or(Reason::OutOfSteps)?,
            None => self.spend((more as u64).saturating_mul(STEPS_PER_ELEMENT))?,
        }
        elements.try_reserve(more).map_err(|_| out_of_memory())
    }

    /// The elements for a change, copied first if they are shared.
    pub fn unshare<'v>(&mut self, items: &'v mut Arc<Vec<Value>>) -> Flow<&'v mut Vec<Value>> {
        if Arc::strong_count(items) > 1 {
            *items = Arc::new(self.copy(items)?);
        }
        Ok(Arc::make_mut(items))
    }

    pub fn copy(&mut self, items: &[Value]) -> Flow<Vec<Value>> {
        self.collect(items.len(), items.iter().cloned())
    }

    /// Collects at most `count` values.
    pub fn collect(
        &mut self,
        count: usize,
        values: impl Iterator<Item = Value>,
    ) -> Flow<Vec<Value>> {
        let mut items = Vec::new();
        self.reserve(&mut items, count as u64)?;
        items.extend(values);
        Ok(items)
    }

    pub fn too_large(&self) -> Unwind {
        let limit = self.limits.number_bits.ilog2();
        trap(TrapKind::NumberTooLarge, format!("the result would have more than 2**{limit} bits"))
    }
}

impl<'f, 'a, 'host> Frame<'f, 'a, 'host> {
    pub fn new(item: ItemId, body: &'f Body, machine: &'f mut Machine<'a, 'host>) -> Self {
        let locals = vec![Value::Unit; body.locals.len()];
        Frame { machine, item, body, locals, returned: Value::Unit }
    }

    #[inline]
    pub fn local(&mut self, local: LocalId) -> &mut Value {
        self.machine_and_local(local).1
    }

    #[inline]
    pub fn machine_and_local(&mut self, local: LocalId) -> (&mut Machine<'a, 'host>, &mut Value) {
        (self.machine, &mut self.locals[u32::from(local.into_raw()) as usize])
    }

    pub fn swap_parameters(&mut self, arguments: &mut [Value]) {
        for (&parameter, argument) in self.body.params.iter().zip(arguments) {
            std::mem::swap(self.local(parameter), argument);
        }
    }

    /// Runs `work` with enough stack for one more level of the tree.
    #[inline]
    pub fn with_stack(&mut self, work: impl FnOnce(&mut Self) -> Flow) -> Flow {
        with_stack(self, |frame| &mut frame.machine.stack_segments, work)
    }
}

/// Grows the stack if need be, and counts the segments where `segments` says.
#[inline]
pub(super) fn with_stack<S, T>(
    state: &mut S,
    segments: impl Fn(&mut S) -> &mut u32,
    work: impl FnOnce(&mut S) -> Flow<T>,
) -> Flow<T> {
    if stacker::remaining_stack().is_some_and(|left| left >= STACK_MARGIN) {
        return work(state);
    }
    if *segments(state) == MAX_STACK_SEGMENTS {
        return Err(stack_overflow());
    }
    *segments(state) += 1;
    let outcome = stacker::grow(STACK_SEGMENT, || work(state));
    *segments(state) -= 1;
    outcome
}

impl Unwind {
    /// Gives a stop its place in the current frame, unless it has one.
    pub fn at(self, item: ItemId, span: Span) -> Unwind {
        let Unwind::Raised(mut stop) = self else { return self };
        stop.stack.push((item, span));
        Unwind::Placed(stop)
    }
}

impl From<Reason> for Unwind {
    #[cold]
    fn from(reason: Reason) -> Unwind {
        Unwind::Raised(Box::new(Stop { reason, stack: Vec::new() }))
    }
}

/// A failed check that shows integers.
#[cold]
pub(super) fn fail(failure: Failure, numbers: &[&Number]) -> Unwind {
    fail_showing(failure, numbers.iter().map(|number| shortened(number)))
}

#[cold]
pub(super) fn fail_showing(failure: Failure, shown: impl IntoIterator<Item = String>) -> Unwind {
    let mut shown = shown.into_iter();
    let template = failure.template();
    let pieces =
        template.split("{}").map(|words| words.to_owned() + &shown.next().unwrap_or_default());
    let (kind, is_unproven) = (failure.kind(), failure.is_unproven());
    Reason::Trap(Trap { kind, text: pieces.collect(), is_unproven }).into()
}

pub(super) fn out_of_memory() -> Unwind {
    trap(TrapKind::OutOfMemory, "the program needs more than it can get".into())
}

fn stack_overflow() -> Unwind {
    trap(TrapKind::StackOverflow, "calls are nested too deeply".into())
}

fn trap(kind: TrapKind, text: String) -> Unwind {
    Reason::Trap(Trap { kind, text, is_unproven: false }).into()
}
