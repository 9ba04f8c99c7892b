//! Second versions of the hot functions, for x86-64 processors that have more than the baseline.
//!
//! A *modern* version may use AVX2, BMI2, ADX and PCLMUL, and calls other modern versions. Where
//! other code calls a hot function, the call first asks what the processor has:
//!
//! ```text
//! fn sum(xs) { loop… }    =>    fn sum(xs) { if is_modern { sum.modern(xs) } else { sum.plain(xs) } }
//! ```
//!
//! The answer is found at the first call and kept, so it needs no set-up and no runtime.

use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{FnRef, Function, Odds, Op, Primitive};
use inkwell::module::Linkage;
use inkwell::values::{BasicValue, FunctionValue};
use inkwell::{AtomicOrdering, IntPredicate};
use rustc_hash::FxHashSet;

use crate::emit::{self, CodeSize, Emitter, OnTrap};
use crate::handles::{Val, built};
use crate::huge;
use crate::runtime::CType;
use crate::unit::Unit;

/// What is known of the processor.
const UNKNOWN: u8 = 0;
const PLAIN: u8 = 1;
const MODERN: u8 = 2;

/// SSE3, PCLMUL, SSSE3, FMA, CX16, SSE4.1, SSE4.2, MOVBE, POPCNT, XSAVE, OSXSAVE, AVX and F16C.
const LEAF_1_ECX: &[u32] = &[0, 1, 9, 12, 13, 19, 20, 22, 23, 26, 27, 28, 29];
/// BMI1, AVX2, BMI2 and ADX.
const LEAF_7_EBX: &[u32] = &[3, 5, 8, 19];
/// LAHF and LZCNT.
const EXTENDED_LEAF_1_ECX: &[u32] = &[0, 5];
/// The operating system saves the SSE and the AVX registers.
const SAVED_STATE: &[u32] = &[1, 2];

/// Which functions get a modern version.
#[derive(Default)]
pub(crate) struct Versions {
    pub hot: FxHashSet<FnRef>,
    /// The hot functions that the host, or a function with one version, calls.
    pub choosing: FxHashSet<FnRef>,
}

impl Versions {
    pub fn new(unit: &Unit, calls: &CallGraph) -> Self {
        let program = unit.program;
        let mut hot = calls.called_often(program);
        let looping = program.functions.iter().filter(|(_, own)| !Cfg::new(own).loops.is_empty());
        hot.extend(looping.map(|(name, _)| name.clone()));
        hot.extend(
            program
                .functions
                .iter()
                .filter(|(_, own)| wants_pclmul(own))
                .map(|(name, _)| name.clone()),
        );
        hot.retain(|name| {
            let function = program.functions.get(name);
            function.is_some_and(|own| huge::size_of(own, program) == CodeSize::Ordinary)
        });
        // There, each function of a recursion must test the stack, and one that chooses does not.
        hot.retain(|name| !(unit.is_library() && calls.is_recursive(name)));
        let others = program.functions.iter().filter(|(name, _)| !hot.contains(*name));
        let insts = others.flat_map(|(_, own)| own.blocks.values()).flat_map(|block| &block.insts);
        let callees = insts.filter_map(|inst| match &inst.op {
            Op::Call(callee) => Some(callee.clone()),
            _ => None,
        });
        let choosing = callees.chain(program.roots()).filter(|name| hot.contains(name)).collect();
        Self { hot, choosing }
    }
}

fn wants_pclmul(function: &Function) -> bool {
    let mut insts = function.blocks.values().flat_map(|block| &block.insts);
    insts.any(|inst| {
        matches!(inst.op, Op::Primitive(Primitive::CarrylessMul | Primitive::HasCarrylessMul))
    })
}

