//! What Rust calls the things of the source.

use ambit_interface::{ForeignType, Function, Interface, Member, Method};
use rustc_hash::{FxHashMap, FxHashSet};

/// These are written as raw identifiers: `r#type`.
const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub ref \
    return static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// These cannot be raw identifiers, and get a `_`.
const PATH_WORDS: &str = "_ crate self Self super";

/// What a type cannot be called: the primitives, and the crate's modules and own type.
const TYPE_WORDS: &str = "bool f32 f64 i8 i16 i32 i64 i128 str u8 u16 u32 u64 u128 usize \
    callback constants conversions convert error functions host integers library memory methods \
    stack std types Error";

/// In a pattern, these are the prelude's variants.
const PATTERN_WORDS: &str = "Err None Ok Some";

/// A name that Cargo takes for a package and Rust for a crate, as near as can be to the library's.
pub fn crate_name(library: &str) -> String {
    let keep = |c: char| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' };
    let name = String::from_iter(library.chars().map(keep));
    let words = [KEYWORDS, PATH_WORDS, "alloc core proc_macro std test"];
    let is_reserved = words.iter().any(|words| is_in(words, &name.replace('-', "_")));
    let starts_well = name.starts_with(|c: char| c.is_ascii_alphabetic());
    if starts_well && !is_reserved { name } else { format!("lib{name}") }
}

fn is_in(words: &str, name: &str) -> bool {
    words.split_ascii_whitespace().any(|word| word == name)
}

/// Hands out identifiers that differ.
pub struct Scope(FxHashSet<String>);

impl Scope {
    pub fn without(words: &[&str]) -> Scope {
        let words = words.iter().chain([&PATH_WORDS]).flat_map(|it| it.split_ascii_whitespace());
        Scope(words.map(String::from).collect())
    }

    /// For parameters and local variables.
    pub fn of_variables() -> Scope {
        Scope::without(&[PATTERN_WORDS, "_block"])
    }

    pub fn claim(&mut self, wish: &str) -> String {
        let mut name = wish.to_owned();
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        if is_in(KEYWORDS, &name) { format!("r#{name}") } else { name }
    }

    /// A name that is free is not lost to another that has to give way.
    pub fn claim_all<'a>(&mut self, wishes: impl IntoIterator<Item = &'a str>) -> Vec<String> {
        let mut if_free = |wish| (wish, (!self.0.contains(wish)).then(|| self.claim(wish)));
        let first = Vec::from_iter(wishes.into_iter().map(&mut if_free));
        first.into_iter().map(|(wish, name)| name.unwrap_or_else(|| self.claim(wish))).collect()
    }
}

/// The fields of a struct, or the parts of a variant. A part without a name keeps its position.
pub fn of_members(members: &[Member]) -> Vec<String> {
    Scope::without(&[]).claim_all(members.iter().map(|member| &*member.name))
}

/// The names at the top of the crate. Each list is in the order of the interface's.
pub struct Names {
    /// By the name in the interface.
    types: FxHashMap<String, String>,
    pub errors: Vec<String>,
    pub exports: Vec<String>,
    pub constants: Vec<String>,
    /// The constant for each parameter or field with a default, by its place in the interface.
    defaults: FxHashMap<*const Member, String>,
}

impl Names {
    pub fn new(interface: &Interface) -> Names {
        let has_host = !interface.externs.is_empty();
        let own = |name| if has_host { name } else { "" };
        let declared = type_names(interface);
        let claimed =
            Scope::without(&[TYPE_WORDS, own("Host")]).claim_all(declared.iter().copied());
        let types = declared.into_iter().map(String::from).zip(claimed).collect();

        let errors = Vec::from_iter(interface.errors.iter().map(|error| camel_case(&error.name)));
        let errors = Scope::without(&["Trap BadArgument"]).claim_all(errors.iter().map(|it| &**it));

        let mut values = Scope::without(&[own("set_host")]);
        let mut exports = vec![String::new(); interface.exports.len()];
        let mut owners = FxHashMap::<_, Vec<_>>::default();
        for (index, export) in interface.exports.iter().enumerate() {
            owners.entry(export.method.as_ref().map(|it| &it.owner_name)).or_default().push(index);
        }
        for (owner, indices) in owners {
            let scope = if owner.is_some() { &mut Scope::without(&[]) } else { &mut values };
            let claimed = scope.claim_all(indices.iter().map(|&at| &*interface.exports[at].name));
            indices.into_iter().zip(claimed).for_each(|(at, name)| exports[at] = name);
        }
        let constants = values.claim_all(interface.constants.iter().map(|it| &*it.name));
        let defaults = defaults(interface).map(|(owner, member)| {
            let wish = format!("{}_DEFAULT_{}", snake_case(&owner), member.name).to_uppercase();
            (std::ptr::from_ref(member), values.claim(&wish))
        });
        Names { types, errors, exports, constants, defaults: defaults.collect() }
    }

