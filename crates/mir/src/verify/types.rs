//! The number and the types of operands and results.

use super::{Checked, Stage, Violation, end_of};
use crate::analysis::cfg::Cfg;
use crate::{
    Access, BitsOp, Bulk, FloatOp, Function, Inst, Op, Operands, Passing, Point, Primitive,
    Program, Runtime, Step, Terminator, Ty, Value,
};

pub(super) fn check(function: &Function, cfg: &Cfg, program: &Program, stage: Stage) -> Checked {
    let types = Types { function, program, stage };
    types.signature().map_err(|violation| (Point::start(function.entry), violation))?;
    for &block in &cfg.order {
        let data = &function.blocks[block];
        for (index, inst) in data.insts.iter().enumerate() {
            types.inst(inst).map_err(|violation| (Point { block, index }, violation))?;
        }
        types.terminator(&data.end).map_err(|violation| (end_of(function, block), violation))?;
    }
    Ok(())
}

type Typed<T = ()> = Result<T, Violation>;

fn expect(holds: bool, expected: &'static str) -> Typed {
    if holds { Ok(()) } else { Err(Violation::IllTyped(expected)) }
}

/// A kind of operand or result.
#[derive(Clone, Copy)]
enum Class {
    Int,
    /// A bounded integer.
    Machine,
    Float,
    /// An integer or a float.
    Number,
    Text,
    List,
    Table,
    Parts,
    Record,
    /// An array, a list, a view or a box.
    Sequence,
    /// A sequence or a text.
    Bytes,
    /// Anything with a length.
    Collection,
    Any,
}

impl Class {
    fn has(self, ty: &Ty) -> bool {
        match self {
            Self::Int => matches!(ty, Ty::Int(_)),
            Self::Machine => matches!(ty, Ty::Int(_)) && !ty.is_tagged(),
            Self::Float => matches!(ty, Ty::Float(_)),
            Self::Number => matches!(ty, Ty::Int(_) | Ty::Float(_)),
            Self::Text => matches!(ty, Ty::Text),
            Self::List => matches!(ty, Ty::List(_)),
            Self::Table => matches!(ty, Ty::Table(..)),
            Self::Parts => matches!(ty, Ty::Parts),
            Self::Record => matches!(ty, Ty::Record(_)),
            Self::Sequence => ty.element().is_some(),
            Self::Bytes => Self::Sequence.has(ty) || Self::Text.has(ty),
            Self::Collection => Self::Bytes.has(ty) || Self::Table.has(ty),
            Self::Any => true,
        }
    }
}

struct Types<'a> {
    function: &'a Function,
    program: &'a Program,
    stage: Stage,
}

