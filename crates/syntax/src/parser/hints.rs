//! Words for what the grammar did not expect, and guesses at what the author meant.

use chumsky::span::SimpleSpan;

use super::builder::Builder;
use super::expr::Level;
use crate::ast::{BinaryOp, BindingKind, Expr, ExprId, ExprKind};
use crate::error::excerpt;
use crate::token::{Bracket, Kind};
use crate::{Diagnostic, Span, SyntaxError};

/// The error for finding the token at `at` where `what` should be.
pub(super) fn unexpected(builder: &Builder<'_>, what: &str, at: usize) -> Diagnostic {
    let (found, span) = match builder.kind(at) {
        Kind::Newline => ("the end of the line".to_owned(), builder.gap_before(at)),
        Kind::Open(Bracket::Quote) => ("a text".to_owned(), builder.token_span(at)),
        _ => (format!("`{}`", excerpt(builder.token_text(at))), builder.token_span(at)),
    };
    let diagnostic =
        Diagnostic::error(SyntaxError::Expected, span, format!("expected {what}, found {found}"));
    let spot = Spot { builder, what, at };
    match spot.correction() {
        Some((help, span, replacement)) => {
            diagnostic.with_help(help).with_fix(help, span, replacement)
        }
        None => diagnostic
            .with_help(spot.advice().map_or_else(|| format!("write {what} here"), str::to_owned)),
    }
}

struct Spot<'b, 'a> {
    builder: &'b Builder<'a>,
    what: &'b str,
    at: usize,
}

impl Spot<'_, '_> {
    /// The tokens before, at and after the spot.
    fn kinds(&self) -> (Kind, Kind, Kind) {
        let kind = |at| self.builder.kind(at);
        (kind(self.at.wrapping_sub(1)), kind(self.at), kind(self.at + 1))
    }

    /// A hint with the edit that follows it.
    #[rustfmt::skip]
    fn correction(&self) -> Option<(&'static str, Span, &'static str)> {
        use Kind::*;
        let (span, gap) = (self.builder.token_span(self.at), self.builder.gap_before(self.at));
        let with_blanks = gap.to(Span::at(self.builder.token_span(self.at + 1).start));
        Some(match (self.what, self.kinds()) {
            ("`{`", (_, Assign(None), _)) if !self.follows_signature() =>
                ("compare with `==`", span, "=="),
            ("`{`", (Close(Bracket::Round), Colon, Name | Policy(_))) if self.follows_signature() =>
                ("a result type follows `->`", span, " ->"),
            ("`{`", (Close(Bracket::Round), Name | Policy(_), _)) if self.follows_signature() =>
                ("a result type follows `->`", gap, " ->"),
            ("`,` or `)`", (Name, Colon, _)) => ("name an argument with `=`", with_blanks, "="),
            ("`=>`", (_, Arrow | Colon, _)) => ("an arm is `pattern => result`", span, "=>"),
            ("`=>`", (_, Comma, _)) => ("join alternatives with `or`", span, " or"),
            ("an expression", (_, Else, FatArrow)) => ("the arm for all other values is `_`", span, "_"),
            ("an expression", (_, Dot, Integer)) => ("a float starts with a digit", span, "0."),
            ("an expression", (_, Op(BinaryOp::Add), Integer | Float | Name)) if !self.starts_line() =>
                ("Ambit has no prefix `+`", span, ""),
            ("an item", (_, Binding(BindingKind::Let), Name)) =>
                ("a value at the top level is a `const`", span, "const"),
            _ => return None,
        })
    }

