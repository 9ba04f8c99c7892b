//! Makes the [`Interface`] from the checked source, whose types tell `Bool` from `u1` and a plain
//! enum from an integer, as the MIR's do not.

use ambit_hir::{Db, ItemId, ItemKind, Settings, SourceFile, ast};
use ambit_interval::Interval;
use ambit_mir::layout::DataModel;
use ambit_mir::{Entry, Program};
use ambit_types::boundary::{crosses_by_value, holds_in_place, is_opaque};
use ambit_types::ty::{Part, Ty, short_range};
use ambit_types::value::{ErrorId, Value};
use ambit_types::{Instance, Param, UnprovenAssert};
use rustc_hash::FxHashMap;

use crate::{
    Constant, Enum, ForeignType, ForeignValue, Function, Integer, Interface, Layout, Member,
    Method, Opaque, Receiver, Struct, Variant, prefix,
};

impl Interface {
    /// The program has its ownership.
    pub fn new(db: &dyn Db, root: SourceFile, program: &Program) -> Interface {
        let Entry::Library(exports) = &program.entry else {
            unreachable!("only a library has an interface")
        };
        let mut builder = Builder {
            db,
            known: FxHashMap::default(),
            structs: Vec::new(),
            enums: Vec::new(),
            opaques: Vec::new(),
        };
        let stem = root.module_name(db);
        let model = DataModel {
            address_bytes: u64::from(Settings::get(db).pointer_bits(db) / 8),
            word_alignment: 8,
        };
        let mut interface = Interface {
            prefix: prefix(&stem),
            stem,
            exports: exports.iter().map(|export| builder.function(export.signature.item)).collect(),
            externs: program.externs.values().map(|own| builder.function(own.item)).collect(),
            constants: root.items(db).iter().filter_map(|&item| builder.constant(item)).collect(),
            errors: program.errors.iter().map(|it| builder.error(it.id, it.code)).collect(),
            structs: builder.structs,
            enums: builder.enums,
            opaques: builder.opaques,
            uses_system: false,
            is_packaged: false,
            has_last_cause: false,
            model,
        };
        let has_causes = |ty: &ForeignType| {
            matches!(ty, ForeignType::Text | ForeignType::Enum(_) | ForeignType::Opaque(_))
        };
        let mut params = interface.exports.iter().flat_map(|export| &export.params);
        interface.has_last_cause = params.any(|param| interface.any(&param.ty, has_causes));
        interface.name_types(db);
        interface.name_methods();
        interface.lay_out(model);
        interface.note_uses(program, exports);
        interface
    }
}

struct Builder<'a> {
    db: &'a dyn Db,
    known: FxHashMap<Instance, ForeignType>,
    structs: Vec<Struct>,
    enums: Vec<Enum>,
    opaques: Vec<Opaque>,
}

