//! Signatures whose verdicts are known from how they are made, on GMP and in affine coordinates.
//!
//! A verifier computes `u * G + v * key`, with `u = digest / s` and `v = r / s`. Whoever may choose the
//! digest can choose `u` and `v`, and so steer it into each exceptional case.

use rug::Integer;
use rug::integer::Order;
use rug::ops::RemRounding;

/// The numbers are in hex; `x` and `y` are the generator's.
pub struct Parameters {
    pub name: &'static str,
    a: i32,
    p: &'static str,
    n: &'static str,
    x: &'static str,
    y: &'static str,
}

pub const CURVES: [Parameters; 3] = [
    Parameters {
        name: "P-256",
        a: -3,
        p: "ffffffff00000001000000000000000000000000ffffffffffffffffffffffff",
        n: "ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551",
        x: "6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296",
        y: "4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5",
    },
    Parameters {
        name: "P-384",
        a: -3,
        p: "fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffff0000000000000000ffffffff",
        n: "ffffffffffffffffffffffffffffffffffffffffffffffffc7634d81f4372ddf581a0db248b0a77aecec196accc52973",
        x: "aa87ca22be8b05378eb1c71ef320ad746e1d3b628ba79b9859f741e082542a385502f25dbf55296c3a545e3872760ab7",
        y: "3617de4a96262c6f5d9e98bf9292dc29f8f41dbd289a147ce9da3113b5f0b8c00a60b1ce1d7e819d7a431d7c90ea0e5f",
    },
    Parameters {
        name: "secp256k1",
        a: 0,
        p: "fffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2f",
        n: "fffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141",
        x: "79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798",
        y: "483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8",
    },
];

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 32) as usize % end
    }

    fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.below(256) as u8).collect()
    }

    fn scalar(&mut self, n: &Integer) -> Integer {
        Integer::from_digits(&self.bytes(64), Order::Msf) % n
    }
}

type Affine = [Integer; 2];
/// `None` is infinity.
type Point = Option<Affine>;

#[derive(Clone)]
pub struct Signature {
    digest: Vec<u8>,
    /// x, y, r and s.
    numbers: [Integer; 4],
}

impl Signature {
    pub fn line(&self) -> String {
        let digest: String = self.digest.iter().map(|byte| format!("{byte:02x}")).collect();
        let [x, y, r, s] = &self.numbers;
        format!("{} {x:x} {y:x} {r:x} {s:x}", if digest.is_empty() { "-" } else { &digest })
    }

    fn with(&self, index: usize, change: impl Fn(Integer) -> Integer) -> Self {
        let mut changed = self.clone();
        changed.numbers[index] = change(self.numbers[index].clone());
        changed
    }
}

pub struct Case {
    pub kind: &'static str,
    pub signature: Signature,
    pub is_valid: bool,
}

pub struct Curve {
    a: i32,
    p: Integer,
    n: Integer,
    generator: Affine,
}

fn over(a: Integer, b: &Integer, modulus: &Integer) -> Integer {
    (a * b.clone().invert(modulus).unwrap()).rem_euc(modulus)
}

impl Curve {
    pub fn new(&Parameters { a, p, n, x, y, .. }: &Parameters) -> Self {
        let [p, n, x, y] = [p, n, x, y].map(|hex| Integer::from_str_radix(hex, 16).unwrap());
        Self { a, p, n, generator: [x, y] }
    }

    fn plus(&self, left: &Point, right: &Point) -> Point {
        let (Some([x1, y1]), Some([x2, y2])) = (left, right) else {
            return left.clone().or(right.clone());
        };
        let slope = match (x1 == x2, y1 == y2) {
            (true, false) => return None,
            (true, true) => over(x1.clone().square() * 3 + self.a, &(y1.clone() * 2), &self.p),
            (false, _) => over(y2.clone() - y1, &(x2.clone() - x1), &self.p),
        };
        let x = (slope.clone().square() - x1 - x2).rem_euc(&self.p);
        Some([x.clone(), (slope * (x1 - x) - y1).rem_euc(&self.p)])
    }

