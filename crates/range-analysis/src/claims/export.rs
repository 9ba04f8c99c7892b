//! Reads the claims off a finished analysis.

use ambit_interval::{Interval, Number};
use ambit_mir::{Block, Function, Inst, Mode, Op, Point, Terminator, Value};
use rustc_hash::FxHashMap;

use super::{Claim, Claims, Expr, Formula, Hint, Role, Selector, frames};
use crate::intervals::{ValueSet, declared, join_all};
use crate::solver::{Atom, Content, Linear, Measure, Position, Term, Terms};
use crate::structure::{Quantity, Structure};
use crate::summary::{Case, slot_quantity};
use crate::{Analysis, Summaries, Summary, Verdict};

/// `summaries` are those that the analysis was made with.
pub fn claims(function: &Function, analysis: &Analysis, summaries: Summaries) -> Claims {
    let structure = &Structure::new(function, summaries);
    let terms = &analysis.invariants.terms;
    let mut exporter = Exporter {
        structure,
        analysis,
        invariants: FxHashMap::default(),
        narrowed: FxHashMap::default(),
        has_ceilings: terms
            .atoms()
            .any(|atom| matches!(terms.term(atom), Term::Quantity(Quantity::Elements(_)))),
        claims: Vec::new(),
    };
    exporter.gather_invariants();
    structure.cfg.order.iter().for_each(|&block| exporter.block(block));
    let proved = analysis.checks().iter().filter(|check| check.verdict == Verdict::Proved);
    let proved = proved.map(|check| check.point).filter(|point| !analysis.granted.contains(point));
    Claims {
        claims: exporter.claims,
        proved: proved.collect(),
        executed: analysis.executed.clone(),
    }
}

struct Exporter<'a> {
    structure: &'a Structure<'a>,
    analysis: &'a Analysis,
    /// By header or merge, all but the ranges of its parameters.
    invariants: FxHashMap<Block, Vec<Formula>>,
    /// The latest set that was claimed of each value where it is used.
    narrowed: FxHashMap<Value, (Point, ValueSet)>,
    /// Whether the relations name any ceiling.
    has_ceilings: bool,
    claims: Vec<Claim>,
}

