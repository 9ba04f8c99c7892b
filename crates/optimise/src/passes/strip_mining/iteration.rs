//! Writes one iteration of the loop, without checks or branches.

use ambit_interval::{Interval, Number};
use ambit_mir::{Access, Arith, Block, Builder, Inst, Mode, Odds, Op, Store, Ty, Value, Values};
use indexmap::IndexMap;

use super::Plan;
use super::update::{Update, opposite};
use crate::access::{Subscript, element_ty, subscripts};
use crate::edit::{Flat, Recompute};
use crate::machine::{lane, small};

pub(super) struct Iteration<'a> {
    plan: &'a Plan<'a>,
    pub flat: Flat<'a>,
    /// For each tagged element that is loaded. Its value in `flat` is right if the word is even.
    pub words: IndexMap<Value, Value>,
    /// Computes affine indexes without wrapping.
    exact: Recompute<'a>,
    /// They come after the loads, which all see a collection as it was before the iteration.
    stores: Vec<(Inst, Block)>,
}

impl<'a> Iteration<'a> {
    /// Loads and computes. The state has a value for each of the header's parameters.
    pub(super) fn compute(b: &mut Builder, plan: &'a Plan<'a>, state: &[Value]) -> Option<Self> {
        let Plan { analyses, id, ref counter, .. } = *plan;
        let mut flat = Flat::new(analyses, analyses.cfg.blocks_of(id));
        for (&param, &value) in b.function.blocks[analyses.cfg.header(id)].params.iter().zip(state)
        {
            flat.set(param, value);
        }
        let exact = Recompute::new(analyses, id).given(counter.variable, state[counter.position]);
        let mut iteration = Self { plan, flat, words: IndexMap::new(), exact, stores: Vec::new() };
        for &block in analyses.cfg.blocks_of(id) {
            if block != analyses.cfg.header(id) {
                iteration.flat.enter(b, block);
            }
            for inst in b.function.blocks[block].insts.clone() {
                match inst.op {
                    Op::Set(_) => {
                        iteration.watch_replaced(b, state, &inst)?;
                        iteration.stores.push((inst, block));
                    }
                    Op::Get(_) => iteration.load(b, state, &inst)?,
                    Op::Data(_) => {
                        let data = b.emit(inst.op.clone(), &[], b.ty(inst.result()).clone());
                        iteration.flat.set(inst.result(), data);
                    }
                    _ => iteration.operate(b, &inst)?,
                }
            }
        }
        Some(iteration)
    }

    /// Changes the state's collections, or takes back an update that has been made already.
    pub(super) fn store_all(
        &mut self,
        b: &mut Builder,
        state: &mut [Value],
        undoes: bool,
    ) -> Option<()> {
        for (store, block) in std::mem::take(&mut self.stores) {
            let value = match self.plan.memory.update {
                Some(Update { op, old, addend }) => {
                    let op = if undoes { opposite(op) } else { op };
                    b.arith(op, &[self.flat.get(old), self.flat.get(addend)])
                }
                None => self.flat.get(store.as_store()?.value),
            };
            self.store(b, state, &store, block, value)?;
        }
        Some(())
    }

    /// Gives the state's numbers, other than the counter, their values for the next iteration, and
    /// lets each collection, as it is after all stores, stand for the original's last version.
    pub(super) fn carry(&mut self, b: &mut Builder, state: &mut [Value]) {
        let counter = &self.plan.counter;
        let next = b.function.blocks[counter.latch].end.args().to_vec();
        for (position, next) in next.into_iter().enumerate() {
            match b.ty(state[position]).range().cloned() {
                Some(_) if position == counter.position => {}
                Some(lane) => state[position] = b.fit(self.flat.get(next), &lane, Mode::Wrap),
                None => self.flat.set(next, state[position]),
            }
        }
    }

