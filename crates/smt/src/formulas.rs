//! Claims as terms, to be assumed or to be shown.
//!
//! A claim about each part of a collection is shown for a part at unknown indexes, and assumed for
//! every part that the query names.

use ambit_mir::{Block, Edge, Ty, Value};
use ambit_range_analysis::claims::{Expr, Formula, Selector};

use crate::cells::{Cell, Link, Path};
use crate::code::{Subject, pattern};
use crate::query::Query;
use crate::term::{Term, all, any, int, product, sum};

/// How the names in a formula are read.
#[derive(Default)]
struct Reading<'a> {
    /// An edge to a header and the count of iterations after it: the formula is read as it will be then.
    after: Option<(&'a Edge, Term)>,
    /// The part that is meant, if the formula ranges over parts.
    part: Path,
    /// The index of the second element, if it ranges over pairs.
    other: Option<Term>,
}

impl Query<'_> {
    /// That the formula holds here.
    pub fn holds(&mut self, formula: &Formula) -> Term {
        if *formula == Formula::FALSE {
            self.name_reads();
        }
        self.goal(formula, Reading::default())
    }

    /// That an invariant holds once control has gone from the end of `from` along its edge.
    pub fn holds_after(&mut self, formula: &Formula, from: Block, edge: &Edge) -> Term {
        let function = self.code.function;
        let count = match self.code.cfg.is_back_edge(from, edge.to) {
            true => &self.iterations(edge.to) + &int(1),
            false => int(0),
        };
        // An integer is passed only where it is known to fit.
        for (&param, &arg) in function.blocks[edge.to].params.iter().zip(&edge.args) {
            if let Ty::Int(range) = function.ty(param)
                && !function.ty(param).includes(function.ty(arg))
            {
                let fits = self.number(arg).within(range);
                self.problem.assert(&fits);
            }
        }
        self.goal(formula, Reading { after: Some((edge, count)), ..Reading::default() })
    }

    fn goal(&mut self, formula: &Formula, mut reading: Reading) -> Term {
        if let Some((_, selectors)) = pattern(formula) {
            let link = |selector: &Selector| link(selector, || self.problem.fresh("position"));
            reading.part = selectors.iter().map(link).collect();
            reading.other = is_of_pairs(formula).then(|| self.problem.fresh("position"));
        }
        self.of_part(formula, &reading)
    }

    /// Assumes the claims that came before the goal and bear on the subject.
    pub fn assume_claims(&mut self, subject: Subject) {
        for position in self.claims_about(subject) {
            if self.premises.insert(position) {
                let claim = &self.code.claims[position];
                let term = self.formula(&claim.formula, &Reading::default());
                self.assume_in(claim.point.block, &term);
            }
        }
    }

    pub fn assume_claims_of_part(&mut self, cell: &Cell) {
        for position in self.claims_about(Subject::Parts(cell.value)) {
            let claim = &self.code.claims[position];
            let (_, selectors) = pattern(&claim.formula).expect("the claim is about parts");
            if let Some(matches) = matching(selectors, &cell.path) {
                self.premises.insert(position);
                for reading in self.readings(&claim.formula, cell) {
                    let term = self.of_part(&claim.formula, &reading);
                    self.assume_in(claim.point.block, &matches.implies(&term));
                }
            }
        }
    }

    /// The ways to read a formula of a new part: of it alone, or with each element that has been named.
    fn readings(&self, formula: &Formula, cell: &Cell) -> Vec<Reading<'static>> {
        let reading = |part: &Path, other| Reading { after: None, part: part.clone(), other };
        if !is_of_pairs(formula) {
            return vec![reading(&cell.path, None)];
        }
        let pairs =
            self.parts[&cell.value].iter().flat_map(|own| [(own, &cell.path), (&cell.path, own)]);
        let paired = |(part, other): (&Path, &Path)| match (&part[..], &other[..]) {
            ([Link::Index(_)], [Link::Index(index)]) => Some(reading(part, Some(index.clone()))),
            _ => None,
        };
        pairs.filter_map(paired).collect()
    }

    pub fn claims_about(&self, subject: Subject) -> Vec<usize> {
        let about = self.code.about.get(&subject).into_iter().flatten().copied();
        let earlier = about.take_while(|&position| position < self.horizon);
        earlier.filter(|&own| self.passed.contains(&self.code.claims[own].point.block)).collect()
    }

    /// The formula, provided that the part exists.
    fn of_part(&mut self, formula: &Formula, reading: &Reading) -> Term {
        let exists = pattern(formula)
            .map(|(collection, _)| self.exists(self.read(collection, reading), &reading.part));
        all(exists).implies(&self.formula(formula, reading))
    }

    fn formula(&mut self, formula: &Formula, reading: &Reading) -> Term {
        match formula {
            Formula::Within(number, range) => self.expr(number, reading).within(range),
            Formula::Equal(a, b) => self.expr(a, reading).equals(&self.expr(b, reading)),
            Formula::Not(denied) => !self.formula(denied, reading),
            Formula::All(parts) => all(parts.iter().map(|part| self.formula(part, reading))),
            Formula::Any(parts) => any(parts.iter().map(|part| self.formula(part, reading))),
        }
    }

    fn expr(&mut self, expr: &Expr, reading: &Reading) -> Term {
        let index_at = |depth: usize| match &reading.part[depth] {
            Link::Index(index) => index.clone(),
            _ => unreachable!("the paths of one formula have one shape"),
        };
        match expr {
            Expr::Number(number) => int(number),
            &Expr::Value(value) => self.number(self.read(value, reading)),
            Expr::Part(collection, selectors) => {
                let link = |(depth, selector)| link(selector, || index_at(depth));
                let path: Path = selectors.iter().enumerate().map(link).collect();
                self.cell(self.read(*collection, reading), &path)
            }
            Expr::Element(collection, index) => {
                let index = self.expr(index, reading);
                self.cell(self.read(*collection, reading), &[Link::Index(index)])
            }
            Expr::Prefix(collection, counted, end) => {
                let end = self.expr(end, reading);
                self.prefix(self.read(*collection, reading), counted, &end)
            }
            Expr::Position => index_at(0),
            Expr::OtherPosition => reading.other.clone().expect("the formula ranges over pairs"),
            &Expr::Ceiling(collection) => self.ceiling(self.read(collection, reading)),
            &Expr::Iterations(header) => match &reading.after {
                Some((edge, count)) if edge.to == header => count.clone(),
                _ => self.iterations(header),
            },
            Expr::Sum(operands) => sum(operands.iter().map(|own| self.expr(own, reading))),
            Expr::Product(operands) => product(operands.iter().map(|own| self.expr(own, reading))),
            Expr::Quotient(operands) => {
                let [a, b] = operands.each_ref().map(|own| self.expr(own, reading));
                self.problem.quotient(&a, &b)
            }
            Expr::Min(operands) => {
                let [a, b] = operands.each_ref().map(|own| self.expr(own, reading));
                a.min(&b)
            }
        }
    }

    fn read(&self, value: Value, reading: &Reading) -> Value {
        let Some((edge, _)) = reading.after else { return value };
        let params = &self.code.function.blocks[edge.to].params;
        params.iter().position(|&param| param == value).map_or(value, |index| edge.args[index])
    }
}

fn is_of_pairs(formula: &Formula) -> bool {
    formula.leaves().contains(&&Expr::OtherPosition)
}

fn link(selector: &Selector, each: impl FnOnce() -> Term) -> Link {
    match selector {
        &Selector::Field(field) => Link::Field(field),
        Selector::Index(index) => Link::Index(int(index)),
        Selector::Each => Link::Index(each()),
    }
}

/// That the path is one of those which the selectors stand for; `None` if it never is.
fn matching(selectors: &[Selector], path: &[Link]) -> Option<Term> {
    let matches = |(selector, own): (&Selector, &Link)| match (selector, own) {
        (Selector::Each, Link::Index(_)) => Some(all([])),
        (Selector::Each, _) => None,
        _ => link(selector, || unreachable!("it is not `Each`")).meets(own),
    };
    let each = selectors.iter().zip(path).map(matches).collect::<Option<Vec<Term>>>();
    each.filter(|_| selectors.len() == path.len()).map(all)
}
