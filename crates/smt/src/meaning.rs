//! The meaning of an instruction: what each cell of its results is, as `mir/src/op.rs` documents it.

use ambit_mir::{Binary, CompareOp, Inst, Mode, Op, Operands, Point, Runtime, Value};

use crate::arithmetic::Operand;
use crate::cells::{Cell, Link};
use crate::query::Query;
use crate::term::{Term, any, int};

impl Query<'_> {
    /// `point` is that of the instruction which defines the cell's value.
    pub fn meaning(&mut self, cell: &Cell, point: Point) -> Term {
        let inst = &self.code.function.blocks[point.block].insts[point.index];
        let path = &cell.path[..];
        if let [Link::Prefix(counted, end)] = path {
            return self.prefix_after(point, counted, end).unwrap_or_else(|| self.opaque(cell));
        }
        match (&inst.op, inst.view()) {
            (Op::Int(number), _) => int(number),
            (Op::Data(constant), _) => {
                let known = self.problem.constant(constant, path);
                known.unwrap_or_else(|| self.abstracted("large constants and tables", cell))
            }
            (&Op::Arith(op), _) => {
                let operands = self.operands(inst, point);
                self.problem.arith(op, &operands)
            }
            (&Op::Bits(op, width), _) => {
                let operands = self.operands(inst, point);
                self.problem.bits(op, width, &operands)
            }
            (_, Operands::Compare(compared)) if self.is_integer(compared.left) => {
                self.comparison(compared).as_bit()
            }
            (Op::Compare(_) | Op::FloatToInt, _) => self.abstracted("floats", cell),
            (_, Operands::Select { condition, then, otherwise }) => {
                self.number(condition).is(1).choose(&self.number(then), &self.number(otherwise))
            }
            (Op::Fit(range, Mode::Wrap), _) => {
                let (lo, hi) = range.bounds().expect("a wrapping type is bounded");
                let ahead = &self.number(inst.subject()) + &int(-lo);
                &int(lo) + &self.problem.remainder(&ahead, &int(hi - lo + 1))
            }
            (Op::Fit(range, Mode::Saturate), _) => {
                let own = self.number(inst.subject());
                let raised = range.lo().map_or(own.clone(), |lo| own.max(&int(lo)));
                range.hi().map_or(raised.clone(), |hi| raised.min(&int(hi)))
            }
            (Op::Fits(range), _) => self.number(inst.subject()).within(range).as_bit(),
            (Op::Fit(_, Mode::Trap(_)) | Op::Cast | Op::Len, _)
            | (
                Op::ToList | Op::Copy | Op::Unshare | Op::Runtime(Runtime::Bytes | Runtime::TextOf),
                _,
            ) => self.cell(inst.subject(), path),
            (&Op::Runtime(work), _) => self.runtime(work, inst, cell, point),
            (Op::Keep, _)
                if path.is_empty() && self.are_sequences([inst.subject(), cell.value]) =>
            {
                self.number(inst.subject())
            }
            // The claims say all that is known of a call. The prover writes `Keep` for any value.
            (Op::Call(_) | Op::Keep, _) => self.opaque(cell),
            (Op::Pack, _) if !path.is_empty() => {
                self.in_leaves(self.code.function.ty(cell.value), &inst.args, path)
            }
            (&Op::Bulk(work), _) => self.bulk(work, &inst.args, cell),
            (Op::NewTable, _) => int(0),
            (_, operands) => self.collection(operands, cell, point),
        }
    }

    /// A cell of which less is stated than is true.
    pub fn abstracted(&mut self, operations: &'static str, cell: &Cell) -> Term {
        self.problem.abstracted.insert(operations);
        self.opaque(cell)
    }

    fn are_sequences(&self, values: [Value; 2]) -> bool {
        values.iter().all(|&value| self.code.function.ty(value).element().is_some())
    }

    pub fn is_integer(&self, value: Value) -> bool {
        self.code.function.ty(value).range().is_some()
    }

    fn operands(&mut self, inst: &Inst, point: Point) -> Vec<Operand> {
        let operand = |&arg: &Value| Operand {
            term: self.number(arg),
            range: self.code.range_at(arg, point),
        };
        inst.args.iter().map(operand).collect()
    }

    fn comparison(&mut self, Binary { op, left, right }: Binary<CompareOp>) -> Term {
        let (a, b) = (self.number(left), self.number(right));
        match op {
            CompareOp::Eq => a.equals(&b),
            CompareOp::Ne => !a.equals(&b),
            CompareOp::Lt => a.below(&b),
            CompareOp::Le => a.at_most(&b),
            CompareOp::Gt => b.below(&a),
            CompareOp::Ge => b.at_most(&a),
        }
    }

    fn runtime(&mut self, work: Runtime, inst: &Inst, cell: &Cell, point: Point) -> Term {
        use Runtime::*;
        let own = match (work, &cell.path[..]) {
            (ReadLine | ReadStdin | ReadFile | WriteFile | IoReason | Clock, _) => {
                return self.opaque(cell);
            }
            (Append, []) => return &self.number(inst.args[0]) + &self.number(inst.args[1]),
            _ => self.abstracted("texts", cell),
        };
        let known = match (work, &cell.path[..]) {
            (Trim | Codepoints, []) => own.at_most(&self.number(inst.subject())),
            (Piece, []) => {
                Term::apply("<=", [&self.number(inst.args[2]), &own, &self.number(inst.subject())])
            }
            (Split, []) => any([self.number(inst.args[1]).is(0), own.at_least(1)]),
            _ => return own,
        };
        self.assume_in(point.block, &known);
        own
    }

    /// What stands for a key of a table.
    pub fn key(&mut self, key: Value) -> Term {
        if self.is_integer(key) {
            return self.number(key);
        }
        self.problem.abstracted.insert("texts");
        self.cell(key, &[Link::Identity])
    }
}
