//! What an operation that is not linear says of its result. These are pure, and hold for all operands.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, CompareOp, Test};

use super::Fact;
use crate::limits;
use crate::solver::{Atom, Linear, Term, Terms};

/// What follows from the meaning of an atom's term. Products are left to the solver.
pub(crate) fn of_term(terms: &mut Terms, atom: Atom) -> Vec<Fact> {
    let own = Linear::from(atom);
    match &terms.term(atom).clone() {
        Term::Quotient(dividend, divisor) => {
            let remainder = dividend.add_multiple(&own, &-divisor);
            remainder.within(&Interval::between(0, divisor - 1)).map(Fact::Constraint).collect()
        }
        Term::Ratio(dividend, divisor) => {
            let mut facts = given(
                terms,
                dividend,
                vec![Fact::Constraint(own.clone()), at_most(&own, dividend)],
            );
            if let Some(multiple) = terms.product(&own, divisor) {
                let remainder = dividend - &multiple;
                facts.extend([below(&remainder, divisor), Fact::Constraint(remainder)]);
            }
            given(terms, &divisor.clone().plus(-1), facts)
        }
        Term::Min(a, b) => {
            let reached = Fact::either([vec![at_most(a, &own)], vec![at_most(b, &own)]]);
            vec![at_most(&own, a), at_most(&own, b), reached]
        }
        Term::Quantity(_)
        | Term::Iterations(_)
        | Term::Slot(_)
        | Term::Position(_)
        | Term::Content(..)
        | Term::Product(_)
        | Term::Applied(..) => Vec::new(),
    }
}

/// Of the result of an operation whose operands lie in its domain.
pub(crate) fn of_arith(
    terms: &mut Terms,
    op: Arith,
    result: &Linear,
    operands: &[Linear],
) -> Vec<Fact> {
    let (a, b) = (&operands[0], &operands[operands.len() - 1]);
    let within = |outer: &Linear| vec![Fact::Constraint(result.clone()), at_most(result, outer)];
    match op {
        Arith::Add => vec![Fact::Equation(&(a + b) - result)],
        Arith::Sub => vec![Fact::Equation(&(a - b) - result)],
        Arith::Mod => remainder(terms, result, a, b),
        Arith::RemTrunc => {
            vec![by_sign(a, remainder(terms, result, a, b), remainder(terms, &-result, &-a, b))]
        }
        Arith::DivTrunc => {
            let (up, down) = (terms.ratio(a, b), terms.ratio(&-a, b));
            vec![by_sign(
                a,
                vec![Fact::Equation(result - &up)],
                vec![Fact::Equation(result + &down)],
            )]
        }
        Arith::And | Arith::Or | Arith::Xor => bitwise(terms, op, result, a, b),
        Arith::Sqrt => {
            let square = terms.product(result, result).map(|square| at_most(&square, a));
            within(a).into_iter().chain(square).collect()
        }
        Arith::Shr => [given(terms, a, within(a)), by_count(terms, op, result, a, b)].concat(),
        Arith::Shl => {
            [given(terms, a, vec![at_most(a, result)]), by_count(terms, op, result, a, b)].concat()
        }
        Arith::Gcd => {
            [a, b].iter().flat_map(|&x| given(terms, &x.clone().plus(-1), within(x))).collect()
        }
        Arith::PowMod | Arith::InverseMod => vec![below(result, b)],
        Arith::NextPrime => vec![below(a, result)],
        Arith::PrevPrime => vec![below(result, a)],
        _ => Vec::new(),
    }
}

/// One of the exceptions holds, or else all the facts of one of the ways.
pub(crate) struct Unless {
    pub exceptions: Vec<Fact>,
    ways: Vec<Vec<Fact>>,
}

impl Unless {
    pub fn into_facts(mut self) -> Vec<Fact> {
        self.ways.extend(self.exceptions.into_iter().map(|exception| vec![exception]));
        if self.ways.len() == 1 {
            self.ways.remove(0)
        } else {
            vec![Fact::Either(self.ways.into())]
        }
    }
}

/// Of `(whole * part + added) / divisor`, rounded down or toward zero.
pub(crate) fn of_share(terms: &Terms, quotient: &Linear, operands: [&Linear; 4]) -> Unless {
    let [whole, part, added, divisor] = operands;
    let conditions = [part.clone(), divisor - part, added.clone(), (divisor - added).plus(-1)];
    let unmet = conditions.iter().filter(|condition| !terms.is_evident(condition));
    let zero = Linear::default();
    let mut ways = vec![vec![at_most(&zero, quotient), at_most(quotient, whole)]];
    if !terms.is_evident(whole) {
        ways.push(vec![at_most(whole, quotient), at_most(quotient, &zero)]);
    }
    Unless { exceptions: unmet.map(|own| Fact::Constraint(own.denied())).collect(), ways }
}

