//! Writes a call as source.
//!
//! What no literal can give is built by statements, and the call then ends a block:
//!
//! ```text
//! { var data: List(u8) = [0; 300]; data[7] = 1; decode(&data, Mode(strict=true)) }
//! ```

mod call;
mod names;

use ambit_hir::{Db, SourceFile, ast};
use ambit_interval::Number;
use ambit_types::ty::{Part, Ty};
use ambit_types::value::{ErrorId, Table, Value};
use ambit_types::{Instance, enum_def, error_def, struct_def};
use rustc_hash::FxHashSet;

use self::names::Names;

/// No reader is helped by a longer call.
const LONGEST_SOURCE: usize = 1 << 16;
/// Equal elements from this many on are written as `[x; n]`.
const SHORTEST_REPEAT: usize = 4;
/// About how many elements of a literal take the room of one statement.
const ELEMENTS_PER_STATEMENT: usize = 12;
/// Equal characters from this many on are added by a loop.
const SHORTEST_TEXT_LOOP: usize = 64;

/// The call as an expression that is valid in the file. `None` if it is very long, or needs a name
/// or a field that the file cannot see.
pub fn call_source(
    db: &dyn Db,
    file: SourceFile,
    function: Instance,
    arguments: &[Value],
) -> Option<String> {
    let names = Names::new(db, file);
    let mut writer = Writer { db, names, statements: Vec::new(), variables: FxHashSet::default() };
    let call = writer.call(function, arguments)?;
    let source = match &writer.statements[..] {
        [] => call,
        statements => format!("{{ {}; {call} }}", statements.join("; ")),
    };
    (source.len() <= LONGEST_SOURCE).then_some(source)
}

struct Writer<'a> {
    db: &'a dyn Db,
    names: Names<'a>,
    statements: Vec<String>,
    variables: FxHashSet<String>,
}

