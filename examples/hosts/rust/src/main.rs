//! Calls sums.amb from Rust. In this folder:
//!
//! ```console
//! $ ambit build ../sums.amb --for rust -o build
//! $ cargo run
//! ```

use sums::{Error, Unsigned};

fn main() -> Result<(), Error> {
    println!("checksum: {:08x}", sums::checksum(b"Wikipedia", 1)?);
    if let Err(Error::BadArgument(message)) = sums::checksum(b"Wikipedia", 65535) {
        println!("refused: {message}");
    }

    let half = Unsigned([0, 0, 0, 1 << 63]);
    println!("share: {:#x}", sums::mul_div(half, 6u8, 8u8)?);
    for divisor in [1u8, 0] {
        if let Err(error) = sums::mul_div(half, half, divisor) {
            println!("error: {error}");
        }
    }

    let mut samples = [100, -200, 30000];
    sums::amplify(&mut samples, 150)?;
    println!("samples: {samples:?}");
    println!("25! = {}", sums::factorial(25)?);
    Ok(())
}