impl Types<'_> {
    fn signature(&self) -> Typed {
        let Function { passing, results, borrowing, .. } = self.function;
        self.leaves(self.function.params())?;
        expect(passing.len() == self.function.params().len(), "a passing for each parameter")?;
        let owned = (0..results.len()).filter(|at| !borrowing.results.contains_key(at));
        let mut inouts = owned.filter_map(|at| results[at].inout);
        let is_owned = |param: usize| passing.get(param) == Some(&Passing::Owned);
        expect(inouts.all(is_owned), "an owned parameter for each `inout` result")
    }

    fn leaves(&self, values: &[Value]) -> Typed {
        let is_record = |&value: &Value| matches!(self.function.ty(value), Ty::Record(_));
        expect(!values.iter().any(is_record), "leaves, and no record")
    }

    fn terminator(&self, end: &Terminator) -> Typed {
        match end {
            Terminator::Jump(edge) => {
                let params = &self.function.blocks[edge.to].params;
                self.passed(&edge.args, params.iter().map(|&param| self.function.ty(param)))
            }
            Terminator::Branch { condition, .. } => {
                expect(self.are(&[*condition], &[Class::Machine]), "a truth value")
            }
            Terminator::Return(values) => {
                self.passed(values, self.function.results.iter().map(|output| &output.ty))
            }
            Terminator::Trap { shown, .. } => self.shown(shown),
            Terminator::Unreachable => Ok(()),
        }
    }

    fn inst(&self, inst: &Inst) -> Typed {
        use Class::*;
        if !matches!(inst.op, Op::Pack | Op::Copy | Op::Cast) {
            self.leaves(&inst.results)?;
        }
        expect(
            inst.takes == 0 || self.stage == Stage::Owned && matches!(inst.op, Op::Arith(_)),
            "no operand to be taken over",
        )?;
        let is = |operands: &[Class], results: &[Class]| self.has_form(inst, operands, results);
        let is_float = inst.args.last().is_some_and(|&last| Float.has(self.function.ty(last)));
        match &inst.op {
            Op::Int(number) => {
                is(&[], &[Int])?;
                expect(self.function.range(inst.result()).contains(number), "a number in its range")
            }
            Op::Float(_) => is(&[], &[Float]),
            Op::Data(_) => is(&[], &[Collection]).or_else(|_| is(&[], &[Parts])),
            Op::Pack => {
                is(&vec![Any; inst.args.len()], &[Record])?;
                self.passed(&inst.args, &self.program.leaves(self.function.ty(inst.result())))
            }
            Op::Arith(arith) => is(&[Int; 3][..arith.arity()], &[Int]),
            Op::Bits(BitsOp::RotateLeft | BitsOp::RotateRight, _) => is(&[Int, Int], &[Machine]),
            Op::Bits(..) => is(&[Int], &[Machine]),
            Op::Compare(_) if is_float => is(&[Float, Float], &[Machine]),
            Op::Compare(_) => is(&[Int, Int], &[Machine]),
            Op::Select if is_float => is(&[Machine, Float, Float], &[Float]),
            Op::Select => is(&[Machine; 3], &[Machine]),
            Op::Cast if self.stage == Stage::Functional => {
                is(&[Any], &[Any])?;
                self.passed(&inst.args, [self.function.ty(inst.result())])
            }
            Op::Fit(..) | Op::Cast => is(&[Int], &[Int]),
            Op::Fits(_) | Op::Word => is(&[Int], &[Machine]),
            Op::Check(test, _) | Op::Assume(test) => {
                let count = test.arity();
                let shown = vec![Any; inst.args.len().saturating_sub(count)];
                is(&[&[Int; 3][..count], &shown].concat(), &[])?;
                self.shown(&inst.args[count..])
            }
            // One that is left once ownership is added would run.
            Op::Assumption(_) if self.stage == Stage::Functional => is(&[], &[]),
            Op::Assumption(_) => is(&[Any], &[]),
            Op::FloatArith(FloatOp::Add | FloatOp::Sub | FloatOp::Mul | FloatOp::Div) => {
                is(&[Float, Float], &[Float])
            }
            Op::FloatArith(_) => is(&[Float], &[Float]),
            Op::ToFloat => is(&[Number], &[Float]),
            Op::FloatToInt => is(&[Float], &[Int]),
            Op::Primitive(Primitive::LoadBytes(_)) => is(&[Sequence], &[Machine]),
            Op::Primitive(Primitive::EqualBytes) => is(&[Sequence, Int], &[Machine]),
            Op::Primitive(Primitive::CarrylessMul) => is(&[Int, Int], &[Machine]),
            Op::Primitive(Primitive::HasCarrylessMul) => is(&[], &[Machine]),
            Op::Primitive(Primitive::FloatToBits) => is(&[Float], &[Machine]),
            Op::Primitive(Primitive::FloatFromBits) => is(&[Int], &[Float]),
            Op::ToList => is(&[Sequence], &[List]),
            Op::Lengthen => is(&[List, Int], &[List]),
            Op::Bulk(Bulk::Reserve) => is(&[List, Int], &[List]),
            Op::Bulk(Bulk::Extend) => is(&[List, Sequence], &[List]),
            Op::Bulk(Bulk::ExtendWithin) => is(&[List, Int, Int], &[List]),
            Op::Bulk(Bulk::CopyFrom) => is(&[Sequence, Int, Sequence], &[Sequence]),
            Op::Bulk(Bulk::CopyWithin) => is(&[Sequence, Int, Int, Int], &[Sequence]),
            Op::Bulk(Bulk::Rearranged) if self.stage == Stage::Owned => {
                is(&[Sequence], &[Sequence])
            }
            Op::Bulk(Bulk::Rearranged) => is(&[Sequence, Sequence], &[Sequence]),
            Op::Len => is(&[Collection], &[Machine]),
            Op::NewTable => is(&[], &[Table]),
            Op::Elements
            | Op::Repeat
            | Op::Get(_)
            | Op::Set(_)
            | Op::Take(_)
            | Op::Restore(_)
            | Op::Push
            | Op::Truncate
            | Op::Find
            | Op::NextSlot
            | Op::Insert
            | Op::Remove => self.on_collection(inst),
            Op::Call(callee) => {
                let signature = self.program.signature(callee).ok_or(Violation::UnknownCallee)?;
                self.passed(&inst.args, &signature.params)?;
                self.passed(&inst.results, signature.results.iter().map(|output| &output.ty))
            }
            Op::Runtime(runtime) => {
                let (operands, results) = runtime_form(*runtime);
                is(operands, results)
            }
            Op::Release | Op::Unshare | Op::Beside(_) if self.stage == Stage::Functional => {
                Err(Violation::WrongStage)
            }
            Op::Beside(_) => is(&vec![Any; inst.args.len()], &[List, Sequence]),
            Op::Keep | Op::Copy | Op::Unshare => {
                is(&[if inst.op == Op::Unshare { List } else { Any }], &[Any])?;
                self.passed(&inst.args, [self.function.ty(inst.result())])
            }
            Op::Release | Op::Mark(_) => is(&[Any], &[]),
        }
    }

    fn on_collection(&self, inst: &Inst) -> Typed {
        use Class::*;
        let results = if matches!(inst.op, Op::Take(_)) { 2 } else { 1 };
        expect(inst.results.len() == results, "another number of results")?;
        let (result, ty) = (inst.result(), |value: Value| self.function.ty(value));
        let leaves_at =
            |root: Value, step: Step| self.program.leaves(&self.program.at_path(ty(root), &[step]));
        let key_of = |table: Value| self.program.at_path(ty(table), &[Step::Key]);
        let are = |values: &[Value], classes: &[Class]| {
            expect(self.are(values, classes), "operands and a result of other kinds")
        };
        match inst.view() {
            Operands::Load(access) => self.passed(&[result], [&self.reached(access)?]),
            Operands::Take { from, part } => self.passed(&[part], [&self.changed(from)?]),
            Operands::Store(store) | Operands::Restore(store) => {
                self.passed(&[store.value], [&self.changed(store.to)?])
            }
            Operands::Elements(leaves) => {
                are(&[result], &[Sequence])?;
                let element = leaves_at(result, Step::Index);
                // The count is read off the operands, so an element without leaves takes a `Repeat`.
                expect(!element.is_empty(), "elements that have leaves")?;
                let count = match *ty(result) {
                    Ty::Array(_, count) => count as usize,
                    _ => leaves.len() / element.len(),
                };
                self.passed(leaves, element.iter().cycle().take(count * element.len()))
            }
            Operands::Repeat { count, element } => {
                are(&[count, result], &[Int, Sequence])?;
                self.passed(element, &leaves_at(result, Step::Index))
            }
            Operands::Push { list, element } => {
                are(&[list], &[List])?;
                self.passed(element, &leaves_at(list, Step::Index))
            }
            Operands::Truncate { list, length } => are(&[list, length], &[List, Int]),
            Operands::Find { table, key } => {
                are(&[table, result], &[Table, Machine])?;
                self.passed(&[key], [&key_of(table)])
            }
            Operands::NextSlot { table, slot } => {
                are(&[table, slot, result], &[Table, Int, Machine])
            }
            Operands::Insert { table, key, value } => {
                are(&[table], &[Table])?;
                self.passed(&[key], [&key_of(table)])?;
                self.passed(value, &leaves_at(table, Step::Entry))
            }
            Operands::Remove { table, slot } => are(&[table, slot], &[Table, Int]),
            _ => expect(false, "another number of operands"),
        }?;
        let is_version = !inst.op.changes_collection() || ty(result) == ty(inst.subject());
        expect(is_version, "a result of the collection's type")
    }

    /// Like [`Self::reached`], for a part that is changed.
    fn changed(&self, access: Access) -> Typed<Ty> {
        let reached = self.reached(access)?;
        let root = self.function.ty(access.root);
        let can_change = match self.stage {
            Stage::Functional => self.program.can_change_at(root, access.path),
            Stage::Owned => self.program.can_empty_at(root, access.path),
        };
        expect(can_change, "no change inside an enum or a box")?;
        Ok(match reached {
            Ty::View(element) if access.slice_bounds().is_some() => Ty::InoutView(element),
            other => other,
        })
    }

    /// The type of the leaf or the view at the end of the path.
    fn reached(&self, access: Access) -> Typed<Ty> {
        let count = access.path.iter().map(|step| step.arity()).sum();
        expect(self.are(access.operands, &vec![Class::Int; count]), "an integer for each step")?;
        let mut ty = self.function.ty(access.root).clone();
        for (index, &step) in access.path.iter().enumerate() {
            let applies = match (step, &ty) {
                (Step::Field(field), Ty::Record(record)) => {
                    (field as usize) < self.program.field_count(record)
                }
                (Step::Field(_), _) => false,
                (Step::Index, _) => Class::Bytes.has(&ty),
                (Step::Slice, _) => Class::Bytes.has(&ty) && index + 1 == access.path.len(),
                (Step::Key | Step::Entry, _) => Class::Table.has(&ty),
            };
            expect(applies, "a path that suits the type")?;
            ty = match step {
                Step::Slice => ty.sliced(),
                _ => self.program.at_path(&ty, &[step]),
            };
        }
        Ok(ty)
    }

    /// Integers of any ranges agree, as the range analysis may know more than the types show.
    fn passed<'t>(&self, values: &[Value], wanted: impl IntoIterator<Item = &'t Ty>) -> Typed {
        let wanted: Vec<&Ty> = wanted.into_iter().collect();
        expect(values.len() == wanted.len(), "another number of values")?;
        for (&value, wanted) in values.iter().zip(wanted) {
            match (self.function.ty(value), wanted) {
                (given @ Ty::Int(_), Ty::Int(_)) => expect(
                    self.stage == Stage::Functional || given.is_tagged() == wanted.is_tagged(),
                    "both sides to be tagged, or neither",
                ),
                (given, _) => expect(given == wanted, "a value of another type"),
            }?;
        }
        Ok(())
    }

    fn shown(&self, values: &[Value]) -> Typed {
        let can_show = |ty: &Ty| Class::Number.has(ty) || Class::Text.has(ty);
        let mut tys = values.iter().map(|&value| self.function.ty(value));
        expect(tys.all(can_show), "numbers and texts to show")
    }

    fn has_form(&self, inst: &Inst, operands: &[Class], results: &[Class]) -> Typed {
        expect(self.are(&inst.args, operands), "other operands")?;
        expect(self.are(&inst.results, results), "other results")
    }

    fn are(&self, values: &[Value], classes: &[Class]) -> bool {
        let has = |(&value, class): (&Value, &Class)| class.has(self.function.ty(value));
        values.len() == classes.len() && values.iter().zip(classes).all(has)
    }
}

