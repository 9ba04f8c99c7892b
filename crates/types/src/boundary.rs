//! The types that may cross to the world outside: those of `main`, `export fn` and `extern fn`.

use ambit_hir::{Db, Diagnostic, ErrorCode, ItemId, Span, ast};
use ambit_interval::Interval;
use rustc_hash::FxHashSet;

use crate::check::field_flags;
use crate::extent::{Measure, measure};
use crate::instance::MOST_INSTANCES;
use crate::ty::Ty;
use crate::{Instance, Param, enum_def, signature, struct_def};

/// Spans count from the item's start.
pub(crate) fn diagnostics(db: &dyn Db, item: ItemId) -> Vec<Diagnostic> {
    let flags = item.flags(db);
    let is_main = item.name(db) == "main" && item.receiver(db).is_none();
    // A method that is `extern` or generic has an error of its own.
    let is_refused = item.receiver(db).is_some() && (flags.is_extern || flags.is_generic);
    if is_refused || !is_main && !flags.is_export && !flags.is_extern {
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
    // A host finds a method in its type, so that must cross even if the method never names it.
    let owner = function.method.as_ref().filter(|method| !method.has_self).and_then(|method| {
        let ty = Instance::from(item).self_type(db)?;
        boundary.check(&ty, Allowed::ValuesAndHandles, syntax[method.ty].span)
    });
    owner.into_iter().chain(params).chain(result).collect()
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

/// Whether it is a struct with a `private` field, which a host knows only by a handle.
pub fn is_opaque(db: &dyn Db, instance: Instance) -> bool {
    field_flags(db, instance.item(db)).iter().any(|field| field.is_private)
}

/// Whether a host can be given a copy of such a value.
pub fn crosses_by_value(db: &dyn Db, ty: &Ty) -> bool {
    culprit(db, ty, Allowed::Values).is_none()
}

/// Whether the enum would lie in the memory of such a value, if nothing were boxed.
pub fn holds_in_place(db: &dyn Db, ty: &Ty, wanted: Instance) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        match ty {
            &Ty::Enum(instance) if instance == wanted => return true,
            &Ty::Enum(instance) | &Ty::Struct(instance) if !seen.insert(instance) => {}
            Ty::List(_) | Ty::View(_) | Ty::Table(..) => {}
            _ => pending.extend(parts(db, ty)),
        }
    }
    false
}

/// The types directly inside this one.
pub fn parts<'a>(db: &'a dyn Db, ty: &'a Ty) -> Vec<&'a Ty> {
    match ty {
        &Ty::Struct(instance) => struct_def(db, instance).fields.iter().map(|it| &it.ty).collect(),
        &Ty::Enum(instance) => enum_def(db, instance).part_types().collect(),
        Ty::Tuple(parts) => parts.iter().collect(),
        Ty::Table(key, value) => vec![key, value],
        Ty::Result(value) => vec![value],
        _ => Vec::from_iter(ty.element()),
    }
}

/// What may stand in one place of a signature.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Allowed {
    /// Bytes of a known size: bounded integers, `Bool`, floats, and arrays and structs of these.
    Plain,
    Values,
    ValuesAndHandles,
}

/// The first part of the type that cannot cross.
fn culprit(db: &dyn Db, ty: &Ty, allowed: Allowed) -> Option<Ty> {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        let can_cross = match ty {
            // A type that has no end, or leads to ever new ones, has an error of its own.
            &Ty::Struct(instance) | &Ty::Enum(instance)
                if seen.len() > MOST_INSTANCES
                    || !seen.insert(instance)
                    || !matches!(measure(db, instance), Measure::Fits(_)) =>
            {
                continue;
            }
            &Ty::Struct(instance) if is_opaque(db, instance) => match allowed {
                Allowed::ValuesAndHandles => continue,
                Allowed::Plain | Allowed::Values => false,
            },
            Ty::Bool | Ty::Float(_) | Ty::Unknown | Ty::Array(_, 1..) => true,
            Ty::Int(int) if int.range.is_bounded() => true,
            &Ty::Struct(instance) => !struct_def(db, instance).fields.is_empty(),
            &Ty::Enum(instance) if enum_def(db, instance).variants.is_empty() => false,
            Ty::Int(_) | Ty::Text | Ty::List(_) | Ty::View(_) | Ty::Tuple(_) | Ty::Enum(_) => {
                allowed != Allowed::Plain
            }
            _ => false,
        };
        if !can_cross {
            return Some(ty.clone());
        }
        pending.extend(parts(db, ty).into_iter().rev());
    }
    None
}

struct Boundary<'a> {
    db: &'a dyn Db,
    is_extern: bool,
}

impl Boundary<'_> {
    fn parameter(&self, param: &Param, span: Span) -> Option<Diagnostic> {
        match &param.ty {
            Ty::View(element) if self.is_extern => self.check(element, Allowed::Plain, span),
            ty if self.is_extern => self.check(ty, Allowed::Plain, span),
            &Ty::Struct(instance) if is_opaque(self.db, instance) => None,
            ty if param.inout => self.check(ty, Allowed::Values, span),
            ty => self.check(ty, Allowed::ValuesAndHandles, span),
        }
    }

    fn result(&self, ty: &Ty, span: Span) -> Option<Diagnostic> {
        match if let (Ty::Result(value), false) = (ty, self.is_extern) { value } else { ty } {
            Ty::Unit => None,
            ty if self.is_extern => self.check(ty, Allowed::Plain, span),
            ty => self.check(ty, Allowed::ValuesAndHandles, span),
        }
    }

    fn check(&self, ty: &Ty, allowed: Allowed, span: Span) -> Option<Diagnostic> {
        let culprit = culprit(self.db, ty, allowed)?;
        let side = if self.is_extern { "an `extern`" } else { "an `export`" };
        let message =
            format!("{} cannot cross {side} function's boundary here", culprit.short_name(self.db));
        let label = if culprit == *ty {
            String::new()
        } else {
            format!("it is a part of {}", ty.short_name(self.db))
        };
        let error = Diagnostic::error(ErrorCode::CannotCross, span, message);
        Some(error.with_label(label).with_help(self.help(&culprit)))
    }

    fn help(&self, culprit: &Ty) -> &'static str {
        match culprit {
            &Ty::Struct(instance) if is_opaque(self.db, instance) => match self.is_extern {
                true => "it has a `private` field; pass the values that the host needs",
                false => {
                    "it has a `private` field, so it changes only as an `inout` parameter of its own, \
                     or inside another struct that has one"
                }
            },
            Ty::Int(_) => "use a type with both ends, such as `i64` or `u256`",
            Ty::Text => "pass its bytes as a view, `[u8]`",
            Ty::List(_) => {
                "take a view, `[T]`; to give elements back, fill an `inout [T]` and return their number"
            }
            Ty::Char | Ty::Codepoint => "pass its number, as `u8` or `u32`",
            Ty::Array(..) | Ty::Struct(_) => "C has no value without parts: leave it out",
            Ty::Result(_) if self.is_extern => "give a status as an integer",
            _ if self.is_extern => {
                "use bounded integers, `Bool`, floats, and fixed arrays, structs or views of these"
            }
            Ty::Result(_) | Ty::Error => {
                "only the whole result can be a `result`; use an enum here"
            }
            Ty::Table(..) => {
                "pass a list of its keys and values, or keep it in a `private` field of a struct"
            }
            _ => {
                "use numbers, `Bool`, `Text`, and lists, arrays, tuples, structs or enums of these"
            }
        }
    }
}
