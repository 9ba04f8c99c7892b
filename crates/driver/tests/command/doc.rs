//! `ambit doc`, and the examples in doc comments.

use crate::browser::rendered;
use crate::sandbox::{Sandbox, assert_has, assert_lacks};

const LIBRARY: &str = r#"// Prices, and what they are made of.

/// An amount in cents.
pub type Usd = distinct integer(0...10**6)

fn Usd.text(self) -> Text { "${Int(self)}" }

/// A queue; see `Ring.first`. <script>alert(1)</script> [Run](javascript:alert(1))
pub struct Ring {
    /// The elements.
    items: List(u4),
    private spare: u8 = 0,
} where items.len > 0

/// The oldest element.
pub proven fn Ring.first(self) -> u4 { self.items[0] }

fn Ring.inner(self) {}

pub enum Op {
    /// Adds.
    Add = 3,
    Halt,
}

/// Reads a pair of bytes.
pub proven fn word(xs: [u8], at: usize) -> u16 where at + 2 <= xs.len {
    unproven assert xs[at] < 200, "the format says so"
    xs[at] * 256 + xs[at + 1]
}

pub fn largest(T)(xs: [T]) -> T { xs[0] }

pub fn price(ring: Ring) -> result(Usd) { Usd(ring.first()) }

pub const LIMIT = 2**10 - 1

pub error bad_amount(line: u32)

fn hidden() {}
"#;

fn package() -> Sandbox {
    Sandbox::with(&[
        ("ambit.toml", "name = \"shop\"\nversion = \"2.5\""),
        ("src/lib.amb", LIBRARY),
        ("src/tax/rates.amb", "import lib\n/// The first rate.\npub fn rate(of: lib.Usd) {}"),
    ])
}

fn article<'a>(page: &'a str, id: &str) -> &'a str {
    let (_, rest) = page.split_once(&format!("<article id=\"{id}\">")).expect(id);
    rest.split_once("</article>").unwrap().0
}

#[test]
fn the_page_has_what_is_public_with_its_ranges_conditions_and_proofs() {
    let sandbox = package();
    sandbox.run("ambit doc").prints("wrote shop.html\n");
    let page = sandbox.text("shop.html");
    let facts = [
        ("Usd", "0...1000000"),
        ("Usd.text", "not proven"),
        ("Ring", "each <code>0...15</code></td><td><p>The elements."),
        ("Ring", "<a href=\"#shop.Ring.first\">"),
        ("Ring", "<code>items.len &gt; 0</code>"),
        ("Ring.first", ">proven<"),
        ("Op", "<code>Halt</code></td><td>= 4"),
        ("word", "<code>at + 2 &lt;= xs.len</code>"),
        ("word", "0...65535"),
        ("word", "the format says so"),
        ("largest", "fn largest(T)(xs: [T]) -&gt; T</pre>"),
        ("price", "0...1000000</code>, or an error"),
        ("LIMIT", "const LIMIT = 1023"),
        ("bad_amount", "error bad_amount(line: u32)"),
        ("tax.rates.rate", "lib.<a href=\"#shop.Usd\">Usd</a>"),
    ];
    for (name, fact) in facts {
        assert_has(article(&page, &format!("shop.{name}")), fact);
    }
    assert_has(&page, "<p>Prices, and what they are made of.</p>");
    let private = sandbox.run("ambit doc --private src/lib.amb -o -").success();
    for name in ["spare", "Ring.inner", "fn hidden"] {
        assert_lacks(&page, name);
        assert_has(&private, name);
    }
    ["<script>alert", "javascript:"].iter().for_each(|harm| assert_lacks(&page, harm));

    sandbox.run("ambit doc -o ambit.toml").fails(1, "would replace the source file");
    sandbox.write("src/wrong.amb", "pub proven fn f(xs: [u8]) -> u8 { xs[0] }");
    sandbox.run("ambit doc -o new.html").fails(1, "src/wrong.amb:1:");
    assert!(!sandbox.path("new.html").exists());
}

#[test]
fn the_librarys_page_has_the_built_ins_and_the_modules() {
    let page = Sandbox::with(&[]).run("ambit doc --std -o -").success();
    let facts = [
        ("read_file", "fn read_file(path: Text) -&gt; result(List(u8))"),
        ("integer.to", "fn integer(T).to(x) -&gt; result(T)"),
        ("integer.pow_mod", "<code>m &gt;= 1</code>"),
        ("integer.root", "<code>self &gt;= 0 and n &gt;= 1</code>"),
        ("text.starts_with", ">proven<"),
        ("text.trim", ">built in<"),
        ("sequence.index_of", "<code>missing_key</code>"),
        ("list.pop", "fn List(T).pop(inout self) -&gt; result(T)"),
        ("table.get", "(self, k: K) -&gt; result(V)"),
        ("std.decimal.Money.allocate", ">proven<"),
    ];
    for (name, fact) in facts {
        assert_has(article(&page, name), fact);
    }
    ["load_bytes", "std.methods"].iter().for_each(|internal| assert_lacks(&page, internal));
}

#[test]
fn the_search_puts_a_name_before_a_mention() {
    let sandbox = package();
    sandbox.run("ambit doc").success();
    let page = rendered(&sandbox, "shop.html?search=FIRST");
    let results = page.split_once("<ul id=\"results\">").unwrap().1.split_once("</ul>").unwrap().0;
    let targets = results.split("href=\"#").skip(1).map(|rest| rest.split_once('"').unwrap().0);
    assert_eq!(Vec::from_iter(targets), ["shop.Ring.first", "shop.Ring", "shop.tax.rates.rate"]);
}

#[test]
fn examples_run_as_tests_at_their_own_lines() {
    let source = r#"/// ```ambit
/// import other // for its error
/// fn thrice(n: u8) -> Int { n + double(n) }
/// print("{thrice(2)} {other.fail()}")
/// ```
/// ```output
/// 6 odd
/// ```
/// ```
/// assert double(2) == 5
/// ```
/// ```
/// n -> 2 n
/// ```
/// ```ambit
/// dubble(1)
/// ```
/// ```ambit fragment
/// never(run)
/// ```
pub fn double(n: u8) -> u9 { n * 2 }

/// ```ambit
/// fn main() { print(ONE) }
/// ```
/// ```output
/// 2
/// ```
const ONE = 1
"#;
    let other = "error odd\npub fn fail() -> result(u8) { odd }";
    let sandbox = Sandbox::with(&[("a.amb", source), ("other.amb", other)]);
    let outcome = sandbox.run("ambit test -O0 a.amb").fails(1, "a.amb:16:5");
    for line in [
        "test example of double (line 1) ... ok\n",
        "(line 9) ... FAILED\n    a.amb:10:5: assertion failed",
        "(line 12) ... skipped",
        "(line 15) ... FAILED\n    it does not compile\n",
        "ONE (line 23) ... FAILED\n    it prints\n        1\n    but the comment says\n        2\n",
        "1 passed, 3 failed\n",
    ] {
        assert_has(&outcome.stdout, line);
    }
    sandbox.run("ambit check a.amb").prints("");
}
