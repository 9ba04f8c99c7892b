//! Constants and defaults.

use super::Writer;
use super::names::{Part, record_parts, variant_parts};
use super::read::is_safe_word;
use super::source::{array, object, quoted};
use super::typescript::Flow;
use crate::interface::{ForeignType, ForeignValue};

impl Writer<'_> {
    /// An expression that makes the value anew, as a result or an argument has it.
    pub(super) fn literal(&mut self, ty: &ForeignType, value: &ForeignValue, flow: Flow) -> String {
        let interface = self.interface;
        match (ty, value) {
            (ForeignType::Boxed(content), _) => self.literal(content, value, flow),
            (ForeignType::Integer(integer), ForeignValue::Integer(number)) if integer.is_safe() => {
                match flow {
                    Flow::ToHost => self.as_result(integer, number.to_string()),
                    Flow::FromHost => number.to_string(),
                }
            }
            (_, ForeignValue::Integer(number)) => format!("{number}n"),
            (_, ForeignValue::Bool(truth)) => truth.to_string(),
            (_, ForeignValue::Float(float)) => format!("{float:?}").replace("inf", "Infinity"),
            (_, ForeignValue::Text(text)) => quoted(text),
            (ForeignType::Enum(index), ForeignValue::Variant(position, values)) => {
                let choice = &interface.enums[*index];
                let variant = &choice.variants[*position];
                if choice.is_plain {
                    return quoted(&variant.name);
                }
                let parts = variant_parts(variant);
                object(
                    [vec![("kind", quoted(&variant.name))], self.entries(&parts, values, flow)]
                        .concat(),
                )
            }
            (ForeignType::Struct(_), ForeignValue::Items(values)) => {
                object(self.entries(&record_parts(interface, ty), values, flow))
            }
            (ForeignType::Tuple(types), ForeignValue::Items(values)) => {
                array(types.iter().zip(values).map(|(ty, value)| self.literal(ty, value, flow)))
            }
            (_, ForeignValue::Items(values)) => {
                self.elements(ty.element().expect("nothing else has items"), values, flow)
            }
            (_, ForeignValue::Variant(..)) => unreachable!("only an enum has variants"),
        }
    }

    fn entries<'p>(
        &mut self,
        parts: &'p [Part],
        values: &[ForeignValue],
        flow: Flow,
    ) -> Vec<(&'p str, String)> {
        let pairs = parts.iter().zip(values);
        pairs.map(|(part, value)| (&*part.name, self.literal(part.ty, value, flow))).collect()
    }

    fn elements(&mut self, element: &ForeignType, values: &[ForeignValue], flow: Flow) -> String {
        let typed = element.typed_array().filter(|_| flow == Flow::ToHost);
        let flow = if typed.is_some() { Flow::FromHost } else { flow };
        let items = array(values.iter().map(|value| self.literal(element, value, flow)));
        match typed {
            Some(kind) if is_safe_word(element) => {
                format!("isBigint ? {kind}.from({items}, BigInt) : {items}")
            }
            Some(kind) => format!("new {kind}({items})"),
            None => items,
        }
    }
}
