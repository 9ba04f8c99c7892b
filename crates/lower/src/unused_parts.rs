//! Removes the leaf for an error's parts wherever it is always empty.
//!
//! It follows parts from where they are made, through merges, calls and memory. A function that none
//! can reach loses the leaf in its parameters, its results and its code:
//!
//! ```text
//! fn byte(…) -> (code, 0...255, Parts)      =>      fn byte(…) -> (code, 0...255)
//! ```
//!
//! All memory counts as one place, a library's opaque values included. Unless parts are stored somewhere, their field takes no room.

use std::sync::Arc;

use ambit_mir::analysis::cfg::reverse_postorder;
use ambit_mir::simplify::{Aliases, simplify};
use ambit_mir::{
    Block, Constant, Entry, Export, FnRef, Function, Inst, Op, Program, Record, Runtime,
    Terminator, Ty, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// Functions go by their positions in the program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    /// Where parts are made.
    Source,
    Memory,
    Value(usize, Value),
    Output(usize, usize),
}

/// Which of a function's parameters and results stay.
struct Kept {
    params: Vec<bool>,
    results: Vec<bool>,
}

pub(crate) fn remove(program: &mut Program) {
    let filled = filled(program);
    let kept = |(index, function): (usize, &Function)| {
        let param = |&param| stays(function, index, param, &filled);
        let result = |(position, output): (usize, &ambit_mir::Output)| {
            output.ty != Ty::Parts || filled.contains(&Node::Output(index, position))
        };
        let params = function.params().iter().map(param).collect();
        Kept { params, results: function.results.iter().enumerate().map(result).collect() }
    };
    let kept = Vec::from_iter(program.functions.values().enumerate().map(kept));
    let by_name: FxHashMap<_, _> = program.functions.keys().cloned().zip(&kept).collect();
    let is_stored = filled.contains(&Node::Memory);
    for (index, function) in program.functions.values_mut().enumerate() {
        if function.values.values().any(|value| value.ty == Ty::Parts) {
            let keep = function.values.iter().map(|(own, _)| stays(function, index, own, &filled));
            Rewrite { stays: keep.collect(), is_stored, own: &kept[index], callees: &by_name }
                .apply(function);
        }
    }
    if !is_stored {
        erase_from_types(program);
    }
}

fn stays(function: &Function, index: usize, value: Value, filled: &FxHashSet<Node>) -> bool {
    *function.ty(value) != Ty::Parts || filled.contains(&Node::Value(index, value))
}

/// All that parts can reach.
fn filled(program: &Program) -> FxHashSet<Node> {
    let mut edges: FxHashMap<Node, Vec<Node>> = FxHashMap::default();
    for index in 0..program.functions.len() {
        add_flows(program, index, &mut |from, to| edges.entry(from).or_default().push(to));
    }
    if let Entry::Library(exports) = &program.entry {
        for export in exports {
            add_host_flows(program, export, &mut |from, to| {
                edges.entry(from).or_default().push(to)
            });
        }
    }
    let (mut pending, mut reached) = (vec![Node::Source], FxHashSet::default());
    while let Some(node) = pending.pop() {
        pending.extend(edges.remove(&node).into_iter().flatten().filter(|&to| reached.insert(to)));
    }
    reached
}

/// For each export, whether its error can have parts.
pub(crate) fn reach_host(program: &Program, exports: &[Export]) -> Vec<bool> {
    let filled = filled(program);
    let is_filled = |node| filled.contains(&node);
    exports.iter().map(|export| error_output(program, export).is_some_and(is_filled)).collect()
}

fn position(program: &Program, name: &FnRef) -> usize {
    program.functions.get_index_of(name).expect("each root is linked")
}

/// The leaf for the parts of an export's own error.
fn error_output(program: &Program, export: &Export) -> Option<Node> {
    let result = &export.signature.result;
    matches!(result, Ty::Record(Record::Result(_)))
        .then(|| Node::Output(position(program, &export.function), program.leaves(result).len()))
}

