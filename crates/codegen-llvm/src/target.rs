//! The machine that code is generated for.

use std::ffi::CStr;
use std::io;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::sync::Once;

use inkwell::OptimizationLevel;
use inkwell::llvm_sys::support::LLVMParseCommandLineOptions;
use inkwell::module::Module;
use inkwell::targets::{
    self, ByteOrdering, CodeModel, FileType, InitializationConfig, RelocMode, TargetMachine,
    TargetTriple,
};

use crate::abi::Promotion;
use crate::{Cpu, Emit, Error, Level, Options};

pub(crate) struct Target {
    pub machine: TargetMachine,
    pub architecture: Architecture,
    pub promotion: Promotion,
    pub cpu: String,
    pub features: String,
    pub address_bytes: u64,
    pub is_big_endian: bool,
    /// Whether hot functions get a [modern version](crate::versions).
    pub has_versions: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Architecture {
    X86_64,
    Aarch64,
    Wasm,
    Other,
}

/// The triple of the machine that the compiler runs on.
pub fn host_triple() -> String {
    TargetMachine::get_default_triple().as_str().to_string_lossy().into_owned()
}

/// The host's processor and its features: what [`Cpu::Host`] stands for, as a key for caches.
pub fn host_cpu() -> String {
    format!("{} {}", TargetMachine::get_host_cpu_name(), TargetMachine::get_host_cpu_features())
}

/// The width of the target's addresses, which is that of `usize`.
pub fn address_bits(triple: &str) -> Result<u32, Error> {
    let machine = machine(triple, "", "", Level::O0)?;
    Ok(machine.get_target_data().get_pointer_byte_size(None) * 8)
}

impl Target {
    /// The level takes the place of the one in the options.
    pub fn new(options: &Options, level: Level) -> Result<Self, Error> {
        let architecture = Architecture::of(&options.triple);
        let (cpu, features) = match &options.cpu {
            Cpu::Baseline => architecture.baseline(&options.triple),
            Cpu::Host => (
                TargetMachine::get_host_cpu_name().to_string(),
                TargetMachine::get_host_cpu_features().to_string(),
            ),
            Cpu::Named(name) if !is_known_cpu(&options.triple, name)? => {
                return Err(Error::UnknownCpu {
                    cpu: name.clone(),
                    triple: options.triple.clone(),
                });
            }
            // Without this LLVM would abort for a processor that has only 32 bits.
            Cpu::Named(name) if architecture == Architecture::X86_64 => {
                (name.clone(), "+64bit".into())
            }
            Cpu::Named(name) => (name.clone(), String::new()),
        };
        let has_versions = options.cpu == Cpu::Baseline
            && architecture == Architecture::X86_64
            && options.triple.contains("-linux")
            && level >= Level::O2
            && !options.debug_info;
        Ok(Self { has_versions, ..Self::with(&options.triple, cpu, features, level)? })
    }

    /// Makes the same target on another thread, as LLVM's machine serves only one.
    pub fn twin(&self, level: Level) -> impl Fn() -> Result<Self, Error> + Sync + use<> {
        let (triple, cpu, features) = (self.triple(), self.cpu.clone(), self.features.clone());
        move || Self::with(&triple, cpu.clone(), features.clone(), level)
    }

    fn triple(&self) -> String {
        self.machine.get_triple().as_str().to_string_lossy().into_owned()
    }

    fn with(triple: &str, cpu: String, features: String, level: Level) -> Result<Self, Error> {
        let machine = machine(triple, &cpu, &features, level)?;
        let data = machine.get_target_data();
        Ok(Self {
            address_bytes: data.get_pointer_byte_size(None).into(),
            is_big_endian: data.get_byte_ordering() == ByteOrdering::BigEndian,
            machine,
            architecture: Architecture::of(triple),
            promotion: Promotion::of(triple),
            has_versions: false,
            cpu,
            features,
        })
    }

    /// Whether there are `mulx`, `adcx`, `adox` and `lzcnt`. LLVM lists the host's features, but does
    /// not tell what a processor's name implies.
    pub fn has_adx(&self) -> bool {
        let is_listed = |feature| self.features.split(',').any(|listed| listed == feature);
        let families = ["broadwell", "lake", "rapids", "forest", "znver"];
        self.architecture == Architecture::X86_64
            && match self.features.contains("adx") {
                true => ["+adx", "+bmi2", "+lzcnt"].into_iter().all(is_listed),
                false => {
                    self.cpu != "lakemont" && families.iter().any(|part| self.cpu.contains(part))
                }
            }
    }

    /// Every processor that has ADX has it too, unless it is switched off.
    pub fn has_pclmul(&self) -> bool {
        let is_listed = |feature| self.features.split(',').any(|listed| listed == feature);
        is_listed("+pclmul") || self.has_adx() && !is_listed("-pclmul")
    }

    pub fn is_wasm(&self) -> bool {
        self.architecture == Architecture::Wasm
    }

