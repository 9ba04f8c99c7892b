//! Ghost values: what the analysis should follow of a collection, written as more code.
//!
//! The analysis knows plain collections of integers and plain variables. So a list of structs is
//! split into one *column* for each field that is read, as if it were a struct of lists, and a
//! table's values become a column too:
//!
//! ```text
//! spans.push(Span(a, b))      =>      starts.push(a); ends.push(b)
//! x = spans[i].end                    x = ends[i]
//! ```
//!
//! A *pair* is a column of the sum or difference of two fields, so that a bound on its elements
//! relates them. An *excess* does the same for a field and its index, as in `fail[i] <= i`. A *total*
//! is a variable that holds the sum of a column. The lengths of inner collections can be a column too.
//! Each ghost is defined by what the code does to its collection, so nothing is assumed that could be false.

mod define;
mod excess;
mod keys;
mod shapes;

use ambit_interval::Interval;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::{Definition, Definitions};
use ambit_mir::{
    Access, Arith, Block, Builder, Function, Inst, Op, Path, Point, Step, Test, Ty, Value,
};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::define::with_operands;
use self::excess::Excess;
use self::shapes::{Shapes, indexes};
use super::Functions;
use crate::limits;
use crate::structure::innermost;

/// Each path leads from the collection to an integer, unless it says otherwise.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Ghost {
    Column(Path),
    /// Here the path leads to collections or texts.
    Lengths(Path),
    /// Of an error's parts: a column of the list that they hide, if that has this type.
    Hidden(Ty, Path),
    /// Both paths are one index and then fields. The operation is `Add` or `Sub`.
    Pair(Arith, Path, Path),
    Total(Path),
    Excess(Excess, Path),
}

type ColumnKind = fn(Path) -> Ghost;

impl Ghost {
    /// For a column of integers or of lengths, its path and what makes one of its kind.
    fn as_column(&self) -> Option<(&Path, ColumnKind)> {
        match self {
            Self::Column(path) => Some((path, Self::Column)),
            Self::Lengths(path) => Some((path, Self::Lengths)),
            _ => None,
        }
    }
}

struct Ghosts<'a> {
    /// The function as it was.
    original: &'a Function,
    cfg: &'a Cfg,
    definitions: &'a Definitions,
    shapes: Shapes<'a>,
    /// Writes into a block of its own, from which [`Self::place`] takes the code.
    b: Builder,
    /// In the order in which they were first asked for.
    values: IndexMap<(Value, Ghost), Value>,
    /// What stands for each key that is not an integer.
    keys: IndexMap<Value, Value>,
    /// The code to insert before each point of the original.
    inserted: FxHashMap<Point, Vec<Inst>>,
}

/// Which ghosts to add beside the columns. Each list has the values that they should bear on.
pub(super) enum Wanted {
    Columns,
    /// Pairs, totals, and the excess of a field over its index.
    Relations(Vec<Value>),
    /// The lengths of inner collections, and both kinds of excess at any depth.
    Bounds(Vec<Value>),
}

/// Which kinds of ghost a function has been given.
pub(super) struct Added {
    pub has_columns: bool,
    pub has_relations: bool,
}

/// Whether the function reads a field of an element, or from a table.
pub(super) fn may_apply(function: &Function) -> bool {
    let mut reads =
        function.blocks.values().flat_map(|block| &block.insts).filter_map(Inst::access);
    reads.any(|read| indexes(read.path)[..] != *read.path)
}

/// Adds a column for each field that is read, and what else is wanted.
pub(super) fn add(function: &mut Function, functions: &dyn Functions, wanted: &Wanted) -> Added {
    let keys = keys::address_by_key(function);
    let cfg = &Cfg::new(function);
    let definitions = &Definitions::new(function, cfg);
    let mut b = Builder::new(function.clone());
    b.block = b.function.new_block();
    let (shapes, values, inserted) = (Shapes(functions), IndexMap::new(), FxHashMap::default());
    let mut ghosts =
        Ghosts { original: function, cfg, definitions, shapes, b, values, keys, inserted };
    ghosts.read_from_columns();
    match wanted {
        Wanted::Relations(tested) if !tested.is_empty() => {
            ghosts.relate_elements(&ghosts.sources_of(tested));
        }
        Wanted::Bounds(tested) => {
            let relevant = ghosts.sources_of(tested);
            ghosts.bound_stored(&relevant);
            ghosts.read_lengths(&relevant);
        }
        Wanted::Columns | Wanted::Relations(_) => {}
    }
    let mut next = 0;
    while let Some(((collection, ghost), &value)) = ghosts.values.get_index(next) {
        ghosts.define(*collection, &ghost.clone(), value);
        next += 1;
    }
    let has_relations = ghosts
        .values
        .keys()
        .any(|(_, ghost)| !matches!(ghost, Ghost::Column(_) | Ghost::Hidden(..)));
    *function = ghosts.finish();
    Added { has_columns: next > 0, has_relations }
}

