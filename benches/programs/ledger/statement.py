"""Writes a bank's file of a million rows: statement.py PATH."""

import csv
import datetime
import random
import sys

ROWS = 1_000_000
# Name, currency, decimal places and share of the rows.
ACCOUNTS = [
    ("Checking", "USD", 2, 30),
    ("Savings", "USD", 2, 4),
    ("Credit card", "USD", 2, 25),
    ("Payroll", "USD", 2, 6),
    ("Merchant settlement", "USD", 2, 10),
    ("Girokonto", "EUR", 2, 10),
    ("Épargne", "EUR", 2, 3),
    ("London office", "GBP", 2, 5),
    ("Zürich office", "CHF", 2, 2),
    ("Travel", "EUR", 2, 2),
    ("Travel", "JPY", 0, 2),
    ("Gulf branch", "KWD", 3, 1),
]
KINDS = ["Card payment", "Transfer", "Direct debit", "ATM", "Refund", "Standing order"]
PARTIES = ["Corner Market", "City Water", "Café Léon", "Hill, Dale & Co", "Metro", "Northern Rail"]


def main() -> None:
    rng = random.Random(1)
    accounts = rng.choices(ACCOUNTS, [share for *_, share in ACCOUNTS], k=ROWS)
    with open(sys.argv[1], "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["Date", "Account", "Description", "Amount", "Currency"])
        for row, (name, currency, places, _) in enumerate(accounts):
            date = datetime.date(2015, 1, 1) + datetime.timedelta(row * 3650 // ROWS)
            description = f"{rng.choice(KINDS)} {rng.choice(PARTIES)} {rng.randrange(10**6)}"
            amount = rng.lognormvariate(4, 1.5) * (-1 if rng.random() < 0.7 else 2.5)
            writer.writerow([date, name, description, f"{amount:.{places}f}", currency])


main()
