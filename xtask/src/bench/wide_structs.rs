//! The time to build a program with a struct of many `Int` fields, which should grow with their number.

use std::fs;

use anyhow::Result;

use super::report::table;
use super::{Bench, Target, kernel, measure};

pub fn run(bench: &Bench) -> Result<String> {
    let rows = [250, 1000, 4000].map(|fields| row(bench, fields));
    let rows = rows.into_iter().collect::<Result<Vec<_>>>()?;
    Ok(table(["Fields", "Printed, s", "Compared, s"], rows))
}

fn row(bench: &Bench, fields: usize) -> Result<[String; 3]> {
    let declared: String = (0..fields).map(|n| format!("f{n}: Int, ")).collect();
    let given: String = (0..fields).map(|n| format!("x + {n}, ")).collect();
    let seconds = |shown: &str| -> Result<String> {
        let (source, program) = (bench.path("wide.amb"), bench.path("wide"));
        let main = format!("fn main(x: Int) {{ let s = S({given}); print({shown}) }}");
        fs::write(&source, format!("struct S {{ {declared} }}\n{main}\n"))?;
        let build = kernel::ambit_build(&bench.ambit, &source, Target::Native, &program);
        let [build] = measure::in_turn([&build], bench.options.runs)?;
        Ok(format!("{:.2}", build.seconds))
    };
    Ok([fields.to_string(), seconds("s")?, seconds("keep(s) == s")?])
}