impl<'a> Ghosts<'a> {
    fn loads(&self) -> impl Iterator<Item = (Point, Access<'a>, Value)> + use<'a> {
        let function = self.original;
        self.cfg.order.iter().flat_map(move |&block| {
            let insts = function.blocks[block].insts.iter().enumerate();
            insts.filter_map(move |(index, inst)| {
                Some((Point { block, index }, inst.as_load()?, inst.result()))
            })
        })
    }

    /// The ghost of a collection. It is defined later, where the collection is.
    fn ghost(&mut self, collection: Value, ghost: Ghost) -> Value {
        if matches!(&ghost, Ghost::Column(path) if path.iter().all(|&step| step == Step::Index)) {
            return collection;
        }
        let data = &self.original.values[collection];
        *self.values.entry((collection, ghost)).or_insert_with_key(|(_, ghost)| {
            self.b.function.new_value(self.shapes.ghost_ty(&data.ty, ghost), data.origin)
        })
    }

    /// Moves what the builder has written to just before a point.
    fn place(&mut self, point: Point) {
        let written = std::mem::take(&mut self.b.function.blocks[self.b.block].insts);
        self.inserted.entry(point).or_default().extend(written);
    }

    fn finish(mut self) -> Function {
        for &block in &self.cfg.order {
            let old = std::mem::take(&mut self.b.function.blocks[block].insts);
            let mut before =
                |index| self.inserted.remove(&Point { block, index }).unwrap_or_default();
            let mut insts = before(0);
            for (index, inst) in old.into_iter().enumerate() {
                insts.push(inst);
                insts.extend(before(index + 1));
            }
            self.b.function.blocks[block].insts = insts;
        }
        self.b.function
    }

    fn read_from_columns(&mut self) {
        for (point, read, result) in self.loads() {
            let ty = self.original.ty(result);
            if ty.range().is_none() && innermost(ty).is_none() {
                continue;
            }
            let depth = std::iter::successors(ty.element(), |inner| inner.element()).count();
            let mut path: Path = without_slice(read.path).into();
            path.extend(std::iter::repeat_n(Step::Index, depth));
            if self.shapes.integers(self.original.ty(read.root), &path).is_some() {
                let column = self.ghost(read.root, Ghost::Column(path));
                let load = &mut self.b.function.blocks[point.block].insts[point.index];
                (load.op, *load.subject_mut()) = (Op::Get(indexes(read.path)), column);
            }
        }
    }

    /// The values and all that they are computed from, or were chosen by.
    fn sources_of(&self, values: &[Value]) -> FxHashSet<Value> {
        let (mut found, mut pending) = (FxHashSet::default(), values.to_vec());
        while let Some(value) = pending.pop() {
            match self.definitions[value] {
                _ if !found.insert(value) => {}
                Definition::Inst { block, index } => {
                    pending.extend(&self.original.blocks[block].insts[index].args)
                }
                Definition::Param { block, index } => {
                    pending.extend(
                        self.cfg
                            .inputs(self.original, block, index)
                            .iter()
                            .map(|&(_, given)| given),
                    );
                    // The bounds of a `for`.
                    let tests = self.original.blocks[block].insts.iter().filter_map(Inst::as_test);
                    pending.extend(
                        tests.filter(|own| own.tested.contains(&value)).flat_map(|own| own.tested),
                    );
                }
            }
        }
        found
    }

    /// Says at each read of an element what its pairs and its total are. Only fields that are read
    /// into `relevant` values get pairs.
    fn relate_elements(&mut self, relevant: &FxHashSet<Value>) {
        let function = self.original;
        let is_element = |read: &Access| {
            element_index(*read).is_some()
                && read.path[1..].iter().all(|step| matches!(step, Step::Field(_)))
        };
        let is_number = |read: &Access| {
            self.shapes
                .integers(function.ty(read.root), read.path)
                .is_some_and(|range| range.bits().is_some_and(|bits| bits > 1))
        };
        let reads: Vec<_> =
            self.loads().filter(|(_, read, _)| is_element(read) && is_number(read)).collect();
        let element = |access: &Access| element_of(function.ty(access.root));
        let mut fields: FxHashMap<Option<&Ty>, Vec<&[Step]>> = FxHashMap::default();
        for (_, read, _) in reads.iter().filter(|(.., result)| relevant.contains(result)) {
            let known = fields.entry(element(read)).or_default();
            known.extend((!known.contains(&read.path)).then_some(read.path));
        }
        let updated = self.updated_in_place();
        let stores =
            function.blocks.values().flat_map(|block| &block.insts).filter_map(Inst::as_store);
        let stored: FxHashSet<_> =
            stores.map(|store| (element(&store.to), store.to.path)).collect();
        let mut paired = FxHashSet::default();
        for (point, read, result) in reads {
            let related = fields.get(&element(&read)).filter(|own| own.contains(&read.path));
            let related = related.map_or(&[][..], Vec::as_slice);
            let index = read.operands[0];
            for &other in related
                .iter()
                .filter(|&&other| other != read.path && related.len() <= limits::PAIRED_FIELDS)
            {
                let mut paths: [Path; 2] = [read.path.into(), other.into()];
                paths.sort_by_key(|path| related.iter().position(|own| *own == &path[..]));
                let [a, b] = paths;
                for pair in [
                    Ghost::Pair(Arith::Sub, a.clone(), b.clone()),
                    Ghost::Pair(Arith::Sub, b.clone(), a.clone()),
                    Ghost::Pair(Arith::Add, a, b),
                ] {
                    if paired.insert((point.block, read.root, index, pair.clone())) {
                        self.assume_pair(read.root, index, pair);
                    }
                }
            }
            let is_listed = read.first_index().is_some();
            if is_listed
                && relevant.contains(&result)
                && stored.contains(&(element(&read), read.path))
            {
                self.assume_excess(read, result, Excess::OverIndex);
            }
            if is_listed && updated.contains(&(element(&read), read.path)) {
                self.assume_rest_of_total(read, result);
            }
            self.place(point.next());
        }
    }

    /// The element type and the path of a read, by which reads that may find the same data go together.
    fn kind_of(&self, read: Access) -> (Option<&'a Ty>, Path) {
        (element_of(self.original.ty(read.root)), read.path.into())
    }

    /// Takes the length of each inner collection from a column, if any of its kind is relevant.
    fn read_lengths(&mut self, relevant: &FxHashSet<Value>) {
        let has_length = |&(_, read, result): &(Point, Access, Value)| {
            let ty = self.original.ty(result);
            matches!(ty, Ty::List(_) | Ty::View(_) | Ty::Text | Ty::Table(..))
                && read.slice_bounds().is_none()
        };
        let reads: Vec<_> = self.loads().filter(has_length).collect();
        let wanted = reads.iter().filter(|(.., result)| relevant.contains(result));
        let wanted: FxHashSet<_> = wanted.map(|&(_, read, _)| self.kind_of(read)).collect();
        for (point, read, result) in reads {
            if !wanted.contains(&self.kind_of(read)) {
                continue;
            }
            let lengths = self.ghost(read.root, Ghost::Lengths(read.path.into()));
            let operands = with_operands(lengths, read, None);
            let stored = self.b.emit(Op::Get(indexes(read.path)), &operands, Ty::length());
            let own = self.b.len(result);
            self.assume_equal(own, stored);
            self.place(point.next());
            for inst in &mut self.b.function.blocks[point.block].insts[point.index..] {
                if inst.op == Op::Len && inst.subject() == result {
                    (inst.op, *inst.subject_mut()) = (Op::Cast, stored);
                }
            }
        }
    }

    fn assume_equal(&mut self, a: Value, b: Value) {
        self.b.effect(Op::Assume(Test::Ordered), &[a, b]);
        self.b.effect(Op::Assume(Test::Ordered), &[b, a]);
    }

    /// Gives an excess to the relevant reads of each kind whose numbers flow back into a collection: over
    /// their indexes in a grid, and negated if they have a sign.
    fn bound_stored(&mut self, relevant: &FxHashSet<Value>) {
        let insts = self.original.blocks.values().flat_map(|block| &block.insts);
        let stored: Vec<Value> = insts.filter_map(Inst::as_store).map(|own| own.value).collect();
        let stored = self.sources_of(&stored);
        let flowing = self.loads().filter(|(.., result)| stored.contains(result));
        let flowing: FxHashSet<_> = flowing.map(|(_, read, _)| self.kind_of(read)).collect();
        for (point, last, result) in self.loads() {
            if !relevant.contains(&result) || !flowing.contains(&self.kind_of(last)) {
                continue;
            }
            // A grid is read row first.
            let (mut root, mut path, mut operands) =
                (last.root, last.path.to_vec(), last.operands.to_vec());
            while let Some(row) = self.definitions.inst(self.original, root).and_then(Inst::as_load)
                && row.slice_bounds().is_none()
            {
                (path, operands) = ([row.path, &path].concat(), [row.operands, &operands].concat());
                root = row.root;
            }
            let read = Access { root, path: &path, operands: &operands };
            let is_listed = path.iter().all(|step| matches!(step, Step::Index | Step::Field(_)));
            let range = self.shapes.integers(self.original.ty(root), &path);
            let Some(range) = range.filter(|range| is_listed && range.is_bounded()) else {
                continue;
            };
            if operands.len() > 1 {
                self.assume_excess(read, result, Excess::OverIndex);
            }
            if range.can_be_negative() {
                self.assume_excess(read, result, Excess::Negated);
            }
            self.place(point.next());
        }
    }

    /// The kinds of element, with the path to a field, that are read and overwritten at one index.
    fn updated_in_place(&self) -> FxHashSet<(Option<&'a Ty>, &'a [Step])> {
        let function = self.original;
        let place = |access: Access<'a>| {
            let operands: Vec<_> =
                access.operands.iter().map(|&own| self.definitions.uncast(function, own)).collect();
            (function.ty(access.root).element(), access.path, operands)
        };
        let read: FxHashSet<_> = self.loads().map(|(_, read, _)| place(read)).collect();
        let insts = self.cfg.order.iter().flat_map(|&block: &Block| &function.blocks[block].insts);
        let stores =
            insts.filter_map(Inst::as_store).filter(|store| read.contains(&place(store.to)));
        stores.map(|store| (function.ty(store.to.root).element(), store.to.path)).collect()
    }

