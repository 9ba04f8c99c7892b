//! Ghosts whose ceilings say more of a collection's elements than its own does.
//!
//! ```text
//! t[i][j] = t[i - 1][j - 1] + 1         the ghost of t[i][j] - i - j never rises
//! balance[to] -= cents                  the ghost of -balance[k] rises by at most cents
//! ```

use ambit_mir::{Access, Arith, Constant, Inst, Op, Operands, Path, Step, Store, Test, Ty, Value};

use super::define::{Recipe, column_of, each_element, same_as, with_operands};
use super::shapes::indexes;
use super::{Ghost, Ghosts};

/// What the ghost has at least, in the place of each element.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Excess {
    /// The element less its indexes.
    OverIndex,
    Negated,
}

impl Ghosts<'_> {
    pub(super) fn assume_excess(&mut self, read: Access, element: Value, kind: Excess) {
        let own = self.excess_of(element, read.operands, kind);
        let column = self.ghost(read.root, Ghost::Excess(kind, read.path.into()));
        let ty = self.shapes.excess_ty(self.original.ty(read.root), kind, read.path);
        let bound =
            self.b.emit(Op::Get(indexes(read.path)), &with_operands(column, read, None), ty);
        self.b.effect(Op::Assume(Test::Ordered), &[own, bound]);
    }

    fn excess_of(&mut self, element: Value, indexes: &[Value], kind: Excess) -> Value {
        let (first, subtracted) = match kind {
            Excess::OverIndex => (element, indexes),
            Excess::Negated => (self.b.int(0), &[element][..]),
        };
        subtracted.iter().fold(first, |rest, &own| self.b.arith(Arith::Sub, &[rest, own]))
    }

    /// For what lies at the end of `rest` in a leaf that is stored at these indexes. No index is
    /// negative, so leaving some out gives a bound too.
    fn leaf_excess(
        &mut self,
        leaf: Value,
        indexes: &[Value],
        kind: Excess,
        rest: &[Step],
    ) -> Value {
        match rest {
            [] => self.excess_of(leaf, indexes, kind),
            _ => self.ghost(leaf, Ghost::Excess(kind, rest.into())),
        }
    }

    fn element_excess(
        &mut self,
        ty: &Ty,
        leaves: &[Value],
        indexes: &[Value],
        kind: Excess,
        path: &Path,
    ) -> Option<Value> {
        let (leaf, rest) = self.shapes.leaf(ty.element()?, leaves, &path[1..]);
        Some(self.leaf_excess(leaf, indexes, kind, rest))
    }

    pub(super) fn excess(&mut self, inst: &Inst, kind: Excess, path: &Path) -> Option<Recipe> {
        let (ty, ghost) = (self.original.ty(inst.result()), Ghost::Excess(kind, path.clone()));
        match (&inst.op, inst.view()) {
            (Op::Data(constant), _) => {
                let column = column_of(constant, path)?;
                let bounds = if kind == Excess::Negated { negated(&column)? } else { column };
                Some((Op::Data(bounds.into()), Vec::new()))
            }
            (_, Operands::Repeat { count, element }) => {
                Some((Op::Repeat, vec![count, self.element_excess(ty, element, &[], kind, path)?]))
            }
            (_, Operands::Elements(leaves)) => {
                let elements = leaves.chunks(self.shapes.leaf_count(ty.element()?));
                let bounds = elements.map(|own| self.element_excess(ty, own, &[], kind, path));
                Some((Op::Elements, bounds.collect::<Option<_>>()?))
            }
            (_, Operands::Push { list, element }) => {
                let index = self.b.len(list);
                let bound = self.element_excess(ty, element, &[index], kind, path)?;
                Some((Op::Push, vec![self.ghost(list, ghost), bound]))
            }
            (_, Operands::Truncate { list, length }) => {
                Some((Op::Truncate, vec![self.ghost(list, ghost), length]))
            }
            (_, Operands::Store(Store { to, value })) if !to.path.contains(&Step::Slice) => {
                let before = self.ghost(to.root, ghost);
                let Some(rest) = path.strip_prefix(to.path) else { return Some(same_as(before)) };
                let bound = self.leaf_excess(value, to.operands, kind, rest);
                Some((Op::Set(indexes(to.path)), with_operands(before, to, Some(bound))))
            }
            _ => None,
        }
    }
}

fn negated(constant: &Constant) -> Option<Constant> {
    match constant {
        Constant::Int(number) => Some(Constant::Int(-number)),
        _ => each_element(constant, &negated),
    }
}
