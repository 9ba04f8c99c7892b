//! Writes the inputs of a property test as its program reads them.

use std::fmt::Write;

use super::Pools;
use crate::ty::Ty;
use crate::value::Value;
use crate::with_stack;

struct Encoder<'a> {
    pools: &'a Pools<'a>,
    /// [`Pools::alternatives`] of each pool's type.
    alternatives: &'a [Vec<Vec<Ty>>],
    lengths: Vec<usize>,
    text: String,
}

impl Pools<'_> {
    /// Each input has one value for each parameter.
    pub fn encode(&self, inputs: impl IntoIterator<Item = Vec<Value>>) -> String {
        let alternatives = &Vec::from_iter(self.types.iter().map(|ty| self.alternatives(ty)));
        let lengths = vec![0; self.types.len()];
        let mut encoder = Encoder { pools: self, alternatives, lengths, text: String::new() };
        for input in inputs {
            encoder.add(0, &input.into());
        }
        encoder.text + &format!("{}\n", self.types.len())
    }
}

impl Encoder<'_> {
    /// Writes the value after its parts, and gives its position in the pool.
    fn add(&mut self, pool: usize, value: &Value) -> usize {
        let ty = &self.pools.types[pool];
        let made: Vec<Value>;
        // The head is a variant's position, or a collection's length.
        let (head, variant, parts): (Option<usize>, usize, &[Value]) = match (value, ty) {
            (Value::Items(parts), Ty::Struct(_) | Ty::Tuple(_)) => (None, 0, parts),
            (Value::Items(elements), _) => (Some(elements.len()), 0, elements),
            (Value::Text(text), _) => {
                made = text.chars().map(|each| Value::Int(u32::from(each).into())).collect();
                (Some(made.len()), 0, &made)
            }
            (Value::Table(table), _) => {
                made = table.iter().flat_map(|(key, value)| [key.clone(), value.clone()]).collect();
                (Some(table.len()), 0, &made)
            }
            (Value::Variant(at, parts), _) => (Some(*at as usize), *at as usize, parts),
            (Value::Ok(value), _) => (Some(0), 0, std::slice::from_ref(value)),
            (Value::Error(error, parts), _) => {
                let at = self.pools.errors.iter().position(|other| other == error);
                let at = 1 + at.expect("inputs hold only the errors in reach");
                (Some(at), at, parts)
            }
            _ => unreachable!("the type has a pool"),
        };
        let mut lines = format!("{pool}\n");
        lines.extend(head.map(|head| format!("{head}\n")));
        for (part, ty) in parts.iter().zip(self.alternatives[pool][variant].iter().cycle()) {
            let _ = match (self.pools.types.get_index_of(ty), part) {
                (Some(pool), _) => writeln!(lines, "{}", with_stack(|| self.add(pool, part))),
                (None, Value::Int(number)) => writeln!(lines, "{number}"),
                (None, &Value::Float(bits)) => {
                    writeln!(lines, "{}", format!("{:?}", f64::from_bits(bits)).to_lowercase())
                }
                (None, _) => Ok(()),
            };
        }
        self.text += &lines;
        self.lengths[pool] += 1;
        self.lengths[pool] - 1
    }
}
