//! The language's own rules for result types, and its limits on their size.

use ambit_interval::{Interval, Number, Whole};

fn one(value: impl Into<Number>) -> Interval {
    Interval::singleton(value)
}

fn between(lo: i64, hi: i64) -> Interval {
    Interval::between(lo, hi)
}

#[test]
fn remainders_follow_the_coarse_rule() {
    let (byte, small) = (Interval::unsigned(8), Interval::signed(8));
    assert_eq!(byte.rem_euclid(&one(1000)), Some(byte.clone()));
    assert_eq!(small.rem_euclid(&one(1000)), Some(between(0, 999)));
    assert_eq!(between(11, 12).rem_euclid(&between(-10, 3)), Some(between(0, 9)));
    assert_eq!(Interval::ALL.mod1(&one(12)), Some(between(1, 12)));
    assert_eq!(small.rem_trunc(&one(10)), Some(between(-9, 9)));
    assert_eq!(byte.rem_trunc(&one(-10)), Some(between(0, 9)));
    assert_eq!(byte.mod_floor(&between(-5, 1000)), Some(between(-4, 255)));
    assert_eq!(one(-7).rem_euclid(&one(5)), Some(one(3)));
    assert_eq!(byte.rem_euclid(&one(0)), None);
}

#[test]
fn ends_past_the_widest_type_are_dropped() {
    let (unsigned, signed) = (Interval::unsigned(65536), Interval::signed(65536));
    assert_eq!(unsigned.add(&one(0)), unsigned);
    assert_eq!(signed.add(&one(0)), signed);
    assert_eq!(unsigned.add(&one(1)), Interval::POSITIVE);
    assert_eq!(unsigned.sub(&one(1)), Interval::at_least(-1));
    assert_eq!(signed.sub(&one(1)).lo(), None);
    assert_eq!(signed.neg().hi(), None);
    assert_eq!(unsigned.bit_xor(&unsigned), unsigned);
    assert_eq!(signed.bit_and(&signed), signed);
    assert_eq!(
        one(1).shl(&Interval::unsigned(16)),
        Some(Interval::between(1, Number::pow2(65535)))
    );
    assert_eq!(one(1).shl(&Interval::unsigned(32)), Some(Interval::POSITIVE));
    assert_eq!(one(-2).pow(&Interval::unsigned(64)), Some(Interval::ALL));
}

#[test]
fn constants_stay_exact_up_to_their_own_limit() {
    assert_eq!(one(2).pow(&one(100_000)), Some(one(Number::pow2(100_000))));
    assert_eq!(one(-1).pow(&one(Number::mask(200))), Some(one(-1)));
    assert_eq!(one(0).shl(&one(Number::mask(200))), Some(one(0)));
    let beyond = Interval::at_least(Number::pow2(65536));
    assert_eq!(one(9).pow(&one(387_420_489)), Some(beyond.clone()));
    assert_eq!(one(1).shl(&one(1 << 24)), Some(beyond));
}

#[test]
fn widths() {
    let storage = |lo, hi| between(lo, hi).storage_bits().unwrap();
    assert_eq!([storage(0, 0), storage(0, 1), storage(-1, 0), storage(0, 2)], [1, 1, 1, 8]);
    assert_eq!([storage(0, 255), storage(-1, 255), storage(-32769, 0)], [8, 16, 32]);
    assert_eq!(Interval::unsigned(129).storage_bits(), Some(192));
    assert_eq!(Interval::POSITIVE.storage_bits(), None);
    for bits in [1, 2, 8, 127, 128, 129, 65536] {
        for signed in [false, true] {
            let range = Interval::from(Whole { bits, signed });
            assert_eq!((range.whole(), range.bits()), (Some(Whole { bits, signed }), Some(bits)));
        }
    }
    for partial in [between(0, 0), between(1, 255), between(-127, 127), between(-1, -1)] {
        assert_eq!(partial.whole(), None);
    }
}
