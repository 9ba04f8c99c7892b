//! Answers one question: how low can this sum be here?
//!
//! It gathers the facts about the sum's atoms, then those about the atoms that these bring in, and so
//! on, and solves them as linear inequalities over the rationals. If the solution is no real one, the
//! search adds only what that solution gets wrong: a product, a cut for a fraction, or a disjunction,
//! which is taken case by case. This is the lazy approach of SMT solvers (Nieuwenhuis, Oliveras and
//! Tinelli, "Solving SAT and SAT Modulo Theories", 2006), without learning of clauses.
//!
//! ```text
//! let m = a.min(b);  how low is  m - x,  given  x <= a  and  x <= b?
//!     m <= a, m <= b           no lower bound, and the solution breaks "m >= a or m >= b"
//!     case m >= a:  0          case m >= b:  0          so the answer is 0
//! ```
//!
//! Leaving a fact out can weaken the answer but never falsify it.

use std::cell::Cell;

use ambit_interval::Number;
use ambit_mir::{Block, Point};
use smallvec::SmallVec;

use super::{Atom, Budget, Content, Goal, Linear, LowerBound, Simplex, Term};
use crate::facts::lemmas::by_sign;
use crate::facts::{Fact, FactId, Facts};
use crate::limits::{self, Limit};

/// One question while it is being answered.
pub(super) struct Search<'f, 'a> {
    pub facts: &'f mut Facts<'a>,
    pub steps: usize,
    /// The first cap that has cut the search short.
    pub cut_short: Cell<Option<Limit>>,
}

/// The facts gathered in one case.
#[derive(Clone)]
pub(super) struct Case {
    pub simplex: Simplex,
    point: Point,
    /// Control has passed each of these too, so their facts hold. With each comes the position of a
    /// block up to which they add nothing.
    pub passed: SmallVec<[(Point, usize); 4]>,
    /// The merges that this case has decided, each with the block that control came from.
    entered: SmallVec<[(Block, Block); 4]>,
    seen: Vec<FactId>,
    /// The disjunctions that are still open, nearest to the question first.
    pub choices: Vec<Fact>,
    /// How many atoms have had their facts gathered.
    gathered: usize,
    pub most_atoms: usize,
    /// How many more cases may be taken.
    depth: usize,
    multiplies: bool,
}

impl Case {
    pub fn at(point: Point, budget: Budget) -> Self {
        Self {
            simplex: Simplex::new(),
            point,
            passed: SmallVec::new(),
            entered: SmallVec::new(),
            seen: Vec::new(),
            choices: Vec::new(),
            gathered: 0,
            most_atoms: budget.atoms,
            depth: budget.depth,
            multiplies: budget.multiplies,
        }
    }

    pub fn satisfies(&self, fact: &Fact) -> bool {
        match fact {
            Fact::Constraint(constraint) => self.simplex.satisfies(constraint),
            Fact::Equation(sum) => self.simplex.satisfies(sum) && self.simplex.satisfies(&-sum),
            Fact::Either(cases) => {
                cases.iter().any(|case| case.iter().all(|fact| self.satisfies(fact)))
            }
            Fact::Paths(block, _) => self.entered.iter().any(|(decided, _)| decided == block),
        }
    }

    /// Takes the nearest disjunction that passes the test, leaving those of many ways until last.
    pub fn take_choice(&mut self, test: impl Fn(&Self, &Fact) -> bool) -> Option<Fact> {
        let nearest = |most| {
            self.choices.iter().position(|choice| ways(choice) <= most && test(self, choice))
        };
        let at = nearest(limits::SMALL_DISJUNCTION).or_else(|| nearest(usize::MAX))?;
        Some(self.choices.remove(at))
    }
}

impl Search<'_, '_> {
    fn record(&self, limit: Limit) {
        self.cut_short.set(self.cut_short.get().or(Some(limit)));
    }

