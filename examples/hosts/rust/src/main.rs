//! Calls sums.amb from Rust. Build and run it with `cargo run`.

mod sums {
    use std::ffi::{CStr, c_char};

    unsafe extern "C" {
        #[link_name = "checksum"]
        fn raw_checksum(data: *const u8, data_len: usize, seed: u16, out: *mut u32) -> i32;
        #[link_name = "amplify"]
        fn raw_amplify(samples: *mut i16, samples_len: usize, percent: u16) -> i32;
        fn sums_last_error() -> *const c_char;
    }

    pub fn checksum(data: &[u8], seed: u16) -> Result<u32, String> {
        let mut sum = 0;
        // SAFETY: the pointers come from references, and the length is the slice's.
        outcome(unsafe { raw_checksum(data.as_ptr(), data.len(), seed, &mut sum) })?;
        Ok(sum)
    }

    pub fn amplify(samples: &mut [i16], percent: u16) -> Result<(), String> {
        // SAFETY: the pointer and the length are the slice's.
        outcome(unsafe { raw_amplify(samples.as_mut_ptr(), samples.len(), percent) })
    }

    fn outcome(status: i32) -> Result<(), String> {
        if status == 0 {
            return Ok(());
        }
        // SAFETY: the library gives a C string, which lasts until this thread's next call.
        Err(unsafe { CStr::from_ptr(sums_last_error()) }.to_string_lossy().into_owned())
    }
}

fn main() -> Result<(), String> {
    println!("checksum: {:08x}", sums::checksum(b"Wikipedia", 1)?);
    if let Err(message) = sums::checksum(b"Wikipedia", 65535) {
        println!("refused: {message}");
    }
    let mut samples = [100, -200, 30000];
    sums::amplify(&mut samples, 150)?;
    println!("samples: {samples:?}");
    Ok(())
}
