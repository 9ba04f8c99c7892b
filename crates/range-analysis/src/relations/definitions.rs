//! What holds of an atom wherever it exists. It is worked out when the atom is first asked about.

use ambit_interval::Interval;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Block, Inst, Mode, Op, Runtime, Step, Value};

use super::Relations;
use super::facts::{Fact, FactId};
use super::lemmas::{self, at_most, by_sign};
use crate::algebra::{Atom, Linear, Term};
use crate::shape::{Quantity, innermost};

/// A merge of more paths than this is not taken apart.
pub(super) const MOST_PATHS: usize = 16;

impl Relations<'_> {
    pub(super) fn definitions(&mut self, atom: Atom) -> &mut Vec<FactId> {
        if !self.facts.definitions.contains_key(&atom) {
            let facts = match *self.terms.term(atom) {
                Term::Quantity(quantity) => self.define(quantity, atom),
                Term::Repeats(id) => self.define_repeats(id),
                _ => lemmas::of_term(&mut self.terms, atom),
            };
            let ids = facts.into_iter().map(|fact| self.facts.add(fact)).collect();
            self.facts.definitions.insert(atom, ids);
        }
        self.facts.definitions.entry(atom).or_default()
    }

    /// The blocks from which control can enter a block.
    pub(super) fn sources(&self, block: Block) -> impl Iterator<Item = Block> {
        let all = self.shape.cfg.predecessors(block).iter().copied();
        all.filter(|&from| self.ranges.reaches(self.shape.end(from)))
    }

    fn define(&mut self, quantity: Quantity, atom: Atom) -> Vec<Fact> {
        let (value, own) = (quantity.value(), Linear::from(atom));
        if let Some((block, _)) = self.shape.merge_of(value) {
            let anchored = self.anchors.get(&atom).into_iter();
            let rows = anchored.flat_map(|(base, spread)| (&own - base).within(spread));
            let sources: std::rc::Rc<[Block]> = self.sources(block).take(MOST_PATHS + 1).collect();
            let paths = (sources.len() <= MOST_PATHS).then_some(Fact::Paths(block, sources));
            return rows.map(Fact::Row).chain(paths).collect();
        }
        match (quantity, self.shape.inst(value)) {
            (Quantity::Own(_), Some(inst)) => self.define_result(inst, value, &own),
            (Quantity::Elements(_), Some(inst)) if inst.op == Op::Repeat => {
                let (count, fill) =
                    (self.own(inst.args[0]), self.form(self.shape.content(inst.args[1])));
                let filled = vec![Fact::Row(count.plus(-1)), at_most(&own, &fill)];
                vec![Fact::either([vec![Fact::Row(own.denied())], filled])]
            }
            (Quantity::Own(_), None) => {
                self.counter_form(value).iter().map(|form| Fact::Zero(&own - form)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn define_result(&mut self, inst: &Inst, value: Value, own: &Linear) -> Vec<Fact> {
        let (shape, args) = (self.shape, &inst.args[..]);
        match &inst.op {
            &Op::Arith(op) => {
                let operands: Vec<Linear> = args.iter().map(|&arg| self.own(arg)).collect();
                lemmas::of_arith(&mut self.terms, op, own, &operands)
            }
            Op::Fit(range, Mode::Wrap) => {
                let operand = self.own(args[0]);
                lemmas::of_wrap(&mut self.terms, own, &operand, range)
            }
            Op::Compare(_) | Op::Fits(_) => {
                vec![by_sign(
                    &own.clone().plus(-1),
                    self.meaning(value, true),
                    self.meaning(value, false),
                )]
            }
            Op::Select => {
                let condition = self.own(args[0]).plus(-1);
                let [then, otherwise] = [(1, true), (2, false)].map(|(at, truth)| {
                    let mut facts = self.meaning(args[0], truth);
                    facts.push(Fact::Zero(own - &self.own(args[at])));
                    facts
                });
                vec![by_sign(&condition, then, otherwise)]
            }
            Op::Get(_) | Op::Take(_) if shape.is_integer(value) => {
                let followed = innermost(shape.function.ty(args[0])).is_some();
                let ceiling = followed.then(|| self.form(Quantity::Elements(args[0])));
                ceiling.iter().map(|ceiling| at_most(own, ceiling)).collect()
            }
            Op::Get(path) if path[..] == [Step::Index] => {
                self.common_length(inst).iter().map(|length| Fact::Zero(own - length)).collect()
            }
            Op::Insert => {
                (own - &self.own(args[0])).within(&Interval::unsigned(1)).map(Fact::Row).collect()
            }
            Op::Runtime(Runtime::Trim | Runtime::Codepoints) => {
                vec![at_most(own, &self.own(args[0]))]
            }
            Op::Runtime(Runtime::Append) => {
                vec![Fact::Zero(&(&self.own(args[0]) + &self.own(args[1])) - own)]
            }
            _ => Vec::new(),
        }
    }

    /// The length of an inner list, if every list that was ever put there had the same.
    fn common_length(&mut self, get: &Inst) -> Option<Linear> {
        let (shape, mut history) = (self.shape, self.shape.history(get)?);
        for &origin in &history.origins {
            history.stored.extend_from_slice(shape.first_elements(origin)?);
        }
        let length = self.own(*history.stored.first()?);
        if history.stored.iter().any(|&other| self.own(other) != length) {
            return None;
        }
        // An atom that a loop defines anew could have changed since a list was stored.
        let is_steady = |leaf: &Term| {
            self.birth(leaf).is_some_and(|birth| {
                let precedes = |&value: &Value| birth.dominates(shape.birth(value), &shape.cfg);
                precedes(&get.results[0])
                    && (shape.cfg.loop_of(birth.block).is_none()
                        || history.origins.iter().all(precedes))
            })
        };
        let is_common = length.atoms().all(|atom| self.terms.all_leaves(atom, is_steady));
        is_common.then_some(length)
    }

    /// What it says of its operands that a comparison has this truth.
    pub(super) fn meaning(&mut self, condition: Value, truth: bool) -> Vec<Fact> {
        let Some(inst) = self.shape.inst(self.shape.subject(condition)) else { return Vec::new() };
        match &inst.op {
            &Op::Compare(op) if self.shape.is_integer(inst.args[0]) => {
                let op = if truth { op } else { op.negated() };
                vec![lemmas::comparison(op, &self.own(inst.args[0]), &self.own(inst.args[1]))]
            }
            Op::Fits(range) => lemmas::fits(&self.own(inst.args[0]), range, truth),
            _ => Vec::new(),
        }
    }

    /// The counters' ranges, which their forms do not show, or else their equations.
    fn define_repeats(&mut self, id: LoopId) -> Vec<Fact> {
        let shape = self.shape;
        let mut facts = Vec::new();
        for &param in &shape.function.blocks[shape.cfg.loops[id].header].params {
            let Some(form) = self.counter_form(param) else { continue };
            let own = self.own(param);
            if own == form {
                let rows = form.within(&self.bounds_of(Quantity::Own(param)));
                facts.extend(rows.filter(|row| !self.terms.is_evident(row)).map(Fact::Row));
            } else {
                facts.push(Fact::Zero(&own - &form));
            }
        }
        facts
    }

    /// Finds for each parameter of a merge the part that all paths agree on, and the range of the
    /// rest. So a run of `if`s that each add a little needs no case for each way through it.
    pub(super) fn add_anchors(&mut self, block: Block) {
        let shape = self.shape;
        let sources: Vec<Block> = self.sources(block).collect();
        for (index, quantity) in shape.parameters(block) {
            let Quantity::Own(_) = quantity else { continue };
            let given: Vec<(Linear, Interval)> =
                sources.iter().map(|&from| self.anchored(shape.passed(from, index))).collect();
            let Some((first, _)) = given.first() else { return };
            let base = first.select(|atom, factor| {
                given.iter().all(|(sum, _)| sum.factor(atom) == Some(factor))
            });
            if base.as_constant().is_some() {
                continue;
            }
            let spreads =
                given.iter().map(|(sum, spread)| self.terms.range(&(sum - &base)).add(spread));
            let spread = spreads.reduce(|all, one| all.join(&one));
            if let Some((atom, spread)) = self.form(quantity).as_atom().zip(spread) {
                self.anchors.insert(atom, (base, spread));
            }
        }
    }

    /// A sum without anchored atoms, and the range of what the value has beyond it.
    fn anchored(&mut self, value: Value) -> (Linear, Interval) {
        let form = self.own(value);
        let loose = form.select(|atom, _| self.anchors.contains_key(&atom));
        let base = form
            .replace(|atom| self.anchors.get(&atom).map_or(atom.into(), |(base, _)| base.clone()));
        if base.is_small() {
            (base, loose.range(|atom| &self.anchors[&atom].1))
        } else {
            (form, Interval::singleton(0))
        }
    }
}
