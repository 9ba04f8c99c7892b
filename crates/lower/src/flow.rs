//! Merges and loops, which is where variables become block parameters.

use std::sync::Arc;

use ambit_hir::Span;
use ambit_mir::{Block, Odds, Terminator, Ty, Value, Values};
use ambit_types::trap::Failure;

use crate::known::Known;
use crate::{Diverged, Lowered, Lowering};

#[derive(Clone)]
pub(crate) struct Variable {
    pub ty: Ty,
    pub name: Option<Arc<str>>,
    pub declared: Span,
}

impl Variable {
    /// Whether it is a parameter written `inout [T]`.
    pub fn is_buffer(&self) -> bool {
        matches!(self.ty, Ty::InoutView(_))
    }
}

/// A point where paths meet.
pub(crate) struct Merge {
    /// How many variables are in scope there.
    depth: usize,
    /// The types of the leaves that each path brings.
    pub tys: Vec<Ty>,
    /// Each path's last block, with its variables' values and then the leaves that it brings.
    paths: Vec<(Block, Vec<Value>)>,
    /// What all the paths know.
    known: Known,
}

pub(crate) struct LoopExits {
    pub next: Merge,
    pub done: Merge,
}

pub(crate) struct Header {
    block: Block,
    /// The variables that are its parameters.
    slots: Vec<usize>,
}

impl Lowering<'_> {
    pub(crate) fn merge(&self, tys: Vec<Ty>) -> Merge {
        Merge { depth: self.variables.len(), tys, paths: Vec::new(), known: Known::default() }
    }

    /// Leaves the current block for the merge. A statement's merge ignores the leaves.
    pub(crate) fn reach(&self, merge: &mut Merge, leaves: &[Value]) {
        match merge.paths.is_empty() {
            true => merge.known.clone_from(&self.known),
            false => merge.known.intersect(&self.known),
        }
        merge.paths.push((
            self.b.block,
            [&self.current[..merge.depth], &leaves[..merge.tys.len()]].concat(),
        ));
    }

    /// Continues at the merge, and gives the leaves that were brought there.
    pub(crate) fn enter(&mut self, merge: Merge) -> Lowered {
        let Merge { depth, tys, paths, known } = merge;
        self.known = known;
        self.leave_scope(depth);
        let (first_block, first) = paths.first().ok_or(Diverged)?;
        let mut values = first.clone();
        self.b.block = *first_block;
        if paths.len() > 1 {
            let target = self.b.function.new_block();
            let differing: Vec<usize> = (0..first.len())
                .filter(|&at| paths.iter().any(|(_, values)| values[at] != first[at]))
                .collect();
            for &at in &differing {
                values[at] = match at.checked_sub(depth) {
                    Some(leaf) => self.b.param(target, tys[leaf].clone()),
                    None => self.variable_param(target, at),
                };
            }
            for (block, values) in &paths {
                self.b.block = *block;
                self.b.jump(target, differing.iter().map(|&at| values[at]).collect());
            }
            self.b.block = target;
        }
        let leaves = values.split_off(depth);
        self.current = values;
        Ok(leaves.into())
    }

    fn variable_param(&mut self, block: Block, slot: usize) -> Value {
        let param = self.b.param(block, self.variables[slot].ty.clone());
        self.b.function.values[param].name = self.variables[slot].name.clone();
        param
    }

    pub(crate) fn leave_scope(&mut self, depth: usize) {
        self.variables.truncate(depth);
        self.current.truncate(depth);
    }

    /// Sends control to one merge or the other.
    pub(crate) fn split(&mut self, condition: Value, then: &mut Merge, otherwise: &mut Merge) {
        let blocks = self.b.branch(condition, Odds::Unknown);
        for (block, merge) in [(blocks.0, then), (blocks.1, otherwise)] {
            self.b.block = block;
            self.reach(merge, &[]);
        }
    }

    /// Writes the path where the condition is false, which must not come back, and continues where
    /// it is true.
    pub(crate) fn unless(&mut self, condition: Value, odds: Odds, leave: impl FnOnce(&mut Self)) {
        let (then, otherwise) = self.b.branch(condition, odds);
        let (variables, current) = (self.variables.len(), self.current.clone());
        let known = self.known.clone();
        self.b.block = otherwise;
        leave(self);
        self.known = known;
        self.variables.truncate(variables);
        self.current = current;
        self.b.block = then;
    }

    /// `if condition { then } else { otherwise }`, for code that cannot diverge.
    pub(crate) fn choose(
        &mut self,
        condition: Value,
        tys: Vec<Ty>,
        then: impl FnOnce(&mut Self) -> Values,
        otherwise: impl FnOnce(&mut Self) -> Values,
    ) -> Values {
        let mut merge = self.merge(tys);
        self.unless(condition, Odds::Unknown, |this| {
            let leaves = otherwise(this);
            this.reach(&mut merge, &leaves);
        });
        let leaves = then(self);
        self.reach(&mut merge, &leaves);
        self.enter(merge).unwrap_or_else(|_| unreachable!("two paths reach the merge"))
    }

    pub(crate) fn trap(&mut self, failure: Failure, shown: Vec<Value>) {
        self.b.end(Terminator::Trap { failure: Arc::new(failure), shown, origin: self.b.origin });
    }

    /// A variable that the source does not have. Gives its slot.
    pub(crate) fn temporary(&mut self, ty: Ty, value: Value) -> usize {
        self.variables.push(Variable { ty, name: None, declared: self.b.origin.span });
        self.current.push(value);
        self.current.len() - 1
    }

    /// Starts a loop in which the given variables change.
    pub(crate) fn open_loop(&mut self, slots: Vec<usize>) -> Header {
        let header = Header { block: self.b.function.new_block(), slots };
        self.repeat(&header);
        self.b.block = header.block;
        for &slot in &header.slots {
            self.current[slot] = self.variable_param(header.block, slot);
        }
        header
    }

    pub(crate) fn repeat(&mut self, header: &Header) {
        self.b.jump(header.block, header.slots.iter().map(|&slot| self.current[slot]).collect());
    }
}
