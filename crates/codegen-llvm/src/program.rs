//! Defining all functions of a program.

use std::cell::RefCell;

use ambit_mir::FnRef;
use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::analysis::cfg::Cfg;
use inkwell::module::Linkage;
use inkwell::values::{BasicValue, FunctionValue, GlobalValue};
use rustc_hash::FxHashMap;

use crate::body::Body;
use crate::builder::AliasClass;
use crate::call::{Declaration, Functions};
use crate::debug::DebugInfo;
use crate::emit::{self, CodeSize, OnTrap};
use crate::frame::UNTESTED_STACK;
use crate::huge;
use crate::partition::Placement;
use crate::runtime::CType;
use crate::unit::Unit;
use crate::versions::{self, Versions};

/// The definitions of a program's functions.
pub(crate) struct Definitions<'u, 'c> {
    unit: &'u Unit<'c>,
    debug: Option<&'u DebugInfo<'c>>,
    calls: CallGraph,
    versions: Versions,
    pub plain: Functions<'c>,
    /// The same as the plain ones, except for the hot functions.
    modern: Functions<'c>,
    /// For each function that chooses a version, the plain one.
    plain_bodies: RefCell<FxHashMap<FunctionValue<'c>, FunctionValue<'c>>>,
}

type Margins<'c> = Vec<(FunctionValue<'c>, GlobalValue<'c>)>;

impl<'u, 'c> Definitions<'u, 'c> {
    pub fn write(unit: &'u Unit<'c>, debug: Option<&'u DebugInfo<'c>>) -> Self {
        let (plain, calls) = (Functions::declare(unit), CallGraph::new(unit.program));
        let versions = match unit.target.has_versions {
            true => Versions::new(unit, &calls),
            false => Versions::default(),
        };
        let modern = plain.modern(unit, &versions.hot);
        let mut all =
            Self { unit, debug, calls, versions, plain, modern, plain_bodies: RefCell::default() };
        let mut margins = Vec::new();
        for name in unit.program.functions.keys() {
            all.versions_of(name).for_each(|own| all.define_jumping(own, name, &mut margins));
        }
        settle_margins(unit, &margins);
        if unit.is_library() {
            all.define_returning();
        }
        all
    }

    /// The plain functions and the modern ones, for [`crate::partition`].
    pub fn placements(&self) -> [Vec<(FunctionValue<'c>, Placement)>; 2] {
        let often = self.calls.called_often(self.unit.program);
        let (mut groups, bodies) = ([Vec::new(), Vec::new()], self.plain_bodies.borrow());
        let mut call_counts: FxHashMap<FnRef, usize> = FxHashMap::default();
        for callee in self.unit.program.functions.values().flat_map(ambit_mir::Function::callees) {
            *call_counts.entry(callee).or_default() += 1;
        }
        for (name, mir) in &self.unit.program.functions {
            let placement = match (often.contains(name), Cfg::new(mir).loops.is_empty()) {
                (true, _) if call_counts.get(name) == Some(&1) => Placement::WithOnlyCaller,
                (true, true) => Placement::WithCallers,
                _ => Placement::Apart,
            };
            for (group, functions) in groups.iter_mut().zip(self.versions_of(name)) {
                let forms = functions[name].returning.into_iter().chain([functions[name].jumping]);
                group.extend(forms.map(|form| (*bodies.get(&form).unwrap_or(&form), placement)));
            }
        }
        groups
    }

    fn versions_of(&self, name: &FnRef) -> impl Iterator<Item = &Functions<'c>> {
        [&self.plain].into_iter().chain(self.versions.hot.contains(name).then_some(&self.modern))
    }

    fn define_jumping(&self, functions: &Functions<'c>, name: &FnRef, margins: &mut Margins<'c>) {
        let (unit, own) = (self.unit, &functions[name]);
        let (function, cfg) = (self.place_for_body(own, name, OnTrap::Jump), Cfg::new(own.mir));
        if self.calls.always_recurses(name, own.mir, &cfg) {
            // Turned into a loop it would hang, where it should run out of stack.
            unit.set(function, "disable-tail-calls", "true");
        }
        let is_recursive = self.calls.is_recursive(name);
        huge::define(
            unit,
            function,
            OnTrap::Jump,
            huge::size_of(own.mir, unit.program),
            |emitter| {
                let mut body = Body::new(emitter, functions, own, &cfg, self.debug);
                // A native program has a guard page instead.
                if is_recursive && (unit.is_library() || unit.target.is_wasm()) {
                    let margin = unit.runs_on_host_stack().then(|| {
                        let size = unit.c_type(CType::Size);
                        let margin = unit.module.add_global(size, None, "amb.stack.margin");
                        margins.push((function, margin));
                        emitter.load(size, margin.as_basic_value_enum(), AliasClass::StackLimit)
                    });
                    emitter.frame.check_stack(margin);
                }
                // A library's threads and traps would upset the count.
                if is_recursive && !unit.is_library() {
                    emitter.frame.count_heap_slots();
                }
                body.translate();
            },
        );
    }

    /// Adds the forms that return from a trap. Each export takes them if they are enough for it, and
    /// LLVM drops whichever form is left unused.
    fn define_returning(&mut self) {
        let unit = self.unit;
        let wanted = Vec::from_iter(unit.program.functions.keys().filter(|&name| {
            let Declaration { mir, jumping, .. } = self.plain[name];
            !self.calls.is_recursive(name)
                && huge::size_of(mir, unit.program) == CodeSize::Ordinary
                && unit.calls.may_trap(jumping)
        }));
        for name in &wanted {
            self.plain.declare_returning(unit, name);
            self.modern.declare_modern_returning(unit, &self.plain, name);
        }
        for name in wanted {
            for functions in self.versions_of(name) {
                let own = &functions[name];
                let function = self.place_for_body(own, name, OnTrap::Return);
                emit::define(unit, function, OnTrap::Return, CodeSize::Ordinary, |emitter| {
                    Body::new(emitter, functions, own, &Cfg::new(own.mir), self.debug).translate();
                });
            }
        }
    }

    /// The declared form, unless that has to choose a version. Then it is written here, and the
    /// plain body gets a function of its own, so that a call never takes the stack of both versions.
    fn place_for_body(
        &self,
        own: &Declaration<'c>,
        name: &FnRef,
        form: OnTrap,
    ) -> FunctionValue<'c> {
        let [declared, modern] = [own, &self.modern[name]].map(|version| match form {
            OnTrap::Jump => version.jumping,
            OnTrap::Return => version.returning.expect("it has been declared"),
        });
        if !self.versions.choosing.contains(name) || declared == modern {
            return declared;
        }
        let plain = own.signature.declare(self.unit, own.mir, form);
        emit::define(self.unit, declared, form, CodeSize::Ordinary, |emitter| {
            versions::choose(emitter, plain, modern);
        });
        self.plain_bodies.borrow_mut().insert(declared, plain);
        plain
    }
}

/// A recursive function needs room for the frames of its callees, which are known only once all
/// functions are written. So it reads their size from a constant that gets its value here.
fn settle_margins<'c>(unit: &Unit<'c>, margins: &[(FunctionValue<'c>, GlobalValue<'c>)]) {
    let functions = Vec::from_iter(margins.iter().map(|&(function, _)| function));
    for ((_, margin), bytes) in margins.iter().zip(unit.calls.stack_below(&functions)) {
        let bytes = if bytes > UNTESTED_STACK { bytes } else { 0 };
        margin.set_initializer(&unit.int(unit.address_bits(), bytes));
        margin.set_constant(true);
        margin.set_linkage(Linkage::Private);
    }
}
