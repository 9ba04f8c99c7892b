//! Lending places out to be changed, and writing to memory.

use std::ops::Range;

use ambit_mir::{Op, Path, Step, Ty, Value, Values};

use crate::Lowering;
use crate::place::{Found, joined};
use crate::types::{leaf_count, leaves, stored_pieces};

/// One piece of a place that is lent out.
pub(crate) struct Loan {
    kind: Kind,
    slot: usize,
    path: Path,
    operands: Values,
    ty: Ty,
    /// Its own, among those of all the places.
    leaves: Range<usize>,
}

/// In the order of lending. A collection can be neither read nor written while a part is taken out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Variable,
    /// Numbers are simply read, and written back.
    Copied,
    /// So is an enum, but a placeholder stands in for it, which leaves the borrower its only owner.
    Replaced,
    Taken,
}

impl Lowering<'_> {
    /// Gives the leaves of all the places to be changed; [`Self::take_back`] must follow.
    pub(crate) fn lend(&mut self, places: &[&Found]) -> (Values, Vec<Loan>) {
        let mut loans: Vec<Loan> = Vec::new();
        for found in places {
            for (kind, slot, path, ty) in self.pieces(found) {
                let start = loans.last().map_or(0, |loan| loan.leaves.end);
                let leaves = start..start + leaf_count(self.db, &ty);
                loans.push(Loan { kind, slot, path, operands: found.operands.clone(), ty, leaves });
            }
        }
        loans.sort_by_key(|loan| loan.kind);
        let mut lent =
            Vec::from_iter(loans.iter().map(|loan| (loan.leaves.start, self.take(loan))));
        lent.sort_by_key(|&(start, _)| start);
        (lent.into_iter().flat_map(|(_, leaves)| leaves).collect(), loans)
    }

    fn pieces(&self, found: &Found) -> Vec<(Kind, usize, Path, Ty)> {
        if found.path.is_empty() {
            let ty = |slot: usize| self.variables[slot].ty.clone();
            let whole = |slot| (Kind::Variable, slot, Path::new(), ty(slot));
            return found.slots.clone().map(whole).collect();
        }
        let pieces = stored_pieces(self.db, &self.lent_ty(found)).into_iter().map(|piece| {
            let kind = match piece.ty {
                _ if leaves(self.db, &piece.ty).iter().all(|leaf| leaf.ty.is_machine_number()) => {
                    Kind::Copied
                }
                Ty::Record(_) => Kind::Replaced,
                _ => Kind::Taken,
            };
            (kind, found.slots.start, joined(&found.path, &piece.path), piece.ty)
        });
        pieces.collect()
    }

    /// The type that the borrower of the place sees.
    pub(crate) fn lent_ty(&self, found: &Found) -> Ty {
        let is_buffer = match found.path.last() {
            Some(step) => *step == Step::Slice,
            None => self.variables[found.slots.clone()].iter().any(|it| it.is_buffer()),
        };
        match self.memory_ty(&found.ty) {
            Ty::View(element) if is_buffer => Ty::InoutView(element),
            ty => ty,
        }
    }

    fn take(&mut self, Loan { kind, slot, path, operands, ty, .. }: &Loan) -> Values {
        let root = self.current[*slot];
        match kind {
            Kind::Variable => [root].as_slice().into(),
            Kind::Copied => self.read_memory(root, path, operands, ty),
            Kind::Replaced => {
                let leaves = self.read_memory(root, path, operands, ty);
                let placeholder = self.placeholder(ty);
                self.current[*slot] = self.write_memory(root, path, operands, ty, &placeholder);
                leaves
            }
            Kind::Taken => {
                let (args, tys) = ([&[root], &operands[..]].concat(), [self.b.ty(root), ty]);
                let results = self.b.emit_all(Op::Take(path.clone()), &args, tys.map(Ty::clone));
                self.current[*slot] = results[0];
                results[1..].into()
            }
        }
    }

    pub(crate) fn take_back(&mut self, loans: Vec<Loan>, all: &[Value]) {
        for Loan { kind, slot, path, operands, ty, leaves } in loans.into_iter().rev() {
            let (root, leaves) = (self.current[slot], &all[leaves]);
            let changed = match kind {
                Kind::Variable => leaves[0],
                Kind::Copied | Kind::Replaced => {
                    self.write_memory(root, &path, &operands, &ty, leaves)
                }
                Kind::Taken => {
                    self.b.change(Op::Restore(path), &[&[root], &operands[..], leaves].concat())
                }
            };
            self.assign(slot, changed);
        }
    }

    /// The leaves of the value at the end of the path.
    pub(crate) fn read_memory(
        &mut self,
        root: Value,
        path: &[Step],
        operands: &[Value],
        ty: &Ty,
    ) -> Values {
        let args = [&[root], operands].concat();
        let leaves = leaves(self.db, ty).into_iter();
        leaves.map(|leaf| self.b.emit(Op::Get(joined(path, &leaf.path)), &args, leaf.ty)).collect()
    }

    /// The root with another value at the end of the path.
    pub(crate) fn write_memory(
        &mut self,
        mut root: Value,
        path: &[Step],
        operands: &[Value],
        ty: &Ty,
        mut leaves: &[Value],
    ) -> Value {
        for piece in stored_pieces(self.db, ty) {
            let own = leaves.split_off(..leaf_count(self.db, &piece.ty)).expect("all are given");
            let value = self.packed(own, &piece.ty);
            let args = [&[root], operands, &[value]].concat();
            root = self.b.change(Op::Set(joined(path, &piece.path)), &args);
        }
        root
    }

    /// The leaves as one operand.
    pub(crate) fn packed(&mut self, leaves: &[Value], ty: &Ty) -> Value {
        match ty {
            Ty::Record(_) => self.b.emit(Op::Pack, leaves, ty.clone()),
            _ => leaves[0],
        }
    }
}
