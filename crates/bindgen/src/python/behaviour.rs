//! What an export does that decides how it is called, read from the MIR before any optimisation.
//!
//! Another thread may write to a buffer while a call without the interpreter's lock reads it. If the
//! call reads each element at most once, it does what it would do on a buffer that always held the
//! values that it saw, so every proof holds. Otherwise a proof may rest on two reads agreeing:
//!
//! ```text
//! for byte in data { counts[byte] += 1 }        one pass: safe
//! if data[0] < 10 { digits[data[0]] }           the second read may give 200
//! ```

use ambit_interval::Interval;
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{
    Arith, Block, Entry, Export, FnRef, Function, Inst, Op, Program, Runtime, Step, Terminator, Ty,
    Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Behaviour {
    /// For each parameter: whether another thread's write to its memory might break a proof.
    pub rests_on_contents: Vec<bool>,
    /// Whether it can take long enough that other threads should run meanwhile.
    pub can_take_long: bool,
    pub prints: bool,
    pub calls_host: bool,
}

impl Behaviour {
    /// One for each export.
    pub fn of<'a>(program: &'a Program) -> Vec<Behaviour> {
        let Entry::Library(exports) = &program.entry else {
            unreachable!("only a library has exports")
        };
        let calls = CallGraph::new(program);
        let mut accesses = Accesses { program, known: FxHashMap::default() };
        let behaviour = |export: &'a Export| {
            let reached = calls.reachable_from(std::slice::from_ref(&export.function));
            let functions = || reached.iter().map(|&name| &program.functions[name]);
            let ops = || functions().flat_map(insts).map(|inst| &inst.op);
            Behaviour {
                rests_on_contents: accesses.rests_on_contents(export),
                can_take_long: reached.iter().any(|name| calls.is_recursive(name))
                    || !functions().all(is_brief),
                prints: ops().any(|op| *op == Op::Runtime(Runtime::WriteOut)),
                calls_host: ops()
                    .any(|op| matches!(op, Op::Call(name) if program.externs.contains_key(name))),
            }
        };
        exports.iter().map(behaviour).collect()
    }
}

fn insts(function: &Function) -> impl Iterator<Item = &Inst> {
    function.blocks.values().flat_map(|block| &block.insts)
}

/// Whether its own work takes a time that no argument's size changes much.
fn is_brief(function: &Function) -> bool {
    let is_quick = |inst: &Inst| match inst.op {
        Op::Runtime(_) | Op::Bulk(_) | Op::ToList | Op::Repeat => false,
        Op::Arith(op) => {
            matches!(op, Arith::Add | Arith::Sub) || !function.ty(inst.result()).is_tagged()
        }
        _ => true,
    };
    Cfg::new(function).loops.is_empty() && insts(function).all(is_quick)
}

/// Whether any bits are a value, so that the library need not test them on entry.
fn is_whole(ty: &Ty) -> bool {
    match ty {
        Ty::Float(_) => true,
        Ty::Int(range) => [8, 16, 32, 64]
            .into_iter()
            .any(|bits| *range == Interval::unsigned(bits) || *range == Interval::signed(bits)),
        _ => false,
    }
}

/// What code does with the elements of a sequence.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    None,
    /// It never reads one.
    Writes,
    /// It reads each at most once, and writes none before it has read it.
    OnePass,
    Any,
}

impl Access {
    fn and(self, other: Access) -> Access {
        match (self, other) {
            (Access::None, only) | (only, Access::None) => only,
            (Access::Writes, Access::Writes) => Access::Writes,
            _ => Access::Any,
        }
    }
}

struct Accesses<'a> {
    program: &'a Program,
    /// By the function and the position of its parameter.
    known: FxHashMap<(&'a FnRef, usize), Access>,
}

impl<'a> Accesses<'a> {
    fn rests_on_contents(&mut self, export: &'a Export) -> Vec<bool> {
        let mut position = 0;
        let rests = |param: &ambit_mir::ForeignParam| {
            let own = position;
            position += self.program.leaves(&param.ty).len();
            // What the test of a `where` has read is known in the body.
            !param.ty.element().is_some_and(is_whole)
                || export.test.iter().any(|test| self.of(test, own) != Access::None)
                || self.of(&export.function, own) == Access::Any
        };
        export.signature.params.iter().map(rests).collect()
    }

