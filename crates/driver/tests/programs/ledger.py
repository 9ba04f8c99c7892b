"""Cases for examples/ledger, worked out with Python's decimal: ledger.py KIND.

It prints a line for each case, with its name and arguments, and writes N.in and N.out.
"""

import calendar
import csv
import decimal
import io
import random
import sys
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

decimal.getcontext().prec = 300
rng = random.Random(1)
PLACES = {"CHF": 2, "EUR": 2, "GBP": 2, "JPY": 0, "KWD": 3, "USD": 2}
SIGNS = {"CHF": "Fr.", "EUR": "€", "GBP": "£", "JPY": "¥", "KWD": "KD", "USD": "$"}
NAMES = ["Checking", "Épargne", "Zürich, main", 'The "B" fund', "A", "Merchant settlement account"]
NOTES = ["", "Rent, January", 'a 5" disk', "two\nlines", "a;b|c\td", "Café €", "long " * 40]
HEADER = ["Date", "Account", "Description", "Amount", "Currency"]
PLAIN = "Date,Account,Amount,Currency\n"


class Entry(NamedTuple):
    day: date
    account: str
    note: str
    amount: Decimal
    currency: str


class Case(NamedTuple):
    name: str
    data: bytes
    expected: str
    arguments: Sequence[str] = ("balances",)


def entries(count: int, bits: Sequence[int] = (7, 14, 24, 40, 62, 64, 130)) -> list[Entry]:
    def entry() -> Entry:
        code = rng.choice(list(PLACES))
        units = rng.getrandbits(rng.choice(bits)) * rng.choice([-1, 1])
        day = date(1999, 1, 1) + timedelta(rng.randrange(10_000))
        amount = Decimal(units).scaleb(-PLACES[code])
        return Entry(day, rng.choice(NAMES), rng.choice(NOTES), amount, code)

    return [entry() for _ in range(count)]


def table(rows: Sequence[Sequence[object]], separator: str = ",", *, quoted: bool = False) -> str:
    file = io.StringIO()
    if quoted:
        writer = csv.writer(file, delimiter=separator, lineterminator="\n", quoting=csv.QUOTE_ALL)
    else:
        writer = csv.writer(file, delimiter=separator, lineterminator="\n")
    writer.writerows(rows)
    return file.getvalue()


def saved(all_entries: list[Entry]) -> bytes:
    return table([HEADER, *all_entries]).encode()


def accounts(all_entries: list[Entry]) -> Iterator[tuple[str, str, list[Entry]]]:
    for key in sorted({(it.currency, it.account) for it in all_entries}):
        yield *key, [it for it in all_entries if (it.currency, it.account) == key]


def balance(own: list[Entry]) -> Decimal:
    return sum((it.amount for it in own), Decimal(0))


def balances(all_entries: list[Entry]) -> str:
    def row(name: str, code: str, own: list[Entry]) -> list[object]:
        return [name, code, len(own), min(own).day, max(own).day, balance(own)]

    rows: list[Sequence[object]] = [["Account", "Currency", "Entries", "First", "Last", "Balance"]]
    for code in PLACES:
        if book := [it for it in all_entries if it.currency == code]:
            rows += [row(name, code, own) for _, name, own in accounts(book)]
            rows.append(row("(total)", code, book))
    return table(rows)


def allocations(all_entries: list[Entry], weights: list[Decimal]) -> str:
    """By the largest remainders."""
    rows: list[Sequence[object]] = [["Account", "Currency", "Share", "Amount"]]
    for code, name, own in accounts(all_entries):
        unit, total = Decimal(1).scaleb(-PLACES[code]), balance(own)
        parts = [divmod(abs(total) / unit * weight, sum(weights)) for weight in weights]
        left = abs(total) / unit - sum(whole for whole, _ in parts)
        favoured = sorted(range(len(parts)), key=lambda i: -parts[i][1])[: int(left)]
        for i, (whole, _) in enumerate(parts):
            units = int(whole + (i in favoured)) * (-1 if total < 0 else 1)
            rows.append([name, code, i + 1, units * unit])
    return table(rows)


def schedule(all_entries: list[Entry], debtor: str, percent: Decimal, months: int) -> str:
    rows: list[Sequence[object]] = [["Account", "Currency", "Date", "Payment", "Interest", "Debt"]]
    for code, name, own in accounts(all_entries):
        unit, debt, start = Decimal(1).scaleb(-PLACES[code]), -balance(own), max(own).day
        if name != debtor or debt <= 0:
            continue
        rate = percent / 1200
        exact = debt * rate / (1 - (1 + rate) ** -months) if rate else debt / months
        usual = exact.quantize(unit, decimal.ROUND_HALF_UP)
        for i in range(1, months + 1):
            interest = (debt * percent / 1200).quantize(unit, decimal.ROUND_HALF_UP)
            payment = debt + interest if i == months else min(usual, debt + interest)
            debt += interest - payment
            year, month = divmod(start.year * 12 + start.month - 1 + i, 12)
            day = min(start.day, calendar.monthrange(year, month + 1)[1])
            rows.append([name, code, date(year, month + 1, day), payment, interest, debt])
            if debt == 0:
                break
    return table(rows)


