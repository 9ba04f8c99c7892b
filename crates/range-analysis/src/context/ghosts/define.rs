//! Defines each ghost by doing to it what an instruction does to its collection. Where that is not
//! known, the ghost is a new value of which only its type is known.

use ambit_mir::analysis::definitions::Definition;
use ambit_mir::{
    Access, Arith, Bulk, Constant, Inst, Op, Operands, Path, Point, Runtime, Step, Store,
    Terminator, Ty, Value,
};

use super::shapes::indexes;
use super::{ColumnKind, Ghost, Ghosts, element_index, without_slice};
use crate::limits;

/// An operation and its operands.
pub(super) type Recipe = (Op, Vec<Value>);

pub(super) fn same_as(value: Value) -> Recipe {
    (Op::Cast, vec![value])
}

pub(super) fn with_operands(root: Value, access: Access, last: Option<Value>) -> Vec<Value> {
    [root].into_iter().chain(access.operands.iter().copied()).chain(last).collect()
}

impl Ghosts<'_> {
    pub(super) fn define(&mut self, collection: Value, ghost: &Ghost, value: Value) {
        let definition = self.definitions[collection];
        self.b.origin = self.original.values[collection].origin;
        match definition {
            Definition::Param { block, index } if block != self.original.entry => {
                self.b.function.blocks[block].params.push(value);
                for (from, given) in self.cfg.inputs(self.original, block, index) {
                    let given = self.ghost(given, ghost.clone());
                    let Terminator::Jump(edge) = &mut self.b.function.blocks[from].end else {
                        unreachable!("only jumps lead to a block with parameters")
                    };
                    edge.args.push(given);
                }
            }
            _ => {
                let inst = self.definitions.inst(self.original, collection);
                let recipe = inst
                    .filter(|inst| inst.result() == collection)
                    .and_then(|inst| self.recipe(inst, ghost));
                let (op, args) = recipe.unwrap_or((Op::Keep, vec![collection]));
                let inst = Inst::new(op, &args, &[value], self.b.origin);
                self.b.function.blocks[self.b.block].insts.push(inst);
            }
        }
        if let (Ghost::Total(path), Definition::Param { .. }) = (ghost, definition)
            && let Some(range) = self.shapes.integers(self.original.ty(collection), path)
        {
            let length = self.b.len(collection);
            self.assume_sum_of(value, length, &range);
        }
        self.place_first(definition.point());
    }

    /// A definition goes before the uses that are already waiting at its point.
    fn place_first(&mut self, point: Point) {
        let uses = self.inserted.remove(&point);
        self.place(point);
        self.inserted.entry(point).or_default().extend(uses.into_iter().flatten());
    }

    fn recipe(&mut self, inst: &Inst, ghost: &Ghost) -> Option<Recipe> {
        let ty = self.original.ty(inst.result());
        let is_packed = |store: Store| matches!(self.original.ty(store.value), Ty::Record(_));
        match (&inst.op, ghost) {
            _ if inst.as_store().is_some_and(is_packed) => None,
            (Op::Cast | Op::Unshare | Op::Bulk(Bulk::Reserve), _) => {
                Some(same_as(self.ghost(inst.subject(), ghost.clone())))
            }
            (Op::Runtime(Runtime::Reveal), Ghost::Column(path)) => {
                Some(same_as(self.ghost(inst.subject(), Ghost::Hidden(ty.clone(), path.clone()))))
            }
            (_, Ghost::Hidden(wanted, path)) => self.hidden(inst, wanted, path),
            (_, Ghost::Total(path)) => self.total(inst, path),
            (_, Ghost::Excess(kind, path)) => self.excess(inst, *kind, path),
            (Op::Data(constant), _) => {
                Some((Op::Data(ghost_of_constant(constant, ghost)?.into()), Vec::new()))
            }
            (Op::Bulk(_), _) => {
                let args = inst.args.iter().map(|&arg| match self.original.ty(arg) {
                    Ty::Int(_) => arg,
                    _ => self.ghost(arg, ghost.clone()),
                });
                Some((inst.op.clone(), args.collect()))
            }
            (Op::NewTable, _) => Some((Op::Elements, Vec::new())),
            _ => match inst.view() {
                Operands::Elements(leaves) => {
                    let elements = leaves.chunks(self.shapes.leaf_count(ty.element()?));
                    Some((
                        Op::Elements,
                        elements.map(|leaves| self.part(ty, leaves, ghost)).collect(),
                    ))
                }
                Operands::Repeat { count, element } => {
                    Some((Op::Repeat, vec![count, self.part(ty, element, ghost)]))
                }
                Operands::Push { list, element } => Some((
                    Op::Push,
                    vec![self.ghost(list, ghost.clone()), self.part(ty, element, ghost)],
                )),
                Operands::Truncate { list, length } => {
                    Some((Op::Truncate, vec![self.ghost(list, ghost.clone()), length]))
                }
                Operands::Insert { table, key, value } => {
                    let leaves = match ghost.as_column() {
                        Some((path, _)) if path[0] == Step::Key => self.leaves_of(key)?,
                        _ => value.to_vec(),
                    };
                    let (column, index) =
                        (self.ghost(table, ghost.clone()), *self.keys.get(&key).unwrap_or(&key));
                    Some((
                        Op::Set(indexes(&[Step::Index])),
                        vec![column, index, self.part(ty, &leaves, ghost)],
                    ))
                }
                Operands::Remove { table, .. } => Some(same_as(self.ghost(table, ghost.clone()))),
                Operands::Load(read) => {
                    let outer = match ghost.as_column() {
                        Some((path, kind)) => {
                            let whole = [without_slice(read.path), path].concat();
                            (whole.len() <= limits::COLUMN_STEPS).then(|| kind(whole.into()))?
                        }
                        _ if read.path == [Step::Slice] => ghost.clone(),
                        _ => return None,
                    };
                    Some((
                        Op::Get(indexes(read.path)),
                        with_operands(self.ghost(read.root, outer), read, None),
                    ))
                }
                Operands::Store(store) => self.stored(inst, store, ghost, Op::Set),
                Operands::Restore(store) => self.stored(inst, store, ghost, Op::Restore),
                _ => None,
            },
        }
    }

    /// The value itself, or what it was packed from.
    fn leaves_of(&self, value: Value) -> Option<Vec<Value>> {
        let Ty::Record(_) = self.original.ty(value) else { return Some(vec![value]) };
        let pack = self.definitions.inst(self.original, value).filter(|own| own.op == Op::Pack)?;
        Some(pack.args.to_vec())
    }

    /// The parts of other errors, and the placeholder, are never revealed as this type.
    fn hidden(&mut self, inst: &Inst, wanted: &Ty, path: &Path) -> Option<Recipe> {
        match &inst.op {
            Op::Runtime(Runtime::Hide) if self.original.ty(inst.subject()) == wanted => {
                Some(same_as(self.ghost(inst.subject(), Ghost::Column(path.clone()))))
            }
            Op::Data(constant) if matches!(**constant, Constant::Parts(..)) => None,
            Op::Runtime(Runtime::Hide) | Op::Data(_) => Some((Op::Elements, Vec::new())),
            _ => None,
        }
    }

    /// What a column of this kind holds for a leaf, in which `rest` is the rest of its path.
    fn entry(&mut self, leaf: Value, rest: &[Step], kind: ColumnKind) -> Value {
        match kind(rest.into()) {
            Ghost::Lengths(rest) if rest.is_empty() => self.b.len(leaf),
            inner => self.ghost(leaf, inner),
        }
    }

    /// What the ghost of a collection holds for an element with these leaves.
    fn part(&mut self, collection: &Ty, leaves: &[Value], ghost: &Ghost) -> Value {
        let kind = ghost.as_column().map_or(Ghost::Column as ColumnKind, |(_, kind)| kind);
        let mut at = |path: &Path| {
            let element = self.shapes.step(collection, path[0]).expect("a ghost's path is valid");
            let (leaf, rest) = self.shapes.leaf(&element, leaves, &path[1..]);
            self.entry(leaf, rest, kind)
        };
        match ghost {
            Ghost::Column(path) | Ghost::Lengths(path) | Ghost::Total(path) => at(path),
            Ghost::Pair(op, a, b) => {
                let operands = [at(a), at(b)];
                self.b.arith(*op, &operands)
            }
            Ghost::Hidden(..) | Ghost::Excess(..) => unreachable!("it has recipes of its own"),
        }
    }

    fn stored(
        &mut self,
        inst: &Inst,
        Store { to, value }: Store,
        ghost: &Ghost,
        op: fn(Path) -> Op,
    ) -> Option<Recipe> {
        let stored = match ghost {
            Ghost::Column(_) | Ghost::Lengths(_) => {
                let (path, kind) = ghost.as_column()?;
                // To store a slice changes no length but those inside it.
                let is_changed = |rest: &&[Step]| !rest.is_empty() || to.slice_bounds().is_none();
                match path.strip_prefix(without_slice(to.path)).filter(is_changed) {
                    Some(rest) => self.entry(value, rest, kind),
                    None => return Some(same_as(self.ghost(to.root, ghost.clone()))),
                }
            }
            Ghost::Total(_) | Ghost::Excess(..) | Ghost::Hidden(..) => return None,
            _ if to.path == [Step::Slice] => self.ghost(value, ghost.clone()),
            Ghost::Pair(op, a, b) => return self.stored_pair(inst, ghost, *op, [a, b]),
        };
        Some((
            op(indexes(to.path)),
            with_operands(self.ghost(to.root, ghost.clone()), to, Some(stored)),
        ))
    }

    /// Takes a run of stores into one element as one change, as two fields that depend on each other
    /// may disagree in between.
    fn stored_pair(
        &mut self,
        last: &Inst,
        pair: &Ghost,
        op: Arith,
        paths: [&Path; 2],
    ) -> Option<Recipe> {
        let (function, definitions) = (self.original, self.definitions);
        let index = element_index(last.as_store()?.to)?;
        let is_same_element = |store: &Store| {
            element_index(store.to).is_some_and(|own| {
                definitions.uncast(function, own) == definitions.uncast(function, index)
            })
        };
        let earlier = |store: &Store| {
            definitions.inst(function, store.to.root)?.as_store().filter(is_same_element)
        };
        let run: Vec<Store> =
            std::iter::successors(last.as_store(), earlier).take(limits::READ_VERSIONS).collect();
        let base = run.last()?.to.root;
        let latest = paths.map(|path| {
            run.iter().find(|store| store.to.path == &path[..]).map(|store| store.value)
        });
        let column = self.ghost(base, pair.clone());
        if latest == [None, None] {
            return Some(same_as(column));
        }
        self.assume_pair(base, index, pair.clone());
        let operands =
            [0, 1].map(|at| latest[at].unwrap_or_else(|| self.field(base, index, paths[at])));
        Some((Op::Set(indexes(&[Step::Index])), vec![column, index, self.b.arith(op, &operands)]))
    }

    fn total(&mut self, inst: &Inst, path: &Path) -> Option<Recipe> {
        let (ty, ghost) = (self.original.ty(inst.result()), Ghost::Total(path.clone()));
        let add = Op::Arith(Arith::Add);
        match (&inst.op, inst.view()) {
            (Op::Data(constant), _) => {
                Some(same_as(self.b.int(sum_of(&ghost_of_constant(constant, &ghost)?)?)))
            }
            (_, Operands::Elements(leaves)) => {
                let mut sum = self.b.int(0);
                for element in leaves.chunks(self.shapes.leaf_count(ty.element()?)) {
                    let part = self.part(ty, element, &ghost);
                    sum = self.b.arith(Arith::Add, &[sum, part]);
                }
                Some(same_as(sum))
            }
            (_, Operands::Repeat { count, element }) => {
                Some((Op::Arith(Arith::Mul), vec![count, self.part(ty, element, &ghost)]))
            }
            (_, Operands::Push { list, element }) => {
                Some((add, vec![self.part(ty, element, &ghost), self.ghost(list, ghost)]))
            }
            (_, Operands::Store(Store { to, value })) => {
                let (index, before) = (to.first_index()?, self.ghost(to.root, ghost));
                if to.path != &path[..] {
                    return Some(same_as(before));
                }
                let old = self.field(to.root, index, path);
                Some((add, vec![before, self.b.arith(Arith::Sub, &[value, old])]))
            }
            _ => None,
        }
    }
}

