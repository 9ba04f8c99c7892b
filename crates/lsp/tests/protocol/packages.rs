//! Files in folders, packages and their dependencies, and the standard library.

use serde_json::json;

use crate::project::{Project, assert_contains, strings};

const MANIFEST: &str =
    "name = \"shop\"\nversion = \"0.1.0\"\n\n[dependencies]\nmoney = { path = \"../money\" }\n";

const MAIN: &str = "\
import money
import tax.rates as rates
fn main() { print(money.Usd(rates.STANDARD).cents()) }
";

/// Only the program is open.
fn shop() -> Project {
    Project::new(&[
        ("shop/src/main.amb", MAIN),
        ("shop/ambit.toml", MANIFEST),
        ("shop/src/tax/rates.amb", "pub const STANDARD = 19\n"),
        ("shop/src/till/sums.amb", "import tax.rates\nconst TWICE = rates.STANDARD * 2\n"),
        ("shop/tests/rates.amb", "import tax.rates\ntest \"t\" { assert rates.STANDARD > 0 }\n"),
        ("shop/src/unrelated.amb", "const STANDARD = 1\n"),
        ("money/ambit.toml", "name = \"money\"\nversion = \"0.1.0\"\n"),
        (
            "money/src/lib.amb",
            "pub type Usd = distinct u32\npub fn Usd.cents(self) -> Int { Int(self) * 100 }\n",
        ),
        ("money/src/report.amb", "import money\nfn f(x: money.Usd) { print(x.cents()) }\n"),
    ])
}

#[test]
fn definitions_and_references_reach_files_that_are_not_open() {
    let mut project = shop();
    assert_eq!(
        project.places("definition", "import |tax"),
        ["shop/src/tax/rates.amb: |pub const STANDARD = 19"]
    );
    assert_eq!(
        project.places("definition", ".|cents"),
        ["money/src/lib.amb: pub fn Usd.|cents(self) -> Int { Int(self) * 100 }"]
    );
    assert_eq!(
        project.places("references", "rates.|STANDARD"),
        [
            "shop/src/main.amb: fn main() { print(money.Usd(rates.|STANDARD).cents()) }",
            "shop/src/till/sums.amb: const TWICE = rates.|STANDARD * 2",
            "shop/tests/rates.amb: test \"t\" { assert rates.|STANDARD > 0 }",
        ]
    );
}

#[test]
fn rename_crosses_the_package_and_its_dependency() {
    let mut project = shop();
    assert_eq!(project.rename("rates.|STANDARD", "FULL"), Ok(()));
    assert_eq!(project.rename(".|cents", "pence"), Ok(()));
    assert_eq!(project.rename("as |rates", "vat"), Ok(()));
    for (file, expected) in [
        (
            "shop/src/main.amb",
            "import tax.rates as vat\nfn main() { print(money.Usd(vat.FULL).pence()) }",
        ),
        ("shop/src/tax/rates.amb", "const FULL"),
        ("shop/src/till/sums.amb", "rates.FULL"),
        ("shop/tests/rates.amb", "rates.FULL"),
        ("shop/src/unrelated.amb", "const STANDARD"),
        ("money/src/lib.amb", "Usd.pence"),
        ("money/src/report.amb", "x.pence()"),
    ] {
        assert_contains(&project.text(file), expected);
    }
    assert_contains(&project.rename("import |money", "cash").unwrap_err(), "rename the file");
}

#[test]
fn without_a_package_the_folders_above_are_searched() {
    let mut project = Project::new(&[
        ("curves/edwards.amb", "pub fn twice(T)(x: T) -> T { x.double() }\n"),
        (
            "main.amb",
            "import curves.edwards\nstruct P {}\npub fn P.double(self) -> P { self }\nconst A = edwards.twice(P())\n",
        ),
    ]);
    assert_eq!(
        project.places("references", "fn |twice"),
        ["main.amb: const A = edwards.|twice(P())"]
    );
    project.open("main.amb");
    assert_eq!(project.rename("P.|double", "doubled"), Ok(()));
    assert_contains(&project.text("curves/edwards.amb"), "x.doubled()");
}

