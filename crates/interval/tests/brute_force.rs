//! Every transfer function against the results of plain machine arithmetic over all small ranges.

use ambit_interval::{Interval, Number};

/// The finite ends of the ranges under test lie within this distance of 0.
const REACH: i128 = 9;

/// How far a missing end is followed. An end of a result counts as missing if it moves between
/// the two distances.
const DISTANCES: [i128; 2] = [40, 100];

#[derive(Clone, Copy, Debug)]
struct Range(Option<i128>, Option<i128>);

impl Range {
    fn interval(self) -> Interval {
        Interval::new(self.0.map(Number::new), self.1.map(Number::new)).unwrap()
    }

    fn values(self, distance: i128) -> impl Iterator<Item = i128> + Clone {
        self.0.unwrap_or(-distance)..=self.1.unwrap_or(distance)
    }
}

fn bounded(reach: i128) -> Vec<Range> {
    let from = |lo| (lo..=reach).map(move |hi| Range(Some(lo), Some(hi)));
    (-reach..=reach).flat_map(from).collect()
}

fn unbounded(reach: i128) -> Vec<Range> {
    let halves = (-reach..=reach).flat_map(|end| [Range(Some(end), None), Range(None, Some(end))]);
    halves.chain([Range(None, None)]).collect()
}

/// All pairs of bounded ranges, and pairs with missing ends over a shorter reach.
fn pairs() -> Vec<(Range, Range)> {
    let product = |left: &[Range], right: &[Range]| -> Vec<_> {
        left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b))).collect()
    };
    let (wide, near, open) = (bounded(REACH), bounded(4), unbounded(4));
    [product(&wide, &wide), product(&near, &open), product(&open, &near), product(&open, &open)]
        .concat()
}

fn extremes(values: impl Iterator<Item = i128>) -> Option<(i128, i128)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// The smallest interval around the results at growing distances. One at the edge of `i128`
/// stands for a result that overflowed it.
fn observed(results_within: impl Fn(i128) -> Option<(i128, i128)>) -> Option<Interval> {
    let [near, far] = DISTANCES.map(results_within);
    let (near, far) = (near?, far?);
    let end =
        |near: i128, far: i128| (near == far && far.unsigned_abs() < 1 << 126).then(|| far.into());
    Interval::new(end(near.0, far.0), end(near.1, far.1))
}

fn observed_binary(
    a: Range,
    b: Range,
    exact: impl Fn(i128, i128) -> Option<i128> + Copy,
) -> Option<Interval> {
    observed(|distance| {
        extremes(
            a.values(distance).flat_map(|x| b.values(distance).filter_map(move |y| exact(x, y))),
        )
    })
}

#[track_caller]
fn tight<R: Into<Option<Interval>>>(
    transfer: fn(&Interval, &Interval) -> R,
    exact: fn(i128, i128) -> Option<i128>,
) {
    for (a, b) in pairs() {
        let (x, y) = (a.interval(), b.interval());
        assert_eq!(transfer(&x, &y).into(), observed_binary(a, b, exact), "for {x} and {y}");
    }
}

#[track_caller]
fn sound<R: Into<Option<Interval>>>(
    transfer: fn(&Interval, &Interval) -> R,
    exact: fn(i128, i128) -> Option<i128>,
) {
    for (a, b) in pairs() {
        let (x, y) = (a.interval(), b.interval());
        match (transfer(&x, &y).into(), observed_binary(a, b, exact)) {
            (Some(found), Some(seen)) => {
                assert!(found.includes(&seen), "{x}, {y}: {found}, {seen}")
            }
            (found, seen) => assert_eq!(found, seen, "for {x} and {y}"),
        }
    }
}

#[track_caller]
fn tight_unary<R: Into<Option<Interval>>>(
    transfer: fn(&Interval) -> R,
    exact: fn(i128) -> Option<i128>,
) {
    for a in [bounded(20), unbounded(20)].concat() {
        let seen = observed(|distance| extremes(a.values(distance).filter_map(exact)));
        assert_eq!(transfer(&a.interval()).into(), seen, "for {a:?}");
    }
}

