//! The last attempt at a check that depends on products, quotients, powers or tables.
//!
//! It adds the lemmas of `facts/theory.rs` to the linear search's facts, and then mends each solution
//! that is not a real one by the first of these means that helps:
//!
//! | Means | Example |
//! |---|---|
//! | An operation's rule for ranges, on the tightest ranges that the case implies | `n <= 8` gives `2**n <= 256` |
//! | A product of two constraints (`multiplication.rs`) | `q >= a + 1` times `b` gives `q * b >= a * b + b` |
//! | A rounding cut | |
//! | One case for each way of a disjunction, or for each half of an operand's range | `n <= 4` or `n >= 5` |
//!
//! The first and the last together are branch and prune (Van Hentenryck, McAllester and Kapur,
//! "Solving Polynomial Systems Using a Branch and Prune Approach", 1997).

use std::cell::Cell;
use std::rc::Rc;

use ambit_interval::{Interval, Number};
use ambit_mir::Point;

use super::search::{Case, Search, ways};
use super::{Atom, Linear, LowerBound, Term};
use crate::facts::lemmas::by_sign;
use crate::facts::theory::{self, Power};
use crate::facts::{Fact, Facts, Operation};
use crate::intervals::ValueSet;
use crate::limits;

/// Whether the `assumed` facts cannot all hold at the point. It takes its steps from `steps`.
pub(crate) fn refutes_nonlinear(
    facts: &mut Facts,
    assumed: &[Fact],
    point: Point,
    steps: &mut usize,
) -> bool {
    let lent = limits::NONLINEAR_BUDGET.steps.min(*steps);
    let mut search = Search { facts, steps: lent, cut_short: Cell::new(None) };
    let mut node = Node::new(Case::at(point, limits::NONLINEAR_BUDGET));
    for fact in assumed {
        fact.each_atom(&mut |atom| search.add_atom(&mut node.case, atom));
        search.assume(&mut node.case, fact);
    }
    while search.expand(&mut node) {}
    let is_product =
        |&atom: &Atom| matches!(search.facts.terms.term(atom), Term::Product(_) | Term::Ratio(..));
    let is_nonlinear =
        !node.operations.is_empty() || node.case.simplex.atoms().iter().any(is_product);
    let is_refuted = is_nonlinear && search.refute(node, limits::NONLINEAR_BUDGET.depth);
    *steps -= lent - search.steps;
    is_refuted
}

/// One case of the question.
#[derive(Clone)]
struct Node {
    case: Case,
    /// How many atoms have had their theorems added.
    expanded: usize,
    operations: Vec<Rc<Operation>>,
    powers: Vec<Power>,
    /// The disjunctions that were seen to have more than one possible way.
    probed: Vec<Rc<[Vec<Fact>]>>,
}

impl Node {
    fn new(case: Case) -> Self {
        Self { case, expanded: 0, operations: Vec::new(), powers: Vec::new(), probed: Vec::new() }
    }
}

impl Search<'_, '_> {
    fn refute(&mut self, mut node: Node, depth: usize) -> bool {
        let (mut propagations, mut tightenings) =
            (0..limits::PROPAGATION_ROUNDS, 0..limits::TIGHTENINGS);
        let (mut rounds, mut cuts) = (0, 0..limits::CUTS);
        loop {
            match self.is_possible(&mut node.case) {
                Some(true) => {}
                Some(false) => return true,
                None => return false,
            }
            if self.expand(&mut node) || self.decide_choices(&mut node) {
                continue;
            }
            if propagations.next().is_some() && self.propagate(&mut node) {
                continue;
            }
            // While a disjunction is broken, the solution says little of which products matter.
            let has_choice =
                node.case.choices.iter().any(|choice| is_small_and_broken(&node.case, choice));
            rounds += 1;
            let may_multiply = rounds
                <= if has_choice {
                    limits::EARLY_PRODUCT_ROUNDS
                } else {
                    limits::NONLINEAR_PRODUCT_ROUNDS
                };
            let case = &mut node.case;
            let refined = may_multiply && self.multiply(case)
                || !has_choice && tightenings.next().is_some() && self.tighten_factors(case)
                || cuts.next().is_some()
                    && case.simplex.cut().is_some_and(|cut| case.simplex.add_constraint(&cut));
            if !refined {
                break;
            }
        }
        let Some((choice, depth)) = self.next_choice(&mut node).zip(depth.checked_sub(1)) else {
            return false;
        };
        (0..ways(&choice)).all(|way| {
            let case = self.branch(&node.case, &choice, way);
            let (operations, powers, probed) =
                (node.operations.clone(), node.powers.clone(), node.probed.clone());
            self.refute(Node { case, expanded: node.expanded, operations, powers, probed }, depth)
        })
    }

    /// Moves to a solution if there is one. `None` if the steps run out.
    fn is_possible(&mut self, case: &mut Case) -> Option<bool> {
        Some(case.simplex.minimise(&Linear::default(), &mut self.steps)? != LowerBound::Impossible)
    }

