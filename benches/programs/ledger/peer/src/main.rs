//! `ledger balances` with `csv` and `rust_decimal`, for one spelling of the file: UTF-8, commas, ISO
//! dates and plain amounts. It reuses one record of bytes, and allocates only for a new account.

use std::error::Error;
use std::{fmt, io, str};

use csv::{ByteRecord, ReaderBuilder};
use rust_decimal::Decimal;
use rustc_hash::FxHashMap;

const CURRENCIES: [(&str, u32); 6] =
    [("CHF", 2), ("EUR", 2), ("GBP", 2), ("JPY", 0), ("KWD", 3), ("USD", 2)];

/// The year, the month and the day.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Date(u16, u16, u16);

impl Date {
    fn parse(cell: &[u8]) -> Option<Date> {
        let &[a, b, c, d, b'-', e, f, b'-', g, h] = cell else { return None };
        let number = |digits: &[u8]| {
            let step =
                |n, digit: &u8| digit.is_ascii_digit().then(|| n * 10 + u16::from(digit - b'0'));
            digits.iter().try_fold(0, step)
        };
        let (year, month, day) = (number(&[a, b, c, d])?, number(&[e, f])?, number(&[g, h])?);
        let days = match month {
            2 => 28 + u16::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => 0,
        };
        (1..=days).contains(&day).then_some(Date(year, month, day))
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}-{:02}-{:02}", self.0, self.1, self.2)
    }
}

#[derive(Clone, Copy)]
struct Account {
    entries: u64,
    first: Date,
    last: Date,
    balance: Decimal,
}

impl Account {
    fn add(&mut self, other: Account) {
        self.entries += other.entries;
        self.first = self.first.min(other.first);
        self.last = self.last.max(other.last);
        self.balance += other.balance;
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut reader = ReaderBuilder::new().buffer_capacity(1 << 16).from_reader(io::stdin().lock());
    let header = reader.headers()?;
    let column = |name| header.iter().position(|it| it == name).ok_or("a column is missing");
    let (date, name) = (column("Date")?, column("Account")?);
    let (amount, currency) = (column("Amount")?, column("Currency")?);

    let mut books: [FxHashMap<Vec<u8>, Account>; CURRENCIES.len()] = Default::default();
    let mut row = ByteRecord::new();
    while reader.read_byte_record(&mut row)? {
        let book = match &row[currency] {
            b"CHF" => 0,
            b"EUR" => 1,
            b"GBP" => 2,
            b"JPY" => 3,
            b"KWD" => 4,
            b"USD" => 5,
            _ => return Err("an unknown currency".into()),
        };
        let day = Date::parse(&row[date]).ok_or("not a date")?;
        let balance = Decimal::from_str_exact(str::from_utf8(&row[amount])?);
        let balance = balance.ok().filter(|it| it.scale() <= CURRENCIES[book].1);
        let balance = balance.ok_or("not an amount")?;
        let entry = Account { entries: 1, first: day, last: day, balance };
        match books[book].get_mut(&row[name]) {
            Some(account) => account.add(entry),
            None => drop(books[book].insert(row[name].to_vec(), entry)),
        }
    }

    println!("Account,Currency,Entries,First,Last,Balance");
    for (book, (code, places)) in books.iter().zip(CURRENCIES) {
        let print = |name: &str, Account { entries, first, last, balance }| {
            println!("{name},{code},{entries},{first},{last},{balance:.0$}", places as usize);
        };
        let mut accounts = Vec::from_iter(book);
        accounts.sort_by_key(|&(name, _)| name);
        let mut total: Option<Account> = None;
        for (name, &account) in accounts {
            print(str::from_utf8(name)?, account);
            match &mut total {
                Some(total) => total.add(account),
                None => total = Some(account),
            }
        }
        total.into_iter().for_each(|total| print("(total)", total));
    }
    Ok(())
}
