//! Writes one step of the loop, without checks or branches.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Block, Builder, Inst, Mode, Op, Ty, Value, Values};
use indexmap::IndexMap;

use super::Plan;
use super::update::{Update, opposite};
use crate::access::{element_ty, indexes};
use crate::edit::{Flat, Recompute, lane};

pub(super) struct Step<'a> {
    plan: &'a Plan<'a>,
    pub flat: Flat<'a>,
    /// For each tagged element that is loaded. Its value in `flat` is right if the word is even.
    pub words: IndexMap<Value, Value>,
    exact: Recompute<'a>,
    /// They come after the loads, which all see a collection as it was before the step.
    stores: Vec<(Inst, Block)>,
}

impl<'a> Step<'a> {
    /// Loads and computes. The state has a value for each of the header's parameters.
    pub(super) fn compute(b: &mut Builder, plan: &'a Plan<'a>, state: &[Value]) -> Option<Self> {
        let Plan { analyses, id, ref counter, .. } = *plan;
        let mut flat = Flat::new(analyses, analyses.cfg.blocks_of(id));
        for (&param, &value) in b.function.blocks[analyses.cfg.header(id)].params.iter().zip(state)
        {
            flat.set(param, value);
        }
        let exact = Recompute::new(analyses, id).given(counter.variable, state[counter.position]);
        let mut step = Self { plan, flat, words: IndexMap::new(), exact, stores: Vec::new() };
        for &block in analyses.cfg.blocks_of(id) {
            if block != analyses.cfg.header(id) {
                step.flat.enter(b, block);
            }
            for inst in b.function.blocks[block].insts.clone() {
                match inst.op {
                    Op::Set(_) => step.stores.push((inst, block)),
                    Op::Get(_) => step.load(b, state, &inst)?,
                    Op::Data(_) => {
                        let data = b.emit(inst.op, &[], b.ty(inst.results[0]).clone());
                        step.flat.set(inst.results[0], data);
                    }
                    _ => step.operate(b, &inst)?,
                }
            }
        }
        Some(step)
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
                None => self.flat.get(*store.args.last()?),
            };
            self.store(b, state, &store, block, value)?;
        }
        Some(())
    }

    /// Gives the state's numbers, other than the counter, their values for the next step.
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
    fn operands(&mut self, b: &mut Builder, state: &[Value], inst: &Inst) -> Option<Values> {
        let memory = &self.plan.memory;
        let root = memory
            .carried_at
            .get(&inst.args[0])
            .map_or(self.flat.get(inst.args[0]), |&position| state[position]);
        let mut operands = Values::from_slice(&[root]);
        for (index, length) in indexes(&b.function, inst)? {
            let all = Interval::new(
                Some(0.into()),
                Some(&Number::from(length.unwrap_or(1 << 48)) - &Number::ONE),
            )?;
            operands.push(if memory.linear.iter().any(|linear| linear.index == index) {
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
        let operands = self.operands(b, state, inst)?;
        let element =
            b.emit(inst.op.clone(), &operands, element_ty(self.plan.program, &b.function, inst)?);
        let value = if b.ty(element).is_tagged() {
            let word = b.emit(Op::Word, &[element], Ty::Int(Interval::signed(64)));
            self.words.insert(inst.results[0], word);
            b.arith_by(Arith::Shr, word, 1)
        } else {
            element
        };
        self.flat.set(inst.results[0], value);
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
        let Op::Set(path) = &inst.op else { return None };
        let mut operands = self.operands(b, state, inst)?;
        let ty = element_ty(self.plan.program, &b.function, inst)?;
        if let Some(range) = ty.range() {
            value = b.fit(value, &lane(range, 1)?, Mode::Wrap);
        }
        if self.flat.condition(block).is_some() {
            let old = b.emit(Op::Get(path.clone()), &operands, ty);
            value = self.flat.when(b, block, value, old);
        }
        operands.push(value);
        state[self.plan.memory.carried_at[&inst.args[0]]] = b.change(inst.op.clone(), &operands);
        Some(())
    }
}
