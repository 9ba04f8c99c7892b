//! Parsing again after an edit, and entries of `ambit eval`.

use std::sync::Arc;

use ambit_syntax::{ParseCache, is_incomplete, parse};

const FILE: &str =
    "/// One.\n// Not a doc.\n/// Two.\nfn a() { 1 }\n\nfn b() { 2 }\n\nfn c() { 3 +  }\n";

#[test]
fn an_edit_parses_only_its_item() {
    let cache = ParseCache::default();
    let before = cache.parse(FILE);
    let edited = FILE.replace("{ 2 }", "{\n    20\n}");
    let after = cache.parse(&edited);
    assert_eq!(after, parse(&edited));
    let pairs = before.file.items.iter().zip(&after.file.items);
    let reused: Vec<bool> = pairs.map(|(old, new)| Arc::ptr_eq(&old.item, &new.item)).collect();
    assert_eq!(reused, [true, false, true]);
}

#[test]
fn equal_items_are_all_kept() {
    let (cache, twice) = (ParseCache::default(), FILE.repeat(2));
    cache.parse(FILE);
    assert_eq!(cache.parse(&twice), parse(&twice));
    assert_eq!(parse(&twice).file.items.len(), 6);
}

#[test]
fn an_item_knows_its_docs_and_whether_it_is_broken() {
    let items = parse(FILE).file.items;
    let found: Vec<_> =
        items.iter().map(|it| (it.item.docs.as_deref(), it.item.has_errors)).collect();
    assert_eq!(found, [(Some("One.\nTwo."), false), (None, false), (None, true)]);
}

#[test]
fn an_entry_goes_on_until_it_is_whole() {
    for text in ["fn f() {", "[1,", "1 + // more", "let x =", "if a { (1\n)"] {
        assert!(is_incomplete(text), "{text}");
    }
    for text in ["", "1", "1...", "fn f() {}", "\"{", "1)", "'('", "// ("] {
        assert!(!is_incomplete(text), "{text}");
    }
}
