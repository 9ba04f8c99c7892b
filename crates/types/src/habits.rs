//! Names that other languages have, and what Ambit has in their place.

use ambit_hir::Diagnostic;

use crate::members::{Owner, Property};
use crate::ty::Ty;

#[derive(Clone, Copy)]
pub(crate) enum Advice {
    /// The same thing has this name here.
    Rename(&'static str),
    Explain(&'static str),
}

use Advice::{Explain, Rename};

impl Advice {
    pub fn applied(self, error: Diagnostic) -> Diagnostic {
        let span = error.primary.span;
        match self {
            Rename(name) => error.with_help(format!("Ambit calls it `{name}`")).with_fix(
                format!("write `{name}`"),
                span,
                name,
            ),
            Explain(help) => error.with_help(help),
        }
    }
}

/// For a name that stands alone.
pub(crate) fn for_name(name: &str) -> Option<Advice> {
    Some(match name {
        "_" => Explain("`_` only discards a value; give the value a name to use it"),
        "int" | "Integer" | "BigInt" | "bigint" => Rename("Int"),
        "uint" | "size_t" => Rename("usize"),
        "long" | "int64_t" | "int64" => Rename("i64"),
        "int32_t" | "int32" => Rename("i32"),
        "int16_t" | "int16" | "short" => Rename("i16"),
        "int8_t" | "int8" => Rename("i8"),
        "uint8_t" | "uint8" | "UInt8" => Rename("u8"),
        "uint16_t" | "uint16" | "UInt16" => Rename("u16"),
        "uint32_t" | "uint32" | "UInt32" => Rename("u32"),
        "uint64_t" | "uint64" | "UInt64" => Rename("u64"),
        "bool" | "boolean" => Rename("Bool"),
        "float" | "double" | "Float" | "Num" => Rename("f64"),
        "str" | "string" | "String" => Rename("Text"),
        "Vec" | "Array" | "list" => Rename("List"),
        "HashMap" | "Map" | "dict" | "Dict" => Rename("Table"),
        "Result" | "Option" => Rename("result"),
        "True" => Rename("true"),
        "False" => Rename("false"),
        "println" | "puts" => Rename("print"),
        "eprintln" => Rename("eprint"),
        "input" => Rename("read_line"),
        "printf" | "format" => Explain("put values into the text: `print(\"x is {x}\")`"),
        "void" => Explain("leave out `->` and the type for a function that gives nothing"),
        "len" => Explain("write `xs.len`"),
        "range" => Explain("write `0..<n`, or `1...n` to include the end"),
        "enumerate" => Explain("write `for i, x in xs`"),
        "self" | "this" => {
            Explain("a method names its receiver as its first parameter: `fn Point.length(self)`")
        }
        "Self" => {
            Explain("`Self` stands in a struct, an enum or a method; elsewhere name the type")
        }
        "Ord" | "PartialOrd" | "Eq" | "PartialEq" | "Copy" | "Clone" | "Hash" | "Display" => {
            Explain(
                "there are no bounds, as each instance is checked by itself: write `fn f(T)(x: T)`",
            )
        }
        "abs" | "sqrt" => Explain("it is a method: write `x.abs()` or `x.sqrt()`"),
        "min" | "max" | "gcd" | "lcm" => Explain("it is a method: write, for instance, `a.min(b)`"),
        "pow" => Explain("write `a ** n`, or `a.pow_mod(n, m)`"),
        "Ok" | "Some" | "Err" => Explain("give the value or the error itself: it becomes a result"),
        "None" | "null" | "nil" => Explain(
            "a value that may be absent is a `result(T)`: give an error, such as `missing_key`",
        ),
        "panic" | "unreachable" => Explain("write `assert false, \"why\"`"),
        _ => return None,
    })
}

/// For a field or a method that the type lacks.
pub(crate) fn for_member(ty: &Ty, name: &str) -> Option<Advice> {
    let is_sequence = ty.element().is_some();
    let has_len = Owner::Value(ty).has(Property::Len);
    Some(match (ty, name) {
        (_, "clone" | "copy") => Explain("leave it out: an assignment copies"),
        (_, "to_string" | "to_text") => Explain("put the value into a text: `\"{x}\"`"),
        (_, "length" | "size" | "count") if has_len => Rename("len"),
        (_, "is_empty") if has_len => Explain("write `xs.len == 0`"),
        (_, "contains") if is_sequence => Explain("write `x in xs`"),
        (_, "iter") if is_sequence => Explain("write `for x in xs`"),
        (_, "enumerate") if is_sequence => Explain("write `for i, x in xs`"),
        (_, "rev") if is_sequence => Explain("write `for i in (0..<xs.len).reverse()`"),
        (_, "index" | "position" | "find") if is_sequence => Rename("index_of"),
        (Ty::List(_), "append" | "add" | "push_back") => Rename("push"),
        (Ty::Array(..) | Ty::View(_), "push" | "pop" | "clear") => {
            Explain("only a list changes its length: declare it as `List(T)`")
        }
        (Ty::Table(..), "insert" | "set" | "put") => Explain("write `table[key] = value`"),
        (Ty::Table(..), "contains" | "contains_key" | "has") => Explain("write `key in table`"),
        (Ty::Table(..), "items") => Explain("write `for key, value in table`"),
        (Ty::Text, "chars") => Rename("codepoints"),
        (Ty::Text, "as_bytes" | "encode") => Rename("bytes"),
        (Ty::Text, "upper" | "to_uppercase") => Rename("to_upper"),
        (Ty::Text, "lower" | "to_lowercase") => Rename("to_lower"),
        (Ty::Text, "strip") => Rename("trim"),
        (Ty::Text, "parse") => Explain("the type parses: write `Int.parse(text)`"),
        (Ty::Int(_), "pow") => Explain("write `a ** n`"),
        (Ty::Int(_), "clamp") => Rename("clamped"),
        (Ty::Int(_), "isqrt") => Rename("sqrt"),
        (Ty::Int(_), "popcount" | "bit_count") => Rename("count_ones"),
        (Ty::Int(_), "rem_euclid" | "div_euclid") => Explain("`/` and `mod` are Euclidean already"),
        (Ty::Int(_), _) if name.starts_with("wrapping_") => {
            Explain("the type decides: use the plain operator on a type like `wrapping u32`")
        }
        (Ty::Int(_), _) if name.starts_with("saturating_") => {
            Explain("write `u8.saturate(a + b)`, or use a type like `saturating u8`")
        }
        (Ty::Int(_), _) if name.starts_with("checked_") => {
            Explain("write `u8.to(a + b)`, which gives `overflow_error` if it does not fit")
        }
        (Ty::Result(_), "unwrap_or") => Explain("write `r ?? otherwise`"),
        (Ty::Result(_), "is_err" | "is_none") => Explain("write `not r.is_ok()`"),
        (Ty::Result(_), "is_some") => Rename("is_ok"),
        (Ty::Result(_), _) => Explain("take the value out first, with `?`, `??` or `.unwrap()`"),
        (Ty::Tuple(_), "len") => Explain("its type fixes its parts: `t.0`, `t.1` and so on"),
        (Ty::Interval, "rev" | "reverse" | "step" | "step_by") => {
            Explain("`reverse()` and `step(n)` stand only in the head of a `for`")
        }
        _ => return None,
    })
}