impl Writer<'_> {
    /// An expression for a place that expects `ty`. A variable that it needs is named after `hint`.
    fn value(&mut self, value: &Value, ty: &Ty, hint: &str) -> Option<String> {
        Some(match (value, ty) {
            (Value::Int(number), Ty::Bool) => (!number.is_zero()).to_string(),
            (Value::Int(number), Ty::Char | Ty::Codepoint) => {
                match number.to_u32().and_then(char::from_u32).filter(char::is_ascii_alphanumeric) {
                    Some(character) => format!("'{character}'"),
                    None => format!("{}({number})", self.names.ty(ty)?),
                }
            }
            (Value::Int(number), &Ty::Enum(instance)) => {
                format!(
                    "{}.{}",
                    self.names.ty(ty)?,
                    enum_def(self.db, instance).numbered(number)?.name
                )
            }
            (Value::Variant(position, values), &Ty::Enum(instance)) => {
                let variant = &enum_def(self.db, instance).variants[*position as usize];
                let parts = self.parts(values, &variant.parts, hint)?;
                format!("{}.{}{parts}", self.names.ty(ty)?, variant.name)
            }
            (Value::Items(values), Ty::Tuple(types)) => {
                let parts = values.iter().zip(&**types).map(|(own, ty)| self.value(own, ty, hint));
                format!("({})", parts.collect::<Option<Vec<_>>>()?.join(", "))
            }
            (Value::Int(number), _) => integer(number),
            (&Value::Float(bits), _) => float(f64::from_bits(bits)),
            (Value::Text(text), _) => self.text(text, hint),
            (Value::Items(fields), &Ty::Struct(instance)) => {
                let item = instance.item(self.db);
                let has_private = matches!(&item.syntax(self.db).kind,
                    ast::ItemKind::Struct { fields, .. } if fields.iter().any(|own| own.is_private));
                if has_private && item.file(self.db) != self.names.file {
                    return None;
                }
                let fields = struct_def(self.db, instance).fields.iter().zip(&**fields);
                let fields = fields.map(|(field, value)| {
                    Some(format!("{}={}", field.name, self.value(value, &field.ty, &field.name)?))
                });
                let fields = fields.collect::<Option<Vec<_>>>()?;
                format!("{}({})", self.names.ty(ty)?, fields.join(", "))
            }
            (Value::Items(elements), _) => self.elements(elements, ty, hint)?,
            (Value::Table(table), _) => self.table(table, ty, hint)?,
            (Value::Ok(value), Ty::Result(ty)) => self.value(value, ty, hint)?,
            (&Value::Error(error @ ErrorId::Declared(item), ref values), _) => {
                let parts = self.parts(values, &error_def(self.db, item).parts, hint)?;
                format!("{}{parts}", self.names.error(error)?)
            }
            (&Value::Error(error, _), _) => self.names.error(error)?.into(),
            (Value::Unit, _) => "{}".into(),
            _ => return None,
        })
    }

    /// What follows the name of a variant or an error.
    fn parts(&mut self, values: &[Value], parts: &[Part], hint: &str) -> Option<String> {
        let written = values.iter().zip(parts).map(|(own, part)| self.value(own, &part.ty, hint));
        let written = written.collect::<Option<Vec<_>>>()?;
        Some(if written.is_empty() { String::new() } else { format!("({})", written.join(", ")) })
    }

    fn elements(&mut self, elements: &[Value], ty: &Ty, hint: &str) -> Option<String> {
        let (element_ty, length) = (ty.element()?, elements.len());
        let runs = Vec::from_iter(elements.chunk_by(PartialEq::eq));
        let is_uniform = runs.len() == 1 && length >= SHORTEST_REPEAT;
        if !is_uniform && runs.len() * ELEMENTS_PER_STATEMENT + 2 * ELEMENTS_PER_STATEMENT > length
        {
            let written = elements.iter().map(|element| self.value(element, element_ty, hint));
            let written = written.take(LONGEST_SOURCE).collect::<Option<Vec<_>>>()?;
            return Some(format!("[{}]", written.join(", ")));
        }
        let common = &runs.iter().max_by_key(|run| run.len())?[0];
        let filled = format!("[{}; {length}]", self.value(common, element_ty, hint)?);
        if is_uniform {
            return Some(filled);
        }
        let (name, mut start) = (self.declare(hint, ty, &filled)?, 0);
        for run in runs {
            let end = start + run.len();
            if run[0] != *common {
                let element = self.value(&run[0], element_ty, hint)?;
                let index = self.unused_name("i");
                self.statements.push(match run.len() {
                    1 => format!("{name}[{start}] = {element}"),
                    _ => {
                        format!("for {index} in {start}..<{end} {{ {name}[{index}] = {element} }}")
                    }
                });
            }
            start = end;
        }
        Some(name)
    }

    fn table(&mut self, table: &Table, ty: &Ty, hint: &str) -> Option<String> {
        let Ty::Table(key_ty, value_ty) = ty else { return None };
        let empty = format!("{}()", self.names.ty(ty)?);
        if table.is_empty() {
            return Some(empty);
        }
        let name = self.bind(hint, "", &empty);
        for (key, value) in table {
            let (key, value) =
                (self.value(key, key_ty, "key")?, self.value(value, value_ty, hint)?);
            self.statements.push(format!("{name}[{key}] = {value}"));
        }
        Some(name)
    }

    fn text(&mut self, text: &str, hint: &str) -> String {
        let characters = Vec::from_iter(text.chars());
        let (mut variable, mut pending) = (None, String::new());
        for run in characters.chunk_by(PartialEq::eq) {
            if run.len() < SHORTEST_TEXT_LOOP {
                pending += &escaped(run[0]).repeat(run.len());
                continue;
            }
            let before = format!("\"{}\"", std::mem::take(&mut pending));
            if let Some(name) = &variable {
                self.statements.push(format!("{name} += {before}"));
            }
            let name = variable.get_or_insert_with(|| self.bind(hint, "", &before));
            let (count, character) = (run.len(), escaped(run[0]));
            self.statements.push(format!("for _ in 0..<{count} {{ {name} += \"{character}\" }}"));
        }
        match variable {
            Some(name) if pending.is_empty() => name,
            Some(name) => format!("{name} + \"{pending}\""),
            None => format!("\"{pending}\""),
        }
    }

    /// A variable whose elements can change, so a list stands for a view.
    fn declare(&mut self, hint: &str, ty: &Ty, value: &str) -> Option<String> {
        match ty {
            Ty::View(element) => self.declare_exactly(hint, &Ty::List(element.clone()), value),
            _ => self.declare_exactly(hint, ty, value),
        }
    }

    fn declare_exactly(&mut self, hint: &str, ty: &Ty, value: &str) -> Option<String> {
        let name = self.names.ty(ty)?;
        let is_plain = matches!(ty, Ty::Struct(_) | Ty::Enum(_) | Ty::Table(..));
        Some(self.bind(hint, &if is_plain { String::new() } else { format!(": {name}") }, value))
    }

    fn bind(&mut self, hint: &str, annotation: &str, value: &str) -> String {
        let name = self.unused_name(hint);
        self.statements.push(format!("var {name}{annotation} = {value}"));
        self.variables.insert(name.clone());
        name
    }

    fn unused_name(&self, hint: &str) -> String {
        let hint = if ["_", "self"].contains(&hint) { "value" } else { hint };
        let numbered = (2..).map(|number| format!("{hint}_{number}"));
        let mut names = std::iter::once(hint.to_owned()).chain(numbered);
        let is_unused = |name: &String| self.names.is_free(name) && !self.variables.contains(name);
        names.find(is_unused).expect("there is no end of names")
    }
}

/// In decimal, but a long number near a power of two as `2**64 - 1`.
fn integer(number: &Number) -> String {
    const LONGEST_DECIMAL_BITS: u64 = 33;
    const NEAR_BITS: u64 = 10;
    let bits = number.bit_length();
    let sign = if number.is_negative() { "-" } else { "" };
    let as_power = |exponent: u64| {
        let rest = number - Number::pow2(exponent as u32) * number.signum();
        (rest.bit_length() <= NEAR_BITS).then(|| match rest.signum() {
            0 => format!("{sign}2**{exponent}"),
            1 => format!("{sign}2**{exponent} + {rest}"),
            _ => format!("{sign}2**{exponent} - {}", rest.abs()),
        })
    };
    let power =
        (bits > LONGEST_DECIMAL_BITS).then(|| as_power(bits - 1).or_else(|| as_power(bits)));
    power.flatten().unwrap_or_else(|| number.to_string())
}

fn float(value: f64) -> String {
    match value {
        _ if value.is_nan() => "0.0 / 0.0".into(),
        _ if value.is_infinite() => format!("{:?} / 0.0", value.signum()),
        _ => format!("{value:?}"),
    }
}

fn escaped(character: char) -> String {
    match character {
        '{' | '}' => String::from_iter([character; 2]),
        '"' | '\\' | '\n' | '\r' | '\t' | '\0' => character.escape_debug().to_string(),
        ' '..='~' => character.into(),
        _ => character.escape_unicode().to_string(),
    }
}
