//! The runtime's `T.parse` agrees with GMP on integers, and with Rust on floats.
#![no_main]

// The library of this package links the C code.
use ambit_fuzz as _;
use rug::Integer;
use rug::integer::Order;

const OK: i32 = 0;
const OVERFLOW_ERROR: i32 = 1;
const PARSE_ERROR: i32 = 2;

unsafe extern "C" {
    fn ambit_parse_limbs(
        out: *mut u64,
        count: usize,
        text: *const u8,
        len: usize,
        base: u32,
    ) -> i32;
    fn ambit_parse_f64(out: &mut f64, text: *const u8, len: usize) -> i32;
    fn malloc(size: usize) -> *mut u8;
    fn free(block: *mut u8);
}

#[unsafe(no_mangle)]
extern "C" fn ambit_allocate(size: usize) -> *mut u8 {
    // SAFETY: any size may be asked for.
    unsafe { malloc(size) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ambit_free(block: *mut u8) {
    // SAFETY: the runtime frees only what `ambit_allocate` gave it.
    unsafe { free(block) }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [base, count, text @ ..] = bytes else { return };
    let Ok(text) = str::from_utf8(text) else { return };
    let base = Some(u32::from(base % 48)).filter(|base| (2..=36).contains(base));
    check_integer(text, base, usize::from(count % 5 + 1));
    check_float(text);
});

fn check_integer(text: &str, base: Option<u32>, count: usize) {
    let mut limbs = vec![u64::MAX; count];
    // SAFETY: both pointers come with their own lengths.
    let status = unsafe {
        ambit_parse_limbs(limbs.as_mut_ptr(), count, text.as_ptr(), text.len(), base.unwrap_or(0))
    };
    let bits = 64 * count as u32;
    match integer(bare(text), base) {
        None => assert_eq!(status, PARSE_ERROR),
        Some(value) if value.signed_bits() > bits => assert_eq!(status, OVERFLOW_ERROR),
        Some(value) => {
            let read = Integer::from_digits(&limbs, Order::Lsf).keep_signed_bits(bits);
            assert_eq!((status, read), (OK, value));
        }
    }
}

fn check_float(text: &str) {
    let mut read = 0.0;
    // SAFETY: the pointer comes with its own length.
    let status = unsafe { ambit_parse_f64(&mut read, text.as_ptr(), text.len()) };
    let expected = bare(text).parse::<f64>().ok();
    assert_eq!(format!("{:?}", (status == OK).then_some(read)), format!("{expected:?}"));
}

fn bare(text: &str) -> &str {
    text.strip_prefix('\u{FEFF}')
        .unwrap_or(text)
        .trim_matches([' ', '\t', '\n', '\x0B', '\x0C', '\r'])
}

fn integer(text: &str, base: Option<u32>) -> Option<Integer> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text).to_ascii_lowercase();
    let prefixed = |(prefix, radix)| Some((radix, unsigned.strip_prefix(prefix)?));
    let (radix, digits) = match base {
        Some(base) => (base, &*unsigned),
        None => [("0x", 16), ("0o", 8), ("0b", 2), ("", 10)].into_iter().find_map(prefixed)?,
    };
    let is_group =
        |group: &str| !group.is_empty() && group.chars().all(|digit| digit.is_digit(radix));
    if !digits.split('_').all(is_group) {
        return None;
    }
    let magnitude = Integer::from_str_radix(digits, radix as i32).ok()?;
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}
