//! Property tests. Each expected input is the simplest that fails, as its test's text shows.

use crate::sandbox::{Sandbox, assert_has};

const TYPES: &str = r#"
type Usd = distinct integer(0...10**15)
error bad(line: u32, why: Text)
enum Op { Add = 1, Sub, Halt = 255 }
enum Tree { Leaf, Node(Tree, u8, Tree) }
struct Ring { items: List(u8), head: usize } where head < items.len
struct Sum { a: u32, b: u32, total: u64 } where total == a + b

fn size(tree: Tree) -> Int {
    match tree { Leaf => 0, Node(left, _, right) => size(left) + 1 + size(right) }
}
"#;

/// What is printed about the test with that title.
fn report<'a>(printed: &'a str, title: &str) -> &'a str {
    let (_, rest) = printed.split_once(&format!("test {title} ... ")).unwrap();
    rest.split("\ntest ").next().unwrap()
}

#[test]
fn a_failing_input_of_any_type_is_found_and_shrunk() {
    let cases = [
        ("(a: u8, b: u8)", "let sum: u8 = a + b; _ = sum", "256 does not fit u8"),
        ("(n: u64)", "assert n != 123456789", "n = 123456789\n"),
        ("(n: i64)", "assert n.abs() mod 4294967296 != 0 or n >= 0", "n = -4294967296\n"),
        ("(n: Int)", "assert n < 2**65", "n = 36893488147419103232\n"),
        ("(xs: [u8])", "for x in xs { assert x < 200 }", "xs = [200]\n"),
        ("(xs: List(i8))", "assert xs.len < 3", "xs = [0, 0, 0]\n"),
        ("(xs: [u4; 2])", "assert xs[1] < 3", "xs = [0, 3]\n"),
        ("(s: Text)", "assert not s.starts_with(\"é\\n\")", "s = \"é\\n\"\n"),
        ("(x: f64, y: f32)", "assert x == x", "x = nan\n        y = 0.0\n"),
        ("(b: Bool, c: Char)", "assert not b or c < 'a'", "b = true\n        c = 'a'\n"),
        ("(t: (u8, (Bool, i8)))", "assert t.1.1 > -7", "t = (0, (false, -7))\n"),
        ("(price: Usd)", "assert price < 1000", "price = 1000\n"),
        ("(op: Op)", "assert op != Op.Halt", "op = Halt\n"),
        ("(tree: Tree)", "assert size(tree) < 1", "tree = Node(Leaf, 0, Leaf)\n"),
        ("(t: Table(u8, Bool))", "assert not (t.get(7) ?? false)", "7: true"),
        (
            "(r: result(u8))",
            "match r { bad(9..., _) => exit(3), _ => {} }",
            "r = bad(line=9, why=\"\")\n",
        ),
        ("(s: Text)", "_ = u8.parse(s)?", "s = \"\"\n"),
        ("(ring: Ring)", "assert ring.head < 1", "ring = Ring(items=[0, 0], head=1)\n"),
        ("(sums: [Sum])", "assert sums.len < 20 or sums[19].b < 70000", "assertion failed"),
    ];
    let test = |(at, (params, body, _))| format!("test \"{at}\" {params} {{ {body} }}\n");
    let source = TYPES.to_owned() + &String::from_iter(cases.into_iter().enumerate().map(test));
    let sandbox = Sandbox::with(&[("a.amb", &source)]);
    let mut command = sandbox.command("ambit test -O0 a.amb");
    let printed =
        crate::sandbox::finish(command.env("AMBIT_VERIFY_MIR", "1")).with_status(1).stdout;
    for (at, (_, _, wanted)) in cases.into_iter().enumerate() {
        assert_has(report(&printed, &at.to_string()), wanted);
    }
}

#[test]
fn true_properties_pass_on_every_target() {
    let source = TYPES.to_owned()
        + r#"
        test "conditions" (rings: List(Ring), sum: (Sum, Tree)) {
            for ring in rings { assert keep(ring.head) < ring.items.len }
            assert keep(sum.0.total) - sum.0.a == sum.0.b and size(sum.1) >= 0
        }
        test "no input is left to read" (n: u8) { assert not read_line().is_ok() }
        test "plain" { assert size(Tree.Leaf) == 0 }"#;
    let sandbox = Sandbox::with(&[("a.amb", &source)]);
    for options in ["--keep-checks", "--target wasm32"] {
        let printed = sandbox.run(&format!("ambit test --inputs 200 {options} a.amb")).success();
        assert_has(&printed, "3 passed, 0 failed");
    }
}

#[test]
fn the_seed_decides_the_inputs() {
    let source = "test \"t\" (xs: [u32; 8]) { assert (xs[0] * 31 + xs[7]) mod 97 != 41 }";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    let heading = |seed| {
        let printed = sandbox.run(&format!("ambit test -O0 --seed {seed} a.amb")).with_status(1);
        printed.stdout.split_once(" of --seed").unwrap().0.to_owned()
    };
    assert_eq!(heading(1), heading(1));
    assert_ne!(heading(1), heading(2));
}

#[test]
fn a_test_that_hangs_or_has_no_input_fails() {
    let source = "struct Odd { n: u8 } where n * 2 == 7
        test \"none\" (odd: Odd) {}
        test \"hangs\" (n: u8) { while keep(n) == 255 {} }
        test \"exits early\" (n: u8) { if n == 0 { exit(0) }; assert n != 9 }";
    let sandbox = Sandbox::with(&[("a.amb", source)]);
    let run =
        |options| sandbox.run(&format!("ambit test -O0 a.amb {options}")).with_status(1).stdout;
    assert_has(&run("--filter none --inputs 5"), "no input was found");
    assert_has(&run("--filter hangs --input-seconds 1"), "it had not ended after 1 second");
    assert_has(&run("--filter early"), "n = 9\n");
}