impl Exporter<'_> {
    fn claim(&mut self, point: Point, role: Role, formula: Formula) {
        self.claims.push(Claim { point, role, formula });
    }

    fn block(&mut self, block: Block) {
        let (data, mut point) = (&self.structure.function.blocks[block], Point::start(block));
        if !self.analysis.reaches(point) {
            let sources = self.structure.cfg.predecessors(block);
            let is_executed = self.analysis.executed.contains(&self.structure.end(block));
            if !is_executed
                && sources.iter().any(|&from| self.analysis.reaches(self.structure.end(from)))
            {
                self.claim(point, Role::Fact, Formula::FALSE);
            }
            return;
        }
        let is_header = self.structure.cfg.loop_with_header(block).is_some();
        let role = if is_header { Role::Invariant } else { Role::Fact };
        data.params.iter().for_each(|&param| self.defined(param, point, role));
        for invariant in self.invariants.remove(&block).unwrap_or_default() {
            self.claim(point, role, invariant);
        }
        for inst in &data.insts {
            inst.args.iter().for_each(|&arg| self.used(arg, point));
            if let Some(callee) = self.structure.callee(point) {
                let values = [&inst.args[..], &inst.results].concat();
                self.summary(callee, &values, point.next(), Role::Given);
            }
            point = point.next();
            if !self.analysis.reaches(point) {
                return self.claim(point, Role::Fact, Formula::FALSE);
            }
            self.results(inst, point);
        }
        data.end.args().iter().for_each(|&arg| self.used(arg, point));
        if let Terminator::Return(results) = &data.end {
            let values = [self.structure.function.params(), results].concat();
            self.summary(&self.analysis.summary, &values, point, Role::Summary);
        }
    }

    fn results(&mut self, inst: &Inst, point: Point) {
        let only_renames = matches!(inst.op, Op::Cast | Op::Len | Op::Fit(_, Mode::Trap(_)));
        for &result in &inst.results {
            let leader = self.analysis.leader(result);
            if leader != result && !only_renames && self.has_number(result) {
                let same = Formula::Equal(Expr::Value(result), Expr::Value(leader));
                self.claim(point, Role::Fact, same);
            }
            self.defined(result, point, Role::Fact);
        }
    }

    fn has_number(&self, value: Value) -> bool {
        self.structure.quantities(value).next().is_some()
    }

    fn defined(&mut self, value: Value, point: Point, role: Role) {
        for quantity in self.structure.quantities(value) {
            let set = self.analysis.ranges.defined.get(quantity);
            let ceiling = self.under_ceiling(quantity, set).filter(|_| role == Role::Invariant);
            for formula in self.beyond_type(quantity, set).into_iter().chain(ceiling) {
                self.claim(point, role, formula);
            }
        }
    }

    /// What branches and checks have added to the value's set, once for all the uses that share it.
    fn used(&mut self, value: Value, point: Point) {
        let Some(set) = self.analysis.set_at(value, point) else { return };
        let is_claimed = self.narrowed.get(&value).is_some_and(|(from, claimed)| {
            *claimed == set && from.dominates(point, &self.structure.cfg)
        });
        if !is_claimed && Some(&set) != self.analysis.ranges.defined.get(Quantity::Own(value)) {
            self.claim(point, Role::Fact, Formula::member(Expr::Value(value), Some(&set)));
            self.narrowed.insert(value, (point, set));
        }
    }

    /// That the quantity lies in the set, unless its type says so.
    fn beyond_type(&self, quantity: Quantity, set: Option<&ValueSet>) -> Option<Formula> {
        let function = self.structure.function;
        if set.is_some_and(|set| set.includes(&declared(function, quantity).into())) {
            return None;
        }
        let number = match quantity {
            Quantity::Own(value) => Expr::Value(value),
            Quantity::Elements(value) => {
                let nested = std::iter::successors(function.ty(value).element(), |ty| ty.element());
                Expr::Part(value, nested.map(|_| Selector::Each).collect())
            }
        };
        Some(Formula::member(number, set))
    }

    /// The prover takes the top of the elements' set to bound their ceiling too.
    fn under_ceiling(&self, quantity: Quantity, set: Option<&ValueSet>) -> Option<Formula> {
        let Quantity::Elements(collection) = quantity else { return None };
        let least = Number::MINUS_ONE;
        let most = set.map_or(Some(&least), |set| set.range.hi())?.max(&least);
        let is_news = declared(self.structure.function, quantity).hi().is_none_or(|hi| most < hi);
        (is_news && self.has_ceilings)
            .then(|| Formula::Within(Expr::Ceiling(collection), Interval::at_most(most)))
    }

    /// `values` are the parameters or arguments, and then the results.
    fn summary(&mut self, summary: &Summary, values: &[Value], point: Point, role: Role) {
        let results = &values[summary.cases.first().map_or(values.len(), |any| any.params.len())..];
        for &(result, param) in summary.unchanged.iter().filter(|_| !results.is_empty()) {
            let same = Formula::Equal(Expr::Value(results[result]), Expr::Value(values[param]));
            self.claim(point, Role::Given, same);
        }
        let cases: Vec<_> =
            summary.cases.iter().map(|case| self.case(&summary.terms, case, values)).collect();
        if !cases.iter().any(Vec::is_empty) {
            self.claim(point, role, Formula::Any(cases.into_iter().map(Formula::All).collect()));
        }
        for (position, &result) in results.iter().enumerate() {
            let set = join_all(summary.cases.iter().map(|case| case.elements[position].clone()));
            let elements = self.structure.quantities(result).nth(1);
            if let Some(formula) = elements.and_then(|all| self.beyond_type(all, set.as_ref())) {
                self.claim(point, role, formula);
            }
        }
    }

    fn case(&self, terms: &Terms, case: &Case, values: &[Value]) -> Vec<Formula> {
        let sets = values.iter().zip(case.params.iter().chain(&case.results));
        let mut all: Vec<Formula> = (sets.filter(|&(&value, _)| self.has_number(value)))
            .filter_map(|(&value, set)| self.beyond_type(Quantity::Own(value), Some(set)))
            .collect();
        let sums = Sums { structure: self.structure, terms, slots: values, element: None };
        let each = |constraints: &[Linear]| -> Vec<Formula> {
            constraints.iter().map(|constraint| sums.constraint(constraint)).collect()
        };
        all.extend(each(&case.postcondition.constraints));
        let alternatives = &case.postcondition.alternatives;
        if !alternatives.is_empty() {
            all.push(Formula::Any(
                alternatives.iter().map(|own| Formula::All(each(own))).collect(),
            ));
        }
        all
    }

    fn add_invariant(&mut self, header: Block, formula: Formula) {
        let known = self.invariants.entry(header).or_default();
        if !known.contains(&formula) {
            known.push(formula);
        }
    }

    fn gather_invariants(&mut self) {
        let Self { structure, analysis, .. } = *self;
        let terms = &analysis.invariants.terms;
        for (id, data) in structure.cfg.loops.iter() {
            let (header, iterations) = (data.header, Expr::Iterations(data.header));
            let of_atom = terms.find(&Term::Iterations(id)).and_then(|own| terms.bounds(own).hi());
            if let Some(most) = analysis.max_iterations(header).iter().chain(of_atom).min() {
                let bounded = Formula::Within(iterations.clone(), Interval::at_most(most));
                self.add_invariant(header, bounded);
            }
            for (index, &param) in structure.function.blocks[header].params.iter().enumerate() {
                if let Some((step, from)) = structure.step(param).zip(structure.cfg.preheader(id)) {
                    let start = Expr::Value(structure.passed(from, index));
                    let now = Expr::Sum(vec![start, multiple(step, iterations.clone())]);
                    self.add_invariant(header, Formula::Equal(Expr::Value(param), now));
                }
            }
        }
        let sums = Sums { structure, terms, slots: &[], element: None };
        for (header, constraint) in &analysis.invariants.constraints {
            self.add_invariant(*header, sums.constraint(constraint));
        }
        for (header, hint) in &analysis.hints {
            for formula in self.hinted(*header, hint, &sums) {
                self.add_invariant(*header, formula);
            }
        }
        for (_, inst) in structure.insts(&structure.cfg.order) {
            for (header, formula) in frames::invariants(structure, inst).unwrap_or_default() {
                self.add_invariant(header, formula);
            }
        }
    }

    fn hinted(&self, header: Block, hint: &Hint, sums: &Sums) -> Vec<Formula> {
        let iterations = || Expr::Iterations(header);
        match hint {
            Hint::Constraint(constraint) => vec![sums.constraint(constraint)],
            // The way that names an element comes first, as the formula ranges over that collection.
            Hint::Clause(ways) => {
                vec![Formula::Any(ways.iter().rev().map(|way| sums.constraint(way)).collect())]
            }
            Hint::Trace(states) => {
                let mut formulas = Vec::new();
                for (at, (_, quantity)) in self.structure.parameters(header).enumerate() {
                    for describe in [Self::beyond_type, Self::under_ceiling] {
                        let each =
                            states.iter().map(|state| describe(self, quantity, state[at].as_ref()));
                        formulas.extend(by_iteration(header, each.collect()));
                    }
                }
                formulas
            }
            Hint::Visited { collection, first, element, constraint, tag } => {
                let sums = Sums { element: Some((*element, *collection)), ..*sums };
                let ahead = Expr::Sum(vec![Expr::Position, sums.sum(&-first)]);
                let to_come =
                    Expr::Sum(vec![ahead.clone(), multiple(&Number::MINUS_ONE, iterations())]);
                let mut ways = vec![
                    sums.constraint(constraint),
                    Formula::Within(ahead, Interval::NEGATIVE),
                    Formula::not_negative(to_come),
                ];
                if let Some((tags, values)) = tag {
                    let own = Expr::Part(*tags, vec![Selector::Each]);
                    ways.push(Formula::Not(Formula::Within(own, values.clone()).into()));
                }
                vec![Formula::Any(ways)]
            }
        }
    }
}

