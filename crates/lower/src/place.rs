//! Places: finding them, reading them and storing into them.

use std::ops::Range;

use ambit_hir::Span;
use ambit_mir::{Op, Path, Step, Ty, Value, Values};
use ambit_types::Reads;
use ambit_types::tree::{self, ExprId, Gives, LocalId, Place};
use ambit_types::ty::Ty as SourceTy;
use smallvec::smallvec;

use crate::types::{element_ty, memory_ty};
use crate::{Binding, Lowered, Lowering};

/// A place whose indexes have been evaluated and checked.
pub(crate) struct Found {
    /// The variables that hold it: its own leaves, or the one collection that it lies in.
    slots: Range<usize>,
    pub ty: SourceTy,
    span: Span,
    /// The steps from that collection on, each with the type that it starts from.
    steps: Vec<(SourceTy, Evaluated)>,
    path: Path,
    operands: Values,
    /// The version of the collection that the steps were checked against.
    checked: Option<Value>,
    /// From the outermost in.
    guards: Vec<Guard>,
}

/// A struct around a place, whose condition reads the field that leads there.
struct Guard {
    ty: SourceTy,
    /// As in [`Found`].
    slots: Range<usize>,
    /// How much of the place's path and operands lead to it.
    steps: usize,
    operands: usize,
    /// What the condition reads of that field.
    reads: Reads,
}

impl Guard {
    /// A change inside an element leaves the length of its collection as it is.
    fn is_affected(&self, place: &Found) -> bool {
        // The fields of a variable are its leaves, and no steps of the path.
        let steps_to_field = self.steps + usize::from(self.steps > 0);
        self.reads == Reads::Anything || place.path.len() == steps_to_field
    }
}

#[derive(Clone, Copy)]
enum Evaluated {
    Field(u32),
    Index(Value),
    Slice(Value, Option<Value>),
}

/// A part of a collection that has been taken out to be changed.
pub(crate) struct Loan {
    slot: usize,
    path: Path,
    operands: Values,
    /// A machine number is simply read, and written back.
    copied: bool,
}

