//! The table of each function, and the C that moves its arguments between slots and C's parameters.

use ambit_types::ty::FloatTy;

use super::{Subject, Writer, c_string};
use crate::interface::{Crossing, ForeignType, Function, Integer, Interface, Member};
use crate::python::names::Record;
use crate::python::source::shown_default;
use crate::python::{Behaviour, Change, docs, is_bound};

/// One of C's parameters.
struct Argument {
    c_type: String,
    /// A part of a slot, or its address.
    value: String,
}

/// How a parameter or a result lies in its slot.
pub struct Passing<'a> {
    pub ty: &'a ForeignType,
    pub crossing: Crossing,
    /// Whether the slot holds the value's address.
    pub is_indirect: bool,
}

impl<'a> Passing<'a> {
    fn new(ty: &'a ForeignType, crossing: Crossing) -> Self {
        Passing {
            ty,
            crossing,
            is_indirect: matches!(crossing, Crossing::Address | Crossing::NewValue),
        }
    }

    pub fn of_param(interface: &Interface, param: &'a Member) -> Self {
        Passing::new(&param.ty, interface.param_crossing(param))
    }

    /// A result of one word is stored in the slot itself.
    pub fn of_result(interface: &Interface, Member { ty, .. }: &'a Member) -> Self {
        let passing = Passing::new(ty, interface.result_crossing(ty));
        let is_word = passing.crossing == Crossing::Address && interface.layout(ty).size <= 8;
        Passing { is_indirect: passing.is_indirect && !is_word, ..passing }
    }

    fn arguments(&self, interface: &Interface, slot: usize) -> Vec<Argument> {
        let value = |c_type: &str, field: &str| Argument {
            c_type: c_type.into(),
            value: format!("slots[{slot}].{field}"),
        };
        let address = |field: &str| Argument {
            c_type: "void *".into(),
            value: format!("&slots[{slot}].{field}"),
        };
        match self.crossing {
            Crossing::Value => vec![match (self.ty, interface.integer(self.ty)) {
                (_, Some(integer)) => {
                    value(&c_integer(integer), &format!("u{}", integer.bytes * 8))
                }
                (ForeignType::Float(FloatTy::F32), _) => value("float", "f32"),
                (ForeignType::Float(FloatTy::F64), _) => value("double", "f64"),
                _ => value("bool", "truth"),
            }],
            Crossing::Address if !self.is_indirect => vec![address("u64")],
            Crossing::Handle | Crossing::Address => vec![value("void *", "pointer")],
            Crossing::Elements => {
                vec![value("void *", "elements.data"), value("size_t", "elements.len")]
            }
            Crossing::Limbs => vec![
                value("void *", "magnitude.limbs"),
                value("size_t", "magnitude.len"),
                value("bool", "magnitude.negative"),
            ],
            Crossing::NewValue => vec![address("pointer")],
            Crossing::NewElements => ["elements.data", "elements.len"].map(address).into(),
            Crossing::NewLimbs => {
                ["magnitude.limbs", "magnitude.len", "magnitude.negative"].map(address).into()
            }
        }
    }
}

/// For one of up to 64 bits.
pub fn c_integer(integer: &Integer) -> String {
    format!("{}int{}_t", if integer.is_signed() { "" } else { "u" }, integer.bytes * 8)
}

/// The parameters are `a0`, `a1` and so on.
fn prototype(result: &str, name: &str, arguments: &[Argument]) -> String {
    let params = arguments.iter().enumerate().map(|(at, it)| format!("{} a{at}", it.c_type));
    let params =
        if arguments.is_empty() { "void".into() } else { Vec::from_iter(params).join(", ") };
    format!("{result} {name}({params})")
}