impl Builder<'_> {
    fn function(&mut self, item: ItemId) -> Function {
        let signature = ambit_types::signature(self.db, item);
        let (value, is_fallible) = match &signature.result {
            Ty::Result(value) => (&**value, true),
            value => (value, false),
        };
        let params = signature.params.iter().map(|param| self.param(param)).collect();
        let result = (!matches!(value, Ty::Unit | Ty::Never)).then(|| self.member("out", value));
        let name = match (item.name(self.db), signature.params.len()) {
            ("-", 1) => "neg",
            ("-", _) => "sub",
            ("+", _) => "add",
            ("*", _) => "mul",
            ("/", _) => "div",
            ("**", _) => "pow",
            ("<=>", _) => "compare",
            (name, _) => name,
        };
        Function {
            item,
            name: name.to_owned(),
            symbol: name.to_owned(),
            docs: self.docs(item.into(), "Requires"),
            params,
            result,
            is_fallible,
            method: self.method(item),
        }
    }

    fn method(&mut self, item: ItemId) -> Option<Method> {
        let db = self.db;
        let written = item.syntax(db).method()?;
        let receiver = match ambit_types::signature(db, item).params.first() {
            Some(first) if written.has_self && first.inout => Receiver::Inout,
            Some(_) if written.has_self => Receiver::Shared,
            _ => Receiver::None,
        };
        Some(Method {
            owner: self.foreign_type(&Instance::from(item).self_type(db)?),
            owner_name: written.type_name.text.to_string(),
            receiver,
            operator: written.operator.map(|_| item.name(db).to_owned()),
        })
    }

    fn param(&mut self, param: &Param) -> Member {
        let mut member = self.member(&param.name, &param.ty);
        if param.inout {
            member.is_inout = true;
            member.description.insert_str(0, "inout ");
        }
        member.default = param.default.as_ref().and_then(|value| self.value(value, &param.ty));
        member
    }

    fn constant(&mut self, item: ItemId) -> Option<Constant> {
        let db = self.db;
        let is_offered = item.kind(db) == ItemKind::Const && item.flags(db).is_pub;
        let constant = is_offered.then(|| ambit_types::const_value(db, item))??;
        Some(Constant {
            value: self.value(&constant.value, &constant.ty)?,
            name: item.name(db).to_owned(),
            docs: doc_lines(item.docs(db)),
            ty: self.foreign_type(&constant.ty),
        })
    }

    fn error(&mut self, error: ErrorId, status: u32) -> Variant {
        let db = self.db;
        let (docs, parts) = match error {
            ErrorId::Builtin(_) => (None, &[][..]),
            ErrorId::Declared(item) => (item.docs(db), &ambit_types::error_def(db, item).parts[..]),
        };
        let can_cross = parts.iter().all(|part| crosses_by_value(db, &part.ty));
        Variant {
            name: error.name(db).to_owned(),
            docs: doc_lines(docs),
            number: status.into(),
            parts: if can_cross { self.parts(parts) } else { Vec::new() },
        }
    }

    /// The item's doc comment, then its `where` after `lead_in`, then the `unproven assert`s that it
    /// can reach.
    fn docs(&self, instance: Instance, lead_in: &str) -> Vec<String> {
        let db = self.db;
        let condition = ambit_types::condition(db, instance);
        let mut notes = Vec::from_iter(condition.map(|own| format!("{lead_in} `{}`.", own.text)));
        let asserts = ambit_types::unproven_asserts_reached(db, instance);
        notes
            .extend((!asserts.is_empty()).then(|| "It can trap at these unproven asserts:".into()));
        notes.extend(asserts.iter().map(|UnprovenAssert { place, condition, reason }| {
            let place = place.in_file(db);
            let (file, line) = (place.file.module_name(db), place.location(db).line);
            format!("- {file}.amb:{line}: `{condition}`, because {reason}")
        }));
        let mut lines = doc_lines(instance.item(db).docs(db));
        lines.extend((!lines.is_empty() && !notes.is_empty()).then(String::new));
        [lines, notes].concat()
    }

    fn member(&mut self, name: &str, ty: &Ty) -> Member {
        let mut description = ty.short_name(self.db);
        let innermost = std::iter::successors(Some(ty), |ty| ty.element()).last().unwrap_or(ty);
        if let Some(range) =
            innermost.range().filter(|range| range.is_bounded() && *innermost != Ty::Bool)
        {
            let range = short_range(&range);
            if !description.contains(&range) {
                description += &format!(" ({}{range})", if innermost == ty { "" } else { "each " });
            }
        }
        Member {
            name: name.to_owned(),
            ty: self.foreign_type(ty),
            is_inout: false,
            description,
            default: None,
            offset: 0,
            is_kept: false,
            is_only_read: false,
        }
    }

    fn parts(&mut self, parts: &[Part]) -> Vec<Member> {
        let member = |(position, part): (usize, &Part)| {
            self.member(part.name.as_deref().unwrap_or(&position.to_string()), &part.ty)
        };
        parts.iter().enumerate().map(member).collect()
    }

    /// `None` if such a value cannot cross, or only by a handle.
    fn value(&self, value: &Value, ty: &Ty) -> Option<ForeignValue> {
        crosses_by_value(self.db, ty).then(|| foreign_value(self.db, value, ty))
    }

    fn foreign_type(&mut self, ty: &Ty) -> ForeignType {
        let mut inner = |ty| Box::new(self.foreign_type(ty));
        match ty {
            Ty::Bool => ForeignType::Bool,
            Ty::Float(float) => ForeignType::Float(*float),
            Ty::Text => ForeignType::Text,
            Ty::Array(element, count) => ForeignType::Array(inner(element), *count),
            Ty::View(element) => ForeignType::View(inner(element)),
            Ty::List(element) => ForeignType::List(inner(element)),
            Ty::Tuple(parts) => ForeignType::Tuple(parts.iter().map(|it| *inner(it)).collect()),
            Ty::Struct(instance) | Ty::Enum(instance) if self.known.contains_key(instance) => {
                self.known[instance].clone()
            }
            &Ty::Struct(instance) if is_opaque(self.db, instance) => self.add_opaque(instance),
            &Ty::Struct(instance) => self.add_struct(instance),
            &Ty::Enum(instance) => self.add_enum(instance),
            _ => {
                let range = ty.range().expect("the type checker refuses types that cannot cross");
                Integer::new(&range).map_or(ForeignType::Unbounded, ForeignType::Integer)
            }
        }
    }

    fn add_opaque(&mut self, instance: Instance) -> ForeignType {
        let ty = ForeignType::Opaque(self.opaques.len());
        self.known.insert(instance, ty.clone());
        let docs = doc_lines(instance.item(self.db).docs(self.db));
        self.opaques.push(Opaque { instance, name: String::new(), docs });
        ty
    }

    /// It is known before its fields are, as one of them may hold it.
    fn add_struct(&mut self, instance: Instance) -> ForeignType {
        let (db, index) = (self.db, self.structs.len());
        self.known.insert(instance, ForeignType::Struct(index));
        self.structs.push(Struct {
            instance,
            name: String::new(),
            docs: self.docs(instance, "Its fields must meet"),
            fields: Vec::new(),
            layout: Layout::EMPTY,
            condition: ambit_types::condition(db, instance).map(|own| own.text.to_string()),
        });
        let ast::ItemKind::Struct { fields: written, .. } = &instance.item(db).syntax(db).kind
        else {
            unreachable!("a struct is declared as one")
        };
        let fields = ambit_types::struct_def(db, instance).fields.iter().zip(written);
        for (position, (field, written)) in fields.enumerate() {
            let mut member = self.member(&field.name, &field.ty);
            if let Some(docs) = written.docs.as_deref() {
                member.description.insert_str(0, &(doc_lines(Some(docs)).join("\n") + "\n"));
            }
            if written.default.is_some()
                && let Some(default) = ambit_types::field_default(db, instance, position)
            {
                member.default = self.value(&default.value, &field.ty);
            }
            self.structs[index].fields.push(member);
        }
        ForeignType::Struct(index)
    }

    fn add_enum(&mut self, instance: Instance) -> ForeignType {
        let (db, index) = (self.db, self.enums.len());
        let definition = ambit_types::enum_def(db, instance);
        let positions = || Interval::between(0, definition.variants.len().saturating_sub(1));
        self.known.insert(instance, ForeignType::Enum(index));
        self.enums.push(Enum {
            instance,
            name: String::new(),
            docs: doc_lines(instance.item(db).docs(db)),
            is_plain: definition.numbers.is_some(),
            tag: Integer::new(&definition.number_range().unwrap_or_else(positions))
                .expect("an enum's numbers have both ends"),
            variants: Vec::new(),
            layout: Layout::EMPTY,
        });
        let ast::ItemKind::Enum { variants: written } = &instance.item(db).syntax(db).kind else {
            unreachable!("an enum is declared as one")
        };
        for (position, (variant, written)) in definition.variants.iter().zip(written).enumerate() {
            let mut parts = self.parts(&variant.parts);
            for (part, declared) in parts.iter_mut().zip(&variant.parts) {
                if holds_in_place(db, &declared.ty, instance) {
                    part.ty = ForeignType::Boxed(part.ty.clone().into());
                }
            }
            self.enums[index].variants.push(Variant {
                name: variant.name.to_string(),
                docs: doc_lines(written.docs.as_deref()),
                number: definition
                    .numbers
                    .as_ref()
                    .map_or(position.into(), |all| all[position].clone()),
                parts,
            });
        }
        ForeignType::Enum(index)
    }
}

