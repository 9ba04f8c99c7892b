//! The standard library, beside the implementations that people use today.

use std::process::Command;

use anyhow::Result;

use super::kernels::ensure_same_output;
use super::report::table;
use super::{Bench, Target, kernel, measure};
use crate::process;

#[derive(Clone, Copy)]
enum Peer {
    C,
    Rust,
    /// coreutils' `factor`, on numbers that this makes of two random words.
    Factor(fn(u64, u64) -> u64),
}

/// The name in `benches/library`, the peer and what it is, the size, and the limit of the ratio.
const CASES: &[(&str, Peer, &str, u32, f64)] = &[
    ("sort-random", Peer::Rust, "Rust's stable sort", 200, 1.2),
    ("sort-sorted", Peer::Rust, "Rust's stable sort", 5000, 1.2),
    ("sort-few", Peer::Rust, "Rust's stable sort", 500, 1.2),
    ("sort-structs", Peer::Rust, "Rust's stable sort", 100, 1.2),
    ("crc32", Peer::C, "libdeflate", 40_000, 1.5),
    ("adler32", Peer::C, "libdeflate", 100_000, 2.5),
    ("decimal", Peer::Rust, "`rust_decimal`", 10_000, 0.5),
    ("ratio-small", Peer::C, "GMP's `mpq`", 200_000, 1.0),
    ("ratio-large", Peer::C, "GMP's `mpq`", 300, 1.2),
    ("modulus-64", Peer::C, "Montgomery in C", 50_000_000, 1.1),
    ("modulus-256", Peer::C, "Montgomery in C", 8_000_000, 1.1),
    ("factor-random", Peer::Factor(|a, b| a << 32 | b | 1), "coreutils", 10_000, 1.0),
    (
        "factor-semiprimes",
        Peer::Factor(|a, b| prime_near(a) * prime_near(b)),
        "coreutils",
        500,
        1.0,
    ),
];

pub fn run(bench: &Bench) -> Result<String> {
    let folder = process::root().join("benches/library");
    let (ambit, c, rust) = (bench.path("library"), bench.path("peer"), process::target_folder());
    let source = folder.join("library.amb");
    process::output(&mut kernel::ambit_build(&bench.ambit, &source, Target::Native, &ambit))?;
    process::output(kernel::c_build(&folder.join("peer.c"), Target::Native, &c)?.arg("-ldeflate"))?;
    let mut cargo = process::cargo();
    cargo.args(["build", "--release", "--locked", "--target-dir"]).arg(rust.join("peer"));
    process::output(
        cargo.env("RUSTFLAGS", "-Ctarget-cpu=native").current_dir(folder.join("peer")),
    )?;

    let row = |&(name, peer, peer_name, size, limit): &(&str, Peer, &str, u32, f64)| {
        let mut own = Command::new(&ambit);
        own.args([name, &size.to_string()]);
        let mut other = match peer {
            Peer::C => Command::new(&c),
            Peer::Rust => Command::new(rust.join("peer/release/peer")),
            Peer::Factor(_) => Command::new("factor"),
        };
        match peer {
            Peer::Factor(make) => other.args(own.args(numbers(size, make)).get_args().skip(2)),
            Peer::C | Peer::Rust => other.args(own.get_args()),
        };
        let [own, other] = measure::in_turn([&own, &other], bench.options.runs)?;
        ensure_same_output(name, &own, &other)?;
        Ok(cells(name, peer_name, own.seconds / other.seconds, limit))
    };
    let rows = CASES.iter().map(row).chain([copying(bench)]).collect::<Result<Vec<_>>>()?;
    Ok(table(["Work", "Peer", "Ambit / peer", "Limit"], rows))
}

fn cells(name: &str, peer: &str, ratio: f64, limit: f64) -> [String; 4] {
    let over = if ratio > limit { "**over** " } else { "" };
    [name.into(), peer.into(), format!("{ratio:.2}"), format!("{over}{limit:.1}")]
}

/// `std.io`, from a file of 256 MiB in the page cache to `/dev/null`.
fn copying(bench: &Bench) -> Result<[String; 4]> {
    let (program, input) = (bench.path("cat"), bench.path("bytes"));
    let source = process::root().join("benches/library/cat.amb");
    process::output(&mut kernel::ambit_build(&bench.ambit, &source, Target::Native, &program))?;
    std::fs::write(&input, vec![1; 256 << 20])?;
    let commands = [&Command::new(program), &Command::new("cat")];
    let [own, other] = measure::filters_in_turn(commands, &input, bench.options.runs)?;
    std::fs::remove_file(input)?;
    Ok(cells("copy", "`cat`", own / other, 1.2))
}

fn numbers(count: u32, make: fn(u64, u64) -> u64) -> impl Iterator<Item = String> {
    let mut state = 1_u64;
    let mut next = move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        state >> 32
    };
    (0..count).map(move |_| make(next(), next()).to_string())
}

/// A prime of 32 bits.
fn prime_near(word: u64) -> u64 {
    let is_prime = |n: &u64| (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor));
    (0..=word | 1 << 31).rev().find(is_prime).expect("2 is one")
}