    #[rustfmt::skip]
    fn advice(&self) -> Option<&'static str> {
        use Kind::*;
        let word = self.builder.token_text(self.at);
        let previous_word = self.at.checked_sub(1).map_or("", |at| self.builder.token_text(at));
        Some(match (self.what, self.kinds()) {
            ("an item", (_, Binding(_), _)) =>
                "there are no mutable globals: use a `const`, or pass the variable as an `inout` argument",
            ("an item", _) if word == "enum" =>
                "Ambit has no enums: use `type Name = integer(0...n)` and a `const` for each value",
            ("an item", _) if matches!(word, "impl" | "trait" | "interface") =>
                "Ambit has no methods of your own: write functions",
            ("an item", _) if matches!(word, "import" | "from") =>
                "write `import name` for name.amb beside this file, and then `name.item`",
            ("an item", _) if matches!(word, "test" | "bench") =>
                "write its title in quotes: `test \"title\" { … }`",
            ("an item", _) =>
                "a file holds `fn`, `const`, `type`, `struct`, `error`, `import`, `test` and `bench`; \
                 statements go in `fn main() { … }`",
            ("the function's body", _) =>
                "add `{ … }`; a function that the host supplies is an `extern fn`",
            ("`=` and a value", (_, Newline | Semicolon | Close(_), _)) =>
                "a variable gets its first value where it is declared",
            ("`:` and a type", (_, Comma | Close(_) | Assign(_) | Newline, _)) =>
                "parameters and fields need types, as in `n: u32`; `Int` holds any integer",
            ("`:` and a type", _) if previous_word == "mut" =>
                "a parameter cannot change unless it is `inout`; for a copy that can, write `var n = n`",
            ("`:` and a type", _) =>
                "the name comes first, then a colon and the type: `n: u32`",
            ("a parameter", (_, Inout, _)) =>
                "`inout` goes before the type: `xs: inout [u8]`",
            ("a field", (_, Modifier(_), _)) =>
                "fields are visible wherever their struct is",
            ("a type", (_, Integer | Op(BinaryOp::Sub), _)) =>
                "a range of integers is the type `integer(lo...hi)`",
            ("a type", (_, Inout, _)) =>
                "only a parameter can be `inout`",
            ("a loop variable", (_, Open(Bracket::Round), _)) =>
                "write `for i in 0..<n { … }`, without parentheses",
            ("`in`", _) =>
                "write `for i in 0..<n { … }` or `for x in xs { … }`",
            ("a name", (_, Open(_), _)) =>
                "Ambit has no tuples or patterns here: declare one name at a time",
            ("a name" | "a parameter" | "a field" | "a loop variable", _) if Kind::reserved(word).is_some() =>
                "this word is a keyword: choose another name",
            ("a field or a method", _) if self.builder.kind(self.at.wrapping_sub(2)) == Integer =>
                "a float has a digit after its point: `1.0`",
            ("a field or a method", (_, Integer, _)) =>
                "Ambit has no tuples: index an array with `[i]`",
            ("`=>`", (_, If, _)) =>
                "an arm has no guard: put an `if` in its result",
            ("`)`", (_, Comma, _)) =>
                "Ambit has no tuples: use a struct or an array; `assert condition, \"text\"` needs no parentheses",
            ("`]`", (_, Colon, _)) | ("an expression", (Open(Bracket::Square), Colon, _)) =>
                "a slice is `xs[a..<b]`",
            ("`]`", (_, Comma, _)) =>
                "index one dimension at a time: `grid[i][j]`",
            ("`(`", (_, Op(BinaryOp::Lt), _)) =>
                "functions are not generic; `Int` holds any integer",
            ("an expression", (Open(Bracket::Insert), Close(_) | TextFormat, _)) =>
                "put the value between the braces, as in `\"{x}\"`; `{{` is a brace",
            ("an expression", (UpTo, _, _)) =>
                "`..<` needs an end; an interval without one is `lo...`",
            ("an expression", (Op(_), Assign(None), _)) =>
                "this operator has no form with `=`: write `a = a op b`",
            ("an expression", (_, Fn | Struct | Type | Error | Import | Test | Bench | Modifier(_), _)) =>
                "only `let`, `var` and `const` declare things in a block: move this to the top level",
            ("an expression", (_, Op(_) | Dot | As, _)) if self.starts_line() =>
                "a line continues after an operator, not before one; inside `( )` it may break anywhere",
            ("an expression", (_, Op(BinaryOp::BitAnd), _)) =>
                "`&` marks an `inout` argument; there are no pointers",
            ("an expression", (Open(_) | Assign(_) | Comma, Op(BinaryOp::BitOr | BinaryOp::LogicalOr), _)) =>
                "Ambit has no closures: write a function",
            ("an expression", (_, While | For | Assert | Unproven | Binding(_), _)) =>
                "this is a statement and has no value",
            (_, (_, Else, _)) =>
                "`else` follows the `}` of an `if`",
            (_, (_, Not, Op(BinaryOp::In))) =>
                "write `not x in xs`",
            (_, (Question, found, _)) if found.starts_operand() =>
                "Ambit has no `a ? b : c`: write `if a { b } else { c }`",
            (_, (Name, Op(BinaryOp::Lt) | Open(Bracket::Square), _)) =>
                "a type takes its arguments in parentheses, as in `List(u8)`; an array is `[u8; 4]`",
            (_, (PostIncrement | PostDecrement, found, _)) if found.starts_operand() =>
                "`++` and `--` change a variable; two signs need a space, as in `a - -b`",
            ("`{`", (_, Colon, _)) =>
                "a body stands between `{` and `}`, not after a colon",
            ("`{`", _) =>
                "a body stands between `{` and `}`, even if it is one statement",
            (_, (_, If, _)) =>
                "a choice between values is `if condition { a } else { b }`",
            ("`,` or `)`" | "`)`" | "`]`" | "the end of the statement", (_, Assign(_), _)) =>
                "an assignment is a statement and has no value; compare with `==`",
            (_, (Name, Open(Bracket::Quote), _)) if previous_word == "b" =>
                "the bytes of a text are `\"…\".bytes()`",
            (_, (Name, Open(Bracket::Curly), _)) if previous_word == "do" =>
                "write `while true { … }`, and leave it with `break`",
            (_, (Name, Open(Bracket::Curly), _)) =>
                "a struct is built like a call: `Point(x=1, y=2)`",
            ("the end of the statement", (Break | Continue, _, _)) =>
                "`break` and `continue` take no label and no value",
            ("the end of the statement", (Name, Name, Assign(None))) =>
                "declare a variable as `var name: Type = value`",
            ("the end of the statement", (Name, Colon, _)) =>
                "a declaration starts with `let` or `var`",
            ("the end of the statement", _) if matches!(previous_word, "print" | "write" | "eprint") =>
                "a call needs parentheses: `print(x)`",
            ("the end of the statement", _) =>
                "put an operator between two values, or a new line or `;` between two statements",
            _ => return None,
        })
    }

    fn starts_line(&self) -> bool {
        self.kinds().0 == Kind::Newline
    }

    fn follows_signature(&self) -> bool {
        let line = (0..self.at).rev().map(|at| self.builder.kind(at));
        line.take_while(|kind| !matches!(kind, Kind::Newline | Kind::Open(Bracket::Curly)))
            .any(|kind| kind == Kind::Fn)
    }
}

