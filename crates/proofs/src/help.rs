//! The help of a refusal: one offer a line, with the safest first.
//!
//! No offer changes a value so that it fits. Saturating, truncating or clamping would turn the trap
//! that `proven` is there to find into a wrong result.

use ambit_hir::{Db, ItemKind};
use ambit_types::ty::Ty;
use ambit_types::{Instance, signature};

use crate::written::{Quote, QuoteKind};

/// The ways to be rid of one check.
#[derive(Default)]
pub(crate) struct Offers {
    /// Code that gives an error where the check would trap, such as `u8.to(x)?`.
    pub fallible: Option<String>,
    /// What rules the trap out, if it holds.
    pub condition: Option<Quote>,
    /// Parameters whose ranges lead to the value.
    pub parameters: Vec<String>,
    /// A type that holds every value that was found.
    pub wider: Option<String>,
    /// What to do in place of testing the condition first.
    pub advice: Option<String>,
}

/// How the last offer starts.
const TRUST: &str = "if it is always true, write";

/// A help less its offer of an `unproven assert`, for a check that has been seen to fail.
pub(crate) fn without_trust(help: &str) -> String {
    Vec::from_iter(help.lines().filter(|offer| !offer.contains(TRUST))).join("\n")
}

impl Offers {
    /// For a check in this function.
    pub fn text(&self, db: &dyn Db, function: Instance) -> String {
        let condition = self.condition.as_ref().filter(|condition| condition.is_repeatable());
        let mut lines = Vec::new();
        if let Some(code) = &self.fallible {
            let returns_result = matches!(signature(db, function).result, Ty::Result(_));
            let result = if returns_result { "" } else { ", and make the result a `result`" };
            lines.push(format!("return an error with `{code}`{result}"));
        }
        let then = if lines.is_empty() { ", and return an error if it fails" } else { "" };
        match (condition, &self.advice) {
            (_, Some(advice)) => lines.push(advice.clone()),
            (Some(condition), None) => lines.push(format!("test `{}` first{then}", condition.text)),
            (None, None) if lines.is_empty() => {
                lines.push("keep the value in a `let`, and test it first".into())
            }
            (None, None) => {}
        }
        if !self.parameters.is_empty() {
            let names = Vec::from_iter(self.parameters.iter().map(|name| format!("`{name}`")));
            lines.push(format!("give {} a narrower type", names.join(" or ")));
        }
        let flags = function.flags(db);
        let is_declared = !matches!(function, Instance::Literal(_))
            && function.item(db).kind(db) == ItemKind::Function;
        if let Some(need) = self.need().filter(|_| is_declared) {
            lines.push(match flags.has_condition {
                true => format!("add `{need}` to the function's `where`"),
                false => format!("leave it to the callers, with `where {need}`"),
            });
        }
        lines.extend(self.wider.iter().map(|wider| format!("use a wider type, such as {wider}")));
        if let Some(condition) = condition.filter(|_| flags.is_proven) {
            lines.push(format!("{TRUST} `unproven assert {}, \"reason\"`", condition.text));
        }
        lines.join("\nor ")
    }

    /// The condition, if it speaks only of the function's parameters.
    pub fn need(&self) -> Option<&str> {
        let condition = self.condition.as_ref()?;
        (condition.kind == QuoteKind::OfParameters).then_some(&condition.text)
    }
}
