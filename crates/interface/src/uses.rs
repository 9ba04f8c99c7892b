//! What an export does with the memory of its arguments, which decides whether they must be copied.

use ambit_mir::analysis::cfg::reverse_postorder;
use ambit_mir::{
    Bulk, Export, Function, Inst, Op, Passing, Program, Record, Runtime, Terminator, Ty, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{ForeignType, Interface};

/// Functions go by their positions in the program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Value(usize, Value),
    Output(usize, usize),
}

impl Interface {
    pub(crate) fn note_uses(&mut self, program: &Program, exports: &[Export]) {
        let flows = if self.opaques.is_empty() { Flows::default() } else { Flows::new(program) };
        for (index, export) in exports.iter().enumerate() {
            let (id, _, function) =
                program.functions.get_full(&export.function).expect("it is linked");
            let keepers = self.keepers(index, export, program, id);
            let leaves = param_leaves(program, export, function);
            for (param, leaves) in self.exports[index].params.iter_mut().zip(leaves) {
                let values = function.params()[leaves.clone()].iter();
                param.is_kept = flows.reach(values.map(|&value| Node::Value(id, value)), &keepers);
                let only_reads = |name| {
                    let function = &program.functions[name];
                    is_only_read(program, function, function.params()[leaves.start])
                };
                param.is_only_read = matches!(param.ty, ForeignType::List(_))
                    && !param.is_inout
                    && export.test.iter().chain([&export.function]).all(only_reads);
            }
        }
    }

    /// The outputs of an export that end up in opaque values.
    fn keepers(&self, index: usize, export: &Export, program: &Program, id: usize) -> Vec<Node> {
        let (own, function) = (&self.exports[index], &program.functions[id]);
        let gives_handles =
            own.result.as_ref().is_some_and(|result| self.holds_handles(&result.ty));
        let result = 0..program.leaves(&export.signature.result).len();
        let handles = own.params.iter().zip(param_leaves(program, export, function));
        let handles = Vec::from_iter(handles.filter(|(param, _)| self.holds_handles(&param.ty)));
        let keeps = |position: &usize| match function.results[*position].inout {
            Some(leaf) => handles.iter().any(|(_, leaves)| leaves.contains(&leaf)),
            None => gives_handles && result.contains(position),
        };
        (0..function.results.len()).filter(keeps).map(|at| Node::Output(id, at)).collect()
    }
}

/// For each parameter, the positions of its leaves.
fn param_leaves(
    program: &Program,
    export: &Export,
    function: &Function,
) -> Vec<std::ops::Range<usize>> {
    let mut end = 0;
    let all = Vec::from_iter(export.signature.params.iter().map(|param| {
        let start = end;
        end += program.leaves(&param.ty).len();
        start..end
    }));
    debug_assert_eq!(end, function.params().len());
    all
}

/// Leads from each value to those that may share memory with it. It takes all calls of a function
/// for one, and all parts of a value for the whole.
#[derive(Default)]
struct Flows(FxHashMap<Node, Vec<Node>>);

impl Flows {
    fn new(program: &Program) -> Self {
        let mut flows = Flows::default();
        for id in 0..program.functions.len() {
            flows.add_function(program, id);
        }
        flows
    }