/// If `given` is at most the share of `pot` for the weights `passed`, then adding the share for one more
/// `weight`, which is `quotient`, keeps it within the pot.
pub(crate) fn of_proportion(
    terms: &mut Terms,
    quotient: &Linear,
    operands: [&Linear; 5],
) -> Option<Unless> {
    let [pot, weight, total, passed, given] = operands;
    let exceptions = vec![
        below(&terms.product(pot, passed)?, &terms.product(total, given)?),
        below(total, &(passed + weight)),
        Fact::Constraint(pot.denied()),
        Fact::Constraint(-total),
    ];
    Some(Unless { exceptions, ways: vec![vec![at_most(&(given + quotient), pot)]] })
}

/// A product of positive factors is at least their sum less 1.
pub(crate) fn of_positive_factors(product: &Linear, a: &Linear, b: &Linear) -> Unless {
    Unless {
        exceptions: vec![Fact::Constraint(-a), Fact::Constraint(-b)],
        ways: vec![vec![
            at_most(&(a + b).plus(-1), product),
            Fact::Constraint(a.clone().plus(-1)),
            Fact::Constraint(b.clone().plus(-1)),
        ]],
    }
}

/// A quotient is positive if its dividend is at least its positive divisor.
pub(crate) fn of_large_dividend(quotient: &Linear, dividend: &Linear, divisor: &Linear) -> Unless {
    Unless {
        exceptions: vec![below(dividend, divisor), Fact::Constraint(-divisor)],
        ways: vec![vec![Fact::Constraint(quotient.clone().plus(-1))]],
    }
}

/// Of the result of wrapping into a bounded range.
pub(crate) fn of_wrap(
    terms: &mut Terms,
    result: &Linear,
    operand: &Linear,
    range: &Interval,
) -> Vec<Fact> {
    let Some((lo, size)) = range.lo().zip(range.size()) else { return Vec::new() };
    let wrapped = terms.remainder(&operand.clone().plus(-lo), &size).plus(lo);
    vec![Fact::Equation(result - &wrapped)]
}

pub(crate) fn comparison(op: CompareOp, a: &Linear, b: &Linear) -> Fact {
    match op {
        CompareOp::Eq => Fact::Equation(a - b),
        CompareOp::Ne => Fact::nonzero(&(a - b)),
        CompareOp::Lt => below(a, b),
        CompareOp::Le => at_most(a, b),
        CompareOp::Gt => below(b, a),
        CompareOp::Ge => at_most(b, a),
    }
}

pub(crate) fn fits(sum: &Linear, range: &Interval, truth: bool) -> Vec<Fact> {
    if truth {
        return sum.within(range).map(Fact::Constraint).collect();
    }
    vec![Fact::Either(
        sum.within(range).map(|constraint| vec![Fact::Constraint(constraint.denied())]).collect(),
    )]
}

/// What a test asks of its operands.
pub(crate) fn demands(test: &Test, operands: &[Linear]) -> Vec<Fact> {
    let first = &operands[0];
    match test {
        Test::Within(range) => fits(first, range, true),
        Test::NonZero => vec![Fact::nonzero(first)],
        Test::Ordered => vec![at_most(first, &operands[1])],
        Test::Index => vec![Fact::Constraint(first.clone()), below(first, &operands[1])],
        Test::Slice => {
            vec![
                Fact::Constraint(first.clone()),
                at_most(first, &operands[1]),
                at_most(&operands[1], &operands[2]),
            ]
        }
    }
}

pub(crate) fn at_most(a: &Linear, b: &Linear) -> Fact {
    Fact::Constraint(b - a)
}

pub(crate) fn below(a: &Linear, b: &Linear) -> Fact {
    Fact::Constraint((b - a).plus(-1))
}

/// Facts that hold if the constraint does.
pub(crate) fn given(terms: &Terms, constraint: &Linear, facts: Vec<Fact>) -> Vec<Fact> {
    if terms.is_evident(constraint) { facts } else { vec![by_sign(constraint, facts, Vec::new())] }
}

