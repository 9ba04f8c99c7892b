//! The pure rules of the interval analysis: from operands to a result, and from a result back to operands.

use ambit_interval::{Interval, MAX_TYPE_BITS, Number};
use ambit_mir::{Arith, BitsOp, CompareOp, Op, Test};

use super::ValueSet;
use crate::limits;

/// The results of an operation; `None` if no operands lie in its domain.
pub(crate) fn arith(op: Arith, operands: &[ValueSet], same_operands: bool) -> Option<ValueSet> {
    let (a, b) = (&operands[0], &operands[operands.len() - 1]);
    let ranges: smallvec::SmallVec<[&Interval; 3]> =
        operands.iter().map(|set| &set.range).collect();
    let range = match op {
        _ if is_huge(op, &a.range, &b.range) => Interval::ALL,
        Arith::Mul if same_operands => a.range.abs().mul(&a.range.abs()),
        Arith::Sub | Arith::Xor if same_operands => Interval::singleton(0),
        Arith::Mod | Arith::RemTrunc if is_below_divisor(&a.range, &b.range) => a.range.clone(),
        _ => match closer_range(op, a, b) {
            Some(closer) => closer.meet(&op.range(&ranges)?)?,
            None => op.range(&ranges)?,
        },
    };
    let nonzero = match op {
        Arith::Mul | Arith::Lcm | Arith::Min | Arith::Max => !a.can_be_zero() && !b.can_be_zero(),
        Arith::Or | Arith::Gcd => !a.can_be_zero() || !b.can_be_zero(),
        Arith::Shl | Arith::Pow | Arith::Abs | Arith::BitLength => !a.can_be_zero(),
        Arith::Sub => a.range.as_singleton().is_some_and(Number::is_zero) && !b.can_be_zero(),
        _ => false,
    };
    let result = ValueSet::from(range.capped());
    if nonzero { result.without(&Number::ZERO) } else { Some(result) }
}

/// A range around the results of a method whose type, by the language's rule, is coarse.
fn closer_range(op: Arith, a: &ValueSet, b: &ValueSet) -> Option<Interval> {
    let constants = a.range.as_singleton().zip(b.range.as_singleton());
    let small = |end: Option<&Number>| end?.to_u32().filter(|&n| n <= limits::COUNTED_THINGS);
    let naturals = |set: &ValueSet| set.range.meet(&Interval::NON_NEGATIVE);
    match (op, constants) {
        (Arith::Gcd, Some((a, b))) => Some(Interval::singleton(a.gcd(b))),
        (Arith::Gcd, None) => {
            let nonzero = [a, b].into_iter().filter(|set| !set.can_be_zero());
            nonzero.filter_map(|set| set.range.magnitude()).min().map(Interval::at_most)
        }
        (Arith::Lcm, Some((a, b))) => Some(Interval::singleton(a.lcm(b))),
        (Arith::Lcm, None) if !a.can_be_zero() && !b.can_be_zero() => {
            a.range.abs().max(&b.range.abs()).lo().cloned().map(Interval::at_least)
        }
        (Arith::Factorial, _) => {
            let counts = naturals(a)?;
            Interval::new(
                small(counts.lo()).map(Number::factorial),
                small(counts.hi()).map(Number::factorial),
            )
        }
        (Arith::Choose, _) => {
            // It rises with `n`, and toward the middle `k`.
            let (all, chosen) = (naturals(a)?, naturals(b)?);
            let ways = |n: &Number, k: Option<&Number>| Some(n.choose(small(k)?));
            let n = all.lo().filter(|n| n.bit_length() <= 64)?;
            let least = ways(n, chosen.lo()).min(ways(n, chosen.hi()));
            let n = all.hi().filter(|n| n.bit_length() <= 64);
            Interval::new(
                least,
                n.and_then(|n| ways(n, Some(&chosen.saturate(&n.div_floor(&2.into()))))),
            )
        }
        // Bertrand's postulate: there is a prime above `n` and at most `2 * n`.
        (Arith::NextPrime, _) => Interval::new(
            a.range.lo().map(|lo| lo + 1),
            a.range.hi().map(|hi| hi.max(&Number::ONE) * 2),
        ),
        _ => None,
    }
}

/// Whether the result is so long that working it out would only cost time.
fn is_huge(op: Arith, a: &Interval, b: &Interval) -> bool {
    let bits_per_step = match op {
        Arith::Pow => a.magnitude().map_or(0, |base| base.bit_length().saturating_sub(1)),
        Arith::Shl => 1,
        _ => return false,
    };
    b.lo().is_some_and(|steps| steps * bits_per_step > Number::from(MAX_TYPE_BITS))
}