/// Any other parts that an export takes or gives lie in an opaque value.
fn add_host_flows(program: &Program, export: &Export, flow: &mut dyn FnMut(Node, Node)) {
    for name in [&export.function].into_iter().chain(&export.test) {
        let (index, function) = (position(program, name), &program.functions[name]);
        for &param in function.params().iter().filter(|&&param| *function.ty(param) == Ty::Parts) {
            flow(Node::Memory, Node::Value(index, param));
        }
        let outputs = function.results.iter().enumerate().filter(|(_, own)| own.ty == Ty::Parts);
        let outputs = outputs.map(|(at, _)| Node::Output(index, at));
        for output in outputs.filter(|&output| Some(output) != error_output(program, export)) {
            flow(Node::Memory, output);
            flow(output, Node::Memory);
        }
    }
    if let Some(name) = &export.error_text {
        flow(
            Node::Source,
            Node::Value(position(program, name), program.functions[name].params()[1]),
        );
    }
}

fn add_flows(program: &Program, index: usize, flow: &mut dyn FnMut(Node, Node)) {
    let function = &program.functions[index];
    let parts = |values: &[Value]| {
        let all = values.iter().enumerate().filter(|(_, value)| *function.ty(**value) == Ty::Parts);
        Vec::from_iter(all.map(|(position, &value)| (position, Node::Value(index, value))))
    };
    // An `inout` parameter and its result stay or go together.
    for (position, output) in function.results.iter().enumerate() {
        if let (Some(param), Ty::Parts) = (output.inout, &output.ty) {
            let param = Node::Value(index, function.params()[param]);
            flow(param, Node::Output(index, position));
            flow(Node::Output(index, position), param);
        }
    }
    for block in reverse_postorder(function).into_iter().map(|block| &function.blocks[block]) {
        for inst in &block.insts {
            let (args, results) = (parts(&inst.args), parts(&inst.results));
            let (to, from) = match &inst.op {
                Op::Call(callee) => {
                    let Some((callee, _, body)) = program.functions.get_full(callee) else {
                        continue;
                    };
                    let param = |position: usize| Node::Value(callee, body.params()[position]);
                    args.iter().for_each(|&(position, arg)| flow(arg, param(position)));
                    results.iter().for_each(|&(at, result)| flow(Node::Output(callee, at), result));
                    continue;
                }
                Op::Data(constant) if has_parts(constant) => {
                    flow(Node::Source, results.first().map_or(Node::Memory, |&(_, own)| own));
                    if matches!(&**constant, Constant::Parts(_, inside) if has_parts(inside)) {
                        flow(Node::Source, Node::Memory);
                    }
                    continue;
                }
                Op::Data(_) | Op::Runtime(Runtime::Reveal) => continue,
                Op::Runtime(Runtime::Hide) => (Node::Source, Node::Source),
                Op::Cast | Op::Copy | Op::Keep => {
                    args.iter().zip(&results).for_each(|(arg, result)| flow(arg.1, result.1));
                    continue;
                }
                _ => (Node::Memory, Node::Memory),
            };
            args.iter().for_each(|&(_, arg)| flow(arg, to));
            results.iter().for_each(|&(_, result)| flow(from, result));
        }
        for (position, arg) in parts(block.end.args()) {
            match &block.end {
                Terminator::Jump(edge) => {
                    flow(arg, Node::Value(index, function.blocks[edge.to].params[position]))
                }
                _ => flow(arg, Node::Output(index, position)),
            }
        }
    }
}

fn has_parts(constant: &Constant) -> bool {
    let mut pending = vec![constant];
    while let Some(constant) = pending.pop() {
        match constant {
            Constant::Parts(..) => return true,
            Constant::Int(_) | Constant::Float(_) | Constant::Text(_) => {}
            Constant::Items(items) => pending.extend(items),
            Constant::Repeat(element, _) => pending.push(element),
            Constant::Table(entries) => pending.extend(entries.iter().map(|(_, value)| value)),
        }
    }
    false
}

/// The change of one function.
struct Rewrite<'a> {
    /// For each value.
    stays: Vec<bool>,
    is_stored: bool,
    own: &'a Kept,
    callees: &'a FxHashMap<FnRef, &'a Kept>,
}

