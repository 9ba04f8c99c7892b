//! The short way through a call, which `runtime-c/python/quick.h` describes.
//!
//! ```text
//! Slot slots[2];
//! if (!keywords && count == 1 && peek_integer(arguments[0], &type3, 0, 100, 1, &slots[0])) {
//!     int32_t status = invoke7(slots);
//!     return status ? ambit_py_raise(status) : make_unsigned(*(uint32_t *)&slots[1]);
//! }
//! ```

use ambit_types::ty::FloatTy;

use super::functions::{Passing, c_integer};
use super::{Writer, c_number};
use crate::interface::{ForeignType, Function};
use crate::python::annotations::is_byte;
use crate::python::{Change, is_bound};

/// These keep the code and its frame small.
const MOST_PEEKS: usize = 48;
const MOST_BYTES: u64 = 256;

/// The conditions under which a call can go the short way, each of which also stores its part.
struct Peeks {
    conditions: Vec<String>,
    /// The longest text or `bytes` that needs no thought about the interpreter's lock.
    most_bytes: &'static str,
}

impl Writer<'_> {
    /// `None` unless each parameter can be peeked at.
    pub(super) fn quick_call(
        &mut self,
        index: usize,
        export: &Function,
        can_unlock: bool,
    ) -> Option<String> {
        let interface = self.package.interface;
        let (count, receivers) = (export.params.len(), usize::from(is_bound(export)));
        let mut peeks = Peeks {
            conditions: vec![format!("!keywords && count == {}", count - receivers)],
            most_bytes: if can_unlock { "LARGE_BYTES - 1" } else { "SIZE_MAX" },
        };
        let mut storage = format!("    Slot slots[{}];\n", count + 1);
        let mut place = |slot: usize, passing: Passing| {
            if !passing.is_indirect || passing.crossing.gives_block() {
                return Some(format!("(char *)&slots[{slot}]"));
            }
            let size =
                Some(interface.layout(passing.ty).size).filter(|&size| size <= MOST_BYTES)?;
            storage += &format!(
                "    _Alignas(8) char value{slot}[{size}];\n    slots[{slot}].pointer = value{slot};\n"
            );
            Some(format!("value{slot}"))
        };
        for (at, param) in export.params.iter().enumerate() {
            if Change::of(param).is_some() {
                return None;
            }
            let object =
                at.checked_sub(receivers).map_or("self".into(), |at| format!("arguments[{at}]"));
            self.peek(
                &mut peeks,
                &object,
                &param.ty,
                &place(at, Passing::of_param(interface, param))?,
            )?;
        }
        let made = match &export.result {
            None => "Py_NewRef(Py_None)".into(),
            Some(result) => {
                let address = place(count, Passing::of_result(interface, result))?;
                match &result.ty {
                    ForeignType::Integer(integer) if integer.bytes <= 8 => {
                        let make = if integer.is_signed() {
                            "PyLong_FromLongLong"
                        } else {
                            "make_unsigned"
                        };
                        format!("{make}(*({} *){address})", c_integer(integer))
                    }
                    ForeignType::Text => format!("make_text(slots[{count}].elements)"),
                    ForeignType::View(element) | ForeignType::List(element) if is_byte(element) => {
                        format!("make_bytes(slots[{count}].elements)")
                    }
                    _ => format!("ambit_py_make_result(&function{index}.result, &slots[{count}])"),
                }
            }
        };
        Some(format!(
            "{storage}    if ({}) {{\n        int32_t status = invoke{index}(slots);\n        \
             return status ? ambit_py_raise(status) : {made};\n    }}\n",
            peeks.conditions.join(" &&\n        ")
        ))
    }

    /// No Python code runs before the call ends, so the object lasts without being held.
    fn peek(
        &mut self,
        peeks: &mut Peeks,
        object: &str,
        ty: &ForeignType,
        address: &str,
    ) -> Option<()> {
        let (table, most) = (self.type_address(ty), peeks.most_bytes);
        let takes_a_byte = |ty: &ForeignType| matches!(ty, ForeignType::Integer(it) if it.bytes == 1 && !it.is_signed());
        peeks.conditions.push(match ty {
            ForeignType::Integer(integer) if integer.bytes <= 8 => {
                let [lo, hi] = [&integer.lo, &integer.hi].map(c_number);
                format!("peek_integer({object}, {table}, {lo}, {hi}, {}, {address})", integer.bytes)
            }
            ForeignType::Integer(_) => {
                format!("ambit_py_peek_integer({object}, {table}, {address})")
            }
            ForeignType::Bool => format!("peek_bool({object}, {address})"),
            ForeignType::Float(FloatTy::F64) => format!("peek_double({object}, {address})"),
            ForeignType::Text => format!("peek_text({object}, {most}, {address})"),
            ForeignType::View(element) | ForeignType::List(element) if takes_a_byte(element) => {
                format!("peek_bytes({object}, {most}, {address})")
            }
            ForeignType::Enum(_) => {
                let tag = self.package.interface.integer(ty).filter(|tag| tag.bytes <= 8)?;
                format!("peek_member({object}, {table}, {}, {address})", tag.bytes)
            }
            ForeignType::Opaque(_) => format!("peek_opaque({object}, {table}, {address})"),
            ForeignType::Struct(_) => format!("{object}->ob_type == ({table})->class"),
            _ => return None,
        });
        if let &ForeignType::Struct(index) = ty {
            for (at, field) in self.package.interface.structs[index].fields.iter().enumerate() {
                let part = format!("(*slot_of({object}, &({table})->members[{at}]))");
                peeks.conditions.push(part.clone());
                self.peek(peeks, &part, &field.ty, &format!("{address} + {}", field.offset))?;
            }
        }
        (peeks.conditions.len() <= MOST_PEEKS).then_some(())
    }
}
