//! The TypeScript types of a wasm library.
//!
//! A type that the library gives has a parameter for what a safe integer is: `number`, or `bigint`
//! with the option `integers`.

use super::names::{
    Owner, Part, Property, error_parts, library_properties, record_parts, takes_this, variant_parts,
};
use super::read::is_safe_word;
use super::source::{self, block, commas, key, quoted};
use super::{needs_box, title};
use crate::comment::comment;
use crate::interface::{Enum, ForeignType, Function, Interface, Member, Variant};
use crate::names::Namespace;

const TAKEN_TYPE_NAMES: &str = "AmbitError Imports Library Options Array ArrayBuffer ArrayBufferView Error Promise \
    PromiseLike ReadonlyArray Response Symbol SymbolConstructor URL BigInt64Array BigUint64Array Float32Array \
    Float64Array Int8Array Int16Array Int32Array Uint8Array Uint8ClampedArray Uint16Array Uint32Array any as asserts \
    bigint boolean globalThis infer intrinsic is keyof never number object readonly string symbol undefined unique \
    unknown";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    ToHost,
    FromHost,
}

pub fn typescript_declarations(interface: &Interface) -> String {
    let writer = Writer::new(interface);
    let properties = library_properties(interface);
    let mut parts = vec![title(interface)];
    parts.extend((0..interface.structs.len()).flat_map(|index| writer.record(index)));
    parts.extend(
        interface.enums.iter().zip(&writer.enums).flat_map(|(it, names)| writer.choice(it, names)),
    );
    parts.extend(writer.opaque_support());
    parts.extend(properties.iter().filter_map(|(_, property)| match property {
        Property::Type(owner) => writer.opaque(owner),
        Property::Function(_) | Property::Constant(_) => None,
    }));
    let members = properties.iter().map(|(name, property)| writer.property(name, property));
    parts.push(writer.declare(&[], "Library", Flow::ToHost, members));
    parts.extend([writer.options(), writer.errors(), writer.load()]);
    parts.join("\n")
}

struct Writer<'a> {
    interface: &'a Interface,
    /// The name of each type in each [`Flow`].
    structs: Vec<[String; 2]>,
    enums: Vec<[String; 2]>,
    opaques: Vec<String>,
    /// The type parameter.
    integer: String,
    /// What every opaque type extends.
    disposable: String,
}