/// Reports `a < b < c` and `a...b...c`. `at` is the token of the second operator.
pub(super) fn refuse_chain(builder: &mut Builder<'_>, whole: ExprId, lhs: ExprId, at: usize) {
    let (whole, lhs) = (&builder.exprs[whole], &builder.exprs[lhs]);
    let is_parenthesised = lhs.span.start > whole.span.start;
    if is_parenthesised || builder.is_recovering {
        return;
    }
    let error = |message| Diagnostic::error(SyntaxError::Chain, builder.token_span(at), message);
    let diagnostic = match (&whole.kind, &lhs.kind) {
        (ExprKind::Range { .. }, ExprKind::Range { .. }) => {
            error("an interval has two ends").with_help("for a step, write `(lo...hi).step(n)`")
        }
        (ExprKind::Binary { .. }, &ExprKind::Binary { op, rhs, .. })
            if Level::of(op) == Level::Comparison =>
        {
            let middle = &builder.exprs[rhs];
            let text = builder.source(middle.span.shifted(builder.item_start));
            let diagnostic = error("comparisons do not chain")
                .with_help("write `a < b and b < c`, or `b in lo...hi`");
            // Only a name or a literal is sure to give the same value twice.
            if matches!(middle.kind, ExprKind::Name(_) | ExprKind::Integer { .. }) {
                diagnostic.with_fix(
                    "compare twice, with `and`",
                    builder.gap_before(at),
                    format!(" and {text}"),
                )
            } else {
                diagnostic
            }
        }
        _ => return,
    };
    builder.report.error(diagnostic);
    builder.is_recovering = true;
}

/// Reports `assert(condition, "text")`.
pub(super) fn refuse_tuple_in_assert(builder: &mut Builder<'_>, condition: ExprId) {
    let Expr { kind: ExprKind::Tuple(_), span } = builder.exprs[condition] else { return };
    let (span, message) = (builder.in_text(span), "the condition of this `assert` is a tuple");
    let error = Diagnostic::error(SyntaxError::ForeignSpelling, span, message);
    builder.report.error(error.with_help("`assert condition, \"text\"` needs no parentheses"));
    builder.exprs[condition].kind = ExprKind::Missing;
}

/// Read as an operator, `1 | 2 =>` and `(1 | 2, _) =>` would quietly match 3 alone.
/// Directly inside `f(…)` it is for the checker to judge, as `f` may be a function.
pub(super) fn refuse_bar_in_pattern(builder: &mut Builder<'_>, tokens: SimpleSpan) {
    /// The bars directly inside a pair of brackets.
    #[derive(Default)]
    struct Group {
        bars: Vec<usize>,
        may_be_tuple: bool,
        has_comma: bool,
    }
    let (mut group, mut outer, mut refused) = (Group::default(), Vec::new(), Vec::new());
    for at in tokens.into_range() {
        match builder.kind(at) {
            Kind::Open(bracket) => {
                let is_call = at > tokens.start && builder.kind(at - 1).ends_operand();
                let may_be_tuple = bracket == Bracket::Round && !is_call;
                outer.push(std::mem::replace(
                    &mut group,
                    Group { may_be_tuple, ..Group::default() },
                ));
            }
            Kind::Close(_) => {
                let inner = std::mem::replace(&mut group, outer.pop().unwrap_or_default());
                if inner.may_be_tuple && inner.has_comma {
                    refused.extend(inner.bars);
                }
            }
            Kind::Comma => group.has_comma = true,
            Kind::Op(BinaryOp::BitOr | BinaryOp::LogicalOr) => group.bars.push(at),
            _ => {}
        }
    }
    for at in refused.into_iter().chain(group.bars) {
        let with_blanks = builder.gap_before(at).to(Span::at(builder.token_span(at + 1).start));
        let diagnostic = Diagnostic::error(
            SyntaxError::Pattern,
            builder.token_span(at),
            "alternatives are separated by `or`",
        )
        .with_help("write `or`; to match the bitwise or of two values, put it in parentheses")
        .with_fix("write `or`", with_blanks, " or ");
        builder.report.error(diagnostic);
    }
}