    fn add_function(&mut self, program: &Program, id: usize) {
        let function = &program.functions[id];
        let can_share = |value: &Value| holds_memory(program, function.ty(*value));
        let mut flow = |from, to| self.0.entry(from).or_default().push(to);
        let own = |value: Value| Node::Value(id, value);
        for block in reverse_postorder(function).into_iter().map(|block| &function.blocks[block]) {
            for inst in &block.insts {
                if let Op::Call(callee) = &inst.op
                    && let Some((callee, _, body)) = program.functions.get_full(callee)
                {
                    for (&arg, &param) in inst.args.iter().zip(body.params()) {
                        flow(own(arg), Node::Value(callee, param));
                    }
                    for (position, &result) in inst.results.iter().enumerate() {
                        flow(Node::Output(callee, position), own(result));
                    }
                    continue;
                }
                for &arg in
                    shared_operands(program, function, inst).iter().filter(|it| can_share(it))
                {
                    for &result in inst.results.iter().filter(|it| can_share(it)) {
                        flow(own(arg), own(result));
                    }
                }
            }
            for (position, &arg) in block.end.args().iter().enumerate().filter(|it| can_share(it.1))
            {
                match &block.end {
                    Terminator::Jump(edge) => {
                        flow(own(arg), own(function.blocks[edge.to].params[position]))
                    }
                    Terminator::Return(_) => flow(own(arg), Node::Output(id, position)),
                    _ => {}
                }
            }
        }
    }

    fn reach(&self, starts: impl Iterator<Item = Node>, goals: &[Node]) -> bool {
        let mut pending = Vec::from_iter(starts.filter(|_| !goals.is_empty()));
        let mut seen = FxHashSet::default();
        while let Some(node) = pending.pop() {
            pending.extend(self.0.get(&node).into_iter().flatten().filter(|&&to| seen.insert(to)));
        }
        goals.iter().any(|goal| seen.contains(goal))
    }
}

fn holds_memory(program: &Program, ty: &Ty) -> bool {
    match ty {
        Ty::InoutView(element) => program.holds_heap(element),
        Ty::Record(Record::Unit) => false,
        _ => program.holds_heap(ty),
    }
}

/// The operands whose memory a result may share. Of the others it takes a copy, or nothing.
fn shared_operands<'a>(program: &Program, function: &Function, inst: &'a Inst) -> &'a [Value] {
    let has_flat_elements =
        || function.ty(inst.subject()).element().is_some_and(|it| !program.holds_heap(it));
    match inst.op {
        Op::Runtime(runtime) if runtime.appends() => &inst.args[..1],
        Op::Runtime(Runtime::Parse | Runtime::Codepoints) => &[],
        Op::Runtime(Runtime::Split) | Op::Remove => &inst.args[..1],
        Op::Bulk(Bulk::Extend | Bulk::CopyFrom) if has_flat_elements() => &inst.args[..1],
        Op::ToList if has_flat_elements() => &[],
        _ => &inst.args,
    }
}

/// Whether nothing retains, releases or changes this borrowed list, nor any view of it.
fn is_only_read(program: &Program, function: &Function, list: Value) -> bool {
    let (mut pending, mut seen) = (vec![(function, list)], FxHashSet::default());
    while let Some((function, value)) = pending.pop() {
        if !seen.insert((std::ptr::from_ref(function), value)) {
            continue;
        }
        for block in reverse_postorder(function).into_iter().map(|block| &function.blocks[block]) {
            for inst in &block.insts {
                for position in positions(&inst.args, value) {
                    match &inst.op {
                        Op::Len | Op::ToList | Op::Mark(_) | Op::Runtime(Runtime::WriteOut) => {}
                        Op::Bulk(Bulk::Extend | Bulk::CopyFrom) if position > 0 => {}
                        Op::Get(_) if !matches!(function.ty(inst.result()), Ty::View(_)) => {}
                        Op::Get(_) => pending.push((function, inst.result())),
                        Op::Call(callee) => match program.functions.get(callee) {
                            Some(body) if body.passing[position] == Passing::Borrowed => {
                                pending.push((body, body.params()[position]));
                            }
                            _ => return false,
                        },
                        _ => return false,
                    }
                }
            }
            for position in positions(block.end.args(), value) {
                let Terminator::Jump(edge) = &block.end else { return false };
                let param = function.blocks[edge.to].params[position];
                if !function.borrowing.merges.contains(&param) {
                    return false;
                }
                pending.push((function, param));
            }
        }
    }
    true
}

fn positions(values: &[Value], wanted: Value) -> impl Iterator<Item = usize> {
    (0..values.len()).filter(move |&position| values[position] == wanted)
}
