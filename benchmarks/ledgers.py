"""Makes up ledgers whose true matches are known, for `benchmarks/reconcile.py`.

python benchmarks/ledgers.py KIND SEED FOLDER     writes one month as CSV files

The proportions are guesses at how people pay, not measurements of real ledgers.
"""

import csv
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path

START = datetime(2025, 9, 1)


@dataclass(eq=False)
class Row:
    cents: int
    when: datetime
    party: str = ""
    reference: str = ""
    # The items that a payment pays, or the rows of an entry's group. Empty if it should stay open.
    truth: list["Row"] = field(default_factory=list)


@dataclass(frozen=True)
class Style:
    """How a country's systems write a table."""

    payment_header: tuple[str, str, str, str] = ("Date", "Payer", "Memo", "Amount")
    item_header: tuple[str, str, str, str] = ("Date", "Customer", "Invoice", "Amount")
    date: str = "%Y-%m-%d"
    delimiter: str = ","
    marks: str = ",."
    number: str = "INV-{serial}"
    first_serial: int = 20_001
    company: tuple[str, ...] = ("Ltd", "Inc", "LLC", "& Sons")
    memo: str = "Inv {}"


GERMAN = Style(
    ("Buchungstag", "Auftraggeber", "Verwendungszweck", "Betrag"),
    ("Belegdatum", "Kunde", "Belegnr.", "Betrag"),
    "%d.%m.%Y", ";", ".,", "RE-{year}-{serial:04}", 1, ("GmbH", "AG", "KG"), "Rechnung {} Danke",
)  # fmt: skip
FRENCH = Style(
    ("Date", "Émetteur", "Libellé", "Montant"),
    ("Date", "Client", "Facture", "Montant TTC"),
    "%d/%m/%Y", ";", " ,", "F{serial:06}", 4_300, ("SARL", "S.A.", "et Fils"), "VIR SEPA {}",
)  # fmt: skip


@dataclass
class Month:
    """In one ledger there are no payments."""

    payments: list[Row]
    items: list[Row]
    flags: list[str]
    style: Style = field(default_factory=Style)

    def write(self, folder: Path) -> list[Path]:
        tables = [("payments", self.style.payment_header, self.payments)] if self.payments else []
        tables.append(("items", self.style.item_header, self.items))
        for name, header, rows in tables:
            write_table(folder / f"{name}.csv", header, rows, self.style)
        return [folder / f"{name}.csv" for name, _, _ in tables]


def write_table(path: Path, header: tuple[str, ...], rows: list[Row], style: Style) -> None:
    date = style.date + (" %H:%M:%S" if any(row.when.hour for row in rows) else "")
    marks = str.maketrans(",.", style.marks)

    def amount(cents: int) -> str:
        text = f"{'-' * (cents < 0)}{abs(cents) // 100:,}.{abs(cents) % 100:02}"
        return text.replace(",", "") if style.marks == ",." else text.translate(marks)

    cells = [[row.when.strftime(date), row.party, row.reference, amount(row.cents)] for row in rows]
    used = [column for column in range(4) if any(line[column] for line in cells)]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, delimiter=style.delimiter, lineterminator="\n")
        writer.writerows([line[column] for column in used] for line in [header, *cells])


