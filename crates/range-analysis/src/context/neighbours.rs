//! Gives a collection whose neighbouring elements are read a ghost list of their differences.
//!
//! ```text
//! for i in 1..<n { if xs[i] < xs[i - 1] { return } }        rises[i] >= 0
//! xs[k + 1] - xs[k]                                         rises[k + 1]
//! ```
//!
//! What a loop has tested of each pair is then a fact about single elements. The ghost belongs to
//! one version of the collection, and is known only by what is assumed of it at each pair of reads.

use ambit_interval::Number;
use ambit_mir::{Arith, Function, Inst, Op, Point, Step, Test, Ty, Value};
use indexmap::IndexMap;

use crate::limits;
use crate::structure::Structure;

/// A read of an integer element.
#[derive(Clone, Copy)]
struct Read {
    element: Value,
    index: Value,
    /// Just after it.
    point: Point,
}

/// The reads of an element and of the next one, and a point by which both have been made.
struct Pair {
    low: Read,
    high: Read,
    point: Point,
}

pub(super) fn relate(function: &mut Function) {
    let mut inserted: Vec<(Point, Inst)> = Vec::new();
    for (collection, defined, pairs) in find_pairs(function) {
        let (origin, Some(range)) = (
            function.values[collection].origin,
            function.ty(collection).element().and_then(Ty::range),
        ) else {
            continue;
        };
        let rise = Ty::int(range.sub(range));
        let rises = function.new_value(Ty::List(rise.clone().into()), origin);
        inserted.push((defined, Inst::new(Op::Keep, &[collection], &[rises], origin)));
        for Pair { low, high, point } in pairs {
            let [computed, stored] = [(); 2].map(|()| function.new_value(rise.clone(), origin));
            let path = [Step::Index][..].into();
            let insts = [
                Inst::new(Op::Arith(Arith::Sub), &[high.element, low.element], &[computed], origin),
                Inst::new(Op::Get(path), &[rises, high.index], &[stored], origin),
                Inst::new(Op::Assume(Test::Ordered), &[computed, stored], &[], origin),
                Inst::new(Op::Assume(Test::Ordered), &[stored, computed], &[], origin),
            ];
            inserted.extend(insts.map(|inst| (point, inst)));
        }
    }
    super::insert_all(function, inserted);
}

/// Each collection with more than one pair of reads, and the point at which it is defined.
fn find_pairs(function: &Function) -> Vec<(Value, Point, Vec<Pair>)> {
    let structure = Structure::new(function, &|_| None);
    let mut reads: IndexMap<Value, Vec<Read>> = IndexMap::new();
    for (point, inst) in structure.insts(&structure.cfg.order) {
        if let Some(load) = inst.as_load().filter(|load| *load.path == [Step::Index])
            && structure.is_integer(inst.result())
        {
            let read =
                Read { element: inst.result(), index: load.operands[0], point: point.next() };
            reads.entry(load.root).or_default().push(read);
        }
    }
    let pair = |low: Read, high: Read| {
        let [(from, before), (base, after)] = [low, high].map(|read| structure.offset(read.index));
        let are_adjacent = from == base && &after - &before == Number::ONE;
        let point = match low.point.dominates(high.point, &structure.cfg) {
            true => Some(high.point),
            false => high.point.dominates(low.point, &structure.cfg).then_some(low.point),
        };
        Some(Pair { low, high, point: point.filter(|_| are_adjacent)? })
    };
    let paired = |(&collection, reads): (&Value, &Vec<Read>)| {
        let reads = &reads[..reads.len().min(limits::VALIDATED_READS)];
        let all = reads.iter().flat_map(|&low| reads.iter().map(move |&high| (low, high)));
        let pairs: Vec<Pair> = all.filter_map(|(low, high)| pair(low, high)).collect();
        (pairs.len() > 1).then(|| (collection, structure.definition_point(collection), pairs))
    };
    reads.iter().filter_map(paired).collect()
}
