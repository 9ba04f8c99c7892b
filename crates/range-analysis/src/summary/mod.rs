//! What a caller may know of a function: the ranges of its results, and a postcondition.
//!
//! ```text
//! fn find(xs: [u8], x: u8) -> result(usize)
//!     error == 0:  value in 0...2**48 - 1,  xs.len - value - 1 >= 0
//!     error != 0:  value == 0
//! ```

mod component;
mod postconditions;

use ambit_interval::Interval;
use ambit_mir::{Block, Function, Terminator, Ty, Value};

pub use self::component::analyse_component;
pub(crate) use self::postconditions::add_postconditions;
use crate::intervals::{Ranges, ValueSet, join_all};
use crate::limits::{self, Limit};
use crate::solver::{Linear, Term, Terms};
use crate::structure::{Quantity, Structure};

/// The ways in which a function returns, whatever its arguments are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    /// The `inout` results whose integer or length is always that of their parameter, each with it.
    pub(crate) unchanged: Vec<(usize, usize)>,
    /// Each return is described by one of these. There are none if the function never returns.
    pub(crate) cases: Vec<Case>,
    /// The atoms of the postconditions.
    pub(crate) terms: Terms,
}

/// The sets of the integers and lengths at some of a function's returns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Case {
    pub params: Vec<ValueSet>,
    pub results: Vec<ValueSet>,
    /// The integers inside each result.
    pub elements: Vec<Option<ValueSet>>,
    pub postcondition: Postcondition,
}

/// Relations among the parameters and the results.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Postcondition {
    pub constraints: Vec<Linear>,
    /// If there are any, all the constraints of one of these hold too.
    pub alternatives: Vec<Vec<Linear>>,
}

/// A way out of a function: the values that it returns when control comes from the end of `block`.
pub(crate) struct Exit {
    pub block: Block,
    pub values: Vec<Value>,
}

/// The returns whose first result is 0, or the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Zero,
    NonZero,
}

impl Summary {
    /// Adds constraints on the slots that hold at all returns, or at those of one side.
    pub(crate) fn add_constraints(&mut self, added: &[(Option<Side>, Linear)]) {
        let sides = match added.iter().any(|(side, _)| side.is_some()) {
            true => vec![Some(Side::Zero), Some(Side::NonZero)],
            false => vec![None],
        };
        let on_side = |case: &Case, side: Option<Side>| {
            let mut case = case.clone();
            if let Some(side) = side {
                let set =
                    if side == Side::Zero { ValueSet::exactly(0) } else { ValueSet::nonzero() };
                case.results[0] = case.results[0].meet(&set)?;
            }
            let holding = added.iter().filter(|(own, _)| own.is_none() || *own == side);
            case.postcondition
                .constraints
                .extend(holding.map(|(_, constraint)| constraint.clone()));
            Some(case)
        };
        let parts =
            self.cases.iter().flat_map(|case| sides.iter().filter_map(|&side| on_side(case, side)));
        self.cases = parts.collect();
    }

    /// What the signature alone says, for a function that has not been analysed yet.
    pub(crate) fn of_signature(function: &Function) -> Self {
        let any = || ValueSet::from(Interval::ALL);
        // A stored view can be replaced by one of another length.
        let is_lent = |ty: &Ty| matches!(ty, Ty::InoutView(_));
        let outputs = function.results.iter().enumerate().filter(|(_, output)| is_lent(&output.ty));
        Self {
            unchanged: outputs.filter_map(|(at, output)| Some((at, output.inout?))).collect(),
            cases: vec![Case {
                params: vec![any(); function.params().len()],
                results: vec![any(); function.results.len()],
                elements: vec![Some(any()); function.results.len()],
                postcondition: Postcondition::default(),
            }],
            terms: Terms::default(),
        }
    }

    /// One case for each group of exits.
    pub(crate) fn new(structure: &Structure, ranges: &Ranges, groups: &[Vec<Exit>]) -> Self {
        let cases = groups.iter().map(|exits| Case::new(structure, ranges, exits)).collect();
        Self { cases, ..Self::of_signature(structure.function) }
    }