/// Writes the prover's sums of atoms as expressions.
struct Sums<'a> {
    structure: &'a Structure<'a>,
    terms: &'a Terms,
    /// What a summary's slots stand for.
    slots: &'a [Value],
    /// An atom that stands for each element of a collection.
    element: Option<(Atom, Value)>,
}

impl Sums<'_> {
    fn constraint(&self, constraint: &Linear) -> Formula {
        let least = Interval::at_least(-&constraint.constant);
        Formula::Within(self.sum(&constraint.without_constant()), least)
    }

    fn sum(&self, sum: &Linear) -> Expr {
        let terms = sum.terms().iter().map(|(atom, factor)| multiple(factor, self.atom(*atom)));
        let constant = (!sum.constant.is_zero()).then(|| Expr::Number(sum.constant.clone()));
        let mut terms: Vec<Expr> = terms.chain(constant).collect();
        match terms.len() {
            0 => Expr::Number(Number::ZERO),
            1 => terms.remove(0),
            _ => Expr::Sum(terms),
        }
    }

    fn atom(&self, atom: Atom) -> Expr {
        if let Some((_, collection)) = self.element.filter(|&(element, _)| element == atom) {
            return Expr::Part(collection, vec![Selector::Each]);
        }
        let of_quantity = |quantity| match quantity {
            Quantity::Own(value) => Expr::Value(value),
            Quantity::Elements(value) => Expr::Ceiling(value),
        };
        match self.terms.term(atom) {
            &Term::Quantity(quantity) => of_quantity(quantity),
            &Term::Slot(slot) => of_quantity(slot_quantity(slot, self.slots)),
            &Term::Iterations(id) => Expr::Iterations(self.structure.cfg.header(id)),
            Term::Quotient(a, b) => Expr::Quotient([self.sum(a), Expr::Number(b.clone())].into()),
            Term::Ratio(a, b) => Expr::Quotient([self.sum(a), self.sum(b)].into()),
            Term::Min(a, b) => Expr::Min([self.sum(a), self.sum(b)].into()),
            Term::Position(Position::Main) => Expr::Position,
            Term::Position(Position::Other) => Expr::OtherPosition,
            Term::Content(Content { collection, measure, .. }, index) => {
                match (measure, self.sum(index)) {
                    (Measure::Element, Expr::Position) => {
                        Expr::Part(*collection, vec![Selector::Each])
                    }
                    (Measure::Element, index) => Expr::Element(*collection, index.into()),
                    (Measure::Sum, end) => Expr::Prefix(*collection, None, end.into()),
                    (Measure::Count(counted), end) => {
                        Expr::Prefix(*collection, Some(counted.clone()), end.into())
                    }
                }
            }
            Term::Applied(..) => unreachable!("it occurs only inside a question"),
            Term::Product(factors) => {
                Expr::Product(factors.iter().map(|&factor| self.atom(factor)).collect())
            }
        }
    }
}

/// That each formula holds in its own iteration, and that there are no others. `None` if it says no more.
fn by_iteration(header: Block, each: Vec<Option<Formula>>) -> Option<Formula> {
    each.iter().flatten().next()?;
    let in_own = |(count, known): (usize, Option<Formula>)| {
        let now = Formula::Within(Expr::Iterations(header), Interval::singleton(count));
        Formula::All([now].into_iter().chain(known).collect())
    };
    Some(Formula::Any(each.into_iter().enumerate().map(in_own).collect()))
}

fn multiple(factor: &Number, number: Expr) -> Expr {
    match *factor == Number::ONE {
        true => number,
        false => Expr::Product(vec![Expr::Number(factor.clone()), number]),
    }
}
