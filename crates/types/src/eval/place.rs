//! Finding, reading and changing parts of values; calls, which lend such parts.

use std::ops::Range;
use std::sync::Arc;

use ambit_interval::Number;
use smallvec::SmallVec;

use super::machine::{Flow, Frame, Machine, Unwind, fail, fail_showing};
use super::show::show_in_trap;
use crate::Instance;
use crate::trap::Failure;
use crate::tree::{
    Argument, ArgumentValue, ExprId, Gives, LocalId, Mutation, Place, Step, guards_in_order,
};
use crate::ty::Ty;
use crate::value::{BuiltinError, Value};

/// A place whose indexes have been evaluated. Each use checks them again.
struct Found<'p, 'f> {
    place: &'p Place,
    keys: SmallVec<[Key<'f>; 2]>,
    /// Those after the last key.
    slices: Vec<Slice>,
}

/// A field's number, an index or a table's key.
struct Key<'f> {
    value: Value,
    ty: &'f Ty,
    /// The slices that an index counts from, each inside the one before.
    slices: Vec<Slice>,
}

/// The start, and the end unless that is left out.
type Slice = (Number, Option<Number>);

/// What a last step does with a key that its table lacks.
#[derive(Clone, Copy, PartialEq)]
enum Absent {
    Traps,
    IsAdded,
}

impl<'f> Frame<'f, '_, '_> {
    pub fn index(&mut self, subject: ExprId, index: ExprId) -> Flow {
        let subject = self.eval(subject)?;
        let key = self.key(index)?;
        self.observe_index(index, &subject, &key.value)?;
        self.machine.part(&subject, &key).cloned()
    }

    pub fn slice(&mut self, subject: ExprId, start: ExprId, end: Option<ExprId>) -> Flow {
        let subject = self.eval(subject)?;
        let (operand, start, end) = (start, self.number(start)?, self.optional_number(end)?);
        let items = subject.items();
        let end = end.unwrap_or(items.len().into());
        self.observe_slice(operand, [&start, &end], items.len())?;
        let range = slice_range(&start, &end, items.len())?;
        self.machine.view(&subject, range)
    }

    pub fn assign(&mut self, place: &Place, value: ExprId) -> Flow {
        let found = self.find(place, Absent::IsAdded)?;
        let value = self.eval(value)?;
        *self.target(&found, Absent::IsAdded)? = value;
        self.test_guards(&[&found])?;
        Ok(Value::Unit)
    }

    pub fn assign_parts(&mut self, places: &[Place], value: ExprId) -> Flow {
        let found = places.iter().map(|place| self.find(place, Absent::IsAdded));
        let found: Vec<Found> = found.collect::<Flow<_>>()?;
        for (found, part) in found.iter().zip(self.eval(value)?.items()) {
            *self.target(found, Absent::IsAdded)? = part.clone();
        }
        self.test_guards(&Vec::from_iter(&found))?;
        Ok(Value::Unit)
    }

    pub fn update(&mut self, place: &Place, old: LocalId, value: ExprId, gives: Gives) -> Flow {
        let found = self.find(place, Absent::Traps)?;
        *self.local(old) = self.read(&found)?;
        let new = self.eval(value)?;
        let old = std::mem::replace(self.local(old), Value::Unit);
        let given = match gives {
            Gives::Nothing => Value::Unit,
            Gives::Old => old,
            Gives::New => new.clone(),
        };
        *self.target(&found, Absent::Traps)? = new;
        self.test_guards(&[&found])?;
        Ok(given)
    }

    pub fn mutate(&mut self, mutation: Mutation, place: &Place, operands: &[ExprId]) -> Flow {
        let found = self.find(place, Absent::Traps)?;
        let operands = self.operands(operands)?;
        let mut collection = std::mem::replace(self.target(&found, Absent::Traps)?, Value::Unit);
        let given = self.machine.change(mutation, &mut collection, &operands)?;
        *self.target(&found, Absent::Traps)? = collection;
        self.test_guards(&[&found])?;
        Ok(given)
    }

    /// An `inout` argument moves into the callee once all arguments are evaluated, and back after.
    pub fn call(&mut self, callee: Instance, arguments: &[Argument]) -> Flow {
        let mut values = vec![Value::Unit; arguments.len()];
        let mut lent = Vec::new();
        for Argument { param, value } in arguments {
            match value {
                ArgumentValue::Value(value) => values[*param as usize] = self.eval(*value)?,
                ArgumentValue::Inout(place) => {
                    lent.push((*param as usize, self.find(place, Absent::Traps)?))
                }
            }
        }
        for (param, found) in &lent {
            self.exchange(found, &mut values[*param])?;
        }
        let result = self.machine.call(callee, &mut values)?;
        for (param, found) in lent.iter().rev() {
            self.exchange(found, &mut values[*param])?;
        }
        lent.sort_by_key(|&(param, _)| param);
        self.test_guards(&Vec::from_iter(lent.iter().map(|(_, found)| found)))?;
        Ok(result)
    }

