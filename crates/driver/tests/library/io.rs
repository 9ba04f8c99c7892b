//! `std.io` against `cat` and `tail`.

use crate::sandbox::{Sandbox, finish};

#[test]
fn io() {
    let sandbox = Sandbox::with(&[("a.amb", include_str!("io.amb"))]);
    let mut random = fastrand::Rng::with_seed(1);
    // Sizes of the input and of the buffer, and an offset: around the ends of each, and of a pipe's buffer.
    let cases = [
        (0, 1, 0),
        (300, 1, 7),
        (4096, 4096, 4),
        (4092, 4096, 0),
        (70_001, 1000, 70_005),
        (999, 64, 1_u64 << 40),
        (1 << 20, 1 << 20, 65_537),
    ];
    for (length, size, offset) in cases {
        // A byte-order mark and line ends are bytes like any other.
        let noise = std::iter::repeat_with(|| random.u8(..));
        sandbox.write(
            "input",
            Vec::from_iter(b"\xEF\xBB\xBF\r\n\0".iter().copied().chain(noise).take(length)),
        );
        let shell = |line: String| {
            sandbox.write("log", "old\n");
            finish(sandbox.command("sh -c").arg(format!("({line}) > output"))).prints("");
            [sandbox.bytes("output"), sandbox.bytes("log")]
        };
        let expected = shell(format!("cat input; cat input >> log; tail -c +{} log", offset + 1));
        for flags in ["", "--target wasm32"] {
            let run = format!("\"$AMBIT\" run {flags} a.amb {size} log {offset}");
            for line in [format!("{run} < input"), format!("cat input | {run}")] {
                assert!(shell(line.clone()) == expected, "{line}, with {length} bytes");
            }
        }
    }
    for flags in ["", "--target wasm32"] {
        sandbox
            .feed(&format!("ambit run {flags} a.amb 8 absent/log 0"), "a")
            .fails(1, "absent/log");
        sandbox.run(&format!("ambit run {flags} a.amb 8 absent 0")).fails(1, "io_error");
    }
}
