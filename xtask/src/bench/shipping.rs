//! What a program loses by being built for every processor of its target, as `ambit build` does.

use std::process::Command;

use anyhow::Result;

use super::kernel::{self, Class, Kernel, launch};
use super::kernels::{ensure_same_output, geometric_mean};
use super::report::table;
use super::{Bench, Target, measure};
use crate::process;

pub fn run(bench: &Bench) -> Result<String> {
    let kernels = kernel::all()?;
    let row = |class: Class| -> Result<[String; 3]> {
        let members = kernels.iter().filter(|kernel| kernel.class == class);
        let ratios = members.map(|kernel| Ok((ratio(bench, kernel)?, &kernel.name)));
        let ratios = ratios.collect::<Result<Vec<_>>>()?;
        let mean = geometric_mean(ratios.iter().map(|&(ratio, _)| ratio)).unwrap_or(1.0);
        let worst = ratios.iter().max_by(|a, b| a.0.total_cmp(&b.0));
        let worst = worst.map(|(ratio, name)| format!("{ratio:.2}, `{name}`"));
        Ok([class.name(), format!("{mean:.2}"), worst.unwrap_or_default()])
    };
    let rows = [Class::Everyday, Class::Word, Class::Wide].map(row);
    let rows = rows.into_iter().collect::<Result<Vec<_>>>()?;
    Ok(table(["Class", "Baseline / native", "Worst"], rows))
}

fn ratio(bench: &Bench, kernel: &Kernel) -> Result<f64> {
    let (source, baseline, native) = (kernel.source("amb"), bench.path("any"), bench.path("own"));
    process::output(Command::new(&bench.ambit).arg("build").arg(&source).arg("-o").arg(&baseline))?;
    process::output(&mut kernel::ambit_build(&bench.ambit, &source, Target::Native, &native))?;
    let commands = [baseline, native].map(|program| launch(&program, Target::Native, kernel.size));
    let [baseline, native] = measure::in_turn(commands.each_ref(), bench.options.runs)?;
    ensure_same_output("The baseline build", &baseline, &native)?;
    Ok(baseline.seconds / native.seconds)
}
