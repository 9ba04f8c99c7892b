//! What the open checks ask for, traced back to the values that their variables are given.
//!
//! ```text
//! while at != NIL { at = next[at] }       at < next.len, unless at >= NIL; and the same of next[at]
//! ```

use ambit_mir::{Point, Value};
use indexmap::IndexSet;

use super::families::inputs;
use super::universals::narrower_ends;
use crate::invariants::Inference;
use crate::limits;
use crate::solver::{Atom, Linear, Term};
use crate::structure::Quantity;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Demand {
    pub check: Point,
    pub constraint: Linear,
    /// Constraints under which control does not come to the check.
    pub exceptions: Vec<Linear>,
}

impl Inference<'_, '_> {
    pub(super) fn demands(&mut self, open: &[Point]) -> Vec<Demand> {
        let mut all = Vec::new();
        for &check in open.iter().take(limits::GUARDED_CHECKS) {
            for constraint in self.demands_at(check) {
                let mut exceptions = Vec::new();
                for atom in constraint.atoms() {
                    let Some(value) = self.integer_of(atom) else { continue };
                    let (now, ever) =
                        (self.facts.range_at(value, check), self.facts.terms.bounds(atom));
                    exceptions
                        .extend(narrower_ends(&atom.into(), &now, ever).iter().map(Linear::denied));
                }
                all.extend(self.traced(Demand { check, constraint, exceptions }));
            }
        }
        all
    }

    fn integer_of(&self, atom: Atom) -> Option<Value> {
        let Term::Quantity(Quantity::Own(value)) = *self.facts.terms.term(atom) else {
            return None;
        };
        self.structure.is_integer(value).then_some(value)
    }

    fn traced(&mut self, demand: Demand) -> IndexSet<Demand> {
        let (structure, mut all) = (self.structure, IndexSet::from([demand]));
        for next in 0..limits::TRACED_DEMANDS {
            let Some(own) = all.get_index(next).cloned() else { break };
            for atom in own.constraint.atoms() {
                let param = self.integer_of(atom).filter(|&value| structure.inst(value).is_none());
                for given in param.iter().flat_map(|&param| inputs(structure, param)) {
                    let given = self.facts.own(given);
                    let earlier = |sum: &Linear| {
                        sum.replace(
                            |other| if other == atom { given.clone() } else { other.into() },
                        )
                    };
                    let exceptions = own.exceptions.iter().map(earlier).collect();
                    all.insert(Demand { constraint: earlier(&own.constraint), exceptions, ..own });
                }
            }
        }
        all.truncate(2 * limits::TRACED_DEMANDS);
        all
    }
}