    /// A lower bound of the sum in this case. `known` is the answer without the case.
    pub fn search(
        &mut self,
        mut case: Case,
        sum: &Linear,
        known: LowerBound,
        goal: Goal,
    ) -> LowerBound {
        let (mut bound, mut rounds, mut cuts) =
            (known.clone(), 0..limits::PRODUCT_ROUNDS, 0..limits::CUTS);
        self.gather(&mut case);
        loop {
            let Some(found) = case.simplex.minimise(sum, &mut self.steps) else { return bound };
            bound = bound.max(found);
            if bound >= goal.enough {
                return bound;
            }
            let refined = self.gather(&mut case)
                || case.multiplies && rounds.next().is_some() && self.refine_products(&mut case)
                || cuts.next().is_some()
                    && case.simplex.cut().is_some_and(|cut| case.simplex.add_constraint(&cut));
            if !refined {
                break;
            }
        }
        // A point on an endless ray says nothing of which disjunctions matter.
        let is_open =
            |case: &Case, choice: &Fact| bound == LowerBound::Unknown || !case.satisfies(choice);
        let choice = case.take_choice(is_open).or_else(|| {
            let (atom, below) = case.simplex.fraction().filter(|_| sum.as_constant().is_some())?;
            Some(by_sign(&Linear::from(atom).plus(-(below + Number::ONE)), vec![], vec![]))
        });
        case.depth += usize::from(goal.is_progress(&known, &bound));
        let Some(choice) = choice else { return bound };
        if case.depth == 0 {
            self.record(Limit::QuestionDepth);
            return bound;
        }
        let mut least = LowerBound::Impossible;
        for way in 0..ways(&choice) {
            let branch = self.branch(&case, &choice, way);
            least = self.search(branch, sum, bound.clone(), goal.up_to(&least)).min(least);
            if least <= bound || least < goal.useful {
                return bound;
            }
        }
        least
    }

    /// The case in which a disjunction goes one way.
    pub(super) fn branch(&mut self, case: &Case, choice: &Fact, way: usize) -> Case {
        let mut case = case.clone();
        self.steps = self.steps.saturating_sub(case.simplex.constraints().len());
        case.depth = case.depth.saturating_sub(1);
        case.most_atoms = case.most_atoms.max(case.simplex.atoms().len() + limits::ATOMS_PER_CASE);
        match choice {
            Fact::Either(cases) if self.facts.contents.are_followed => {
                // An element is followed back through its stores before any other choice is made.
                let older = std::mem::take(&mut case.choices);
                cases[way].iter().for_each(|fact| self.assume(&mut case, fact));
                self.gather(&mut case);
                case.choices.extend(older);
            }
            Fact::Either(cases) => cases[way].iter().for_each(|fact| self.assume(&mut case, fact)),
            Fact::Paths(block, sources) => {
                self.enter(&mut case, *block, sources[way]);
            }
            Fact::Constraint(_) | Fact::Equation(_) => {
                unreachable!("only a disjunction is a choice")
            }
        }
        case
    }

    /// Adds that control came to a merge from `from`.
    fn enter(&mut self, case: &mut Case, block: Block, from: Block) {
        let (structure, cfg) = (self.facts.structure, &self.facts.structure.cfg);
        // What the path brings is nearer to the question than the choices that are left over.
        let mut older = std::mem::take(&mut case.choices);
        older.retain(|other| !matches!(other, Fact::Paths(same, _) if *same == block));
        let fork = cfg.dominator(block).map_or(0, |fork| cfg.position(fork));
        case.entered.push((block, from));
        case.passed.push((structure.end(from), fork));
        let known: SmallVec<[Atom; 16]> = case.simplex.atoms()[..case.gathered].into();
        known.iter().for_each(|&atom| self.add_link(case, atom, &[(block, from)]));
        for &atom in &known {
            self.facts
                .index
                .since(cfg, atom, structure.end(from), fork)
                .into_iter()
                .for_each(|id| self.recall(case, id));
        }
        self.gather(case);
        // The path's first branch can contradict one that shares no atom with the question.
        for id in self.facts.path_facts(block, from).into_iter().rev().take(limits::PATH_CONDITIONS)
        {
            self.recall(case, id);
        }
        self.gather(case);
        case.choices.extend(older);
    }

    /// If the atom is a parameter of one of these merges, adds what it was given.
    fn add_link(&mut self, case: &mut Case, atom: Atom, entered: &[(Block, Block)]) {
        let term = self.facts.terms.term(atom);
        let Some(param) = term.value() else { return };
        let Some((block, index)) = self.facts.structure.merge_of(param) else { return };
        let Some(&(_, from)) = entered.iter().find(|&&(decided, _)| decided == block) else {
            return;
        };
        let link = match term.clone() {
            Term::Quantity(quantity) => self.facts.link(quantity, from, index),
            Term::Content(content, at) => {
                let collection = self.facts.structure.passed(from, index);
                let given = self.facts.terms.content(Content { collection, ..content }, &at);
                Fact::Equation(&given - &atom.into())
            }
            _ => unreachable!("no other term is of a value"),
        };
        self.assume(case, &link);
    }