/// The body of a function that hands its call to the best version that the processor can run.
pub(crate) fn choose<'c>(
    emitter: &Emitter<'_, 'c>,
    plain: FunctionValue<'c>,
    modern: FunctionValue<'c>,
) {
    let address = processor(emitter.unit);
    let known = relaxed(emitter, |raw| {
        let load =
            built(raw.build_load(emitter.unit.int_type(8), address.into_pointer_value(), ""));
        (load.as_instruction_value().expect("a load is an instruction"), load)
    });
    let find = || emitter.call(detection(emitter.unit), &[])[0];
    let kind = emitter.choose(emitter.equals(known, UNKNOWN), Odds::Unlikely, find, || known);
    let version = |function| move || emitter.call(function, &emitter.params());
    let is_modern = emitter.equals(kind, MODERN);
    emitter.frame.ret(&emitter.choose_all(
        is_modern,
        Odds::Unknown,
        version(modern),
        version(plain),
    ));
}

/// The address of what is known. Threads may race to fill it in, as they all find the same.
fn processor<'c>(unit: &Unit<'c>) -> Val<'c> {
    const NAME: &str = "amb.processor";
    let global = unit.module.get_global(NAME).unwrap_or_else(|| {
        let global = unit.module.add_global(unit.int_type(8), None, NAME);
        global.set_linkage(Linkage::Internal);
        global.set_initializer(&unit.int(8, UNKNOWN));
        global
    });
    global.as_basic_value_enum()
}

/// Makes the load or store of a byte atomic.
fn relaxed<'c, T>(
    emitter: &Emitter<'_, 'c>,
    access: impl FnOnce(&inkwell::builder::Builder<'c>) -> (inkwell::values::InstructionValue<'c>, T),
) -> T {
    let (instruction, outcome) = access(&emitter.raw);
    instruction.set_atomic_ordering(AtomicOrdering::Monotonic).expect("it is a load or a store");
    outcome
}

/// `() -> kind`: asks the processor, and keeps the answer.
fn detection<'c>(unit: &Unit<'c>) -> FunctionValue<'c> {
    const NAME: &str = "detect.processor";
    if let Some(function) = unit.module.get_function(&format!("amb.{NAME}")) {
        return function;
    }
    let function =
        unit.internal_function(NAME, unit.function_type(&[], &[unit.int_type(8).into()]));
    unit.mark(function, &["noinline", "cold"]);
    emit::define(unit, function, OnTrap::Jump, CodeSize::Ordinary, |body| {
        let cpuid = |leaf: u32| instruction(body, "cpuid", &["ax", "bx", "cx", "dx"], leaf);
        let has = |register: Val<'c>, bits: &[u32]| {
            let mask: u32 = bits.iter().map(|bit| 1 << bit).sum();
            body.equals(body.and(register, body.int(32, mask)), mask)
        };
        let ask = |otherwise| {
            body.require(body.icmp(IntPredicate::UGE, cpuid(0)[0], body.int(32, 7)), otherwise);
            body.require(has(cpuid(1)[2], LEAF_1_ECX), otherwise);
            body.require(has(cpuid(7)[1], LEAF_7_EBX), otherwise);
            body.require(has(cpuid(0x8000_0001)[2], EXTENDED_LEAF_1_ECX), otherwise);
            let saved = instruction(body, "xgetbv", &["ax", "dx"], 0)[0];
            body.require(has(saved, SAVED_STATE), otherwise);
            vec![body.int(8, MODERN)]
        };
        let kind = body.attempt(ask, || vec![body.int(8, PLAIN)])[0];
        let address = processor(unit).into_pointer_value();
        relaxed(body, |raw| (built(raw.build_store(address, kind)), ()));
        body.frame.ret(&[kind]);
    });
    function
}

/// Runs the instruction with this in `eax` and 0 in `ecx`, and gives the registers.
fn instruction<'c>(body: &Emitter<'_, 'c>, name: &str, outputs: &[&str], eax: u32) -> Vec<Val<'c>> {
    let word = body.unit.c_type(CType::U32);
    let ty = body.unit.function_type(&[word, word], &vec![word; outputs.len()]);
    let outputs: String = outputs.iter().map(|register| format!("={{{register}}},")).collect();
    let constraints = outputs + "{ax},{cx}";
    let code =
        body.unit.context.create_inline_asm(ty, name.into(), constraints, true, false, None, false);
    let args = [body.int(32, eax).into(), body.int(32, 0).into()];
    body.results(built(body.raw.build_indirect_call(ty, code, &args, "")))
}