    /// Writes a read of one element's field, from its column.
    fn field(&mut self, collection: Value, index: Value, path: &Path) -> Value {
        let column = self.ghost(collection, Ghost::Column(path.clone()));
        self.element(column, index)
    }

    fn element(&mut self, column: Value, index: Value) -> Value {
        let ty = self.b.ty(column).element().expect("a column is a collection").clone();
        self.b.emit(Op::Get(indexes(&[Step::Index])), &[column, index], ty)
    }

    fn assume_pair(&mut self, collection: Value, index: Value, pair: Ghost) {
        let Ghost::Pair(op, a, b) = &pair else { unreachable!("only a pair relates two fields") };
        let operands = [a, b].map(|path| self.field(collection, index, path));
        let computed = self.b.arith(*op, &operands);
        let column = self.ghost(collection, pair);
        let stored = self.element(column, index);
        self.assume_equal(computed, stored);
    }

    /// Without one element, a total is the sum of all the others.
    fn assume_rest_of_total(&mut self, read: Access, element: Value) {
        let total = self.ghost(read.root, Ghost::Total(read.path.into()));
        let rest = self.b.arith(Arith::Sub, &[total, element]);
        let length = self.b.len(read.root);
        let others = self.b.arith_by(Arith::Sub, length, 1);
        self.assume_sum_of(rest, others, &self.original.range(element).clone());
        if self.b.range(others).as_singleton().is_some() {
            // The unknown index is that of the greatest element, which may be far below its type's end.
            let index = self.b.emit(Op::Keep, &[others], Ty::length());
            let greatest = self.field(read.root, index, &read.path.into());
            let most = self.b.arith(Arith::Mul, &[others, greatest]);
            self.b.effect(Op::Assume(Test::Ordered), &[rest, most]);
        }
    }

    /// That a sum of so many numbers in the range is no larger and no smaller than they allow.
    fn assume_sum_of(&mut self, sum: Value, count: Value, range: &Interval) {
        let (lo, hi) = range.bounds().expect("only a bounded field has a total");
        let [least, most] = [lo, hi].map(|end| self.b.arith_by(Arith::Mul, count, end));
        self.b.effect(Op::Assume(Test::Ordered), &[least, sum]);
        self.b.effect(Op::Assume(Test::Ordered), &[sum, most]);
    }
}

fn without_slice(path: &[Step]) -> &[Step] {
    path.strip_suffix(&[Step::Slice]).unwrap_or(path)
}

/// The type of a list's elements, or of a table's values.
fn element_of(collection: &Ty) -> Option<&Ty> {
    if let Ty::Table(_, value) = collection { Some(value) } else { collection.element() }
}

/// The index or the key at the start of a path to one of those.
fn element_index(access: Access) -> Option<Value> {
    matches!(access.path, [Step::Index | Step::Entry, ..]).then(|| access.operands[0])
}
