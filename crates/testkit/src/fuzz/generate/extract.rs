//! Moving guarded code into helpers that trust their callers.
//!
//! A helper's parameters have the names and types of the variables that its code uses, so the code
//! moves as it is:
//!
//! ```text
//! if k < xs.len { print(xs[k]) }    =>    if k < xs.len { moved1(xs, k) }
//!                                         fn moved1(xs: [u8], k: u16) { print(xs[k]) }
//! ```

use indexmap::IndexSet;

use super::Generator;

/// A variable of the caller that moved code uses.
struct Capture {
    name: String,
    ty: String,
    mode: Mode,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Integer,
    Collection,
    Changed,
}

impl Generator {
    /// A call of a new function with this body, or the body itself if it cannot be moved. `head` is
    /// what stands before the function's name, and `tail` what stands after its parameters.
    pub fn extracted(&mut self, head: &str, tail: &str, body: &str) -> String {
        let Some(mut captures) = self.captures(&format!("{body} {tail}")) else {
            return body.into();
        };
        self.rng.shuffle(&mut captures);
        let name = self.fresh("moved");
        let (mut parameters, mut arguments, mut first_lines) =
            (Vec::new(), Vec::new(), String::new());
        // A condition in the tail needs the integers under their own names.
        if !tail.contains("where") && self.chance(25) {
            let fields = captures.extract_if(.., |capture| capture.mode == Mode::Integer).collect();
            let [parameter, argument, lines] = self.packed(fields);
            parameters.push(parameter);
            arguments.push(argument);
            first_lines = lines;
        }
        for Capture { name, ty, mode } in captures {
            let (keyword, sign) = if mode == Mode::Changed { ("inout ", "&") } else { ("", "") };
            parameters.push(format!("{name}: {keyword}{ty}"));
            arguments.push(format!("{sign}{name}"));
        }
        let list = parameters.join(", ");
        self.later_items +=
            &format!("{head} {name}({list}){tail} {{\n{first_lines}    {body}\n}}\n");
        format!("{name}({})", arguments.join(", "))
    }

    /// Declares a struct of the integers. Gives its parameter, its argument, and lines that unpack it.
    fn packed(&mut self, fields: Vec<Capture>) -> [String; 3] {
        let record = self.fresh("State");
        let list = |spell: fn(&Capture) -> String| Vec::from_iter(fields.iter().map(spell));
        let declared = list(|field| format!("{}: {}", field.name, field.ty)).join(", ");
        self.later_items += &format!("struct {record} {{ {declared} }}\n");
        [
            format!("state: {record}"),
            format!("{record}({})", list(|field| field.name.clone()).join(", ")),
            list(|field| format!("    let {0} = state.{0}\n", field.name)).concat(),
        ]
    }

    /// `None` if the code uses a variable that is known only by its parts, such as a row of a grid.
    fn captures(&self, code: &str) -> Option<Vec<Capture>> {
        let is_in_a_name = |character: char| character.is_alphanumeric() || character == '_';
        let words: IndexSet<_> = code.split(|character| !is_in_a_name(character)).collect();
        let is_used = |place: &str| words.contains(place.split(['.', '[']).next().unwrap_or(place));
        let integers = self.scope.variables.iter().map(|variable| {
            (&variable.place, variable.ty.name.clone(), variable.mutable, Mode::Integer)
        });
        let collections = self.scope.collections.iter().map(|collection| {
            (&collection.name, collection.type_name(), collection.mutable, Mode::Collection)
        });
        let mut captures: Vec<Capture> = Vec::new();
        for (name, ty, mutable, mode) in
            integers.chain(collections).filter(|(name, ..)| is_used(name))
        {
            name.chars().all(is_in_a_name).then_some(())?;
            let mode = if mutable && changes(code, name) { Mode::Changed } else { mode };
            captures.retain(|earlier| earlier.name != *name);
            captures.push(Capture { name: name.clone(), ty, mode });
        }
        Some(captures)
    }
}

/// Whether the code may change the variable: it lends it, pops from it, or starts a statement with it.
fn changes(code: &str, name: &str) -> bool {
    let marks =
        [format!("&{name}"), format!("{name}.pop"), format!("{{ {name}"), format!("; {name}")];
    code.starts_with(name) || marks.iter().any(|mark| code.contains(mark))
}
