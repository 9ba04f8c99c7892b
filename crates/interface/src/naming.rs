//! Names for the types, the methods and the symbols, of which no two are equal.

use ambit_hir::Db;
use ambit_types::Instance;
use rustc_hash::FxHashSet;

use crate::{ForeignType, Interface};

/// The identifier that starts a library's own symbols, from its file's stem.
pub fn prefix(stem: &str) -> String {
    let name: String =
        stem.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) && name != "ambit" {
        name
    } else {
        format!("lib{name}")
    }
}

#[derive(Default)]
struct Names(FxHashSet<String>);

impl Names {
    fn claim(&mut self, mut name: String) -> String {
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}

impl Interface {
    /// A generic type keeps its bare name if only one of its instances crosses. Otherwise the
    /// arguments follow: `Decimal_2`, `Pair_u8_Text`.
    pub(crate) fn name_types(&mut self, db: &dyn Db) {
        let structs = self.structs.iter_mut().map(|it| (it.instance, &mut it.name));
        let enums = self.enums.iter_mut().map(|it| (it.instance, &mut it.name));
        let opaques = self.opaques.iter_mut().map(|it| (it.instance, &mut it.name));
        let mut all = Vec::from_iter(structs.chain(enums).chain(opaques));
        let items = Vec::from_iter(all.iter().map(|(instance, _)| instance.item(db)));
        // The library's own types have the first choice.
        let root = self.exports.first().map(|export| export.item.file(db));
        all.sort_by_key(|(instance, _)| Some(instance.item(db).file(db)) != root);

        let mut names = Names::default();
        let distinct = self.exports.iter().filter_map(|export| export.method.as_ref());
        let distinct = distinct.filter(|method| is_integer(&method.owner));
        names.0.extend(distinct.map(|method| method.owner_name.clone()));
        for (instance, name) in all {
            let is_alone = items.iter().filter(|&&item| item == instance.item(db)).count() == 1;
            *name =
                names.claim(if is_alone { instance.name(db).into() } else { spelt(db, instance) });
        }
    }

    /// Hides the C symbols, which only a generated package uses, so that no name is reserved and two
    /// packages can share a process. Those of the `extern fn`s too, if the package defines them.
    pub fn package(&mut self, defines_externs: bool) {
        (self.is_packaged, self.has_last_cause) = (true, true);
        self.prefix_exports(|_| true);
        for function in self.externs.iter_mut().filter(|_| defines_externs) {
            function.symbol = format!("{}__host_{}", self.prefix, function.name);
        }
    }

    /// Puts the library's prefix before the symbol of each plain export whose name passes the test.
    pub fn prefix_exports(&mut self, is_reserved: impl Fn(&str) -> bool) {
        let own = self.exports.iter().map(|export| export.symbol.clone());
        let hosts = self.externs.iter().map(|it| format!("{}__host_{}", self.prefix, it.name));
        let mut symbols = Names(own.chain(hosts).collect());
        for export in self.exports.iter_mut().filter(|it| it.method.is_none()) {
            if is_reserved(&export.name) {
                export.symbol = symbols.claim(format!("{}__{}", self.prefix, export.name));
            }
        }
    }

    /// The types must have their names.
    pub(crate) fn name_methods(&mut self) {
        let (mut titles, mut symbols) = (Names::default(), Names::default());
        let plain = self.exports.iter().chain(&self.externs).filter(|it| it.method.is_none());
        symbols.0.extend(plain.map(|function| function.symbol.clone()));
        let own = ["last_error", "last_error_parts", "last_cause", "fail"];
        symbols.0.extend(own.map(|ending| format!("{}_{ending}", self.prefix)));

        // An operator gives way to a method that is called `add` in the source.
        let mut exports = Vec::from_iter(&mut self.exports);
        exports.sort_by_key(|it| it.method.as_ref().is_some_and(|it| it.operator.is_some()));
        for export in exports {
            let Some(method) = &mut export.method else { continue };
            match method.owner {
                ForeignType::Struct(index) => method.owner_name = self.structs[index].name.clone(),
                ForeignType::Enum(index) => method.owner_name = self.enums[index].name.clone(),
                ForeignType::Opaque(index) => method.owner_name = self.opaques[index].name.clone(),
                _ => {}
            }
            let owner = &method.owner_name;
            export.name =
                titles.claim(format!("{owner}.{}", export.name)).split_off(owner.len() + 1);
            export.symbol = symbols.claim(format!("{}_{owner}_{}", self.prefix, export.name));
        }
    }
}

fn is_integer(owner: &ForeignType) -> bool {
    matches!(owner, ForeignType::Integer(_) | ForeignType::Unbounded)
}

fn spelt(db: &dyn Db, instance: Instance) -> String {
    let name = instance.full_name(db).replace('-', "minus");
    let words = name.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric() && c != '_');
    Vec::from_iter(words.filter(|word| !word.is_empty())).join("_")
}
