//! What an editor is told of a position.

use ambit_hir::{Database, ItemId};
use ambit_types::annotations::{Definition, annotations};

const PROGRAM: &str = "fn area(size: Size, scale: u8) -> u64 {
    let flat = size.width * scale
    for i in 0..<3 { let flat = flat.min(i); print(flat) }
    area(size, scale=missing) + size.
}
struct Size { width: u8 }";

fn function() -> (Database, ItemId) {
    let mut db = ambit_sources::in_memory();
    let item = db.set_file("main.amb".as_ref(), PROGRAM).items(&db)[0];
    (db, item)
}

/// The offset of the `|`, in the one place where the text without it stands.
fn at(marked: &str) -> u32 {
    let text = marked.replace('|', "");
    assert_eq!(PROGRAM.matches(&text).count(), 1);
    (PROGRAM.find(&text).unwrap() + marked.find('|').unwrap()) as u32
}

#[test]
fn types_are_known_in_spite_of_mistakes() {
    let (db, item) = function();
    let type_at = |marked| annotations(&db, item).type_at(at(marked)).unwrap().1.name(&db);
    assert_eq!(type_at("width |* scale"), "integer(0...65025)");
    assert_eq!(type_at("print(fl|at)"), "integer(0...2)");
    assert_eq!(type_at("+ si|ze."), "Size");
}

#[test]
fn references_lead_to_declarations() {
    let (db, item) = function();
    let definition = |marked| annotations(&db, item).reference_at(at(marked)).unwrap().1;
    let declared = |marked| match definition(marked) {
        Definition::Binding(name) => name.span.start,
        other => panic!("{other:?}"),
    };
    assert_eq!(declared("fl|at.min"), at("let |flat = size"));
    assert_eq!(declared("print(fl|at)"), at("let |flat = flat"));
    assert_eq!(declared("sc|ale=missing"), at("|scale: u8"));
    assert_eq!(definition("ar|ea(size, "), Definition::Item(item));
    assert_eq!(definition("size.wi|dth"), Definition::Field(item.file(&db).items(&db)[1], 0));
    assert!(
        matches!(definition(".m|in("), Definition::BuiltinFunction(function) if function.name == "min")
    );
}

#[test]
fn a_binding_is_visible_from_its_end_to_that_of_its_block() {
    let (db, item) = function();
    let visible = |marked| {
        Vec::from_iter(annotations(&db, item).visible_at(at(marked)).map(|binding| &*binding.name))
    };
    assert_eq!(visible("|size.width"), ["scale", "size"]);
    assert_eq!(visible("|print"), ["flat", "i", "flat", "scale", "size"]);
    assert_eq!(visible("|missing"), ["flat", "scale", "size"]);
}
