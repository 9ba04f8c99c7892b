//! Each feature on enums, tuples, methods, generics and function literals.

use serde_json::{Value, json};

use crate::client::everything;
use crate::project::{Project, assert_contains, strings};

const SHAPES: &str = "\
pub enum Shape {
    /// A round one.
    Circle(u8),
    Box(width: u8, height: u8),
    Empty,
}
pub error bad_side(side: u8)
pub struct Stack(T) { items: List(T), private pushes: Int = 0 }
/// Puts one on top.
pub fn Stack(T).push(inout self, x: T) { self.items.push(x); self.count() }
fn Stack(T).count(inout self) { self.pushes += 1 }
pub fn Shape.unit() -> Self { Shape.Circle(1) }
pub fn Shape.scaled(self, by: u8) -> Int {
    match self {
        Circle(side) or Box(side, _) if side > 0 => side * by
        _ => 0
    }
}
pub type Usd = distinct u32
pub fn Usd.-(self) -> Usd { self }
pub fn Usd.text(self) -> Text { \"$\" }
pub fn low(N: integer(1...8))(x: u8) -> unsigned(N) { x mod 2 ** N }
";

const MAIN: &str = "\
import shapes
fn side(n: u8) -> result(u8) { if n == 0 { return shapes.bad_side(side=n) }; n }
fn main() {
    var stack = shapes.Stack(u8)(items=[])
    stack.push(shapes.low(3)(200))
    let shape = shapes.Shape.Box(width=2, height=3)
    let (area, _) = (shape.scaled(by=2), shapes.Shape.unit())
    print(match shape { Box(w, h) => w + h + area, Empty => 0, _ => 1 })
}
";

const GENERIC: &str = "\
struct Square { side: u8 }
struct Disc { side: u4 }
fn Square.area(self) -> u16 { self.side * self.side }
fn Square.corners(self) -> u8 { 4 }
fn Disc.area(self) -> u16 { 3 * self.side * self.side }
fn double(T)(shape: T) -> u8 {
    let area = shape.area()
    let digit = area mod 10
    shape.side * 2
}
fn corners(T)(shape: T) -> u8 { shape.corners() }
fn apply(x: u8, f: fn(u8) -> u8) -> u8 { f(x) }
pub fn use(square: Square, disc: Disc, step: u8) {
    print(double(disc) + double(square) + corners(square))
    print(apply(square.side, fn(n) { n + step }))
}
";

fn shapes() -> Project {
    Project::new(&[("main.amb", MAIN), ("shapes.amb", SHAPES)])
}

#[test]
fn hover_shows_each_kind_of_declaration() {
    let mut project = shapes();
    for (marked, expected) in [
        ("Shape.|Box", "Shape.Box(width: u8, height: u8)"),
        ("shapes.|Shape", "pub enum Shape { Circle(u8), Box(width: u8, height: u8), Empty }"),
        ("|height=3", "height: u8"),
        ("|bad_side", "pub error bad_side(side: u8)"),
        ("|Stack(u8)", "pub struct Stack(T) { items: List(T), private pushes: Int = 0 }"),
        ("stack.|push", "pub fn Stack(T).push(inout self, x: T)"),
        ("stack.|push", "Puts one on top."),
        ("|low(3)", "pub fn low(N: integer(1...8))(x: u8) -> unsigned(N)"),
        ("var |stack", "var stack: Stack(u8)"),
        ("=> |w + h", "w: u8"),
        ("let (|area", "let area: Int"),
    ] {
        assert_contains(&project.hover(marked), expected);
    }
    project.open("shapes.amb");
    assert_contains(&project.hover("|Circle(side)"), "A round one.");
    assert_contains(&project.hover("-> |Self"), "pub enum Shape");
    assert_contains(&project.hover("-> |Usd"), "pub type Usd = distinct u32");
    assert_contains(&project.hover("2 |** N"), "In `low(3)`");
}

#[test]
fn completion_offers_what_the_file_may_use() {
    let main = "\
import shapes
fn f(T)(stack: shapes.Stack(T), shape: shapes.Shape, pair: (u8, result(shapes.Shape))) {
    print(stack.)
    print(shape.)
    print(shapes.Shape.)
    print(pair.)
    print(shapes.Shape.Box(wi))
    match pair {
        (0, ok(Ci)) => Em
    }
}
";
    let mut project = Project::new(&[("main.amb", main), ("shapes.amb", SHAPES)]);
    assert_eq!(project.completions("stack.|"), ["items", "push"]);
    assert_eq!(project.completions("shape.|"), ["scaled"]);
    assert_eq!(project.completions("Shape.|)"), ["Circle", "Box", "Empty", "name", "unit"]);
    assert_eq!(project.completions("pair.|"), ["0", "1"]);
    let names = project.completions("(wi|");
    assert!(["T", "shape", "width="].iter().all(|name| names.contains(&name.to_string())));
    assert_eq!(project.completions("ok(Ci|")[..4], ["ok", "Circle", "Box", "Empty"]);
    assert!(!project.completions("=> Em|").contains(&"Empty".into()));

    project.open("shapes.amb");
    assert_eq!(project.completions("self.|count"), ["items", "pushes", "push", "count"]);
}

#[test]
fn signature_help_knows_which_parameters_the_arguments_fill() {
    let mut project = shapes();
    for (marked, parameters, active) in [
        ("stack.push(|", &["x: T"][..], 0),
        ("low(|3)", &["N: integer(1...8)"], 0),
        ("low(3)(|", &["x: u8"], 0),
        ("Stack(|u8)", &["T"], 0),
        ("Stack(u8)(|", &["items: List(T)", "private pushes: Int = 0"], 0),
        ("height=|3", &["width: u8", "height: u8"], 1),
        ("side=|n", &["side: u8"], 0),
        ("Box(w, |h)", &["width: u8", "height: u8"], 1),
    ] {
        let help = project.ask_at("signatureHelp", marked);
        assert_eq!(strings(&help["signatures"][0]["parameters"], "label"), parameters, "{marked}");
        assert_eq!(help["activeParameter"], active, "{marked}");
    }
}

#[test]
fn symbols_name_a_method_with_its_type() {
    let symbols = Project::new(&[("shapes.amb", SHAPES)]).ask("documentSymbol", json!({}));
    let expected = "Shape bad_side Stack Stack.push Stack.count Shape.unit Shape.scaled Usd Usd.- Usd.text low";
    assert_eq!(strings(&symbols, "name").join(" "), expected);
    assert_eq!(strings(&symbols[0]["children"], "name"), ["Circle", "Box", "Empty"]);
}

#[test]
fn rename_follows_variants_parts_methods_and_parameters() {
    let mut project = shapes();
    let (mut main, mut shapes) = (MAIN.to_owned(), SHAPES.to_owned());
    for (marked, old, new) in [
        ("{ |Box(w", "Box", "Rectangle"),
        ("|width=2", "width", "across"),
        ("shape.|scaled", "scaled", "grown"),
        ("shapes.|Shape", "Shape", "Figure"),
    ] {
        assert_eq!(project.rename(marked, new), Ok(()));
        (main, shapes) = (main.replace(old, new), shapes.replace(old, new));
    }
    assert_eq!((project.text("main.amb"), project.text("shapes.amb")), (main, shapes));

    project.open("shapes.amb");
    assert_eq!(project.rename("if |side", "s"), Ok(()));
    assert_eq!(project.rename("x: |T", "E"), Ok(()));
    assert_eq!(project.rename("unsigned(|N", "BITS"), Ok(()));
    for expected in [
        "Circle(s) or Rectangle(s, _) if s > 0 => s * by",
        "fn Stack(E).push(inout self, x: E)",
        "fn Stack(T).count",
        "low(BITS: integer(1...8))(x: u8) -> unsigned(BITS) { x mod 2 ** BITS }",
    ] {
        assert_contains(&project.text("shapes.amb"), expected);
    }
}

#[test]
fn rename_refuses_what_would_change_the_meaning() {
    let mut project = Project::new(&[("shapes.amb", SHAPES), ("main.amb", MAIN)]);
    for (marked, name, reason) in [
        ("match |self", "this", "always `self`"),
        ("-> |Self", "Other", "stands for the type"),
        ("Usd.|-", "minus", "no name"),
        ("Usd.|text", "show", "how its type prints"),
        ("Shape.|scaled", "text", "how its type prints"),
        ("Shape.|scaled", "Empty", "clash"),
        ("|Empty", "Circle", "clash"),
        ("if |side", "yes", "clash"),
    ] {
        assert_contains(&project.rename(marked, name).expect_err(marked), reason);
    }
}

#[test]
fn generic_code_is_seen_through_its_instances() {
    let mut project = Project::new(&[("a.amb", GENERIC)]);
    let hover = project.hover("shape.|side * 2");
    assert_contains(&hover, "In `double(Disc)`: `u4`\n\nRange here: `0...15`");
    assert_contains(&hover, "In `double(Square)`: `u8`");
    assert_eq!(project.completions("shape.|area"), ["side", "area"]);
    let definitions = project.places("definition", "shape.|area");
    assert!(definitions.len() == 2 && definitions.iter().all(|it| it.contains(".|area(self)")));

    assert_contains(&project.rename("Disc.|area", "size").unwrap_err(), "clash");
    assert_eq!(project.rename("Square.|corners", "tips"), Ok(()));
    assert_contains(&project.text("a.amb"), "fn corners(T)(shape: T) -> u8 { shape.tips() }");
}

/// Those on the line of [`GENERIC`] that has this code.
fn hints_beside(code: &str) -> Value {
    let mut project = Project::new(&[("a.amb", GENERIC)]);
    let hints = project.ask("inlayHint", json!({ "range": everything() }));
    let line = GENERIC.lines().position(|line| line.contains(code)).unwrap();
    hints.as_array().unwrap().iter().filter(|it| it["position"]["line"] == line).cloned().collect()
}

#[test]
fn hints_reach_into_generics_and_literals() {
    assert_eq!(strings(&hints_beside("let digit"), "label"), ["in 0...9"]);
    assert_eq!(hints_beside("let area"), json!([]));
    assert_eq!(strings(&hints_beside("fn(n)"), "label"), ["in 0...255", "checked: overflow"]);
}

#[test]
fn hints_show_a_check_that_one_instance_keeps() {
    let hints = hints_beside("shape.side * 2");
    assert_eq!(strings(&hints, "label"), ["checked: overflow"]);
    assert_contains(hints[0]["tooltip"]["value"].as_str().unwrap(), "In `double(Square)`");
}

#[test]
fn a_literal_is_part_of_its_function() {
    let mut project = Project::new(&[("a.amb", GENERIC)]);
    assert_contains(&project.hover("{ |n + step"), "n: u8");
    assert_contains(&project.hover("n |+ step"), "Checked at run time");
    assert_eq!(project.rename("+ |step", "by"), Ok(()));
    assert_eq!(project.rename("fn(|n)", "m"), Ok(()));
    assert_eq!(
        project.text("a.amb"),
        GENERIC.replace("step", "by").replace("fn(n) { n", "fn(m) { m")
    );
    assert_contains(&project.rename("fn(|m)", "by").unwrap_err(), "clash");
}
