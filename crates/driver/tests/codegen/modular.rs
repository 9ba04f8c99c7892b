//! Which method a remainder by a wide constant takes. That the results are right is tested in
//! `tests/wide/modular.cases`.

use crate::ir_of;
use crate::sandbox::{assert_has, assert_lacks};

const P256: &str = "2 ** 256 - 2 ** 224 + 2 ** 192 + 2 ** 96 - 1";
const P384: &str = "2 ** 384 - 2 ** 128 - 2 ** 96 + 2 ** 32 - 1";
const SECP256K1: &str = "2 ** 256 - 2 ** 32 - 977";
/// Odd, of 254 bits, and of no special form.
const GENERAL: &str = "3 ** 160";

const WITHOUT_ADX: &str = "haswell";
const WITH_ADX: &str = "broadwell";

/// As the code generator writes it, before LLVM has changed anything.
fn written(modulus: &str, value: &str, cpu: &str) -> String {
    let source = format!(
        "const M = {modulus}
        const INVERSE = (2 ** 256).inverse_mod(M).unwrap()
        type Residue = integer(0..<M)
        export fn f(a: Residue, b: Residue, signed: i256) -> Residue {{ {value} }}"
    );
    ir_of(&source, &format!("--lib -O0 --target x86_64-unknown-linux-gnu --cpu {cpu}"))
}

/// The number of products of two limbs that have both their halves.
fn products(modulus: &str, value: &str) -> usize {
    written(modulus, value, WITHOUT_ADX).matches(" = mul nuw i128 ").count()
}

#[test]
fn a_factor_that_is_the_inverse_of_the_radix_takes_montgomerys_method() {
    assert_eq!(products(GENERAL, "a * INVERSE mod M"), 16);
    assert_eq!(products(GENERAL, "a * b * INVERSE mod M"), 16 + 16);
    assert_eq!(products(GENERAL, "Residue.truncate(a * a * INVERSE)"), 10 + 16);
    for value in ["a * (INVERSE + 1) mod M", "signed * INVERSE mod M"] {
        assert!(products(GENERAL, value) > 32, "{value}");
    }
}

#[test]
fn the_zeros_and_ones_of_a_modulus_cost_no_products() {
    assert_eq!(products(P256, "a * b * INVERSE mod M"), 16 + 4 * 2);
    assert_eq!(products(SECP256K1, "a * b mod M"), 16 + 4 + 1);
}

#[test]
fn long_products_share_one_function() {
    let twice = "(a * b mod M) * b mod M";
    for (modulus, cpu) in [(P384, WITH_ADX), (SECP256K1, WITHOUT_ADX)] {
        let ir = written(modulus, twice, cpu);
        let lines = || ir.lines().filter(|line| line.contains("@amb.modular.product"));
        assert_eq!(lines().filter(|line| line.starts_with("define")).count(), 1);
        assert_eq!(lines().filter(|line| line.contains(" call ")).count(), 2);
    }
    assert_lacks(&written(SECP256K1, twice, WITH_ADX), "@amb.modular");
    assert_lacks(&written(P384, "a * 3 mod M", WITH_ADX), "@amb.modular");
}

#[test]
fn only_a_sum_or_difference_of_residues_is_a_chain_of_carries() {
    for value in ["(a + b) mod M", "(a - b) mod M", "Residue.truncate(a + b)"] {
        let ir = written(P256, value, WITH_ADX);
        assert_has(&ir, "llvm.x86.addcarry.64");
        assert!(
            !ir.lines().any(|line| line.contains(" = add ") && line.contains(" i320 ")),
            "{ir}"
        );
    }
    assert_lacks(&written(P256, "Residue.truncate(a + signed)", WITH_ADX), "llvm.x86.addcarry.64");
}
