//! Which parameter each argument is for.

use ambit_hir::{Diagnostic, ErrorCode, ItemId, Span, ast};

use super::Checker;
use crate::tree::ExprId;
use crate::wording::{counted, listed, suggesting};

/// A parameter, or a field of a struct that is being built.
#[derive(Clone, Copy)]
pub(super) struct Slot<'s> {
    pub name: &'s str,
    pub is_optional: bool,
}

impl<'s> Slot<'s> {
    pub fn required(name: &'s str) -> Self {
        Slot { name, is_optional: false }
    }
}

impl Checker<'_> {
    /// The position of each argument's slot. `callee` names what is called, which `item` declares.
    pub(super) fn match_arguments(
        &mut self,
        callee: &str,
        slots: &[Slot],
        args: &[ast::Arg],
        span: Span,
        item: Option<ItemId>,
    ) -> Option<Vec<usize>> {
        let error = match self.positions(callee, slots, args, span) {
            Ok(positions) => return Some(positions),
            Err(error) => *error,
        };
        self.b.report_unless(
            self.is_damaged(span) || item.is_some_and(|item| self.is_incomplete(item)),
            error,
        );
        None
    }

    /// The argument of each slot, where the order of evaluation does not matter.
    pub(super) fn arguments_by_slot(
        &mut self,
        callee: &str,
        slots: &[Slot],
        args: &[ast::Arg],
        span: Span,
    ) -> Option<Vec<Option<ast::ExprId>>> {
        let mut by_slot = vec![None; slots.len()];
        for (arg, position) in
            args.iter().zip(self.match_arguments(callee, slots, args, span, None)?)
        {
            self.forbid_marker(arg);
            by_slot[position] = Some(arg.value);
        }
        Some(by_slot)
    }

    /// Gives `build` the operands by position, but evaluates them in the order given.
    pub(super) fn in_written_order(
        &mut self,
        mut operands: Vec<(usize, ExprId)>,
        span: Span,
        build: impl FnOnce(&mut Self, Vec<ExprId>) -> ExprId,
    ) -> ExprId {
        let mut statements = Vec::new();
        if !operands.is_sorted_by_key(|&(position, _)| position) {
            for (_, operand) in &mut operands {
                *operand = self.b.hold(*operand, &mut statements);
            }
            operands.sort_by_key(|&(position, _)| position);
        }
        let built = build(self, operands.into_iter().map(|(_, operand)| operand).collect());
        self.b.sequence(statements, built, span)
    }

    fn positions(
        &self,
        callee: &str,
        slots: &[Slot],
        args: &[ast::Arg],
        span: Span,
    ) -> Result<Vec<usize>, Box<Diagnostic>> {
        let names = || slots.iter().map(|slot| slot.name);
        let mut given: Vec<Option<Span>> = vec![None; slots.len()];
        let mut positions = Vec::with_capacity(args.len());
        for (index, arg) in args.iter().enumerate() {
            let value_span = self.syntax(arg.value).span;
            let position = match &arg.name {
                None if index < slots.len() => index,
                None => return Err(too_many(callee, slots, args.len(), value_span).into()),
                Some(name) if slots.get(index).is_some_and(|slot| slot.name == &*name.text) => {
                    index
                }
                Some(name) => names().position(|slot| slot == &*name.text).ok_or_else(|| {
                    let message = format!("`{callee}` takes no `{}`", name.text);
                    suggesting(
                        Diagnostic::error(ErrorCode::UnknownArgument, name.span, message),
                        &name.text,
                        names(),
                    )
                })?,
            };
            if let Some(first) = given[position].replace(value_span) {
                let message = format!("`{}` is given twice", slots[position].name);
                return Err(Diagnostic::error(ErrorCode::RepeatedArgument, value_span, message)
                    .with_label("given again here")
                    .with_secondary(first, "first given here")
                    .with_help("remove one; an argument without a name goes by its position")
                    .into());
            }
            positions.push(position);
        }
        let absent =
            slots.iter().zip(&given).filter(|(slot, given)| !slot.is_optional && given.is_none());
        let missing = listed(absent.map(|(slot, _)| slot.name));
        if missing.is_empty() {
            return Ok(positions);
        }
        Err(Diagnostic::error(
            ErrorCode::MissingArgument,
            span,
            format!("this call lacks {missing}"),
        )
        .with_help(format!("`{callee}` takes {}", listed(names())))
        .into())
    }
}

fn too_many(callee: &str, slots: &[Slot], count: usize, span: Span) -> Diagnostic {
    let most = if slots.iter().any(|slot| slot.is_optional) { "at most " } else { "" };
    let message =
        format!("`{callee}` takes {most}{}, not {count}", counted(slots.len() as u64, "argument"));
    let help = match slots {
        [] => "leave the parentheses empty".into(),
        _ if matches!(callee, "print" | "eprint" | "write") => {
            format!("put the values into one text: `{callee}(\"{{a}} {{b}}\")`")
        }
        _ => format!("it takes {}", listed(slots.iter().map(|slot| slot.name))),
    };
    Diagnostic::error(ErrorCode::TooManyArguments, span, message)
        .with_label("one too many")
        .with_help(help)
}