fn is_below_divisor(dividend: &Interval, divisor: &Interval) -> bool {
    !dividend.can_be_negative() && dividend.hi().zip(divisor.lo()).is_some_and(|(hi, lo)| hi < lo)
}

/// The results of an operation on a pattern of `width` bits.
pub(crate) fn bits(op: BitsOp, width: u32, pattern: &ValueSet) -> Interval {
    let Some(lengths) = pattern.range.bit_length().meet(&Interval::between(0, width)) else {
        return Interval::ALL;
    };
    let longest = lengths.hi().expect("it lies within the width").clone();
    match op {
        BitsOp::LeadingZeros => Interval::singleton(width).sub(&lengths),
        BitsOp::CountOnes => Interval::between(u8::from(!pattern.can_be_zero()), longest),
        BitsOp::TrailingZeros if !pattern.can_be_zero() => Interval::between(0, longest - 1),
        _ => Interval::ALL,
    }
}

/// The operands for which a comparison can hold.
pub(crate) fn compared(op: CompareOp, a: &ValueSet, b: &ValueSet) -> Option<[ValueSet; 2]> {
    let apart = |own: &ValueSet, other: &ValueSet| match other.range.as_singleton() {
        Some(number) => own.clone().without(number),
        None => Some(own.clone()),
    };
    match op {
        CompareOp::Eq => a.meet(b).map(|both| [both.clone(), both]),
        CompareOp::Ne => Some([apart(a, b)?, apart(b, a)?]),
        CompareOp::Le => ordered(a, b, 0),
        CompareOp::Lt => ordered(a, b, 1),
        CompareOp::Ge => ordered(b, a, 0).map(|[b, a]| [a, b]),
        CompareOp::Gt => ordered(b, a, 1).map(|[b, a]| [a, b]),
    }
}

/// The operands for which `a + gap <= b` can hold.
fn ordered(a: &ValueSet, b: &ValueSet, gap: u8) -> Option<[ValueSet; 2]> {
    let below = Interval::new(None, b.range.hi().map(|hi| hi - gap))?;
    let above = Interval::new(a.range.lo().map(|lo| lo + gap), None)?;
    Some([a.meet(&below.into())?, b.meet(&above.into())?])
}

/// The part of a set that lies outside a range.
pub(crate) fn outside(set: &ValueSet, range: &Interval) -> Option<ValueSet> {
    let below = range.lo().and_then(|lo| set.meet(&Interval::at_most(lo - 1).into()));
    let above = range.hi().and_then(|hi| set.meet(&Interval::at_least(hi + 1).into()));
    super::join_all([below, above])
}

/// The operands for which a test can hold.
pub(crate) fn passing(test: &Test, operands: &[ValueSet]) -> Option<Vec<ValueSet>> {
    let natural = || operands[0].meet(&Interval::NON_NEGATIVE.into());
    Some(match test {
        Test::Within(range) => vec![operands[0].meet(&range.clone().into())?],
        Test::NonZero => vec![operands[0].clone().without(&Number::ZERO)?],
        Test::Ordered => ordered(&operands[0], &operands[1], 0)?.into(),
        Test::Index => ordered(&natural()?, &operands[1], 1)?.into(),
        Test::Slice => {
            let [start, end] = ordered(&natural()?, &operands[1], 0)?;
            let [end, len] = ordered(&end, &operands[2], 0)?;
            let [start, end] = ordered(&start, &end, 0)?;
            vec![start, end, len]
        }
    })
}

/// Whether a test holds for all of these operands.
pub(crate) fn always_passes(test: &Test, operands: &[ValueSet]) -> bool {
    let never = |op, a: usize, b: usize| compared(op, &operands[a], &operands[b]).is_none();
    let natural = !operands[0].range.can_be_negative();
    match test {
        Test::Within(range) => range.includes(&operands[0].range),
        Test::NonZero => !operands[0].can_be_zero(),
        Test::Ordered => never(CompareOp::Gt, 0, 1),
        Test::Index => natural && never(CompareOp::Ge, 0, 1),
        Test::Slice => natural && never(CompareOp::Gt, 0, 1) && never(CompareOp::Gt, 1, 2),
    }
}

