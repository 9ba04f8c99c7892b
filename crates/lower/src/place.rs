//! Places: finding them, reading them, and testing the structs around them.

use std::ops::Range;

use ambit_hir::Span;
use ambit_mir::{Arith, Path, Step, Value, Values};
use ambit_types::Reads;
use ambit_types::tree::{self, Place, guards_in_order};
use ambit_types::ty::Ty as SourceTy;

use crate::types::element_ty;
use crate::{Binding, Lowered, Lowering};

/// A place whose indexes have been evaluated and checked.
#[derive(Clone)]
pub(crate) struct Found<'p> {
    place: &'p Place,
    /// The variables that hold it: its own leaves, or the one collection that it lies in.
    pub slots: Range<usize>,
    pub ty: SourceTy,
    span: Span,
    /// The steps from that collection on, each with the type that it starts from.
    steps: Vec<(SourceTy, Evaluated)>,
    pub path: Path,
    pub operands: Values,
    /// The version of the collection that the steps were checked against.
    pub checked: Option<Value>,
    /// From the outermost in.
    guards: Vec<Guard>,
}

/// A struct with a condition around a place.
#[derive(Clone)]
struct Guard {
    ty: SourceTy,
    /// How many steps of the source's place lead to it.
    depth: usize,
    /// As in [`Found`].
    slots: Range<usize>,
    /// How much of the steps, the path and the operands of [`Found`] lead to it.
    steps: usize,
    path: usize,
    operands: usize,
    /// What the condition reads of the field that leads to the place.
    reads: Reads,
}

impl Guard {
    fn is_affected(&self, place: &Found) -> bool {
        // The fields of a variable are its leaves, and no steps of the path.
        let path_to_field = self.path + usize::from(self.path > 0);
        match self.reads {
            Reads::Nothing => false,
            // A change inside an element leaves the length of its collection as it is.
            Reads::Length => place.path.len() == path_to_field,
            Reads::Anything => true,
        }
    }
}

#[derive(Clone)]
enum Evaluated {
    Field(u32),
    /// An index, or the leaves of a key.
    Index(Values),
    Slice(Value, Option<Value>),
}

