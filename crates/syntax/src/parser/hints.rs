//! Words for what the grammar did not expect, and guesses at what the author meant.

use super::builder::Builder;
use crate::ast::{BinaryOp, BindingKind};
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
        None => {
            let advice = spot
                .advice_on_types()
                .or_else(|| spot.advice_on_functions())
                .or_else(|| spot.advice_on_patterns())
                .or_else(|| spot.advice());
            diagnostic.with_help(advice.map_or_else(|| format!("write {what} here"), str::to_owned))
        }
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
            ("`,` or `)`", (Name, Colon, _)) if self.is_in_call() && self.previous_word() != "lambda" =>
                ("name an argument with `=`", with_blanks, "="),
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

    /// Structs, enums and the modules that hold them.
    #[rustfmt::skip]
    fn advice_on_types(&self) -> Option<&'static str> {
        use Kind::*;
        let item = self.builder.item_keyword();
        Some(match (self.what, self.kinds()) {
            ("an item", _) if matches!(self.word(), "trait" | "interface") =>
                "Ambit has no traits: `fn f(T)(x: T)` takes any type that has the methods which it calls",
            ("an item", _) if matches!(self.word(), "import" | "from" | "mod") =>
                "write `import name` for name.amb beside this file, and then `name.item`",
            ("an item", (_, Private, _)) =>
                "an item is private unless it is `pub`; `private` is for fields",
            ("a module" | "the end of the statement", _) if item == Some(Import) =>
                "an import names one whole module: `import std.bits`, and then `bits.Cursor`",
            ("a field", (_, Modifier(_), Name)) =>
                "a field is visible wherever its struct is, unless it is `private`",
            ("`{`", (Close(Bracket::Round), _, _)) if item == Some(Struct) =>
                "fields have names, as in `struct Pair { a: u8, b: u8 }`; or write `type Id = distinct u32`",
            ("`{`", (_, Colon, Name)) if item == Some(Enum) =>
                "an enum needs no type: it is stored as the integer that holds its numbers",
            ("`,` or a new line", (Name, Open(Bracket::Curly), _)) if item == Some(Enum) =>
                "a variant's parts stand in parentheses: `Box(width: u32, height: u32)`",
            ("a part's type", _) =>
                "leave out the parentheses if it carries nothing",
            ("a type", (_, Distinct, _)) =>
                "a distinct type needs a name of its own: `type Usd = distinct u64`",
            ("a compile-time parameter", (_, Close(_), _)) =>
                "leave out the parentheses if there is none",
            ("a compile-time parameter", _) =>
                "a bare name is a type, and `NAME: Type` is a constant: `(T, N: Int)`",
            _ => return None,
        })
    }

    /// Methods, function types and function literals.
    #[rustfmt::skip]
    fn advice_on_functions(&self) -> Option<&'static str> {
        use Kind::*;
        const LITERAL: &str = "a function literal is `fn(a, b) { a + b }`";
        const METHOD: &str = "declare each method at the top level, after the name of its type: `fn Point.length(self)`";
        Some(match (self.what, self.kinds()) {
            ("an item", _) if self.word() == "impl" => METHOD,
            ("a field" | "a variant", (_, Fn, _) | (_, Modifier(_), Fn)) => METHOD,
            ("a name", (Fn, Open(Bracket::Round), _)) => METHOD,
            ("`(`", (Name, Dot, _)) =>
                "a method is declared in the file of its type, after the type's bare name",
            ("only the parameter's name" | "the name of one of the type's parameters", _) =>
                "a method belongs to every instance of its type: `fn Stack(T).push(inout self, x: T)`",
            ("`{`", (Name, Colon, Name)) if self.builder.kind(self.at.wrapping_sub(2)) == Where =>
                "there are no bounds, as each instance is checked by itself; `where` takes a `Bool`",
            ("an expression", (Open(_) | Assign(_) | Comma, Op(BinaryOp::BitOr | BinaryOp::LogicalOr), _)) => LITERAL,
            (_, (Name, Name | Colon, _)) if self.previous_word() == "lambda" => LITERAL,
            ("`,` or `)`", (_, FatArrow, _)) => LITERAL,
            ("the literal's body", (_, Comma | Close(_), _)) =>
                "add `{ … }`; a function type can only be the type of a parameter",
            ("the literal's body" | "a parameter's name", _) => LITERAL,
            ("`,` or `)`", (Name, Colon, _)) if self.before_group() == AnonymousFn =>
                "a function type has only the types of its parameters: `fn(u8, u8) -> Bool`",
            ("`,` or `)`", (_, found, _)) if found == Arrow || matches!(self.previous_word(), "impl" | "dyn") =>
                "the type of a function is `fn(u8) -> Bool`; for any type, write `fn f(T)(x: T)`",
            _ => return None,
        })
    }

    /// Patterns and tuples.
    #[rustfmt::skip]
    fn advice_on_patterns(&self) -> Option<&'static str> {
        use Kind::*;
        Some(match (self.what, self.kinds()) {
            ("an expression", (If | While, Binding(_), _)) | ("`=` and a value", (Name, Open(Bracket::Round) | Dot, _)) =>
                "only `match` takes a variant or a result apart: `match x { Circle(r) => …, _ => … }`",
            ("`=` and a value", (Name, Comma, _)) =>
                "the names of a tuple's parts stand in parentheses: `let (a, b) = pair`",
            ("a name", (Binding(BindingKind::Const), Open(_), _)) =>
                "a `const` declares one name",
            ("a name", (_, Open(Bracket::Square | Bracket::Curly), _)) =>
                "only a tuple can be taken apart here: `let (a, b) = pair`",
            ("a loop variable", (_, Open(Bracket::Round), _)) =>
                "write `for i in 0..<n { … }`, without parentheses",
            ("`)`" | "`,` or `)`", (Name, Name, _)) if self.previous_word() == "mut" && !self.follows_signature() =>
                "variables that can change are declared with `var`: `var (a, b) = pair`",
            ("`=>`", (Name, Open(Bracket::Curly), _)) if self.previous_word() != "_" =>
                "an arm is `pattern => result`, and a variant's parts are matched by position: `Box(w, h)`",
            ("`=>`", _) if self.previous_word() == "case" =>
                "an arm is `pattern => result`, without `case`",
            ("an expression", (Open(Bracket::Round), Close(_), _)) =>
                "there is no empty tuple: a bare `return` gives nothing, and so does `{}`",
            ("the end of the statement", (_, Comma, _)) =>
                "a tuple stands in parentheses: `return (q, r)`, `(a, b) = (b, a)`",
            _ => return None,
        })
    }

    #[rustfmt::skip]
    fn advice(&self) -> Option<&'static str> {
        use Kind::*;
        let (word, previous_word) = (self.word(), self.previous_word());
        Some(match (self.what, self.kinds()) {
            ("an item", (_, Binding(_), _)) =>
                "there are no mutable globals: use a `const`, or pass the variable as an `inout` argument",
            ("an item", _) if matches!(word, "test" | "bench") =>
                "write its title in quotes: `test \"title\" { … }`",
            ("an item", _) =>
                "a file holds `fn`, `const`, `type`, `struct`, `enum`, `error`, `import`, `test` and \
                 `bench`; statements go in `fn main() { … }`",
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
            ("a type", (_, Integer | Op(BinaryOp::Sub), _)) =>
                "a range of integers is the type `integer(lo...hi)`",
            ("a type", (_, Inout, _)) =>
                "only a parameter can be `inout`",
            ("`in`", _) =>
                "write `for i in 0..<n { … }` or `for x in xs { … }`",
            ("a name" | "a parameter" | "a field" | "a variant" | "a loop variable", _) if Kind::reserved(word).is_some() =>
                "this word is a keyword: choose another name",
            ("a field or a method", _) if self.builder.kind(self.at.wrapping_sub(2)) == Integer =>
                "a float has a digit after its point: `1.0`",
            ("`]`", (_, Colon, _)) | ("an expression", (Open(Bracket::Square), Colon, _)) =>
                "a slice is `xs[a..<b]`",
            ("`]`", (_, Comma, _)) =>
                "index one dimension at a time: `grid[i][j]`",
            ("an expression", (Open(Bracket::Insert), Close(_) | TextFormat, _)) =>
                "put the value between the braces, as in `\"{x}\"`; `{{` is a brace",
            ("an expression", (UpTo, _, _)) =>
                "`..<` needs an end; an interval without one is `lo...`",
            ("an expression", (Op(_), Assign(None), _)) =>
                "this operator has no form with `=`: write `a = a op b`",
            ("an expression", (_, Fn | Struct | Enum | Type | Error | Import | Test | Bench | Modifier(_), _)) =>
                "only `let`, `var` and `const` declare things in a block: move this to the top level",
            ("an expression", (_, Op(_) | Dot | As, _)) if self.starts_line() =>
                "a line continues after an operator, not before one; inside `( )` it may break anywhere",
            ("an expression", (_, Op(BinaryOp::BitAnd), _)) =>
                "`&` marks an `inout` argument; there are no pointers",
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

    fn word(&self) -> &str {
        self.builder.token_text(self.at)
    }

    fn previous_word(&self) -> &str {
        self.at.checked_sub(1).map_or("", |at| self.builder.token_text(at))
    }

    /// The token before the bracket that the spot is directly inside.
    fn before_group(&self) -> Kind {
        let mut depth = 0;
        let opener = (0..self.at).rev().find(|&at| {
            depth += self.builder.kind(at).depth_change();
            depth > 0
        });
        opener.map_or(Kind::Newline, |at| self.builder.kind(at.wrapping_sub(1)))
    }

    fn is_in_call(&self) -> bool {
        self.before_group().ends_operand()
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
