//! Expressions of nested types. Some change variables or leave early, while others hold values.

use super::{Data, Generator, Holder};

impl Generator {
    /// An expression for a place that expects this type.
    pub(super) fn data(&mut self, data: &Data, depth: u32) -> String {
        let deeper = depth.checked_sub(1);
        let found = match (self.rng.u32(..20), deeper) {
            (0..2, Some(depth)) => {
                let (condition, then) = (self.flag(), self.data(data, depth));
                let otherwise =
                    if self.chance(25) { self.data_exit() } else { self.data(data, depth) };
                Some(format!("(if {condition} {{ {then} }} else {{ {otherwise} }})"))
            }
            (2..6, Some(depth)) => self.routine_call(data, depth),
            (6..9, Some(depth)) => self.unwrapped(data, depth),
            (9..13, Some(_)) | (0..2, None) => None,
            _ => self.part(|part| part.data == *data).map(|part| part.place),
        };
        found.unwrap_or_else(|| self.constructed(data, deeper))
    }

    fn constructed(&mut self, data: &Data, depth: Option<u32>) -> String {
        let inner = depth.unwrap_or(0);
        match (data, depth) {
            (Data::Int | Data::Word | Data::Wide, Some(depth)) => {
                let operator = self.pick(&["+", "-", "^"]);
                format!("({} {operator} {})", self.data(data, depth), self.data(data, depth))
            }
            (Data::Int, None) => format!("(Int(flags) << {})", self.pick(&[0, 55, 62, 70, 200])),
            (Data::Word | Data::Wide, None) => {
                format!("({data}).truncate((flags + 1) * -{})", self.rng.u64(1..))
            }
            (Data::Text, Some(depth)) => {
                format!("({} + \"{}\")", self.data(data, depth), self.fresh("t"))
            }
            (Data::Text, None) if self.chance(50) => format!("\"{}\"", self.fresh("t")),
            (Data::Text, None) => format!("\"{}.{{flags}}\"", self.fresh("t")),
            (Data::List(element), _) if self.chance(50) => {
                format!("{data}(3, {})", self.data(element, inner))
            }
            (Data::Array(element), _) if self.chance(30) => {
                format!("[{}; 2]", self.data(element, inner))
            }
            (Data::List(element) | Data::Array(element), _) => {
                format!("[{}, {}]", self.data(element, inner), self.data(element, inner))
            }
            (Data::Table(_), _) => format!("{data}()"),
            (Data::Result(_), _) if self.chance(20) => "refused".into(),
            (Data::Result(value), _) => self.data(value, inner),
            (Data::Struct(name, fields), _) => {
                format!(
                    "{name}(f1={}, f0={})",
                    self.data(&fields[1], inner),
                    self.data(&fields[0], inner)
                )
            }
        }
    }

    /// The value out of some result.
    fn unwrapped(&mut self, data: &Data, depth: u32) -> Option<String> {
        let fallible = Some(data.clone().fallible()).filter(|fallible| fallible != data)?;
        let holds_it = |part: &Holder| part.data.element() == Some(data);
        let result = match self.part(holds_it).filter(|_| self.chance(40)) {
            Some(Holder { place, data: Data::Table(_), .. }) => {
                format!("{place}.get({})", self.key())
            }
            Some(Holder { place, data: Data::List(_), mutable: true }) => format!("{place}.pop()"),
            _ => {
                let held = self.part(|part| part.data == fallible).map(|part| part.place);
                self.routine_call(&fallible, depth).or(held)?
            }
        };
        Some(match (self.rng.u32(..4), &self.scope.gives) {
            (0 | 1, Some(Data::Result(_))) => format!("{result}?"),
            (2, _) => format!("({result} ?? {})", self.data_exit()),
            _ => format!("({result} ?? {})", self.data(data, depth)),
        })
    }

    fn routine_call(&mut self, result: &Data, depth: u32) -> Option<String> {
        let suitable: Vec<_> =
            self.routines.iter().filter(|r| r.result == *result).cloned().collect();
        let routine = self.rng.choice(suitable)?;
        let [first, second] = &routine.parameters[..] else { return None };
        let holders = self.scope.holders.clone();
        let first = if first.mutable {
            let lent = self.part(|part| part.mutable && part.data == first.data)?.place;
            // The other argument may not read the variable that is lent.
            let root = |place: &str| place.split(['.', '[']).next().map(str::to_owned);
            self.scope.holders.retain(|holder| root(&holder.place) != root(&lent));
            format!("&{lent}")
        } else {
            self.data(&first.data, depth)
        };
        let second = self.data(&second.data, depth);
        self.scope.holders = holders;
        Some(format!("{}({first}, {second}, flags ^ {})", routine.name, self.rng.u8(..)))
    }

    pub(super) fn flag(&mut self) -> String {
        let is_plain = |part: &Holder| matches!(part.data, Data::Int | Data::Text);
        match self.part(is_plain).filter(|_| self.chance(20)) {
            Some(part) => format!("{} < {}", part.place, self.data(&part.data, 1)),
            None => format!("flags.bit({})", self.rng.u32(..8)),
        }
    }

    pub(super) fn key(&mut self) -> &'static str {
        self.pick(&["\"0\"", "\"1\"", "\"{flags mod 3}\""])
    }
}
