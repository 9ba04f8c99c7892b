//! What is offered after a dot is what the checker accepts there.

use ambit_hir::ErrorCode;
use ambit_types::members::{Member, Owner};
use ambit_types::{file_diagnostics, signature};

const TYPES: [&str; 10] = [
    "u8",
    "Byte",
    "f64",
    "Bool",
    "Text",
    "[u8; 2]",
    "List(u8)",
    "Table(u8, u8)",
    "result(u8)",
    "S",
];

#[test]
fn every_member_that_is_offered_is_known_to_the_checker() {
    let mut db = ambit_sources::in_memory();
    for ty in TYPES {
        let source =
            |body| format!("fn f(x: inout {ty}) {{ {body} }}\nstruct S {{ len: u8, b: u8 }}");
        let file = db.set_file("a.amb".as_ref(), source(String::new()));
        let checked = signature(&db, file.items(&db)[0]).params[0].ty.clone();
        let mut uses = vec!["x.absent".to_owned()];
        for (base, owner) in [("x", Owner::Value(&checked)), (ty, Owner::Type(&checked))] {
            uses.extend(owner.members(&db).map(|member| {
                let call = if matches!(member, Member::Method(_) | Member::Declared(_)) {
                    "()"
                } else {
                    ""
                };
                format!("{base}.{}{call}", member.name(&db))
            }));
        }
        assert!(uses.len() > 1);
        db.set_file("a.amb".as_ref(), source(uses.join("\n")));
        let mut found = file_diagnostics(&db, file);
        found.retain(|it| it.code == ErrorCode::UnknownMember.into());
        assert_eq!(found.len(), 1, "{ty}: {found:?}");
        assert!(found[0].message.ends_with("has no `absent`"));
    }
}
