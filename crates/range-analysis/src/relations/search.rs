//! Answers one question: how low can this sum be here?
//!
//! It gathers the facts around the sum's atoms, ring by ring, and solves them as linear inequalities.
//! Only what the solution found gets wrong is then refined: a product, a fraction, or a disjunction,
//! which is taken case by case. Leaving a fact out can weaken the answer but never falsify it.

use ambit_interval::Number;
use ambit_mir::{Block, Point};
use smallvec::SmallVec;

use super::Relations;
use super::aim::Aim;
use super::facts::{Fact, FactId};
use crate::algebra::{Atom, Floor, Linear, Simplex, Term};

/// Each case, and each round of products, may bring this many more atoms.
pub(super) const MORE_ATOMS: usize = 5;
const PRODUCT_ROUNDS: u32 = 8;
const CUTS: u32 = 4;

/// How hard one question is tried.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    steps: usize,
    /// How many atoms it may have before any case is taken.
    atoms: usize,
    /// How many cases, one inside another, may be taken without the answer improving.
    depth: usize,
}

impl Patience {
    /// For what is either plain or asked again later.
    pub const BRIEF: Self = Self { steps: 2500, atoms: 10, depth: 0 };
    /// For guesses, of which there are many.
    pub const LOW: Self = Self { steps: 8000, atoms: 12, depth: 4 };
    pub const HIGH: Self = Self { steps: 150_000, atoms: 26, depth: 10 };
}

/// The facts gathered in one case.
#[derive(Clone)]
pub(super) struct Case {
    pub rows: Simplex,
    place: Point,
    /// Control has passed each of these too, so their facts hold. With each comes the position of a
    /// block up to which they add nothing.
    passed: SmallVec<[(Point, usize); 4]>,
    /// The merges that this case has decided, each with the block that control came from.
    entered: SmallVec<[(Block, Block); 4]>,
    seen: Vec<FactId>,
    /// The disjunctions that are still open, nearest to the question first.
    choices: Vec<Fact>,
    /// How many atoms have had their facts gathered.
    gathered: usize,
    pub most_atoms: usize,
    /// How many more cases may be taken.
    depth: usize,
}

impl Case {
    pub fn at(place: Point, patience: Patience) -> Self {
        Self {
            rows: Simplex::new(),
            place,
            passed: SmallVec::new(),
            entered: SmallVec::new(),
            seen: Vec::new(),
            choices: Vec::new(),
            gathered: 0,
            most_atoms: patience.atoms,
            depth: patience.depth,
        }
    }

    fn satisfies(&self, fact: &Fact) -> bool {
        match fact {
            Fact::Row(row) => self.rows.satisfies(row),
            Fact::Zero(sum) => self.rows.satisfies(sum) && self.rows.satisfies(&-sum),
            Fact::Either(cases) => {
                cases.iter().any(|case| case.iter().all(|fact| self.satisfies(fact)))
            }
            Fact::Paths(block, _) => self.entered.iter().any(|(decided, _)| decided == block),
        }
    }

    /// Takes the nearest disjunction that passes the test, leaving those of many ways until last.
    pub fn take_choice(&mut self, test: impl Fn(&Self, &Fact) -> bool) -> Option<Fact> {
        const FEW: usize = 8;
        let nearest = |most| {
            self.choices.iter().position(|choice| ways(choice) <= most && test(self, choice))
        };
        let at = nearest(FEW).or_else(|| nearest(usize::MAX))?;
        Some(self.choices.remove(at))
    }
}

