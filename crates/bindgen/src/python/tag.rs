//! Which systems an extension module runs on, as a wheel's platform tag.
//!
//! `manylinux_2_34_x86_64` promises, by PEP 600, to run on any x86-64 Linux whose glibc is 2.34 or
//! later. A module that needs more than glibc gets `linux_x86_64`, which promises nothing.

use elf::abi::DT_NEEDED;
use elf::endian::LittleEndian;
use elf::{ElfBytes, ParseError};

/// The first minor version of glibc 2 with a tag for both architectures.
const OLDEST_GLIBC: u32 = 17;

const GLIBC_FILES: [&str; 7] = [
    "libc.so.6",
    "libm.so.6",
    "libdl.so.2",
    "libpthread.so.0",
    "librt.so.1",
    "ld-linux-x86-64.so.2",
    "ld-linux-aarch64.so.1",
];

/// `is_baseline` tells whether the code runs on every processor of its architecture.
pub fn platform_tag(module: &[u8], architecture: &str, is_baseline: bool) -> String {
    match glibc_needed(module) {
        Ok(Some(minor)) if is_baseline => format!("manylinux_2_{minor}_{architecture}"),
        _ => format!("linux_{architecture}"),
    }
}

/// The minor version of glibc 2 that the module needs, or `None` if it needs anything else.
fn glibc_needed(module: &[u8]) -> Result<Option<u32>, ParseError> {
    let file = ElfBytes::<LittleEndian>::minimal_parse(module)?;
    let (Some((_, strings)), Some(dynamic)) = (file.dynamic_symbol_table()?, file.dynamic()?)
    else {
        return Ok(None);
    };
    for entry in dynamic.iter().filter(|entry| entry.d_tag == DT_NEEDED) {
        if !GLIBC_FILES.contains(&strings.get(entry.d_val() as usize)?) {
            return Ok(None);
        }
    }
    let mut newest = OLDEST_GLIBC;
    let sections = file.section_headers().into_iter().flatten();
    for section in sections.filter(|section| section.sh_type == elf::abi::SHT_GNU_VERNEED) {
        let (count, data) = (section.sh_info.into(), file.section_data(&section)?.0);
        let files =
            elf::gnu_symver::VerNeedIterator::new(LittleEndian, file.ehdr.class, count, 0, data);
        for version in files.flat_map(|(_, versions)| versions) {
            match first_glibc_with(strings.get(version.vna_name as usize)?) {
                Some(minor) => newest = newest.max(minor),
                None => return Ok(None),
            }
        }
    }
    Ok(Some(newest))
}

fn first_glibc_with(symbol_version: &str) -> Option<u32> {
    match symbol_version {
        // What a linker asks for if it packs relocations.
        "GLIBC_ABI_DT_RELR" => Some(36),
        _ => symbol_version.strip_prefix("GLIBC_2.")?.split('.').next()?.parse().ok(),
    }
}