    fn times(&self, k: &Integer, point: &Affine) -> Point {
        let (k, point) = (k.clone().rem_euc(&self.n), Some(point.clone()));
        (0..k.significant_bits()).rev().fold(None, |sum, bit| {
            let twice = self.plus(&sum, &sum);
            if k.get_bit(bit) { self.plus(&twice, &point) } else { twice }
        })
    }

    /// The points with an `x` from `start` on. Each prime here is 3 modulo 4.
    fn points_from(&self, start: Integer) -> impl Iterator<Item = Affine> {
        let cubic = |x: &Integer| -> Integer { (x.clone().square() + self.a) * x };
        let b = self.generator[1].clone().square() - cubic(&self.generator[0]);
        (0..).filter_map(move |step: u32| {
            let x = start.clone() + step;
            let square = (cubic(&x) + &b).rem_euc(&self.p);
            let y = square.clone().pow_mod(&((self.p.clone() + 1) / 4), &self.p).unwrap();
            (y.clone().square() % &self.p == square).then_some([x, y])
        })
    }

    fn size(&self) -> usize {
        self.n.significant_digits::<u8>()
    }

    fn bytes_of(&self, number: &Integer) -> Vec<u8> {
        let mut bytes = vec![0; self.size()];
        number.write_digits(&mut bytes, Order::Msf);
        bytes
    }

    /// By a new key.
    pub fn signed(&self, digest: &[u8], random: &mut Random) -> Signature {
        let [secret, nonce] = [(); 2].map(|()| random.scalar(&self.n));
        let [[x, y], [r, _]] = [&secret, &nonce].map(|k| self.times(k, &self.generator).unwrap());
        let leading = Integer::from_digits(&digest[..digest.len().min(self.size())], Order::Msf);
        let s = over(leading + secret * &r, &nonce, &self.n);
        Signature { digest: digest.into(), numbers: [x, y, r % &self.n, s] }
    }

    /// The signature with this `r` that makes a verifier compute `u * G + v * key`.
    fn steered(&self, [x, y]: Affine, [u, v]: [&Integer; 2], r: Integer) -> Signature {
        let s = over(r.clone(), v, &self.n);
        Signature {
            digest: self.bytes_of(&(u * s.clone()).rem_euc(&self.n)),
            numbers: [x, y, r, s],
        }
    }

    /// The same, with the `r` that the sum asks for; and whether there is one.
    fn summed(&self, key: &Affine, [u, v]: [&Integer; 2]) -> (Signature, bool) {
        let sum = self.plus(&self.times(u, &self.generator), &self.times(v, key));
        let r = sum.as_ref().map_or(Integer::from(1), |[x, _]| x.clone() % &self.n);
        (self.steered(key.clone(), [u, v], r), sum.is_some())
    }

    /// A signature with this `r`, by the key for which the verifier's sum is the point.
    fn aimed(&self, sum: &Affine, r: Integer, random: &mut Random) -> Signature {
        let [u, v] = [(); 2].map(|()| random.scalar(&self.n));
        let rest = self.plus(&Some(sum.clone()), &self.times(&-u.clone(), &self.generator));
        let key = self.times(&over(1.into(), &v, &self.n), &rest.unwrap());
        self.steered(key.unwrap(), [&u, &v], r)
    }

    pub fn cases(&self) -> Vec<Case> {
        let (mut cases, random) = (Vec::new(), &mut Random(3));
        let add = &mut |kind, signature, is_valid| cases.push(Case { kind, signature, is_valid });
        self.digests(add, random);
        self.changed_numbers(add, random);
        self.exceptional_sums(add, random);
        self.extreme_coordinates(add, random);
        cases
    }

