//! Makes the structs in an input meet their `where`.
//!
//! Dropping each input that has a bad struct would leave no long list of them. So each is mended by
//! itself, from the inside out: by a new value, or by setting a field to a number that its condition
//! has compared, which solves `total == a + b`.

use ambit_hir::Db;
use ambit_interval::Number;
use ambit_types::eval::{self, Allowance, Comparison, Observer};
use ambit_types::value::Value;
use ambit_types::{Definitions, Instance};

use super::shape::{Form, Shape, ShapeId, filled, parts, parts_mut};
use super::{Generator, Input, Shapes};

const ATTEMPTS: usize = 60;
const ALLOWANCE: Allowance = Allowance { steps: 1_000_000, elements: 10_000_000 };

/// The operands of each comparison that a condition made.
#[derive(Default)]
struct Compared(Vec<Number>);

impl Observer for Compared {
    fn compared(&mut self, comparison: Comparison) {
        self.0.extend([comparison.left.clone(), comparison.right.clone()]);
    }
}

impl Shapes {
    /// Whether every struct in the input meets its condition.
    pub fn admits(&self, db: &dyn Db, input: &Input) -> bool {
        self.admits_part(db, self.root, &input.0)
    }

    fn admits_part(&self, db: &dyn Db, id: ShapeId, value: &Value) -> bool {
        !self.conditional.contains(&id)
            || (filled(value).all(|(at, part)| self.admits_part(db, self.part(id, at), part))
                && self.holds(db, id, value, &mut ()))
    }

    fn condition_of(&self, id: ShapeId) -> Option<Instance> {
        match self.arena[id] {
            Shape::Record { form: Form::Conditional(instance), .. } => Some(instance),
            _ => None,
        }
    }

    fn holds(&self, db: &dyn Db, id: ShapeId, value: &Value, observer: &mut dyn Observer) -> bool {
        self.condition_of(id).is_none_or(|instance| {
            let fields = parts(&self.convert(id, value)).to_vec();
            eval::meets_condition(&Definitions(db), observer, instance, fields, ALLOWANCE)
        })
    }
}

impl Generator<'_> {
    /// `None` if it finds no value for one of the structs.
    pub fn mended(&mut self, db: &dyn Db, mut input: Input) -> Option<Input> {
        self.mend(db, self.shapes.root, &mut input.0).then_some(input)
    }

    fn mend(&mut self, db: &dyn Db, id: ShapeId, value: &mut Value) -> bool {
        let shapes = self.shapes;
        if !shapes.conditional.contains(&id) {
            return true;
        }
        for attempt in 0..ATTEMPTS {
            for (at, part) in parts_mut(value).iter_mut().enumerate() {
                if *part != Value::Unit && !self.mend(db, shapes.part(id, at), part) {
                    return false;
                }
            }
            let mut compared = Compared::default();
            if shapes.holds(db, id, value, &mut compared) {
                return true;
            }
            match attempt % 6 {
                5 if attempt > ATTEMPTS / 2 => *value = self.tiny_value(id, 3, 0),
                5 => *value = self.value(id, self.max_length.min(16), 1),
                _ => self.change_field(id, value, &compared.0),
            }
        }
        false
    }

    fn change_field(&mut self, id: ShapeId, value: &mut Value, compared: &[Number]) {
        let fields = parts_mut(value);
        if fields.is_empty() {
            return;
        }
        let at = self.below(fields.len());
        let field = self.shapes.part(id, at);
        let near = self.choose(compared).cloned().map(|number| number + self.offset());
        fields[at] = match (&self.shapes.arena[field], near) {
            (Shape::Number(range), Some(near)) if !self.one_in(4) => {
                Value::Int(range.saturate(&near))
            }
            (&Shape::Sequence { element, length: None, .. }, Some(near))
                if near.to_usize().is_some_and(|length| length <= self.max_length) =>
            {
                self.elements(element, near.to_usize().unwrap_or_default(), 4, 2).into()
            }
            _ => self.value(field, self.max_length.min(16), 1),
        };
    }
}
