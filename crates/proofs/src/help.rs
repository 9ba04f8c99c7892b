//! The help of a refusal: one offer a line, with the safest first.
//!
//! No offer changes a value so that it fits. Saturating, truncating or clamping would turn the trap
//! that `proven` is there to find into a wrong result.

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
    pub is_assertion: bool,
}

impl Offers {
    pub fn text(&self, returns_result: bool) -> String {
        let condition = self.condition.as_ref().filter(|condition| condition.is_repeatable());
        let mut lines = Vec::new();
        if let Some(code) = &self.fallible {
            let result = if returns_result { "" } else { ", and make the result a `result`" };
            lines.push(format!("return an error with `{code}`{result}"));
        }
        match condition {
            _ if self.is_assertion => {
                lines.push("test the condition with `if`, and return an error".into())
            }
            Some(condition) => {
                let then = if lines.is_empty() { ", and return an error if it fails" } else { "" };
                lines.push(format!("test `{}` first{then}", condition.text))
            }
            None if lines.is_empty() => {
                lines.push("keep the value in a `let`, and test it first".into())
            }
            None => {}
        }
        if !self.parameters.is_empty() {
            let names = Vec::from_iter(self.parameters.iter().map(|name| format!("`{name}`")));
            lines.push(format!("give {} a narrower type", names.join(" or ")));
        }
        lines.extend(self.wider.iter().map(|wider| format!("use a wider type, such as {wider}")));
        lines.join("\nor ")
    }

    /// The condition, if it speaks only of the function's parameters.
    pub fn need(&self) -> Option<&str> {
        let condition = self.condition.as_ref()?;
        (condition.kind == QuoteKind::OfParameters).then_some(&condition.text)
    }
}