    fn operate(&mut self, b: &mut Builder, inst: &Inst) -> Option<()> {
        self.flat.compute(b, inst)?;
        if let Some(&result) = inst.results.first()
            && let Some(lane) = self.plan.watches.narrowed.get(&result)
        {
            let narrowed = b.fit(self.flat.get(result), lane, Mode::Wrap);
            self.flat.set(result, narrowed);
        }
        Some(())
    }

    /// The root and the indexes of an access, which are in bounds even if a check has failed.
    fn operands(&mut self, b: &mut Builder, state: &[Value], access: Access) -> Option<Values> {
        let memory = &self.plan.memory;
        let mut operands = Values::from_slice(&[memory.root_in(state, access.root)]);
        for Subscript { index, length } in subscripts(&b.function, access)? {
            let end = length.map(Number::from).or_else(|| Ty::length().range()?.hi().cloned())?;
            let all = Interval::new(Some(0.into()), Some(&end - &Number::ONE))?;
            // An affine index has been tested at both ends. Any other must fit an array by its
            // type.
            operands.push(if memory.affine.iter().any(|affine| affine.subscript.index == index) {
                let index = self.exact.value(b, index)?;
                b.cast(index, &all)
            } else {
                Some(self.flat.get(index))
                    .filter(|&index| length.is_some() && all.includes(b.range(index)))?
            });
        }
        Some(operands)
    }

    fn load(&mut self, b: &mut Builder, state: &[Value], inst: &Inst) -> Option<()> {
        let load = inst.as_load()?;
        let operands = self.operands(b, state, load)?;
        let ty = element_ty(self.plan.program, &b.function, load);
        let element = b.emit(inst.op.clone(), &operands, ty);
        let value =
            if b.ty(element).is_tagged() { self.untagged(b, inst, element) } else { element };
        self.flat.set(inst.result(), value);
        Some(())
    }

    /// The `Int` that the instruction reaches, if it is small. That is watched.
    fn untagged(&mut self, b: &mut Builder, inst: &Inst, element: Value) -> Value {
        let word = b.emit(Op::Word, &[element], Ty::Int(Interval::signed(64)));
        self.words.insert(inst.result(), word);
        b.arith_by(Arith::Shr, word, 1)
    }

    /// A store over a small `Int` has nothing to release. Only a small one may be stored.
    fn watch_replaced(&mut self, b: &mut Builder, state: &[Value], inst: &Inst) -> Option<()> {
        let Store { to, value } = inst.as_store()?;
        let ty = element_ty(self.plan.program, &b.function, to);
        if ty.is_tagged() {
            small().includes(b.range(value)).then_some(())?;
            let operands = self.operands(b, state, to)?;
            let old = b.emit(Op::Get(to.path.into()), &operands, ty);
            self.untagged(b, inst, old);
        }
        Some(())
    }

    fn store(
        &mut self,
        b: &mut Builder,
        state: &mut [Value],
        inst: &Inst,
        block: Block,
        mut value: Value,
    ) -> Option<()> {
        let to = inst.as_store()?.to;
        let mut operands = self.operands(b, state, to)?;
        let ty = element_ty(self.plan.program, &b.function, to);
        if let Some(range) = ty.range() {
            value = b.fit(value, &lane(range, 1).unwrap_or_else(small), Mode::Wrap);
        }
        let mut old = b.emit(Op::Get(to.path.into()), &operands, ty);
        if b.ty(old).is_tagged() {
            old = known_small(b, old);
        }
        // A store that the original would skip puts the old element back.
        value = self.flat.when(b, block, value, old);
        operands.push(value);
        state[self.plan.memory.carried_at[&to.root]] = b.change(inst.op.clone(), &operands);
        Some(())
    }
}

/// The branch's other side cannot be reached, from which LLVM learns that there is no tag to test.
fn known_small(b: &mut Builder, element: Value) -> Value {
    let is_small = b.fits(element, &small());
    b.block = b.branch(is_small, Odds::Unknown).0;
    b.cast(element, &small())
}
