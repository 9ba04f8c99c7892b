// The twin of unit.amb.
const LIMIT_0: u32 = 1000;

struct Account_0 {
    id: u32,
    balance: i64,
    flags: u8,
}

fn digit_0(c: u8) -> u8 {
    match c {
        b'0'..=b'9' => c - b'0',
        b'a'..=b'f' => c - b'a' + 10,
        _ => 255,
    }
}

fn parse_0(text: &[u8]) -> Result<u32, ()> {
    let mut value: u32 = 0;
    for &c in text {
        let digit = digit_0(c);
        if digit > 15 || value > 0xFFF_FFFF {
            return Err(());
        }
        value = value * 16 + digit as u32;
    }
    Ok(value)
}

fn gcd_0(x: u64, y: u64) -> u64 {
    let mut a: u64 = x;
    let mut b: u64 = y;
    while b != 0 {
        let rest = a % b;
        a = b;
        b = rest;
    }
    a
}

fn sort_0(xs: &mut [u32]) {
    for i in 1..xs.len() {
        let held = xs[i];
        let mut j = i;
        while j > 0 && xs[j - 1] > held {
            xs[j] = xs[j - 1];
            j -= 1;
        }
        xs[j] = held;
    }
}

fn mix_0(state: u64, word: u32) -> u64 {
    let stirred = (state ^ word as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    stirred.rotate_left(23).wrapping_add(stirred >> 7)
}

fn deposit_0(account: &mut Account_0, amount: i32) -> bool {
    if account.flags & 1 != 0 {
        return false;
    }
    if amount > LIMIT_0 as i32 {
        account.flags |= 2;
    } else if amount < 0 {
        account.flags |= 4;
    }
    account.balance += amount as i64;
    true
}

fn mean_0(xs: &[u32]) -> u32 {
    if xs.is_empty() {
        return 0;
    }
    let mut sum: u64 = 0;
    for &x in xs {
        sum += x as u64;
    }
    (sum / xs.len() as u64) as u32
}

fn run_0(seed: u32) -> u32 {
    let mut state = seed as u64;
    let mut values = Vec::new();
    for i in 0..16 {
        state = mix_0(state, i);
        values.push((state >> 40) as u32 % LIMIT_0);
    }
    sort_0(&mut values);
    let mut account = Account_0 { id: seed, balance: 0, flags: 0 };
    for &value in &values {
        if !deposit_0(&mut account, value as i32 - 500) {
            break;
        }
    }
    let code = parse_0(&[b'7', b'f', b'0']).unwrap_or(0);
    let common = gcd_0(account.balance.unsigned_abs(), account.id as u64);
    mean_0(&values) + code + (common % 100) as u32
}