impl Lowering<'_> {
    pub(crate) fn find<'p>(&mut self, place: &'p Place) -> Lowered<Found<'p>> {
        self.find_outer(place, place.steps.len())
    }

    /// Finds what the first so many steps lead to.
    pub(crate) fn find_outer<'p>(&mut self, place: &'p Place, steps: usize) -> Lowered<Found<'p>> {
        let Binding::Variables(slots) = self.bindings[place.root].clone() else {
            unreachable!("the checker allows a place only in a variable")
        };
        let mut found = Found {
            place,
            slots,
            ty: self.locals[place.root].ty.clone(),
            span: self.place_of(place.span),
            steps: Vec::new(),
            path: Path::new(),
            operands: Values::new(),
            checked: None,
            guards: Vec::new(),
        };
        for (depth, step) in place.steps[..steps].iter().enumerate() {
            if let (&tree::Step::Field(index), &SourceTy::Struct(owner)) = (step, &found.ty)
                && let Some(condition) = self.condition_of(owner)
            {
                self.add_guard(&mut found, depth, condition.reads[index as usize]);
            }
            let evaluated = match *step {
                tree::Step::Field(index) if found.steps.is_empty() => {
                    let (ty, own) = self.field(&found.ty, index);
                    found.slots = found.slots.start + own.start..found.slots.start + own.end;
                    found.ty = ty;
                    continue;
                }
                tree::Step::Field(index) => Evaluated::Field(index),
                tree::Step::Index(index) => Evaluated::Index(self.expr(index)?),
                tree::Step::Slice { start, end } => Evaluated::Slice(
                    self.scalar(start)?,
                    end.map(|end| self.scalar(end)).transpose()?,
                ),
            };
            self.extend(&mut found, evaluated);
        }
        Ok(found)
    }

    /// Notes that what has been found so far is a guard of the place, and is valid.
    fn add_guard(&mut self, found: &mut Found, depth: usize, reads: Reads) {
        let guard = Guard {
            ty: found.ty.clone(),
            depth,
            slots: found.slots.clone(),
            steps: found.steps.len(),
            path: found.path.len(),
            operands: found.operands.len(),
            reads,
        };
        self.assume_guard(found, &guard);
        found.guards.push(guard);
    }

    fn assume_guard(&mut self, found: &Found, guard: &Guard) {
        if guard.reads != Reads::Nothing {
            let leaves = self.load_guard(found, guard);
            self.assume_struct(&leaves, &guard.ty);
        }
    }

    fn load_guard(&mut self, found: &Found, guard: &Guard) -> Values {
        if guard.path == 0 {
            return self.current[guard.slots.clone()].into();
        }
        let (path, operands) = (&found.path[..guard.path], &found.operands[..guard.operands]);
        self.get(self.current[guard.slots.start], path, operands, &guard.ty)
    }

    /// Catches up with what has happened since the place was found, while every struct is valid.
    /// A test of the guards must follow the change.
    pub(crate) fn prepare_change(&mut self, found: &mut Found) {
        let checked = found.checked;
        self.recheck(found);
        for guard in &found.guards {
            if guard.path == 0 || checked != found.checked {
                self.assume_guard(found, guard);
            }
        }
    }

    /// Tests the structs around places that have been changed together.
    pub(crate) fn test_guards(&mut self, places: &[&Found]) {
        self.each_guard(places, |this, found, guard| this.test_guard(found, guard, found));
    }

    /// Likewise, where one change may have moved or removed the struct around another.
    pub(crate) fn recheck_and_test_guards(&mut self, places: &[&Found]) {
        self.each_guard(places, |this, found, guard| {
            let mut outer = found.clone();
            outer.steps.truncate(guard.steps);
            this.recheck(&mut outer);
            this.test_guard(&outer, guard, found);
        });
    }

    fn each_guard(&mut self, places: &[&Found], visit: impl Fn(&mut Self, &Found, &Guard)) {
        let written = Vec::from_iter(places.iter().map(|found| found.place));
        for (position, depth, _) in guards_in_order(&written) {
            let found = places[position];
            let guard = found.guards.iter().find(|guard| guard.depth == depth);
            visit(self, found, guard.expect("the place leads through each of its guards"));
        }
    }

    fn test_guard(&mut self, way: &Found, guard: &Guard, changed: &Found) {
        if guard.is_affected(changed) {
            let leaves = self.load_guard(way, guard);
            self.test_struct(&leaves, &guard.ty);
        }
    }

    /// Makes the place of an array or a list that of a view of all of it.
    pub(crate) fn as_view(&mut self, found: &mut Found) {
        if !matches!(found.ty, SourceTy::View(_)) {
            let start = self.b.int(0);
            self.extend(found, Evaluated::Slice(start, None));
        }
    }

    fn extend(&mut self, found: &mut Found, step: Evaluated) {
        self.recheck(found);
        let ty = match step {
            Evaluated::Field(index) => self.field(&found.ty, index).0,
            Evaluated::Index(_) => element_ty(&found.ty).clone(),
            Evaluated::Slice(..) => SourceTy::View(element_ty(&found.ty).clone().into()),
        };
        found.steps.push((std::mem::replace(&mut found.ty, ty), step));
        self.check_step(found, found.steps.len() - 1);
    }

    /// Checks the place again if its collection has changed since it was found.
    pub(crate) fn recheck(&mut self, found: &mut Found) {
        if found.checked.is_none_or(|checked| checked == self.current[found.slots.start]) {
            return;
        }
        found.path.clear();
        found.operands.clear();
        for index in 0..found.steps.len() {
            self.check_step(found, index);
        }
    }

    fn check_step(&mut self, found: &mut Found, index: usize) {
        let root = self.current[found.slots.start];
        found.checked = Some(root);
        let (ty, step) = found.steps[index].clone();
        if let Evaluated::Field(field) = step {
            return found.path.push(Step::Field(field));
        }
        let outer = std::mem::replace(&mut self.b.origin.span, found.span);
        let (step, operands) = if found.path.last() == Some(&Step::Slice) {
            found.path.pop();
            let ends = Values::from_iter(found.operands.drain(found.operands.len() - 2..));
            self.step_inside_slice(ends[0], ends[1], &step)
        } else {
            let collection = if index == 0 {
                root
            } else {
                self.get(root, &found.path, &found.operands, &ty)[0]
            };
            match step {
                Evaluated::Index(index) => self.checked_index(collection, &ty, &index),
                _ => {
                    let len = self.b.len(collection);
                    self.step_within(len, &step)
                }
            }
        };
        self.b.origin.span = outer;
        found.path.push(step);
        found.operands.extend(operands);
    }

    /// A slice ends a path, so a step that counts from one takes its place, and counts from the start
    /// of the collection.
    fn step_inside_slice(&mut self, start: Value, end: Value, step: &Evaluated) -> (Step, Values) {
        let len = self.b.arith(Arith::Sub, &[end, start]);
        let len = self.as_length(len);
        let (step, mut operands) = self.step_within(len, step);
        for operand in &mut operands {
            let moved = self.b.arith(Arith::Add, &[start, *operand]);
            *operand = self.as_length(moved);
        }
        (step, operands)
    }

    fn step_within(&mut self, len: Value, step: &Evaluated) -> (Step, Values) {
        match *step {
            Evaluated::Index(ref index) => self.index_within(len, index[0]),
            Evaluated::Slice(start, end) => (Step::Slice, self.slice_within(len, start, end)),
            Evaluated::Field(_) => unreachable!("a field has no check"),
        }
    }

    pub(crate) fn load(&mut self, found: &Found) -> Values {
        if found.path.is_empty() {
            return self.current[found.slots.clone()].into();
        }
        self.get(self.current[found.slots.start], &found.path, &found.operands, &found.ty)
    }

    /// The leaves of a value of type `ty` that lies at the end of the path.
    pub(crate) fn get(
        &mut self,
        root: Value,
        path: &[Step],
        operands: &[Value],
        ty: &SourceTy,
    ) -> Values {
        self.read_memory(root, path, operands, &self.memory_ty(ty))
    }
}

pub(crate) fn joined(outer: &[Step], inner: &[Step]) -> Path {
    outer.iter().chain(inner).copied().collect()
}
