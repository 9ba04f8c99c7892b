//! Proofs across functions: a callee's checks are judged by what its callers pass.
//!
//! Callees come first. Each function has [`Obligations`]: the checks, its own and its callees', that
//! can fail for some of its arguments. A caller discharges those that it can, by analysing itself
//! with the callees inlined, and hands the rest on.
//!
//! ```text
//! fn byte(xs: [u8], at: usize) -> u8 { xs[at] }                            owes xs[at]
//! fn pair(xs: [u8]) -> u16 { byte(xs, 0) << 8 | byte(xs, 1) }              owes it twice
//! fn head(xs: [u8]) -> u16 { if xs.len < 2 { 0 } else { pair(xs) } }       owes nothing
//! ```

mod copies;
mod expansion;
mod ghosts;
mod needs;
mod neighbours;
mod obligations;
mod packs;
mod recursion;
mod rereads;
mod threading;

use std::cell::RefCell;
use std::sync::Arc;

use ambit_mir::{FnRef, Function, Inst, Instance, Point, Ty};
use rustc_hash::FxHashMap;

use self::expansion::{Attempt, Expansion};
pub use self::obligations::{Frame, Obligations, OpenPoints, Target, open_points};
use crate::{Analysis, Effort, Limit, Summaries, Summary, limits};

/// What a proof asks about the other functions of its program.
pub trait Functions {
    /// `None` for a function of the host, and for code that the lowering writes, which has no checks.
    fn body(&self, name: &FnRef) -> Option<Arc<Function>>;
    fn summary(&self, name: &FnRef) -> Option<Arc<Summary>>;
    fn obligations(&self, name: &FnRef) -> Option<Arc<Obligations>>;
    fn is_recursive(&self, name: &FnRef) -> bool;
    /// Whether it must be judged for all arguments, so that there may be no caller to hand on to.
    fn is_entry(&self, name: &FnRef) -> bool;
    /// Whether it is a function of the host whose result is checked.
    fn is_checked_host(&self, name: &FnRef) -> bool;
    /// The types of a struct's fields.
    fn fields(&self, instance: Instance) -> Vec<Ty>;
    /// Is shown each analysis of inlined code that a proof rests on, to have it checked.
    fn observe(&self, _: &Function, _: &Analysis, _: Summaries) {}
}

/// A member of a component of the call graph, with the checks that its own analysis has left.
pub struct Member<'a> {
    pub name: &'a FnRef,
    pub function: &'a Function,
    pub open_checks: &'a [Point],
}

/// The obligations of each member. `functions` is asked only for those of other components.
pub fn find_obligations(
    members: &[Member],
    is_recursive: bool,
    functions: &dyn Functions,
) -> Vec<Obligations> {
    let is_member = |name: &FnRef| members.iter().any(|member| member.name == name);
    let initial = |member| Obligations::initial(member, &is_member, functions);
    let initial: Vec<Obligations> = members.iter().map(initial).collect();
    // By induction on the depth of calls, a recursion is safe if all else that it does is safe.
    if initial.iter().all(|own| own.only_calls(&is_member)) {
        return vec![Obligations::default(); members.len()];
    }
    let own =
        members.iter().zip(&initial).map(|(member, own)| (member.name, Arc::new(own.clone())));
    let callees = Callees {
        own_component: own.collect(),
        ..Callees::assuming(functions, FxHashMap::default())
    };
    let discharged = |(member, obligations)| callees.discharge(member, obligations, is_recursive);
    members.iter().zip(initial).map(discharged).collect()
}

/// Puts each instruction before its point. Those at one point keep their order.
fn insert_all(function: &mut Function, mut inserted: Vec<(Point, Inst)>) {
    // From the end of each block, so that the earlier points stay valid.
    inserted.sort_by_key(|(point, _)| point.index);
    for (point, inst) in inserted.into_iter().rev() {
        function.blocks[point.block].insts.insert(point.index, inst);
    }
}

fn entry_budget(function: &Function) -> usize {
    limits::INLINED_IN_ENTRY + limits::INLINED_PER_INSTRUCTION * expansion::size(function)
}

