//! LLVM's time grows with the number of values that are alive at once, times the code that they
//! cross. For a wide struct the first must stay bounded, and the second be linear.

use std::collections::HashMap;

use crate::ir_of;
use crate::sandbox::{Sandbox, assert_has, assert_lacks};

const FIELDS: usize = 300;

/// A type of field, and field `N` as computed from `x: u8`.
const KINDS: [(&str, &str); 6] = [
    ("Int", "Int(keep(Int(x))) * 2 ** 70 + N"),
    ("Text", "\"{x + N}\""),
    ("List(u16)", "List(u16)([x + N])"),
    ("u256", "x + N"),
    ("u1024", "x + N"),
    ("[u16; 1]", "[x + N]"),
];

fn listed(count: usize, item: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(item)).join(", ")
}

/// Builds two structs, and then passes, returns, lends, stores, carries, compares and prints them.
fn program((ty, field): (&str, &str), count: usize) -> String {
    let fields = listed(count, |index| format!("f{index}: {ty}"));
    let values = listed(count, |index| field.replace('N', &index.to_string()));
    format!(
        "struct S {{ {fields} }}
fn make(x: u8) -> S {{ S({values}) }}
fn pick(a: S, b: S, n: u8) -> S {{ if n == 0 {{ a }} else {{ pick(b, a, n - 1) }} }}
fn trade(a: inout S, b: inout S, n: u8) {{
    for _ in 0..<n {{ let old = a; a = b; b = old }}
    if n > 3 {{ trade(&a, &b, n - 3) }}
}}
fn second(s: S, n: u8) -> {ty} {{ if n == 0 {{ s.f1 }} else {{ keep(second(s, n - 1)) }} }}
fn main(x: u8) {{
    var a = make(x)
    var b = make(x / 2)
    print([pick(a, b, x) == a, pick(a, b, x / 2) == a])
    trade(&a, &b, x)
    var all = List(S)([a])
    all.push(b)
    print([all[x mod 2] == make(x / 2), second(all[1], x) == make(x).f1])
    print(all[1])
}}"
    )
}

/// The most values that any function has between their definition and their last use, as the text
/// lies. Addresses of stack slots take no register, and a way to a trap keeps nothing alive.
fn most_alive(ir: &str) -> usize {
    let of_function = |function: &str| {
        let blocks = function.split("\n\n").filter(|block| !block.ends_with("unreachable"));
        let lines = blocks.flat_map(str::lines).filter(|line| !line.contains("; preds"));
        let mut lives: HashMap<&str, (usize, usize)> = HashMap::new();
        for (at, line) in lines.enumerate() {
            let words = line.split([' ', ',', '(', ')']).filter(|word| word.starts_with('%'));
            for (index, word) in words.enumerate() {
                let defines = index == 0 && line.contains(" = ") && !line.contains("= alloca");
                if defines || at == 0 {
                    lives.insert(word, (at, at));
                } else if let Some((_, end)) = lives.get_mut(word) {
                    *end = at;
                }
            }
        }
        let mut changes =
            Vec::from_iter(lives.values().flat_map(|&(start, end)| [(start, 1), (end, -1)]));
        changes.sort_unstable();
        let alive = changes.iter().scan(0, |alive, (_, change)| {
            *alive += change;
            Some(*alive)
        });
        alive.max().unwrap_or(0_isize).unsigned_abs()
    };
    ir.split("\ndefine ").skip(1).map(of_function).max().unwrap()
}

#[test]
fn few_values_are_alive_at_once_and_the_code_is_linear() {
    for kind in KINDS {
        let [narrow, wide] = [FIELDS, 2 * FIELDS].map(|count| ir_of(&program(kind, count), "-O0"));
        let alive = most_alive(&wide);
        assert!(alive < FIELDS, "{kind:?}: {alive}");
        // Twice as much, and what splitting adds to a function that only then is huge.
        assert!(wide.lines().count() < 3 * narrow.lines().count(), "{kind:?}");
    }
}

#[test]
fn llvm_does_not_bring_the_values_back_into_registers() {
    let fields = listed(FIELDS, |index| format!("f{index}: Int"));
    let values = listed(FIELDS, |index| format!("x + {index}"));
    for body in [format!("let s = S({values}); print(keep(s) == s)"), format!("print([{values}])")]
    {
        let ir = ir_of(&format!("struct S {{ {fields} }}\nfn main(x: Int) {{ {body} }}"), "-O3");
        assert_lacks(&ir, "optnone");
        assert!(most_alive(&ir) < FIELDS / 2, "{}", most_alive(&ir));
    }
}

