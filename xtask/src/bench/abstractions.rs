//! What enums, methods, generics and views cost: kernels that use them, beside their written-out forms.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::report::table;
use super::{Bench, Target, kernel, measure};
use crate::process;

/// The most instructions that a kernel may run, as a multiple of its written-out form's.
const LIMIT: f64 = 1.05;

/// Valgrind is slow, so instructions are counted on this share of the size.
const COUNTED_SHARE: u64 = 50;

/// Each kernel, its written-out form, and the argument for timing.
const PAIRS: [(&str, &str, u64); 4] = [
    ("stackvm_enum", "stackvm", 3300),
    ("lexer_cursor", "lexer", 7400),
    ("quicksort_generic", "quicksort", 2900),
    ("curve_field", "curve_constant", 1_000_000),
];

pub fn run(bench: &Bench) -> Result<String> {
    let rows = PAIRS.iter().map(|&(name, written_out, size)| row(bench, [name, written_out], size));
    let rows = rows.collect::<Result<Vec<_>>>()?;
    Ok(table(["Kernel", "Written out", "Instructions", "Limit", "Time"], rows))
}

fn row(bench: &Bench, names: [&str; 2], size: u64) -> Result<[String; 5]> {
    let programs = names.map(|name| bench.path(name));
    for (name, program) in names.iter().zip(&programs) {
        // For the baseline processor, as valgrind does not know every instruction of the newest.
        let source = kernel::folder().join(format!("{name}.amb"));
        process::output(
            Command::new(&bench.ambit).arg("build").arg(source).arg("-o").arg(program),
        )?;
    }
    let runs = programs.each_ref().map(|program| kernel::launch(program, Target::Native, size));
    let [own, written_out] = measure::in_turn(runs.each_ref(), bench.options.runs)?;
    ensure!(own.output == written_out.output, "{names:?} print different things");
    let count = |program| instructions(bench, program, size / COUNTED_SHARE);
    let ratio = count(&programs[0])? / count(&programs[1])?;
    Ok([
        names[0].to_owned(),
        names[1].to_owned(),
        format!("{ratio:.2}"),
        format!("{}{LIMIT:.2}", if ratio > LIMIT { "**over** " } else { "" }),
        format!("{:.2}", own.seconds / written_out.seconds),
    ])
}

fn instructions(bench: &Bench, program: &Path, size: u64) -> Result<f64> {
    let counts = bench.path("cachegrind.out");
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--quiet", "--tool=cachegrind", "--cache-sim=no"]);
    valgrind.arg(format!("--cachegrind-out-file={}", counts.display()));
    process::output(valgrind.arg(program).arg(size.to_string()))?;
    let counts = std::fs::read_to_string(counts)?;
    let total = counts.lines().find_map(|line| line.strip_prefix("summary:"));
    Ok(total.context("valgrind gave no total")?.trim().parse()?)
}
