//! The entries of `ambit eval`, each of which sees what those before it declared.

use std::sync::Arc;

use ambit_hir::{Database, Db, FileDiagnostic, ItemId, ItemKind, SourceFile};

use crate::check::{Checker, Remembered};
use crate::instance::Reach;
use crate::tree::Body;
use crate::ty::Ty;
use crate::value::Value;
use crate::{diagnostics, file_diagnostics, program_diagnostics};

#[derive(Default)]
pub struct Session {
    /// The last entry that declared items.
    items: Option<SourceFile>,
    variables: Vec<Remembered>,
}

/// A checked entry. If no diagnostic is an error, run its code and pass it to [`Session::accept`].
pub struct Entry {
    pub diagnostics: Vec<FileDiagnostic>,
    /// A body without parameters, and the item that its spans count from. `None` if the entry
    /// only declares items, or has errors.
    pub code: Option<(ItemId, Arc<Body>)>,
    effect: Effect,
}

enum Effect {
    Nothing,
    /// The file, and the names of its items.
    Declares(SourceFile, Vec<String>),
    /// The type of its value, and the variables whose values follow that one.
    Computes(Ty, Vec<Remembered>),
}

impl Session {
    /// Checks an expression, statements or items.
    pub fn check(&self, db: &mut Database, text: &str) -> Entry {
        let file = SourceFile::entry(db, "<eval>", text, self.items);
        let db: &dyn Db = db;
        let item = match *file.items(db) {
            [item] if item.kind(db) == ItemKind::Test && item.name(db).is_empty() => item,
            [] => {
                return Entry {
                    diagnostics: file_diagnostics(db, file),
                    code: None,
                    effect: Effect::Nothing,
                };
            }
            ref items => {
                let plain = items.iter().filter(|item| item.receiver(db).is_none());
                let effect =
                    Effect::Declares(file, plain.map(|item| item.name(db).into()).collect());
                return Entry { diagnostics: program_diagnostics(db, file), code: None, effect };
            }
        };
        let mut checker = Checker::new(db, item.into());
        let checked = checker.entry(&self.variables);
        let mut diagnostics = file.diagnostics(db);
        let findings = checker.into_findings();
        let reach = Reach::of(db, [(item.into(), &findings)].into_iter());
        let in_instances = diagnostics::of_instances(db, &reach);
        let checked = checked.filter(|_| !in_instances.iter().any(|found| found.is_error()));
        for mut found in findings.diagnostics.into_iter().chain(in_instances) {
            // What an earlier entry declared has no place in this one.
            found.secondary.retain(|label| !label.span.span.is_empty());
            diagnostics.push(found.map_spans(|span| span.in_file(db)));
        }
        match checked {
            Some((body, ty, variables)) => Entry {
                diagnostics,
                code: Some((item, body)),
                effect: Effect::Computes(ty, variables),
            },
            None => Entry { diagnostics, code: None, effect: Effect::Nothing },
        }
    }

    /// Keeps the entry's items and variables, given what its code gave (`Unit` if it has none).
    /// Returns the value to show, if there is one.
    pub fn accept(&mut self, entry: Entry, result: Value) -> Option<(Value, Ty)> {
        match (entry.effect, result) {
            (Effect::Declares(file, names), _) => {
                self.items = Some(file);
                self.variables
                    .retain(|variable| !names.iter().any(|name| **name == *variable.name));
                None
            }
            (Effect::Computes(ty, variables), Value::Items(values)) => {
                let mut values = Arc::unwrap_or_clone(values).into_iter();
                let shown = values.next()?;
                self.variables = variables;
                for (variable, value) in self.variables.iter_mut().zip(values) {
                    variable.constant.value = value;
                }
                (ty != Ty::Unit).then_some((shown, ty))
            }
            _ => None,
        }
    }
}