impl Relations<'_> {
    /// Whether the facts cannot all hold at the place.
    pub(super) fn refutes(&mut self, facts: &[Fact], place: Point, patience: Patience) -> bool {
        let mut case = Case::at(place, patience);
        for fact in facts {
            fact.each_atom(&mut |atom| self.add_atom(&mut case, atom));
            self.assume(&mut case, fact);
        }
        self.ask(case, &Linear::default(), Aim::BEST, patience) == Floor::Impossible
    }

    /// A lower bound of the sum at the place.
    pub(super) fn lowest(&mut self, sum: &Linear, place: Point, aim: Aim) -> Floor {
        self.lowest_past(sum, None, place, aim, Patience::LOW)
    }

    /// The same where control has passed another place on its way.
    pub(super) fn lowest_past(
        &mut self,
        sum: &Linear,
        passed: Option<Point>,
        place: Point,
        aim: Aim,
        patience: Patience,
    ) -> Floor {
        let evident = self.terms.range(sum).lo().cloned().map_or(Floor::Unknown, Floor::At);
        if evident >= aim.enough || sum.as_constant().is_some() {
            return evident;
        }
        let mut case = Case::at(place, patience);
        case.passed.extend(passed.map(|passed| (passed, 0)));
        sum.atoms().for_each(|atom| self.add_atom(&mut case, atom));
        self.ask(case, sum, aim, patience).max(evident)
    }

    fn ask(&mut self, case: Case, sum: &Linear, aim: Aim, patience: Patience) -> Floor {
        let reserve = self.fuel.saturating_sub(patience.steps);
        self.fuel -= reserve;
        let floor = self.search(case, sum, Floor::Unknown, aim);
        self.fuel += reserve;
        floor
    }

    /// `known` is the answer without this case.
    fn search(&mut self, mut case: Case, sum: &Linear, known: Floor, aim: Aim) -> Floor {
        let (mut floor, mut rounds, mut cuts) = (known.clone(), 0..PRODUCT_ROUNDS, 0..CUTS);
        self.gather(&mut case);
        loop {
            let Some(found) = case.rows.minimise(sum, &mut self.fuel) else { return floor };
            floor = floor.max(found);
            if floor >= aim.enough {
                return floor;
            }
            let refined = self.gather(&mut case)
                || rounds.next().is_some() && self.refine_products(&mut case)
                || cuts.next().is_some()
                    && case.rows.cut().is_some_and(|cut| case.rows.add_row(&cut));
            if !refined {
                break;
            }
        }
        // A point on an endless ray says nothing of which disjunctions matter.
        let is_open =
            |case: &Case, choice: &Fact| floor == Floor::Unknown || !case.satisfies(choice);
        let choice = case.take_choice(is_open).or_else(|| {
            let (atom, below) = case.rows.fraction().filter(|_| sum.as_constant().is_some())?;
            Some(super::lemmas::by_sign(
                &Linear::from(atom).plus(-(below + Number::ONE)),
                vec![],
                vec![],
            ))
        });
        case.depth += usize::from(aim.is_progress(&known, &floor));
        let Some(choice) = choice.filter(|_| case.depth > 0) else { return floor };
        let mut least = Floor::Impossible;
        for way in 0..ways(&choice) {
            let branch = self.branch(&case, &choice, way);
            least = self.search(branch, sum, floor.clone(), aim.up_to(&least)).min(least);
            if least <= floor || least < aim.useful {
                return floor;
            }
        }
        least
    }

    /// The case in which a disjunction goes one way.
    pub(super) fn branch(&mut self, case: &Case, choice: &Fact, way: usize) -> Case {
        let mut case = case.clone();
        self.fuel = self.fuel.saturating_sub(case.rows.rows().len());
        case.depth = case.depth.saturating_sub(1);
        case.most_atoms = case.most_atoms.max(case.rows.atoms().len() + MORE_ATOMS);
        match choice {
            Fact::Either(cases) => cases[way].iter().for_each(|fact| self.assume(&mut case, fact)),
            Fact::Paths(block, sources) => {
                self.enter(&mut case, *block, sources[way]);
            }
            Fact::Row(_) | Fact::Zero(_) => unreachable!("only a disjunction is a choice"),
        }
        case
    }

    /// Adds that control came to a merge from `from`.
    fn enter(&mut self, case: &mut Case, block: Block, from: Block) {
        let (shape, cfg) = (self.shape, &self.shape.cfg);
        // What the path brings is nearer to the question than the choices that are left over.
        let mut older = std::mem::take(&mut case.choices);
        older.retain(|other| !matches!(other, Fact::Paths(same, _) if *same == block));
        let fork = cfg.dominator(block).map_or(0, |fork| cfg.position(fork));
        case.entered.push((block, from));
        case.passed.push((shape.end(from), fork));
        let known: SmallVec<[Atom; 16]> = case.rows.atoms()[..case.gathered].into();
        known.iter().for_each(|&atom| self.add_link(case, atom, &[(block, from)]));
        for &atom in &known {
            self.facts
                .since(cfg, atom, shape.end(from), fork)
                .into_iter()
                .for_each(|id| self.recall(case, id));
        }
        self.gather(case);
        // The path's first branch can contradict one that shares no atom with the question.
        for id in self.path_facts(block, from).into_iter().rev().take(2) {
            self.recall(case, id);
        }
        self.gather(case);
        case.choices.extend(older);
    }

    /// If the atom is a parameter of one of these merges, adds what it was given.
    fn add_link(&mut self, case: &mut Case, atom: Atom, entered: &[(Block, Block)]) {
        if let Term::Quantity(quantity) = *self.terms.term(atom)
            && let Some((block, index)) = self.shape.merge_of(quantity.value())
            && let Some(&(_, from)) = entered.iter().find(|&&(decided, _)| decided == block)
        {
            let link = self.link(quantity, from, index);
            self.assume(case, &link);
        }
    }

    /// Adds the facts of the atoms that have come in since the last time. Tells whether there were any.
    pub(super) fn gather(&mut self, case: &mut Case) -> bool {
        let ring: SmallVec<[Atom; 16]> = case.rows.atoms()[case.gathered..].into();
        case.gathered += ring.len();
        for &atom in &ring {
            for id in SmallVec::<[FactId; 8]>::from(&self.definitions(atom)[..]) {
                self.recall(case, id);
            }
            self.add_link(case, atom, &case.entered.clone());
            self.terms.factors(atom).into_iter().for_each(|factor| self.add_atom(case, factor));
        }
        let cfg = &self.shape.cfg;
        for &atom in &ring {
            for (place, since) in case.passed.clone().into_iter().rev() {
                self.facts
                    .since(cfg, atom, place, since)
                    .into_iter()
                    .for_each(|id| self.recall(case, id));
            }
            self.facts
                .about(cfg, atom, case.place)
                .into_iter()
                .for_each(|id| self.recall(case, id));
        }
        self.fuel = self.fuel.saturating_sub(4 * ring.len() * (2 + case.passed.len()));
        !ring.is_empty()
    }

    fn recall(&mut self, case: &mut Case, id: FactId) {
        if !case.seen.contains(&id) && self.try_assume(case, &self.facts[id]) {
            case.seen.push(id);
            self.fuel = self.fuel.saturating_sub(8);
        }
    }

    pub(super) fn assume(&self, case: &mut Case, fact: &Fact) {
        self.try_assume(case, fact);
    }

    /// False if there is no room for the fact's atoms.
    fn try_assume(&self, case: &mut Case, fact: &Fact) -> bool {
        match fact {
            Fact::Row(sum) | Fact::Zero(sum) => {
                let new = sum.atoms().filter(|atom| !case.rows.atoms().contains(atom)).count();
                if new > 0 && case.rows.atoms().len() + new > case.most_atoms {
                    return false;
                }
                sum.atoms().for_each(|atom| self.add_atom(case, atom));
                case.rows.add_row(sum);
                if let Fact::Zero(_) = fact {
                    case.rows.add_row(&-sum);
                }
            }
            Fact::Paths(..) if case.satisfies(fact) => {}
            Fact::Either(_) | Fact::Paths(..) => case.choices.push(fact.clone()),
        }
        true
    }

    pub(super) fn add_atom(&self, case: &mut Case, atom: Atom) {
        case.rows.add_atom(atom, self.terms.bounds(atom));
    }
}

/// How many ways a disjunction can go.
pub(super) fn ways(choice: &Fact) -> usize {
    match choice {
        Fact::Either(cases) => cases.len(),
        Fact::Paths(_, sources) => sources.len(),
        Fact::Row(_) | Fact::Zero(_) => unreachable!("only a disjunction is a choice"),
    }
}
