//! Values as text.

use ambit_mir::{FnRef, Helper, Op, Runtime, Step, Ty, Value};
use ambit_types::tree::{CompareOp, Format, Piece, Style};
use ambit_types::ty::Ty as SourceTy;
use smallvec::smallvec;

use crate::equal::Typed;
use crate::types::element_ty;
use crate::{Lowered, Lowering};

impl Lowering<'_> {
    pub(crate) fn interpolate(&mut self, pieces: &[Piece]) -> Lowered<Value> {
        let mut text = None;
        for piece in pieces {
            text = Some(match piece {
                Piece::Text(literal) => {
                    let literal = self.text(literal);
                    self.formatted(text, &[literal], &SourceTy::Text, Format::default())
                }
                Piece::Value(value, format) => {
                    let leaves = self.expr(*value)?;
                    self.formatted(text, &leaves, &self.exprs[*value].ty, *format)
                }
            });
        }
        Ok(text.unwrap_or_else(|| self.text("")))
    }

    /// A value as a trap shows it: a number as it is, anything else as text.
    pub(crate) fn shown(&mut self, leaves: &[Value], ty: &SourceTy) -> Value {
        if matches!(ty, SourceTy::Int(_) | SourceTy::Float(_)) {
            return leaves[0];
        }
        let empty = self.text("");
        self.append_part(empty, (leaves, ty), false)
    }

    /// The value's text, after `before` if there is one.
    pub(crate) fn formatted(
        &mut self,
        before: Option<Value>,
        leaves: &[Value],
        ty: &SourceTy,
        format: Format,
    ) -> Value {
        if before.is_none() && *ty == SourceTy::Text && format == Format::default() {
            return leaves[0];
        }
        let text = before.unwrap_or_else(|| self.text(""));
        if format.style != Style::Debug && matches!(ty, SourceTy::Int(_) | SourceTy::Float(_)) {
            return self.append_number(text, leaves[0], format);
        }
        if format.width == 0 {
            return self.append_whole(text, (leaves, ty), format);
        }
        let start = self.b.len(text);
        let text = self.append_whole(text, (leaves, ty), format);
        let width = self.b.int(format.width);
        self.b.change(Op::Runtime(Runtime::Pad(ambit_mir::Padding::After)), &[text, start, width])
    }

    /// A value by itself, where a text has no quotes.
    fn append_whole(&mut self, text: Value, (leaves, ty): Typed, format: Format) -> Value {
        let debug = format.style == Style::Debug;
        match ty {
            SourceTy::Text if !debug => self.append(text, leaves[0]),
            SourceTy::Result(value) => {
                let format = Format { width: 0, ..format };
                self.append_result(text, leaves, |this| {
                    this.formatted(Some(text), &leaves[1..], value, format)
                })
            }
            _ => self.append_part(text, (leaves, ty), debug),
        }
    }

    /// A value as it stands inside a collection or a struct.
    fn append_part(&mut self, text: Value, (leaves, ty): Typed, debug: bool) -> Value {
        match ty {
            SourceTy::Int(int) => {
                let text = self.append_number(text, leaves[0], Format::default());
                if debug {
                    self.append_literal(text, &ambit_types::eval::debug_suffix(int))
                } else {
                    text
                }
            }
            SourceTy::Float(_) => self.append_number(text, leaves[0], Format::default()),
            SourceTy::Codepoint if debug => {
                let text = self.append_literal(text, "U+");
                self.append_number(
                    text,
                    leaves[0],
                    Format { zero: true, width: 6, style: Style::UpperHex },
                )
            }
            SourceTy::Char | SourceTy::Codepoint => {
                let text = if debug { self.append_literal(text, "`") } else { text };
                self.b.change(Op::Runtime(Runtime::AppendChar), &[text, leaves[0]])
            }
            SourceTy::Text => self.b.change(Op::Runtime(Runtime::AppendQuoted), &[text, leaves[0]]),
            SourceTy::Error => {
                let name = self.error_name(leaves[0]);
                self.append(text, name)
            }
            SourceTy::Unit | SourceTy::Never | SourceTy::Unknown | SourceTy::Interval => {
                self.append_literal(text, "()")
            }
            _ => {
                let helper = FnRef::Helper(Helper::Show(ty.clone(), debug).into());
                self.b.change(Op::Call(helper), &[&[text], leaves].concat())
            }
        }
    }

    /// The body of [`Helper::Show`].
    pub(crate) fn append_parts(&mut self, text: Value, (leaves, ty): Typed, debug: bool) -> Value {
        match ty {
            SourceTy::Bool => {
                let word = |word| move |this: &mut Self| smallvec![this.append_literal(text, word)];
                self.choose(leaves[0], vec![Ty::Text], word("true"), word("false"))[0]
            }
            SourceTy::Result(value) => self.append_result(text, leaves, |this| {
                this.append_part(text, (&leaves[1..], value), debug)
            }),
            SourceTy::Struct(item) => {
                let definition = ambit_types::struct_def(self.db, *item);
                let mut text = self.append_literal(text, &format!("{}(", definition.name));
                for (index, field) in definition.fields.iter().enumerate() {
                    text = self.append_literal(
                        text,
                        &format!("{}{}=", if index == 0 { "" } else { ", " }, field.name),
                    );
                    text = self.append_part(
                        text,
                        (&leaves[self.field(ty, index as u32).1], &field.ty),
                        debug,
                    );
                }
                self.append_literal(text, ")")
            }
            _ => self.append_items(text, leaves[0], ty, debug),
        }
    }

    fn append_items(
        &mut self,
        text: Value,
        collection: Value,
        ty: &SourceTy,
        debug: bool,
    ) -> Value {
        let key_ty = if let SourceTy::Table(key, _) = ty { Some(key) } else { None };
        let text = self.append_literal(text, if key_ty.is_some() { "{" } else { "[" });
        let start = self.b.len(text);
        let slot = self.temporary(Ty::Text, text);
        let item = |this: &mut Self, at: Value| {
            let text = this.current[slot];
            let len = this.b.len(text);
            let later = this.b.compare(CompareOp::Gt, len, start);
            let comma = |this: &mut Self| smallvec![this.append_literal(text, ", ")];
            let mut text = this.choose(later, vec![Ty::Text], comma, |_| smallvec![text])[0];
            if let Some(key_ty) = key_ty {
                let key = this.get(collection, &[Step::Key], &[at], key_ty);
                text = this.append_part(text, (&key, key_ty), debug);
                text = this.append_literal(text, ": ");
            }
            let step = if key_ty.is_some() { Step::Entry } else { Step::Index };
            let element = this.get(collection, &[step], &[at], element_ty(ty));
            this.current[slot] = this.append_part(text, (&element, element_ty(ty)), debug);
            Ok(())
        };
        let _ = match key_ty {
            Some(_) => self.each_slot(collection, vec![slot], item),
            None => self.each_index(collection, vec![slot], item),
        };
        self.append_literal(self.current[slot], if key_ty.is_some() { "}" } else { "]" })
    }

    fn append_result(
        &mut self,
        text: Value,
        result: &[Value],
        value: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let ok = self.is_ok(result);
        let error = |this: &mut Self| {
            smallvec![this.append_part(text, (&result[..1], &SourceTy::Error), false)]
        };
        self.choose(ok, vec![Ty::Text], |this| smallvec![value(this)], error)[0]
    }

    pub(crate) fn error_name(&mut self, code: Value) -> Value {
        self.b.emit(Op::Call(FnRef::Helper(Helper::ErrorName.into())), &[code], Ty::Text)
    }

    fn append_number(&mut self, text: Value, number: Value, format: Format) -> Value {
        self.b.change(Op::Runtime(Runtime::AppendNumber(format)), &[text, number])
    }

    pub(crate) fn append_literal(&mut self, text: Value, literal: &str) -> Value {
        let literal = self.text(literal);
        self.append(text, literal)
    }

    pub(crate) fn append(&mut self, text: Value, more: Value) -> Value {
        self.b.change(Op::Runtime(Runtime::Append), &[text, more])
    }
}