/// Sets around the first operands of an instruction on integers, given its result.
pub(crate) fn operands(op: &Op, sets: &[ValueSet], result: &ValueSet) -> Option<Vec<ValueSet>> {
    let holds = result.range.as_singleton().map(|truth| !truth.is_zero());
    Some(match (op, holds) {
        (&Op::Compare(op), Some(holds)) => {
            compared(if holds { op } else { op.negated() }, &sets[0], &sets[1])?.into()
        }
        (Op::Fits(range), Some(true)) => vec![range.clone().into()],
        (Op::Fits(range), Some(false)) => vec![outside(&sets[0], range)?],
        (&Op::Bits(BitsOp::LeadingZeros, width), _) => {
            vec![
                with_lengths(&sets[0].range, &Interval::singleton(width).sub(&result.range))?
                    .into(),
            ]
        }
        (&Op::Arith(op), _) if sets.len() <= 2 => (0..sets.len())
            .map(|position| operand(op, position, sets, result))
            .collect::<Option<_>>()?,
        _ => Vec::new(),
    })
}

/// A set around the operand at `position`, given the result of the operation.
fn operand(
    op: Arith,
    position: usize,
    operands: &[ValueSet],
    result: &ValueSet,
) -> Option<ValueSet> {
    let own = &operands[position].range;
    let other = &operands[operands.len() - 1 - position].range;
    let (lo, hi) = (result.range.lo(), result.range.hi());
    let factor = other.as_singleton().filter(|factor| factor.is_positive());
    let range = match (op, position, factor) {
        (Arith::Add, ..) => result.range.sub(other),
        (Arith::Sub, 0, _) => result.range.add(other),
        (Arith::Sub, ..) => other.sub(&result.range),
        (Arith::Mul, _, Some(factor)) => {
            Interval::new(lo.map(|lo| lo.div_ceil(factor)), hi.map(|hi| hi.div_floor(factor)))?
        }
        (Arith::Div, 0, Some(divisor)) => dividends(&result.range, divisor),
        (Arith::Shr, 0, Some(count)) => {
            match count.to_u32().filter(|&count| count <= MAX_TYPE_BITS) {
                Some(count) => dividends(&result.range, &Number::pow2(count)),
                None => Interval::ALL,
            }
        }
        (Arith::And, ..) if !own.can_be_negative() => {
            // The bits outside the mask are the only ones that the result does not show.
            let hidden = own.hi().zip(other.as_singleton()).and_then(|(top, mask)| {
                Some(Number::mask(top.bit_length().try_into().ok()?) & !mask)
            });
            Interval::new(lo.cloned(), hi.zip(hidden).map(|(hi, hidden)| hi + hidden))?
        }
        (Arith::Or, ..) if !result.range.can_be_negative() => {
            Interval::new(Some(Number::ZERO), hi.cloned())?
        }
        (Arith::Min, ..) => Interval::new(lo.cloned(), None)?,
        (Arith::Max, ..) => Interval::new(None, hi.cloned())?,
        (Arith::Abs, ..) => Interval::new(hi.map(|hi| -hi), hi.cloned())?,
        (Arith::BitLength, ..) => with_lengths(own, &result.range)?,
        (Arith::Sqrt, ..) => {
            let roots = result.range.meet(&Interval::NON_NEGATIVE)?;
            Interval::new(roots.lo().map(|lo| lo * lo), roots.hi().map(|hi| hi * (hi + 2)))?
        }
        (Arith::IsPrime, ..) if !result.can_be_zero() => Interval::at_least(2),
        // Each step of the count adds so many bits at least.
        (Arith::Shl | Arith::Pow, 1, _) if Interval::POSITIVE.includes(other) => {
            let bits = |end: Option<&Number>| end.map(|end| end.bit_length().saturating_sub(1));
            let steps = bits(hi).zip(bits(other.lo())).and_then(|(all, own)| match op {
                Arith::Shl => Some(all.saturating_sub(own)),
                _ => all.checked_div(own),
            });
            steps.map_or(Interval::ALL, Interval::at_most)
        }
        _ => Interval::ALL,
    };
    let nonzero = matches!(op, Arith::Mul | Arith::And | Arith::Abs) && !result.can_be_zero();
    if nonzero { ValueSet::from(range).without(&Number::ZERO) } else { Some(range.into()) }
}

/// A range around those of the numbers whose magnitude has so many bits.
fn with_lengths(numbers: &Interval, lengths: &Interval) -> Option<Interval> {
    let largest =
        |bits: Number| bits.to_u32().filter(|&bits| bits <= MAX_TYPE_BITS).map(Number::mask);
    let most = lengths.hi().cloned().and_then(largest);
    match lengths.lo().and_then(|lo| largest(lo - 1)).filter(|_| !numbers.can_be_negative()) {
        Some(shorter) => Interval::new(Some(shorter + 1), most),
        None => Interval::new(most.as_ref().map(|most| -most), most),
    }
}

/// The numbers that give these quotients, for a positive divisor.
fn dividends(quotients: &Interval, divisor: &Number) -> Interval {
    quotients.mul(&Interval::singleton(divisor)).add(&Interval::between(0, divisor - 1))
}