    fn digests(&self, add: &mut impl Add, random: &mut Random) {
        for length in (0..=66).chain([200, 5000]) {
            let mut signature = self.signed(&random.bytes(length), random);
            add("a digest of any length", signature.clone(), true);
            if let Some(last) = signature.digest.last_mut() {
                *last ^= 1;
                add("a digest whose last bit is changed", signature, length > self.size());
            }
        }
        for digest in [vec![0; self.size()], vec![0xFF; self.size()], self.bytes_of(&self.n)] {
            add("a digest that is 0, or not below n", self.signed(&digest, random), true);
        }
    }

    fn changed_numbers(&self, add: &mut impl Add, random: &mut Random) {
        let good = self.signed(&random.bytes(32), random);
        add("the other s, high or low", good.with(3, |s| &self.n - s), true);
        add("the opposite key", good.with(1, |y| &self.p - y), false);
        for (index, modulus) in [&self.p, &self.p, &self.n, &self.n].into_iter().enumerate() {
            let [full, huge] = [8 * self.size(), 40_000].map(|bits| Integer::from(1) << bits);
            for step in [&Integer::from(1), modulus, &full, &huge] {
                add("a number that is too high", good.with(index, |own| own + step), false);
            }
            for end in [Integer::new(), modulus.clone() - 1, modulus.clone(), full - 1] {
                add("a number at an end of its range", good.with(index, |_| end.clone()), false);
            }
        }
        // With a digest of 0, the whole sum stays on the key's own curve, which has another `b`.
        for _ in 0..4 {
            let [x, y, v] = [(); 3].map(|()| random.scalar(&self.n));
            add("a key off the curve", self.summed(&[x, y], [&Integer::new(), &v]).0, false);
        }
        add("a key of zeros", good.with(0, |_| 0.into()).with(1, |_| 0.into()), false);
    }

    /// Keys that are small multiples of the generator meet it, or its opposite, on the way to the sum.
    fn exceptional_sums(&self, add: &mut impl Add, random: &mut Random) {
        let power =
            |base: u32| Integer::from(base).pow_mod(&(self.n.clone() / 3), &self.n).unwrap();
        // On secp256k1, this is a cube root of 1, by which the endomorphism multiplies.
        let root = (2..).map(power).find(|root| *root != 1).unwrap();
        let mut scalars = [0, 1, -1, 2, 33].map(Integer::from).to_vec();
        scalars.extend([root.clone(), Integer::from(1) << 128, random.scalar(&self.n)]);
        for secret in [1.into(), (-1).into(), 2.into(), root.clone(), -root.square()] {
            let key = self.times(&secret, &self.generator).unwrap();
            for v in &scalars[1..] {
                let equal = secret.clone() * v;
                for u in scalars.iter().chain([&equal, &-equal.clone()]) {
                    let (signature, is_finite) = self.summed(&key, [u, v]);
                    add("a doubling or infinity in a sum", signature, is_finite);
                }
            }
        }
    }

    fn extreme_coordinates(&self, add: &mut impl Add, random: &mut Random) {
        let (n, p) = (&self.n, &self.p);
        for sum in
            [n.clone() + 1, p.clone() - 30].into_iter().flat_map(|x| self.points_from(x).take(3))
        {
            let signature = self.aimed(&sum, sum[0].clone() - n, random);
            add("an r that is a sum's x above n", signature.with(2, |r| r + n), false);
            add("a sum whose x is above n", signature, true);
        }
        for point in self.points_from(Integer::new()).take(4) {
            let (x, [u, v]) = (&point[0], [(); 2].map(|()| random.scalar(n)));
            let (signature, _) = self.summed(&point, [&u, &v]);
            add("a key whose x is above p", signature.with(0, |x| x + p), false);
            add("a key with a small x", signature, true);
            add("a sum with a small x", self.aimed(&point, x.clone(), random), *x != 0);
            let wrapped = self.aimed(&point, x.clone() + p - n, random);
            add("an r that gives the sum's x only modulo p", wrapped, false);
        }
    }
}

/// Takes a case's kind, its signature, and whether that is valid.
trait Add: FnMut(&'static str, Signature, bool) {}

impl<F: FnMut(&'static str, Signature, bool)> Add for F {}
