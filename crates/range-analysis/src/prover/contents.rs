//! The course of an analysis that follows what collections hold.
//!
//! It starts from the few invariants of a plain analysis. The many of a thorough one would crowd the
//! elements and their sums out of each question, so they come afterwards.

use ambit_mir::Point;

use super::Prover;
use crate::check::has_open;
use crate::facts::lemmas::Unless;
use crate::invariants::Relevance;
use crate::solver::Budget;
use crate::{Check, Effort, Verdict, limits};

impl Prover<'_> {
    pub(super) fn follow_contents(&mut self, checks: &mut [Check]) {
        self.effort = Effort::Exhaustive;
        self.inference().find_validations();
        self.effort = Effort::Full;
        self.study_loops(checks, false);
        self.effort = Effort::Thorough;
        let open = checks.iter().filter(|check| check.verdict != Verdict::Proved);
        let open: Vec<Point> = open.map(|check| check.point).collect();
        let relevance =
            Relevance::new(self.facts.structure, &self.facts.ranges, checks, false, self.effort);
        self.solver.usual_budget = limits::BUDGET_AFTER_CONTENTS;
        let proportions = self.inference().study_contents(&open, &relevance);
        self.state_lemmas(proportions);
        self.prove_with_contents(checks);
        // The second round also lets rates rest on the invariants of the first.
        for multiplies in [false, true] {
            if !has_open(checks) {
                break;
            }
            let shares = self.facts.shares();
            let is_linear = shares.is_empty();
            self.state_lemmas(shares);
            self.solver.usual_budget.multiplies = multiplies;
            let progressed = self.study_loops(checks, false);
            self.prove_with_contents(checks);
            if !progressed && is_linear {
                break;
            }
        }
    }

    fn prove_with_contents(&mut self, checks: &mut [Check]) {
        for check in checks.chunks_mut(1) {
            for multiplies in [false, true] {
                self.solver.top_up(2 * limits::CONTENT_BUDGET.steps);
                self.prove(check, Budget { multiplies, ..limits::CONTENT_BUDGET });
            }
        }
    }

    /// States each lemma about a quotient without the exceptions that are impossible. A question that
    /// has the product would have no steps left to rule them out.
    fn state_lemmas(&mut self, lemmas: Vec<(Point, Unless)>) {
        for (point, mut lemma) in lemmas {
            self.solver.top_up(lemma.exceptions.len() * limits::GUESS_BUDGET.steps);
            lemma.exceptions.retain(|exception| {
                let assumed = std::slice::from_ref(exception);
                !self.inference().rules_out(assumed, point, limits::GUESS_BUDGET)
            });
            if lemma.exceptions.len() <= 1 {
                lemma.into_facts().into_iter().for_each(|fact| _ = self.facts.state(fact, point));
            }
        }
    }
}
