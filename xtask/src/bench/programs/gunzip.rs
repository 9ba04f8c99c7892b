//! gunzip beside zlib and libdeflate.

use std::process::Command;

use anyhow::Result;

use super::{Bench, Peer, Row, build_c, build_package, compare, source};
use crate::process;

/// What `input.py` calls each, and what the table does.
const INPUTS: [(&str, &str); 3] =
    [("source", "source text"), ("executable", "an executable"), ("csv", "a CSV")];

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let own = Command::new(build_package(bench, "gunzip")?);
    let zlib = Command::new(build_c(bench, "gunzip/zlib.c", &["-lz"])?);
    let libdeflate = Command::new(build_c(bench, "gunzip/libdeflate.c", &["-ldeflate"])?);
    let peers = [
        Peer { name: "zlib", command: zlib, limit: Some(0.6) },
        Peer { name: "libdeflate", command: libdeflate, limit: None },
    ];
    let (input, mut rows) = (bench.path("input.gz"), Vec::new());
    for (kind, label) in INPUTS {
        process::output(
            Command::new("python3").arg(source("gunzip/input.py")).arg(kind).arg(&input),
        )?;
        rows.extend(compare(bench, label, &input, &own, &peers)?);
    }
    Ok(rows)
}
