//! Finds where each function reads from a slot and writes to one, and builds the classes of memory.

use ambit_mir::analysis::cfg::reverse_postorder;
use ambit_mir::{
    Access, Entry, FnRef, Function, Inst, Op, Operands, Point, Program, Record, Step, Store,
    Terminator, Ty, Value,
};

use super::memory::{Holder, Member, Memory};

/// A position in [`Program::functions`].
pub(super) type FunctionId = usize;

/// Where integers pass from one function, or one moment, to another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Memory(Member),
    Param(FunctionId, usize),
    Result(FunctionId, usize),
}

#[derive(Default)]
pub(super) struct Flows {
    pub is_root: bool,
    pub reads: Vec<(Value, Slot)>,
    pub writes: Vec<(Point, Value, Slot)>,
    pub calls: Vec<(Point, FunctionId)>,
}

pub(super) fn id_of(program: &Program, name: &FnRef) -> FunctionId {
    program.functions.get_index_of(name).expect("the program defines it")
}

pub(super) fn collect(program: &Program) -> (Memory, Vec<Flows>) {
    let mut memory = Memory::default();
    let (roots, mut all) = (program.roots(), Vec::new());
    for (id, (name, function)) in program.functions.iter().enumerate() {
        let flows = Flows { is_root: roots.contains(name), ..Flows::default() };
        let point = Point::start(function.entry);
        all.push(Collector { program, memory: &mut memory, id, function, point, flows }.run());
    }
    add_unwritten(program, &mut memory);
    let settled = |slot: &mut Slot| match *slot {
        Slot::Memory(member) => memory.slot(member).map(|own| *slot = own).is_some(),
        Slot::Param(..) | Slot::Result(..) => true,
    };
    for flows in &mut all {
        flows.reads.retain_mut(|(_, slot)| settled(slot));
        flows.writes.retain_mut(|(_, _, slot)| settled(slot));
    }
    (memory, all)
}

/// What no instruction shows: the host's structs, and what an enum's idle variants read as.
fn add_unwritten(program: &Program, memory: &mut Memory) {
    let exports = match &program.entry {
        Entry::Library(exports) => &exports[..],
        Entry::Main { .. } => &[],
    };
    for foreign in program.externs.values().chain(exports.iter().map(|export| &export.signature)) {
        for ty in foreign.params.iter().map(|param| &param.ty).chain([&foreign.result]) {
            memory.escape(program, None, ty);
        }
    }
    for record in memory.enums() {
        let ty = Ty::Record(record);
        memory.add_constant(program, None, &ty, &program.placeholder(&ty));
    }
}

struct Collector<'a> {
    program: &'a Program,
    memory: &'a mut Memory,
    id: FunctionId,
    function: &'a Function,
    point: Point,
    flows: Flows,
}

