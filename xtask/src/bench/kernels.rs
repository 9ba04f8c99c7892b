//! Builds each kernel and its peers, compares what they print, and times them in turn.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::chart::{self, Bar};
use super::kernel::{self, Class, Kernel, launch};
use super::measure::{self, Measurement};
use super::report::table;
use super::{Bench, Target};
use crate::process;

struct Outcome<'a> {
    kernel: &'a Kernel,
    ambit: Measurement,
    c: Measurement,
    /// The time of Rust with overflow checks, as a multiple of C's.
    rust: Option<f64>,
    /// The time of C with `_BitInt`, likewise.
    bit_int: Option<f64>,
    /// Ambit's time to build, as a multiple of clang's.
    build: f64,
}

impl Outcome<'_> {
    fn ratio(&self) -> f64 {
        self.ambit.seconds / self.c.seconds
    }
}

/// A kernel that fails does not keep the others from being measured.
pub fn run(bench: &Bench, kernels: &[&Kernel], target: Target) -> Result<()> {
    let (mut outcomes, mut failed) = (Vec::new(), Vec::new());
    for kernel in kernels {
        if target == Target::Wasm32 && !kernel::libraries(&kernel.source("c"))?.is_empty() {
            eprintln!("{:10} left out: its C twin needs a native library", kernel.name);
            continue;
        }
        match compare(bench, kernel, target) {
            Ok(outcome) => {
                eprintln!("{:10} {:.2}", kernel.name, outcome.ratio());
                outcomes.push(outcome);
            }
            Err(error) => {
                eprintln!("{:10} {error:#}", kernel.name);
                failed.push(&kernel.name);
            }
        }
    }
    let (name, rows) = match target {
        Target::Native => ("native", native_table(&outcomes)),
        Target::Wasm32 => ("wasm32", wasm_table(&outcomes)),
    };
    let section = rows + &means(&outcomes);
    ensure!(failed.is_empty(), "these kernels failed: {failed:?}; the others gave\n{section}");
    if bench.options.write && target == Target::Native {
        let bars: Vec<_> = outcomes.iter().map(bar).collect();
        fs::write(process::root().join("docs/performance.svg"), chart::svg(&bars))?;
    }
    bench.publish(name, &section)
}

fn compare<'a>(bench: &Bench, kernel: &'a Kernel, target: Target) -> Result<Outcome<'a>> {
    let runs = bench.options.runs;
    let (ambit, c) = (bench.path("ambit"), bench.path("c"));
    let ambit_build = kernel::ambit_build(&bench.ambit, &kernel.source("amb"), target, &ambit);
    let c_build = kernel::c_build(&kernel.source("c"), target, &c)?;
    let [ambit_build, c_build] = measure::in_turn([&ambit_build, &c_build], runs)?;

    let other_c = with_conditional_moves(bench, kernel, target, &c)?;
    let run = |program: &Path| launch(program, target, kernel.size);
    let [ambit, c] = match other_c {
        None => measure::in_turn([&run(&ambit), &run(&c)], runs)?,
        Some(other) => {
            let [ambit, c, other] = measure::in_turn([&run(&ambit), &run(&c), &run(&other)], runs)?;
            [ambit, if other.seconds < c.seconds { other } else { c }]
        }
    };
    ensure_same_output("Ambit", &ambit, &c)?;

    let has_peer = |extension| {
        target == Target::Native && !bench.options.only_c && kernel.source(extension).exists()
    };
    let rust = has_peer("rs").then(|| rust_ratio(bench, kernel, &c)).transpose()?;
    let bit_int = has_peer("bitint.c").then(|| bit_int_ratio(bench, kernel, &c)).transpose()?;
    Ok(Outcome { kernel, ambit, c, rust, bit_int, build: ambit_build.seconds / c_build.seconds })
}

/// The twin built with the LLVM setting that Ambit has on x86-64, if that changes its code.
fn with_conditional_moves(
    bench: &Bench,
    kernel: &Kernel,
    target: Target,
    plain: &Path,
) -> Result<Option<PathBuf>> {
    if target != Target::Native || !cfg!(target_arch = "x86_64") {
        return Ok(None);
    }
    let program = bench.path("c-cmov");
    let mut build = kernel::c_build(&kernel.source("c"), target, &program)?;
    process::output(build.args(["-mllvm", "-x86-cmov-converter=false"]))?;
    Ok((fs::read(&program)? != fs::read(plain)?).then_some(program))
}

