//! Sums of a collection's first elements, and counts of those that lie in a range.
//!
//! A changed version's sum follows from the earlier one's. For a version of which only claims are known,
//! the query relates each two sums that it names, and steps over each element that it names.
//!
//! ```text
//! ys = set xs[i] = x        (= (sum ys j) (+ (sum xs j) (ite (< i j) (- x xs_i) 0)))
//! ```

use ambit_interval::Interval;
use ambit_mir::{Constant, Op, Operands, Point, Step, Store, Value};

use crate::cells::{Cell, Link};
use crate::query::Query;
use crate::term::{Term, all, int, product, sum};

/// `None` adds the elements up, and a range counts those in it.
pub(crate) type Counted = Option<Interval>;

/// The most elements of a literal that are added up.
const LISTED: usize = 64;

fn weight(counted: &Counted, element: &Term) -> Term {
    counted.as_ref().map_or(element.clone(), |range| element.within(range).as_bit())
}

impl Query<'_> {
    pub fn prefix(&mut self, collection: Value, counted: &Counted, end: &Term) -> Term {
        self.problem.abstracted.insert("sums of elements");
        self.cell(collection, &[Link::Prefix(counted.clone(), end.clone())])
    }

    fn weight_at(&mut self, collection: Value, counted: &Counted, index: &Term) -> Term {
        weight(counted, &self.cell(collection, &[Link::Index(index.clone())]))
    }

    /// The sum of the result of the instruction at a point, if its operands tell it.
    pub fn prefix_after(&mut self, point: Point, counted: &Counted, end: &Term) -> Option<Term> {
        let inst = &self.code.function.blocks[point.block].insts[point.index];
        let (earlier, index, value) = match (&inst.op, inst.view()) {
            (_, Operands::Store(Store { to, value })) => (to.root, to.index()?, value),
            (_, Operands::Push { list, element: &[element] }) => (list, list, element),
            (_, Operands::Repeat { element: &[fill], .. }) => {
                return Some(product([end.clone(), weight(counted, &self.number(fill))]));
            }
            (Op::Truncate | Op::Cast | Op::Copy | Op::ToList | Op::Unshare, _) => {
                return Some(self.prefix(inst.subject(), counted, end));
            }
            (_, Operands::Load(part)) if part.path == [Step::Slice] => {
                let start = self.number(part.slice_bounds()?.0);
                let before = self.prefix(part.root, counted, &start);
                return Some(&self.prefix(part.root, counted, &(&start + end)) - &before);
            }
            (Op::Data(constant), _) if is_uniform(constant) => {
                return Some(product([
                    end.clone(),
                    self.weight_at(inst.result(), counted, &int(0)),
                ]));
            }
            _ => return None,
        };
        let (index, added) = (self.number(index), weight(counted, &self.number(value)));
        let change = &added - &self.weight_at(earlier, counted, &index);
        let both_after = all([index.at_least(0), index.below(end)]).choose(&change, &int(0));
        let both_before = all([index.below(&int(0)), end.at_most(&index)]).choose(&change, &int(0));
        Some(&sum([self.prefix(earlier, counted, end), both_after]) - &both_before)
    }

    /// Bounds what lies between a new sum's end and that of each earlier one of its kind.
    pub fn relate_prefix(&mut self, cell: &Cell, counted: &Counted, end: &Term) {
        let typed = self.range_of(self.code.function.ty(cell.value), &[Link::Index(int(0))]);
        let weights = if counted.is_some() { Interval::unsigned(1) } else { typed };
        let own = self.cells[cell].clone();
        let earlier = self.sums.entry((cell.value, counted.clone())).or_default();
        let others = [&earlier[..], &[(int(0), int(0))]].concat();
        earlier.push((end.clone(), own.clone()));
        for (start, other) in others {
            for (count, gain) in [(end - &start, &own - &other), (&start - end, &other - &own)] {
                let times = |weight| product([int(weight), count.clone()]);
                let least = weights.lo().map(|lo| times(lo).at_most(&gain));
                let bounds =
                    least.into_iter().chain(weights.hi().map(|hi| gain.at_most(&times(hi))));
                self.problem.assert(&count.at_least(0).implies(&all(bounds)));
            }
        }
    }

    /// States what each element that is named adds to the sums of its collection. That can name more.
    pub fn step_sums(&mut self) {
        for (collection, counted) in self.sums.keys().cloned().collect::<Vec<_>>() {
            let mut paths = self.parts.get(&collection).cloned().unwrap_or_default();
            let listed = self.listed(collection).filter(|&count| count <= LISTED).unwrap_or(0);
            paths.extend((0..listed).map(|index| vec![Link::Index(int(index))]));
            for path in paths {
                if let [Link::Index(index)] = &path[..]
                    && self.stepped.insert((collection, counted.clone(), index.clone()))
                {
                    let next = self.prefix(collection, &counted, &(index + &int(1)));
                    let gain = &next - &self.prefix(collection, &counted, index);
                    let weight = self.weight_at(collection, &counted, index);
                    self.assume_in(
                        self.code.definitions[collection].block(),
                        &gain.equals(&weight),
                    );
                }
            }
        }
    }

    /// How many elements a literal has.
    fn listed(&self, collection: Value) -> Option<usize> {
        let inst = self.code.definitions.inst(self.code.function, collection)?;
        match &inst.op {
            Op::Elements => Some(inst.args.len()),
            Op::Data(constant) => match &**constant {
                Constant::Items(items) => Some(items.len()),
                _ => None,
            },
            _ => None,
        }
    }
}

fn is_uniform(constant: &Constant) -> bool {
    match constant {
        Constant::Items(items) => {
            items.first().is_some_and(|first| items.iter().all(|own| own == first))
        }
        _ => matches!(constant, Constant::Repeat(..)),
    }
}
