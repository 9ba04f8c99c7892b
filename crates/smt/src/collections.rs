//! The meaning of the instructions that make, read and change collections.

use ambit_mir::{Access, Bulk, Constant, Operands, Point, Step, Store, Ty, Value};

use crate::cells::{Cell, Link, Path};
use crate::problem::Problem;
use crate::query::Query;
use crate::term::{Term, all, int};

/// The most entries of a constant that are spelled out.
const ENTRIES: usize = 4096;

/// A path of the code, in a query's terms.
struct Place {
    path: Path,
    /// The start and the end, if a slice follows the path.
    slice: Option<(Term, Term)>,
}

impl Query<'_> {
    /// The cell of a result of the instruction that has these operands.
    pub fn collection(&mut self, operands: Operands, cell: &Cell, point: Point) -> Term {
        let (path, ty) = (&cell.path[..], self.code.function.ty(cell.value));
        match (operands, path) {
            (Operands::Take { from, part }, _) if part != cell.value => self.cell(from.root, path),
            (Operands::Load(from) | Operands::Take { from, .. }, _) => self.load(from, path, point),
            (Operands::Store(store) | Operands::Restore(store), _) => self.store(store, path),
            (Operands::Elements(leaves), _) => {
                let elements = leaves.chunks(self.code.leaf_count(element_of(ty)));
                let [Link::Index(index), rest @ ..] = path else { return int(elements.len()) };
                let each: Vec<Term> =
                    elements.map(|own| self.in_leaves(element_of(ty), own, rest)).collect();
                if each.is_empty() { self.opaque(cell) } else { looked_up(&each, 0, index) }
            }
            (Operands::Repeat { count: length, .. } | Operands::Truncate { length, .. }, []) => {
                self.number(length)
            }
            (Operands::Repeat { element, .. }, [_, rest @ ..]) => {
                self.in_leaves(element_of(ty), element, rest)
            }
            (Operands::Truncate { list, .. }, _) => self.cell(list, path),
            (Operands::Push { list, .. }, []) => &self.number(list) + &int(1),
            (Operands::Push { list, element }, [Link::Index(index), rest @ ..]) => {
                let added = self.in_leaves(element_of(ty), element, rest);
                index.equals(&self.number(list)).choose(&added, &self.cell(list, path))
            }
            (Operands::Find { table, key }, _) => {
                let (slot, has) = (self.opaque(cell), self.has(table, key));
                let is_found = all([slot.at_least(0), self.number(table).at_least(1)]);
                self.assume_in(point.block, &has.is(1).choose(&is_found, &slot.is(-1)));
                slot
            }
            (Operands::Insert { table, key, .. }, []) => {
                &self.number(table) + &self.has(table, key).is(0).as_bit()
            }
            (Operands::Insert { table, key, .. }, [Link::Has(asked)]) => {
                asked.equals(&self.key(key)).choose(&int(1), &self.cell(table, path))
            }
            (Operands::Remove { table, .. }, []) => &self.number(table) - &int(1),
            (Operands::Insert { .. } | Operands::Remove { .. } | Operands::NextSlot { .. }, _) => {
                self.abstracted("the slots of tables", cell)
            }
            _ => self.abstracted("an unknown instruction", cell),
        }
    }

    /// The cell of the result of work on a run of elements.
    pub fn bulk(&mut self, work: Bulk, args: &[Value], cell: &Cell) -> Term {
        let (target, last) = (args[0], args[args.len() - 1]);
        let (old, count) = (self.cell(target, &cell.path), self.number(last));
        // Where the run goes, the collection that it comes from, and where it starts in that.
        let (to, source, from) = match work {
            Bulk::Reserve => return old,
            Bulk::Rearranged => {
                let [Link::Index(_), rest @ ..] = &cell.path[..] else { return old };
                let earlier = self.problem.fresh("earlier");
                self.problem.assert(&earlier.between(&int(0), &count.max(&int(1))));
                return self.cell(last, &[&[Link::Index(earlier)], rest].concat());
            }
            Bulk::Extend => (self.number(target), last, int(0)),
            Bulk::ExtendWithin => (self.number(target), target, self.number(args[1])),
            Bulk::CopyFrom => (self.number(args[1]), last, int(0)),
            Bulk::CopyWithin => (self.number(args[2]), target, self.number(args[1])),
        };
        let [Link::Index(index), rest @ ..] = &cell.path[..] else {
            let grows = matches!(work, Bulk::Extend | Bulk::ExtendWithin);
            return if grows { &old + &count } else { old };
        };
        let mut offset = index - &to;
        if work == Bulk::ExtendWithin {
            // The run may overtake its own start, and then repeats.
            offset = self.problem.remainder(&offset, &(&to - &from));
        }
        let moved = self.cell(source, &[&[Link::Index(&from + &offset)], rest].concat());
        index.between(&to, &(&to + &count)).choose(&moved, &old)
    }

    fn has(&mut self, table: Value, key: Value) -> Term {
        let key = self.key(key);
        self.cell(table, &[Link::Has(key)])
    }

    fn place(&mut self, access: Access) -> Place {
        let mut place = Place { path: Path::new(), slice: None };
        for (step, operands) in access.steps() {
            let mut operand = |position: usize| self.number(operands[position]);
            match step {
                Step::Field(field) => place.path.push(Link::Field(field)),
                Step::Index => place.path.push(Link::Index(operand(0))),
                Step::Key => place.path.push(Link::Key(operand(0))),
                Step::Entry => place.path.push(Link::Entry(operand(0))),
                Step::Slice => place.slice = Some((operand(0), operand(1))),
            }
        }
        place
    }

    fn load(&mut self, from: Access, inside: &[Link], point: Point) -> Term {
        let Place { mut path, slice } = self.place(from);
        let mut in_bounds = vec![self.exists(from.root, &path)];
        if let Some((start, end)) = &slice {
            in_bounds.push(Term::apply("<=", [&int(0), start, end, &self.cell(from.root, &path)]));
        }
        // The prover reads a table's values from a list that stands for it, whose length means nothing.
        if from
            .steps()
            .any(|step| matches!(step, (Step::Index, &[index]) if self.code.is_key(index)))
        {
            self.problem.abstracted.insert("the slots of tables");
        } else {
            self.assume_in(point.block, &all(in_bounds));
        }
        match (slice, inside) {
            (Some((start, end)), []) => return &end - &start,
            (Some((start, _)), [Link::Index(index), rest @ ..]) => {
                path.push(Link::Index(&start + index));
                path.extend_from_slice(rest);
            }
            _ => path.extend_from_slice(inside),
        }
        self.cell(from.root, &path)
    }

    fn store(&mut self, Store { to, value }: Store, path: &[Link]) -> Term {
        let old = self.cell(to.root, path);
        let place = self.place(to);
        let Some(inside) = path.get(place.path.len()..) else { return old };
        let links = place.path.iter().zip(path).map(|(stored, read)| stored.meets(read));
        let Some(mut meet) = links.collect::<Option<Vec<Term>>>() else { return old };
        let mut inside = inside.to_vec();
        if let Some((start, end)) = &place.slice {
            let Some(Link::Index(index)) = inside.first_mut() else { return old };
            meet.push(index.between(start, end));
            *index = &*index - start;
        }
        all(meet).choose(&self.cell(value, &inside), &old)
    }

    /// The cell at a path into an element that is given as its leaves.
    pub fn in_leaves(&mut self, ty: &Ty, leaves: &[Value], path: &[Link]) -> Term {
        let (Ty::Record(record), &[Link::Field(field), ref rest @ ..]) = (ty, path) else {
            return self.cell(leaves[0], path);
        };
        let fields = self.code.fields(record);
        let (before, from) = fields.split_at(field as usize);
        let skipped: usize = before.iter().map(|ty| self.code.leaf_count(ty)).sum();
        self.in_leaves(&from[0], &leaves[skipped..], rest)
    }
}

