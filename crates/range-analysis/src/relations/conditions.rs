//! Collects what branches, checks and calls establish.

use ambit_interval::Interval;
use ambit_mir::{Arith, Block, Inst, Mode, Op, Point, Test, Value};
use smallvec::SmallVec;

use super::definitions::MOST_PATHS;
use super::facts::{Fact, FactId};
use super::{Relations, lemmas};
use crate::algebra::{Atom, Term};
use crate::intervals::{Known, rules};
use crate::shape::Quantity;

/// How many definitions a condition is followed through.
const DEPTH: u32 = 6;

impl Relations<'_> {
    pub(super) fn read_block(&mut self, block: Block) {
        let (shape, start) = (self.shape, Point::start(block));
        if let Some((condition, truth)) = shape.condition(block) {
            self.learn(condition, &Known::exactly(u8::from(truth)), start, DEPTH);
        } else if shape.cfg.loop_with_header(block).is_some() {
            self.add_parameter_forms(block);
        } else if block != shape.function.entry {
            self.add_anchors(block);
            // Paths that only take the two sides of the same branches say nothing together.
            if shape.cfg.predecessors(block).len() <= MOST_PATHS && self.is_one_sided(block) {
                self.state_paths(block, self.sources(block).collect(), start);
            }
        }
        for (place, inst) in shape.insts(&[block]) {
            if !self.ranges.reaches(place.next()) {
                break;
            }
            self.add_forms(inst, place);
            self.read_inst(inst, place);
        }
    }

    fn read_inst(&mut self, inst: &Inst, place: Point) {
        let open = |this: &mut Self, test: &Test, tested: &[Value], place| {
            this.open_demands(test, tested, place).into_iter().map(|(_, demand)| demand).collect()
        };
        let facts: Vec<Fact> = match &inst.op {
            Op::Check(test, _) | Op::Assume(test) => {
                open(self, test, &inst.args[..test.arity()], place)
            }
            Op::Fit(range, Mode::Trap(_)) => {
                open(self, &Test::Within(range.clone()), &inst.args, place)
            }
            Op::Cast if self.shape.is_integer(inst.args[0]) => {
                let range = self.shape.function.range(inst.results[0]);
                open(self, &Test::Within(range.clone()), &inst.args, place)
            }
            // Multiplying out loses what the first layer knew of the factors.
            Op::Arith(Arith::Mul)
                if inst.args.iter().all(|&arg| self.shape.constant(arg).is_none()) =>
            {
                let result = Quantity::Own(inst.results[0]);
                lemmas::fits(&self.form(result), &self.bounds_of(result), true)
            }
            Op::Call(_) => self.promises(inst, place, |_| true),
            _ => return,
        };
        let ids: SmallVec<[FactId; 2]> =
            facts.into_iter().filter_map(|fact| self.state(fact, place.next())).collect();
        if matches!(inst.op, Op::Check(..) | Op::Fit(..)) {
            self.passed.insert(place, ids);
        }
    }

    /// What a test asks beyond what the first layer knows at the place, each with its position.
    pub(super) fn open_demands(
        &mut self,
        test: &Test,
        tested: &[Value],
        place: Point,
    ) -> Vec<(usize, Fact)> {
        // With the ranges as atoms, the same function tells which of the demands they settle.
        let ranges: SmallVec<[Interval; 3]> =
            tested.iter().map(|&value| self.range_at(value, place)).collect();
        let stand_ins: SmallVec<[_; 3]> =
            (0..tested.len() as u32).map(|at| Atom(at).into()).collect();
        let is_open = |demand: &Fact| match demand {
            Fact::Row(row) => row.range(|atom| &ranges[atom.0 as usize]).can_be_negative(),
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

    /// Files a fact under its atoms and those that they were computed from.
    pub(super) fn state(&mut self, fact: Fact, place: Point) -> Option<FactId> {
        const MOST_ATOMS: usize = 12;
        if matches!(&fact, Fact::Row(row) if self.terms.is_evident(row)) {
            return None;
        }
        let mut atoms: SmallVec<[Atom; 4]> = SmallVec::new();
        fact.each_atom(&mut |atom| atoms.extend((!atoms.contains(&atom)).then_some(atom)));
        let mut next = 0;
        while next < atoms.len() && atoms.len() < MOST_ATOMS {
            for input in self.inputs(atoms[next]) {
                atoms.extend((!atoms.contains(&input)).then_some(input));
            }
            next += 1;
        }
        let id = self.facts.add(fact);
        self.facts.file(&self.shape.cfg, id, place, atoms);
        Some(id)
    }

    fn inputs(&mut self, atom: Atom) -> SmallVec<[Atom; 4]> {
        let Term::Quantity(Quantity::Own(value)) = *self.terms.term(atom) else {
            return self.terms.term(atom).operands();
        };
        match self.shape.inst(value) {
            Some(inst) if matches!(inst.op, Op::Arith(_) | Op::Fit(..) | Op::Select) => {
                let forms: SmallVec<[_; 3]> = inst.args.iter().map(|&arg| self.own(arg)).collect();
                forms.iter().flat_map(|form| form.atoms()).collect()
            }
            _ => SmallVec::new(),
        }
    }

    /// Files what follows from a value's lying in a set.
    fn learn(&mut self, value: Value, set: &Known, place: Point, depth: u32) {
        let (shape, Some(depth)) = (self.shape, depth.checked_sub(1)) else { return };
        let value = shape.subject(value);
        if let Some((block, index)) = shape.merge_of(value) {
            self.learn_paths(block, index, set, place, depth);
        }
        let inst = shape.inst(value);
        if let Some(call) = inst.filter(|inst| matches!(inst.op, Op::Call(_))) {
            self.learn_return(call, value, set, place);
        }
        let Some(number) = set.range.as_singleton() else { return };
        let mut facts = self.meaning(value, !number.is_zero());
        if facts.is_empty() && depth + 1 == DEPTH {
            facts.push(Fact::Zero(self.own(value).plus(-number)));
        }
        for fact in facts {
            self.state(fact, place);
        }
        let Some(inst) = inst.filter(|inst| inst.args.iter().all(|&arg| shape.is_integer(arg)))
        else {
            return;
        };
        let here = shape.birth(value);
        let sets: Option<Vec<Known>> =
            inst.args.iter().map(|&arg| self.ranges.at(shape, arg, here)).collect();
        let narrowed = sets.as_ref().and_then(|sets| rules::operands(&inst.op, sets, set));
        for ((&arg, before), after) in
            inst.args.iter().zip(sets.iter().flatten()).zip(narrowed.iter().flatten())
        {
            if let Some(after) = after.meet(before).filter(|after| after != before) {
                self.learn(arg, &after, place, depth);
            }
        }
    }

    /// A parameter's value can rule out some of the paths to its block.
    fn learn_paths(&mut self, block: Block, index: usize, set: &Known, place: Point, depth: u32) {
        let shape = self.shape;
        if shape.cfg.predecessors(block).len() > MOST_PATHS {
            return;
        }
        let possible = |&from: &Block| {
            let given = self.ranges.at(shape, shape.passed(from, index), shape.end(from));
            given.is_some_and(|given| given.meet(set).is_some())
        };
        let sources: Vec<Block> = self.sources(block).filter(possible).collect();
        let &[from] = &sources[..] else {
            if sources.len() < self.sources(block).count() {
                self.state_paths(block, sources, place);
            }
            return;
        };
        for id in self.path_facts(block, from).into_iter().rev() {
            let atoms = self.facts.atoms_of(id).into();
            let copy = self.facts.add(self.facts[id].clone());
            self.facts.file(&shape.cfg, copy, place, atoms);
        }
        for (index, quantity) in shape.parameters(block) {
            if self.form(quantity).as_atom().is_some() {
                let link = self.link(quantity, from, index);
                self.state(link, place);
            }
        }
        self.learn(shape.passed(from, index), set, place, depth);
    }

    /// That a parameter is what `from` passes to it.
    pub(super) fn link(&mut self, quantity: Quantity, from: Block, index: usize) -> Fact {
        let given = self.form(quantity.of(self.shape.passed(from, index)));
        Fact::Zero(&self.form(quantity) - &given)
    }

    /// Offers the paths to a block as cases to whoever asks about what they have shown.
    fn state_paths(&mut self, block: Block, sources: Vec<Block>, place: Point) {
        if !(2..=MOST_PATHS).contains(&sources.len()) {
            return;
        }
        let shown: Vec<Vec<FactId>> =
            sources.iter().map(|&from| self.path_facts(block, from)).collect();
        let mut atoms: SmallVec<[Atom; 4]> =
            shown.iter().flatten().flat_map(|&id| self.facts.atoms_of(id)).copied().collect();
        atoms.sort();
        atoms.dedup();
        let id = self.facts.add(Fact::Paths(block, sources.into()));
        self.facts.file(&self.shape.cfg, id, place, atoms);
    }

    /// Whether the branch where the paths to a merge part can also lead past it.
    fn is_one_sided(&self, block: Block) -> bool {
        const LONGEST_PATH: usize = 8;
        let cfg = &self.shape.cfg;
        let fork = cfg.dominator(block);
        let (mut branches, mut paths) = (SmallVec::<[Block; 8]>::new(), 0);
        for from in self.sources(block) {
            let path = std::iter::successors(Some(from), |&below| cfg.dominator(below));
            for above in path.take_while(|&above| Some(above) != fork).take(LONGEST_PATH) {
                let branch = self.shape.condition(above).and(cfg.dominator(above));
                branches.extend(branch.filter(|branch| !branches.contains(branch)));
            }
            paths += 1;
        }
        paths <= branches.len()
    }

    /// The latest facts on the way to a merge through `from`, since the paths to it parted.
    pub(super) fn path_facts(&self, block: Block, from: Block) -> Vec<FactId> {
        const MOST_FACTS: usize = 16;
        const LONGEST_PATH: usize = 32;
        let cfg = &self.shape.cfg;
        let path = std::iter::successors(Some(from), |&below| cfg.dominator(below));
        let path = path.take_while(|&above| Some(above) != cfg.dominator(block)).take(LONGEST_PATH);
        path.flat_map(|above| self.facts.in_block(above)).take(MOST_FACTS).collect()
    }

    /// One result of a call can rule out one of the ways in which the callee returns.
    fn learn_return(&mut self, call: &Inst, result: Value, set: &Known, place: Point) {
        let after = self.shape.birth(result);
        let at = Point { index: after.index - 1, ..after };
        let Some(position) = call.results.iter().position(|&own| own == result) else { return };
        let possible = |case: &crate::summary::Case| case.results[position].meet(set).is_some();
        if self.shape.callee(at).is_some_and(|callee| !callee.cases.iter().all(possible)) {
            for fact in self.promises(call, at, possible) {
                self.state(fact, place);
            }
        }
    }
}