    pub fn emit(&self, module: &Module, emit: Emit) -> Result<Vec<u8>, Error> {
        let kind = match emit {
            Emit::LlvmIr => return Ok(module.print_to_string().to_bytes().to_vec()),
            Emit::Assembly => FileType::Assembly,
            Emit::Object | Emit::Objects => FileType::Object,
        };
        let buffer = self.machine.write_to_memory_buffer(module, kind).map_err(|reason| {
            Error::UnknownTarget { triple: self.triple(), reason: reason.to_string() }
        })?;
        Ok(buffer.as_slice().to_vec())
    }
}

impl Architecture {
    fn of(triple: &str) -> Self {
        match triple.split('-').next() {
            Some("x86_64" | "amd64") => Self::X86_64,
            Some("aarch64" | "arm64") => Self::Aarch64,
            Some("wasm32" | "wasm64") => Self::Wasm,
            _ => Self::Other,
        }
    }

    /// The processor's name and features.
    fn baseline(self, triple: &str) -> (String, String) {
        let (cpu, features) = match self {
            Self::X86_64 => ("x86-64", ""),
            Self::Aarch64 => ("generic", "+neon"),
            Self::Wasm => ("generic", "+simd128"),
            // Linux passes floats in registers that LLVM's plainest processors lack.
            Self::Other if triple.starts_with("riscv64") && triple.contains("-linux") => {
                ("generic-rv64", "+m,+a,+f,+d,+c")
            }
            Self::Other if triple.starts_with("loongarch64") && triple.contains("-linux") => {
                ("loongarch64", "+f,+d")
            }
            Self::Other => ("", ""),
        };
        (cpu.into(), features.into())
    }
}

/// LLVM's C interface has no list of processors. It only complains on standard error, and goes on.
fn is_known_cpu(triple: &str, cpu: &str) -> Result<bool, Error> {
    if cpu == "help" || !cpu.bytes().all(|byte| byte.is_ascii_graphic()) || cpu.len() > 100 {
        return Ok(false);
    }
    let (made, complaint) = with_stderr_captured(|| machine(triple, cpu, "", Level::O0))
        .map_err(|error| Error::Internal(error.to_string()))?;
    made.map(|_| complaint.is_empty())
}

/// What `work` writes must fit a pipe's buffer.
fn with_stderr_captured<T>(work: impl FnOnce() -> T) -> io::Result<(T, String)> {
    let (reader, writer) = io::pipe()?;
    let original = io::stderr().as_fd().try_clone_to_owned()?;
    // SAFETY: the descriptor is open, and standard error stays open throughout.
    let redirect = |to: OwnedFd| unsafe { libc::dup2(to.as_raw_fd(), libc::STDERR_FILENO) };
    redirect(writer.into());
    let outcome = work();
    redirect(original);
    Ok((outcome, io::read_to_string(reader)?))
}

fn set_up_llvm() {
    targets::Target::initialize_all(&InitializationConfig::default());
    let arguments = [
        c"ambit",
        // LLVM would turn a minimum or a choice that a loop carries into a branch, in the hope that it
        // is easy to predict. Where it is not, the loop takes twice the time.
        c"-x86-cmov-converter=false",
        // A short loop, or an interpreter's dispatch, takes up to half as long again when it lies across
        // two cache lines. The number is a power of two.
        c"-x86-experimental-pref-innermost-loop-alignment=6",
    ]
    .map(CStr::as_ptr);
    // SAFETY: the count is the array's, and all the strings are static. inkwell has no wrapper.
    unsafe { LLVMParseCommandLineOptions(arguments.len() as _, arguments.as_ptr(), c"".as_ptr()) };
}

fn machine(triple: &str, cpu: &str, features: &str, level: Level) -> Result<TargetMachine, Error> {
    static INITIALISED: Once = Once::new();
    INITIALISED.call_once(set_up_llvm);

    let unknown =
        |reason: &str| Error::UnknownTarget { triple: triple.into(), reason: reason.into() };
    let name = TargetMachine::normalize_triple(&TargetTriple::create(triple));
    let target = targets::Target::from_triple(&name)
        .map_err(|_| unknown("LLVM has no back end for this triple"))?;
    let level = match level {
        // Otherwise each value would be a local of its own, and engines limit their number.
        Level::O0 if Architecture::of(triple) == Architecture::Wasm => OptimizationLevel::Less,
        Level::O0 => OptimizationLevel::None,
        Level::O1 => OptimizationLevel::Less,
        Level::O2 => OptimizationLevel::Default,
        Level::O3 => OptimizationLevel::Aggressive,
    };
    let relocation = match Architecture::of(triple) {
        Architecture::Wasm => RelocMode::Static,
        _ => RelocMode::PIC,
    };
    target
        .create_target_machine(&name, cpu, features, level, relocation, CodeModel::Default)
        .ok_or_else(|| unknown("LLVM cannot generate code for this triple"))
}
