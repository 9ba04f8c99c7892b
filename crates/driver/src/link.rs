//! Joining object files with the embedded runtime.

mod python;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ambit_codegen_llvm::Artifact;
use ambit_runtime::{Flavour, Gmp, Platform};

use crate::cli::CodeOptions;
use crate::failure::{Failure, Kind, Result};
use crate::target::architecture;
use crate::temporary::ScratchFolder;
use crate::tools;

pub struct Linker<'a> {
    platform: Platform,
    flavour: Flavour,
    gmp: Gmp,
    options: &'a CodeOptions,
    artifact: &'a Artifact,
    folder: ScratchFolder,
}

pub struct NativeLibrary {
    pub archive: Vec<u8>,
    pub shared: Vec<u8>,
}

impl<'a> Linker<'a> {
    pub fn new(
        platform: Platform,
        flavour: Flavour,
        options: &'a CodeOptions,
        artifact: &'a Artifact,
    ) -> Result<Self> {
        if options.system_gmp && platform == Platform::Wasm32 {
            return Err(
                Kind::Usage.because("wasm32 has no shared libraries, so --system-gmp cannot apply")
            );
        }
        let gmp =
            if options.system_gmp && artifact.needs.gmp { Gmp::System } else { Gmp::Embedded };
        let folder = ScratchFolder::new()
            .map_err(|error| Failure::unwritable(&std::env::temp_dir(), &error))?;
        Ok(Linker { platform, flavour, gmp, options, artifact, folder })
    }

    /// A native executable or a WASI module.
    pub fn executable(&self) -> Result<Vec<u8>> {
        let mut command = self.with_objects(&self.options.link)?;
        command.args(self.runtime_arguments());
        if self.is_wasm() && !self.options.debug_info {
            command.arg("--strip-debug");
        }
        self.finish(command, "program")
    }

    /// A module that exports the library's functions, and imports the `extern fn`s not linked in.
    pub fn wasm_library(&self) -> Result<Vec<u8>> {
        let mut command = self.with_objects(&self.options.link)?;
        command.args(self.runtime_arguments());
        command.args(self.artifact.exports.iter().map(|name| format!("--export={name}")));
        if !self.options.debug_info {
            command.arg("--strip-all");
        }
        self.finish(command, "library.wasm")
    }

    pub fn native_library(&self, shared_name: &OsString) -> Result<NativeLibrary> {
        let object = self.self_contained_object()?;
        let mut command = tools::linker(self.platform)?;
        command.args(["-shared", "-Wl,-Bsymbolic"]);
        command.args(["-Xlinker", "-soname", "-Xlinker"]).arg(shared_name);
        command.arg(&object).args(&self.options.link).args(self.runtime_arguments());
        Ok(NativeLibrary {
            archive: self.archive(&object)?,
            shared: self.finish(command, "library.so")?,
        })
    }

    pub fn static_library(&self) -> Result<Vec<u8>> {
        self.archive(&self.self_contained_object()?)
    }

    fn archive(&self, object: &Path) -> Result<Vec<u8>> {
        let mut archiver = tools::object_tool(self.platform, "ar")?;
        tools::run(archiver.arg("rcsD").arg(self.path("library.a")).arg(object), &self.folder)?;
        self.read("library.a")
    }

    /// One object with the code and all that it needs of the runtime and GMP, in which only the
    /// exports are global. So it cannot clash with another library, or with the host's own GMP.
    fn self_contained_object(&self) -> Result<PathBuf> {
        let exports = &self.artifact.exports;
        let mut command = self.with_objects(&[])?;
        command.args(["-r", "-nostdlib", "-Wl,--gc-sections,--build-id=none"]);
        command.args(exports.iter().map(|name| format!("-Wl,--undefined={name}")));
        tools::run(command.arg("-o").arg(self.path("joined.o")), &self.folder)?;

        let mut command = tools::object_tool(self.platform, "objcopy")?;
        command.args(exports.iter().map(|name| format!("--keep-global-symbol={name}")));
        if !self.options.debug_info {
            command.arg("--strip-unneeded");
        }
        tools::run(command.arg(self.path("joined.o")).arg(self.path("library.o")), &self.folder)?;
        Ok(self.path("library.o"))
    }

    /// The linker, given the generated objects, the user's arguments and the runtime, in that order.
    fn with_objects(&self, arguments: &[OsString]) -> Result<Command> {
        let archives = ambit_runtime::archives(self.platform, self.flavour, self.gmp).ok_or_else(|| {
            let name = architecture(self.platform);
            Kind::MissingTool.because(format!("this ambit was built without its runtime for {name}")).with_help(
                "build ambit with `cargo xtask build`, which first installs the C library of each target",
            )
        })?;
        let mut command = tools::linker(self.platform)?;
        for (index, object) in self.artifact.files.iter().enumerate() {
            command.arg(self.write(&format!("ambit{index}.o"), object)?);
        }
        command.args(arguments);
        // The archives refer to each other, which only wasm-ld resolves unasked.
        let is_grouped = !self.is_wasm();
        command.args(is_grouped.then_some("-Wl,--start-group"));
        for archive in archives {
            command.arg(self.write(archive.name, archive.bytes)?);
        }
        command.args(is_grouped.then_some("-Wl,--end-group"));
        Ok(command)
    }

    fn is_wasm(&self) -> bool {
        self.platform == Platform::Wasm32
    }

    fn runtime_arguments(&self) -> Vec<&'static str> {
        ambit_runtime::link_arguments(self.platform, self.flavour, self.gmp)
    }

    fn finish(&self, mut command: Command, name: &str) -> Result<Vec<u8>> {
        tools::run(command.arg("-o").arg(self.path(name)), &self.folder)?;
        self.read(name)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.path(name);
        fs::write(&path, bytes).map_err(|error| Failure::unwritable(&path, &error))?;
        Ok(path)
    }

    fn read(&self, name: &str) -> Result<Vec<u8>> {
        let path = self.path(name);
        fs::read(&path).map_err(|error| Failure::unreadable(&path, &error))
    }
}
