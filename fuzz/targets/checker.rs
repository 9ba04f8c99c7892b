//! Any text gets its diagnostics from the checker and from the range analysis.
#![no_main]

use ambit_fuzz::check_places;
use ambit_proofs::Demand;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut db = ambit_sources::in_memory();
    db.set_step_budget(10_000);
    let file = db.set_file("fuzz.amb".as_ref(), text);
    let mut found = ambit_types::file_diagnostics(&db, file);
    found.extend(ambit_proofs::diagnostics(&db, file, Demand::Declared));
    for diagnostic in found {
        check_places(file.text(&db), &diagnostic.map_spans(|place| place.span));
    }
});
