//! A large program is compiled in parts.

use crate::sandbox::Sandbox;

const STEPS: u64 = 120;

/// A chain of functions with loops, which share a helper and a constant table.
fn source() -> String {
    let mut text = String::from(
        "const SQUARES = squares()
        fn squares() -> Table(u64, u64) {
            var all = Table(u64, u64)()
            for i in 0..<7 { all[i] = i * i }
            all
        }
        fn square(x: u64) -> u64 { SQUARES[x mod 7] }
        fn step_0(x: Int) -> Int { x }\n",
    );
    for step in 1..=STEPS {
        text += &format!(
            "fn step_{step}(x: Int) -> Int {{
                var total = step_{}(x)
                for i in 0..<x {{ total += square(i + {step}) }}
                total
            }}\n",
            step - 1
        );
    }
    text + &format!(
        "fn twist(seed: wrapping u64, rounds: u8) -> wrapping u64 {{
            var x = seed
            for _ in 0..<rounds {{ {} }}
            x
        }}
        fn main(x: Int) {{
            for i in 0..<keep(u8(3)) {{ _ = keep(twist(i, keep(2))) }}
            print(step_{STEPS}(x))
        }}",
        "x = x * x ^ x >> 7; ".repeat(40)
    )
}

#[test]
fn the_output_is_right_and_the_same_on_one_core() {
    let sandbox = Sandbox::with(&[("a.amb", &source())]);
    let terms = (1..=STEPS).flat_map(|step| (0..5).map(move |i| ((i + step) % 7).pow(2)));
    let expected = format!("{}\n", 5 + terms.sum::<u64>());
    sandbox.run("ambit build a.amb --cpu native -o many").success();
    sandbox.run("./many 5").prints(&expected);
    // Only a function that is called often stays with its one caller, and is inlined there.
    let symbols = sandbox.run("nm many").success();
    assert!(symbols.contains("amb.step_") && !symbols.contains("amb.twist"), "{symbols}");
    let ambit = crate::sandbox::ambit();
    let on_one_core = format!("taskset -c 0 {} build a.amb --cpu native -o one", ambit.display());
    sandbox.run(&on_one_core).success();
    assert!(sandbox.bytes("one") == sandbox.bytes("many"));
    sandbox.run("ambit run --target wasm32 a.amb 5").prints(&expected);
}