#[test]
fn an_import_is_completed_step_by_step() {
    let mut project = shop();
    assert_eq!(project.completions("import |money"), ["money", "std", "tax", "till", "unrelated"]);
    assert_eq!(project.completions("import tax.|"), ["rates"]);
    assert_eq!(project.completions("rates as |"), [""; 0]);
    project.save("shop/src/main.amb", "import money.\n");
    project.open("shop/src/main.amb");
    assert_eq!(project.completions("money.|"), ["lib", "report"]);
}

#[test]
fn a_mistake_in_a_manifest_is_shown_there() {
    let broken = MANIFEST.replace("../money", "../nowhere");
    let mut project = Project::new(&[("src/main.amb", "fn main() {}\n"), ("ambit.toml", &broken)]);
    let manifest = project.uri("ambit.toml");
    let found = project.client.diagnostics(&manifest);
    assert_contains(&strings(&json!(found), "message")[0], "cannot find the dependency `money`");
    assert_eq!(found[0]["range"]["start"]["line"], 4);

    project.save("ambit.toml", "name = \"shop\"\nversion = \"0.1.0\"\n");
    project.client.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    while !project.client.diagnostics(&manifest).is_empty() {}
}

#[test]
fn the_standard_library_can_be_read_but_not_renamed() {
    let mut project = Project::new(&[("main.amb", "fn f(n: i8) -> Int { n.sign() }\n")]);
    assert!(project.completions("n.|sign").contains(&"sign".into()));
    assert_contains(&project.rename("n.|sign", "other").unwrap_err(), "standard library");
    assert_contains(&project.places("definition", "n.|sign")[0], ".|sign(self)");

    let found = project.ask_at("definition", "n.|sign");
    let copy = project.name(found["uri"].as_str().unwrap());
    assert!(copy.starts_with("cache/std/"), "{copy}");
    assert!(project.path(&copy).metadata().unwrap().permissions().readonly());

    project.open(&copy);
    let again = project.ask("definition", json!({ "position": found["range"]["start"] }));
    assert_eq!(again, found);
}

#[test]
fn hover_completion_and_definitions_reach_into_the_standard_library() {
    let source = "import std.decimal

fn f(text: Text, xs: inout List(u8)) -> result(Bool) {
    xs.reverse()
    let price = decimal.Decimal(2).parse(text, decimal.GERMAN)?
    price.abs().is_zero() and text.starts_with(\"-\") and xs.index_of(1)? > 0
}
";
    let mut project = Project::new(&[("main.amb", source)]);
    let modules = project.completions("import std.|decimal");
    assert!(modules.contains(&"checksum".into()) && !modules.contains(&"methods".into()));

    // The place, what the hover says there, and the definition.
    let names = [
        ("decimal.|Decimal", "An exact number of any size", "decimal.amb: pub struct |Decimal("),
        ("decimal.|GERMAN", "1.234.567,89", "decimal.amb: pub const |GERMAN"),
        ("(2).|parse", "never rounds", "Decimal(PLACES).|parse("),
        ("price.|abs", "abs(self) -> Self", "Decimal(PLACES).|abs("),
        ("xs.|reverse", "opposite order", "sequence.amb: pub proven fn [T].|reverse("),
        ("text.|starts_with", "begins with", "text.amb: pub proven fn Text.|starts_with("),
    ];
    for (place, hover, definition) in names {
        let name = place.split_once('|').unwrap().1;
        assert!(project.completions(place).contains(&name.into()), "{place}");
        assert_contains(&project.hover(place), hover);
        assert_contains(&project.places("definition", place)[0], definition);
    }
    assert_contains(&project.hover("xs.|index_of"), "The first position that holds");
    for (place, private) in [("decimal.|GERMAN", "Reader"), ("text.|starts_with", "slice")] {
        assert!(!project.completions(place).contains(&private.into()), "{private}");
    }
}
