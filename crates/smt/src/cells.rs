//! Cells: the numbers that a query can name. One is an integer, a collection's length, or either of
//! those at the end of a path into a collection.
//!
//! A cell of a changed collection is defined by the cells of its earlier version, back to a version of
//! which only claims are known. So no query needs arrays or quantifiers.
//!
//! ```text
//! ys = set xs[i] = x; ys[j]        (= ys_j (ite (= j i) x xs_j))   (= xs_j (xs.index j))
//! ```

use ambit_interval::Interval;
use ambit_mir::analysis::definitions::{Definition, constant};
use ambit_mir::{Block, Point, Ty, Value};

use crate::code::Subject;
use crate::query::{Query, Task};
use crate::sums::Counted;
use crate::term::{Term, all, int};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub value: Value,
    pub path: Path,
}

pub(crate) type Path = Vec<Link>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Link {
    Field(u32),
    Index(Term),
    /// A table's key in a slot.
    Key(Term),
    /// A table's value in a slot.
    Entry(Term),
    /// 1 if a table has the key, and otherwise 0.
    Has(Term),
    /// A number that stands for a text as a key.
    Identity,
    /// The sum, or a count, of the elements before an index.
    Prefix(Counted, Term),
}

impl Link {
    fn operand(&self) -> Option<&Term> {
        match self {
            Self::Field(_) | Self::Identity => None,
            Self::Index(own)
            | Self::Key(own)
            | Self::Entry(own)
            | Self::Has(own)
            | Self::Prefix(_, own) => Some(own),
        }
    }

    fn name(&self) -> String {
        match self {
            Self::Field(field) => field.to_string(),
            Self::Index(_) => "index".into(),
            Self::Key(_) => "key".into(),
            Self::Entry(_) => "entry".into(),
            Self::Has(_) => "has".into(),
            Self::Identity => "identity".into(),
            Self::Prefix(None, _) => "sum".into(),
            Self::Prefix(Some(counted), _) => format!("count{counted}"),
        }
    }

    /// That both lead to the same place; `None` if they never do.
    pub fn meets(&self, other: &Self) -> Option<Term> {
        let operands = self.operand().zip(other.operand()).filter(|(a, b)| a != b);
        (self.name() == other.name()).then(|| all(operands.map(|(a, b)| a.equals(b))))
    }
}

impl Query<'_> {
    pub fn cell(&mut self, value: Value, path: &[Link]) -> Term {
        if let Some(number) = constant(self.code.function, value) {
            return int(number);
        }
        let cell = Cell { value, path: path.into() };
        if let Some(known) = self.cells.get(&cell) {
            return known.clone();
        }
        let name = format!("v{}", value.into_raw());
        let term = match path {
            [] => self.problem.unknown(&name, &[], "Int"),
            _ => self.problem.fresh(&name),
        };
        self.cells.insert(cell.clone(), term.clone());
        self.pending.push(Task::Cell(cell));
        term
    }

    /// States what the cell's type, its definition and the claims say of it.
    pub fn describe(&mut self, cell: &Cell) {
        let (own, definition) = (self.cells[cell].clone(), self.code.definitions[cell.value]);
        let typed = own.within(&self.range_of(self.code.function.ty(cell.value), &cell.path));
        self.assume_in(definition.block(), &typed);
        match definition {
            Definition::Param { block, index } => self.describe_parameter(cell, block, index),
            Definition::Inst { block, index } => {
                let meaning = self.meaning(cell, Point { block, index });
                self.assume_in(block, &own.equals(&meaning));
            }
        }
        if cell.path.is_empty() {
            self.mention(Subject::Number(cell.value));
        } else if let [Link::Prefix(counted, end)] = &cell.path[..] {
            self.mention(Subject::Contents(cell.value));
            self.relate_prefix(cell, counted, end);
        } else {
            self.mention(Subject::Contents(cell.value));
            self.parts.entry(cell.value).or_default().push(cell.path.clone());
            self.assume_claims_of_part(cell);
            self.keep_under_ceiling(cell);
        }
    }

    fn describe_parameter(&mut self, cell: &Cell, block: Block, index: usize) {
        let (code, own) = (self.code, self.cells[cell].clone());
        let is_header = code.cfg.loop_with_header(block).is_some();
        if !cell.path.is_empty() && (is_header || block == code.function.entry) {
            let opaque = self.opaque(cell);
            self.problem.assert(&own.equals(&opaque));
        }
        self.link_parameter(&own, block, index, |this, given| this.cell(given, &cell.path));
    }

    /// That `own` is the same aspect of what the block's parameter was given, unless a loop has repeated.
    pub fn link_parameter(
        &mut self,
        own: &Term,
        block: Block,
        index: usize,
        aspect: impl Fn(&mut Self, Value) -> Term,
    ) {
        let code = self.code;
        let is_first = code.cfg.loop_with_header(block).map(|_| self.iterations(block).is(0));
        for from in code.entries(block) {
            let given = aspect(self, code.function.blocks[from].end.args()[index]);
            let has_come = all([self.flag(from), all(is_first.clone())]);
            self.assume_in(block, &has_come.implies(&own.equals(&given)));
        }
    }

    /// The cell as an unknown function of its path's operands.
    pub fn opaque(&mut self, Cell { value, path }: &Cell) -> Term {
        let links = path.iter().map(Link::name);
        let name: Vec<String> =
            [format!("v{}", value.into_raw())].into_iter().chain(links).collect();
        let operands: Vec<Term> = path.iter().filter_map(Link::operand).cloned().collect();
        self.problem.unknown(&name.join("."), &operands, "Int")
    }

    /// That each index of the path is in bounds.
    pub fn exists(&mut self, collection: Value, path: &[Link]) -> Term {
        all(path.iter().enumerate().filter_map(|(depth, link)| {
            let Link::Index(index) = link else { return None };
            Some(index.between(&int(0), &self.cell(collection, &path[..depth])))
        }))
    }

    /// What its type says of the number at the end of a path.
    pub fn range_of(&self, ty: &Ty, path: &[Link]) -> Interval {
        let Some((link, rest)) = path.split_first() else {
            return match ty {
                Ty::Int(range) => range.clone(),
                Ty::Array(_, count) => Interval::singleton(*count),
                Ty::Text
                | Ty::List(_)
                | Ty::View(_)
                | Ty::InoutView(_)
                | Ty::Table(..)
                | Ty::Box(_) => self.range_of(&Ty::length(), &[]),
                Ty::Float(_) | Ty::Record(_) | Ty::Parts => Interval::ALL,
            };
        };
        match (link, ty) {
            (&Link::Field(field), Ty::Record(record)) => {
                self.range_of(&self.code.fields(record)[field as usize], rest)
            }
            (Link::Key(_), Ty::Table(inner, _)) | (Link::Entry(_), Ty::Table(_, inner)) => {
                self.range_of(inner, rest)
            }
            (Link::Has(_), _) => Interval::unsigned(1),
            (Link::Identity | Link::Prefix(..), _) => Interval::ALL,
            (_, Ty::Text) => Interval::unsigned(8),
            _ => self.range_of(ty.element().expect("an index leads into a collection"), rest),
        }
    }
}
