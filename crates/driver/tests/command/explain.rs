//! `ambit explain`.

use serde_json::{Value, json};

use crate::browser::rendered;
use crate::sandbox::{Sandbox, assert_has, assert_lacks};

const SOURCE: &str = "fn blend(a: u8, b: u8) -> u8 {
    let total = a + b
    if total < 100 { return total } // <script>document.title = 'ran'</script> &amp;
    total
}
";

fn find<'a>(list: &'a Value, key: &str, value: Value) -> &'a Value {
    let found = list.as_array().unwrap().iter().find(|each| each[key] == value);
    found.unwrap_or_else(|| panic!("no {key} {value} in {list}"))
}

#[test]
fn the_terminal_shows_ranges_and_verdicts_under_their_lines() {
    let text = Sandbox::with(&[("a.amb", SOURCE)]).run("ambit explain a.amb").success();
    let parts = [
        "2 │     let total = a + b",
        "total: 0...510, held in u16",
        "3 │",
        "proved",
        "4 │",
        "kept",
        "510",
    ];
    let rest = parts.iter().fold(text.as_str(), |rest, part| {
        rest.split_once(part).unwrap_or_else(|| panic!("{part}:\n{text}")).1
    });
    assert_has(rest, "a.amb: 2 checks: 1 proved, 1 kept");
}

#[test]
fn json_has_the_documented_shape() {
    let text = Sandbox::with(&[("a.amb", SOURCE)]).run("ambit explain --json a.amb").success();
    let all: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(all["summary"], json!({ "checks": 2, "proved": 1, "kept": 1 }));
    let function = find(&all["functions"], "name", json!("blend"));
    let total = json!({
        "name": "total", "line": 2, "column": 9, "end_line": 2, "end_column": 14,
        "range": { "lo": "0", "hi": "510" }, "machine_type": "u16",
    });
    assert_eq!(find(&function["variables"], "name", json!("total")), &total);
    assert_eq!(find(&function["checks"], "line", json!(3))["verdict"], "proved");
    let kept = find(&function["checks"], "line", json!(4));
    assert_eq!((&kept["verdict"], &kept["kind"]), (&json!("kept"), &json!("overflow")));
    assert_has(kept["reason"].as_str().unwrap(), "510");
}

#[test]
fn a_refused_proof_is_still_explained_but_a_type_error_is_not() {
    let sandbox =
        Sandbox::with(&[("a.amb", &format!("proven {SOURCE}")), ("b.amb", "fn f() -> u8 { 300 }")]);
    assert_has(&sandbox.run("ambit explain a.amb").fails(1, "E03").stdout, "kept");
    assert_eq!(sandbox.run("ambit explain b.amb").fails(1, "b.amb:1:16").stdout, "");
}

#[test]
fn the_page_marks_checks_and_keeps_source_as_text() {
    let sandbox = Sandbox::with(&[("<i>.amb", SOURCE)]);
    sandbox.run("ambit explain <i>.amb --html index.html").prints("");
    let page = rendered(&sandbox, "index.html");
    assert_has(&page, "<title>&lt;i&gt;.amb: ambit explain</title>");
    assert_has(&page, "&lt;script&gt;document.title = 'ran'&lt;/script&gt; &amp;amp;");
    assert_has(&page, "data-range=\"0...510, held in u16\">total</span>");
    assert_has(&page, "<span class=\"kept\" data-range=");
    assert_has(&page, "<span class=\"proved\" data-range=");
    for outside in ["<script", "<link", "src=", "url(", "http:", "https:"] {
        assert_lacks(&page, outside);
    }
}

#[test]
fn every_form_covers_the_imports() {
    let sandbox = Sandbox::with(&[
        ("main.amb", "import dep\nfn main(a: u8) { print(dep.add(a, a)) }"),
        ("dep.amb", "import deep\npub fn add(a: u8, b: u8) -> u8 { a + b }"),
        ("deep.amb", "pub fn half(a: u9) -> u8 { if a < 9 { a } else { 0 } }"),
    ]);
    let text = sandbox.run("ambit explain --json main.amb").success();
    let all: Value = serde_json::from_str(&text).unwrap();
    assert_eq!((&all["file"], &all["summary"]["checks"]), (&json!("main.amb"), &json!(0)));
    assert_eq!(all["functions"].as_array().unwrap().len(), 1);
    assert_eq!(all["total"], json!({ "checks": 2, "proved": 1, "kept": 1 }));
    let add = &find(&all["imports"], "file", json!("dep.amb"))["functions"][0];
    assert_eq!((&add["name"], &add["checks"][0]["verdict"]), (&json!("add"), &json!("kept")));

    let text = sandbox.run("ambit explain main.amb").success();
    assert_has(&text, "dep.amb: 1 check: 0 proved, 1 kept");
    assert_has(&text, "in all 3 files: 2 checks: 1 proved, 1 kept");

    sandbox.run("ambit explain main.amb --html index.html").prints("");
    let page = rendered(&sandbox, "index.html");
    for part in
        ["<h1>deep.amb</h1>", "href=\"#F1L2\"", "id=\"F1L2\"", "<span class=\"kept\" data-range="]
    {
        assert_has(&page, part);
    }
}
