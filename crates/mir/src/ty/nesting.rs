//! What lies inside a type, at any depth.

use rustc_hash::FxHashSet;

use crate::{Program, Record, Step, Ty};

impl Program {
    /// Whether freeing a list, a table or a box of this type can lead to freeing another, and so on.
    pub fn can_nest_deeply(&self, container: &Ty) -> bool {
        self.directly_in(container).iter().any(|content| self.contains_itself(content))
    }

    pub fn contains_itself(&self, ty: &Ty) -> bool {
        let (mut pending, mut seen) = (self.directly_in(ty), FxHashSet::default());
        while let Some(inner) = pending.pop() {
            if inner == *ty {
                return true;
            }
            if seen.insert(inner.clone()) {
                pending.extend(self.directly_in(&inner));
            }
        }
        false
    }

    /// Whether the part at the end of the path can be replaced by itself. One inside an enum or a
    /// box cannot.
    pub fn can_change_at(&self, root: &Ty, path: &[Step]) -> bool {
        let is_fixed = |steps: usize| {
            matches!(self.at_path(root, &path[..steps]), Ty::Box(_) | Ty::Record(Record::Enum(_)))
        };
        !(0..path.len()).any(is_fixed)
    }

    /// Whether the part can be replaced by its placeholder. That also suits a leaf of a variant,
    /// whether or not the enum holds that one.
    pub fn can_empty_at(&self, root: &Ty, path: &[Step]) -> bool {
        let fields = path.iter().rev().take_while(|step| matches!(step, Step::Field(_))).count();
        self.can_change_at(root, &path[..path.len() - fields])
    }

    fn directly_in(&self, ty: &Ty) -> Vec<Ty> {
        match ty {
            Ty::Record(record) => self.fields(record),
            Ty::Table(key, value) => vec![Ty::clone(key), Ty::clone(value)],
            _ => ty.element().into_iter().cloned().collect(),
        }
    }
}