/// The functions as one component sees them.
struct Callees<'a> {
    functions: &'a dyn Functions,
    own_component: FxHashMap<&'a FnRef, Arc<Obligations>>,
    /// The summaries of recursive functions with the postconditions that induction has added.
    inductive: RefCell<FxHashMap<FnRef, Arc<Summary>>>,
    /// Whether those are only assumed so far. One induction inside another would be exponential.
    is_in_induction: bool,
}

impl<'a> Callees<'a> {
    fn assuming(functions: &'a dyn Functions, inductive: FxHashMap<FnRef, Arc<Summary>>) -> Self {
        let is_in_induction = !inductive.is_empty();
        Self {
            functions,
            own_component: FxHashMap::default(),
            inductive: inductive.into(),
            is_in_induction,
        }
    }

    fn obligations(&self, name: &FnRef) -> Option<Arc<Obligations>> {
        self.own_component.get(name).cloned().or_else(|| self.functions.obligations(name))
    }

    fn summary(&self, name: &FnRef, attempt: Attempt, for_proven: bool) -> Option<Arc<Summary>> {
        let is_known = self.is_in_induction || self.inductive.borrow().contains_key(name);
        if !is_known && attempt >= Attempt::Thorough && self.functions.is_recursive(name) {
            let found = recursion::inductive_summaries(name, self.functions, for_proven);
            let plain = || {
                FxHashMap::from_iter(self.functions.summary(name).map(|own| (name.clone(), own)))
            };
            self.inductive.borrow_mut().extend(found.unwrap_or_else(plain));
        }
        self.inductive.borrow().get(name).cloned().or_else(|| self.functions.summary(name))
    }

    /// An entry gets every attempt, as far as it is worth the time. Any other function gets the cheap
    /// ones, which keep the proofs close to the code that they are about.
    fn discharge(
        &self,
        member: &Member,
        mut obligations: Obligations,
        is_recursive: bool,
    ) -> Obligations {
        let function = member.function;
        // They may have been found for another member, with fewer steps.
        self.inductive.borrow_mut().clear();
        let is_small = obligations.size <= limits::INLINED_IN_HELPER
            && obligations.depth <= limits::HANDED_ON_LEVELS;
        let (last, budget) = match self.functions.is_entry(member.name) {
            true if function.is_proven => (Attempt::Contents, entry_budget(function)),
            true => (Attempt::Related, entry_budget(function)),
            false if is_small && !is_recursive => (Attempt::Wide, limits::INLINED_IN_HELPER),
            false => return obligations,
        };
        if obligations.size > budget {
            obligations = needs::discharge(self, function, obligations);
        }
        for attempt in Attempt::ALL {
            let is_spent = obligations.limits_hit.contains(&Limit::FunctionSteps);
            if attempt > last || obligations.is_empty() || is_spent && !function.is_proven {
                break;
            }
            let expansion = Expansion::new(self, function, &obligations, attempt, budget);
            if attempt >= Attempt::Thorough
                && !function.is_proven
                && expansion.size() > limits::THOROUGH_SIZE_UNLESS_PROVEN
            {
                break;
            }
            obligations = expansion.discharge(&obligations, self.functions);
            if attempt == Attempt::Thorough
                && expansion.size() > limits::SIZE_PAST_THOROUGH
                && !obligations.is_empty()
            {
                obligations.limits_hit.insert(Limit::InlinedSize);
                break;
            }
        }
        obligations
    }
}

/// A function with its callees inlined, in which a refusal can say what the callers pass.
pub struct InContext {
    pub function: Function,
    pub analysis: Analysis,
    /// Each check that stays: its point here, and the function and point that it is a copy of.
    pub open_checks: Vec<(Point, CheckSource)>,
}

/// Where an inlined check comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CheckSource {
    /// The call in the outermost function that leads to it.
    pub through: Option<Point>,
    pub function: FnRef,
    pub point: Point,
}

/// Analyses a function with these obligations once more, to explain them.
pub fn explain_in_context(
    function: &Function,
    obligations: &Obligations,
    functions: &dyn Functions,
) -> InContext {
    let callees = Callees::assuming(functions, FxHashMap::default());
    let expansion =
        Expansion::new(&callees, function, obligations, Attempt::Wide, entry_budget(function));
    let analysis = expansion.analyse(Effort::Explained, functions);
    let open = analysis.open_checks().filter_map(|point| Some((point, expansion.source(point)?)));
    InContext { open_checks: open.collect(), analysis, function: expansion.function }
}