    /// Adds the facts and the theorems of the atoms that are new. Tells whether there were any.
    fn expand(&mut self, node: &mut Node) -> bool {
        let ring = node.case.simplex.atoms()[node.expanded..].to_vec();
        node.expanded += ring.len();
        let gathered = self.gather(&mut node.case);
        for &atom in &ring {
            let mut facts = self.facts.theorems(atom);
            if let Some(power) =
                self.facts.as_power(atom).filter(|_| node.powers.len() < limits::RELATED_POWERS)
            {
                facts.extend(self.relate(node, &power));
                node.powers.push(power);
            }
            facts.iter().for_each(|fact| self.add_lemma(&mut node.case, fact));
            if let Some(operation) = self.facts.operation(atom).filter(|_| has_room(&node.case)) {
                operation
                    .operands
                    .iter()
                    .flat_map(Linear::atoms)
                    .for_each(|own| self.add_atom(&mut node.case, own));
                node.operations.push(operation.into());
            }
        }
        gathered || !ring.is_empty()
    }

    /// What holds between a power and the earlier ones.
    fn relate(&mut self, node: &Node, power: &Power) -> Vec<Fact> {
        let mut facts = Vec::new();
        for earlier in &node.powers {
            facts.extend(theory::of_two_powers(&mut self.facts.terms, earlier, power));
            // Their product is worth an atom if something is known of the sum of the exponents.
            let sum = (&earlier.exponent + &power.exponent).without_constant();
            let bounds_sum = |constraint: &Linear| {
                sum.terms().len() > 1
                    && constraint.select(|atom, _| sum.factor(atom).is_some()) == -&sum
            };
            let cancels = earlier.exponent.atoms().any(|atom| sum.factor(atom).is_none())
                && sum.terms().len()
                    < earlier.exponent.terms().len().max(power.exponent.terms().len());
            if earlier.base == power.base
                && (cancels || node.case.simplex.constraints().any(bounds_sum))
            {
                facts.extend(theory::of_product(&mut self.facts.terms, earlier, power));
            }
        }
        facts
    }

    /// Its atoms come on top of those that the question may gather, and leave room for their own facts.
    pub(super) fn add_lemma(&mut self, case: &mut Case, fact: &Fact) {
        let before = case.simplex.atoms().len();
        let most = std::mem::replace(&mut case.most_atoms, limits::NONLINEAR_ATOMS);
        self.assume(case, fact);
        self.steps = self.steps.saturating_sub(8);
        case.most_atoms =
            limits::NONLINEAR_ATOMS.min(most + 2 * (case.simplex.atoms().len() - before));
    }

    /// Takes each new disjunction of which only one way is possible. Tells whether there was one.
    fn decide_choices(&mut self, node: &mut Node) -> bool {
        let (mut at, mut decided) = (0, false);
        while let Some(choice) = node.case.choices.get(at).cloned() {
            at += 1;
            let Fact::Either(cases) = &choice else { continue };
            if cases.len() > limits::PROBED_WAYS
                || node.probed.iter().any(|old| Rc::ptr_eq(old, cases))
            {
                continue;
            }
            let mut possible = cases.iter().filter(|facts| self.allows(&node.case, facts));
            let (first, second) = (possible.next(), possible.next());
            if second.is_some() {
                node.probed.push(cases.clone());
                continue;
            }
            at -= 1;
            node.case.choices.remove(at);
            let contradiction = [Fact::Constraint(Linear::number(-1))];
            first
                .map_or(&contradiction[..], |facts| facts)
                .iter()
                .for_each(|fact| self.add_lemma(&mut node.case, fact));
            decided = true;
            if self.is_possible(&mut node.case) != Some(true) {
                break;
            }
        }
        decided
    }

    /// False if the constraints among the facts contradict the case.
    fn allows(&mut self, case: &Case, facts: &[Fact]) -> bool {
        let is_known =
            |sum: &Linear| sum.atoms().all(|atom| case.simplex.coordinate(atom).is_some());
        let constraints: Vec<Linear> =
            facts.iter().flat_map(Fact::constraints).filter(is_known).collect();
        if constraints.iter().all(|constraint| case.simplex.satisfies(constraint)) {
            return true;
        }
        let mut simplex = case.simplex.clone();
        for constraint in &constraints {
            simplex.add_constraint(constraint);
        }
        simplex.minimise(&Linear::default(), &mut self.steps) != Some(LowerBound::Impossible)
    }

    /// The tightest range of a sum that the constraints of the case imply.
    pub(super) fn implied_range(&mut self, case: &mut Case, sum: &Linear) -> Interval {
        if let Some(constant) = sum.as_constant() {
            return Interval::singleton(constant);
        }
        let mut lowest = |sum: &Linear| case.simplex.minimise(sum, &mut self.steps)?.number();
        let (lo, hi) = (lowest(sum), lowest(&-sum).map(|least| -least));
        // If no integer lies between them, either end leads to the contradiction.
        Interval::new(lo.clone(), hi)
            .unwrap_or_else(|| Interval::new(lo.clone(), lo).expect("the ends are equal"))
    }

