//! Gathers the functions that an entry point reaches into a [`Program`].

use std::sync::Arc;

use ambit_hir::{Db, ItemId, SourceFile};
use ambit_mir::{
    Entry, ErrorCode, Export, FnRef, Foreign, ForeignParam, Function, MainParam, Program, Record,
    Struct, Ty,
};
use ambit_types::Instance;
use ambit_types::eval::{CommandLine, Parameter};
use ambit_types::ty::Ty as SourceTy;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::constants::Constants;
use crate::entry::Maker;
use crate::errors::Errors;
use crate::types::{declared_fields, memory_ty, parameter_ty};
use crate::variants::parts_ty;
use crate::{Detail, entry, host, unused_parts};

/// What a program is built to do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Root {
    /// Run the file's `main`, which must exist.
    Main,
    /// Offer the file's `export` functions.
    Library,
    /// Run the one whose index is the argument. There is at least one.
    Tests(Vec<ItemId>),
    /// Repeat the one whose index is the first argument as often as the second says, and print
    /// the nanoseconds that this took on a line of their own. There is at least one.
    Benches(Vec<ItemId>),
}

/// The program must be free of errors.
pub fn link(db: &dyn Db, file: SourceFile, root: Root, detail: Detail) -> Program {
    let result_of_main = file.main(db).map(|main| &ambit_types::signature(db, main).result);
    let shows_errors = root == Root::Main && matches!(result_of_main, Some(SourceTy::Result(_)));
    let mut files = vec![file];
    if let Root::Tests(tests) = &root {
        // An example from a doc comment has a file, and imports, of its own.
        files.extend(tests.iter().map(|test| test.file(db)).filter(|&own| own != file));
    }
    loop {
        let errors = Errors::of(db, &files, shows_errors);
        let program = gather(Maker { db, errors: &errors }, file, root.clone(), detail);
        let missed = errors.missed.into_inner();
        if missed.is_empty() {
            return program;
        }
        files.extend(missed.iter().map(|error| error.file(db)));
    }
}

fn gather(maker: Maker, file: SourceFile, root: Root, detail: Detail) -> Program {
    let Maker { db, errors } = maker;
    let mut functions = IndexMap::new();
    let mut main = |function: Function, parameters: Vec<Parameter>| {
        functions.insert(FnRef::Made(0), function);
        let params = parameters.iter().map(|parameter| main_param(db, parameter)).collect();
        let usage =
            CommandLine::new(&ambit_types::Definitions(db), &file.module_name(db), parameters)
                .usage()
                .into();
        Entry::Main { function: FnRef::Made(0), params, usage }
    };
    let entry = match root {
        Root::Main => {
            let item = file.main(db).expect("the caller has checked that there is a main");
            let parameter = |param: &ambit_types::Param| Parameter {
                name: param.name.clone(),
                ty: param.ty.clone(),
                default: param.default.clone(),
            };
            main(
                entry::main_entry(maker, item),
                ambit_types::signature(db, item).params.iter().map(parameter).collect(),
            )
        }
        Root::Tests(items) => {
            main(entry::tests_entry(maker, items[0], &items), vec![counter("test", 32)])
        }
        Root::Benches(items) => main(
            entry::benches_entry(maker, items[0], &items),
            vec![counter("bench", 32), counter("repeats", 64)],
        ),
        Root::Library => {
            let exported = file.items(db).iter().filter(|item| item.flags(db).is_export);
            let export = |&item: &ItemId| Export {
                function: FnRef::Item(item.into()),
                test: host::entry_test(maker, item, &mut functions),
                error_text: None,
                signature: foreign(db, item),
            };
            Entry::Library(exported.map(export).collect())
        }
    };
    let named = |&error| ErrorCode {
        id: error,
        code: errors.code(error),
        name: error.name(db).into(),
        parts: None,
    };
    let errors = errors.all.iter().map(named).collect();
    let mut program =
        Program { functions, externs: IndexMap::new(), structs: IndexMap::new(), errors, entry };
    add_functions(maker, &mut program, detail);
    add_structs(maker, &mut program);
    if host::add_error_text(maker, &mut program) {
        add_functions(maker, &mut program, detail);
        add_structs(maker, &mut program);
    }
    number_namesakes(&mut program);
    unused_parts::remove(&mut program);
    program
}