    /// A range around the result at `position`; `None` if the function never returns.
    pub(crate) fn result(&self, position: usize) -> Option<Interval> {
        let sets = self.cases.iter().map(|case| Some(case.results[position].clone()));
        Some(join_all(sets)?.range)
    }
}

impl Case {
    fn new(structure: &Structure, ranges: &Ranges, exits: &[Exit]) -> Self {
        let over_exits = |quantity: &dyn Fn(&Exit) -> Quantity| {
            let at =
                |exit| ranges.quantity_at(structure, quantity(exit), structure.end(exit.block));
            join_all(exits.iter().map(at))
        };
        let own = |value: &dyn Fn(&Exit) -> Value| {
            over_exits(&|exit| Quantity::Own(value(exit))).unwrap_or(Interval::ALL.into())
        };
        let params = structure.function.params();
        let has_room = structure.limits_hit.allows(
            Limit::SummarySize,
            params.len() * exits.len(),
            limits::SUMMARY_PARAMETER_RANGES,
        );
        let positions = 0..structure.function.results.len();
        Self {
            params: params
                .iter()
                .map(|&param| if has_room { own(&|_| param) } else { Interval::ALL.into() })
                .collect(),
            postcondition: Postcondition::default(),
            results: positions.clone().map(|at| own(&|exit| exit.values[at])).collect(),
            elements: positions
                .map(|at| over_exits(&|exit| Quantity::Elements(exit.values[at])))
                .collect(),
        }
    }
}

/// The exits that can be reached. Those whose first result is 0 are apart from the others, because
/// callers branch on that result when it is a truth value or an error code.
pub(crate) fn exit_groups(structure: &Structure, ranges: &Ranges) -> Vec<Vec<Exit>> {
    let mut exits = Vec::new();
    for &block in &structure.cfg.order {
        if let Terminator::Return(values) = &structure.function.blocks[block].end {
            add_exits(structure, ranges, Exit { block, values: values.clone() }, &mut exits);
        }
    }
    let is_zero = |exit: &Exit| {
        let first = exit
            .values
            .first()
            .and_then(|&first| ranges.at(structure, first, structure.end(exit.block)));
        first == Some(ValueSet::exactly(0))
    };
    let (zero, other) = exits.into_iter().partition(is_zero);
    [zero, other].into_iter().filter(|group: &Vec<Exit>| !group.is_empty()).collect()
}

/// Takes an exit apart into the paths to its block, if the block does nothing but return.
fn add_exits(structure: &Structure, ranges: &Ranges, exit: Exit, exits: &mut Vec<Exit>) {
    if !ranges.reaches(structure.end(exit.block)) {
        return;
    }
    let (data, sources) =
        (&structure.function.blocks[exit.block], structure.cfg.predecessors(exit.block));
    let is_idle = |inst: &ambit_mir::Inst| matches!(inst.op, ambit_mir::Op::Mark(_));
    let merges = sources.len() > 1 && structure.cfg.loop_of(exit.block).is_none();
    if !merges
        || !data.insts.iter().all(is_idle)
        || exits.len() + sources.len() > limits::SUMMARY_EXITS
    {
        return exits.push(exit);
    }
    for &from in sources {
        let given = |&value: &Value| match data.params.iter().position(|&param| param == value) {
            Some(index) => structure.passed(from, index),
            None => value,
        };
        exits.extend(
            ranges
                .reaches(structure.end(from))
                .then(|| Exit { block: from, values: exit.values.iter().map(given).collect() }),
        );
    }
}

/// The slots of a summary are each parameter and then each result: first its number, then its ceiling.
pub(crate) fn slot(position: usize, quantity: Quantity) -> Term {
    Term::Slot(2 * position + usize::from(matches!(quantity, Quantity::Elements(_))))
}

pub(crate) fn number_slot(position: usize) -> Term {
    Term::Slot(2 * position)
}

pub(crate) fn slot_quantity(slot: usize, values: &[Value]) -> Quantity {
    let value = values[slot / 2];
    if slot.is_multiple_of(2) { Quantity::Own(value) } else { Quantity::Elements(value) }
}