    /// Adds that a sum lies in a range. Tells whether that is news.
    pub(super) fn confine(&mut self, case: &mut Case, sum: &Linear, range: &Interval) -> bool {
        let before = case.simplex.constraints().len();
        let is_short = |bound: &Linear| bound.constant.bit_length() <= limits::FACTOR_BITS;
        sum.within(range)
            .filter(is_short)
            .for_each(|bound| self.add_lemma(case, &Fact::Constraint(bound)));
        case.simplex.constraints().len() > before
    }

    /// Applies the rule of each operation that the solution gets wrong. Tells whether any said more.
    fn propagate(&mut self, node: &mut Node) -> bool {
        let (case, mut progressed) = (&mut node.case, false);
        let wrong: Vec<_> = node.operations.iter().filter(|own| is_wrong(case, own)).collect();
        for operation in wrong {
            let (result, sums) = (Linear::from(operation.result), &operation.operands);
            let sets: Vec<ValueSet> =
                sums.iter().map(|sum| self.implied_range(case, sum).into()).collect();
            let results = self.implied_range(case, &result);
            for ((sum, set), cause) in
                sums.iter().zip(&sets).zip(operation.causes(&sets, &results.clone().into()))
            {
                progressed |=
                    !cause.range.includes(&set.range) && self.confine(case, sum, &cause.range);
            }
            let found = operation.results(&sets);
            progressed |= !found.includes(&results) && self.confine(case, &result, &found);
            if self.is_possible(case) != Some(true) {
                return true;
            }
        }
        progressed
    }

    fn next_choice(&mut self, node: &mut Node) -> Option<Fact> {
        if let Some(choice) = node.case.take_choice(is_small_and_broken) {
            return Some(choice);
        }
        let factors = self.wrong_factors(&node.case);
        if let Some(choice) = node.case.take_choice(|_, choice| is_sign_of(&factors, choice)) {
            return Some(choice);
        }
        let fraction = node.case.simplex.fraction();
        let halves = |sum: &Linear, below: Number| {
            by_sign(&sum.clone().plus(-(below + 1)), Vec::new(), Vec::new())
        };
        let wrong: Vec<_> =
            node.operations.iter().filter(|own| is_wrong(&node.case, own)).collect();
        let mut sums: Vec<Linear> = wrong.iter().flat_map(|own| own.operands.clone()).collect();
        sums.extend(factors.into_iter().map(Linear::from));
        let broken = node.case.choices.iter().position(|choice| !node.case.satisfies(choice));
        let sized = sums.iter().filter_map(|sum| {
            let range = self.implied_range(&mut node.case, sum);
            let size = range
                .size()?
                .to_usize()
                .filter(|size| (2..=limits::HALVED_VALUES).contains(size))?;
            Some((size, sum, range.lo()? + (size / 2 - 1)))
        });
        (sized.min_by_key(|&(size, ..)| size).map(|(_, sum, middle)| halves(sum, middle)))
            .or_else(|| broken.map(|at| node.case.choices.remove(at)))
            .or_else(|| fraction.map(|(atom, below)| halves(&atom.into(), below)))
    }
}

fn has_room(case: &Case) -> bool {
    case.simplex.atoms().len() < limits::NONLINEAR_ATOMS
}

fn is_small_and_broken(case: &Case, choice: &Fact) -> bool {
    ways(choice) <= limits::SMALL_DISJUNCTION && !case.satisfies(choice)
}

/// Whether the disjunction only tells the sign of a sum of these factors. Every solution satisfies it,
/// but each of its ways is a constraint to multiply.
fn is_sign_of(factors: &[Atom], choice: &Fact) -> bool {
    let is_sign = |way: &Vec<Fact>| matches!(&way[..], [Fact::Constraint(sum)] if sum.atoms().any(|atom| factors.contains(&atom)));
    matches!(choice, Fact::Either(ways) if ways.len() == 2 && ways.iter().all(is_sign))
}

/// Whether the solution's result is not one that its operands can give.
fn is_wrong(case: &Case, operation: &Operation) -> bool {
    let whole = |sum: &Linear| {
        let scale = case.simplex.denominator();
        let add = |all: Number, (atom, factor): &(Atom, Number)| {
            Some(all + case.simplex.coordinate(*atom)? * factor)
        };
        let scaled = sum.terms().iter().try_fold(&sum.constant * scale, add)?;
        scaled.mod_floor(scale).is_zero().then(|| scaled.div_floor(scale))
    };
    let operands: Option<Vec<ValueSet>> =
        operation.operands.iter().map(|sum| whole(sum).map(ValueSet::exactly)).collect();
    let both = operands.zip(whole(&operation.result.into()));
    both.is_none_or(|(operands, result)| !operation.results(&operands).contains(&result))
}
