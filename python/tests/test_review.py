"""A review as a person makes it, with openpyxl in place of their spreadsheet."""

import hashlib
import json
import subprocess
import sys
from decimal import Decimal

import openpyxl
import pytest

import ksum

PAYMENTS = [
    {"Date": "2026-03-02", "Payer": "ACME", "Memo": "INV-7001", "Amount": "11990.00"},
    {"Date": "2026-03-03", "Payer": "BOLT", "Memo": "INV-7002", "Amount": "500.00"},
    {"Date": "2026-03-04", "Payer": "ZENITH", "Memo": "", "Amount": "83.25"},
]
ITEMS = [
    {"Invoice": "INV-7001", "Date": "2026-02-01", "Customer": "Acme", "Amount": "12000.00"},
    {"Invoice": "INV-7002", "Date": "2026-02-02", "Customer": "Bolt", "Amount": "800.00"},
    {"Invoice": "INV-7003", "Date": "2026-02-03", "Customer": "Crow", "Amount": "83.25"},
]


def write_csv(path, records):
    lines = [records[0], *(record.values() for record in records)]
    path.write_text("".join(",".join(line) + "\n" for line in lines))
    return path


def command(*arguments):
    line = [sys.executable, "-m", "ksum", "reconcile", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True)


def review(path, *lines):
    """Types each of `lines` on the Review line with its payment row, or else on a new one."""
    book = openpyxl.load_workbook(path)
    sheet = book["Review"]
    columns = {cell.value: cell.column for cell in sheet[1]}
    for line in lines:
        cells = [row[columns["Payment rows"] - 1] for row in sheet.iter_rows(min_row=2)]
        rows = [cell.row for cell in cells if cell.value == str(line["Payment rows"])]
        row = rows[0] if rows else sheet.max_row + 1
        for heading, value in line.items():
            sheet.cell(row, columns[heading], value)
    book.save(path)


def settled(result):
    return [(it.payments, it.items, it.written_off, it.remaining) for it in result.matches]


def test_a_month_is_reviewed_and_carried_by_the_command(tmp_path):
    files = write_csv(tmp_path / "bank.csv", PAYMENTS), write_csv(tmp_path / "open.csv", ITEMS)
    march = tmp_path / "march.xlsx"
    assert command(*files, "--output", march).returncode == 0
    review(
        march,
        {"Payment rows": 2, "Accept": "Yes ", "Comment": "bank charges"},
        {"Payment rows": 3, "Accept": "part"},
    )
    reviewed = march.read_bytes()
    forgetful = command(*files, "--output", march)
    assert "march.1.xlsx" in forgetful.stderr
    assert (tmp_path / "march.1.xlsx").read_bytes() == reviewed

    ran = command(*files, "--keep", tmp_path / "march.1.xlsx", "--output", march, "--json")
    totals = json.loads(ran.stdout)["totals"]
    assert (totals["written_off"], totals["open"]) == ("10.00", "383.25")
    book = openpyxl.load_workbook(march)
    summary = "\n".join(str(row[0]) for row in book["Summary"].values)
    digest = hashlib.sha256(files[0].read_bytes()).hexdigest()
    for text in ["2026-03-02 to 2026-03-04", f"ksum {ksum.__version__}", digest]:
        assert text in summary
    total = book["Open items"].cell(book["Open items"].max_row, 4)
    assert (total.value, total.number_format) == (383.25, "#,##0.00")
    assert [cell.value for cell in book["Open items"]["E"][:3]] == ["Source row", 3, 4]
    assert book["Review"]["O2"].alignment.wrap_text
    assert book["Review"]["P2"].value == "bank charges"

    write_csv(files[0], [{**PAYMENTS[1], "Date": "2026-04-03", "Amount": "300.00"}])
    write_csv(files[1], [{**ITEMS[1], "Amount": "300.00"}, ITEMS[2]])
    april = tmp_path / "april.xlsx"
    assert command(*files, "--keep", march, "--carry", "--output", april).returncode == 0
    review(april, {"Payment rows": 3, "Item rows": 3, "Accept": "yes"})
    result = ksum.reconcile(*files, keep=april, carry=True, output=april)
    assert settled(result) == [([3], [3], 0, 0), ([2], [2], 0, 0)]
    assert result.carried == {"payments": [3], "items": []}
    assert ("ZENITH", "Crow") in openpyxl.load_workbook(april)["Payers"].values
    assert not (tmp_path / "april.1.xlsx").exists()


def test_differences_and_entered_matches_are_passed_as_keywords():
    short, half = ksum.reconcile(PAYMENTS, ITEMS).differences
    result = ksum.reconcile(PAYMENTS, ITEMS, accept=[short, (2, [2])], part=[half])
    assert settled(result) == [([0], [0], 10, 0), ([1], [1], 0, 300), ([2], [2], 0, 0)]
    assert settled(ksum.reconcile(PAYMENTS, ITEMS, accept=result.matches)) == settled(result)

    entered = ksum.reconcile(PAYMENTS, ITEMS, accept=[([2], [1])], reject=[short])
    assert entered.matches == []
    assert [it.gap for it in entered.differences] == [Decimal("716.75")]
    with pytest.raises(ksum.InvalidInput, match=r"use item row 1 \(INV-7002\)"):
        ksum.reconcile(PAYMENTS, ITEMS, accept=[half, ([2], [1])])


def test_saving_warns_of_a_review_that_it_replaces(tmp_path):
    path = tmp_path / "march.xlsx"
    result = ksum.reconcile(PAYMENTS, ITEMS, output=path)
    review(path, {"Payment rows": 0, "Accept": "no"})
    with pytest.warns(UserWarning, match=r"kept as .*march\.1\.xlsx"):
        result.save(path)

    (tmp_path / "~$march.xlsx").touch()
    searched = []
    with pytest.raises(ksum.Error, match="open in a spreadsheet"):
        ksum.reconcile(PAYMENTS, ITEMS, output=path, progress=searched.append)
    assert searched == []
