//! Storing into places: `=`, `op=`, and the assignment of a tuple's parts.

use ambit_mir::{Op, Path, Ty, Value, Values};
use ambit_types::tree::{ExprId, Gives, LocalId, Place, Step};
use ambit_types::ty::Ty as SourceTy;

use crate::place::Found;
use crate::types::element_ty;
use crate::{Lowered, Lowering};

/// The left side of an assignment.
struct Target<'p> {
    found: Found<'p>,
    /// If the place ends in a key, which may be absent, then `found` is the table.
    key: Option<Values>,
}

impl Lowering<'_> {
    pub(crate) fn assignment(&mut self, place: &Place, value: ExprId) -> Lowered {
        let mut target = self.target(place)?;
        let value = self.expr(value)?;
        self.store(&mut target, &value);
        Ok(Values::new())
    }

    pub(crate) fn update(
        &mut self,
        place: &Place,
        old: LocalId,
        value: ExprId,
        gives: Gives,
    ) -> Lowered {
        let found = self.find(place)?;
        let before = self.load(&found);
        self.bind(old, before.clone(), false);
        let after = self.expr(value)?;
        self.store(&mut Target { found, key: None }, &after);
        Ok(match gives {
            Gives::Nothing => Values::new(),
            Gives::Old => before,
            Gives::New => after,
        })
    }

    /// Between the first store and the tests, no struct is assumed to be valid.
    pub(crate) fn assign_parts(&mut self, places: &[Place], value: ExprId) -> Lowered {
        let mut targets: Vec<Target> =
            places.iter().map(|place| self.target(place)).collect::<Lowered<_>>()?;
        let leaves = self.expr(value)?;
        for (position, (_, own)) in self.fields(&self.exprs[value].ty).into_iter().enumerate() {
            let Target { found, key } = &mut targets[position];
            self.recheck(found);
            let (before, slot, depth) = (found.checked, found.slots.start, found.path.len());
            self.put(found, key.as_deref(), &leaves[own]);
            if before.is_none() || key.is_some() {
                continue;
            }
            // A store into an element changes no length on the way to a place that lies no deeper.
            for Target { found, .. } in &mut targets {
                if (found.checked, found.slots.start) == (before, slot) && found.path.len() <= depth
                {
                    found.checked = Some(self.current[slot]);
                }
            }
        }
        self.recheck_and_test_guards(&Vec::from_iter(targets.iter().map(|target| &target.found)));
        Ok(Values::new())
    }

    fn target<'p>(&mut self, place: &'p Place) -> Lowered<Target<'p>> {
        match place.steps.split_last() {
            Some((&Step::Index(key), outer)) if self.leads_to_table(place.root, outer) => {
                let found = self.find_outer(place, outer.len())?;
                Ok(Target { found, key: Some(self.expr(key)?) })
            }
            _ => Ok(Target { found: self.find(place)?, key: None }),
        }
    }

    fn leads_to_table(&self, root: LocalId, steps: &[Step]) -> bool {
        let ty = steps.iter().fold(self.locals[root].ty.clone(), |ty, step| match step {
            Step::Field(index) => self.field(&ty, *index).0,
            Step::Index(_) => element_ty(&ty).clone(),
            Step::Slice { .. } => ty,
        });
        matches!(ty, SourceTy::Table(..))
    }

    fn store(&mut self, Target { found, key }: &mut Target, leaves: &[Value]) {
        self.prepare_change(found);
        self.put(found, key.as_deref(), leaves);
        self.test_guards(&[found]);
    }

    fn put(&mut self, found: &Found, key: Option<&[Value]>, leaves: &[Value]) {
        let ty = self.memory_ty(&found.ty);
        if let (Some(key), Ty::Table(key_ty, _)) = (key, &ty) {
            let key = self.packed(key, key_ty);
            return self.replace(found, |this, table| {
                this.b.change(Op::Insert, &[&[table, key], leaves].concat())
            });
        }
        if !found.path.is_empty() {
            let (slot, root) = (found.slots.start, self.current[found.slots.start]);
            let changed = self.write_memory(root, &found.path, &found.operands, &ty, leaves);
            return self.assign(slot, changed);
        }
        for (slot, &value) in found.slots.clone().zip(leaves) {
            // An array is overwritten where it lies, so that its variable keeps one buffer.
            let in_place =
                matches!(self.variables[slot].ty, Ty::Array(..)) && value != self.current[slot];
            let value = if in_place {
                self.b.change(Op::Set(Path::new()), &[self.current[slot], value])
            } else {
                value
            };
            self.assign(slot, value);
        }
    }

    /// Changes the list or table at the place, and tests the structs around it.
    pub(crate) fn modify(
        &mut self,
        found: &mut Found,
        change: impl FnOnce(&mut Self, Value) -> Value,
    ) {
        self.prepare_change(found);
        self.replace(found, change);
        self.test_guards(&[found]);
    }

    fn replace(&mut self, found: &Found, change: impl FnOnce(&mut Self, Value) -> Value) {
        let (leaves, loans) = self.lend(&[found]);
        let changed = change(self, leaves[0]);
        self.take_back(loans, &[changed]);
    }
}