    fn of(&mut self, name: &'a FnRef, position: usize) -> Access {
        let Some(function) = self.program.functions.get(name) else { return Access::Any };
        if let Some(&known) = self.known.get(&(name, position)) {
            return known;
        }
        // A recursion finds this.
        self.known.insert((name, position), Access::Any);
        let access = self.within(function, position);
        self.known.insert((name, position), access);
        access
    }

    fn within(&mut self, function: &'a Function, position: usize) -> Access {
        let analyses = Analyses::new(function);
        let names = self.names(function, &analyses.cfg, function.params()[position]);
        let mut access = Access::None;
        // The block and the index of a read that makes one pass.
        let mut pass: Option<(Block, Value)> = None;
        for &block in &analyses.cfg.order {
            let in_loop = analyses.cfg.loop_of(block).is_some();
            for inst in &function.blocks[block].insts {
                for at in (0..inst.args.len()).filter(|&at| names.contains(&inst.args[at])) {
                    let index = || analyses.uncast(function, inst.args[1]);
                    access = access.and(match &inst.op {
                        Op::Len | Op::Cast | Op::Mark(_) => Access::None,
                        Op::Get(path)
                            if path[..] == [Step::Index]
                                && never_repeats(function, &analyses, block, index()) =>
                        {
                            pass = Some((block, index()));
                            Access::OnePass
                        }
                        Op::Set(path) if path[..] == [Step::Index] && at == 0 => match pass {
                            Some((read, own))
                                if own == index() && analyses.cfg.dominates(read, block) =>
                            {
                                Access::None
                            }
                            _ => Access::Writes,
                        },
                        Op::Call(callee) => match self.of(callee, at) {
                            Access::OnePass if in_loop => Access::Any,
                            inner => inner,
                        },
                        _ => Access::Any,
                    });
                }
            }
            if let Terminator::Return(values) = &function.blocks[block].end {
                let mut outputs = values.iter().zip(&function.results);
                if outputs
                    .any(|(value, output)| names.contains(value) && output.inout != Some(position))
                {
                    return Access::Any;
                }
            }
        }
        access
    }

    /// Every value that may be this sequence, or a later state of it.
    fn names(&self, function: &Function, cfg: &Cfg, param: Value) -> FxHashSet<Value> {
        let mut names = FxHashSet::from_iter([param]);
        let mut steps = Vec::new();
        for block in cfg.order.iter().map(|&block| &function.blocks[block]) {
            for inst in &block.insts {
                match &inst.op {
                    Op::Cast | Op::Set(_) => steps.push((inst.args[0], inst.result())),
                    Op::Call(callee) => {
                        let outputs =
                            self.program.signature(callee).into_iter().flat_map(|it| it.results);
                        let outputs = outputs.zip(&inst.results);
                        steps.extend(outputs.filter_map(|(output, &result)| {
                            Some((inst.args[output.inout?], result))
                        }));
                    }
                    _ => {}
                }
            }
            if let Terminator::Jump(edge) = &block.end {
                steps.extend(
                    edge.args.iter().copied().zip(function.blocks[edge.to].params.iter().copied()),
                );
            }
        }
        loop {
            let before = names.len();
            for &(from, to) in &steps {
                if names.contains(&from) {
                    names.insert(to);
                }
            }
            if names.len() == before {
                return names;
            }
        }
    }
}

/// Whether the index differs each time that the block runs.
fn never_repeats(function: &Function, analyses: &Analyses, block: Block, index: Value) -> bool {
    let Some(id) = analyses.cfg.loop_of(block) else { return true };
    let (counter, _) = analyses.offset(function, index);
    analyses.cfg.loops[id].parent.is_none()
        && function.blocks[analyses.cfg.header(id)].params.contains(&counter)
        && analyses.steps.get(counter).is_some_and(|step| !step.is_zero())
}
