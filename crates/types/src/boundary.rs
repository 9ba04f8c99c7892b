//! The types that may cross to the world outside: those of `main`, `export fn` and `extern fn`.

use ambit_hir::{Db, Diagnostic, ErrorCode, ItemId, Span, ast};
use ambit_interval::Interval;

use crate::extent::{Measure, measure};
use crate::ty::Ty;
use crate::{Param, signature, struct_def};

/// Spans count from the item's start.
pub(crate) fn diagnostics(db: &dyn Db, item: ItemId) -> Vec<Diagnostic> {
    let flags = item.flags(db);
    let is_main = item.name(db) == "main";
    if !is_main && !flags.is_export && !flags.is_extern {
        return Vec::new();
    }
    let syntax = item.syntax(db);
    let ast::ItemKind::Function(function) = &syntax.kind else { return Vec::new() };
    if is_main && function.linkage != ast::Linkage::Internal {
        let error = Diagnostic::error(
            ErrorCode::BadMain,
            syntax.name.span,
            "`main` cannot be `export` or `extern`",
        );
        return vec![
            error.with_help("give the function another name; `main` is where a program starts"),
        ];
    }
    let signature = signature(db, item);
    let boundary = Boundary { db, is_extern: flags.is_extern };
    let params = signature.params.iter().zip(&function.params).filter_map(|(param, written)| {
        let span = syntax[written.ty].span;
        let is_last = function.params.last() == Some(written);
        if is_main {
            main_parameter(db, param, is_last, span)
        } else {
            boundary.parameter(param, span)
        }
    });
    let result = function.return_type.and_then(|written| {
        let (ty, span) = (&signature.result, syntax[written].span);
        if is_main { main_result(db, ty, span) } else { boundary.result(ty, span) }
    });
    params.chain(result).collect()
}

fn main_parameter(db: &dyn Db, param: &Param, is_last: bool, span: Span) -> Option<Diagnostic> {
    let error = |message: String| Diagnostic::error(ErrorCode::BadMain, span, message);
    let what = match &param.ty {
        _ if param.inout => "`inout`".into(),
        Ty::Bool if &*param.name == "help" => {
            let error = error("a flag cannot be called `help`".into());
            return Some(error.with_help("rename it: `--help` prints every program's usage"));
        }
        Ty::Int(_) | Ty::Float(_) | Ty::Text | Ty::Bool | Ty::Unknown => return None,
        Ty::List(element) if matches!(**element, Ty::Text | Ty::Unknown) => {
            let error = error("a `List(Text)` must be the last parameter of `main`".into())
                .with_label("this takes all the remaining arguments");
            return (!is_last).then(|| error.with_help("move it behind the others"));
        }
        ty => ty.short_name(db),
    };
    Some(
        error(format!("a parameter of `main` cannot be {what}"))
            .with_label("each parameter is one word of the command line")
            .with_help("use an integer type, a float type, `Text`, `Bool` for a flag, or a last `List(Text)`"),
    )
}

/// `ambit test` makes the value of each parameter of a property test.
pub(crate) fn test_diagnostics(db: &dyn Db, test: ItemId) -> Vec<Diagnostic> {
    let syntax = test.syntax(db);
    let ast::ItemKind::Test { params, .. } = &syntax.kind else { return Vec::new() };
    let check = |param: &ast::Param| {
        let (span, what, help) = match param.default {
            Some(default) => (syntax[default].span, "have a default", "remove the default"),
            None if param.is_inout => {
                (param.name.span, "be `inout`", "remove `inout`, and copy the value into a `var`")
            }
            None if matches!(syntax[param.ty].kind, ast::ExprKind::FunctionType { .. }) => {
                (syntax[param.ty].span, "be a function", "call the function by its name")
            }
            None => return None,
        };
        let message = format!("a parameter of a test cannot {what}");
        let error = Diagnostic::error(ErrorCode::BadTestParameter, span, message);
        Some(error.with_label("`ambit test` chooses its values").with_help(help))
    };
    params.iter().filter_map(check).collect()
}

fn main_result(db: &dyn Db, ty: &Ty, span: Span) -> Option<Diagnostic> {
    match if let Ty::Result(value) = ty { value } else { ty } {
        Ty::Unit | Ty::Unknown => None,
        Ty::Int(status) if Interval::unsigned(8).includes(&status.range) => None,
        _ => Some(
            Diagnostic::error(
                ErrorCode::BadMain,
                span,
                format!("`main` cannot give {}", ty.short_name(db)),
            )
            .with_label("this becomes the exit status")
            .with_help("write `-> u8` or `-> result(u8)`, or leave it out"),
        ),
    }
}

struct Boundary<'a> {
    db: &'a dyn Db,
    is_extern: bool,
}

impl Boundary<'_> {
    fn parameter(&self, param: &Param, span: Span) -> Option<Diagnostic> {
        match &param.ty {
            Ty::Int(_) if !param.inout && !self.is_extern => None,
            Ty::View(element) => self.plain(element, span),
            ty => self.plain(ty, span),
        }
    }

    fn result(&self, ty: &Ty, span: Span) -> Option<Diagnostic> {
        match if let (Ty::Result(value), false) = (ty, self.is_extern) { value } else { ty } {
            Ty::Unit => None,
            Ty::Int(_) if !self.is_extern => None,
            ty => self.plain(ty, span),
        }
    }

    /// Refuses a type that is not just bytes of a known size.
    fn plain(&self, ty: &Ty, span: Span) -> Option<Diagnostic> {
        let culprit = self.culprit(ty)?;
        let help = match &culprit {
            Ty::Int(_) => "use a type with both ends, such as `i64` or `u256`",
            Ty::Text => "pass its bytes as a view, `[u8]`",
            Ty::List(_) => {
                "take a view, `[T]`; to give elements back, fill an `inout [T]` and return their number"
            }
            Ty::Char | Ty::Codepoint => "pass its number, as `u8` or `u32`",
            Ty::Result(_) => "give a status as an integer",
            Ty::Array(..) | Ty::Struct(_) => "C has no value without parts: leave it out",
            _ => {
                "use bounded integers, `Bool`, floats, and fixed arrays, structs or views of these"
            }
        };
        let side = if self.is_extern { "an `extern`" } else { "an `export`" };
        let message =
            format!("{} cannot cross {side} function's boundary here", culprit.short_name(self.db));
        let label = if culprit == *ty {
            String::new()
        } else {
            format!("it is a part of {}", ty.short_name(self.db))
        };
        Some(
            Diagnostic::error(ErrorCode::CannotCross, span, message)
                .with_label(label)
                .with_help(help),
        )
    }

    fn culprit(&self, ty: &Ty) -> Option<Ty> {
        match ty {
            Ty::Bool | Ty::Float(_) | Ty::Unknown => None,
            Ty::Int(int) if int.range.is_bounded() => None,
            Ty::Array(element, 1..) => self.culprit(element),
            Ty::Struct(instance) if !matches!(measure(self.db, *instance), Measure::Fits(_)) => {
                None
            }
            Ty::Struct(instance) if !struct_def(self.db, *instance).fields.is_empty() => {
                struct_def(self.db, *instance)
                    .fields
                    .iter()
                    .find_map(|field| self.culprit(&field.ty))
            }
            _ => Some(ty.clone()),
        }
    }
}
