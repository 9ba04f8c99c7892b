//! Variables, and the fields, elements and entries within them.

use super::{Generator, ValueType};

#[derive(Clone)]
pub struct Place {
    pub text: String,
    pub ty: ValueType,
    pub mutable: bool,
}

impl Place {
    /// The variable that it lies in.
    pub fn root(&self) -> &str {
        self.text.split(['.', '[']).next().unwrap_or_default()
    }

    pub fn can_be_replaced(&self) -> bool {
        self.mutable && !self.ty.is_buffer()
    }

    /// Whether both can be `inout` in one call: their paths must differ in a name, not in an index.
    pub fn is_apart_from(&self, other: &Place) -> bool {
        self.names().iter().zip(other.names()).any(|(a, b)| *a != b)
    }

    /// The variable and the fields on its path.
    fn names(&self) -> Vec<String> {
        let mut depth = 0;
        let is_outside_brackets = |&character: &char| {
            depth += i32::from(character == '[') - i32::from(character == ']');
            depth == 0 && character != ']'
        };
        let path: String = self.text.chars().filter(is_outside_brackets).collect();
        path.split('.').map(String::from).collect()
    }

    fn part(&self, step: String, ty: &ValueType) -> Place {
        let mutable = self.mutable && !matches!(self.ty, ValueType::View(_));
        Place { text: self.text.clone() + &step, ty: ty.clone(), mutable }
    }
}

impl Generator {
    /// A place at any depth. Mostly it is the one in focus, or lies in the same variable.
    pub(super) fn value_place(&mut self, suits: impl Fn(&Place) -> bool) -> Option<Place> {
        let (mut pending, mut found) = (self.scope.values.variables.clone(), Vec::new());
        let focus = self.scope.values.focus.clone();
        // A variable cannot change while a call has borrowed it.
        let focus = focus.and_then(|focus| {
            let root = pending.iter().find(|root| root.text == focus.root())?;
            Some(Place { mutable: focus.mutable && root.mutable, ..focus })
        });
        while let Some(place) = pending.pop() {
            pending.extend(self.parts_of(&place));
            found.extend(Some(place).filter(&suits));
        }
        match focus {
            Some(focus) if suits(&focus) && self.chance(40) => return Some(focus),
            Some(focus) if found.iter().any(|p| p.root() == focus.root()) && self.chance(60) => {
                found.retain(|place| place.root() == focus.root());
            }
            _ => {}
        }
        self.rng.choice(found)
    }

    /// Each field, or one element or entry that is likely to exist.
    pub(super) fn parts_of(&mut self, place: &Place) -> Vec<Place> {
        let (index, ty) = match &place.ty {
            ValueType::Tuple(parts) => {
                let part = |(ty, at)| place.part(format!(".{at}"), ty);
                return parts.iter().zip(0..).map(part).collect();
            }
            ValueType::Struct(record) => {
                let field = |(ty, at)| place.part(format!(".f{at}"), ty);
                return record.fields.iter().zip(0..).map(field).collect();
            }
            ValueType::Array(element, length) => (self.number_below(*length), element),
            ValueType::List(element) if self.chance(85) => (self.number_below(2), element),
            ValueType::List(element) | ValueType::View(element) | ValueType::Buffer(element) => {
                (format!("{} mod {}.len", self.varying(), place.text), element)
            }
            ValueType::Table(key, value) => (key.numbered(&self.number_below(2)), value),
            _ => return Vec::new(),
        };
        vec![place.part(format!("[{index}]"), ty)]
    }

    pub(super) fn number_below(&mut self, end: u32) -> String {
        if self.chance(60) {
            self.rng.u32(..end).to_string()
        } else {
            format!("{} mod {end}", self.varying())
        }
    }

    /// A small number that differs among calls, and mostly among a loop's steps.
    pub(super) fn varying(&mut self) -> String {
        match self.scope.values.counter.clone() {
            Some(counter) if self.chance(70) => format!("(flags + {counter})"),
            _ => "flags".into(),
        }
    }

    pub(super) fn declare_value(&mut self, ty: &ValueType, mutable: bool, value: &str) -> Place {
        let place = Place { text: self.fresh("v"), ty: ty.clone(), mutable };
        let keyword = if mutable { "var" } else { "let" };
        self.line(format!("{keyword} {}: {ty} = {value}", place.text));
        self.scope.values.variables.push(place.clone());
        place
    }

    pub(super) fn focused_on<T>(&mut self, place: &Place, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.values.focus.replace(place.clone());
        let result = body(self);
        self.scope.values.focus = outer;
        result
    }

    pub fn show_values(&mut self) {
        let values = self.scope.values.clone();
        let variables = values.variables.iter().map(|place| &place.text);
        for name in variables.chain(values.snapshots.iter().map(|snapshot| &snapshot.name)) {
            self.line(format!("print({name})"));
        }
    }
}
