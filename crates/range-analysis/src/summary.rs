//! What a caller may know of a function.

use ambit_interval::Interval;
use ambit_mir::{Block, Function, Terminator, Ty, Value};

use crate::algebra::{Linear, Terms};
use crate::intervals::{Known, Ranges, join_all};
use crate::shape::{Quantity, Shape};

/// The ways in which a function returns, whatever its arguments are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    /// The results that are `inout` views, each with the parameter whose length it keeps.
    pub(crate) kept_lengths: Vec<(usize, usize)>,
    /// Each return is described by one of these. There are none if the function never returns.
    pub(crate) cases: Vec<Case>,
    /// The atoms of the promises.
    pub(crate) terms: Terms,
}

/// The sets of the integers and lengths at some of a function's returns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Case {
    pub params: Vec<Known>,
    pub results: Vec<Known>,
    /// The integers inside each result.
    pub elements: Vec<Option<Known>>,
    pub promise: Promise,
}

/// Relations among the parameters and the results.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Promise {
    pub rows: Vec<Linear>,
    /// If there are any, all the rows of one of these hold too.
    pub alternatives: Vec<Vec<Linear>>,
}

/// A way out of a function: the values that it returns when control comes from the end of `block`.
pub(crate) struct Exit {
    pub block: Block,
    pub values: Vec<Value>,
}

impl Summary {
    /// What the signature alone says, for a function that has not been analysed yet.
    pub fn of_signature(function: &Function) -> Self {
        let any = || Known::from(Interval::ALL);
        let is_view = |ty: &Ty| matches!(ty, Ty::View(_));
        let outputs = function.results.iter().enumerate().filter(|(_, output)| is_view(&output.ty));
        Self {
            kept_lengths: outputs.filter_map(|(at, output)| Some((at, output.inout?))).collect(),
            cases: vec![Case {
                params: vec![any(); function.params().len()],
                results: vec![any(); function.results.len()],
                elements: vec![Some(any()); function.results.len()],
                promise: Promise::default(),
            }],
            terms: Terms::default(),
        }
    }

    /// One case for each group of exits.
    pub(crate) fn new(shape: &Shape, ranges: &Ranges, groups: &[Vec<Exit>]) -> Self {
        let cases = groups.iter().map(|exits| Case::new(shape, ranges, exits)).collect();
        Self { cases, ..Self::of_signature(shape.function) }
    }

    /// A range around the result at `position`; `None` if the function never returns.
    pub(crate) fn result(&self, position: usize) -> Option<Interval> {
        let sets = self.cases.iter().map(|case| Some(case.results[position].clone()));
        Some(join_all(sets)?.range)
    }
}

impl Case {
    fn new(shape: &Shape, ranges: &Ranges, exits: &[Exit]) -> Self {
        let over_exits = |quantity: &dyn Fn(&Exit) -> Quantity| {
            let at = |exit| ranges.quantity_at(shape, quantity(exit), shape.end(exit.block));
            join_all(exits.iter().map(at))
        };
        let own = |value: &dyn Fn(&Exit) -> Value| {
            over_exits(&|exit| Quantity::Own(value(exit))).unwrap_or(Interval::ALL.into())
        };
        let positions = 0..shape.function.results.len();
        Self {
            params: shape.function.params().iter().map(|&param| own(&|_| param)).collect(),
            promise: Promise::default(),
            results: positions.clone().map(|at| own(&|exit| exit.values[at])).collect(),
            elements: positions
                .map(|at| over_exits(&|exit| Quantity::Elements(exit.values[at])))
                .collect(),
        }
    }
}

/// The exits that can be reached. Those whose first result is 0 are apart from the others, because
/// callers branch on that result when it is a truth value or an error code.
pub(crate) fn exit_groups(shape: &Shape, ranges: &Ranges) -> Vec<Vec<Exit>> {
    let mut exits = Vec::new();
    for &block in &shape.cfg.order {
        if let Terminator::Return(values) = &shape.function.blocks[block].end {
            add_exits(shape, ranges, Exit { block, values: values.clone() }, &mut exits);
        }
    }
    let is_zero = |exit: &Exit| {
        let first =
            exit.values.first().and_then(|&first| ranges.at(shape, first, shape.end(exit.block)));
        first == Some(Known::exactly(0))
    };
    let (zero, other) = exits.into_iter().partition(is_zero);
    [zero, other].into_iter().filter(|group: &Vec<Exit>| !group.is_empty()).collect()
}

/// Takes an exit apart into the paths to its block, if the block does nothing but return.
fn add_exits(shape: &Shape, ranges: &Ranges, exit: Exit, exits: &mut Vec<Exit>) {
    const MOST_PATHS: usize = 16;
    if !ranges.reaches(shape.end(exit.block)) {
        return;
    }
    let (data, sources) = (&shape.function.blocks[exit.block], shape.cfg.predecessors(exit.block));
    let is_idle = |inst: &ambit_mir::Inst| matches!(inst.op, ambit_mir::Op::Mark(_));
    let merges = sources.len() > 1 && shape.cfg.loop_of(exit.block).is_none();
    if !merges || !data.insts.iter().all(is_idle) || exits.len() + sources.len() > MOST_PATHS {
        return exits.push(exit);
    }
    for &from in sources {
        let given = |&value: &Value| match data.params.iter().position(|&param| param == value) {
            Some(index) => shape.passed(from, index),
            None => value,
        };
        exits.extend(
            ranges
                .reaches(shape.end(from))
                .then(|| Exit { block: from, values: exit.values.iter().map(given).collect() }),
        );
    }
}