fn runtime_form(runtime: Runtime) -> (&'static [Class], &'static [Class]) {
    use Class::*;
    match runtime {
        Runtime::Append | Runtime::AppendQuoted => (&[Text, Text], &[Text]),
        Runtime::AppendNumber(_) => (&[Text, Number], &[Text]),
        Runtime::AppendPrefixed(_) | Runtime::Pad(_) => (&[Text, Int, Int], &[Text]),
        Runtime::AppendChar => (&[Text, Int], &[Text]),
        Runtime::CompareText => (&[Text, Text], &[Machine]),
        Runtime::SameBytes => (&[Bytes, Bytes], &[Machine]),
        Runtime::Piece => (&[Text, Text, Int], &[Machine]),
        Runtime::TextOf => (&[Sequence], &[Text]),
        Runtime::Trim => (&[Text], &[Text]),
        Runtime::Split => (&[Text, Text], &[List]),
        Runtime::Bytes | Runtime::Codepoints => (&[Text], &[List]),
        Runtime::Parse => (&[Text, Int], &[Machine, Number]),
        Runtime::WriteOut | Runtime::WriteErr => (&[Bytes], &[]),
        Runtime::ReadLine => (&[], &[Machine, Text]),
        Runtime::IoReason => (&[], &[Text]),
        Runtime::ReadStdin => (&[], &[List]),
        Runtime::ReadFile => (&[Text], &[Machine, List]),
        Runtime::ReadInput => (&[Int], &[Machine, List]),
        Runtime::ReadAt => (&[Text, Int, Int], &[Machine, List]),
        Runtime::WriteFile | Runtime::AppendFile => (&[Text, Sequence], &[Machine]),
        Runtime::Hide => (&[List], &[Parts]),
        Runtime::Reveal => (&[Parts], &[List]),
        Runtime::Exit => (&[Int], &[]),
        Runtime::Clock => (&[], &[Machine]),
    }
}
