//! Calls of functions and of built-ins.

use ambit_interval::Interval;
use ambit_mir::{Arith, FnRef, Manner, Odds, Op, Runtime, Step, Ty, Value, Values};
use ambit_types::Instance;
use ambit_types::trap::{Domain, Failure};
use ambit_types::tree::{Argument, ArgumentValue, Builtin, CompareOp, ExprId, Format};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::value::BuiltinError;
use smallvec::smallvec;

use crate::errors::value_of;
use crate::host::holds_guarded;
use crate::place::Found;
use crate::types::{element_ty, leaves, range_of, success_ty};
use crate::{Diverged, Lowered, Lowering};

pub(crate) enum Evaluated<'p> {
    Value(Values),
    Inout(Box<Found<'p>>),
}

impl Evaluated<'_> {
    /// A place has none until it is lent.
    pub(crate) fn leaves(&self) -> &[Value] {
        if let Self::Value(leaves) = self { leaves } else { &[] }
    }

    fn place(&self) -> Option<&Found<'_>> {
        if let Self::Inout(found) = self { Some(found) } else { None }
    }
}

impl Lowering<'_> {
    pub(crate) fn call(&mut self, callee: Instance, args: &[Argument]) -> Lowered {
        let arguments = self.arguments(callee, args)?;
        Ok(self.invoke(callee, arguments))
    }

    /// Evaluates them in the order given, and gives them in that of the parameters.
    pub(crate) fn arguments<'p>(
        &mut self,
        callee: Instance,
        args: &'p [Argument],
    ) -> Lowered<Vec<Evaluated<'p>>> {
        let signature = ambit_types::signature(self.db, callee);
        let mut evaluated = Vec::new();
        for argument in args {
            let value = match &argument.value {
                ArgumentValue::Value(value) => Evaluated::Value(self.expr(*value)?),
                ArgumentValue::Inout(place) => {
                    let mut found = self.find(place)?;
                    if signature.params[argument.param as usize].is_buffer {
                        self.as_view(&mut found);
                    }
                    Evaluated::Inout(Box::new(found))
                }
            };
            evaluated.push((argument.param, value));
        }
        evaluated.sort_by_key(|(param, _)| *param);
        Ok(evaluated.into_iter().map(|(_, argument)| argument).collect())
    }

    pub(crate) fn invoke(&mut self, callee: Instance, mut arguments: Vec<Evaluated>) -> Values {
        let result_ty = &ambit_types::signature(self.db, callee).result;
        self.test_arguments(callee, &mut arguments);
        let mut tys = self.leaf_tys(result_ty);
        let result_leaves = tys.len();
        let places = Vec::from_iter(arguments.iter().filter_map(Evaluated::place));
        let (lent, loans) = self.lend(&places);
        let (mut operands, mut lent) = (Vec::new(), lent.into_iter());
        for argument in &arguments {
            operands.extend(argument.leaves());
            if let Some(found) = argument.place() {
                let leaves = leaves(self.db, &self.lent_ty(found));
                operands.extend(lent.by_ref().take(leaves.len()));
                tys.extend(leaves.into_iter().map(|leaf| leaf.ty));
            }
        }
        let outputs = self.b.emit_all(Op::Call(FnRef::Item(callee)), &operands, tys);
        self.take_back(loans, &outputs[result_leaves..]);
        let result = Values::from(&outputs[..result_leaves]);
        if callee.flags(self.db).is_extern {
            self.test_deeply(&result, result_ty);
            let db = self.db;
            for found in places.iter().filter(|found| holds_guarded(db, &found.ty)) {
                let leaves = self.load(found);
                self.test_deeply(&leaves, &found.ty);
            }
        }
        self.test_guards(&places);
        result
    }

    /// Checks the places again, and then tests the callee's condition.
    fn test_arguments(&mut self, callee: Instance, arguments: &mut [Evaluated]) {
        for argument in arguments.iter_mut() {
            if let Evaluated::Inout(found) = argument {
                self.prepare_change(found);
            }
        }
        if self.condition_of(callee).is_some() {
            let read = |argument: &Evaluated| match argument {
                Evaluated::Value(leaves) => leaves.clone(),
                Evaluated::Inout(found) => self.load(found),
            };
            let operands: Vec<Values> = arguments.iter().map(read).collect();
            self.test(callee, &operands);
        }
    }

    pub(crate) fn builtin(&mut self, builtin: Builtin, ids: &[ExprId], ty: &SourceTy) -> Lowered {
        let operands = match builtin {
            Builtin::Len => vec![smallvec![self.collection(ids[0], [])?]],
            _ => self.operands(ids)?,
        };
        let args = operands.concat();
        let operand = |at: usize| (&operands[at][..], &self.exprs[ids[at]].ty);
        let value = match builtin {
            Builtin::ThreeWay => {
                let above = self.ordered(CompareOp::Gt, args[0], args[1]);
                let below = self.ordered(CompareOp::Lt, args[0], args[1]);
                self.b.arith(Arith::Sub, &[above, below])
            }
            Builtin::Len => self.b.len(args[0]),
            Builtin::Hex => self.prefixed(16, &args),
            Builtin::Octal => self.prefixed(8, &args),
            Builtin::Binary => self.prefixed(2, &args),
            Builtin::Parse => return Ok(self.parse(&args, ty)),
            Builtin::Concat => self.append(args[0], args[1]),
            Builtin::Bytes => return Ok(self.runtime(Runtime::Bytes, &args, ty)),
            Builtin::Codepoints => return Ok(self.runtime(Runtime::Codepoints, &args, ty)),
            Builtin::Split => return Ok(self.runtime(Runtime::Split, &args, ty)),
            Builtin::Trim => return Ok(self.runtime(Runtime::Trim, &args, ty)),
            Builtin::ReadLine => {
                let path = self.text(ambit_types::eval::STANDARD_INPUT);
                return Ok(self.input_output(Runtime::ReadLine, &args, path, ty));
            }
            Builtin::ReadStdin => return Ok(self.runtime(Runtime::ReadStdin, &args, ty)),
            Builtin::ReadFile => {
                return Ok(self.input_output(Runtime::ReadFile, &args, args[0], ty));
            }
            Builtin::WriteBytes => return Ok(self.runtime(Runtime::WriteOut, &args, ty)),
            Builtin::WriteFile => return Ok(self.write_file(Runtime::WriteFile, &args, ty)),
            Builtin::NewList if args.is_empty() => self.elements(&[], ty)?,
            Builtin::NewList => {
                let count = self.in_domain(args[0], Domain::ListLength);
                self.repeated(count, &args[1..], ty)
            }
            Builtin::NewTable => self.b.emit(Op::NewTable, &[], self.memory_ty(ty)),
            Builtin::ElementGet => return self.element_if_any(args[0], args[1], ty),
            Builtin::TableGet => {
                let (slot, present) = self.find_key(args[0], &operands[1]);
                let value =
                    |this: &mut Self| this.get(args[0], &[Step::Entry], &[slot], success_ty(ty));
                return Ok(self.result_if(present, BuiltinError::MissingKey, ty, value));
            }
            Builtin::TableHas => self.find_key(operands[1][0], &operands[0]).1,
            Builtin::Contains => {
                self.contains(operand(0), operands[1][0], element_ty(operand(1).1))
            }
            Builtin::IsOk => self.is_ok(&args),
            Builtin::Unwrap => {
                let ok = self.is_ok(&args);
                self.unless(ok, Odds::Likely, |this| {
                    let error = this.error_text(&args, Manner::InTrap);
                    this.trap(Failure::Unwrap, vec![error]);
                });
                return Ok(value_of(&args).into());
            }
            Builtin::Print | Builtin::Eprint | Builtin::Write => {
                let (leaves, ty) =
                    if ids.is_empty() { (&[][..], &SourceTy::Unit) } else { operand(0) };
                let text = if ids.is_empty() {
                    self.text("")
                } else {
                    self.printed(None, leaves, ty, Format::default())
                };
                self.output(builtin, text);
                return Ok(Values::new());
            }
            Builtin::Exit => {
                self.b.effect(Op::Runtime(Runtime::Exit), &args);
                return Err(Diverged);
            }
            Builtin::Keep => return Ok(self.keep(&args, ty)),
            Builtin::Intrinsic(intrinsic) => return Ok(self.intrinsic(intrinsic, &args, ty)),
        };
        Ok(smallvec![value])
    }

    pub(crate) fn output(&mut self, builtin: Builtin, text: Value) {
        let newline = self.text("\n");
        if builtin == Builtin::Eprint {
            let line = self.append(text, newline);
            return self.b.effect(Op::Runtime(Runtime::WriteErr), &[line]);
        }
        self.b.effect(Op::Runtime(Runtime::WriteOut), &[text]);
        if builtin == Builtin::Print {
            self.b.effect(Op::Runtime(Runtime::WriteOut), &[newline]);
        }
    }

    pub(crate) fn keep(&mut self, leaves: &[Value], ty: &SourceTy) -> Values {
        leaves.iter().zip(self.leaf_tys(ty)).map(|(&leaf, ty)| self.keep_leaf(leaf, ty)).collect()
    }

    fn keep_leaf(&mut self, leaf: Value, ty: Ty) -> Value {
        if !matches!(ty, Ty::View(_)) {
            return self.b.emit(Op::Keep, &[leaf], ty);
        }
        // A view must stay tied to its owner, so it is its length that is hidden.
        let (start, len) = (self.b.int(0), self.b.len(leaf));
        let end = self.b.emit(Op::Keep, &[len], Ty::length());
        self.b.emit(Op::Get(smallvec![Step::Slice]), &[leaf, start, end], ty)
    }

    pub(crate) fn runtime(&mut self, function: Runtime, args: &[Value], ty: &SourceTy) -> Values {
        let mut tys = self.leaf_tys(ty);
        let parts = tys.pop_if(|ty| *ty == Ty::Parts).map(|_| self.no_parts());
        self.b.emit_all(Op::Runtime(function), args, tys).into_iter().chain(parts).collect()
    }

    /// Work that gives a result, and can fail to read or write `path`.
    pub(crate) fn input_output(
        &mut self,
        work: Runtime,
        args: &[Value],
        path: Value,
        ty: &SourceTy,
    ) -> Values {
        let mut result = self.runtime(work, args, ty);
        result.pop();
        result.push(self.io_parts(result[0], path));
        result
    }

    fn prefixed(&mut self, radix: u8, args: &[Value]) -> Value {
        let digits = self.in_domain(args[1], Domain::Digits);
        let empty = self.text("");
        self.b.change(Op::Runtime(Runtime::AppendPrefixed(radix)), &[empty, args[0], digits])
    }

    fn parse(&mut self, args: &[Value], ty: &SourceTy) -> Values {
        let base = match args.get(1) {
            Some(&base) => self.in_domain(base, Domain::Base),
            None => self.b.int(0),
        };
        let Some(range) = success_ty(ty).range() else {
            return self.runtime(Runtime::Parse, &[args[0], base], ty);
        };
        let with_zero = range.join(&Interval::singleton(0));
        let read = SourceTy::result(SourceTy::exact(with_zero.clone()));
        let parsed = self.runtime(Runtime::Parse, &[args[0], base], &read);
        if with_zero == range {
            return parsed;
        }
        let ok = self.is_ok(&parsed);
        self.choose(
            ok,
            self.leaf_tys(ty),
            |this| this.try_fit(parsed[1], &range, ty),
            |this| this.failure(&parsed, ty),
        )
    }

    pub(crate) fn write_file(&mut self, work: Runtime, args: &[Value], ty: &SourceTy) -> Values {
        let code = self.b.emit(Op::Runtime(work), args, Ty::error_code());
        let (parts, len) = (self.io_parts(code, args[0]), self.b.len(args[1]));
        smallvec![code, self.b.cast(len, &range_of(success_ty(ty))), parts]
    }
}
