//! What holds of an atom wherever it exists. It is worked out when the atom is first asked about.

use ambit_interval::Interval;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Binary, Block, Inst, Mode, Op, Operands, Runtime, Step, Value};

use super::Facts;
use super::lemmas::{self, at_most, by_sign};
use super::{Fact, FactId};
use crate::limits::{self, Limit};
use crate::solver::{Atom, Linear, Term};
use crate::structure::{Quantity, innermost};

impl Facts<'_> {
    pub fn definitions(&mut self, atom: Atom) -> &mut Vec<FactId> {
        if !self.index.definitions.contains_key(&atom) {
            let facts = match *self.terms.term(atom) {
                Term::Quantity(quantity) => self.define(quantity, atom),
                Term::Iterations(id) => self.define_iterations(id),
                Term::Content(ref content, ref index) => {
                    self.define_content(&content.clone(), &index.clone(), &atom.into())
                }
                _ => lemmas::of_term(&mut self.terms, atom),
            };
            let ids = facts.into_iter().map(|fact| self.index.add(fact)).collect();
            self.index.definitions.insert(atom, ids);
        }
        self.index.definitions.entry(atom).or_default()
    }

    /// The blocks from which control can enter a block.
    pub fn sources(&self, block: Block) -> impl Iterator<Item = Block> {
        let all = self.structure.cfg.predecessors(block).iter().copied();
        all.filter(|&from| self.ranges.reaches(self.structure.end(from)))
    }

    /// That control has come to a merge by one of its paths, unless they are too many.
    pub(super) fn paths_to(&self, block: Block) -> Option<Fact> {
        let sources: std::rc::Rc<[Block]> =
            self.sources(block).take(limits::MERGE_PATHS + 1).collect();
        let are_few =
            self.structure.limits_hit.allows(Limit::MergePaths, sources.len(), limits::MERGE_PATHS);
        are_few.then_some(Fact::Paths(block, sources))
    }

    fn define(&mut self, quantity: Quantity, atom: Atom) -> Vec<Fact> {
        let (value, own) = (quantity.value(), Linear::from(atom));
        if let Some((block, _)) = self.structure.merge_of(value) {
            let anchored = self.anchors.get(&atom).into_iter();
            let constraints = anchored.flat_map(|(base, spread)| (&own - base).within(spread));
            return constraints.map(Fact::Constraint).chain(self.paths_to(block)).collect();
        }
        match (quantity, self.structure.inst(value)) {
            (Quantity::Own(_), Some(inst)) => self.define_result(inst, value, &own),
            (Quantity::Elements(_), Some(inst)) => {
                let Operands::Repeat { count, element: &[fill] } = inst.view() else {
                    return Vec::new();
                };
                let (count, fill) = (self.own(count), self.form(self.structure.content(fill)));
                let filled = vec![Fact::Constraint(count.plus(-1)), at_most(&own, &fill)];
                vec![Fact::either([vec![Fact::Constraint(own.denied())], filled])]
            }
            (Quantity::Own(_), None) => {
                self.counter_form(value).iter().map(|form| Fact::Equation(&own - form)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn define_result(&mut self, inst: &Inst, value: Value, own: &Linear) -> Vec<Fact> {
        let structure = self.structure;
        if let Operands::Select { condition, then, otherwise } = inst.view() {
            let margin = self.own(condition).plus(-1);
            let [then, otherwise] = [(then, true), (otherwise, false)].map(|(chosen, truth)| {
                let mut facts = self.meaning(condition, truth);
                facts.push(Fact::Equation(own - &self.own(chosen)));
                facts
            });
            return vec![by_sign(&margin, then, otherwise)];
        }
        match &inst.op {
            &Op::Arith(op) => {
                let operands: Vec<Linear> = inst.args.iter().map(|&arg| self.own(arg)).collect();
                lemmas::of_arith(&mut self.terms, op, own, &operands)
            }
            Op::Fit(range, Mode::Wrap) => {
                let operand = self.own(inst.subject());
                lemmas::of_wrap(&mut self.terms, own, &operand, range)
            }
            Op::Compare(_) | Op::Fits(_) => {
                vec![by_sign(
                    &own.clone().plus(-1),
                    self.meaning(value, true),
                    self.meaning(value, false),
                )]
            }
            Op::Get(_) | Op::Take(_) if structure.is_integer(value) => {
                let followed = innermost(structure.function.ty(inst.subject())).is_some();
                let ceiling = followed.then(|| self.form(Quantity::Elements(inst.subject())));
                ceiling.iter().map(|ceiling| at_most(own, ceiling)).collect()
            }
            Op::Get(path) if path[..] == [Step::Index] => {
                self.common_length(inst).iter().map(|length| Fact::Equation(own - length)).collect()
            }
            Op::Insert => (own - &self.own(inst.subject()))
                .within(&Interval::unsigned(1))
                .map(Fact::Constraint)
                .collect(),
            Op::Runtime(Runtime::Trim | Runtime::Codepoints) => {
                vec![at_most(own, &self.own(inst.subject()))]
            }
            Op::Runtime(Runtime::Piece) => {
                vec![at_most(&self.own(inst.args[2]), own), at_most(own, &self.own(inst.subject()))]
            }
            Op::Runtime(Runtime::Append) => {
                vec![Fact::Equation(
                    inst.args.iter().fold(-own, |sum, &part| &sum + &self.own(part)),
                )]
            }
            _ => Vec::new(),
        }
    }

    /// The length of an inner list, if every list that was ever put there had the same.
    fn common_length(&mut self, get: &Inst) -> Option<Linear> {
        let (structure, mut history) = (self.structure, self.structure.history(get.as_load()?)?);
        for &origin in &history.origins {
            history.stored.extend_from_slice(structure.first_elements(origin)?);
        }
        let length = self.own(*history.stored.first()?);
        if history.stored.iter().any(|&other| self.own(other) != length) {
            return None;
        }
        // An atom that a loop defines anew could have changed since a list was stored.
        let is_steady = |leaf: &Term| {
            self.definition_point(leaf).is_some_and(|definition_point| {
                let precedes = |&value: &Value| {
                    definition_point.dominates(structure.definition_point(value), &structure.cfg)
                };
                precedes(&get.result())
                    && (structure.cfg.loop_of(definition_point.block).is_none()
                        || history.origins.iter().all(precedes))
            })
        };
        let is_common = length.atoms().all(|atom| self.terms.all_leaves(atom, is_steady));
        is_common.then_some(length)
    }

    /// What it says of its operands that a comparison has this truth.
    pub fn meaning(&mut self, condition: Value, truth: bool) -> Vec<Fact> {
        let Some(inst) = self.structure.inst(self.structure.leader(condition)) else {
            return Vec::new();
        };
        match (&inst.op, inst.view()) {
            (_, Operands::Compare(Binary { op, left, right }))
                if self.structure.is_integer(left) =>
            {
                let op = if truth { op } else { op.negated() };
                vec![lemmas::comparison(op, &self.own(left), &self.own(right))]
            }
            (Op::Fits(range), _) => lemmas::fits(&self.own(inst.subject()), range, truth),
            _ => Vec::new(),
        }
    }

    /// The counters' ranges, which their forms do not show, or else their equations.
    fn define_iterations(&mut self, id: LoopId) -> Vec<Fact> {
        let structure = self.structure;
        let mut facts = Vec::new();
        for &param in &structure.function.blocks[structure.cfg.loops[id].header].params {
            let Some(form) = self.counter_form(param) else { continue };
            let own = self.own(param);
            if own == form {
                let constraints = form.within(&self.bounds_of(Quantity::Own(param)));
                facts.extend(
                    constraints
                        .filter(|constraint| !self.terms.is_evident(constraint))
                        .map(Fact::Constraint),
                );
            } else {
                facts.push(Fact::Equation(&own - &form));
            }
        }
        facts
    }

    /// Finds for each parameter of a merge the part that all paths agree on, and the range of the
    /// rest. So a run of `if`s that each add a little needs no case for each way through it.
    pub fn add_anchors(&mut self, block: Block) {
        let structure = self.structure;
        let sources: Vec<Block> = self.sources(block).collect();
        for (index, quantity) in structure.parameters(block) {
            let Quantity::Own(_) = quantity else { continue };
            let given: Vec<(Linear, Interval)> =
                sources.iter().map(|&from| self.anchored(structure.passed(from, index))).collect();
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