def reports() -> Iterator[Case]:
    for count in [0, 1, 20, 5000]:
        some = entries(count)
        yield Case(f"{count} rows", saved(some), balances(some))
    for _ in range(20):
        some = entries(30)
        weights = [Decimal(rng.choice([0, 1, 1, 3, 333_333])) / 10 for _ in range(rng.randrange(6))]
        weights.append(Decimal(1))
        yield Case(
            "shares", saved(some), allocations(some, weights), ["allocate", *map(str, weights)]
        )
        some.append(Entry(date(2024, 1, 31), "Loan", "", -Decimal(rng.randrange(1, 999)), "JPY"))
        some += [it._replace(account="Loan", amount=-abs(it.amount)) for it in entries(4)]
        percent = Decimal(rng.choice([0, 1, 65_000, 1_000_000, rng.randrange(200_000)])) / 10_000
        months = rng.choice([1, 2, 12, 360, 1200])
        expected = schedule(some, "Loan", percent, months)
        yield Case("loan", saved(some), expected, ["loan", "Loan", f"{percent}%", str(months)])


def marked(amount: Decimal, grouping: str, mark: str) -> str:
    return f"{amount:,}".translate({ord(","): grouping, ord("."): mark})


DATES = [
    *["%d/%m/%Y", "%m/%d/%Y", "%-m/%-d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%Y/%m/%d", "%Y%m%d"],
    *["%-d %b %Y", "%d-%b-%Y", "%B %-d, %Y", "%Y-%m-%d 00:00:00", "%Y-%m-%dT09:30:00Z"],
    "%-m/%-d/%Y 9:30 PM",
]
AMOUNTS: dict[str, Callable[[Entry], str]] = {
    "English": lambda it: marked(it.amount, ",", "."),
    "German": lambda it: marked(it.amount, ".", ","),
    "French": lambda it: marked(it.amount, "\u202f", ","),
    "Swiss": lambda it: marked(it.amount, "'", "."),
    "decimal comma": lambda it: marked(it.amount, "", ","),
    "no last zeros": lambda it: f"{it.amount.normalize():f}",
    "further zeros": lambda it: f"{it.amount:.5f}",
    "exponent": lambda it: f"{it.amount:E}",
    "brackets": lambda it: f"({-it.amount})" if it.amount < 0 else f"+{it.amount}",
    "last minus": lambda it: f"{-it.amount}-" if it.amount < 0 else f"{it.amount}",
    "minus sign": lambda it: f"{it.amount}".replace("-", "\u2212"),
    "symbol": lambda it: f"{'-' * (it.amount < 0)}{SIGNS[it.currency]}{abs(it.amount):,}",
    "code": lambda it: f"{marked(it.amount, '.', ',')}\xa0{it.currency}",
}


def spellings() -> Iterator[Case]:
    # The first row needs a later one to be read, and the file takes several pieces.
    some = [Entry(date(2024, 2, 1), "A", "", Decimal("1.234"), "KWD"), *entries(2000)]
    rows: list[Sequence[object]] = [HEADER, *some]
    text, expected = table(rows), balances(some)
    texts = {
        "CRLF": text.replace("\n", "\r\n"),
        "CR": text.replace("\n", "\r"),
        "no last line end": text[:-1],
        "quotes": table(rows, quoted=True),
        "spaces": table(rows, "\0", quoted=True).replace("\0", " , "),
        "padding": table([[f" {cell} " for cell in row] for row in rows]),
        "empty rows": "\n" + table([it for row in rows for it in (row, [], [""] * 7, [" "])]),
        "a title": 'Statement;"of 2024\n,,,,\n# "Bank" export\n' + text,
        "sep=": "sep=:\n" + table(rows, ":"),
        "columns reversed": table([row[::-1] for row in rows]),
        "capitals": table([[it.upper() for it in HEADER], *some]),
        "small currencies": table([HEADER, *([*it[:4], it.currency.lower()] for it in some)]),
        "a last separator": table([[*row, ""] for row in rows]),
        "accents apart": unicodedata.normalize("NFD", text),
    }
    texts |= {f"separator {it!r}": table(rows, it) for it in ";\t|"}
    for form in DATES:
        texts[form] = table([HEADER, *([it.day.strftime(form), *it[1:]] for it in some)])
    for name, spell in AMOUNTS.items():
        texts[name] = table([HEADER, *([*it[:3], spell(it), it.currency] for it in some)], ";")
    for name, spelt in texts.items():
        yield Case(name, spelt.encode(), expected)
    for encoding in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]:
        yield Case(encoding, text.encode(encoding), expected)

    bare = b"Date;Amount (EUR)\n01/02/2024;1.230\n"
    for flags, day, amount in [
        (["--day-first", "--decimal-point"], date(2024, 2, 1), "1.23"),
        (["--month-first", "--decimal-comma"], date(2024, 1, 2), "1230.00"),
    ]:
        only = Entry(day, "Account", "", Decimal(amount), "EUR")
        yield Case("flags", bare, balances([only]), ["balances", *flags])


