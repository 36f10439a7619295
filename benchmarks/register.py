"""Scores `ksum reconcile`, with no flags, on a real register of paid invoices.

python benchmarks/register.py vendor-register.csv [--months 2024-03,2024-05]

The register is the State of South Dakota's vendor checkbook for 2024, with the columns paid,
vendor_number, site, vendor, invoice_date, invoice and amount. It has no payments, so they are
rebuilt: one for all that a vendor's site was paid on one day. They have no fees or typing errors,
and names are spelled alike, so these figures are a best case.
"""

import argparse
import csv
import json
import os
import random
import subprocess
import tempfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from intervals import error_rate

KSUM = os.environ.get("KSUM", str(Path(__file__).parent.parent / "target/release/ksum"))
# The model was tuned on March, May, July and September.
HELD_OUT_MONTHS = [f"2024-{month:02}" for month in range(1, 13) if month not in (3, 5, 7, 9)]
# The remittance text of a SEPA transfer.
MEMO_LENGTH = 140
FIRST_ROW = 2

Invoice = dict[str, str]


@dataclass(frozen=True)
class Variant:
    """What a payment says, and the share of invoices that the list of open items lacks."""

    names: bool
    references: bool
    missing: float = 0.0


VARIANTS = {
    "names and references": Variant(names=True, references=True),
    "references only": Variant(names=False, references=True),
    "names only": Variant(names=True, references=False),
    "names and references, a tenth missing": Variant(names=True, references=True, missing=0.1),
    "names only, a tenth missing": Variant(names=True, references=False, missing=0.1),
}


def read_register(path: Path) -> list[Invoice]:
    with path.open(newline="", encoding="utf-8") as file:
        return sorted(csv.DictReader(file), key=lambda it: (it["invoice_date"], it["invoice"]))


def write_month(
    register: list[Invoice], month: str, variant: Variant, folder: Path
) -> list[list[int]]:
    """Writes the two files. Gives each payment's item rows, which are none if one is missing."""
    rng = random.Random(month)
    items = [["Date", "Vendor", "Invoice", "Amount"]]
    groups: dict[tuple[str, ...], list[tuple[Invoice, int | None]]] = defaultdict(list)
    for invoice in register:
        paid, billed = invoice["paid"][:7], invoice["invoice_date"][:7]
        if paid != month and not billed <= month < paid:
            continue
        row = None
        if rng.random() >= variant.missing:
            items.append([invoice[it] for it in ("invoice_date", "vendor", "invoice", "amount")])
            row = len(items)
        if paid == month:
            groups[invoice["paid"], invoice["vendor_number"], invoice["site"]].append(
                (invoice, row)
            )

    payments, truth = [["Date", "Payee", "Memo", "Amount"]], []
    for (day, _, _), group in sorted(groups.items()):
        total = sum(Decimal(invoice["amount"]) for invoice, _ in group)
        if total > 0:
            # Listed by number, as a payment system would, and not in the order of the items.
            memo = ", ".join(sorted(invoice["invoice"] for invoice, _ in group))[:MEMO_LENGTH]
            payments.append([day, group[0][0]["vendor"], memo, str(total)])
            rows = [row for _, row in group if row is not None]
            truth.append(rows if len(rows) == len(group) else [])
    kept = [0, *[1] * variant.names, *[2] * variant.references, 3]
    payments = [[line[column] for column in kept] for line in payments]
    for name, lines in [("payments", payments), ("items", items)]:
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(lines)
    return truth


def score(
    command: Sequence[str], register: list[Invoice], months: list[str], variant: Variant
) -> Counter[str]:
    """Counts the payments whose invoices are all listed, and the matches by status and verdict."""
    counts: Counter[str] = Counter()
    for month in months:
        with tempfile.TemporaryDirectory() as folder:
            truth = write_month(register, month, variant, Path(folder))
            line = [*command, "reconcile", "payments.csv", "items.csv", "--json"]
            output = subprocess.run(line, cwd=folder, capture_output=True, check=True).stdout
        counts["possible"] += sum(map(bool, truth))
        for match in json.loads(output)["matches"]:
            is_right = truth[match["payments"][0] - FIRST_ROW] == match["items"]
            counts[f"{match['status']} {'right' if is_right else 'wrong'}"] += 1
    return counts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("register", type=Path)
    parser.add_argument("--months", default=",".join(HELD_OUT_MONTHS))
    given = parser.parse_args()
    invoices = read_register(given.register)
    print("| payments have | cases | confirmed | of those, wrong | suggested | and wrong |")
    print("|" + " --- |" * 6)
    for label, chosen in VARIANTS.items():
        found = score([os.path.abspath(KSUM)], invoices, given.months.split(","), chosen)
        cases, right, wrong = found["possible"], found["confirmed right"], found["confirmed wrong"]
        print(
            f"| {label} | {cases:,} | {right / cases:.1%} | {error_rate(wrong, right + wrong)} "
            f"| {found['suggested right'] / cases:.1%} | {found['suggested wrong']} |",
            flush=True,
        )
