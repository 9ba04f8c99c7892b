//! From checked sources to machine code.

use std::sync::Arc;

use ambit_bindgen::{Interface, names};
use ambit_codegen_llvm::{self as codegen, Artifact, Cpu, Level, SourceLocation};
use ambit_hir::{Db, Diagnostic, SourceFile};
use ambit_lower::{Detail, Root};
use ambit_mir::{Entry, Origin, Program};
use ambit_optimise::{Inspection, Pass};
use ambit_runtime::Flavour;

use crate::bug;
use crate::cli::CodeOptions;
use crate::failure::{Failure, Kind, Result, status};
use crate::link::Linker;
use crate::project::Project;

/// Compiles a root file that has no errors.
pub struct Compiler<'a> {
    project: &'a Project<'a>,
    file: SourceFile,
    options: &'a CodeOptions,
    cpu: Cpu,
    /// Whether ambit itself is the host, which supplies no `extern fn`.
    is_run_here: bool,
}

impl<'a> Compiler<'a> {
    /// For output that may run on any processor of its target.
    pub fn to_ship(project: &'a Project<'a>, file: SourceFile, options: &'a CodeOptions) -> Self {
        let cpu = match options.cpu.as_deref() {
            None => Cpu::Baseline,
            // An engine compiles a module for the processor that it runs on.
            Some("native") if project.target.is_wasm() => Cpu::Baseline,
            Some("native") => Cpu::Host,
            Some(name) => Cpu::Named(name.to_owned()),
        };
        Compiler { project, file, options, cpu, is_run_here: false }
    }

    /// For a program that ambit runs itself, which may use all of this processor.
    pub fn to_run(project: &'a Project<'a>, file: SourceFile, options: &'a CodeOptions) -> Self {
        let compiler = Compiler { is_run_here: true, ..Self::to_ship(project, file, options) };
        let is_tuned = options.cpu.is_none() && project.target.is_host();
        if is_tuned { Compiler { cpu: Cpu::Host, ..compiler } } else { compiler }
    }

    pub fn executable(&self, root: Root) -> Result<Vec<u8>> {
        let platform = self.project.target.linkable()?;
        let program = self.program(root, None)?;
        // A native linker reports a missing function itself; wasm-ld leaves it as an import.
        if self.is_run_here
            && self.project.target.is_wasm()
            && self.options.link.is_empty()
            && let Some(missing) = program.externs.values().next()
        {
            let message = format!("nothing supplies `extern fn {}`", missing.name);
            return Err(Kind::MissingExtern
                .because(message)
                .with_help("name its wasm32 object file with --link"));
        }
        let artifact = self.emit(&program, codegen::Emit::Objects)?;
        let linker = Linker::new(platform, Flavour::Program, self.options, &artifact)?;
        self.project.console.time("link", || linker.executable())
    }

    /// The optimised MIR. If it stops after a pass, it can only be printed.
    pub fn program(&self, root: Root, stop_after: Option<Pass>) -> Result<Program> {
        let Self { project, options, .. } = self;
        let detail = if options.debug_info { Detail::Marked } else { Detail::Plain };
        let mut program = project
            .console
            .time("lower", || ambit_lower::link(project.db(), self.file, root, detail));
        let settings = ambit_optimise::Options {
            level: options.level,
            keep_checks: options.keep_checks,
            pointer_bits: project.target.pointer_bits,
            has_long_vectors: project.target.triple.starts_with("x86_64"),
        };
        let inspection = Inspection { stop_after, verify: verifies_mir() };
        project
            .console
            .time("optimise", || ambit_optimise::run(&mut program, &settings, &inspection))
            .map_err(|broken| compiler_bug(broken.to_string()))?;
        Ok(program)
    }

    /// That of a library for C, or on wasm32 for JavaScript, where no name is refused.
    pub fn interface(&self, program: &Program) -> Interface {
        let mut interface = Interface::new(self.project.db(), self.file, program);
        if self.project.target.is_wasm() {
            let prefix = interface.prefix.clone();
            interface.prefix_exports(|name| names::why_reserved(name, &prefix, true).is_some());
        }
        interface
    }

    pub fn emit(&self, program: &Program, emit: codegen::Emit) -> Result<Artifact> {
        let is_library = matches!(program.entry, Entry::Library(_));
        self.emit_with(program, is_library.then(|| self.interface(program)).as_ref(), emit)
    }

    pub fn emit_with(
        &self,
        program: &Program,
        interface: Option<&Interface>,
        emit: codegen::Emit,
    ) -> Result<Artifact> {
        let target = &self.project.target;
        if self.cpu == Cpu::Host && target.triple.split('-').next() != Some(std::env::consts::ARCH)
        {
            let message =
                format!("--cpu native is this machine's processor, not one of {}", target.triple);
            return Err(Kind::Usage.because(message).with_help("name a processor of that target"));
        }
        let options = codegen::Options {
            triple: target.triple.clone(),
            cpu: self.cpu.clone(),
            level: [Level::O0, Level::O1, Level::O2, Level::O3][usize::from(self.options.level)],
            debug_info: self.options.debug_info,
            emit,
        };
        let sources = Sources { db: self.project.db(), root: self.file, interface };
        let artifact =
            codegen::compile(program, &options, &sources).map_err(|error| self.refusal(&error))?;
        for &(phase, time) in &artifact.timings {
            self.project.console.record(phase, time);
        }
        Ok(artifact)
    }

    fn refusal(&self, error: &codegen::Error) -> Failure {
        let message = error.to_string();
        match error {
            codegen::Error::UnknownTarget { .. } => Kind::Usage.because(message),
            codegen::Error::UnknownCpu { triple, .. } => Kind::Usage.because(message).with_help(
                format!("`clang --target={triple} --print-supported-cpus` lists the names"),
            ),
            codegen::Error::Internal(_) => compiler_bug(message),
            codegen::Error::TooLarge { origin } => {
                let Self { project, .. } = self;
                let place = origin.item.file_span(project.db(), origin.span);
                let diagnostic = Diagnostic::error(Kind::TooLarge, place, message)
                    .with_help("make the array smaller, or build for a 64-bit target");
                project.console.say(&project.console.render(project.db(), &[diagnostic]));
                Failure::Status(status::ERROR)
            }
        }
    }
}

/// Whether the MIR verifier is to run after every pass.
pub fn verifies_mir() -> bool {
    std::env::var_os("AMBIT_VERIFY_MIR").is_some_and(|value| value == "1")
}

fn compiler_bug(message: String) -> Failure {
    Kind::CompilerBug.because(message).with_help(bug::WHAT_TO_REPORT)
}

struct Sources<'a> {
    db: &'a dyn Db,
    root: SourceFile,
    interface: Option<&'a Interface>,
}

impl codegen::Sources for Sources<'_> {
    fn place(&self, origin: Origin) -> SourceLocation {
        let location = origin.item.location(self.db, origin.span);
        SourceLocation {
            file: location.path.to_string_lossy().into(),
            line: location.line,
            column: location.column,
        }
    }

    fn main_file(&self) -> Arc<str> {
        self.root.path(self.db).to_string_lossy().into()
    }

    fn directory(&self) -> Arc<str> {
        std::env::current_dir().unwrap_or_default().to_string_lossy().into()
    }

    fn interface(&self) -> Option<&Interface> {
        self.interface
    }
}
