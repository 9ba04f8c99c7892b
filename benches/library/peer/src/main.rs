//! The peers of `library.amb` in Rust: the standard stable sort, and `rust_decimal`.

use rust_decimal::Decimal;

fn next(state: &mut u64) -> u64 {
    *state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    *state >> 32
}

fn sort_numbers(rounds: usize, values: u64, is_sorted: bool) -> u64 {
    let mut state = 1;
    let number = |i| if is_sorted { i } else { (next(&mut state) % values) as u32 };
    let source = Vec::from_iter((0..100_000).map(number));
    let round = |round: usize| {
        let mut xs = source.clone();
        xs.sort();
        u64::from(xs[round % xs.len()])
    };
    (0..rounds).map(round).sum()
}

#[derive(Clone, Copy)]
struct Order {
    key: u32,
    id: u32,
    amount: u64,
}

fn sort_structs(rounds: usize) -> u64 {
    let mut state = 1;
    let order = |id| Order { key: next(&mut state) as u32 % 50_000, id, amount: 3 * id as u64 };
    let source = Vec::from_iter((0..100_000).map(order));
    let round = |round: usize| {
        let mut orders = source.clone();
        orders.sort_by_key(|order| order.key);
        u64::from(orders[round % orders.len()].id) + orders[0].amount
    };
    (0..rounds).map(round).sum()
}

fn invoices(rounds: usize) -> Decimal {
    let mut state = 1;
    let price = |_| format!("{}.{:02}", next(&mut state) % 100_000, next(&mut state) % 100);
    let texts = Vec::from_iter((0..1000).map(price));
    let (rate, mut total) = (Decimal::new(825, 4), Decimal::ZERO);
    for _ in 0..rounds {
        for (i, text) in texts.iter().enumerate() {
            let price: Decimal = text.parse().expect("it is a number");
            let line = price * Decimal::from(i % 7 + 1);
            total += line + (line * rate).round_dp(2);
        }
    }
    total
}

fn main() {
    let args = Vec::from_iter(std::env::args());
    let rounds = args[2].parse().expect("the second argument is a count");
    match args[1].as_str() {
        "sort-random" => println!("{}", sort_numbers(rounds, 1 << 32, false)),
        "sort-sorted" => println!("{}", sort_numbers(rounds, 1, true)),
        "sort-few" => println!("{}", sort_numbers(rounds, 16, false)),
        "sort-structs" => println!("{}", sort_structs(rounds)),
        _ => println!("{}", invoices(rounds)),
    }
}
