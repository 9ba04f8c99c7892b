//! Reading `EXPRESSION => OUTCOME` lines.

use std::sync::LazyLock;

use anyhow::{Context, Result};
use regex_lite::Regex;

use super::case::{Case, Ending, Verdict};
use crate::run::{Backend, Program};

/// An operand that has more values in its type than the one written.
static OPERAND: LazyLock<Regex> = LazyLock::new(|| {
    let name = r"\b(?:__\w+__|Int\d*|Byte|Char|Codepoint|[uif]\d+)";
    let ranged = r"\b(?:integer|signed|unsigned)\([^()]*\)";
    let ty =
        format!(r"(?:{name}|{ranged}|\((?:wrapping|saturating|checked) (?:{name}|{ranged})\))");
    let others = r"\b(?:yes|no|true|false)\b|\b\d+\.\d+\b|\b1e\d+\b";
    let pattern = format!(r"=yes|=true|{ty}(?:\(-?\w+\)|\.min\b|\.max\b)|{others}");
    Regex::new(&pattern).expect("it is valid")
});

pub fn cases(text: &str) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for line in text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#')) {
        let (expression, outcome) =
            line.rsplit_once(" => ").with_context(|| format!("`{line}` has no ` => `"))?;
        cases.extend(cases_of(expression.trim(), outcome.trim()));
    }
    Ok(cases)
}

fn cases_of(expression: &str, outcome: &str) -> Vec<Case> {
    let mut plain = Case::new(expression, printing(expression));
    if let Some(says) = outcome.strip_prefix("error") {
        plain.verdict = Some(Verdict::refused(says.trim()));
        return vec![plain];
    }
    plain.ending = Some(match outcome.strip_prefix("trap ") {
        Some(kind) => Ending::default().then_trapping(kind),
        None => Ending::printing(format!("{outcome}\n")),
    });
    plain.backends.retain(|&backend| backend != Backend::Evaluator);

    let hidden = with_hidden_operands(expression);
    let hidden = (hidden != expression).then(|| Case {
        program: printing(&hidden),
        title: hidden,
        ..plain.clone()
    });
    plain.expression = Some(expression.into());
    [plain].into_iter().chain(hidden).collect()
}

/// A program that prints what `ambit eval` does.
fn printing(expression: &str) -> Program {
    let print = r#"print("{value} : {type_of(value).name}")"#;
    Program::new(format!("fn main() {{\n    let value = {expression}\n    {print}\n}}\n"))
}

/// Compiled code then has to compute what would otherwise be folded.
fn with_hidden_operands(expression: &str) -> String {
    let hide = |found: &regex_lite::Captures| match &found[0] {
        constant if constant.starts_with('=') => constant.to_owned(),
        operand => format!("keep({operand})"),
    };
    OPERAND.replace_all(expression, hide).into_owned()
}

#[cfg(test)]
mod tests {
    use super::with_hidden_operands;

    #[test]
    fn hides_operands_but_not_constants() {
        assert_eq!(
            with_hidden_operands("-(wrapping u8)(9) + Int8.max * Int8(Int(2), truncate=yes) - 1"),
            "-keep((wrapping u8)(9)) + keep(Int8.max) * Int8(keep(Int(2)), truncate=yes) - 1"
        );
    }
}