impl Lowering<'_> {
    pub(crate) fn assignment(&mut self, place: &Place, value: ExprId) -> Lowered {
        let Some((&tree::Step::Index(key), outer)) =
            place.steps.split_last().filter(|_| self.ends_in_key(place))
        else {
            let mut found = self.find(place)?;
            let value = self.expr(value)?;
            self.store(&mut found, &value);
            return Ok(Values::new());
        };
        let mut table = self.find(&Place { steps: outer.to_vec(), ..place.clone() })?;
        let (key, value) = (self.scalar(key)?, self.expr(value)?);
        self.modify(&mut table, |this, table| {
            this.b.change(Op::Insert, &[&[table, key], &value[..]].concat())
        });
        Ok(Values::new())
    }

    fn ends_in_key(&self, place: &Place) -> bool {
        let mut ty = self.locals[place.root].ty.clone();
        for step in &place.steps[..place.steps.len() - 1] {
            ty = match step {
                tree::Step::Field(index) => self.field(&ty, *index).0,
                _ => element_ty(&ty).clone(),
            };
        }
        matches!(ty, SourceTy::Table(..))
    }

    pub(crate) fn update(
        &mut self,
        place: &Place,
        old: LocalId,
        value: ExprId,
        gives: Gives,
    ) -> Lowered {
        let mut found = self.find(place)?;
        let before = self.load(&found);
        self.bind(old, before.clone(), false);
        let after = self.expr(value)?;
        self.store(&mut found, &after);
        Ok(match gives {
            Gives::Nothing => Values::new(),
            Gives::Old => before,
            Gives::New => after,
        })
    }

    pub(crate) fn find(&mut self, place: &Place) -> Lowered<Found> {
        let Binding::Variables(slots) = self.bindings[place.root].clone() else {
            unreachable!("the checker allows a place only in a variable")
        };
        let ty = self.locals[place.root].ty.clone();
        let (path, operands) = (Path::new(), Values::new());
        let (span, steps, guards) = (self.place_of(place.span), Vec::new(), Vec::new());
        let mut found = Found { slots, ty, span, steps, path, operands, checked: None, guards };
        for step in &place.steps {
            if let (&tree::Step::Field(index), &SourceTy::Struct(owner)) = (step, &found.ty)
                && let Some(reads) = self.condition_of(owner).map(|own| own.reads[index as usize])
                && reads != Reads::Nothing
            {
                self.add_guard(&mut found, reads);
            }
            let evaluated = match *step {
                tree::Step::Field(index) if found.steps.is_empty() => {
                    let (ty, own) = self.field(&found.ty, index);
                    found.slots = found.slots.start + own.start..found.slots.start + own.end;
                    found.ty = ty;
                    continue;
                }
                tree::Step::Field(index) => Evaluated::Field(index),
                tree::Step::Index(index) => Evaluated::Index(self.scalar(index)?),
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
    fn add_guard(&mut self, found: &mut Found, reads: Reads) {
        let (steps, operands) = (found.path.len(), found.operands.len());
        let guard =
            Guard { ty: found.ty.clone(), slots: found.slots.clone(), steps, operands, reads };
        let leaves = self.load_guard(found, &guard);
        self.assume_struct(&leaves, &guard.ty);
        found.guards.push(guard);
    }

    fn load_guard(&mut self, found: &Found, guard: &Guard) -> Values {
        if guard.steps == 0 {
            return self.current[guard.slots.clone()].into();
        }
        let (path, operands) = (&found.path[..guard.steps], &found.operands[..guard.operands]);
        self.get(self.current[guard.slots.start], path, operands, &guard.ty)
    }

    /// Catches up with what has happened since the place was found. [`Self::test_guards`] must
    /// follow the change.
    pub(crate) fn prepare_change(&mut self, found: &mut Found) {
        let checked = found.checked;
        self.recheck(found);
        for guard in
            found.guards.iter().filter(|guard| guard.steps == 0 || checked != found.checked)
        {
            let leaves = self.load_guard(found, guard);
            self.assume_struct(&leaves, &guard.ty);
        }
    }

    /// Tests the structs around a place that has been changed, the innermost first.
    pub(crate) fn test_guards(&mut self, found: &Found) {
        for guard in found.guards.iter().rev().filter(|guard| guard.is_affected(found)) {
            let leaves = self.load_guard(found, guard);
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
    fn recheck(&mut self, found: &mut Found) {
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
        let (ty, step) = &found.steps[index];
        if let Evaluated::Field(field) = *step {
            return found.path.push(Step::Field(field));
        }
        let outer = std::mem::replace(&mut self.b.origin.span, found.span);
        let collection =
            if index == 0 { root } else { self.get(root, &found.path, &found.operands, ty)[0] };
        let (step, operands) = match *step {
            Evaluated::Index(index) => self.checked_index(collection, ty, index),
            Evaluated::Slice(start, end) => {
                (Step::Slice, self.checked_slice(collection, start, end))
            }
            Evaluated::Field(_) => unreachable!("a field has no check"),
        };
        self.b.origin.span = outer;
        found.path.push(step);
        found.operands.extend(operands);
    }

    pub(crate) fn load(&mut self, found: &Found) -> Values {
        if found.steps.is_empty() {
            return self.current[found.slots.clone()].into();
        }
        self.get(self.current[found.slots.start], &found.path, &found.operands, &found.ty)
    }

    fn store(&mut self, found: &mut Found, leaves: &[Value]) {
        self.prepare_change(found);
        self.overwrite(found, leaves);
        self.test_guards(found);
    }

    fn overwrite(&mut self, found: &Found, leaves: &[Value]) {
        if found.steps.is_empty() {
            for (slot, &value) in found.slots.clone().zip(leaves) {
                // An array is overwritten where it lies, so that its variable keeps one buffer.
                let in_place =
                    matches!(self.variables[slot].ty, Ty::Array(..)) && value != self.current[slot];
                let value = if in_place {
                    self.b.change(Op::Set(Path::new()), &[self.current[slot], value])
                } else {
                    value
                };
                self.assign(slot, value);
            }
            return;
        }
        let slot = found.slots.start;
        for (leaf, &value) in self.leaves(&found.ty).iter().zip(leaves) {
            let args = [&[self.current[slot]], &found.operands[..], &[value]].concat();
            let changed = self.b.change(Op::Set(joined(&found.path, &leaf.path)), &args);
            self.assign(slot, changed);
        }
    }

    /// Replaces the list or table at the place.
    pub(crate) fn modify(
        &mut self,
        found: &mut Found,
        change: impl FnOnce(&mut Self, Value) -> Value,
    ) {
        self.prepare_change(found);
        let (leaves, loans) = self.lend(found);
        let changed = change(self, leaves[0]);
        self.take_back(loans, &[changed]);
        self.test_guards(found);
    }

    /// Gives the place's leaves to be changed; [`Self::take_back`] must follow.
    pub(crate) fn lend(&mut self, found: &Found) -> (Values, Vec<Loan>) {
        if found.steps.is_empty() {
            let whole =
                |slot| Loan { slot, path: Path::new(), operands: Values::new(), copied: false };
            return (self.load(found), found.slots.clone().map(whole).collect());
        }
        let slot = found.slots.start;
        let leaves = self.leaves(&found.ty);
        let loan = |leaf: &super::types::Leaf| Loan {
            slot,
            path: joined(&found.path, &leaf.path),
            operands: found.operands.clone(),
            copied: leaf.ty.is_machine_number(),
        };
        let loans: Vec<Loan> = leaves.iter().map(loan).collect();
        let mut values: Values = smallvec![self.current[slot]; loans.len()];
        for copied in [true, false] {
            for (at, loan) in loans.iter().enumerate().filter(|(_, loan)| loan.copied == copied) {
                let args = [&[self.current[slot]], &loan.operands[..]].concat();
                let ty = leaves[at].ty.clone();
                values[at] = if copied {
                    self.b.emit(Op::Get(loan.path.clone()), &args, ty)
                } else {
                    let results = self.b.emit_all(
                        Op::Take(loan.path.clone()),
                        &args,
                        [self.b.ty(args[0]).clone(), ty],
                    );
                    self.current[slot] = results[0];
                    results[1]
                };
            }
        }
        (values, loans)
    }

    pub(crate) fn take_back(&mut self, loans: Vec<Loan>, leaves: &[Value]) {
        for copied in [false, true] {
            for (loan, &value) in
                loans.iter().zip(leaves).rev().filter(|(loan, _)| loan.copied == copied)
            {
                if loan.path.is_empty() {
                    self.assign(loan.slot, value);
                    continue;
                }
                let op = if copied {
                    Op::Set(loan.path.clone())
                } else {
                    Op::Restore(loan.path.clone())
                };
                let args = [&[self.current[loan.slot]], &loan.operands[..], &[value]].concat();
                let changed = self.b.change(op, &args);
                self.assign(loan.slot, changed);
            }
        }
    }

    /// The leaves of a value of type `ty` that lies at the end of the path.
    pub(crate) fn get(
        &mut self,
        root: Value,
        path: &[Step],
        operands: &[Value],
        ty: &SourceTy,
    ) -> Values {
        let args = [&[root], operands].concat();
        if !matches!(memory_ty(ty), Ty::Record(_)) {
            return smallvec![self.b.emit(Op::Get(path.into()), &args, memory_ty(ty))];
        }
        self.leaves(ty)
            .into_iter()
            .map(|leaf| self.b.emit(Op::Get(joined(path, &leaf.path)), &args, leaf.ty))
            .collect()
    }
}

fn joined(outer: &[Step], inner: &[Step]) -> Path {
    outer.iter().chain(inner).copied().collect()
}
