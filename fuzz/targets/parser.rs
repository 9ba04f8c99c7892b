//! Any text gives a tree whose places are in the text, and the same tree after an edit.
#![no_main]

use ambit_fuzz::check_places;
use ambit_syntax::{Parse, ParseCache, ast, normalise, parse, parse_entry};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let text = normalise(text);
    let whole = parse(&text);
    check(&text, &whole);
    check(&text, &parse_entry(&text));

    let cache = ParseCache::default();
    cache.parse(&text[..text.floor_char_boundary(text.len() / 2)]);
    assert_eq!(cache.parse(&text), whole);
});

fn check(text: &str, parse: &Parse) {
    parse.diagnostics.iter().for_each(|diagnostic| check_places(text, diagnostic));
    for ast::PlacedItem { offset, item } in &parse.file.items {
        for expr in item.exprs.values() {
            assert!(text.get(expr.span.shifted(*offset).range()).is_some());
            assert!(expr.kind != ast::ExprKind::Missing || !parse.diagnostics.is_empty());
        }
    }
}
