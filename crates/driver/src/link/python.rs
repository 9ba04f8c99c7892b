//! Linking a library as an extension module of CPython.

use std::process::Command;

use ambit_bindgen::python::{ENTRY_SYMBOL, Supplier};

use super::Linker;
use crate::failure::Result;
use crate::tools;

impl Linker<'_> {
    /// A shared object for CPython, from the library and the C source that describes it.
    pub fn python_extension(&self, source: &str, supplier: Supplier) -> Result<Vec<u8>> {
        let object = self.self_contained_object()?;
        let linker = || -> Result<Command> {
            let mut command = tools::linker(self.platform)?;
            command.args(["-shared", "-static-libgcc"]).arg(&object);
            Ok(command)
        };
        // Python's own symbols stay undefined in the extension, which would hide any other.
        if supplier == Supplier::Linker {
            let mut command = linker()?;
            command
                .arg("-Wl,--no-undefined")
                .args(&self.options.link)
                .args(self.runtime_arguments());
            self.finish(command, "whole.so")?;
        }
        for (name, text) in ambit_runtime::PYTHON_HEADERS {
            self.write(name, text.as_bytes())?;
        }
        let archive =
            ambit_runtime::python_archive(self.platform).expect("each native runtime has one");
        let shown = format!("{{ global: {ENTRY_SYMBOL}; local: *; }};");
        let mut command = linker()?;
        command
            .args(["-O2", "-fPIC", "-fno-plt", "-fno-strict-aliasing"])
            .arg(self.write("tables.c", source.as_bytes())?);
        command.arg(self.write(archive.name, archive.bytes)?);
        command
            .args(["-Xlinker", "--version-script", "-Xlinker"])
            .arg(self.write("shown", shown.as_bytes())?);
        command.args((!self.options.debug_info).then_some("-s"));
        command.args(&self.options.link).args(self.runtime_arguments());
        self.finish(command, "extension.so")
    }
}
