//! The time to build a large program: several copies of all the everyday programs, as modules.

use std::fs;
use std::process::Command;
use std::time::Instant;

use anyhow::Result;

use super::kernel::{self, Class};
use super::report::table;
use super::{Bench, Target, measure};

const COPIES: usize = 7;

pub fn run(bench: &Bench) -> Result<String> {
    let (mut imports, mut calls, mut lines) = (String::new(), String::new(), 0);
    let mut clang = 0.0;
    for kernel in kernel::all()?.iter().filter(|kernel| kernel.class == Class::Everyday) {
        let text = fs::read_to_string(kernel.source("amb"))?.replace("fn main(", "pub fn entry(");
        for copy in 0..COPIES {
            let name = format!("{}_{copy}", kernel.name);
            fs::write(bench.path(&format!("{name}.amb")), &text)?;
            imports += &format!("import {name}\n");
            calls += &format!("    _ = {name}.entry(rounds)\n");
            lines += text.lines().count();
        }
        let mut twin = kernel::c_build(&kernel.source("c"), Target::Native, &bench.path("twin.o"))?;
        clang += COPIES as f64 * measure::once(twin.args(["-c", "-Qunused-arguments"]))?.seconds;
    }
    let source = bench.path("large.amb");
    fs::copy(kernel::folder().join("random.amb"), bench.path("random.amb"))?;
    fs::write(&source, format!("{imports}fn main(rounds: u32) {{\n{calls}}}\n"))?;

    let build = |level| -> Result<[String; 3]> {
        let mut command: Command =
            kernel::ambit_build(&bench.ambit, &source, Target::Native, &bench.path("large"));
        let start = Instant::now();
        let seconds = measure::once(command.arg(level))?.seconds;
        let waited = start.elapsed().as_secs_f64();
        Ok([format!("`ambit build {level}`"), format!("{seconds:.1}"), format!("{waited:.1}")])
    };
    let twins = ["`clang -O3 -c`, on the twins".into(), format!("{clang:.1}"), String::new()];
    let title = format!("{lines} lines");
    Ok(table([&title, "Processor, s", "Clock, s"], [build("-O0")?, build("-O3")?, twins]))
}
