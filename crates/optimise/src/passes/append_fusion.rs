//! Appends the parts of a text one by one, where the text itself is built only to be appended, as in
//! `out += "{name}: {count}\n"`. That saves its allocation and a second copy of its bytes.
//!
//! ```text
//! line = Append name, ": "              more = Append out, name
//! whole = AppendNumber line, count  =>  line = Append more, ": "
//! longer = Append out, whole            longer = AppendNumber line, count
//! ```

use ambit_mir::analysis::Analyses;
use ambit_mir::{Block, Constant, Function, Gives, Inst, Op, Runtime, Value};
use rustc_hash::FxHashMap;

use crate::edit;
use crate::pipeline::Context;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    let analyses = cx.cache.get(function);
    let mut uses: FxHashMap<Value, usize> = FxHashMap::default();
    for &block in &analyses.cfg.order {
        edit::operands(&function.blocks[block])
            .for_each(|used| *uses.entry(used).or_default() += 1);
    }
    let fusion = Fusion { function, analyses, uses };
    let blocks = analyses.cfg.order.iter().filter_map(|&block| Some((block, fusion.fuse(block)?)));
    let fused = Vec::from_iter(blocks);
    let has_changed = !fused.is_empty();
    for (block, insts) in fused {
        function.blocks[block].insts = insts;
    }
    has_changed
}

struct Fusion<'a> {
    function: &'a Function,
    analyses: &'a Analyses,
    uses: FxHashMap<Value, usize>,
}

impl Fusion<'_> {
    /// The block's new instructions, if any change.
    fn fuse(&self, block: Block) -> Option<Vec<Inst>> {
        let mut insts: Vec<Option<Inst>> = Vec::new();
        // Where each text that may be taken apart is made.
        let mut made: FxHashMap<Value, usize> = FxHashMap::default();
        for inst in &self.function.blocks[block].insts {
            let mut steps = Vec::new();
            let mut last = inst.clone();
            while last.op == Op::Runtime(Runtime::Append)
                && let Some(&at) = made.get(&last.args[1])
                && let Some(mut step) = insts[at].take_if(|it| !self.reads(it, inst.subject()))
            {
                // `Append(out, step(x))` is `step(Append(out, x))`, and the two results swap roles.
                last.args[1] = std::mem::replace(&mut step.args[0], last.args[1]);
                std::mem::swap(&mut last.results, &mut step.results);
                steps.push(step);
            }
            if let Some(first) = steps.last_mut().filter(|_| self.is_empty(last.args[1])) {
                first.args[0] = last.subject();
            } else {
                steps.push(last);
            }
            for step in steps.into_iter().rev() {
                // Padding counts from a position, which would move.
                if matches!(step.op, Op::Runtime(work) if work.appends() && !matches!(work, Runtime::Pad(_)))
                    && self.uses.get(&step.result()) == Some(&1)
                {
                    made.insert(step.result(), insts.len());
                }
                insts.push(Some(step));
            }
        }
        insts.iter().any(Option::is_none).then(|| insts.into_iter().flatten().collect())
    }

    /// Whether an operand lies in the text. Then that could not grow in place meanwhile.
    fn reads(&self, inst: &Inst, text: Value) -> bool {
        let whole = |&part: &Value| {
            let source = self.analyses.inst(self.function, part)?;
            (source.op.info().gives == Gives::Part).then(|| source.subject())
        };
        inst.args.iter().any(|&arg| std::iter::successors(Some(arg), whole).any(|it| it == text))
    }

    fn is_empty(&self, text: Value) -> bool {
        let op = self.analyses.inst(self.function, text).map(|inst| &inst.op);
        matches!(op, Some(Op::Data(data)) if **data == Constant::Text("".into()))
    }
}
