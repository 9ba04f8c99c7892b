//! How each target's C ABI fills the rest of a register that holds a narrow integer.
//!
//! LLVM leaves this to the front end, which says it with the attributes `signext` and `zeroext`. On
//! riscv64, for instance, C reads all 64 bits of an `int32_t` argument, so without `signext` it would
//! see whatever the upper half happened to hold.

/// The widening of narrow arguments and results that an ABI demands of both sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Promotion {
    /// Nothing is relied on. Some compilers expect 32 bits even so, as clang does on x86-64.
    Unspecified,
    /// To 32 bits, by the type's sign.
    To32Bits,
    /// To 64 bits, by the type's sign.
    To64Bits,
    /// To 32 bits by the type's sign, and from there as if signed: a `uint32_t` too.
    To64BitsAsSigned,
}

/// Which way a value goes, as generated code sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// The attribute makes LLVM extend the value.
    ToC,
    /// The attribute lets LLVM trust that C has extended it.
    FromC,
}

impl Promotion {
    pub fn of(triple: &str) -> Self {
        let architecture = triple.split('-').next().unwrap_or_default();
        let is_any = |names: &[&str]| names.iter().any(|name| architecture.starts_with(name));
        let is_darwin = ["apple", "darwin"].iter().any(|name| triple.contains(name));
        if is_any(&["riscv64", "loongarch64", "mips64", "mipsisa64", "mipsn32"]) {
            Self::To64BitsAsSigned
        } else if is_any(&["s390x", "systemz", "powerpc64", "ppc64", "sparcv9", "sparc64", "ve"]) {
            Self::To64Bits
        } else if is_any(&["aarch64", "arm64"]) && is_darwin {
            Self::To32Bits
        } else {
            Self::Unspecified
        }
    }

    /// The attribute, if any, for an argument or a result of this C type.
    pub fn attribute(self, direction: Direction, bits: u32, signed: bool) -> Option<&'static str> {
        let by_sign = if signed { "signext" } else { "zeroext" };
        match (self, bits) {
            (Self::Unspecified, _) if direction == Direction::FromC => None,
            (_, ..32) | (Self::To64Bits, 32) => Some(by_sign),
            (Self::To64BitsAsSigned, 32) => Some("signext"),
            _ => None,
        }
    }
}
