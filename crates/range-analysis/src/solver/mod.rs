//! Decides questions about linear constraints over the integers, within a budget of steps.
//!
//! `linear`, `terms`, `simplex` and `eliminate` are pure algebra. `search` draws on a function's
//! [`Facts`] to answer a question at one of its points.

mod eliminate;
mod goal;
mod linear;
mod multiplication;
mod nonlinear;
mod products;
mod projection;
mod search;
mod simplex;
mod terms;

use std::cell::Cell;

use ambit_mir::Point;

pub(crate) use self::eliminate::eliminate;
pub(crate) use self::goal::Goal;
pub(crate) use self::linear::{Atom, Linear};
pub(crate) use self::nonlinear::refutes_nonlinear;
use self::search::{Case, Search};
pub(crate) use self::simplex::{LowerBound, Simplex};
pub(crate) use self::terms::{Content, Measure, Position, Term, Terms, power_range};
use crate::facts::{Fact, Facts};
use crate::limits::{self, Limit};

/// How hard one question is tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Budget {
    pub steps: usize,
    /// How many atoms it may have before any case is taken.
    pub atoms: usize,
    /// How many cases, one inside another, may be taken without the answer improving.
    pub depth: usize,
    /// Whether products of constraints are tried, which come before any case.
    pub multiplies: bool,
}

/// Answers the questions about one function, which share its steps.
pub(crate) struct Solver {
    steps: usize,
    /// For a question that is not given one.
    pub usual_budget: Budget,
}

impl Solver {
    pub fn new(steps: usize, usual_budget: Budget) -> Self {
        Self { steps, usual_budget }
    }

    /// Makes sure that at least so many steps are left.
    pub fn top_up(&mut self, steps: usize) {
        self.steps = self.steps.max(steps);
    }

    pub fn steps_left(&self) -> usize {
        self.steps
    }

    /// Whether the `assumed` facts cannot all hold at the point.
    pub fn refutes(
        &mut self,
        facts: &mut Facts,
        assumed: &[Fact],
        point: Point,
        budget: Budget,
    ) -> bool {
        self.with_steps(facts, budget.steps, |search| {
            let mut case = Case::at(point, budget);
            for fact in assumed {
                fact.each_atom(&mut |atom| search.add_atom(&mut case, atom));
                search.assume(&mut case, fact);
            }
            let least = search.search(case, &Linear::default(), LowerBound::Unknown, Goal::BEST);
            let is_refuted = least == LowerBound::Impossible;
            // A question with a lower budget is asked again.
            if !is_refuted && budget == limits::HIGH_BUDGET {
                let spent = (search.steps == 0).then_some(Limit::QuestionSteps);
                if let Some(limit) = spent.or(search.cut_short.get()) {
                    search.facts.structure.limits_hit.record(limit);
                }
            }
            is_refuted
        })
    }

    /// A lower bound of the sum at the point.
    pub fn lowest(
        &mut self,
        facts: &mut Facts,
        sum: &Linear,
        point: Point,
        goal: Goal,
    ) -> LowerBound {
        self.lowest_past(facts, sum, None, point, goal, self.usual_budget)
    }

    /// The same where control has passed another point on its way.
    pub fn lowest_past(
        &mut self,
        facts: &mut Facts,
        sum: &Linear,
        passed: Option<Point>,
        point: Point,
        goal: Goal,
        budget: Budget,
    ) -> LowerBound {
        let evident =
            facts.terms.range(sum).lo().cloned().map_or(LowerBound::Unknown, LowerBound::At);
        if evident >= goal.enough || sum.as_constant().is_some() {
            return evident;
        }
        self.with_steps(facts, budget.steps, |search| {
            let mut case = Case::at(point, budget);
            case.passed.extend(passed.map(|passed| (passed, 0)));
            sum.atoms().for_each(|atom| search.add_atom(&mut case, atom));
            search.search(case, sum, LowerBound::Unknown, goal).max(evident)
        })
    }

    /// Lends a search at most so many of the steps that are left.
    fn with_steps<T>(
        &mut self,
        facts: &mut Facts,
        most: usize,
        ask: impl FnOnce(&mut Search) -> T,
    ) -> T {
        let lent = self.steps.min(most);
        let mut search = Search { facts, steps: lent, cut_short: Cell::new(None) };
        let answer = ask(&mut search);
        self.steps -= lent - search.steps;
        if self.steps == 0 {
            facts.structure.limits_hit.record(Limit::FunctionSteps);
        }
        answer
    }
}
