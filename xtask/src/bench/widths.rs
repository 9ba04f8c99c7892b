//! The `operators` kernel from two limbs to the widest type: time beside GMP's `mpn`, and build time.

use std::fs;

use anyhow::{Result, ensure};

use super::kernels::ensure_same_output;
use super::report::table;
use super::{Bench, Target, kernel, measure};
use crate::process;

const DECLARATION: &str = "const BITS = 1024";

/// Each width with the rounds that take about a fifth of a second.
const WIDTHS: [(u32, u64); 9] = [
    (128, 4_000_000),
    (256, 1_500_000),
    (512, 700_000),
    (640, 500_000),
    (1024, 300_000),
    (2048, 100_000),
    (4096, 30_000),
    (16384, 3_000),
    (65536, 300),
];

pub fn run(bench: &Bench) -> Result<String> {
    let rows = WIDTHS.map(|(bits, rounds)| row(bench, bits, rounds));
    let rows = rows.into_iter().collect::<Result<Vec<_>>>()?;
    Ok(table(["Bits", "mpn, ns a round", "Ambit / mpn", "Build, s"], rows))
}

fn row(bench: &Bench, bits: u32, rounds: u64) -> Result<[String; 4]> {
    let template = fs::read_to_string(kernel::folder().join("operators.amb"))?;
    ensure!(template.contains(DECLARATION), "operators.amb must have `{DECLARATION}`");
    let [source, ambit, c] = ["operators.amb", "ambit", "c"].map(|name| bench.path(name));
    fs::write(&source, template.replace(DECLARATION, &format!("const BITS = {bits}")))?;
    let build = measure::once(&kernel::ambit_build(&bench.ambit, &source, Target::Native, &ambit))?;
    let mut c_build = kernel::c_build(&kernel::folder().join("operators.c"), Target::Native, &c)?;
    process::output(c_build.arg(format!("-DBITS={bits}")))?;

    let [ambit, c] = [ambit, c].map(|program| kernel::launch(&program, Target::Native, rounds));
    let [ambit, c] = measure::in_turn([&ambit, &c], bench.options.runs)?;
    ensure_same_output("Ambit", &ambit, &c)?;
    Ok([
        bits.to_string(),
        format!("{:.0}", c.seconds / rounds as f64 * 1e9),
        format!("{:.2}", ambit.seconds / c.seconds),
        format!("{:.2}", build.seconds),
    ])
}