#[test]
fn wide_structs_keep_their_values() {
    // Field `i` of `make(6)`, as it is printed.
    let shown: [fn(usize) -> String; 6] = [
        |i| ((6_u128 << 70) + i as u128).to_string(),
        |i| format!("\"{}\"", 6 + i),
        |i| format!("[{}]", 6 + i),
        |i| (6 + i).to_string(),
        |i| (6 + i).to_string(),
        |i| format!("[{}]", 6 + i),
    ];
    for (kind, shown) in KINDS.into_iter().zip(shown) {
        let sandbox = Sandbox::with(&[("a.amb", &program(kind, FIELDS))]);
        // The structs trade places 6 + 3 times.
        let fields = listed(FIELDS, |index| format!("f{index}={}", shown(index)));
        let expected = format!("[true, false]\n[true, true]\nS({fields})\n");
        sandbox.run("ambit build -O0 a.amb").prints("");
        sandbox.run("valgrind -q --error-exitcode=9 --leak-check=full ./a 6").prints(&expected);
    }
}

#[test]
fn a_wide_struct_crosses_to_and_from_the_host() {
    let fields = listed(FIELDS, |index| format!("f{index}: integer(0...1000)"));
    let source = format!(
        "struct S {{ {fields} }}
extern fn touch(s: inout S)
export fn shift(a: S, b: inout S) -> S {{ let old = b; b = a; b.f0 += 500; old }}
export fn visit(s: inout S) {{ touch(&s) }}"
    );
    let host = r#"
#include <stdio.h>
#include "out/a.h"
static uint16_t *cells(void *s) { return s; }
void touch(a_S *s) { cells(s)[299] = 7; }
int main(void) {
    a_S a, b, old;
    for (int i = 0; i < 300; i++) { cells(&a)[i] = i; cells(&b)[i] = 2 * i; }
    int status = shift(&a, &b, &old) | visit(&b), right = 0;
    for (int i = 1; i < 299; i++) right += cells(&b)[i] == i && cells(&old)[i] == 2 * i;
    printf("%d %d %d %d\n", status, right, b.f0, b.f299);
    a.f0 = 600;
    printf("%d\n", shift(&a, &b, &old));
    a.f0 = 0, a.f298 = 1001;
    printf("%d\n", shift(&a, &b, &old));
}"#;
    let alive = most_alive(&ir_of(&source, "--lib -O0"));
    assert!(alive < FIELDS, "{alive}");
    let sandbox = Sandbox::with(&[("a.amb", &source), ("host.c", host)]);
    sandbox.run("ambit build --lib a.amb -o out").success();
    sandbox.run("cc host.c out/liba.a -lm -lpthread -o host").success();
    sandbox.run("./host").prints("0 298 500 7\n-1\n-1\n");
}

fn with_hot_loop(count: usize) -> String {
    let fields = listed(count, |index| format!("f{index}: u32"));
    let values = listed(count, |index| format!("keep(x) + {index}"));
    format!(
        "struct S {{ {fields} }}
export fn run(x: u16, xs: inout [wrapping u32]) -> u32 {{
    let s = S({values})
    for i in 0..<xs.len {{ xs[i] = xs[i] * s.f3 + s.f9 }}
    keep(s).f7
}}"
    )
}

#[test]
fn a_hot_loop_beside_a_wide_struct_is_still_vectorised() {
    let ir =
        ir_of(&with_hot_loop(FIELDS), "--lib --target x86_64-unknown-linux-gnu --cpu x86-64-v3");
    assert_has(&ir, "store volatile");
    assert_has(&ir, "mul <8 x i32>");
}

#[test]
fn a_struct_of_a_hundred_fields_is_left_to_llvm() {
    assert_lacks(&ir_of(&with_hot_loop(100), "--lib -O0"), "volatile");
}

#[test]
fn values_that_only_a_trap_shows_crowd_no_function() {
    let asserts = "    assert keep(x) + 1 > keep(x)\n".repeat(FIELDS);
    assert_lacks(&ir_of(&format!("fn main(x: u32) {{\n{asserts}}}"), "-O0"), "volatile");
}
