//! png beside libpng.

use std::process::Command;

use anyhow::Result;

use super::{Bench, Peer, Row, build_c, build_package, compare};
use crate::process;

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let own = Command::new(build_package(bench, "png")?);
    let command = Command::new(build_c(bench, "png/libpng.c", &["-lpng"])?);
    let peers = [Peer { name: "libpng", command, limit: Some(0.7) }];
    let painter = build_c(bench, "png/input.c", &["-lpng"])?;
    let (input, mut rows) = (bench.path("input.png"), Vec::new());
    for kind in ["photograph", "screenshot"] {
        process::output(Command::new(&painter).arg(kind).arg(&input))?;
        rows.extend(compare(bench, &format!("a {kind}"), &input, &own, &peers)?);
    }
    Ok(rows)
}
