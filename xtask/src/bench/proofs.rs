//! How long proofs take: in one long function, in a deep nest of loops, in many functions, and
//! across calls.
//!
//! Every function is `proven`, or called by one that is, so a run that gives up on a proof fails instead of looking quick.

use std::fmt::Write;
use std::process::Command;

use anyhow::Result;

use super::{Bench, measure, report};

pub fn run(bench: &Bench) -> Result<String> {
    let programs = [
        ("One function of 5,000 lines", long_function(5000)),
        ("20 nested loops", nested_loops(20)),
        ("250 functions", functions(250)),
        ("1,000 functions", functions(1000)),
        ("4,000 functions", functions(4000)),
        ("A chain of 200 helpers", chain(200)),
        ("One helper with 1,000 callers", callers(1000)),
    ];
    let mut rows = Vec::new();
    for (at, (name, source)) in programs.iter().enumerate() {
        let path = bench.path(&format!("proofs{at}.amb"));
        std::fs::write(&path, source)?;
        let mut check = Command::new(&bench.ambit);
        check.arg("check").arg(&path);
        let [run] = measure::in_turn([&check], bench.options.runs)?;
        let lines = source.lines().count();
        let per_line = format!("{:.0}", run.seconds * 1e6 / lines as f64);
        rows.push([name.to_string(), lines.to_string(), format!("{:.3}", run.seconds), per_line]);
    }
    Ok(report::table(["Program", "Lines", "`ambit check` (s)", "µs a line"], rows))
}

/// Steps of a parser, which all move one cursor through one view.
fn long_function(lines: usize) -> String {
    let steps = [
        "    if at + 2 > data.len { return end_of_input }
    let length = data[at] << 8 | data[at + 1]
    at += 2
    if length > data.len - at { return end_of_input }
    for i in 0..<length { sum = (sum + data[at + i]) mod 65521 }
    at += length
",
        "    while at < data.len and data[at] == b' ' { at += 1 }
    let rest: u64 = data.len - at
    if rest > 3 { sum = (sum + data[at + 3]) / 2 }
",
        "    if at >= data.len { return end_of_input }
    let kind = data[at]
    if kind > 100 { sum = kind - 100 } else if kind > 10 { sum = kind * 3 }
    at += 1
",
    ];
    let mut source =
        "proven fn parse(data: [u8]) -> result(u64) {\n    var at = 0\n    var sum: u16 = 0\n"
            .to_owned();
    let mut written = 0;
    for step in steps.iter().cycle() {
        if written >= lines {
            break;
        }
        source += step;
        written += step.lines().count();
    }
    source + "    data.len - at + sum\n}\n"
}

/// Each loop starts where the one around it stands, and the innermost counts and indexes.
fn nested_loops(depth: usize) -> String {
    let mut source =
        "proven fn nest(data: [u8]) -> u1024 {\n    var sum: u1024 = 0\n    let i0 = 0\n"
            .to_owned();
    for level in 1..=depth {
        let _ =
            writeln!(source, "    var i{level} = i{}\n    while i{level} < data.len {{", level - 1);
    }
    let _ = writeln!(source, "    sum += data[i{depth}]");
    for level in (1..=depth).rev() {
        let _ = writeln!(
            source,
            "    sum += data[i{level} - i{}]\n    i{level} += 1\n    }}",
            level - 1
        );
    }
    source + "    sum\n}\n"
}

/// A search, a sort, a checksum and a caller of the three, over and over.
fn functions(count: usize) -> String {
    let group = |n: usize| {
        format!(
            "proven fn search{n}(xs: [u16], key: u16) -> u64 {{
    var lo = 0
    var hi = xs.len
    while lo < hi {{
        let middle = (lo + hi) / 2
        if xs[middle] < key {{ lo = middle + 1 }} else {{ hi = middle }}
    }}
    lo
}}
proven fn sort{n}(xs: inout [u16]) {{
    for i in 1..<xs.len {{
        let item = xs[i]
        var j = i
        while j > 0 and xs[j - 1] > item {{
            xs[j] = xs[j - 1]
            j -= 1
        }}
        xs[j] = item
    }}
}}
proven fn checksum{n}(xs: [u16]) -> u16 {{
    var sum: u64 = 0
    for x in xs {{ sum += x }}
    sum mod {modulus}
}}
proven fn above{n}(xs: inout [u16]) -> u64 {{
    sort{n}(&xs)
    let at = search{n}(xs, checksum{n}(xs))
    xs.len - at
}}
",
            modulus = 1000 + n
        )
    };
    (0..count.div_ceil(4)).map(group).collect()
}

/// Each helper trusts its caller for the bounds that only the first function tests.
fn chain(depth: usize) -> String {
    let helper = |n: usize| {
        let next = n + 1;
        format!(
            "fn step{n}(data: [u8], at: u64) -> u8 {{\n    data[at] ^ step{next}(data, at + 1)\n}}\n"
        )
    };
    let helpers: String = (0..depth).map(helper).collect();
    format!(
        "{helpers}fn step{depth}(data: [u8], at: u64) -> u8 {{ data[at] }}
proven fn start(data: [u8], at: u32) -> u8 {{
    if at + {depth} < data.len {{ step0(data, at) }} else {{ 0 }}
}}
"
    )
}

fn callers(count: usize) -> String {
    let caller = |n: usize| {
        format!(
            "proven fn field{n}(data: [u8]) -> u16 {{
    if data.len < {n} + 2 {{ return 0 }}
    le16(data, {n})
}}
"
        )
    };
    let helper = "fn le16(data: [u8], at: u64) -> u16 { data[at] | data[at + 1] << 8 }\n";
    [helper.to_owned()].into_iter().chain((0..count).map(caller)).collect()
}