fn element_of(ty: &Ty) -> &Ty {
    ty.element().expect("the instruction makes an array or a list")
}

impl Problem {
    /// The cell at a path into a constant, unless that takes too much to say.
    pub fn constant(&mut self, constant: &Constant, path: &[Link]) -> Option<Term> {
        let each: Vec<Term> = match (constant, path) {
            (Constant::Int(number), _) => return Some(int(number)),
            (Constant::Text(text), []) => return Some(int(text.len())),
            (Constant::Items(items), []) => return Some(int(items.len())),
            (Constant::Table(entries), []) => return Some(int(entries.len())),
            (Constant::Repeat(_, count), []) => return Some(int(*count)),
            (Constant::Repeat(item, _), [_, rest @ ..]) => return self.constant(item, rest),
            (Constant::Items(fields), &[Link::Field(field), ref rest @ ..]) => {
                return self.constant(&fields[field as usize], rest);
            }
            (Constant::Text(text), [Link::Index(_)]) if text.len() <= ENTRIES => {
                text.bytes().map(int).collect()
            }
            (Constant::Items(items), [Link::Index(_), rest @ ..]) if items.len() <= ENTRIES => {
                items.iter().map(|item| self.constant(item, rest)).collect::<Option<_>>()?
            }
            _ => return None,
        };
        match path.first() {
            Some(Link::Index(index)) if !each.is_empty() => Some(looked_up(&each, 0, index)),
            _ => Some(self.fresh("absent")),
        }
    }
}

/// The entry at an index, by halving. `first` is the index of the first of these entries.
fn looked_up(entries: &[Term], first: usize, index: &Term) -> Term {
    if let [only] = entries {
        return only.clone();
    }
    let (low, high) = entries.split_at(entries.len() / 2);
    let middle = first + low.len();
    index.below(&int(middle)).choose(&looked_up(low, first, index), &looked_up(high, middle, index))
}