fn foreign_value(db: &dyn Db, value: &Value, ty: &Ty) -> ForeignValue {
    let each = |values: &[Value], tys: &mut dyn Iterator<Item = &Ty>| {
        values.iter().zip(tys).map(|(value, ty)| foreign_value(db, value, ty)).collect()
    };
    match (value, ty) {
        (Value::Int(number), Ty::Bool) => ForeignValue::Bool(!number.is_zero()),
        (Value::Int(number), &Ty::Enum(instance)) => {
            let mut numbers = ambit_types::enum_def(db, instance).numbers.iter().flatten();
            let position = numbers.position(|own| own == number);
            ForeignValue::Variant(position.expect("the number is a variant's"), Vec::new())
        }
        (Value::Int(number), _) => ForeignValue::Integer(number.clone()),
        (Value::Float(bits), _) => ForeignValue::Float(f64::from_bits(*bits)),
        (Value::Text(text), _) => ForeignValue::Text(text.to_string()),
        (Value::Items(parts), Ty::Tuple(tys)) => ForeignValue::Items(each(parts, &mut tys.iter())),
        (Value::Items(values), &Ty::Struct(instance)) => {
            let fields = &ambit_types::struct_def(db, instance).fields;
            ForeignValue::Items(each(values, &mut fields.iter().map(|field| &field.ty)))
        }
        (Value::Items(items), _) => {
            ForeignValue::Items(each(items, &mut ty.element().into_iter().cycle()))
        }
        (&Value::Variant(position, ref values), &Ty::Enum(instance)) => {
            let parts = &ambit_types::enum_def(db, instance).variants[position as usize].parts;
            ForeignValue::Variant(
                position as usize,
                each(values, &mut parts.iter().map(|it| &it.ty)),
            )
        }
        _ => unreachable!("no other constant can cross"),
    }
}

fn doc_lines(docs: Option<&str>) -> Vec<String> {
    docs.unwrap_or_default().lines().map(str::to_owned).collect()
}
