//! Picks the checks for which a run is worth its time, from the definitions that each depends on.

use std::collections::BTreeMap;

use ambit_interval::Number;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Arith, Block, Inst, Op, Point, Ty, Value};
use la_arena::ArenaMap;

use crate::check::Requirement;
use crate::intervals::Ranges;
use crate::limits;
use crate::structure::Structure;

pub(super) struct Plan {
    /// The checks that depend on a short loop, or on the cells of an array.
    pub followed: Vec<Point>,
    /// In the order of their points.
    pub enumerations: Vec<Enumeration>,
}

/// One run for each member that a value can be at a point. The point dominates the checks.
pub(super) struct Enumeration {
    pub point: Point,
    pub value: Value,
    pub members: Vec<Number>,
    pub checks: Vec<Point>,
}

/// For how long a loop is run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Schedule {
    /// It cannot jump back more often.
    AtMost(usize),
    /// Nothing bounds it, so it is given up at the first iteration that can both leave and repeat.
    WhileDecided,
}

/// `None` for a loop whose counter shows it to be long.
pub(super) fn schedule(
    structure: &Structure,
    iterations: &ArenaMap<Block, Number>,
    id: LoopId,
) -> Option<Schedule> {
    match iterations.get(structure.cfg.loops[id].header).and_then(Number::to_u32) {
        None => Some(Schedule::WhileDecided),
        Some(most) => Some(most as usize)
            .filter(|&most| most <= limits::EXECUTED_ITERATIONS)
            .map(Schedule::AtMost),
    }
}

impl Plan {
    pub fn new(structure: &Structure, known: &Ranges, open: &[Point]) -> Self {
        let (mut followed, mut enumerations) = (Vec::new(), BTreeMap::new());
        for &check in open {
            let slice = Slice::new(structure, known, check);
            followed.extend(
                slice.values.iter().any(|&value| slice.is_followed(value)).then_some(check),
            );
            for (_, value, point) in slice.small_operands() {
                let enumeration =
                    enumerations.entry((point.rank(&structure.cfg), value)).or_insert_with(|| {
                        let members = known
                            .at(structure, value, point)
                            .and_then(|set| set.members(limits::ENUMERATED_VALUES));
                        Enumeration {
                            point,
                            value,
                            members: members.expect("they have been counted"),
                            checks: Vec::new(),
                        }
                    });
                enumeration.checks.push(check);
            }
        }
        Self { followed, enumerations: enumerations.into_values().collect() }
    }
}

/// The nearest values that a check depends on.
struct Slice<'a> {
    structure: &'a Structure<'a>,
    known: &'a Ranges,
    check: Point,
    values: Vec<Value>,
}

impl<'a> Slice<'a> {
    fn new(structure: &'a Structure<'a>, known: &'a Ranges, check: Point) -> Self {
        let cfg = &structure.cfg;
        let mut values: Vec<Value> = match Requirement::at(structure.function, check)
            .and_then(|own| own.test)
        {
            Some((_, tested)) => tested.into(),
            None => {
                let above = std::iter::successors(Some(check.block), |&below| cfg.dominator(below));
                let conditions = above
                    .take(limits::SLICED_BLOCKS)
                    .filter_map(|block| structure.condition(block));
                conditions.map(|(condition, _)| condition).collect()
            }
        };
        let mut next = 0;
        while let Some(&value) = values.get(next).filter(|_| values.len() < limits::SLICED_VALUES) {
            next += 1;
            let mut add = |input: Value| {
                if structure.constant(input).is_none() && !values.contains(&input) {
                    values.push(input);
                }
            };
            match structure.inst(value) {
                Some(inst) if inst.op == Op::Len => add(structure.leader(value)),
                Some(inst) => inst.args.iter().take(limits::SLICED_VALUES).copied().for_each(add),
                None => {
                    let (block, index) = structure.parameter_of(value);
                    let sources = cfg.predecessors(block).iter().take(limits::MERGE_PATHS);
                    sources.for_each(|&from| add(structure.passed(from, index)));
                }
            }
        }
        Self { structure, known, check, values }
    }

    fn is_followed(&self, value: Value) -> bool {
        let structure = self.structure;
        let Some((id, index)) = structure.header_of(value) else {
            return matches!(structure.function.ty(value), Ty::Array(..))
                && structure
                    .inst(value)
                    .is_some_and(|inst| matches!(inst.op, Op::Elements | Op::Set(_)));
        };
        match schedule(structure, &self.known.iterations, id) {
            Some(Schedule::AtMost(_)) => true,
            // Only what starts from a constant, and does not just count, can gain.
            Some(Schedule::WhileDecided) => {
                structure.step(value).is_none()
                    && structure
                        .cfg
                        .entries(id)
                        .all(|from| structure.constant(structure.passed(from, index)).is_some())
            }
            None => false,
        }
    }

    /// The operands whose members are worth taking one by one, each with their number, and with the
    /// first point at which they are so few.
    fn small_operands(&self) -> Vec<(usize, Value, Point)> {
        let structure = self.structure;
        let insts = || {
            self.values.iter().filter_map(|&value| {
                let (inst, after) = (structure.inst(value)?, structure.definition_point(value));
                Some((Point { index: after.index - 1, ..after }, inst))
            })
        };
        let mut operands: Vec<Value> = (insts().filter(|(_, inst)| self.is_irregular(inst)))
            .flat_map(|(_, inst)| &inst.args)
            .filter(|&&arg| structure.is_integer(arg) && structure.constant(arg).is_none())
            .map(|&arg| structure.leader(arg))
            .collect();
        operands.sort();
        operands.dedup();
        let first_small = |value: Value| {
            let uses = insts()
                .filter(|(_, inst)| inst.args.iter().any(|&arg| structure.leader(arg) == value));
            let points = uses.map(|(point, _)| point).chain([structure.definition_point(value)]);
            let points = points.filter(|&point| {
                point != structure.end(point.block) && point.dominates(self.check, &structure.cfg)
            });
            let counted = points.filter_map(|point| {
                let count =
                    self.known.at(structure, value, point)?.count(limits::ENUMERATED_VALUES)?;
                (count > 1).then_some((count, value, point))
            });
            counted.min_by_key(|(.., point)| point.rank(&structure.cfg))
        };
        let mut small: Vec<_> = operands.into_iter().filter_map(first_small).collect();
        small.sort_by_key(|&(count, ..)| count);
        small.truncate(limits::ENUMERATED_OPERANDS);
        small
    }

    /// Whether linear reasoning loses how the instruction's result goes with its operands.
    fn is_irregular(&self, inst: &Inst) -> bool {
        let structure = self.structure;
        match inst.op {
            Op::Get(_) => structure.inst(inst.subject()).is_some_and(|root| {
                matches!(root.op, Op::Data(_) | Op::Elements | Op::Get(_) | Op::Copy)
            }),
            Op::Arith(Arith::Add | Arith::Sub | Arith::Min | Arith::Max) => {
                let has_gaps = |&arg: &Value| {
                    let set =
                        self.known.at(structure, arg, structure.definition_point(inst.result()));
                    set.is_some_and(|set| !set.gaps().is_empty())
                };
                inst.args.iter().any(has_gaps)
            }
            Op::Arith(_) | Op::Bits(..) => true,
            _ => false,
        }
    }
}