pub(crate) fn by_sign(sum: &Linear, mut natural: Vec<Fact>, mut negative: Vec<Fact>) -> Fact {
    natural.push(Fact::Constraint(sum.clone()));
    negative.push(Fact::Constraint(sum.denied()));
    Fact::either([negative, natural])
}

/// A shift is linear for each one count, so a count with few values is taken value by value.
fn by_count(terms: &Terms, op: Arith, result: &Linear, x: &Linear, count: &Linear) -> Vec<Fact> {
    let counts = terms.range(count).meet(&Interval::NON_NEGATIVE);
    let ends = counts
        .as_ref()
        .and_then(Interval::bounds)
        .and_then(|(lo, hi)| lo.to_u32().zip(hi.to_u32()));
    let Some((lo, hi @ ..=limits::ENUMERATED_SHIFT)) = ends else { return Vec::new() };
    let case = |n: u32| {
        let unit = Number::pow2(n);
        let mut facts = vec![Fact::Equation(count.clone().plus(-i64::from(n)))];
        if op == Arith::Shl {
            facts.push(Fact::Equation(result - &x.times(&unit)));
        } else {
            facts.extend(fits(
                &x.add_multiple(result, &-&unit),
                &Interval::between(0, unit - 1),
                true,
            ));
        }
        facts
    };
    vec![Fact::Either((lo..=hi).map(case).collect())]
}

fn remainder(terms: &mut Terms, result: &Linear, dividend: &Linear, divisor: &Linear) -> Vec<Fact> {
    if let Some(divisor) = divisor.as_constant().filter(|divisor| !divisor.is_zero()) {
        return vec![Fact::Equation(result - &terms.remainder(dividend, &divisor.abs()))];
    }
    let magnitude =
        if terms.is_evident(divisor) { divisor.clone() } else { terms.max(divisor, &-divisor) };
    let mut facts = vec![Fact::Constraint(result.clone()), below(result, &magnitude)];
    let reduced = at_most(&(result + &magnitude), dividend);
    let either = Fact::either([vec![Fact::Equation(result - dividend)], vec![reduced]]);
    facts.extend(given(terms, dividend, vec![at_most(result, dividend), either]));
    // The product is worth its cost only where the program has the quotient too.
    let quotient = terms.find(&Term::Ratio(dividend.clone(), divisor.clone()));
    if let Some(multiple) = quotient.and_then(|quotient| terms.product(&quotient.into(), divisor)) {
        facts.push(Fact::Equation(&(dividend - &multiple) - result));
    }
    facts
}

/// `a | b` and `a ^ b` are `a + b` less once or twice `a & b`, so all three are said of the latter.
fn bitwise(terms: &mut Terms, op: Arith, result: &Linear, a: &Linear, b: &Linear) -> Vec<Fact> {
    let (common, times) = match op {
        Arith::And => (result.clone(), Number::ONE),
        Arith::Or => (&(a + b) - result, Number::ONE),
        _ => (&(a + b) - result, Number::from(2)),
    };
    let masked =
        [(a, b), (b, a)].into_iter().find_map(|(x, mask)| masked(terms, x, mask.as_constant()?));
    if let Some(masked) = masked {
        return vec![Fact::Equation(common.add_multiple(&masked, &-times))];
    }
    let bounded_by = |x: &Linear| {
        given(terms, x, vec![Fact::Constraint(common.clone()), at_most(&common, &x.times(&times))])
    };
    let mut facts = [bounded_by(a), bounded_by(b)].concat();
    if (a + b) == Linear::default() {
        // `x & -x` is the lowest bit that is set.
        facts.extend([a, b].into_iter().flat_map(|x| {
            given(terms, &x.clone().plus(-1), vec![Fact::Constraint(common.clone().plus(-&times))])
        }));
    }
    let is_truth = |x: &Linear| Interval::unsigned(1).includes(&terms.range(x));
    if is_truth(a) && is_truth(b) {
        facts.push(at_most(&(a + b).plus(-1).times(&times), &common));
    }
    facts
}

/// `x & mask`, if the mask's ones are all adjacent.
fn masked(terms: &mut Terms, x: &Linear, mask: &Number) -> Option<Linear> {
    let low = Number::pow2(mask.trailing_zeros()?.try_into().ok()?);
    let high = mask + &low;
    if !high.is_zero() && high.exact_log2().is_none() {
        return None;
    }
    let mut rounded = |unit: &Number| match unit.is_zero() {
        true => Linear::default(),
        false => terms.quotient(x, unit).times(unit),
    };
    Some(&rounded(&low) - &rounded(&high)).filter(Linear::is_small)
}