fn div_floor(a: i128, b: i128) -> Option<i128> {
    (a * b.signum()).checked_div_euclid(b.abs())
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

fn power(base: i128, exponent: i128) -> Option<i128> {
    Some(base.saturating_pow(exponent.try_into().ok()?))
}

#[test]
fn sums_and_products() {
    tight(Interval::add, |a, b| Some(a + b));
    tight(Interval::sub, |a, b| Some(a - b));
    tight(Interval::mul, |a, b| Some(a * b));
}

#[test]
fn quotients() {
    tight(Interval::div_euclid, i128::checked_div_euclid);
    tight(Interval::div_trunc, i128::checked_div);
    tight(Interval::div_floor, div_floor);
    tight(Interval::div_ceil, |a, b| Some(-div_floor(-a, b)?));
}

#[test]
fn remainders() {
    sound(Interval::rem_euclid, i128::checked_rem_euclid);
    sound(Interval::mod1, |a, b| Some((a - 1).checked_rem_euclid(b)? + 1));
    sound(Interval::rem_trunc, i128::checked_rem);
    sound(Interval::mod_floor, |a, b| Some(a - b * div_floor(a, b)?));
}

#[test]
fn powers_and_shifts() {
    tight(Interval::pow, power);
    tight(Interval::shl, |a, n| Some(a.saturating_mul(power(2, n)?)));
    tight(Interval::shr, |a, n| (n >= 0).then(|| a >> n));
}

#[test]
fn bit_operations() {
    tight(Interval::bit_and, |a, b| Some(a & b));
    tight(Interval::bit_or, |a, b| Some(a | b));
    tight(Interval::bit_xor, |a, b| Some(a ^ b));
    tight(Interval::bit_and_not, |a, b| Some(a & !b));
}

#[test]
fn bit_operations_on_scattered_ranges() {
    let mut state = 1_u32;
    let mut range = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let lo = i128::from(state >> 22) - 512;
        Range(Some(lo), Some(lo + i128::from(state >> 12 & 31)))
    };
    for _ in 0..5000 {
        let (a, b) = (range(), range());
        let (x, y) = (a.interval(), b.interval());
        assert_eq!(Some(x.bit_and(&y)), observed_binary(a, b, |a, b| Some(a & b)), "{x} & {y}");
        assert_eq!(Some(x.bit_or(&y)), observed_binary(a, b, |a, b| Some(a | b)), "{x} | {y}");
        assert_eq!(Some(x.bit_xor(&y)), observed_binary(a, b, |a, b| Some(a ^ b)), "{x} ^ {y}");
    }
}

#[test]
fn methods_of_two_operands() {
    tight(Interval::min, |a, b| Some(a.min(b)));
    tight(Interval::max, |a, b| Some(a.max(b)));
    tight(Interval::compare, |a, b| Some((a - b).signum()));
    sound(Interval::gcd, |a, b| Some(gcd(a, b)));
    sound(Interval::lcm, |a, b| Some((a * b).abs().checked_div(gcd(a, b)).unwrap_or(0)));
}

#[test]
fn operations_of_one_operand() {
    tight_unary(Interval::neg, |a| Some(-a));
    tight_unary(Interval::bit_not, |a| Some(!a));
    tight_unary(Interval::abs, |a| Some(a.abs()));
    tight_unary(Interval::sqrt, i128::checked_isqrt);
    tight_unary(Interval::bit_length, |a| Some((128 - a.abs().leading_zeros()).into()));
}

#[test]
fn clamping() {
    let ranges = bounded(3);
    for (&x, &lo, &hi) in ranges
        .iter()
        .flat_map(|x| ranges.iter().map(move |lo| (x, lo)))
        .flat_map(|(x, lo)| ranges.iter().map(move |hi| (x, lo, hi)))
    {
        let limits = lo.values(0).flat_map(|lo| hi.values(0).map(move |hi| (lo, hi)));
        let ordered = limits.filter(|(lo, hi)| lo <= hi);
        let seen = extremes(ordered.flat_map(|(lo, hi)| x.values(0).map(move |x| x.clamp(lo, hi))));
        let found = x.interval().clamped(&lo.interval(), &hi.interval());
        assert_eq!(found, seen.map(|(lo, hi)| Interval::between(lo, hi)), "{x:?} {lo:?} {hi:?}");
    }
}

#[test]
fn fitting_into_a_range() {
    for (a, target) in pairs() {
        let (lo, hi) = (target.0.unwrap_or(i128::MIN), target.1.unwrap_or(i128::MAX));
        let seen = |fit: &dyn Fn(i128) -> i128| observed(|far| extremes(a.values(far).map(fit)));
        let (x, target) = (a.interval(), target.interval());
        assert_eq!(Some(x.saturated_into(&target)), seen(&|x| x.clamp(lo, hi)), "{x} to {target}");
        if target.is_bounded() {
            let wrap = |x: i128| lo + (x - lo).rem_euclid(hi - lo + 1);
            assert_eq!(Some(x.wrapped_into(&target)), seen(&wrap), "{x} to {target}");
        }
    }
}

#[test]
fn set_operations() {
    for (a, b) in pairs() {
        let (x, y) = (a.interval(), b.interval());
        let in_b =
            |value: &i128| b.0.is_none_or(|lo| lo <= *value) && b.1.is_none_or(|hi| *value <= hi);
        assert_eq!(x.meet(&y), observed(|far| extremes(a.values(far).filter(in_b))));
        assert_eq!(Some(x.join(&y)), observed(|far| extremes(a.values(far).chain(b.values(far)))));
        assert_eq!(y.includes(&x), a.values(20).all(|value| in_b(&value)));
    }
}
