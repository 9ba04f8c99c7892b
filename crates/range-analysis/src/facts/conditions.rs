//! Collects what branches, checks and calls establish.

use ambit_interval::Interval;
use ambit_mir::{Arith, BitsOp, Block, Inst, Mode, Op, Operands, Point, Test, Value};
use smallvec::SmallVec;

use super::{Fact, FactId};
use super::{Facts, lemmas};
use crate::intervals::{ValueSet, rules};
use crate::limits;
use crate::solver::{Atom, Term};
use crate::structure::Quantity;

impl Facts<'_> {
    pub fn read_block(&mut self, block: Block) {
        let (structure, start) = (self.structure, Point::start(block));
        if let Some((condition, truth)) = structure.condition(block) {
            self.learn(
                condition,
                &ValueSet::exactly(u8::from(truth)),
                start,
                limits::CONDITION_DEPTH,
            );
        } else if structure.cfg.loop_with_header(block).is_some() {
            self.add_parameter_forms(block);
        } else if block != structure.function.entry {
            self.add_anchors(block);
            // Paths that only take the two sides of the same branches say nothing together.
            if structure.cfg.predecessors(block).len() <= limits::MERGE_PATHS
                && self.is_one_sided(block)
            {
                self.state_paths(block, self.sources(block).collect(), start);
            }
        }
        for (point, inst) in structure.insts(&[block]) {
            if !self.ranges.reaches(point.next()) {
                break;
            }
            self.add_forms(inst, point);
            self.read_inst(inst, point);
        }
    }

    fn read_inst(&mut self, inst: &Inst, point: Point) {
        let open = |this: &mut Self, test: &Test, tested: &[Value], point| {
            this.open_demands(test, tested, point).into_iter().map(|(_, demand)| demand).collect()
        };
        let facts: Vec<Fact> = match &inst.op {
            Op::Check(test, _) | Op::Assume(test) => {
                open(self, test, inst.as_test().map_or(&[], |own| own.tested), point)
            }
            Op::Fit(range, Mode::Trap(_)) => {
                open(self, &Test::Within(range.clone()), &inst.args, point)
            }
            Op::Cast if self.structure.is_integer(inst.subject()) => {
                let range = self.structure.function.range(inst.result());
                open(self, &Test::Within(range.clone()), &inst.args, point)
            }
            // Multiplying out loses what the interval analysis knew of the factors.
            Op::Arith(Arith::Mul)
                if inst.args.iter().all(|&arg| self.structure.constant(arg).is_none()) =>
            {
                let result = Quantity::Own(inst.result());
                lemmas::fits(&self.form(result), &self.bounds_of(result), true)
            }
            Op::NextSlot => self.entries_passed(inst).into_iter().collect(),
            Op::Call(_) => self.postconditions(inst, point, |_| true),
            _ => return,
        };
        let ids: SmallVec<[FactId; 2]> =
            facts.into_iter().filter_map(|fact| self.state(fact, point.next())).collect();
        if matches!(inst.op, Op::Check(..) | Op::Fit(..)) {
            self.passed.insert(point, ids);
        }
    }

    /// A loop that goes on after each slot that it finds in one table comes to no entry twice.
    fn entries_passed(&mut self, next: &Inst) -> Option<Fact> {
        let structure = self.structure;
        let Operands::NextSlot { table, slot } = next.view() else { return None };
        let (id, index) = structure.header_of(structure.leader(slot))?;
        let goes_on =
            |latch| structure.offset(structure.passed(latch, index)) == (next.result(), 1.into());
        let is_walk = !structure.cfg.contains(id, structure.definition_point(table).block)
            && structure.cfg.latches(id).all(|latch| {
                goes_on(latch)
                    && !self.range_at(next.result(), structure.end(latch)).can_be_negative()
            });
        let (passed, length) = (is_walk.then(|| self.iterations(id))?.into(), self.own(table));
        let found = vec![lemmas::below(&passed, &length)];
        Some(lemmas::by_sign(
            &self.own(next.result()),
            found,
            vec![lemmas::at_most(&passed, &length)],
        ))
    }

    /// What a test asks beyond what the interval analysis knows at the point, each with its position.
    pub fn open_demands(
        &mut self,
        test: &Test,
        tested: &[Value],
        point: Point,
    ) -> Vec<(usize, Fact)> {
        // With the ranges as atoms, the same function tells which of the demands they settle.
        let ranges: SmallVec<[Interval; 3]> =
            tested.iter().map(|&value| self.range_at(value, point)).collect();
        let stand_ins: SmallVec<[_; 3]> =
            (0..tested.len() as u32).map(|at| Atom(at).into()).collect();
        let is_open = |demand: &Fact| match demand {
            Fact::Constraint(constraint) => {
                constraint.range(|atom| &ranges[atom.0 as usize]).can_be_negative()
            }
            _ => ranges[0].can_be_zero(),
        };
        let open: SmallVec<[bool; 3]> =
            lemmas::demands(test, &stand_ins).iter().map(is_open).collect();
        if !open.contains(&true) {
            return Vec::new();
        }
        let operands: SmallVec<[_; 3]> = tested.iter().map(|&value| self.own(value)).collect();
        let demands = lemmas::demands(test, &operands).into_iter().enumerate();
        demands.filter(|&(position, _)| open[position]).collect()
    }

    /// Makes a fact known from the point on. It is indexed by its atoms, and by those that they were
    /// computed from.
    pub fn state(&mut self, fact: Fact, point: Point) -> Option<FactId> {
        if matches!(&fact, Fact::Constraint(constraint) if self.terms.is_evident(constraint)) {
            return None;
        }
        let mut atoms: SmallVec<[Atom; 4]> = SmallVec::new();
        fact.each_atom(&mut |atom| atoms.extend((!atoms.contains(&atom)).then_some(atom)));
        let mut next = 0;
        while next < atoms.len() && atoms.len() < limits::INDEXED_ATOMS {
            for input in self.inputs(atoms[next]) {
                atoms.extend((!atoms.contains(&input)).then_some(input));
            }
            next += 1;
        }
        let id = self.index.add(fact);
        self.index.insert(&self.structure.cfg, id, point, atoms);
        Some(id)
    }

    fn inputs(&mut self, atom: Atom) -> SmallVec<[Atom; 4]> {
        let Term::Quantity(Quantity::Own(value)) = *self.terms.term(atom) else {
            return self.terms.term(atom).operands();
        };
        match self.structure.inst(value) {
            Some(inst)
                if matches!(
                    inst.op,
                    Op::Arith(_)
                        | Op::Bits(BitsOp::LeadingZeros | BitsOp::TrailingZeros, _)
                        | Op::Fit(..)
                        | Op::Select
                ) =>
            {
                let forms: SmallVec<[_; 3]> = inst.args.iter().map(|&arg| self.own(arg)).collect();
                forms.iter().flat_map(|form| form.atoms()).collect()
            }
            _ => SmallVec::new(),
        }
    }

    /// States what follows from the value being in the set, such as a condition being true.
    fn learn(&mut self, value: Value, set: &ValueSet, point: Point, depth: u32) {
        let (structure, Some(depth)) = (self.structure, depth.checked_sub(1)) else { return };
        let value = structure.leader(value);
        if let Some(merge) = structure.merge_of(value) {
            self.learn_paths(merge, set, point, depth);
        }
        let inst = structure.inst(value);
        if let Some(call) = inst.filter(|inst| matches!(inst.op, Op::Call(_))) {
            self.learn_return(call, value, set, point);
        }
        let Some(number) = set.range.as_singleton() else { return };
        let mut facts = self.meaning(value, !number.is_zero());
        if facts.is_empty() && depth + 1 == limits::CONDITION_DEPTH {
            facts.push(Fact::Equation(self.own(value).plus(-number)));
        }
        for fact in facts {
            self.state(fact, point);
        }
        let Some(inst) = inst.filter(|inst| inst.args.iter().all(|&arg| structure.is_integer(arg)))
        else {
            return;
        };
        let here = structure.definition_point(value);
        let sets: Option<Vec<ValueSet>> =
            inst.args.iter().map(|&arg| self.ranges.at(structure, arg, here)).collect();
        let narrowed = sets.as_ref().and_then(|sets| rules::operands(&inst.op, sets, set));
        for ((&arg, before), after) in
            inst.args.iter().zip(sets.iter().flatten()).zip(narrowed.iter().flatten())
        {
            if let Some(after) = after.meet(before).filter(|after| after != before) {
                self.learn(arg, &after, point, depth);
            }
        }
    }

    /// A parameter's value can rule out some of the paths to its block.
    fn learn_paths(&mut self, merge: (Block, usize), set: &ValueSet, point: Point, depth: u32) {
        let (structure, (block, index)) = (self.structure, merge);
        let Some(sources) = self.ranges.paths_giving(structure, merge, set) else { return };
        let &[from] = &sources[..] else {
            if sources.len() < self.sources(block).count() {
                self.state_paths(block, sources, point);
            }
            return;
        };
        for id in self.path_facts(block, from).into_iter().rev() {
            let atoms = self.index.atoms_of(id).into();
            let copy = self.index.add(self.index[id].clone());
            self.index.insert(&structure.cfg, copy, point, atoms);
        }
        for (index, quantity) in structure.parameters(block) {
            if self.form(quantity).as_atom().is_some() {
                let link = self.link(quantity, from, index);
                self.state(link, point);
            }
        }
        self.learn(structure.passed(from, index), set, point, depth);
    }

    /// That a parameter is what `from` passes to it.
    pub fn link(&mut self, quantity: Quantity, from: Block, index: usize) -> Fact {
        let given = self.form(quantity.of(self.structure.passed(from, index)));
        Fact::Equation(&self.form(quantity) - &given)
    }

    /// Offers the paths to a block as cases to whoever asks about what they have shown.
    fn state_paths(&mut self, block: Block, sources: Vec<Block>, point: Point) {
        if !(2..=limits::MERGE_PATHS).contains(&sources.len()) {
            return;
        }
        let shown: Vec<Vec<FactId>> =
            sources.iter().map(|&from| self.path_facts(block, from)).collect();
        let mut atoms: SmallVec<[Atom; 4]> =
            shown.iter().flatten().flat_map(|&id| self.index.atoms_of(id)).copied().collect();
        atoms.sort();
        atoms.dedup();
        let id = self.index.add(Fact::Paths(block, sources.into()));
        self.index.insert(&self.structure.cfg, id, point, atoms);
    }

    /// Whether the branch where the paths to a merge part can also lead past it.
    fn is_one_sided(&self, block: Block) -> bool {
        let cfg = &self.structure.cfg;
        let fork = cfg.dominator(block);
        let (mut branches, mut paths) = (SmallVec::<[Block; 8]>::new(), 0);
        for from in self.sources(block) {
            let path = std::iter::successors(Some(from), |&below| cfg.dominator(below));
            for above in path.take_while(|&above| Some(above) != fork).take(limits::FORK_BLOCKS) {
                let branch = self.structure.condition(above).and(cfg.dominator(above));
                branches.extend(branch.filter(|branch| !branches.contains(branch)));
            }
            paths += 1;
        }
        paths <= branches.len()
    }

    /// The latest facts on the way to a merge through `from`, since the paths to it parted.
    pub fn path_facts(&self, block: Block, from: Block) -> Vec<FactId> {
        let cfg = &self.structure.cfg;
        let path = std::iter::successors(Some(from), |&below| cfg.dominator(below));
        let path =
            path.take_while(|&above| Some(above) != cfg.dominator(block)).take(limits::PATH_BLOCKS);
        path.flat_map(|above| self.index.in_block(above)).take(limits::PATH_FACTS).collect()
    }
}
