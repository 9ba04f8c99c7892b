//! Built-in functions, and the methods of texts, collections and results.

use std::sync::Arc;

use super::expression::order;
use super::integer::{cost, require};
use super::machine::{Flow, Frame, Machine, fail_showing, out_of_memory};
use super::parse::parse;
use super::show::show_in_trap;
use crate::trap::{Domain, Failure};
use crate::tree::{Builtin, ExprId, Format, IntOp, Style};
use crate::ty::Ty;
use crate::value::{BuiltinError, Value};

impl Frame<'_, '_, '_> {
    pub fn builtin(&mut self, builtin: Builtin, operands: &[ExprId], ty: &Ty) -> Flow {
        let values = self.operands(operands)?;
        let subject_ty =
            operands.first().map_or(&Ty::Unit, |&subject| &self.body.exprs[subject].ty);
        self.machine.builtin(builtin, &values, subject_ty, ty)
    }
}

impl Machine<'_, '_> {
    #[inline(never)]
    fn builtin(&mut self, builtin: Builtin, operands: &[Value], subject_ty: &Ty, ty: &Ty) -> Flow {
        let operand = |index: usize| operands.get(index).unwrap_or(&Value::Unit);
        let (a, b) = (operand(0), operand(1));
        Ok(match builtin {
            Builtin::ThreeWay => Value::Int(order(a, b).map_or(0, |order| order as i8).into()),
            Builtin::Len => Value::Int(a.length().into()),
            Builtin::Hex => self.prefixed(a, b, "0x", Style::UpperHex)?,
            Builtin::Octal => self.prefixed(a, b, "0o", Style::Octal)?,
            Builtin::Binary => self.prefixed(a, b, "0b", Style::Binary)?,
            Builtin::Parse => {
                let base =
                    operands.get(1).map(|base| require(Domain::Base, base.number())).transpose()?;
                self.spend(a.length() as u64 + cost(IntOp::Div, 8 * a.length() as u64))?;
                parse(a.text(), base.and_then(|base| base.to_u32()), ty).into()
            }
            Builtin::Concat => {
                self.spend((a.length() + b.length()) as u64 / 4)?;
                let mut text = String::new();
                text.try_reserve(a.length() + b.length()).map_err(|_| out_of_memory())?;
                (text + a.text() + b.text()).as_str().into()
            }
            Builtin::Bytes => self.byte_list(a.text().as_bytes())?,
            Builtin::Codepoints => {
                let codepoints =
                    a.text().chars().map(|character| Value::Int(u32::from(character).into()));
                self.collect(a.length(), codepoints)?.into()
            }
            Builtin::Split if b.text().is_empty() => self
                .collect(a.length(), a.text().split_inclusive(|_| true).map(Value::from))?
                .into(),
            Builtin::Split => {
                self.spend(a.length() as u64)?;
                a.text().split(b.text()).map(Value::from).collect::<Vec<_>>().into()
            }
            Builtin::Trim => {
                self.spend(a.length() as u64 / 4)?;
                a.text().trim().into()
            }
            Builtin::NewList if operands.is_empty() => Vec::new().into(),
            Builtin::NewList => {
                let count = require(Domain::ListLength, a.number())?;
                self.filled(count.to_u64().ok_or_else(out_of_memory)?, b.clone())?
            }
            Builtin::NewTable => Value::Table(Arc::default()),
            Builtin::ElementGet => {
                let element = b.number().to_usize().and_then(|index| a.items().get(index));
                element.cloned().ok_or(BuiltinError::MissingKey).into()
            }
            Builtin::TableGet => a.table().get(b).cloned().ok_or(BuiltinError::MissingKey).into(),
            Builtin::TableHas => b.table().contains_key(a).into(),
            Builtin::Contains => {
                self.spend(b.length() as u64)?;
                for element in b.items() {
                    if self.equal(a, element)? {
                        return Ok(true.into());
                    }
                }
                false.into()
            }
            Builtin::IsOk => matches!(a, Value::Ok(_)).into(),
            Builtin::Unwrap => match a {
                Value::Ok(value) => Value::clone(value),
                _ => {
                    return Err(fail_showing(
                        Failure::Unwrap,
                        [show_in_trap(self.program, a, subject_ty)],
                    ));
                }
            },
            Builtin::Print | Builtin::Eprint | Builtin::Write => {
                let text = self.show(a, subject_ty, Style::Plain)?;
                match builtin {
                    Builtin::Print => self.write((text + "\n").as_bytes())?,
                    Builtin::Eprint => self.write_error(&(text + "\n"))?,
                    _ => self.write(text.as_bytes())?,
                }
            }
            Builtin::WriteBytes => self.write(&bytes_of(a))?,
            Builtin::ReadLine => self.read_line()?,
            Builtin::ReadStdin => self.read_stdin()?,
            Builtin::ReadFile => self.read_file(a.text())?,
            Builtin::WriteFile => self.write_file(a.text(), &bytes_of(b))?,
            Builtin::Exit => return Err(self.exit(byte_of(a))),
            Builtin::Keep => a.clone(),
            Builtin::Intrinsic(intrinsic) => self.intrinsic(intrinsic, operands, ty)?,
        })
    }

    pub fn filled(&mut self, count: u64, element: Value) -> Flow {
        let count = usize::try_from(count).map_err(|_| out_of_memory())?;
        Ok(self.collect(count, std::iter::repeat_n(element, count))?.into())
    }

    pub fn byte_list(&mut self, bytes: &[u8]) -> Flow {
        Ok(self.collect(bytes.len(), bytes.iter().map(|&byte| Value::Int(byte.into())))?.into())
    }

    /// `hex()` and its like.
    fn prefixed(&mut self, number: &Value, digits: &Value, prefix: &str, style: Style) -> Flow {
        let width = require(Domain::Digits, digits.number())?.to_u32().ok_or_else(out_of_memory)?;
        let magnitude = Value::Int(number.number().abs());
        let digits = self.format(&magnitude, &Ty::Unknown, Format::digits(width, style))?;
        let sign = if number.number().is_negative() { "-" } else { "" };
        Ok(format!("{sign}{prefix}{digits}").as_str().into())
    }
}

fn byte_of(value: &Value) -> u8 {
    value.number().to_u32().and_then(|byte| byte.try_into().ok()).expect("its type is within u8")
}

pub(super) fn bytes_of(list: &Value) -> Vec<u8> {
    list.items().iter().map(byte_of).collect()
}