impl Rewrite<'_> {
    fn stays(&self, value: Value) -> bool {
        self.stays[u32::from(value.into_raw()) as usize]
    }

    fn apply(&self, function: &mut Function) {
        let (origin, entry) = (function.origin, function.entry);
        let mut aliases = Aliases::default();
        let gone =
            Vec::from_iter(function.values.iter().map(|it| it.0).filter(|&v| !self.stays(v)));
        let empty = function.new_value(Ty::Parts, origin);
        gone.into_iter().for_each(|value| aliases.insert(value, empty));

        let blocks: Vec<Block> = reverse_postorder(function);
        for &block in &blocks {
            let mut end = function.blocks[block].end.clone();
            match &mut end {
                Terminator::Jump(edge) => {
                    let params = &function.blocks[edge.to].params;
                    retain(&mut edge.args, params.iter().map(|&param| self.stays(param)));
                }
                Terminator::Return(args) => retain(args, self.own.results.iter().copied()),
                _ => {}
            }
            function.blocks[block].end = end;
        }
        for &block in &blocks {
            let data = &mut function.blocks[block];
            data.params.retain(|&param| self.stays(param));
            data.insts.retain_mut(|inst| self.instruction(inst, &mut aliases));
        }
        let data = Op::Data(Constant::Items(Vec::new()).into());
        function.blocks[entry].insts.insert(0, Inst::new(data, &[], &[empty], origin));

        retain(&mut function.passing, self.own.params.iter().copied());
        retain(&mut function.results, self.own.results.iter().copied());
        for param in function.results.iter_mut().filter_map(|output| output.inout.as_mut()) {
            *param = self.own.params[..*param].iter().filter(|&&stays| stays).count();
        }
        aliases.apply(function);
        simplify(function);
    }

    /// Tells whether it stays.
    fn instruction(&self, inst: &mut Inst, aliases: &mut Aliases) -> bool {
        let gives_empty = inst.results.last().is_some_and(|&last| !self.stays(last));
        let takes_empty = inst.args.last().is_some_and(|&last| !self.stays(last));
        match &inst.op {
            Op::Call(callee) => {
                if let Some(kept) = self.callees.get(callee) {
                    let mut flags = kept.params.iter();
                    inst.args.retain(|_| flags.next() == Some(&true));
                    inst.results.retain(|result| self.stays(*result));
                }
            }
            Op::Take(_) | Op::Set(_) | Op::Restore(_)
                if !self.is_stored && (gives_empty || takes_empty) =>
            {
                aliases.insert(inst.results[0], inst.args[0]);
                return false;
            }
            _ if gives_empty => return false,
            Op::Runtime(Runtime::Reveal) => {}
            _ if !self.is_stored => inst.args.retain(|arg| self.stays(*arg)),
            _ => {}
        }
        true
    }
}

fn retain<T>(items: &mut Vec<T>, mut flags: impl Iterator<Item = bool>) {
    items.retain(|_| flags.next() == Some(true));
}

/// Makes each field for parts a unit. Paths and constants stay as they are.
fn erase_from_types(program: &mut Program) {
    for function in program.functions.values_mut() {
        let of_values = function.values.values_mut().map(|value| &mut value.ty);
        let tys = of_values.chain(function.results.iter_mut().map(|output| &mut output.ty));
        tys.filter(|ty| **ty != Ty::Parts).for_each(erase);
        for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts) {
            if let Op::Data(constant) = &mut inst.op
                && let Constant::Parts(..) = **constant
                && let Constant::Parts(ty, _) = Arc::make_mut(constant)
            {
                erase(ty);
            }
        }
    }
    let fields = program.structs.values_mut().flat_map(|declared| &mut declared.fields);
    fields.for_each(|(_, ty)| erase(ty));
    program.errors.iter_mut().filter_map(|error| error.parts.as_mut()).for_each(erase);
}

fn erase(ty: &mut Ty) {
    match ty {
        Ty::Parts => *ty = Ty::Record(Record::Unit),
        Ty::Array(inner, _)
        | Ty::List(inner)
        | Ty::View(inner)
        | Ty::InoutView(inner)
        | Ty::Box(inner)
        | Ty::Table(_, inner)
        | Ty::Record(Record::Result(inner)) => erase(Arc::make_mut(inner)),
        Ty::Record(Record::Tuple(parts)) => Arc::make_mut(parts).iter_mut().for_each(erase),
        Ty::Int(_) | Ty::Float(_) | Ty::Text | Ty::Record(_) => {}
    }
}
