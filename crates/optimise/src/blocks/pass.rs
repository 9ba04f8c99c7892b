//! Writes one pass over a block of steps: a loop without checks or branches.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Block, Builder, CompareOp, Inst, Mode, Odds, Op, Test, Ty, Value, Values};

use super::Plan;
use super::marks::Marks;
use super::memory::{element_ty, indexes};
use crate::edit::{Flat, Recompute, lane};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Watch,
    Store,
    Both,
}

/// What a pass leaves behind.
pub(super) struct Outcome<'a> {
    /// For each of the header's parameters; the counter's is as it was given.
    pub state: Vec<Value>,
    /// Whether all that was watched kept to its range.
    pub passed: Value,
    /// The values of the last step.
    pub last_step: Flat<'a>,
}

struct Pass<'a, 'b> {
    b: &'b mut Builder,
    plan: &'a Plan<'a>,
    flat: Flat<'a>,
    exact: Recompute<'a>,
    state: Vec<Value>,
}

/// Runs the steps from the state's counter to `last`.
pub(super) fn write<'a>(
    b: &mut Builder,
    plan: &'a Plan<'a>,
    purpose: Purpose,
    given: &[Value],
    last: Value,
) -> Option<Outcome<'a>> {
    let Plan { shape, id, ref counter, .. } = *plan;
    let (entry, header) = (b.block, b.function.new_block());
    let mut flat = Flat::new(shape, shape.cfg.blocks_of(id));
    let mut state = given.to_vec();
    let mut carried = Vec::new();
    for (position, param) in
        b.function.blocks[shape.header(id)].params.clone().into_iter().enumerate()
    {
        let ty = match b.ty(param) {
            Ty::Int(_) if position == counter.position => {
                Ty::Int(b.range(given[position]).join(b.range(last)))
            }
            Ty::Int(range) => Ty::Int(lane(range, 1)?),
            _ if purpose == Purpose::Watch => continue,
            collection => collection.clone(),
        };
        state[position] = b.param(header, ty);
        flat.set(param, state[position]);
        carried.push(position);
    }
    let mut marks = Marks::new(b, &plan.watches, given[counter.position], last);
    b.block = header;
    let index = state[counter.position];
    b.effect(Op::Assume(Test::Ordered), &[given[counter.position], index]);
    b.effect(Op::Assume(Test::Ordered), &[index, last]);
    let exact = Recompute::new(shape, id).given(counter.variable, index);
    let mut pass = Pass { b, plan, flat, exact, state };
    pass.step(purpose)?;
    let Pass { mut state, flat, .. } = pass;
    if purpose != Purpose::Store {
        marks.update(b, &flat, header);
    }

    let more = b.compare(CompareOp::Lt, index, last);
    let (again, done) = b.branch(more, Odds::Unknown);
    b.block = again;
    state[counter.position] = b.arith_by(Arith::Add, index, 1);
    b.jump(header, carried.iter().map(|&position| state[position]).chain(marks.values()).collect());
    b.block = entry;
    let zero = b.int(0);
    b.jump(
        header,
        carried
            .iter()
            .map(|&position| given[position])
            .chain(marks.values().map(|_| zero))
            .collect(),
    );
    b.block = done;
    let passed = marks.passed(b);
    state[counter.position] = given[counter.position];
    Some(Outcome { state, passed, last_step: flat })
}

impl Pass<'_, '_> {
    fn step(&mut self, purpose: Purpose) -> Option<()> {
        let Plan { shape, id, ref counter, .. } = *self.plan;
        // After the loads, which all see a collection as it was before the step.
        let mut stores = Vec::new();
        for &block in shape.cfg.blocks_of(id) {
            if block != shape.header(id) {
                self.flat.enter(self.b, block);
            }
            for inst in self.b.function.blocks[block].insts.clone() {
                match inst.op {
                    Op::Set(_) => stores.push((inst, block)),
                    Op::Get(_) => self.load(&inst)?,
                    Op::Data(_) => {
                        let data = self.b.emit(inst.op, &[], self.b.ty(inst.results[0]).clone());
                        self.flat.set(inst.results[0], data);
                    }
                    _ => self.flat.compute(self.b, &inst)?,
                }
            }
        }
        for (store, block) in stores.iter().filter(|_| purpose != Purpose::Watch) {
            self.store(store, *block)?;
        }
        for (position, next) in
            self.b.function.blocks[counter.latch].end.args().to_vec().into_iter().enumerate()
        {
            match self.b.ty(self.state[position]).range().cloned() {
                Some(_) if position == counter.position => {}
                Some(lane) => {
                    self.state[position] = self.b.fit(self.flat.get(next), &lane, Mode::Wrap)
                }
                None => self.flat.set(next, self.state[position]),
            }
        }
        Some(())
    }

    /// The root and the indexes of an access, which are in bounds even if a check has failed.
    fn operands(&mut self, inst: &Inst) -> Option<Values> {
        let memory = &self.plan.memory;
        let root = memory
            .carried_at
            .get(&inst.args[0])
            .map_or(self.flat.get(inst.args[0]), |&position| self.state[position]);
        let mut operands = Values::from_slice(&[root]);
        for (index, length) in indexes(&self.b.function, inst)? {
            let all = Interval::new(
                Some(0.into()),
                Some(&Number::from(length.unwrap_or(1 << 48)) - &Number::ONE),
            )?;
            operands.push(if memory.linear.iter().any(|linear| linear.index == index) {
                let index = self.exact.value(self.b, index)?;
                self.b.cast(index, &all)
            } else {
                Some(self.flat.get(index))
                    .filter(|&index| length.is_some() && all.includes(self.b.range(index)))?
            });
        }
        Some(operands)
    }

    fn load(&mut self, inst: &Inst) -> Option<()> {
        let operands = self.operands(inst)?;
        let element = self.b.emit(
            inst.op.clone(),
            &operands,
            element_ty(self.plan.program, &self.b.function, inst)?,
        );
        self.flat.set(inst.results[0], element);
        Some(())
    }

    fn store(&mut self, inst: &Inst, block: Block) -> Option<()> {
        let Op::Set(path) = &inst.op else { return None };
        let mut operands = self.operands(inst)?;
        let ty = element_ty(self.plan.program, &self.b.function, inst)?;
        let mut value = self.flat.get(inst.args[inst.args.len() - 1]);
        if let Some(range) = ty.range() {
            value = self.b.fit(value, &lane(range, 1)?, Mode::Wrap);
        }
        if self.flat.condition(block).is_some() {
            let old = self.b.emit(Op::Get(path.clone()), &operands, ty);
            value = self.flat.when(self.b, block, value, old);
        }
        operands.push(value);
        self.state[self.plan.memory.carried_at[&inst.args[0]]] =
            self.b.change(inst.op.clone(), &operands);
        Some(())
    }
}
