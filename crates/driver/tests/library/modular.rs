//! `std.modular` against GMP.

use rug::Integer;
use rug::integer::Order;
use rug::ops::RemRounding;

/// The fields of `modular.amb`: 2, primes that are 3, 5 and 1 modulo 8, and that of P-224, which is
/// 1 modulo `2**96`. The last three take Montgomery's form: those of P-256 and of the STARK curve, and
/// one of just over a word.
const PRIMES: [&str; 8] = [
    "2",
    "7",
    "13",
    "998244353",
    "26959946667150639794667015087019630673557916260026308143510066298881",
    "115792089210356248762697446949407573530086143415290314195533631308867097853951",
    "3618502788666131213697322783095070105623107215331596699973092056135872020481",
    "100000000000000000039",
];

struct Random(u64);

impl Random {
    fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        self.0 >> 32
    }

    /// Often near an end of its range.
    fn bits(&mut self, count: u32) -> Integer {
        let digits = Vec::from_iter((0..count.div_ceil(32)).map(|_| self.word() as u32));
        let any = Integer::from_digits(&digits, Order::Lsf).keep_bits(count);
        match self.word() % 6 {
            0 => any.keep_bits(2),
            1 => (!any.keep_bits(3)).keep_bits(count),
            2 => any.keep_bits(self.word() as u32 % count + 1),
            _ => any,
        }
    }
}

fn ring(a: &Integer, b: &Integer, m: &Integer) -> String {
    let results = [Integer::from(a + b), Integer::from(a - b), Integer::from(a * b)];
    let [sum, difference, product] = results.map(|result| result.rem_euc(m));
    let power = a.clone().pow_mod(b, m).unwrap();
    let inverse = a.clone().invert(m).map_or("no_inverse".into(), |inverse| inverse.to_string());
    format!("{sum} {difference} {product} {power} {inverse}")
}

#[test]
fn modular() {
    let (mut random, mut cases) = (Random(1), Vec::new());
    for _ in 0..400 {
        for bits in [64, 256] {
            let (a, b, m) = (random.bits(bits), random.bits(bits), random.bits(bits).max(2.into()));
            cases.push((format!("modulus{bits} {a} {b} {m}"), ring(&a, &b, &m)));
        }
        for (index, prime) in PRIMES.map(|text| text.parse::<Integer>().unwrap()).iter().enumerate()
        {
            let (a, b) = (random.bits(300), random.bits(256));
            let (reduced, other) = (Integer::from(&a % prime), Integer::from(&b % prime));
            let is_square = *prime == 2 || other.jacobi(prime) >= 0;
            let root = reduced.clone().min(prime - reduced.clone());
            let root = if *prime == 2 { reduced.clone() } else { root };
            let width = prime.significant_bits().div_ceil(8) as usize * 2;
            let answer = format!("{} {root} {is_square} {reduced:0width$x}", ring(&a, &b, prime));
            cases.push((format!("field{index} {a} {b} 0"), answer));
        }
        let (x, m, n) = (random.bits(90), random.bits(8) + 1_u32, random.bits(70) + 1_u32);
        let (period, common) = (m.clone().lcm(&n), m.clone().gcd(&n));
        let shifted = if common == 1 { "true" } else { "false" };
        let answer = format!("({}, {period}) {shifted}", Integer::from(&x % &period));
        cases.push((format!("crt {x} {m} {n}"), answer));
    }
    crate::agrees("modular", &cases);
}
