//! Gathers the functions that an entry point reaches into a [`Program`].

use ambit_hir::{Db, ItemId, ItemKind, SourceFile};
use ambit_mir::{
    Entry, ErrorCode, Export, FnRef, Foreign, ForeignParam, Function, MainParam, Program, Record,
    Struct, Ty,
};
use ambit_types::Instance;
use ambit_types::eval::{CommandLine, Parameter};
use ambit_types::value::{BuiltinError, ErrorId};
use indexmap::IndexMap;

use crate::host::guarded_export;
use crate::types::{constant, error_code, memory_ty};
use crate::{Detail, entry};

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
                entry::main_entry(db, item),
                ambit_types::signature(db, item).params.iter().map(parameter).collect(),
            )
        }
        Root::Tests(items) => {
            main(entry::tests_entry(db, items[0], &items), vec![counter("test", 32)])
        }
        Root::Benches(items) => main(
            entry::benches_entry(db, items[0], &items),
            vec![counter("bench", 32), counter("repeats", 64)],
        ),
        Root::Library => {
            let exported = file.items(db).iter().filter(|item| item.flags(db).is_export);
            let export = |&item: &ItemId| {
                let function =
                    guarded_export(db, item).map_or(FnRef::Item(item.into()), |guarded| {
                        let name = FnRef::Made(functions.len() as u32);
                        functions.insert(name.clone(), guarded);
                        name
                    });
                Export { function, signature: foreign(db, item) }
            };
            Entry::Library(exported.map(export).collect())
        }
    };
    let errors = errors(db, file);
    let mut program =
        Program { functions, externs: IndexMap::new(), structs: IndexMap::new(), errors, entry };
    add_functions(db, &mut program, detail);
    add_structs(db, &mut program);
    program
}

fn add_functions(db: &dyn Db, program: &mut Program, detail: Detail) {
    let lowered = |item| crate::lower(db, item, detail).map(|function| Function::clone(&function));
    for root in program.roots() {
        if let FnRef::Item(item) = root {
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
                FnRef::Helper(helper) => Ok(entry::helper(db, helper, anchor, &program.errors)),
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

fn add_structs(db: &dyn Db, program: &mut Program) {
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
    for ty in foreign.chain(own) {
        add_structs_of(db, ty, &mut program.structs);
    }
}

fn add_structs_of(db: &dyn Db, ty: &Ty, structs: &mut IndexMap<Instance, Struct>) {
    match ty {
        Ty::Array(inner, _)
        | Ty::List(inner)
        | Ty::View(inner)
        | Ty::Table(_, inner)
        | Ty::Record(Record::Result(inner)) => {
            add_structs_of(db, inner, structs);
        }
        Ty::Record(Record::Struct(item)) if !structs.contains_key(item) => {
            let definition = ambit_types::struct_def(db, *item);
            let fields: Vec<_> = definition
                .fields
                .iter()
                .map(|field| (field.name.clone(), memory_ty(&field.ty)))
                .collect();
            structs.insert(*item, Struct { name: definition.name.clone(), fields: fields.clone() });
            for (_, field) in &fields {
                stacker::maybe_grow(64 << 10, 1 << 20, || add_structs_of(db, field, structs));
            }
        }
        _ => {}
    }
}

fn errors(db: &dyn Db, root: SourceFile) -> Vec<ErrorCode> {
    let files = ambit_hir::files_reached(db, root);
    let declared = files
        .iter()
        .flat_map(|file| file.items(db))
        .filter(|item| item.kind(db) == ItemKind::Error);
    let all = BuiltinError::ALL
        .map(ErrorId::Builtin)
        .into_iter()
        .chain(declared.map(|&item| ErrorId::Declared(item)));
    all.map(|error| ErrorCode { code: error_code(error), name: error.name(db).into() }).collect()
}

fn main_param(db: &dyn Db, parameter: &Parameter) -> MainParam {
    MainParam {
        name: parameter.name.clone(),
        ty: memory_ty(&parameter.ty),
        description: parameter.expected().into(),
        default: parameter.default.as_ref().map(|value| constant(db, value, &parameter.ty)),
    }
}

fn counter(name: &str, bits: u32) -> Parameter {
    Parameter { name: name.into(), ty: ambit_types::ty::Ty::unsigned(bits), default: None }
}

fn foreign(db: &dyn Db, item: ItemId) -> Foreign {
    let signature = ambit_types::signature(db, item);
    let param = |param: &ambit_types::Param| ForeignParam {
        name: param.name.clone(),
        ty: memory_ty(&param.ty),
        inout: param.inout,
    };
    let params = signature.params.iter().map(param).collect();
    Foreign { item, name: item.name(db).into(), params, result: memory_ty(&signature.result) }
}