    /// If the atom is a content, relates it to the earlier ones of its collection and to the universal facts.
    fn relate_content(&mut self, case: &mut Case, atom: Atom) {
        let Term::Content(content, index) = self.facts.terms.term(atom).clone() else { return };
        let mut facts = self.facts.instances_for(&content, &index, None, case.point);
        for &earlier in case.simplex.atoms().iter().take_while(|&&own| own != atom) {
            if let Term::Content(other, at) = self.facts.terms.term(earlier)
                && *other == content
            {
                let at = at.clone();
                let both = [(&at, &earlier.into()), (&index, &atom.into())];
                facts.extend(self.facts.between(&content, both));
                for (main, other) in [(&at, &index), (&index, &at)] {
                    facts.extend(self.facts.instances_for(&content, main, Some(other), case.point));
                }
            }
        }
        self.steps = self.steps.saturating_sub(8 * facts.len());
        index.atoms().for_each(|own| self.add_atom(case, own));
        facts.iter().for_each(|fact| self.assume(case, fact));
    }

    /// Adds the facts of the atoms that have come in since the last time. Tells whether there were any.
    pub(super) fn gather(&mut self, case: &mut Case) -> bool {
        let ring: SmallVec<[Atom; 16]> = case.simplex.atoms()[case.gathered..].into();
        case.gathered += ring.len();
        for &atom in &ring {
            for id in SmallVec::<[FactId; 8]>::from(&self.facts.definitions(atom)[..]) {
                self.recall(case, id);
            }
            self.add_link(case, atom, &case.entered.clone());
            self.relate_content(case, atom);
            self.facts
                .terms
                .factors(atom)
                .into_iter()
                .for_each(|factor| self.add_atom(case, factor));
        }
        let cfg = &self.facts.structure.cfg;
        for &atom in &ring {
            for (point, since) in case.passed.clone().into_iter().rev() {
                self.facts
                    .index
                    .since(cfg, atom, point, since)
                    .into_iter()
                    .for_each(|id| self.recall(case, id));
            }
            self.facts
                .index
                .about(cfg, atom, case.point)
                .into_iter()
                .for_each(|id| self.recall(case, id));
        }
        self.steps = self.steps.saturating_sub(4 * ring.len() * (2 + case.passed.len()));
        !ring.is_empty()
    }

    fn recall(&mut self, case: &mut Case, id: FactId) {
        if !case.seen.contains(&id) && self.try_assume(case, &self.facts.index[id]) {
            case.seen.push(id);
            self.steps = self.steps.saturating_sub(8);
        }
    }

    pub(super) fn assume(&self, case: &mut Case, fact: &Fact) {
        self.try_assume(case, fact);
    }

    /// False if there is no room for the fact's atoms.
    fn try_assume(&self, case: &mut Case, fact: &Fact) -> bool {
        match fact {
            Fact::Constraint(sum) | Fact::Equation(sum) => {
                let new = sum.atoms().filter(|atom| !case.simplex.atoms().contains(atom)).count();
                if new > 0 && case.simplex.atoms().len() + new > case.most_atoms {
                    self.record(Limit::QuestionAtoms);
                    return false;
                }
                sum.atoms().for_each(|atom| self.add_atom(case, atom));
                case.simplex.add_constraint(sum);
                if let Fact::Equation(_) = fact {
                    case.simplex.add_constraint(&-sum);
                }
            }
            Fact::Paths(..) if case.satisfies(fact) => {}
            Fact::Either(_) | Fact::Paths(..) => case.choices.push(fact.clone()),
        }
        true
    }

    pub(super) fn add_atom(&self, case: &mut Case, atom: Atom) {
        case.simplex.add_atom(atom, self.facts.terms.bounds(atom));
    }
}

/// How many ways a disjunction can go.
pub(super) fn ways(choice: &Fact) -> usize {
    match choice {
        Fact::Either(cases) => cases.len(),
        Fact::Paths(_, sources) => sources.len(),
        Fact::Constraint(_) | Fact::Equation(_) => unreachable!("only a disjunction is a choice"),
    }
}
