//! Answers one question: how low can this sum be here?
//!
//! It gathers the facts around the sum's atoms, ring by ring, and solves them as linear inequalities.
//! Only what the solution found gets wrong is then refined: a product, a fraction, or a disjunction,
//! which is taken case by case. Leaving a fact out can weaken the answer but never falsify it.

use ambit_interval::Number;
use ambit_mir::Block;
use smallvec::{SmallVec, smallvec};

use super::Relations;
use super::facts::{Fact, FactId};
use crate::Place;
use crate::algebra::{Atom, Floor, Linear, Simplex, Term};

const FIRST_ATOMS: usize = 22;
/// Each case, and the products, may bring this many more.
pub(super) const MORE_ATOMS: usize = 6;
const DEEPEST_CASE: usize = 12;
const PRODUCT_ROUNDS: u32 = 8;
const CUTS: u32 = 4;

/// How hard one question is tried: the most steps that it may take.
#[derive(Clone, Copy)]
pub(super) enum Patience {
    /// For a guess, of which there are many.
    Low = 12_000,
    High = 150_000,
}

/// The facts gathered in one case.
#[derive(Clone)]
pub(super) struct Case {
    pub rows: Simplex,
    /// Control has passed each of these, so their facts hold.
    places: SmallVec<[Place; 4]>,
    /// The merges that this case has decided, each with the block that control came from.
    entered: SmallVec<[(Block, Block); 4]>,
    seen: Vec<FactId>,
    /// The disjunctions that are still open, nearest to the question first.
    choices: Vec<Fact>,
    /// How many atoms have had their facts gathered.
    gathered: usize,
    pub most_atoms: usize,
    depth: usize,
}

impl Case {
    pub fn at(place: Place) -> Self {
        Self {
            rows: Simplex::new(),
            places: smallvec![place],
            entered: SmallVec::new(),
            seen: Vec::new(),
            choices: Vec::new(),
            gathered: 0,
            most_atoms: FIRST_ATOMS,
            depth: 0,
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
    pub(super) fn refutes(&mut self, facts: &[Fact], place: Place, patience: Patience) -> bool {
        let mut case = Case::at(place);
        for fact in facts {
            fact.each_atom(&mut |atom| self.add_atom(&mut case, atom));
            self.assume(&mut case, fact);
        }
        self.ask(case, &Linear::default(), Floor::Impossible, patience) == Floor::Impossible
    }

    /// A lower bound of the sum at the place. The search stops once it has reached `enough`.
    pub(super) fn lowest(&mut self, sum: &Linear, place: Place, enough: Floor) -> Floor {
        let evident = self.terms.range(sum).lo().cloned().map_or(Floor::Unknown, Floor::At);
        if evident >= enough || sum.as_constant().is_some() {
            return evident;
        }
        let mut case = Case::at(place);
        sum.atoms().for_each(|atom| self.add_atom(&mut case, atom));
        self.ask(case, sum, enough, Patience::Low).max(evident)
    }

    fn ask(&mut self, case: Case, sum: &Linear, enough: Floor, patience: Patience) -> Floor {
        let reserve = self.fuel.saturating_sub(patience as usize);
        self.fuel -= reserve;
        let floor = self.search(case, sum, enough);
        self.fuel += reserve;
        floor
    }

    fn search(&mut self, mut case: Case, sum: &Linear, enough: Floor) -> Floor {
        let (mut floor, mut rounds, mut cuts) = (Floor::Unknown, 0..PRODUCT_ROUNDS, 0..CUTS);
        self.gather(&mut case);
        loop {
            let Some(found) = case.rows.minimise(sum, &mut self.fuel) else { return floor };
            floor = floor.max(found);
            if floor >= enough {
                return floor;
            }
            let refined = self.gather(&mut case)
                || rounds.next().is_some() && self.refine_products(&mut case)
                || cuts.next().is_some()
                    && case.rows.cut().is_some_and(|cut| case.rows.add_row(cut));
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
        let Some(choice) = choice.filter(|_| case.depth < DEEPEST_CASE) else { return floor };
        let mut least = Floor::Impossible;
        for way in 0..ways(&choice) {
            let branch = self.branch(&case, &choice, way);
            least = self.search(branch, sum, enough.clone().min(least.clone())).min(least);
            if least <= floor {
                return floor;
            }
        }
        least
    }

    /// The case in which a disjunction goes one way.
    pub(super) fn branch(&mut self, case: &Case, choice: &Fact, way: usize) -> Case {
        let mut case = case.clone();
        self.fuel = self.fuel.saturating_sub(case.rows.rows().len());
        case.depth += 1;
        case.most_atoms = case.most_atoms.max(case.rows.atoms().len() + MORE_ATOMS);
        match choice {
            Fact::Either(cases) => cases[way].iter().for_each(|fact| self.assume(&mut case, fact)),
            Fact::Paths(block, sources) => {
                case.choices
                    .retain(|other| !matches!(other, Fact::Paths(same, _) if same == block));
                case.entered.push((*block, sources[way]));
                case.places.push(self.shape.end(sources[way]));
                // What the new case brings is nearer to the question than what is left over.
                let older = std::mem::take(&mut case.choices);
                case.gathered = 0;
                self.gather(&mut case);
                // The path's first branch can contradict one that shares no atom with the question.
                for id in self.path_facts(*block, sources[way]).into_iter().rev().take(2) {
                    self.recall(&mut case, id);
                }
                self.gather(&mut case);
                case.choices.extend(older);
            }
            Fact::Row(_) | Fact::Zero(_) => unreachable!("only a disjunction is a choice"),
        }
        case
    }

    /// Adds the facts of the atoms that have come in since the last time. Tells whether there were any.
    pub(super) fn gather(&mut self, case: &mut Case) -> bool {
        let ring: SmallVec<[Atom; 16]> = case.rows.atoms()[case.gathered..].into();
        case.gathered += ring.len();
        for &atom in &ring {
            for id in SmallVec::<[FactId; 8]>::from(&self.definitions(atom)[..]) {
                self.recall(case, id);
            }
            match *self.terms.term(atom) {
                Term::Quantity(quantity) => {
                    let merge = self.shape.merge_of(quantity.value());
                    let entered = |(block, index)| {
                        Some((case.entered.iter().find(|own| own.0 == block)?.1, index))
                    };
                    if let Some((from, index)) = merge.and_then(entered) {
                        let link = self.link(quantity, from, index);
                        self.assume(case, &link);
                    }
                }
                Term::Product(ref factors) => {
                    factors.clone().into_iter().for_each(|factor| self.add_atom(case, factor));
                }
                _ => {}
            }
        }
        for &atom in &ring {
            for place in case.places.clone() {
                for id in self.facts.about(&self.shape.cfg, atom, place) {
                    self.recall(case, id);
                }
            }
        }
        self.fuel = self.fuel.saturating_sub(4 * ring.len() * case.places.len());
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
                for row in fact.rows() {
                    case.rows.add_row(row);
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