@dataclass(frozen=True)
class Receivables:
    """Customers who pay their invoices. The shares are of customers or of receipts."""

    style: Style = field(default_factory=Style)
    customers: int = 60
    invoices: int = 2000
    receipts: int = 300
    round_customers: float = 0.2
    recurring_customers: float = 0.1
    quoted: float = 0.35
    nameless: float = 0.14
    skipping: float = 0.15
    scattered: float = 0.17
    on_account: float = 0.035
    in_parts: float = 0.03
    most_items: int = 8

    def __call__(self, rng: random.Random, times: int = 1) -> Month:
        names = company_names(rng, self.customers * times, self.style)
        sizes = [rng.lognormvariate(0, 0.7) for _ in names]
        items = self.bill(rng, names, sizes, self.invoices * times)
        unpaid: dict[str, list[Row]] = {name: [] for name in names}
        for item in items:
            unpaid[item.party].append(item)
        takes_discount = {name for name in names if rng.random() < 0.2}
        payments: list[Row] = []
        count = round(self.receipts * times / (1 + self.in_parts))
        payers = rng.choices(names, sizes, k=count)
        for day, name in zip(sorted(rng.randrange(90, 120) for _ in payers), payers, strict=True):
            when = START + timedelta(day)
            for payment in self.pay(rng, unpaid[name], when, name in takes_discount):
                payment.party = "" if rng.random() < self.nameless else name.upper()[:18].strip()
                payment.reference = self.memo(rng, payment.truth)
                payments.append(payment)
        rng.shuffle(payments)
        payments.sort(key=lambda payment: payment.when)
        flags = f"--days 0..130 -k ..{self.most_items} --fee 12,18,30 --discount 2% --split 2"
        return Month(payments, items, flags.split(), self.style)

    def bill(
        self, rng: random.Random, names: list[str], sizes: list[float], count: int
    ) -> list[Row]:
        prices = {name: self.prices(rng) for name in names}
        days = sorted(rng.randrange(110) for _ in range(count))
        items = []
        for serial, name in enumerate(rng.choices(names, sizes, k=count)):
            when, cents = START + timedelta(days[serial]), prices[name]()
            number = self.style.number.format(
                serial=self.style.first_serial + serial, year=when.year
            )
            if rng.random() < 0.04:
                cents, number = -max(cents // 400 * 100, 500) - cents % 100, "C" + number
            items.append(Row(cents, when, name, number))
        return items

    def prices(self, rng: random.Random) -> Callable[[], int]:
        scale, kind = rng.lognormvariate(11.3, 0.6), rng.random()
        step, usual = rng.choice([1000, 2500, 2500, 5000]), rng.randrange(8, 120) * 1000

        def any_price() -> int:
            return 1000 + round(scale * rng.lognormvariate(0, 0.8))

        if kind < self.round_customers:
            return lambda: (any_price() // step + 1) * step
        if kind < self.round_customers + self.recurring_customers:
            return lambda: usual if rng.random() < 0.7 else any_price()
        return any_price

    def pay(
        self, rng: random.Random, unpaid: list[Row], when: datetime, discount: bool
    ) -> list[Row]:
        due = [item for item in unpaid if item.when <= when]
        charges = [item for item in due if item.cents > 0]
        kind, pattern = rng.random(), rng.random()
        if kind < self.on_account or not charges:
            cents = rng.randrange(20_000, 600_000)
            return [Row(cents // 10_000 * 10_000 if rng.random() < 0.3 else cents, when)]
        in_parts = kind < self.on_account + self.in_parts
        size = 1 if in_parts else min(1 + int(rng.expovariate(0.33)), self.most_items, len(charges))
        if pattern < self.scattered:
            chosen = rng.sample(charges, size)
        else:
            skips = rng.choice([1, 1, 2]) if pattern < self.scattered + self.skipping else 0
            chosen = rng.sample(charges[: size + skips], size)
        chosen.sort(key=charges.index)
        total = sum(item.cents for item in chosen)
        credits = [item for item in due if 0 < -item.cents < total // 2]
        if credits and not in_parts and size < self.most_items and rng.random() < 0.4:
            chosen.append(credits[0])
            total += credits[0].cents
        for item in chosen:
            unpaid.remove(item)
        if in_parts:
            first = max(round(total * rng.uniform(0.3, 0.7), rng.choice([0, -3])), 100)
            later = when + timedelta(rng.randrange(15))
            return [
                Row(int(first), when, truth=chosen),
                Row(total - int(first), later, truth=chosen),
            ]
        if discount and rng.random() < 0.5:
            total -= sum((item.cents + 25) // 50 for item in chosen if item.cents > 0)
        elif total > 5000 and rng.random() < 0.08:
            total -= rng.choice([1200, 1800, 3000])
        return [Row(total, when, truth=chosen)]

    def memo(self, rng: random.Random, items: list[Row]) -> str:
        if not items or rng.random() >= self.quoted:
            return rng.choice(["", "TRANSFER", "SEPT 2025", f"REF {rng.randrange(10**4, 10**7)}"])
        quotes = [item.reference for item in items]
        if rng.random() < 0.5:
            quotes = [quote.split("-")[-1].lstrip("CF") for quote in quotes]
        if rng.random() < 0.1:
            first = quotes[0]
            swapped = first[:-2] + first[-1] + first[-2]
            quotes[0] = rng.choice([swapped, first[:-1] + str(rng.randrange(10))])
        return self.style.memo.format(rng.choice([" ", ", ", "/"]).join(quotes))[:40]


def company_names(rng: random.Random, count: int, style: Style) -> list[str]:
    starts = ["Ash", "Bär", "Cal", "Dor", "Elk", "Fen", "Gül", "Hol", "Ivo", "Jas"]
    starts += ["Kor", "Lé", "Mar", "Nor", "Oak", "Pin", "Ros", "Sol", "Tam", "Vel"]
    ends = ["by", "dale", "field", "ford", "gate", "ham", "ley", "mont", "ton", "wick"]
    trades = ["Bakery", "Cargo", "Clinic", "Metals", "Print", "Studio", "Timber", "Tools"]
    names = [f"{start}{end} {trade}" for start in starts for end in ends for trade in trades]
    return [f"{name} {rng.choice(style.company)}" for name in rng.sample(names, count)]


@dataclass(frozen=True)
class Payouts:
    """A processor pays out each day's card sales two working days later, and holds some over."""

    sales_a_day: int = 83
    payouts: int = 30
    cutoff_spread_minutes: int = 60
    held: float = 0.2
    has_times: bool = True
    # Sales before the first payout's, which last month's payouts covered.
    days_before: int = 0
    # Payouts that differ from their sales, as after a chargeback.
    adjusted: float = 0.0

    def __call__(self, rng: random.Random, times: int = 1) -> Month:
        days = self.payouts * times + self.days_before
        sales = []
        for day in range(days):
            for _ in range(round(self.sales_a_day * rng.uniform(0.4, 1.6))):
                gross = 300 + round(rng.lognormvariate(8.2, 0.75))
                net = -gross if rng.random() < 0.025 else gross - round(gross * 0.0175) - 20
                sales.append(Row(net, START + timedelta(day, rng.randrange(7 * 3600, 23 * 3600))))
        sales.sort(key=lambda sale: sale.when)
        payouts, start = [], 0
        held: list[Row] = []
        for day in range(days):
            spread = self.cutoff_spread_minutes
            minute = 21 * 60 + rng.uniform(-spread, spread) if self.has_times else 24 * 60
            end = start
            while end < len(sales) and sales[end].when < START + timedelta(day, minutes=minute):
                end += 1
            batch, start = sales[start:end], end
            kept_back = rng.sample(batch, rng.choice([1, 2])) if rng.random() < self.held else []
            batch, held = held + [sale for sale in batch if sale not in kept_back], kept_back
            when = START + timedelta(day + 2)
            when += timedelta(7 - when.weekday() if when.weekday() > 4 else 0)
            payout = Row(sum(sale.cents for sale in batch), when, truth=batch)
            if rng.random() < self.adjusted:
                payout = Row(payout.cents - rng.randrange(1500, 30_000), when)
            payouts.append(payout)
        for serial, sale in enumerate(sales):
            sale.reference = f"TX{700_000 + serial}"
            sale.when = (
                sale.when if self.has_times else sale.when.replace(hour=0, minute=0, second=0)
            )
        style = Style(item_header=("Time", "", "Sale", "Net"))
        return Month(payouts[self.days_before :], sales, [], style)


@dataclass(frozen=True)
class Suspense:
    """Entries that are cleared by one or several others within ten days, and some that are not."""

    style: Style = field(
        default_factory=lambda: Style(item_header=("Date", "", "Reference", "Amount"))
    )
    groups: int = 150
    open_items: int = 40
    days: int = 85
    referenced: float = 0.45
    round_amounts: float = 0.1

    def __call__(self, rng: random.Random, times: int = 1) -> Month:
        def amount() -> int:
            if rng.random() < self.round_amounts:
                return rng.choice([5000, 10_000, 20_000, 25_000, 50_000, 100_000])
            return 500 + round(rng.lognormvariate(10.8, 1))

        def day() -> datetime:
            return START + timedelta(rng.randrange(self.days * times))

        rows = [Row(amount() * rng.choice([1, -1]), day()) for _ in range(self.open_items * times)]
        for serial in rng.sample(range(10**6, 10**7), self.groups * times):
            parts = [amount() for _ in range(rng.choices(range(1, 6), [62, 18, 11, 5, 4])[0])]
            if len(parts) > 2 and rng.random() < 0.15:
                parts[0] = -parts[0] - 1
            sign, first = rng.choice([1, -1]), day()
            reference = f"B{serial}" if rng.random() < self.referenced else ""
            group = [
                Row(sign * cents, first + timedelta(rng.randrange(11)), reference=reference)
                for cents in [*parts, -sum(parts)]
            ]
            for row in group:
                row.truth = group
            rows += group
        rng.shuffle(rows)
        rows.sort(key=lambda row: row.when)
        return Month([], rows, ["--days", "10", "-k", "..6"], self.style)


@dataclass(frozen=True)
class Exceptions:
    """Receivables with the faults that a reconciliation exists to find, each in this share."""

    ledger: Receivables = field(default_factory=lambda: Receivables(quoted=0.7, nameless=0.03))
    share: float = 0.03

    def __call__(self, rng: random.Random, times: int = 1) -> Month:
        month = self.ledger(rng, times)
        faults: list[Callable[[random.Random, Month, Row], None]] = [
            self.lose_item, self.bounce, self.pay_short, self.pay_twice, self.post_twice,
            self.change_payer, self.miscount_zeros,
        ]  # fmt: skip
        for payment in [row for row in month.payments if row.truth]:
            if rng.random() < self.share * len(faults):
                rng.choice(faults)(rng, month, payment)
        month.payments.sort(key=lambda row: row.when)
        month.items.sort(key=lambda row: row.when)
        return month

    def lose_item(self, rng: random.Random, month: Month, payment: Row) -> None:
        """An invoice is already marked as paid, so the export of open items lacks it."""
        lost = rng.choice(payment.truth)
        month.items = [item for item in month.items if item is not lost]

    def bounce(self, rng: random.Random, month: Month, payment: Row) -> None:
        later = payment.when + timedelta(rng.randrange(1, 6))
        month.payments.append(Row(-payment.cents, later, payment.party, "UNPAID"))
        payment.truth = []

    def pay_short(self, rng: random.Random, _month: Month, payment: Row) -> None:
        payment.cents -= rng.choice([1, -1, 2, rng.randrange(1, max(payment.cents // 2, 2))])
        payment.truth = []

    def pay_twice(self, rng: random.Random, month: Month, payment: Row) -> None:
        later = payment.when + timedelta(rng.randrange(1, 9))
        month.payments.append(replace(payment, when=later, truth=[]))

    def post_twice(self, rng: random.Random, month: Month, payment: Row) -> None:
        item = rng.choice(payment.truth)
        reference = item.reference + rng.choice(["", "A"])
        month.items.append(replace(item, when=item.when + timedelta(3), reference=reference))

    def change_payer(self, rng: random.Random, month: Month, payment: Row) -> None:
        payment.party = rng.choice(["QUARRY HOLDINGS", rng.choice(month.items).party.upper()])

    def miscount_zeros(self, _rng: random.Random, _month: Month, payment: Row) -> None:
        payment.reference = payment.reference.replace("-", "-00")


@dataclass(frozen=True)
class Narratives:
    """A bank that shortens names, puts them in one field with the memo, and has both signs."""

    ledger: Receivables = field(default_factory=lambda: Receivables(nameless=0.05))

    def __call__(self, rng: random.Random, times: int = 1) -> Month:
        month = self.ledger(rng, times)
        for payment in month.payments:
            name = payment.party[:16]
            if rng.random() < 0.2:
                name = payment.party.replace("METALS", "MTLS").replace("TIMBER", "TMBR")
            payment.party, payment.reference = "", f"FPS {name:<18} {payment.reference}"
        for _ in range(20 * times):
            when = START + timedelta(rng.randrange(90, 120))
            month.payments.append(Row(-rng.randrange(1000, 900_000), when, reference="DD SUPPLIER"))
        month.payments.sort(key=lambda row: row.when)
        for item in month.items:
            item.cents = -item.cents
        return month


@dataclass(frozen=True)
class Rents:
    """Tenants with a few usual rents, who pay under an initial and a surname, or not at all."""

    tenants: int = 80
    in_arrears: float = 0.1
    strangers: int = 6

    def __call__(self, rng: random.Random, times: int = 1) -> Month:
        given = [
            "Ada",
            "Ben",
            "Cleo",
            "Dev",
            "Eli",
            "Fay",
            "Gus",
            "Hana",
            "Ivan",
            "Jo",
            "Aron",
            "Bea",
        ]
        surnames = sorted({name.split()[0] for name in company_names(rng, 50 * times, Style())})
        people = [(first, last) for first in given for last in surnames]
        month = Month([], [], [])
        for serial, (first, last) in enumerate(
            rng.sample(people, self.tenants * times + self.strangers)
        ):
            cents = rng.choice([72_500, 90_000, 105_000, 132_500, rng.randrange(2400, 6000) * 25])
            spelled = rng.choice(
                [f"{first[0]} {last}", f"{last} {first[0]}", f"MS {first[0]} {last}"]
            )
            payment = Row(
                cents, START + timedelta(rng.randrange(8)), reference=f"{spelled.upper()} SO"
            )
            if serial >= self.strangers:
                payment.truth = [Row(cents, START, f"{first} {last}", f"R{8000 + serial}")]
                month.items += payment.truth
            if serial < self.strangers or rng.random() >= self.in_arrears:
                month.payments.append(payment)
        month.payments.sort(key=lambda row: row.when)
        return month


@dataclass(frozen=True)
class BankAndBook:
    """A bank statement and a cash book, with cheques, transfers and batches."""

    days: int = 30
    cheques_a_day: int = 2
    transfers_a_day: int = 3
    receipts_a_day: int = 6
    round_amounts: float = 0.2
    # The share of cheques and transfers that only one side has. A quarter as many are miskeyed.
    alone: float = 0.08

    def __call__(self, rng: random.Random, times: int = 1) -> Month:
        names = company_names(rng, 40, Style())
        style = Style(("Date", "", "Narrative", "Amount"), ("Date", "Name", "No", "Amount"))
        month = Month([], [], ["--books"], style)

        def entry(day: int, sign: int, number: str = "") -> Row:
            cents = 500 + round(rng.lognormvariate(10.6, 1.1))
            if rng.random() < self.round_amounts:
                cents = rng.choice([7500, 20_000, 40_000, 100_000])
            return Row(sign * cents, START + timedelta(day), rng.choice(names), number)

        def record(entries: list[Row], lag: int, text: str, may_be_alone: bool = True) -> None:
            line = Row(
                sum(row.cents for row in entries), entries[-1].when + timedelta(lag), "", text
            )
            draw = rng.random() if may_be_alone else 1
            if draw >= self.alone / 2:
                month.items += entries
            if self.alone / 2 <= draw < self.alone:
                return
            line.truth = entries if draw >= self.alone else []
            month.payments.append(line)

        serials = iter(range(rng.randrange(100, 90_000), 10**6))
        for day in range(self.days * times):
            for _ in range(rng.randrange(2 * self.cheques_a_day + 1)):
                cheque = entry(day, -1, str(next(serials)))
                record([cheque], 1 + int(rng.expovariate(0.15)), f"CHQ {cheque.reference:0>6}")
                if (
                    rng.random() < self.alone / 4
                    and month.payments
                    and month.payments[-1].truth == [cheque]
                ):
                    month.payments[-1].truth = []
                    cheque.cents -= 900
            for _ in range(rng.randrange(2 * self.transfers_a_day + 1)):
                row = entry(day, rng.choice([1, -1]))
                name = row.party.upper()[:16] if rng.random() < 0.7 else "CARD"
                record([row], rng.randrange(-2, 4), f"{name} ID {rng.randrange(10**8)}")
            receipts = [entry(day, 1) for _ in range(rng.randrange(2 * self.receipts_a_day + 1))]
            cut = rng.randrange(len(receipts) + 1) if rng.random() < 0.25 else 0
            for batch in filter(None, [receipts[:cut], receipts[cut:]]):
                record(batch, rng.randrange(4), "PAID IN", may_be_alone=False)
            if day % 14 == 13:
                wages = Row(-rng.randrange(10**6, 10**7), START + timedelta(day), "Wages")
                tax = wages.cents * rng.randrange(20, 35) // 100
                month.items.append(wages)
                for cents, text in [(wages.cents - tax, "BACS PAYROLL"), (tax, "TAX OFFICE")]:
                    month.payments.append(Row(cents, wages.when, reference=text, truth=[wages]))
        for item in month.items:
            item.cents = -item.cents
        month.payments.sort(key=lambda row: row.when)
        return month


@dataclass(frozen=True)
class PlainPairs:
    """Two long lists with only dates and amounts, in which most payments pay one recent item."""

    rows: int = 5000
    days: int = 250
    alone: float = 0.05
    flags: tuple[str, ...] = ()

    def __call__(self, rng: random.Random, times: int = 1) -> Month:
        month = Month([], [], list(self.flags))
        for _ in range(self.rows * times):
            when = START + timedelta(rng.randrange(self.days * times))
            item = Row(500 + round(rng.lognormvariate(10.8, 1.1)), when)
            payment = Row(item.cents, when + timedelta(rng.randrange(6)), truth=[item])
            if rng.random() < self.alone:
                payment = Row(500 + round(rng.lognormvariate(10.8, 1.1)), payment.when)
            month.items.append(item)
            month.payments.append(payment)
        month.items.sort(key=lambda row: row.when)
        month.payments.sort(key=lambda row: row.when)
        return month


@dataclass(frozen=True)
class OneParty:
    """Receivables of a single customer, who gets all the further rows."""

    def __call__(self, rng: random.Random, times: int = 1) -> Month:
        return Receivables(customers=1, invoices=500 * times, receipts=100 * times, nameless=0)(rng)


KINDS: dict[str, Callable[..., Month]] = {
    "trade": Receivables(),
    "german": Receivables(GERMAN, quoted=0.6, nameless=0.03),
    "french": Receivables(FRENCH, customers=25, quoted=0.45, skipping=0.25),
    "services": Receivables(round_customers=0.45, recurring_customers=0.35),
    "careless": Receivables(quoted=0.15, nameless=0.3, scattered=0.4, on_account=0.12),
    "one-party": OneParty(),
    "exceptions": Exceptions(),
    "narratives": Narratives(),
    "rents": Rents(),
    "books": BankAndBook(),
    "books-round": BankAndBook(round_amounts=0.5, alone=0.15),
    "pairs": PlainPairs(),
    "pairs-books": PlainPairs(flags=("--books",)),
    "cards": Payouts(),
    "cards-daily": Payouts(has_times=False),
    "cards-busy": Payouts(sales_a_day=400, cutoff_spread_minutes=0),
    "cards-untidy": Payouts(days_before=2, adjusted=0.07),
    "suspense": Suspense(),
    "suspense-bare": Suspense(
        replace(GERMAN, item_header=("Datum", "", "", "Betrag")), referenced=0
    ),
    "suspense-round": Suspense(round_amounts=0.35),
}

if __name__ == "__main__":
    kind, seed, folder = sys.argv[1:]
    month = KINDS[kind](random.Random(int(seed)))
    print("ksum reconcile", *month.write(Path(folder)), *month.flags)