fn add_functions(maker: Maker, program: &mut Program, detail: Detail) {
    let db = maker.db;
    let lowered = |instance| crate::lower_for(db, instance, detail, maker.errors);
    for root in program.roots() {
        if let (&FnRef::Item(item), false) = (&root, program.functions.contains_key(&root)) {
            program.functions.insert(root, lowered(item).expect("an export has a body"));
        }
    }
    let mut next = 0;
    while let Some((_, caller)) = program.functions.get_index(next) {
        let anchor = caller.origin.item;
        for callee in caller.callees() {
            if program.functions.contains_key(&callee) || program.externs.contains_key(&callee) {
                continue;
            }
            let function = match &callee {
                FnRef::Item(item) => lowered(*item).ok_or(item.item(db)),
                FnRef::Helper(helper) => Ok(entry::helper(maker, helper, anchor)),
                FnRef::Made(_) => unreachable!("nothing calls an entry point"),
            };
            match function {
                Ok(function) => drop(program.functions.insert(callee, function)),
                Err(item) => drop(program.externs.insert(callee, foreign(db, item))),
            }
        }
        next += 1;
    }
}

/// Tells apart the literals of one function, and instances that differ only in a function argument.
/// The numbers follow the order of the calls, so they depend on nothing but the source.
fn number_namesakes(program: &mut Program) {
    let mut counts: FxHashMap<(ItemId, Arc<str>), u32> = FxHashMap::default();
    for (name, function) in &mut program.functions {
        let FnRef::Item(_) = name else { continue };
        let count = counts.entry((function.origin.item, function.name.clone())).or_default();
        *count += 1;
        if *count > 1 {
            function.name = format!("{}#{count}", function.name).into();
        }
    }
}

fn add_structs(Maker { db, errors }: Maker, program: &mut Program) {
    let exports = match &program.entry {
        Entry::Library(exports) => exports.as_slice(),
        Entry::Main { .. } => &[],
    };
    let signatures = program.externs.values().chain(exports.iter().map(|export| &export.signature));
    let foreign = signatures.flat_map(|signature| {
        signature.params.iter().map(|param| &param.ty).chain([&signature.result])
    });
    let own = program.functions.values().flat_map(|function| {
        function
            .values
            .values()
            .map(|value| &value.ty)
            .chain(function.results.iter().map(|output| &output.ty))
    });
    // A constant's parts have a type that no value may show.
    let carried = errors.with_parts(db).into_iter().map(|item| ambit_types::error_def(db, item));
    let carried = Vec::from_iter(carried.map(|error| memory_ty(db, &parts_ty(error))));
    for ty in foreign.chain(own).chain(&carried) {
        add_structs_of(db, ty, &mut program.structs);
    }
}

fn add_structs_of(db: &dyn Db, ty: &Ty, structs: &mut IndexMap<Instance, Struct>) {
    let mut pending = vec![ty];
    while let Some(ty) = pending.pop() {
        match ty {
            Ty::Table(key, value) => pending.extend([&**value, &**key]),
            Ty::Record(Record::Result(value)) => pending.push(value),
            Ty::Record(Record::Tuple(parts)) => pending.extend(parts.iter()),
            &Ty::Record(Record::Struct(instance) | Record::Enum(instance)) => {
                if let indexmap::map::Entry::Vacant(entry) = structs.entry(instance) {
                    let fields = declared_fields(db, instance);
                    let name = instance.full_name(db).into();
                    entry.insert(Struct { name, fields: fields.to_vec() });
                    pending.extend(fields.iter().rev().map(|(_, field)| field));
                }
            }
            _ => pending.extend(ty.element()),
        }
    }
}

fn main_param(db: &dyn Db, parameter: &Parameter) -> MainParam {
    let constants = Constants { db, error_code: &|_| unreachable!("an argument is no error") };
    MainParam {
        name: parameter.name.clone(),
        ty: memory_ty(db, &parameter.ty),
        role: parameter.role(),
        description: parameter.expected().into(),
        default: parameter.absent().map(|value| constants.convert(&value, &parameter.ty)),
    }
}

fn counter(name: &str, bits: u32) -> Parameter {
    Parameter { name: name.into(), ty: ambit_types::ty::Ty::unsigned(bits), default: None }
}

fn foreign(db: &dyn Db, item: ItemId) -> Foreign {
    let signature = ambit_types::signature(db, item);
    let param = |param: &ambit_types::Param| ForeignParam {
        name: param.name.clone(),
        ty: parameter_ty(db, param),
        inout: param.inout,
    };
    let params = signature.params.iter().map(param).collect();
    let result = match &signature.result {
        SourceTy::Result(value) => Ty::Record(Record::Result(memory_ty(db, value).into())),
        ty => memory_ty(db, ty),
    };
    Foreign { item, name: item.qualified_name(db).into(), params, result }
}
