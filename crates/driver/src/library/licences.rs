//! The notices that a package must carry for the code of others.

use super::Library;

const GMP_NOTICE: &str = "\
This package uses the GNU Multiple Precision Arithmetic Library (GMP), version 6.
Copyright 1991-2023 Free Software Foundation, Inc.

GMP is free software. It is under the GNU Lesser General Public License, version 3 or later, or at
your option the GNU General Public License, version 2 or later. Its source is at https://gmplib.org.
";

/// The name and the text of each file: none without GMP, the notice for the system's shared one,
/// and its licences too if its code is linked in.
pub fn files(library: &Library) -> Vec<(String, &'static str)> {
    let notice = library.needs.gmp.then_some(("NOTICE", GMP_NOTICE));
    let licences = ambit_runtime::GMP_LICENCES.into_iter().filter(|_| library.holds_gmp());
    notice.into_iter().chain(licences).map(|(name, text)| (format!("GMP-{name}"), text)).collect()
}
