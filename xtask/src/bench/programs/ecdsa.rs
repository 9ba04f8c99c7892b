//! ecdsa beside OpenSSL and libsecp256k1.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::{Bench, Peer, Row, build_c, build_package, compare};
use crate::process;

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let own = build_package(bench, "ecdsa")?;
    let sign = build_c(bench, "ecdsa/sign.c", &["-lcrypto"])?;
    let openssl = build_c(bench, "ecdsa/openssl.c", &["-lcrypto"])?;
    let libsecp256k1 = build_c(bench, "ecdsa/secp256k1.c", &["-lsecp256k1"])?;
    let comparisons = [
        ("secp256k1", 5000, "libsecp256k1", &libsecp256k1, Some(1.0)),
        ("P-256", 3000, "OpenSSL", &openssl, Some(1.2)),
        ("P-384", 600, "OpenSSL", &openssl, None),
    ];
    let (input, mut rows) = (bench.path("signatures.txt"), Vec::new());
    for (curve, count, name, peer, limit) in comparisons {
        let on_curve = |program: &Path| {
            let mut command = Command::new(program);
            command.arg(curve);
            command
        };
        fs::write(&input, process::output(on_curve(&sign).arg(count.to_string()))?)?;
        let peers = [Peer { name, command: on_curve(peer), limit }];
        rows.extend(compare(bench, curve, &input, &on_curve(&own), &peers)?);
    }
    Ok(rows)
}
