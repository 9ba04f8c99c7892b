//! Ceilings, through which a claim relates all the integers inside a collection to another number.
//!
//! A ceiling is a ghost variable of its collection. It starts as the greatest of -1 and the elements,
//! and rises to whatever is stored. It stays where it is when the greatest element is overwritten or
//! sliced off, so it is at least each element, but need not be one of them.

use ambit_interval::Number;
use ambit_mir::analysis::definitions::Definition;
use ambit_mir::{Bulk, Inst, Op, Operands, Store, Ty, Value};

use crate::cells::{Cell, Link, Path};
use crate::code::Subject;
use crate::query::Query;
use crate::term::{Term, all, any, int};

impl Query<'_> {
    pub fn ceiling(&mut self, collection: Value) -> Term {
        self.mention(Subject::Ceiling(collection));
        self.problem.unknown(&format!("ceiling{}", collection.into_raw()), &[], "Int")
    }

    pub fn describe_ceiling(&mut self, collection: Value) {
        let (code, own) = (self.code, self.ceiling(collection));
        let definition = code.definitions[collection];
        let highest = self.nesting(collection).last().and_then(|ty| ty.range()?.hi());
        let typed = highest.map(|hi| own.at_most(&int(hi.max(&Number::MINUS_ONE))));
        self.assume_in(definition.block(), &all([own.at_least(-1), all(typed)]));
        match definition {
            Definition::Param { block, index } if block != code.function.entry => {
                self.link_parameter(&own, block, index, |this, given| this.ceiling(given));
            }
            _ => {
                let inst = code.definitions.inst(code.function, collection);
                let known = match inst.and_then(|inst| self.raised_ceiling(inst)) {
                    Some(raised) => own.equals(&raised),
                    None => self.is_greatest(collection, &own),
                };
                self.assume_in(definition.block(), &known);
            }
        }
        for path in self.parts.get(&collection).cloned().unwrap_or_default() {
            self.keep_under_ceiling(&Cell { value: collection, path });
        }
    }

    /// That an element is at most its collection's ceiling, if that is of any use.
    pub fn keep_under_ceiling(&mut self, Cell { value, path }: &Cell) {
        let subject = Subject::Ceiling(*value);
        let is_named = self.subjects.contains(&subject) || !self.claims_about(subject).is_empty();
        if is_named && path.len() == self.nesting(*value).len() {
            let is_under = self.cell(*value, path).at_most(&self.ceiling(*value));
            let fact = self.exists(*value, path).implies(&is_under);
            self.assume_in(self.code.definitions[*value].block(), &fact);
        }
    }

    /// The ceiling of a result, from those of the operands. `None` if the collection is a new one.
    fn raised_ceiling(&mut self, inst: &Inst) -> Option<Term> {
        let parts: Vec<Value> = match (&inst.op, inst.view()) {
            (_, Operands::Elements(all)) => all.into(),
            (_, Operands::Repeat { count, element: &[fill] }) => {
                let filled = self.highest_in(fill)?.max(&int(-1));
                return Some(self.number(count).at_least(1).choose(&filled, &int(-1)));
            }
            (_, Operands::Store(Store { to, value })) if to.path.is_empty() => vec![value],
            (_, Operands::Store(store) | Operands::Restore(store)) => {
                vec![store.to.root, store.value]
            }
            (_, Operands::Push { list, element: &[element] }) => vec![list, element],
            (Op::Bulk(Bulk::Rearranged), _) => vec![*inst.args.last()?],
            (Op::Bulk(Bulk::Extend | Bulk::CopyFrom), _) => {
                vec![inst.subject(), *inst.args.last()?]
            }
            (Op::Get(_) | Op::Take(_) | Op::Truncate | Op::Bulk(_), _)
            | (Op::ToList | Op::Copy | Op::Unshare | Op::Cast, _) => vec![inst.subject()],
            _ => return None,
        };
        parts.into_iter().try_fold(int(-1), |so_far, part| {
            let own = self.highest_in(part)?;
            Some(self.problem.defined("higher", &[&so_far, &own], |_, higher| {
                vec![higher.equals(&so_far.max(&own))]
            }))
        })
    }

    /// An integer itself, or the ceiling of a collection that has one.
    fn highest_in(&mut self, value: Value) -> Option<Term> {
        if self.is_integer(value) {
            return Some(self.number(value));
        }
        self.nesting(value).last()?.range()?;
        Some(self.ceiling(value))
    }

    fn is_greatest(&mut self, collection: Value, ceiling: &Term) -> Term {
        let depth = self.nesting(collection).len();
        let top: Path = (0..depth).map(|_| Link::Index(self.problem.fresh("top"))).collect();
        let is_top = ceiling.equals(&self.cell(collection, &top));
        any([ceiling.is(-1), all([self.exists(collection, &top), is_top])])
    }
}

impl<'a> Query<'a> {
    /// The type of a collection's elements, that of their elements, and so on.
    fn nesting(&self, collection: Value) -> Vec<&'a Ty> {
        let first = self.code.function.ty(collection).element();
        std::iter::successors(first, |ty| ty.element()).collect()
    }
}
