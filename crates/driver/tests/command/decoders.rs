//! The proven decoders in examples/, against independent implementations on good and damaged input.

use std::ffi::{CString, c_void};
use std::mem::transmute;
use std::os::unix::ffi::OsStringExt;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use fastrand::Rng;

use crate::sandbox::Sandbox;

const MESSAGES: usize = 2000;
const DAMAGES: usize = 20;

type Decoder = unsafe extern "C" fn(*const u8, usize, *mut u8, usize, *mut u64) -> i32;
type Validator = unsafe extern "C" fn(*const u8, usize, *mut u64) -> i32;

/// With `--keep-checks` a wrong proof is a trap, and without it a wrong result.
fn builds(example: &str, symbol: &str) -> [*mut c_void; 2] {
    ["", "--keep-checks"].map(|options| {
        let sandbox = Sandbox::copy_of("examples");
        sandbox.run(&format!("ambit build --lib {example}.amb {options}")).prints("");
        let library = sandbox.path(format!("lib{}.so", example.rsplit('/').next().unwrap()));
        let path = CString::new(library.into_os_string().into_vec()).unwrap();
        let symbol = CString::new(symbol).unwrap();
        // SAFETY: both are C strings, and the library runs nothing when it is loaded.
        let function =
            unsafe { libc::dlsym(libc::dlopen(path.as_ptr(), libc::RTLD_NOW), symbol.as_ptr()) };
        assert!(!function.is_null());
        function
    })
}

fn decode(function: *mut c_void, input: &[u8], capacity: usize) -> Option<Vec<u8>> {
    const FENCE: [u8; 64] = [0xA5; 64];
    let (mut out, mut written) = ([vec![0; capacity], FENCE.to_vec()].concat(), 0);
    // SAFETY: that is the export's signature, and each pointer has the length given with it.
    let status = unsafe {
        transmute::<*mut c_void, Decoder>(function)(
            input.as_ptr(),
            input.len(),
            out.as_mut_ptr(),
            capacity,
            &mut written,
        )
    };
    assert!(status >= 0 && out[capacity..] == FENCE, "{input:02x?}");
    (status == 0).then(|| out[..written as usize].to_vec())
}

/// Noise, runs and repeats of all lengths.
fn message(random: &mut Rng) -> Vec<u8> {
    let mut bytes = Vec::new();
    for _ in 0..random.usize(..6) {
        let longest = if random.bool() { 20 } else { 600 };
        let (length, distance) = (random.usize(..longest), random.usize(..=bytes.len()));
        for _ in 0..length {
            bytes.push(if distance % 3 == 0 {
                random.u8(..)
            } else {
                bytes[bytes.len() - distance]
            });
        }
    }
    bytes
}

/// The input itself, then copies with a byte changed, added or dropped, or the end cut off.
fn with_damaged(random: &mut Rng, input: &[u8]) -> Vec<Vec<u8>> {
    let damaged = (0..DAMAGES).map(|_| {
        let mut bytes = input.to_vec();
        let near_end = if random.bool() { bytes.len().saturating_sub(4) } else { 0 };
        let at = random.usize(near_end..=bytes.len());
        let byte = if random.bool() {
            random.u8(..)
        } else {
            random.choice(*b"\0\x0f\x80\xf0\xff=A").unwrap()
        };
        match random.u8(..4) {
            0 if at < bytes.len() => bytes[at] = byte,
            1 if at < bytes.len() => _ = bytes.remove(at),
            2 => bytes.truncate(at),
            _ => bytes.insert(at, byte),
        }
        bytes
    });
    std::iter::once(input.to_vec()).chain(damaged).collect()
}

fn compare_decoder(
    functions: [*mut c_void; 2],
    encode: impl Fn(&[u8]) -> Vec<u8>,
    reference: impl Fn(&[u8], usize) -> Option<Vec<u8>>,
) {
    let mut random = Rng::with_seed(1);
    for _ in 0..MESSAGES {
        let message = message(&mut random);
        let encoded = encode(&message);
        assert_eq!(decode(functions[0], &encoded, message.len()).as_ref(), Some(&message));
        for input in with_damaged(&mut random, &encoded) {
            let capacity = (message.len() + random.usize(..40)).saturating_sub(4);
            let expected = reference(&input, capacity);
            for function in functions {
                assert_eq!(
                    decode(function, &input, capacity),
                    expected,
                    "{input:02x?} into {capacity}"
                );
            }
        }
    }
}

#[test]
fn base64_agrees_with_the_base64_crate() {
    let reference =
        |text: &[u8], capacity| STANDARD.decode(text).ok().filter(|bytes| bytes.len() <= capacity);
    compare_decoder(
        builds("base64", "base64_decode"),
        |bytes| STANDARD.encode(bytes).into(),
        reference,
    );
}

#[test]
fn lz4_agrees_with_lz4_flex() {
    let reference = |block: &[u8], capacity| lz4_flex::block::decompress(block, capacity).ok();
    compare_decoder(builds("lz4", "lz4_decompress"), lz4_flex::block::compress, reference);
}

/// Its proofs rest on a counted bit buffer, on conditions under a tag, and on `unproven assert`s.
#[test]
fn an_inflate_with_subtables_stays_proved() {
    Sandbox::copy_of("crates/driver/tests/fixtures/inflate")
        .run("ambit check inflate.amb")
        .prints("");
}

#[test]
fn utf8_agrees_with_rust() {
    let functions = builds("utf8", "utf8_valid_length");
    let compare = |bytes: &[u8]| {
        let expected =
            std::str::from_utf8(bytes).map_or_else(|error| error.valid_up_to(), str::len);
        for function in functions {
            let mut length = 0;
            // SAFETY: that is the export's signature, and the pointer has the length given with it.
            let status = unsafe {
                transmute::<*mut c_void, Validator>(function)(
                    bytes.as_ptr(),
                    bytes.len(),
                    &mut length,
                )
            };
            assert_eq!((status, length), (0, expected as u64), "{bytes:02x?}");
        }
    };
    compare(String::from_iter('\0'..=char::MAX).as_bytes());
    // The first two bytes decide all but whether the others are continuation bytes.
    for [lead, second] in (0..=u16::MAX).map(u16::to_be_bytes) {
        for rest in [
            &[][..],
            &[0x80],
            &[0x7F, 0x80],
            &[0xC0, 0xBF],
            &[0xBF, 0x7F],
            &[0x80, 0xC0],
            &[0xBF, 0xBF],
        ] {
            compare(&[&[b'a', lead, second], rest].concat());
        }
    }
}