impl Collector<'_> {
    fn run(mut self) -> Flows {
        let function = self.function;
        for (position, &param) in function.params().iter().enumerate() {
            match self.flows.is_root {
                true => self.escape(param),
                false => {
                    self.read(param, Slot::Param(self.id, position), |this| this.member(param))
                }
            }
        }
        // A function that never returns still has the types of its results.
        for (position, output) in function.results.iter().enumerate() {
            let member = self.result(self.id, position);
            if self.flows.is_root {
                self.memory.escape(self.program, member, &output.ty);
            }
        }
        for block in reverse_postorder(function) {
            self.point = Point::start(block);
            for inst in &function.blocks[block].insts {
                self.inst(inst);
                self.point = self.point.next();
            }
            self.terminator(&function.blocks[block].end);
        }
        self.flows
    }

    fn terminator(&mut self, end: &Terminator) {
        match end {
            Terminator::Jump(edge) => {
                for (&arg, &param) in edge.args.iter().zip(&self.function.blocks[edge.to].params) {
                    self.same(arg, param);
                }
            }
            Terminator::Return(values) => {
                for (position, &value) in values.iter().enumerate() {
                    let slot = Slot::Result(self.id, position);
                    self.write(value, slot, |this| this.result(this.id, position));
                }
            }
            Terminator::Branch { .. } | Terminator::Trap { .. } | Terminator::Unreachable => {}
        }
    }

    fn inst(&mut self, inst: &Inst) {
        if inst.op.changes_collection() || matches!(inst.op, Op::Cast | Op::Copy | Op::ToList) {
            self.same(inst.subject(), inst.result());
        }
        match (&inst.op, inst.view()) {
            (_, Operands::Load(from)) => self.load(from, inst.result()),
            (_, Operands::Take { from, part }) => self.load(from, part),
            (_, Operands::Store(Store { to, value }) | Operands::Restore(Store { to, value })) => {
                let member = self.reached(to);
                self.store(member, value);
            }
            (_, Operands::Elements(leaves) | Operands::Repeat { element: leaves, .. }) => {
                self.store_leaves(inst.result(), &[Step::Index], leaves)
            }
            (_, Operands::Push { list, element }) => {
                self.store_leaves(list, &[Step::Index], element)
            }
            (_, Operands::Insert { table, key, value }) => {
                self.escape(key);
                self.store_leaves(table, &[Step::Entry], value);
            }
            (_, Operands::Find { key, .. }) => self.escape(key),
            (Op::Pack, _) => self.store_leaves(inst.result(), &[], &inst.args),
            (Op::Data(constant), _) => {
                let (member, ty) = (self.member(inst.result()), self.function.ty(inst.result()));
                self.memory.add_constant(self.program, member, ty, constant);
            }
            (Op::Call(callee), _) if self.program.functions.contains_key(callee) => {
                self.call(id_of(self.program, callee), inst)
            }
            (Op::Bulk(_), _) => {
                let function = self.function;
                let runs = inst.args[1..].iter().filter(|&&arg| function.ty(arg).range().is_none());
                runs.for_each(|&run| self.same(inst.subject(), run));
            }
            (Op::NewTable, _) => _ = self.member(inst.result()),
            (Op::Len | Op::NextSlot | Op::Truncate | Op::Remove | Op::Lengthen, _) => {}
            (Op::Cast | Op::Copy | Op::ToList, _) => {}
            _ => inst.args.iter().chain(&inst.results).for_each(|&value| self.escape(value)),
        }
    }

    fn call(&mut self, callee: FunctionId, inst: &Inst) {
        self.flows.calls.push((self.point, callee));
        let body = &self.program.functions[callee];
        for (position, (&arg, &param)) in inst.args.iter().zip(body.params()).enumerate() {
            let holder = Holder::Value(callee, param);
            self.write(arg, Slot::Param(callee, position), |this| {
                this.memory.member(holder, body.ty(param))
            });
        }
        for (position, &result) in inst.results.iter().enumerate() {
            self.read(result, Slot::Result(callee, position), |this| this.result(callee, position));
        }
    }

    /// An integer comes from the slot. A collection is of one class with the other side.
    fn read(&mut self, value: Value, slot: Slot, other: impl FnOnce(&mut Self) -> Option<Member>) {
        match self.is_integer(value) {
            true => self.flows.reads.push((value, slot)),
            false => self.unite(value, other),
        }
    }

    fn write(&mut self, value: Value, slot: Slot, other: impl FnOnce(&mut Self) -> Option<Member>) {
        match self.is_integer(value) {
            true => self.flows.writes.push((self.point, value, slot)),
            false => self.unite(value, other),
        }
    }

    fn load(&mut self, from: Access, value: Value) {
        match self.reached(from) {
            Some(member) => self.read(value, Slot::Memory(member), |_| Some(member)),
            None => self.unite(value, |_| None),
        }
    }

    fn store(&mut self, member: Option<Member>, value: Value) {
        match member {
            Some(member) => self.write(value, Slot::Memory(member), |_| Some(member)),
            None => self.unite(value, |_| None),
        }
    }

    /// The leaves are those of one part after another.
    fn store_leaves(&mut self, root: Value, path: &[Step], leaves: &[Value]) {
        let (member, mut members) = (self.member(root), Vec::new());
        self.leaves(member, &self.program.at_path(self.function.ty(root), path), &mut members);
        for (member, &leaf) in members.into_iter().cycle().zip(leaves) {
            self.store(member, leaf);
        }
    }

    fn leaves(&mut self, member: Option<Member>, ty: &Ty, all: &mut Vec<Option<Member>>) {
        let Ty::Record(record) = ty else { return all.push(member) };
        for (index, field) in self.program.fields(record).iter().enumerate() {
            let member = self.field(record, index, field);
            self.leaves(member, field, all);
        }
    }

    /// The member at the end of the path. A table's keys have none.
    fn reached(&mut self, access: Access) -> Option<Member> {
        let (mut member, mut ty) =
            (self.member(access.root), self.function.ty(access.root).clone());
        for &step in access.path {
            let part = self.program.at_path(&ty, &[step]);
            member = match (step, &ty) {
                (Step::Field(index), Ty::Record(record)) => {
                    self.field(record, index as usize, &part)
                }
                (Step::Index | Step::Slice | Step::Entry, _) => member,
                (Step::Key | Step::Field(_), _) => {
                    self.memory.escape(self.program, None, &part);
                    None
                }
            };
            ty = part;
        }
        member
    }

    fn field(&mut self, record: &Record, index: usize, ty: &Ty) -> Option<Member> {
        self.memory.note_record(record);
        self.memory.member(Holder::Field(record.clone(), index), ty)
    }

    fn result(&mut self, function: FunctionId, position: usize) -> Option<Member> {
        let ty = Some(&self.program.functions[function].results[position].ty);
        self.memory
            .member(Holder::Result(function, position), ty.filter(|ty| ty.range().is_none())?)
    }

    /// `None` for an integer, which is not in memory.
    fn member(&mut self, value: Value) -> Option<Member> {
        let ty = Some(self.function.ty(value)).filter(|ty| ty.range().is_none())?;
        self.memory.member(Holder::Value(self.id, value), ty)
    }

    fn same(&mut self, one: Value, other: Value) {
        self.unite(one, |this| this.member(other));
    }

    fn unite(&mut self, value: Value, other: impl FnOnce(&mut Self) -> Option<Member>) {
        let (own, other) = (self.member(value), other(self));
        self.memory.unite(own, other);
    }

    fn escape(&mut self, value: Value) {
        if !self.is_integer(value) {
            let member = self.member(value);
            self.memory.escape(self.program, member, self.function.ty(value));
        }
    }

    fn is_integer(&self, value: Value) -> bool {
        self.function.ty(value).range().is_some()
    }
}
