//! MIR as text, for `--emit mir` and for tests.

use std::fmt::{self, Display, Formatter};

use crate::analysis::cfg::Cfg;
use crate::{
    Block, FnRef, Function, Inst, Mode, Op, Passing, Point, Program, Record, Terminator, Test, Ty,
    Value,
};

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for function in self.functions.values() {
            writeln!(out, "{}", Printer { function, program: Some(self) })?;
        }
        Ok(())
    }
}

impl Display for Function {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        Printer { function: self, program: None }.fmt(out)
    }
}

impl Display for Ty {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(range) => write!(out, "{}", shortened(&range.to_string())),
            Self::Float(float) => write!(out, "{}", format!("{float:?}").to_lowercase()),
            Self::Text => write!(out, "Text"),
            Self::Array(element, count) => write!(out, "[{element}; {count}]"),
            Self::List(element) => write!(out, "List({element})"),
            Self::View(element) => write!(out, "[{element}]"),
            Self::InoutView(element) => write!(out, "inout [{element}]"),
            Self::Box(element) => write!(out, "Box({element})"),
            Self::Parts => write!(out, "Parts"),
            Self::Table(key, value) => write!(out, "Table({key}, {value})"),
            Self::Record(Record::Unit) => write!(out, "()"),
            Self::Record(Record::Struct(item)) => write!(out, "struct#{}", item.index()),
            Self::Record(Record::Enum(item)) => write!(out, "enum#{}", item.index()),
            Self::Record(Record::Tuple(parts)) => write!(out, "({})", joined(parts.iter())),
            Self::Record(Record::Result(value)) => write!(out, "result({value})"),
        }
    }
}

impl Function {
    pub(crate) fn text_at(&self, point: Point, program: &Program) -> String {
        let printer = Printer { function: self, program: Some(program) };
        let block = &self.blocks[point.block];
        let inst = block.insts.get(point.index);
        inst.map_or_else(|| printer.terminator(&block.end), |inst| printer.inst(inst))
    }
}

struct Printer<'a> {
    function: &'a Function,
    program: Option<&'a Program>,
}

impl Display for Printer<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let function = self.function;
        let passing =
            |passing: &Passing| if *passing == Passing::Owned { "owned" } else { "borrowed" };
        let passing = joined(function.passing.iter().map(passing));
        let results = joined(function.results.iter().enumerate().map(|(index, output)| {
            let is_in_place = function.borrowing.in_place.contains(&index);
            format!("{}{}", output.ty, if is_in_place { " in place" } else { "" })
        }));
        writeln!(out, "fn {}({passing}) -> ({results})", function.name)?;
        for block in Cfg::new(function).order {
            let data = &function.blocks[block];
            writeln!(out, "  {}({}):", label(block), self.typed(&data.params))?;
            for inst in &data.insts {
                writeln!(out, "    {}", self.inst(inst))?;
            }
            writeln!(out, "    {}", self.terminator(&data.end))?;
        }
        Ok(())
    }
}

impl Printer<'_> {
    fn inst(&self, inst: &Inst) -> String {
        let arg = |(index, &value)| {
            format!("{}{}", self.value(value), if inst.takes_over(index) { "*" } else { "" })
        };
        let text =
            format!("{} {}", self.op(&inst.op), joined(inst.args.iter().enumerate().map(arg)));
        if inst.results.is_empty() {
            return text;
        }
        format!("{} = {}", self.typed(&inst.results), text.trim_end())
    }

    fn op(&self, op: &Op) -> String {
        let test = |test: &Test| match test {
            Test::Within(range) => format!("Within({})", Ty::Int(range.clone())),
            _ => format!("{test:?}"),
        };
        match op {
            Op::Int(number) => shortened(&number.to_string()),
            Op::Float(bits) => format!("{:?}", f64::from_bits(*bits)),
            Op::Data(constant) => shortened(&format!("{constant:?}")),
            Op::Arith(arith) => format!("{arith:?}"),
            Op::Compare(compare) => format!("{compare:?}"),
            Op::Fit(range, Mode::Trap(_)) => format!("Fit({}, Trap)", Ty::Int(range.clone())),
            Op::Fit(range, mode) => format!("Fit({}, {mode:?})", Ty::Int(range.clone())),
            Op::Fits(range) => format!("Fits({})", Ty::Int(range.clone())),
            Op::Check(tested, _) => format!("Check {}", test(tested)),
            Op::Assume(tested) => format!("Assume {}", test(tested)),
            Op::Call(callee) => format!("Call {}", self.callee(callee)),
            _ => format!("{op:?}"),
        }
    }

    fn callee(&self, callee: &FnRef) -> String {
        match self.program.and_then(|program| program.functions.get(callee)) {
            Some(function) => function.name.to_string(),
            None => format!("{callee:?}"),
        }
    }

    fn terminator(&self, end: &Terminator) -> String {
        let args = joined(end.args().iter().map(|&value| self.value(value)));
        match end {
            Terminator::Jump(edge) => format!("jump {}({args})", label(edge.to)),
            Terminator::Branch { then, otherwise, .. } => {
                format!("if {args} then {} else {}", label(*then), label(*otherwise))
            }
            Terminator::Return(_) => format!("return {args}"),
            Terminator::Trap { failure, .. } => format!("trap {} {args}", failure.kind().name()),
            Terminator::Unreachable => "unreachable".into(),
        }
    }

    fn typed(&self, values: &[Value]) -> String {
        joined(
            values
                .iter()
                .map(|&value| format!("{}: {}", self.value(value), self.function.ty(value))),
        )
    }

    fn value(&self, value: Value) -> String {
        format!(
            "{}%{}",
            self.function.values[value].name.as_deref().unwrap_or(""),
            value.into_raw()
        )
    }
}

fn label(block: Block) -> String {
    format!("b{}", block.into_raw())
}

fn joined(items: impl Iterator<Item = impl Display>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn shortened(text: &str) -> String {
    const LONGEST: usize = 100;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}
