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

/// The generator cannot know whether such a function is proved, so the compiler is asked.
pub const PROVEN: &str = "proven fn";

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

/// A function to be made of code that stood in its caller.
#[derive(Default)]
pub struct Moved<'t> {
    pub body: &'t str,
    pub is_proven: bool,
    /// Whether the body is a condition, and not a statement.
    pub gives_bool: bool,
    /// The `where` of the function, or of the struct that holds its integers.
    pub condition: Option<&'t str>,
}

impl Generator {
    /// A call of the new function, or else the body itself if it cannot be moved.
    pub fn extracted(&mut self, Moved { body, is_proven, gives_bool, condition }: Moved) -> String {
        let code = format!("{body} {}", condition.unwrap_or_default());
        let statement = if gives_bool { "" } else { body };
        let Some(mut captures) = self.captures(&code, statement) else { return body.into() };
        self.rng.shuffle(&mut captures);
        let is_field = |capture: &Capture| capture.mode == Mode::Integer;
        let mut clause = condition.map_or(String::new(), |condition| format!(" where {condition}"));
        let (mut parameters, mut arguments, mut first_lines) =
            (Vec::new(), Vec::new(), String::new());
        // A struct's condition can speak only of its fields.
        if (condition.is_none() || captures.iter().all(is_field)) && self.chance(30) {
            let fields = captures.extract_if(.., |capture| is_field(capture)).collect();
            let [parameter, argument, lines] = self.packed(fields, &std::mem::take(&mut clause));
            parameters.push(parameter);
            arguments.push(argument);
            first_lines = lines;
        }
        for Capture { name, ty, mode } in captures {
            let (keyword, sign) = if mode == Mode::Changed { ("inout ", "&") } else { ("", "") };
            parameters.push(format!("{name}: {keyword}{ty}"));
            arguments.push(format!("{sign}{name}"));
        }
        let (name, list) = (self.fresh("moved"), parameters.join(", "));
        let keyword = if is_proven { PROVEN } else { "fn" };
        let arrow = if gives_bool { " -> Bool" } else { "" };
        self.later_items +=
            &format!("{keyword} {name}({list}){arrow}{clause} {{\n{first_lines}    {body}\n}}\n");
        format!("{name}({})", arguments.join(", "))
    }

    /// Declares a struct of the integers. Gives its parameter, its argument, and lines that unpack it.
    fn packed(&mut self, fields: Vec<Capture>, clause: &str) -> [String; 3] {
        let record = self.fresh("State");
        let list = |spell: fn(&Capture) -> String| Vec::from_iter(fields.iter().map(spell));
        let declared = list(|field| format!("{}: {}", field.name, field.ty)).join(", ");
        self.later_items += &format!("struct {record} {{ {declared} }}{clause}\n");
        [
            format!("state: {record}"),
            format!("{record}({})", list(|field| field.name.clone()).join(", ")),
            list(|field| format!("    let {0} = state.{0}\n", field.name)).concat(),
        ]
    }

    /// `None` if the code uses a variable that is known only by its parts, such as a row of a grid.
    /// Only the part of the code that is a `statement` can change a variable.
    fn captures(&self, code: &str, statement: &str) -> Option<Vec<Capture>> {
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
            let mode = if mutable && changes(statement, name) { Mode::Changed } else { mode };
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