GOOD = "2024-01-31,A,1.50,USD\n"
REFUSALS = {
    "01/02/2024,A,1,USD": '2: "01/02/2024" can be two dates; pass --day-first or --month-first',
    "13/02/2024,A,1,USD\n02/13/2024,A,1,USD": '3: "02/13/2024" is not a date like 31/01/2024',
    "01/02/24,A,1,USD": '2: "01/02/24" is not a date',
    "2023-02-29,A,1,USD": '2: "2023-02-29" is not a date',
    "1900-02-29,A,1,USD": '2: "1900-02-29" is not a date',
    "2024-0:-01,A,1,USD": '2: "2024-0:-01" is not a date',
    "45293,A,1,USD": '2: "45293" is not a date',
    GOOD + "Total,,1.50,USD": '3: "Total" is not a date',
    "2024-01-31,A,1.234,USD": '2: "1.234" can be two amounts; pass --decimal-point or',
    '2024-01-31,A,"1,234",JPY': '2: "1,234" can be two amounts',
    "2024-01-31,A,1.234,USD\n" + GOOD: '2: "1.234" is too precise: USD has 2 decimal places',
    GOOD + '2024-01-31,A,"1,50",USD': '3: "1,50" is not an amount of USD like 1,234.50',
    "2024-01-31,A,1.23457E+11,USD": '2: "1.23457E+11" may have been rounded',
    "2024-01-31,A,$5,EUR": '2: "$5" is not an amount of EUR',
    "2024-01-31,A,1$234,USD": '2: "1$234" is not an amount',
    "2024-01-31,A,,USD": '2: "" is not an amount',
    "2024-01-31,A,#DIV/0!,USD": '2: "#DIV/0!" is not an amount',
    "2024-01-31,A,1,250.00,USD": "2: the header has 4 cells, but this row has 5",
    "2024-01-31,A,1,SEK": '2: the currency "SEK" is none of',
    "2024-01-31, ,1,USD": "2: the account is empty",
    GOOD + "2024-01-31,a.,1,EUR": '3: the account "a." is spelt "A" elsewhere',
    '2024-01-31,"A\r\nB\rC",1,USD\r\n\r\nx,A,1,USD': '6: "x" is not a date',
    '2024-01-31,"A,1,USD\n' + GOOD: "2: a quote is never closed",
    '2024-01-31,"A,1,USD\n2024-01-31,"B",1,USD': "2: a cell goes on after its closing quote",
    '2024-01-31,"A,1,USD\n' + GOOD * 60_000: "2: the row is over 1 MiB long",
}


def refusals() -> Iterator[Case]:
    for rows, cause in REFUSALS.items():
        yield Case(cause, (PLAIN + rows).encode(), f"error: line {cause}")
    for data, cause in [
        (b"", "1: no header"),
        (GOOD.encode(), "1: no header"),
        (b"Title\nDate,Amount\n", "2: either a column Currency or"),
        (b"Date,Amount,Currency,AMOUNT\n", "1: two columns are called Amount"),
        (PLAIN.encode("utf-16")[:-1], "1: the file starts as UTF-16, but is cut short"),
    ]:
        yield Case(cause, data, f"error: line {cause}")
    # With one of these titles, a piece ends between a CR and its LF.
    for length in range(len(GOOD) + 1):
        text = "x" * length + "\n" + PLAIN + GOOD * 6000 + "x"
        yield Case("a late row", text.replace("\n", "\r\n").encode(), "error: line 6003: ")


def truncations() -> Iterator[Case]:
    # The first amount decides the mark.
    some = [Entry(date(2024, 1, 2), "A", "", Decimal("1.50"), "EUR"), *entries(7, [14, 30])]
    whole = {len(saved(some[:count])): balances(some[:count]) for count in range(len(some) + 1)}
    data = saved(some)
    for length in range(len(data) + 1):
        expected = whole.get(length) or whole.get(length + 1, "error: line ")
        yield Case(f"{length} bytes", data[:length], expected)
    wide = data.decode().encode("utf-16")
    for length in range(0, len(wide), 7):
        yield Case(f"{length} bytes of UTF-16", wide[:length], "")


def mutations() -> Iterator[Case]:
    small = [case.data[: case.data.find(b"\n", 500) + 1 or 500] for case in spellings()]
    for number in range(2000):
        data = bytearray(rng.choice(small))
        for _ in range(rng.choice([1, 1, 2, 8])):
            at = rng.randrange(len(data) + 1)
            pieces = [b"", rng.randbytes(1), bytes([rng.choice(b'",;\r\n-.E0 ')]), b"9" * 70]
            data[at : at + rng.randrange(3)] = rng.choice(pieces)
        arguments = rng.choice([["balances"], ["allocate", "1", "2"], ["balances", "--day-first"]])
        yield Case(f"mutation {number}", bytes(data), "", arguments)


def main() -> None:
    kinds = {it.__name__: it for it in [reports, spellings, refusals, truncations, mutations]}
    for number, case in enumerate(kinds[sys.argv[1]]()):
        print(case.name, *case.arguments, sep="\t")
        Path(f"{number}.in").write_bytes(case.data)
        Path(f"{number}.out").write_bytes(case.expected.encode())


main()