fn rust_ratio(bench: &Bench, kernel: &Kernel, c: &Measurement) -> Result<f64> {
    let program = bench.path("rust");
    process::output(&mut kernel::rust_build(&kernel.source("rs"), &program))?;
    let command = launch(&program, Target::Native, kernel.size);
    let [rust] = measure::in_turn([&command], bench.options.runs)?;
    ensure_same_output("Rust", &rust, c)?;
    Ok(rust.seconds / c.seconds)
}

/// The full size would take up to half an hour. These kernels' time is proportional to their size,
/// so a smaller one serves.
fn bit_int_ratio(bench: &Bench, kernel: &Kernel, c: &Measurement) -> Result<f64> {
    let program = bench.path("bitint");
    process::output(&mut kernel::c_build(&kernel.source("bitint.c"), Target::Native, &program)?)?;
    let mut size = kernel.quick;
    loop {
        let bit_int = measure::once(&launch(&program, Target::Native, size))?;
        if bit_int.seconds > c.seconds / 2.0 || size >= kernel.size {
            let twin = measure::once(&launch(&bench.path("c"), Target::Native, size))?;
            ensure_same_output("_BitInt", &bit_int, &twin)?;
            return Ok(bit_int.seconds / size as f64 * kernel.size as f64 / c.seconds);
        }
        size *= 4;
    }
}

pub fn ensure_same_output(name: &str, program: &Measurement, c: &Measurement) -> Result<()> {
    let (found, expected) = (&program.output, &c.output);
    ensure!(found == expected, "{name} prints {found:.200?}, but C prints {expected:.200?}");
    Ok(())
}

fn native_table(outcomes: &[Outcome]) -> String {
    let header = [
        "Kernel",
        "Class",
        "C, s",
        "Ambit / C",
        "Limit",
        "Rust / C",
        "_BitInt / C",
        "Ambit, MB",
        "C, MB",
        "Build / clang",
    ];
    let row = |outcome: &Outcome| {
        let Outcome { kernel, ambit, c, rust, bit_int, build } = outcome;
        let is_over = outcome.ratio() > kernel.limit;
        [
            kernel.name.clone(),
            kernel.class.name(),
            format!("{:.2}", c.seconds),
            format!("{:.2}", outcome.ratio()),
            format!("{}{:.2}", if is_over { "**over** " } else { "" }, kernel.limit),
            rust.map(|ratio| format!("{ratio:.2}")).unwrap_or_default(),
            bit_int.map(|ratio| format!("{ratio:.0}")).unwrap_or_default(),
            format!("{:.1}", ambit.peak_megabytes),
            format!("{:.1}", c.peak_megabytes),
            format!("{build:.2}"),
        ]
    };
    table(header, outcomes.iter().map(row))
}

fn wasm_table(outcomes: &[Outcome]) -> String {
    let row = |outcome: &Outcome| {
        let Outcome { kernel, ambit, c, .. } = outcome;
        [
            kernel.name.clone(),
            kernel.class.name(),
            format!("{:.2}", c.seconds),
            format!("{:.2}", outcome.ratio()),
            format!("{:.0}", ambit.peak_megabytes),
            format!("{:.0}", c.peak_megabytes),
        ]
    };
    table(["Kernel", "Class", "C, s", "Ambit / C", "Ambit, MB", "C, MB"], outcomes.iter().map(row))
}

fn means(outcomes: &[Outcome]) -> String {
    let classes = [
        (Class::Everyday, "everyday programs"),
        (Class::Fresh, "fresh programs"),
        (Class::Word, "word kernels"),
    ];
    let sentence = |(class, name)| {
        let members = || outcomes.iter().filter(|outcome| outcome.kernel.class == class);
        let against_c = geometric_mean(members().map(Outcome::ratio))?;
        let against_rust = members().filter_map(|outcome| Some(outcome.ratio() / outcome.rust?));
        let against_rust = geometric_mean(against_rust)
            .map(|mean| format!(", and **{mean:.2}** times that of Rust with overflow checks"));
        Some(format!(
            "\nOn the {name}, Ambit takes **{against_c:.2}** times the time of unchecked C{} \
             (geometric mean).\n",
            against_rust.unwrap_or_default()
        ))
    };
    classes.into_iter().filter_map(sentence).collect()
}

pub fn geometric_mean(ratios: impl Iterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<_> = ratios.map(f64::ln).collect();
    let count = logarithms.len();
    (count > 0).then(|| (logarithms.iter().sum::<f64>() / count as f64).exp())
}

fn bar<'a>(outcome: &Outcome<'a>) -> Bar<'a> {
    Bar { name: &outcome.kernel.name, ambit: outcome.ratio(), rust: outcome.rust }
}