    pub fn of_type(&self, name: &str) -> &str {
        &self.types[name]
    }

    pub fn of_default(&self, member: &Member) -> Option<&str> {
        self.defaults.get(&std::ptr::from_ref(member)).map(|name| &**name)
    }

    pub fn is_taken(&self, type_name: &str) -> bool {
        self.types.contains_key(type_name)
    }
}

/// Each parameter and field that has a default, with its function's or its struct's title.
pub fn defaults(interface: &Interface) -> impl Iterator<Item = (String, &Member)> {
    let functions = interface.exports.iter().map(|export| (title(export), &export.params));
    let structs = interface.structs.iter().map(|record| (record.name.clone(), &record.fields));
    functions.chain(structs).flat_map(|(owner, members)| {
        members.iter().filter(|it| it.default.is_some()).map(move |it| (owner.clone(), it))
    })
}

/// `share`, or `Tally.add`.
pub fn title(function: &Function) -> String {
    let owner = function.method.iter().map(|method| format!("{}.", method.owner_name));
    String::from_iter(owner) + &function.name
}

/// The distinct types that have exported methods. Their values cross as plain integers.
pub fn distinct_types(interface: &Interface) -> Vec<&Method> {
    let mut seen = FxHashSet::default();
    let methods = interface.exports.iter().filter_map(|export| export.method.as_ref());
    methods
        .filter(|method| matches!(method.owner, ForeignType::Integer(_) | ForeignType::Unbounded))
        .filter(|method| seen.insert(&method.owner_name))
        .collect()
}

fn type_names(interface: &Interface) -> Vec<&str> {
    let structs = interface.structs.iter().map(|it| &*it.name);
    let enums = interface.enums.iter().map(|it| &*it.name);
    let opaques = interface.opaques.iter().map(|it| &*it.name);
    let distinct = distinct_types(interface).into_iter().map(|it| &*it.owner_name);
    structs.chain(enums).chain(opaques).chain(distinct).collect()
}

/// `bad_amount` gives `BadAmount`.
fn camel_case(name: &str) -> String {
    let capitalised = |word: &str| {
        let mut letters = word.chars();
        String::from_iter(letters.next().into_iter().flat_map(char::to_uppercase).chain(letters))
    };
    let camel = String::from_iter(name.split('_').map(capitalised));
    if camel.starts_with(char::is_alphabetic) { camel } else { name.into() }
}

/// `LineItem.add` gives `Line_Item_add`.
fn snake_case(title: &str) -> String {
    let mut snake = String::new();
    for letter in title.chars() {
        snake.extend((letter.is_uppercase() && snake.ends_with(char::is_lowercase)).then_some('_'));
        snake.push(if letter == '.' { '_' } else { letter });
    }
    snake
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_free_name_is_kept_for_its_owner() {
        let names = Scope::without(&[]).claim_all(["self", "self_", "type", "Self"]);
        assert_eq!(names, ["self__", "self_", "r#type", "Self_"]);
    }

    #[test]
    fn a_crate_has_a_name_that_rust_can_write() {
        let names = ["my-money", "a.b c", "3d", "type", "std", "proc-macro"].map(crate_name);
        assert_eq!(names, ["my-money", "a_b_c", "lib3d", "libtype", "libstd", "libproc-macro"]);
    }

    #[test]
    fn errors_are_in_camel_case() {
        assert_eq!(
            ["bad_amount", "E2", "_1", "über"].map(camel_case),
            ["BadAmount", "E2", "_1", "Über"]
        );
    }
}