    /// Tests the conditions of the structs around places that have been changed together.
    fn test_guards(&mut self, places: &[&Found]) -> Flow<()> {
        if places.iter().all(|found| found.place.guards.is_empty()) {
            return Ok(());
        }
        let written = Vec::from_iter(places.iter().map(|found| found.place));
        for (position, depth, owner) in guards_in_order(&written) {
            let Found { place, keys, .. } = places[position];
            let is_key = |step: &&Step| !matches!(step, Step::Slice { .. });
            let whole = self
                .read_outer(place, &keys[..place.steps[..depth].iter().filter(is_key).count()])?;
            self.machine.test(owner, &mut whole.items().to_vec())?;
        }
        Ok(())
    }

    fn exchange(&mut self, found: &Found, value: &mut Value) -> Flow<()> {
        if found.slices.is_empty() {
            std::mem::swap(self.target(found, Absent::Traps)?, value);
            return Ok(());
        }
        let length = self.read(found)?.length();
        let range = window(&found.slices, length).map_err(self.locator(found.place))?;
        if matches!(value, Value::Unit) {
            *value = self.machine.filled(range.len() as u64, Value::Unit)?;
        }
        let (Value::Items(whole), Value::Items(part)) = (self.target(found, Absent::Traps)?, value)
        else {
            unreachable!("only elements are sliced")
        };
        Arc::make_mut(whole)[range].swap_with_slice(Arc::make_mut(part).as_mut_slice());
        Ok(())
    }

    /// Evaluates and checks the steps in turn.
    fn find<'p>(&mut self, place: &'p Place, absent: Absent) -> Flow<Found<'p, 'f>> {
        let mut found = Found { place, keys: SmallVec::new(), slices: Vec::new() };
        for (position, step) in place.steps.iter().enumerate() {
            match *step {
                Step::Field(index) => {
                    let value = Value::Int(index.into());
                    found.keys.push(Key { value, ty: &Ty::Unit, slices: Vec::new() })
                }
                Step::Index(index) => {
                    let key = Key { slices: std::mem::take(&mut found.slices), ..self.key(index)? };
                    let subject = self.read(&found)?;
                    self.observe_index(index, &subject, &key.value)?;
                    let may_add = absent == Absent::IsAdded && position + 1 == place.steps.len();
                    if !(may_add && matches!(subject, Value::Table(_))) {
                        self.machine.part(&subject, &key).map_err(self.locator(place))?;
                    }
                    found.keys.push(key);
                }
                Step::Slice { start, end } => {
                    let (operand, start, end) =
                        (start, self.number(start)?, self.optional_number(end)?);
                    let length = self.read(&found)?.length();
                    let length = window(&found.slices, length).map_err(self.locator(place))?.len();
                    let last = end.clone().unwrap_or(length.into());
                    self.observe_slice(operand, [&start, &last], length)?;
                    slice_range(&start, &last, length).map_err(self.locator(place))?;
                    found.slices.push((start, end));
                }
            }
        }
        Ok(found)
    }

    fn key(&mut self, id: ExprId) -> Flow<Key<'f>> {
        Ok(Key { value: self.eval(id)?, ty: &self.body.exprs[id].ty, slices: Vec::new() })
    }

    /// Without its last slices.
    fn read(&mut self, found: &Found) -> Flow {
        self.read_outer(found.place, &found.keys)
    }

    fn read_outer(&mut self, place: &Place, keys: &[Key]) -> Flow {
        let locate = self.locator(place);
        let (machine, root) = self.machine_and_local(place.root);
        keys.iter().try_fold(&*root, |value, key| machine.part(value, key)).cloned().map_err(locate)
    }

    fn target(&mut self, found: &Found, absent: Absent) -> Flow<&mut Value> {
        let locate = self.locator(found.place);
        let (machine, root) = self.machine_and_local(found.place.root);
        let reached = found.keys.iter().enumerate().try_fold(root, |value, (position, key)| {
            let last = position + 1 == found.keys.len();
            machine.part_mut(value, key, if last { absent } else { Absent::Traps })
        });
        reached.map_err(locate)
    }

    fn locator(&self, place: &Place) -> impl FnOnce(Unwind) -> Unwind + use<> {
        let (item, span) = (self.item, place.span);
        move |unwind| unwind.at(item, span)
    }
}

