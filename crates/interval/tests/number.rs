//! `Number` against GMP, around the sizes where it changes its form.

use ambit_interval::Number;
use rug::Integer;
use rug::ops::{DivRounding, RemRounding};

fn samples() -> Vec<Integer> {
    let near = |bits: u32| (-1..=1).map(move |offset| (Integer::from(1) << bits) + offset);
    let magnitudes = [0, 2, 63, 64, 126, 127, 128, 200].into_iter().flat_map(near);
    magnitudes.flat_map(|value: Integer| [-value.clone(), value]).collect()
}

#[test]
fn binary_operations() {
    for (a, b) in
        samples().into_iter().flat_map(|a| samples().into_iter().map(move |b| (a.clone(), b)))
    {
        let (x, y) = (Number::from(&a), Number::from(&b));
        let same = |found: Number, exact: fn(Integer, Integer) -> Integer| {
            assert_eq!(found, exact(a.clone(), b.clone()).into(), "for {a} and {b}");
        };
        assert_eq!(x.cmp(&y), a.cmp(&b));
        same(&x + &y, |a, b| a + b);
        same(&x - &y, |a, b| a - b);
        same(&x * &y, |a, b| a * b);
        same(&x & &y, |a, b| a & b);
        same(&x | &y, |a, b| a | b);
        same(&x ^ &y, |a, b| a ^ b);
        same(x.gcd(&y), |a, b| a.gcd(&b));
        let mut sum = x.clone();
        sum.add_product(&x, &y);
        same(sum, |a, b| a * (b + 1));
        if b != 0 {
            same(Number::exact_ratio([&x, &y, &y, &y], &y), |a, b| a + b);
            same(x.div_euclid(&y), |a, b| a.div_euc(b));
            same(x.rem_euclid(&y), |a, b| a.rem_euc(b));
            same(x.div_trunc(&y), |a, b| a / b);
            same(x.rem_trunc(&y), |a, b| a % b);
            same(x.div_floor(&y), |a, b| a.div_floor(b));
            same(x.mod_floor(&y), |a, b| a.rem_floor(b));
            same(x.div_ceil(&y), |a, b| a.div_ceil(b));
        }
    }
}

#[test]
fn bits() {
    for a in samples() {
        let x = Number::from(&a);
        assert_eq!(x.bit_length(), u64::from(a.significant_bits()));
        assert_eq!(x.signed_bits(), u64::from(a.signed_bits()));
        for n in [1, 63, 64, 126, 127, 128, 129, 300] {
            assert_eq!(&x << n, (a.clone() << n).into());
            assert_eq!(&x >> n, (a.clone() >> n).into());
            assert_eq!(x.bit(n.into()), a.get_bit(n));
            assert_eq!(x.wrap_unsigned(n), a.clone().keep_bits(n).into());
            assert_eq!(x.wrap_signed(n), a.clone().keep_signed_bits(n).into());
        }
    }
}

#[test]
fn floats_round_to_nearest_even() {
    let tie = Number::pow2(200) + Number::pow2(147);
    let near = [&tie - 1, tie.clone(), &tie + 1, &tie + Number::pow2(148), Number::pow2(1024)];
    for x in near.into_iter().flat_map(|x| [-&x, x]).chain(samples().into_iter().map(Number::from))
    {
        assert_eq!(x.to_f64(), x.to_string().parse::<f64>().unwrap(), "for {x}");
        assert_eq!(x.to_f32(), x.to_string().parse::<f32>().unwrap(), "for {x}");
    }
}
