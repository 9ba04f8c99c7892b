//! The object that `load` gives, and the class of each opaque type.

use super::Writer;
use super::names::{Owner, Property, library_properties};
use super::source::{Label, block, entry, key, quoted};
use super::typescript::Flow;
use crate::interface::ForeignType;

impl Writer<'_> {
    /// The last statements of `load`.
    pub(super) fn library(&mut self) -> Vec<String> {
        let (mut statements, mut entries) = (Vec::new(), Vec::new());
        if !self.interface.opaques.is_empty() {
            statements
                .push(format!("const handles = new Handles(host, {});", self.own_export("free")));
        }
        for (name, property) in library_properties(self.interface) {
            let text = match property {
                Property::Function(function) => self.export(&key(&name), function),
                Property::Constant(constant) => {
                    entry(&name, &self.literal(&constant.ty, &constant.value, Flow::ToHost))
                }
                Property::Type(owner) if matches!(owner.ty, ForeignType::Opaque(_)) => {
                    statements.push(self.class(&owner));
                    entry(&name, &self.class_name(&owner.ty))
                }
                Property::Type(Owner { statics, .. }) => {
                    let methods =
                        statics.iter().map(|(name, it)| self.export(&key(name), it) + ",");
                    block(entry(&name, "").trim_end(), methods)
                }
            };
            entries.push(text + ",");
        }
        statements.push(block("return", entries) + ";");
        statements
    }

    pub(super) fn class_name(&mut self, ty: &ForeignType) -> String {
        self.name("class", Some(ty)).0
    }

    /// The function that checks a value of an opaque type, and gives its handle.
    pub(super) fn handle_getter(&mut self, ty: &ForeignType) -> String {
        self.define("handle", Some(ty), |_, name| format!("let {name};"))
    }

    /// The same in line, which only its class can do. Each instance has classes of its own, so the
    /// private field also tells whose handle it is.
    pub(super) fn checked_handle(&self, ty: &ForeignType, value: &str, what: &Label) -> String {
        let ForeignType::Opaque(index) = ty else { unreachable!("nothing else has a handle") };
        let expected = quoted(&format!("this instance's {}", self.interface.opaques[*index].name));
        format!(
            "isObject({value}) && #handle in {value} ? {value}.#handle || refuseFreed({what}) : refuseType({value}, {expected}, {what})"
        )
    }

    fn class(&mut self, owner: &Owner) -> String {
        let (class, getter) = (self.class_name(&owner.ty), self.handle_getter(&owner.ty));
        let handle = self.checked_handle(&owner.ty, "value", &Label::variable("what"));
        let get = format!("{getter} = (value, what) => {handle};");
        let adopt = "this.#handle = handles.adopt(this);".to_owned();
        let constructor = match owner.constructor() {
            Some(_) => {
                let forward = format!("if (handles.pending === 0) return {class}.new(...values);");
                block("constructor(...values)", [forward, adopt])
            }
            None => block("constructor()", [adopt]),
        };
        let free = "this.#handle = handles.release(this, this.#handle);".to_owned();
        let mut members = vec![
            "#handle = 0;".into(),
            block("static", [get]),
            constructor,
            block("free()", [free]),
        ];
        for (head, functions) in [("static ", &owner.statics), ("", &owner.methods)] {
            members.extend(
                functions.iter().map(|(name, it)| self.export(&format!("{head}{}", key(name)), it)),
            );
        }
        block(&format!("const {class} = opaqueClass({}, class", quoted(owner.name)), members) + ");"
    }
}
