//! Values as text.

use ambit_hir::ItemId;
use ambit_mir::{FnRef, Helper, Manner, Op, Padding, Runtime, Step, Ty, Value};
use ambit_types::Instance;
use ambit_types::tree::{Align, Format, Piece, Style};
use ambit_types::ty::{Ty as SourceTy, Variant};
use ambit_types::value::ErrorId;
use smallvec::smallvec;

use crate::equal::Typed;
use crate::errors::{error_of, value_of};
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
                    self.printed(text, &leaves, &self.exprs[*value].ty, *format)
                }
            });
        }
        Ok(text.unwrap_or_else(|| self.text("")))
    }

    /// A value as a trap shows it: a number as it is, anything else as text.
    pub(crate) fn shown(&mut self, leaves: &[Value], ty: &SourceTy) -> Value {
        if is_number(ty) {
            return leaves[0];
        }
        let empty = self.text("");
        self.append_part(empty, (leaves, ty), Manner::InTrap)
    }

    /// [`Self::formatted`], for a value that the source prints.
    pub(crate) fn printed(
        &mut self,
        before: Option<Value>,
        leaves: &[Value],
        ty: &SourceTy,
        format: Format,
    ) -> Value {
        if !format.wants_digits() {
            self.expose_own_texts(ty);
        }
        self.formatted(before, leaves, ty, format)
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
        let padding = match format.alignment(ty) {
            _ if format.zero => Padding::Zeros,
            Align::Left => Padding::After,
            Align::Right => Padding::Before,
        };
        let is_digits = is_number(ty)
            && format.style != Style::Debug
            && (format.wants_digits() || self.own_text(ty).is_none());
        if is_digits && padding != Padding::After {
            return self.append_number(text, leaves[0], format);
        }
        let start = self.b.len(text);
        let text = match format.style {
            _ if is_digits => self.append_number(text, leaves[0], Format { width: 0, ..format }),
            Style::Debug => self.append_part(text, (leaves, ty), Manner::Debug),
            _ => self.append_whole(text, (leaves, ty)),
        };
        if format.width == 0 {
            return text;
        }
        let width = self.b.int(format.width);
        self.b.change(Op::Runtime(Runtime::Pad(padding)), &[text, start, width])
    }

    /// A value by itself, where a text has no quotes.
    fn append_whole(&mut self, text: Value, (leaves, ty): Typed) -> Value {
        match ty {
            SourceTy::Text => self.append(text, leaves[0]),
            SourceTy::Result(value) => self.append_result(text, leaves, Manner::Plain, |this| {
                this.append_whole(text, (value_of(leaves), value))
            }),
            _ => self.append_part(text, (leaves, ty), Manner::Plain),
        }
    }

    /// A value as it stands inside another.
    fn append_part(&mut self, text: Value, (leaves, ty): Typed, manner: Manner) -> Value {
        if manner != Manner::InTrap
            && let Some(method) = self.own_text(ty)
        {
            let own = self.call_own_text(method, leaves);
            return self.append(text, own);
        }
        let debug = manner == Manner::Debug;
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
                self.append_number(text, leaves[0], Format::digits(6, Style::UpperHex))
            }
            SourceTy::Char | SourceTy::Codepoint => {
                let text = if debug { self.append_literal(text, "`") } else { text };
                self.b.change(Op::Runtime(Runtime::AppendChar), &[text, leaves[0]])
            }
            SourceTy::Text => self.b.change(Op::Runtime(Runtime::AppendQuoted), &[text, leaves[0]]),
            SourceTy::Error => {
                let error = self.error_text(leaves, manner);
                self.append(text, error)
            }
            SourceTy::Unit | SourceTy::Never | SourceTy::Unknown | SourceTy::Interval => {
                self.append_literal(text, "()")
            }
            _ => {
                let helper = FnRef::Helper(Helper::Show(ty.clone(), manner).into());
                self.b.change(Op::Call(helper), &[&[text], leaves].concat())
            }
        }
    }

    /// The body of [`Helper::Show`].
    pub(crate) fn show(&mut self, text: Value, (leaves, ty): Typed, manner: Manner) {
        let text = match ty {
            SourceTy::Bool => {
                let word = |word| move |this: &mut Self| smallvec![this.append_literal(text, word)];
                self.choose(leaves[0], vec![Ty::Text], word("true"), word("false"))[0]
            }
            SourceTy::Result(value) => self.append_result(text, leaves, manner, |this| {
                this.append_part(text, (value_of(leaves), value), manner)
            }),
            &SourceTy::Struct(instance) => {
                let definition = ambit_types::struct_def(self.db, instance);
                let labels = definition.fields.iter().map(|field| Some(&*field.name));
                self.append_fields(text, &definition.name, labels, (leaves, ty), manner)
            }
            SourceTy::Tuple(_) => {
                self.append_fields(text, "", std::iter::repeat(None), (leaves, ty), manner)
            }
            &SourceTy::Enum(instance) => return self.show_enum(text, leaves, instance, manner),
            _ => self.append_items(text, leaves[0], ty, manner),
        };
        self.give_back(&[text]);
    }

    fn show_enum(&mut self, text: Value, leaves: &[Value], instance: Instance, manner: Manner) {
        let definition = ambit_types::enum_def(self.db, instance);
        for (index, variant) in (0..).zip(&definition.variants) {
            let number = definition.numbers.as_ref().map(|all| all[index as usize].clone());
            self.case(leaves[0], number.unwrap_or(index.into()), |this| {
                let text = if variant.parts.is_empty() {
                    this.append_literal(text, &variant.name)
                } else {
                    let (parts, ty) = this.variant_parts(leaves, instance, index);
                    this.append_variant(text, variant, (&parts, &ty), manner)
                };
                this.give_back(&[text]);
            });
        }
    }

    /// The body of [`Helper::ErrorText`].
    pub(crate) fn show_error(&mut self, leaves: &[Value], manner: Manner) {
        let errors = self.program_errors().expect("a helper is written for a program");
        self.show_error_among(leaves, &errors.with_parts(self.db), manner);
    }

    /// The same, if only these errors can have parts.
    pub(crate) fn show_error_among(
        &mut self,
        leaves: &[Value],
        with_parts: &[ItemId],
        manner: Manner,
    ) {
        let errors = self.program_errors().expect("a helper is written for a program");
        for &error in &errors.all {
            self.case(leaves[0], errors.code(error), |this| {
                let text = match error {
                    ErrorId::Declared(item) if with_parts.contains(&item) => {
                        let variant = ambit_types::error_def(this.db, item);
                        let (empty, (parts, ty)) = (this.text(""), this.error_parts(leaves, item));
                        this.append_variant(empty, variant, (&parts, &ty), manner)
                    }
                    _ => this.text(error.name(this.db)),
                };
                this.give_back(&[text]);
            });
        }
    }

    fn append_variant(&mut self, text: Value, of: &Variant, parts: Typed, manner: Manner) -> Value {
        let labels = of.parts.iter().map(|part| part.name.as_deref());
        self.append_fields(text, &of.name, labels, parts, manner)
    }

    /// `name(label=field, …)`.
    fn append_fields<'n>(
        &mut self,
        text: Value,
        name: &str,
        labels: impl Iterator<Item = Option<&'n str>>,
        (leaves, ty): Typed,
        manner: Manner,
    ) -> Value {
        let mut text = self.append_literal(text, &format!("{name}("));
        for (index, ((ty, own), label)) in self.fields(ty).into_iter().zip(labels).enumerate() {
            let comma = if index == 0 { "" } else { ", " };
            let before = label.map_or_else(|| comma.into(), |label| format!("{comma}{label}="));
            text = self.append_literal(text, &before);
            text = self.append_part(text, (&leaves[own], &ty), manner);
        }
        self.append_literal(text, ")")
    }

    fn append_items(
        &mut self,
        text: Value,
        collection: Value,
        ty: &SourceTy,
        manner: Manner,
    ) -> Value {
        let key_ty = if let SourceTy::Table(key, _) = ty { Some(key) } else { None };
        let text = self.append_literal(text, if key_ty.is_some() { "{" } else { "[" });
        // An element's own text may be empty, so the length does not tell whether one came before.
        let [no, yes] = [0, 1].map(|truth| self.b.int(truth));
        let (slot, is_later) = (self.temporary(Ty::Text, text), self.temporary(Ty::bool(), no));
        let item = |this: &mut Self, at: Value| {
            let text = this.current[slot];
            let later = std::mem::replace(&mut this.current[is_later], yes);
            let comma = |this: &mut Self| smallvec![this.append_literal(text, ", ")];
            let mut text = this.choose(later, vec![Ty::Text], comma, |_| smallvec![text])[0];
            if let Some(key_ty) = key_ty {
                let key = this.get(collection, &[Step::Key], &[at], key_ty);
                text = this.append_part(text, (&key, key_ty), manner);
                text = this.append_literal(text, ": ");
            }
            let step = if key_ty.is_some() { Step::Entry } else { Step::Index };
            let element = this.get(collection, &[step], &[at], element_ty(ty));
            this.current[slot] = this.append_part(text, (&element, element_ty(ty)), manner);
            Ok(())
        };
        let _ = match key_ty {
            Some(_) => self.each_slot(collection, vec![slot, is_later], item),
            None => self.each_index(collection, vec![slot, is_later], item),
        };
        self.append_literal(self.current[slot], if key_ty.is_some() { "}" } else { "]" })
    }

    fn append_result(
        &mut self,
        text: Value,
        result: &[Value],
        manner: Manner,
        value: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let ok = self.is_ok(result);
        let error = |this: &mut Self| {
            smallvec![this.append_part(text, (&error_of(result), &SourceTy::Error), manner)]
        };
        self.choose(ok, vec![Ty::Text], |this| smallvec![value(this)], error)[0]
    }

    /// Of an error, or of a result that holds one.
    pub(crate) fn error_text(&mut self, error: &[Value], manner: Manner) -> Value {
        let helper = FnRef::Helper(Helper::ErrorText(manner).into());
        self.b.emit(Op::Call(helper), &error_of(error), Ty::Text)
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

fn is_number(ty: &SourceTy) -> bool {
    matches!(ty, SourceTy::Int(_) | SourceTy::Float(_))
}