impl<'a> Writer<'a> {
    fn new(interface: &'a Interface) -> Writer<'a> {
        let mut names = Namespace::javascript();
        TAKEN_TYPE_NAMES.split_ascii_whitespace().for_each(|name| drop(names.claim(name)));
        let mut both = |name: &str, differ: bool| {
            let given = names.claim(name);
            [given.clone(), if differ { names.claim(&format!("{name}Input")) } else { given }]
        };
        Writer {
            interface,
            structs: interface.structs.iter().map(|it| both(&it.name, true)).collect(),
            enums: interface.enums.iter().map(|it| both(&it.name, !it.is_plain)).collect(),
            opaques: interface.opaques.iter().map(|it| names.claim(&it.name)).collect(),
            integer: names.claim("Integer"),
            disposable: names.claim("Disposer"),
        }
    }

    /// A type's name as it is declared.
    fn head(&self, name: &str, flow: Flow) -> String {
        match flow {
            Flow::ToHost => format!("{name}<{} = number>", self.integer),
            Flow::FromHost => name.to_owned(),
        }
    }

    fn declare(
        &self,
        docs: &[String],
        name: &str,
        flow: Flow,
        members: impl IntoIterator<Item = String>,
    ) -> String {
        let head = format!("export interface {}", self.head(name, flow));
        format!("{}{}\n", comment(docs, ""), block(&head, members))
    }

    fn record(&self, index: usize) -> [String; 2] {
        let (ty, docs) = (ForeignType::Struct(index), &self.interface.structs[index].docs);
        let fields = record_parts(self.interface, &ty);
        [Flow::ToHost, Flow::FromHost].map(|flow| {
            self.declare(
                docs,
                &self.structs[index][flow as usize],
                flow,
                self.fields(&fields, flow),
            )
        })
    }

    fn fields(&self, parts: &[Part], flow: Flow) -> Vec<String> {
        let field = |part: &Part| {
            let optional = if part.default.is_some() && flow == Flow::FromHost { "?" } else { "" };
            let docs = comment(&[part.description.to_owned()], "");
            format!("{docs}{}{optional}: {};", key(&part.name), self.ty(part.ty, flow))
        };
        parts.iter().map(field).collect()
    }

    fn choice(&self, choice: &Enum, names: &[String; 2]) -> Vec<String> {
        let flows =
            if choice.is_plain { &[Flow::FromHost][..] } else { &[Flow::ToHost, Flow::FromHost] };
        let declare = |&flow: &Flow| {
            let cases = choice.variants.iter().map(|variant| {
                let (docs, name) = (comment(&variant.docs, ""), quoted(&variant.name));
                if choice.is_plain {
                    return format!("{docs}| {name}");
                }
                let fields = self.fields(&variant_parts(variant), flow);
                block("|", [vec![format!("{docs}kind: {name};")], fields].concat())
            });
            let head = self.head(&names[flow as usize], flow);
            format!("{}export type {head} ={};\n", comment(&choice.docs, ""), union(cases))
        };
        flows.iter().map(declare).collect()
    }

    fn opaque_support(&self) -> Option<String> {
        (!self.opaques.is_empty()).then(|| {
            format!(
                "/** `Symbol.dispose`, if the project's libraries declare it. */
type {} = SymbolConstructor extends {{ readonly dispose: infer Key }} ? {{ [_ in Key & symbol]: () => void }} : {{}};\n",
                self.disposable
            )
        })
    }

    fn opaque(&self, owner: &Owner) -> Option<String> {
        let ForeignType::Opaque(index) = owner.ty else { return None };
        let mut members = Vec::from_iter(
            owner.methods.iter().map(|(name, it)| self.method(name, it, Flow::FromHost)),
        );
        members.push("/** Frees its memory at once, and not when it is collected. It cannot be used again. */\nfree(): void;".into());
        members.push(format!("readonly [Symbol.toStringTag]: {};", quoted(owner.name)));
        let head = format!(
            "export interface {} extends {}",
            self.head(&self.opaques[index], Flow::ToHost),
            self.disposable
        );
        Some(format!(
            "{}{}\n",
            comment(&self.interface.opaques[index].docs, ""),
            block(&head, members)
        ))
    }

    fn property(&self, name: &str, property: &Property) -> String {
        match property {
            Property::Function(function) => self.method(name, function, Flow::FromHost),
            Property::Constant(constant) => {
                let ty = self.ty(&constant.ty, Flow::ToHost);
                format!("{}readonly {}: {ty};", comment(&constant.docs, ""), key(name))
            }
            Property::Type(owner) => {
                let mut members = Vec::from_iter(
                    owner.statics.iter().map(|(name, it)| self.method(name, it, Flow::FromHost)),
                );
                if let ForeignType::Opaque(_) = owner.ty {
                    let ty = self.ty(&owner.ty, Flow::ToHost);
                    // `instanceof` takes only a constructor, so there is one that nothing can call.
                    members.push(match owner.constructor() {
                        Some(function) => self.signature("new ", function, Flow::FromHost),
                        None => format!("new (impossible: never): {ty};"),
                    });
                }
                block(&format!("readonly {}:", key(name)), members) + ";"
            }
        }
    }

    fn method(&self, name: &str, function: &Function, flow: Flow) -> String {
        // A bare `new(…)` would declare a constructor.
        self.signature(&if name == "new" { quoted(name) } else { key(name) }, function, flow)
    }

    /// `flow` is that of the arguments.
    fn signature(&self, head: &str, function: &Function, flow: Flow) -> String {
        let mut names = Namespace::javascript();
        let mut docs = function.docs.clone();
        docs.push(String::new());
        let params = &function.params[takes_this(function).into()..];
        let has_default = |param: &Member| param.default.is_some() && flow == Flow::FromHost;
        let params = params.iter().enumerate().map(|(index, param)| {
            let (name, ty) = (names.claim(&param.name), self.parameter(param, flow));
            docs.push(format!("@param {name} {}", param.description));
            match has_default(param) {
                true if params[index..].iter().all(has_default) => format!("{name}?: {ty}"),
                true => format!("{name}: {ty} | undefined"),
                false => format!("{name}: {ty}"),
            }
        });
        let params = commas(params);
        let back = if flow == Flow::ToHost { Flow::FromHost } else { Flow::ToHost };
        let result =
            function.result.as_ref().map_or("void".into(), |result| self.ty(&result.ty, back));
        docs.extend(
            function.result.iter().map(|result| format!("@returns {}", result.description)),
        );
        docs.extend(
            function
                .is_fallible
                .then(|| "@throws {AmbitError} with the error's name as its code".into()),
        );
        format!("{}{head}({params}): {result};", comment(&docs, ""))
    }

    fn parameter(&self, param: &Member, flow: Flow) -> String {
        let ty = self.ty(&param.ty, flow);
        match (&param.ty, param.is_inout) {
            (foreign, true) if needs_box(foreign) => format!("{{ value: {ty} }}"),
            (ForeignType::List(element), true) => format!("Array<{}>", self.ty(element, flow)),
            (_, true) => ty,
            _ if flow == Flow::ToHost => ty,
            (ForeignType::Tuple(_), _) => format!("readonly {ty}"),
            (foreign, _) => foreign
                .element()
                .map_or(ty, |element| self.argument_array("ReadonlyArray", element)),
        }
    }

    fn argument_array(&self, plain: &str, element: &ForeignType) -> String {
        let plain = format!("{plain}<{}>", self.ty(element, Flow::FromHost));
        match element.typed_array() {
            Some(typed) if typed == "Uint8Array" => {
                format!("{typed} | Uint8ClampedArray | {plain}")
            }
            Some(typed) => format!("{typed} | {plain}"),
            None => plain,
        }
    }

    fn ty(&self, ty: &ForeignType, flow: Flow) -> String {
        let integer = &self.integer;
        let named = |names: &[String; 2]| match flow {
            Flow::ToHost => format!("{}<{integer}>", names[0]),
            Flow::FromHost => names[1].clone(),
        };
        match ty {
            ForeignType::Integer(_) | ForeignType::Unbounded if flow == Flow::FromHost => {
                "number | bigint".into()
            }
            ForeignType::Integer(own) if own.is_safe() => integer.clone(),
            ForeignType::Integer(_) | ForeignType::Unbounded => "bigint".into(),
            ForeignType::Bool => "boolean".into(),
            ForeignType::Float(_) => "number".into(),
            ForeignType::Text => "string".into(),
            ForeignType::Boxed(content) => self.ty(content, flow),
            ForeignType::Tuple(parts) => {
                source::array(parts.iter().map(|part| self.ty(part, flow)))
            }
            ForeignType::Struct(index) => named(&self.structs[*index]),
            ForeignType::Enum(index) if self.interface.enums[*index].is_plain => {
                self.enums[*index][0].clone()
            }
            ForeignType::Enum(index) => named(&self.enums[*index]),
            ForeignType::Opaque(index) => {
                let argument = if flow == Flow::ToHost { integer } else { "number | bigint" };
                format!("{}<{argument}>", self.opaques[*index])
            }
            ForeignType::Array(element, _)
            | ForeignType::View(element)
            | ForeignType::List(element) => match element.typed_array() {
                _ if flow == Flow::FromHost => self.argument_array("Array", element),
                Some(typed) if is_safe_word(element) => {
                    format!("({integer} extends bigint ? {typed} : Array<number>)")
                }
                Some(typed) => typed,
                None => format!("Array<{}>", self.ty(element, flow)),
            },
        }
    }

    fn options(&self) -> String {
        let (interface, integer) = (self.interface, &self.integer);
        let mut members = vec![
            "/** The module's bytes, URL, response or compiled form. By default it lies beside this file. */\nsource?: string | object;".to_owned(),
            format!("/** With \"bigint\", each integer that the library gives is one, unless it is in a typed array. */\nintegers?: {integer} extends bigint ? \"bigint\" : \"auto\";"),
        ];
        let mut imports = String::new();
        if !interface.externs.is_empty() {
            let docs = ["The `extern fn`s, which the host supplies.".into()];
            let methods =
                interface.externs.iter().map(|it| self.method(&it.name, it, Flow::ToHost));
            imports = self.declare(&docs, "Imports", Flow::ToHost, methods) + "\n";
            members.push(format!("imports: Imports<{integer}>;"));
        }
        members.extend(interface.uses_system.then(|| {
            "/** A `WASI` of `node:wasi`, for files and input. Without it, output goes to the console. */\nwasi?: object;".into()
        }));
        imports + &self.declare(&[], "Options", Flow::ToHost, members)
    }

    fn errors(&self) -> String {
        let docs = "/** A trap, or an error that a function returned. A bad argument is a TypeError or a RangeError. */";
        let is_bare =
            |error: &&Variant| error.parts.is_empty() || !self.interface.has_error_parts();
        let (bare, with_parts): (Vec<_>, Vec<_>) = self.interface.errors.iter().partition(is_bare);
        let codes =
            String::from_iter(bare.iter().map(|error| format!(" | {}", quoted(&error.name))));
        let code = format!("readonly code: \"trap\"{codes};");
        if with_parts.is_empty() {
            return format!("{docs}\n{}\n", block("export class AmbitError extends Error", [code]));
        }
        // A class cannot be a union, which is what lets a test of `code` show an error's parts.
        let cases = with_parts.iter().map(|error| {
            let code =
                format!("{}readonly code: {};", comment(&error.docs, ""), quoted(&error.name));
            block("|", [vec![code], self.fields(&error_parts(error), Flow::ToHost)].concat())
        });
        format!(
            "{docs}
export type AmbitError<{} = number | bigint> = Error & ({}
);

export const AmbitError: new (code: string, message: string) => AmbitError;\n",
            self.integer,
            union(std::iter::once(block("|", [code])).chain(cases))
        )
    }

    fn load(&self) -> String {
        let optional = if self.interface.externs.is_empty() { "?" } else { "" };
        format!(
            r#"/** Makes an instance of the library whose integers are all `bigint`s. */
export default function load(options: Options<bigint> & {{ integers: "bigint" }}): Promise<Library<bigint>>;
/** Makes an instance of the library. It stays usable after any of its functions has thrown. */
export default function load(options{optional}: Options): Promise<Library>;
"#
        )
    }
}

/// Cases that each start with `|`, on indented lines.
fn union(cases: impl Iterator<Item = String>) -> String {
    let lines = Vec::from_iter(cases).join("\n");
    if lines.is_empty() { " never".into() } else { format!("\n{lines}").replace('\n', "\n  ") }
}