impl Machine<'_, '_> {
    /// A long part shares the elements, so that to drop the first again and again takes linear time.
    /// A short one copies them, which is cheaper than a later change of the source would be.
    fn view(&mut self, source: &Value, range: Range<usize>) -> Flow {
        let (all, offset) = match source {
            Value::Items(all) => (all, 0),
            Value::Slice(all, outer) => (all, outer.start),
            _ => source.misread("elements"),
        };
        if self.host.is_some() && 2 * range.len() > all.len() && u32::try_from(all.len()).is_ok() {
            return Ok(Value::Slice(
                all.clone(),
                offset + range.start as u32..offset + range.end as u32,
            ));
        }
        Ok(self.copy(&source.items()[range])?.into())
    }

    /// The elements of a view, as those of an array or a list, which can change.
    pub fn owned(&mut self, view: Value) -> Flow {
        Ok(if let Value::Slice(..) = view { self.copy(view.items())?.into() } else { view })
    }

    fn part<'v>(&self, value: &'v Value, key: &Key) -> Flow<&'v Value> {
        match value {
            Value::Table(table) => table.get(&key.value).ok_or_else(|| self.missing(key)),
            _ => Ok(&value.items()[position(key, value.length())?]),
        }
    }

    fn part_mut<'v>(
        &mut self,
        value: &'v mut Value,
        key: &Key,
        absent: Absent,
    ) -> Flow<&'v mut Value> {
        match value {
            Value::Items(items) => {
                let position = position(key, items.len())?;
                Ok(&mut self.unshare(items)?[position])
            }
            Value::Table(table) => {
                let copied = if Arc::strong_count(table) > 1 { table.len() } else { 0 };
                self.spend(STEPS_PER_ENTRY * (copied as u64 + 1))?;
                let table = Arc::make_mut(table);
                if absent == Absent::IsAdded && !table.contains_key(&key.value) {
                    table.insert(key.value.clone(), Value::Unit);
                }
                table.get_mut(&key.value).ok_or_else(|| self.missing(key))
            }
            _ => value.misread("a value with parts"),
        }
    }

    fn missing(&self, key: &Key) -> Unwind {
        fail_showing(Failure::MissingKey, [show_in_trap(self.program, &key.value, key.ty)])
    }

    fn change(&mut self, mutation: Mutation, collection: &mut Value, operands: &[Value]) -> Flow {
        match (mutation, collection, operands.first()) {
            (Mutation::Truncate, Value::Items(items), Some(length)) => {
                self.unshare(items)?.truncate(length.position());
            }
            (Mutation::Bulk(work), Value::Items(items), _) => {
                let items = self.unshare(items)?;
                self.bulk(work, items, operands)?;
            }
            (Mutation::Push, Value::Items(items), Some(element)) => {
                let items = self.unshare(items)?;
                self.reserve(items, 1)?;
                items.push(element.clone());
            }
            (Mutation::Pop, Value::Items(items), None) => {
                return Ok(self.unshare(items)?.pop().ok_or(BuiltinError::MissingKey).into());
            }
            (Mutation::Clear, Value::Items(items), None) => *items = Arc::default(),
            (Mutation::Clear, Value::Table(table), None) => *table = Arc::default(),
            (Mutation::Remove, Value::Table(table), Some(key)) => {
                Arc::make_mut(table).remove(key);
            }
            (_, collection, _) => collection.misread("a collection that allows this change"),
        }
        Ok(Value::Unit)
    }
}

/// What it costs to add or copy an entry of a table, in time and in memory.
const STEPS_PER_ENTRY: u64 = 32;

fn position(key: &Key, length: usize) -> Flow<usize> {
    let (index, window) = (key.value.number(), window(&key.slices, length)?);
    let within = index.to_usize().filter(|&index| index < window.len());
    Ok(window.start + within.ok_or_else(|| fail(Failure::Index, &[index, &window.len().into()]))?)
}

/// The elements of a collection that are left after each slice in turn.
fn window(slices: &[Slice], length: usize) -> Flow<Range<usize>> {
    slices.iter().try_fold(0..length, |outer, (start, end)| {
        let end = end.clone().unwrap_or(outer.len().into());
        let inner = slice_range(start, &end, outer.len())?;
        Ok(outer.start + inner.start..outer.start + inner.end)
    })
}

pub(super) fn slice_range(start: &Number, end: &Number, length: usize) -> Flow<Range<usize>> {
    match (start.to_usize(), end.to_usize()) {
        (Some(start), Some(end)) if start <= end && end <= length => Ok(start..end),
        _ => Err(fail(Failure::Slice, &[start, end, &length.into()])),
    }
}