/// For a total, the column.
fn ghost_of_constant(collection: &Constant, ghost: &Ghost) -> Option<Constant> {
    match ghost {
        Ghost::Column(path) | Ghost::Total(path) => column_of(collection, path),
        Ghost::Lengths(path) => at_each(collection, path, &length_of),
        Ghost::Hidden(..) | Ghost::Excess(..) => None,
        Ghost::Pair(op, a, b) => each_element(collection, &|element| {
            let (Constant::Int(a), Constant::Int(b)) =
                (column_of(element, &a[1..])?, column_of(element, &b[1..])?)
            else {
                return None;
            };
            Some(Constant::Int(if *op == Arith::Add { a + b } else { a - b }))
        }),
    }
}

pub(super) fn column_of(constant: &Constant, path: &[Step]) -> Option<Constant> {
    at_each(constant, path, &|own| Some(own.clone()))
}

/// The column of what `take` gives for each part at the end of the path.
fn at_each(
    constant: &Constant,
    path: &[Step],
    take: &dyn Fn(&Constant) -> Option<Constant>,
) -> Option<Constant> {
    match (path, constant) {
        ([], _) => take(constant),
        ([Step::Field(index), rest @ ..], Constant::Items(fields)) => {
            at_each(fields.get(*index as usize)?, rest, take)
        }
        ([Step::Index, rest @ ..], _) => {
            each_element(constant, &|element| at_each(element, rest, take))
        }
        _ => None,
    }
}

fn length_of(constant: &Constant) -> Option<Constant> {
    Some(Constant::Int(crate::intervals::length(constant).as_singleton()?.clone()))
}

pub(super) fn each_element(
    collection: &Constant,
    change: &dyn Fn(&Constant) -> Option<Constant>,
) -> Option<Constant> {
    match collection {
        Constant::Items(items) => {
            items.iter().map(change).collect::<Option<_>>().map(Constant::Items)
        }
        Constant::Repeat(item, count) => Some(Constant::Repeat(change(item)?.into(), *count)),
        _ => None,
    }
}

fn sum_of(constant: &Constant) -> Option<ambit_interval::Number> {
    match constant {
        Constant::Int(number) => Some(number.clone()),
        Constant::Items(items) => items
            .iter()
            .try_fold(0.into(), |sum: ambit_interval::Number, item| Some(sum + sum_of(item)?)),
        Constant::Repeat(item, count) => Some(sum_of(item)? * *count),
        _ => None,
    }
}