impl Writer<'_> {
    pub(super) fn export(&mut self, index: usize, behaviour: &Behaviour) -> String {
        let package = self.package;
        let (interface, names) = (package.interface, &package.names.exports[index]);
        let export = &interface.exports[index];
        // See runtime-c/python/lock.c.
        let has_handles = export.params.iter().any(|param| interface.holds_handles(&param.ty));
        let always_unlocks = !package.externs.is_empty() && (behaviour.calls_host || has_handles);
        let unlock = match always_unlocks {
            true => "ALWAYS",
            // C that is linked in may count on the lock.
            false if behaviour.can_take_long && !behaviour.calls_host => "IF_LARGE",
            false => "NEVER",
        };
        let sharing = |at: usize| match behaviour.rests_on_contents[at] {
            false => "FREE",
            true if always_unlocks => "COPIED",
            true => "LOCKED",
        };
        let result = export.result.as_ref().map(|result| Passing::of_result(interface, result));
        let (mut fields, arguments) = self.signature(export, names, result, sharing);
        let needs_care = behaviour.prints || always_unlocks;
        let quick = self
            .quick_call(index, export, unlock != "NEVER")
            .filter(|_| !needs_care)
            .unwrap_or_default();
        let mut title = names.name.clone();
        if let Some(method) = &export.method {
            let (subject, class) = match package.names.class(&method.owner) {
                Some(class) => (Subject::Type(method.owner.clone()), class),
                None => (
                    Subject::Methods(method.owner_name.clone()),
                    &*package.names.integers[&method.owner_name],
                ),
            };
            fields += &format!("    .owner = {},\n", self.address(subject));
            title = format!("{class}.{title}");
        }
        format!(
            r"{prototype} __asm__({symbol});
static int32_t invoke{index}(Slot *slots) {{ (void)slots; return export{index}({values}); }}
static PyCFunctionFastWithKeywords call{index};
static Function function{index} = {{
    {{{name}, call{index}, METH_FASTCALL | METH_KEYWORDS, {docs}}},
    .title = {title}, .receivers = {receivers}, .invoke = invoke{index}, .unlock = UNLOCK_{unlock},
    .changes_arguments = {changes}, .prints = {prints}, .needs_care = {needs_care},
{fields}}};
static PyObject *call{index}(PyObject *self, PyObject *const *arguments, Py_ssize_t count, PyObject *keywords) {{
{quick}    return ambit_py_call(self, arguments, count, keywords, &function{index});
}}

",
            prototype = prototype("int32_t", &format!("export{index}"), &arguments),
            symbol = c_string(&export.symbol),
            values = Vec::from_iter(arguments.iter().map(|it| &*it.value)).join(", "),
            name = c_string(&names.name),
            docs = c_string(
                &(text_signature(export, names) + &docs::of_function(export, &names.members))
            ),
            title = c_string(&title),
            receivers = usize::from(is_bound(export)),
            changes = export.params.iter().any(|param| Change::of(param).is_some()),
            prints = behaviour.prints,
        )
    }

    /// Defines the symbol of an `extern fn`, which returns a scalar directly.
    pub(super) fn supplied(&mut self, index: usize) -> String {
        let package = self.package;
        let (function, names) = (&package.externs[index], &package.names.externs[index]);
        let crossing =
            |ty: &ForeignType| if ty.is_scalar() { Crossing::Value } else { Crossing::Address };
        let result =
            function.result.as_ref().map(|result| Passing::new(&result.ty, crossing(&result.ty)));
        let returns_value =
            result.as_ref().is_some_and(|result| result.crossing == Crossing::Value);
        let (fields, mut arguments) = self.signature(function, names, result, |_| "FREE");
        let nothing = Argument { c_type: "void".into(), value: String::new() };
        let returned = arguments.pop_if(|_| returns_value).unwrap_or(nothing);
        let stores =
            arguments.iter().enumerate().map(|(at, it)| format!("    {} = a{at};\n", it.value));
        format!(
            r"static Function supplied{index} = {{
    .title = {title},
{fields}}};
{prototype} __asm__({symbol});
{prototype} {{
    Slot slots[{slots}] = {{{{0}}}};
{stores}    ambit_py_call_host(&supplied{index}, slots);
    return {returned};
}}

",
            title = c_string(&names.name),
            prototype = prototype(&returned.c_type, &format!("extern{index}"), &arguments),
            symbol = c_string(&function.symbol),
            slots = function.params.len() + 1,
            stores = String::from_iter(stores),
            returned = returned.value,
        )
    }

    /// The fields of a `Function` for its parameters and its result, and all of C's arguments.
    fn signature(
        &mut self,
        function: &Function,
        names: &Record,
        result: Option<Passing>,
        sharing: impl Fn(usize) -> &'static str,
    ) -> (String, Vec<Argument>) {
        let interface = self.package.interface;
        let (mut params, mut arguments) = (String::new(), Vec::new());
        for (at, (param, name)) in function.params.iter().zip(&names.members).enumerate() {
            let passing = Passing::of_param(interface, param);
            let change = match Change::of(param) {
                None => "NONE",
                Some(Change::Elements) => "ELEMENTS",
                Some(Change::Contents) => "CONTENTS",
                Some(Change::Fields) => "FIELDS",
                Some(Change::Reference) => "REFERENCE",
            };
            params += &format!(
                "        {{{}, {}, .change = CHANGE_{change}, .sharing = SHARING_{}, .has_default = {}}},\n",
                c_string(name),
                self.passing(&passing),
                sharing(at),
                param.default.is_some(),
            );
            arguments.extend(passing.arguments(interface, at));
        }
        let count = function.params.len();
        let mut fields = String::new();
        if count > 0 {
            fields +=
                &format!("    .count = {count}, .parameters = (Parameter[]){{\n{params}    }},\n");
        }
        if let Some(result) = result {
            fields += &format!("    .result = {{{}}},\n", self.passing(&result));
            arguments.extend(result.arguments(interface, count));
        }
        (fields, arguments)
    }

    fn passing(&mut self, &Passing { ty, crossing, is_indirect }: &Passing) -> String {
        let (address, gives_block) = (self.type_address(ty), crossing.gives_block());
        format!(".type = {address}, .is_indirect = {is_indirect}, .gives_block = {gives_block}")
    }
}

/// The start of a doc string from which `inspect` reads the signature. That can only read ASCII.
fn text_signature(export: &Function, names: &Record) -> String {
    let param = |(index, name): (usize, &String)| match shown_default(&export.params, index) {
        _ if index == 0 && is_bound(export) => "$self, /".to_owned(),
        Some(default) => format!("{name}={default}"),
        None => name.clone(),
    };
    let params = Vec::from_iter(names.members.iter().enumerate().map(param)).join(", ");
    if params.is_ascii() { format!("{}({params})\n--\n\n", names.name) } else { String::new() }
}
