import csv
import datetime
import importlib
import json
import os
import random
import runpy
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import dask.dataframe
import numpy
import openpyxl
import pandas
import polars
import pytest

import ksum

ROOT = Path(__file__).parents[2]
RECEIPTS, INVOICES = ROOT / "samples/month/receipts.csv", ROOT / "samples/month/invoices.csv"
SUSPENSE = ROOT / "samples/month/suspense.csv"
RULES = {"fee": 15, "discount": "2%", "split": 2}
KINDS = runpy.run_path(str(ROOT / "benchmarks/ledgers.py"))["KINDS"]


def command(*arguments):
    line = [sys.executable, "-m", "ksum", "reconcile", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True)


def report(*arguments):
    ran = command(*arguments, "--json")
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout)


def records(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def pairs(result, first_row=0):
    def shifted(rows):
        return [row - first_row for row in rows]

    return [(it.status, shifted(it.payments), shifted(it.items)) for it in result.matches]


def decide(path, verdicts):
    """Fills in the Accept column, from its first line on."""
    book = openpyxl.load_workbook(path)
    for line, verdict in enumerate(verdicts, 2):
        book["Review"].cell(line, 2, verdict)
    book.save(path)


@pytest.mark.parametrize(
    "read",
    [
        records,
        pandas.read_csv,
        lambda path: pandas.read_csv(path, parse_dates=["Date"], dtype={"Amount": "float32"}),
        lambda path: pandas.read_csv(path, index_col=0).convert_dtypes(),
        lambda path: polars.read_csv(path, try_parse_dates=True),
        lambda path: pandas.read_csv(path, dtype={"Amount": "Float32"}),
        lambda path: pandas.read_csv(path, dtype={"Amount": "float32"}).astype("category"),
        lambda path: dict(pandas.read_csv(path, dtype={"Amount": "float32"}).items()),
        lambda path: polars.read_csv(path, schema_overrides={"Amount": polars.Float32}).to_arrow(),
        lambda path: dask.dataframe.from_pandas(pandas.read_csv(path), npartitions=2),
        lambda path: pandas.read_csv(path).to_dict("list"),
        lambda path: list(pandas.read_csv(path).itertuples(index=False)),
    ],
)
def test_every_kind_of_table_gives_what_the_files_do(read):
    from_files = ksum.reconcile(RECEIPTS, INVOICES, **RULES)
    result = ksum.reconcile(read(RECEIPTS), read(INVOICES), **RULES)
    assert pairs(result) == pairs(from_files, first_row=2)
    assert result.totals == from_files.totals
    assert result.totals["deductions"] == Decimal("44.99")


def test_a_missing_date_is_an_empty_cell():
    days = numpy.array(["2026-03-01", "NaT"], dtype="datetime64[ns]")
    items = {"Date": days, "Amount": numpy.array([5.17, 9.99], dtype="float32")}
    payments = {"Date": [pandas.NaT, datetime.date(2026, 3, 9)], "Amount": [5.17, 9.99]}
    for table in [items, pandas.DataFrame(items), polars.DataFrame(items)]:
        result = ksum.reconcile(payments, table, days=30)
        assert sorted((it.payments, it.items) for it in result.matches) == [([0], [0]), ([1], [1])]


def test_all_rows_keeps_the_totals_of_one_table_or_both(tmp_path):
    paths = [tmp_path / "payments.csv", tmp_path / "items.csv"]
    for path in paths:
        path.write_text("Text,Amount\na,5\nb,6\nTotal,11\n")
    for all_rows, sums in [(False, [11, 11]), ("items", [11, 22]), (True, [22, 22])]:
        totals = ksum.reconcile(*paths, all_rows=all_rows).totals
        assert [totals["payments"], totals["items"]] == sums
    totals = report(*paths, "--all-rows=payments")["totals"]
    assert [totals["payments"], totals["items"]] == ["22", "11"]


def test_the_result_becomes_a_frame():
    result = ksum.reconcile(records(RECEIPTS), records(INVOICES), **RULES)
    assert result.to_pandas()[["payment", "item"]].values.tolist()[:3] == [[0, 0], [0, 3], [0, 6]]
    assert result.to_polars().to_dicts() == result.to_records()
    assert len(pandas.DataFrame(result.matches)) == len(result.matches)
    assert ksum.reconcile([5.17], [9.99]).to_polars().shape == (0, 8)


def test_decisions_are_passed_as_explanations():
    first = ksum.reconcile(RECEIPTS, INVOICES, **RULES)
    (doubtful,) = [match for match in first.matches if match.status == "suggested"]
    other = doubtful.alternatives[0]
    accepted = ksum.reconcile(RECEIPTS, INVOICES, accept=[other], **RULES)
    assert ("confirmed", other.payments, other.items) in pairs(accepted)
    rejected = ksum.reconcile(RECEIPTS, INVOICES, reject=[doubtful], **RULES)
    cases = rejected.matches + rejected.ambiguous
    offered = rejected.matches + [other for case in cases for other in case.alternatives]
    assert doubtful.items not in [it.items for it in offered]


def test_an_early_end_keeps_the_result_so_far():
    with pytest.warns(RuntimeWarning, match="time limit"):
        result = ksum.reconcile(RECEIPTS, INVOICES, time_limit=0)
    assert not result.complete and result.unsearched == result.unmatched_payments != []

    def interrupt(_fraction):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as raised:
        ksum.reconcile(RECEIPTS, INVOICES, progress=interrupt)
    assert raised.value.reconciliation.totals["payments"] == Decimal("15091.98")
    assert command(RECEIPTS, INVOICES, "--time-limit", "0").returncode == 3


def test_errors_name_the_keyword_or_the_flag():
    with pytest.raises(ksum.InvalidInput, match=r'discount="0\.02" is not valid'):
        ksum.reconcile(RECEIPTS, INVOICES, discount=0.02)
    for arguments, cause in [
        ([RECEIPTS, INVOICES, "--by", "Payer=Kunde"], 'no column "Kunde"'),
        ([RECEIPTS, INVOICES, "--date", "none", "--days", "5"], "no column of dates for --days"),
        ([RECEIPTS, INVOICES, "--days", "9..2"], "--days is an empty range"),
        ([RECEIPTS, RECEIPTS], "the payments and the items are both"),
        ([RECEIPTS, INVOICES, "--output", INVOICES], "already in use"),
        ([RECEIPTS, INVOICES, "--keep", RECEIPTS], "not a workbook that a reconciliation wrote"),
        ([SUSPENSE, "--fee", "5"], "--fee needs payments and items"),
    ]:
        ran = command(*arguments)
        assert ran.returncode == 2 and cause in ran.stderr, ran.stderr


def test_columns_are_found_by_their_cells_under_any_headings():
    def renamed(path):
        return [dict(zip("αβγδ", record.values(), strict=True)) for record in records(path)]

    result = ksum.reconcile(renamed(RECEIPTS), renamed(INVOICES), **RULES)
    assert pairs(result) == pairs(ksum.reconcile(RECEIPTS, INVOICES, **RULES), first_row=2)
    assert 'party "β", reference "γ"' in result.notes[0]


def test_an_unclear_column_is_asked_for():
    invoices = [
        {**it, "Posted": "2026-03-13", "Due date": "2026-04-30"} for it in records(INVOICES)
    ]
    assert 'date "Date"' in ksum.reconcile(RECEIPTS, invoices).notes[1]
    invoices = [{("Issued" if key == "Date" else key): it[key] for key in it} for it in invoices]
    with pytest.raises(ksum.InvalidInput, match="no column is plainly the date") as raised:
        ksum.reconcile(RECEIPTS, invoices)
    assert raised.value.details["candidates"][:2] == ["Issued", "Posted"]
    assert ksum.reconcile(RECEIPTS, invoices, date="Issued").matches


def test_reading_options_go_to_the_table_that_they_fit(tmp_path):
    expected = report(RECEIPTS, INVOICES)["matches"]
    book = openpyxl.Workbook()
    bank, ledger = book.active, book.create_sheet("Ledger")
    bank.title = "Bank"
    bank.append(["Date", "Payer", "Memo", "Amount"])
    for it in records(RECEIPTS):
        bank.append([it["Date"], it["Payer"], it["Memo"], float(it["Amount"])])
    ledger.append(["Invoice", "Date", "Customer", "Net", "Gross", "Side", "State"])
    for it in records(INVOICES):
        amount, day = float(it["Amount"]), datetime.date.fromisoformat(it["Date"])
        side = "D" if amount > 0 else "C"
        ledger.append([it["Invoice"], day, it["Customer"], 1.5, abs(amount), side, "open"])
    ledger.append(["INV-4000", datetime.date(2026, 1, 1), "Sol Studio", 1.5, 1600, "D", "paid"])
    book.save(tmp_path / "book.xlsx")
    flags = ["--column", "Gross", "--sign-column", "Side", "--where", "State=open"]
    assert report(tmp_path / "book.xlsx", "--sheet", "Bank=Ledger", *flags)["matches"] == expected
    assert (
        report(RECEIPTS, tmp_path / "book.xlsx", "--sheet", "Ledger", *flags)["matches"] == expected
    )
    narrowed = report(RECEIPTS, INVOICES, "--where", "payments:Date<2026-03-04", "--rows", "=..8")
    assert (narrowed["totals"]["payments"], narrowed["totals"]["items"]) == ("3142.28", "6072.86")


def test_the_workbook_balances_and_feeds_the_next_month(tmp_path):
    receipts = records(RECEIPTS)
    receipts[-1]["Memo"] = "=1+1"
    result = ksum.reconcile(receipts, INVOICES, **RULES)
    result.save(tmp_path / "march.xlsx")
    book = openpyxl.load_workbook(tmp_path / "march.xlsx")
    shown = [sheet.title for sheet in book if sheet.sheet_state == "visible"]
    assert shown == ["Summary", "Matches", "Review", "Unmatched payments", "Open items", "Payers"]
    lines = pandas.read_excel(tmp_path / "march.xlsx", "Matches")
    assert round(lines["Payment"].sum() + lines["Deduction"].sum() - lines["Item"].sum(), 2) == 0
    date, _, memo, _ = book["Unmatched payments"][2][:4]
    assert (date.value, memo.value, memo.data_type) == (datetime.datetime(2026, 3, 27), "=1+1", "s")
    headings = [cell.value for cell in book["Open items"][1]]
    assert headings[:4] == list(records(INVOICES)[0]) and "2 more in suggested" in headings[4]

    april = ksum.reconcile(
        [{"Amount": 447.03}], tmp_path / "march.xlsx", sheet=(None, "Open items")
    )
    assert april.totals["items"] == result.totals["open"] and len(april.matches) == 1
    result.save(tmp_path / "march.csv")
    assert len(records(tmp_path / "march.csv")) == len(receipts) + len(records(INVOICES))


def test_keep_knows_rows_by_content_and_carries_decisions_on(tmp_path):
    first, second = tmp_path / "first.xlsx", tmp_path / "second.xlsx"
    ksum.reconcile(RECEIPTS, INVOICES, **RULES).save(first)
    decide(first, ["No", "yes"])
    receipts, invoices = records(RECEIPTS)[::-1], records(INVOICES)[::-1]
    for keep in (first, second):
        result = ksum.reconcile(receipts, invoices, keep=keep, **RULES)
        result.save(second)
        (accepted,) = [match for match in result.matches if match.rule == "accepted"]
        assert (
            accepted.status == "confirmed" and receipts[accepted.payments[0]]["Amount"] == "750.00"
        )
        review = pandas.read_excel(second, "Review")
        assert review[["Accept", "Status"]].values.tolist() == [
            ["yes", "accepted"],
            ["no", "rejected"],
        ]

    receipts[accepted.payments[0]]["Memo"] = "changed"
    with pytest.warns(UserWarning, match="rows 2, 3: a row has changed"):
        changed = ksum.reconcile(receipts, invoices, keep=first)
    assert "accepted" not in [match.rule for match in changed.matches]
    for verdicts, cause in [(["yes", "x"], "accept only one"), (["maybe"], "not a decision")]:
        decide(first, verdicts)
        with pytest.raises(ksum.InvalidInput, match=cause):
            ksum.reconcile(RECEIPTS, INVOICES, keep=first)


def test_a_review_sheet_of_version_1_still_opens():
    result = ksum.reconcile(
        RECEIPTS, INVOICES, keep=Path(__file__).parent / "fixtures/review-1.xlsx"
    )
    assert [(it.payments, it.items) for it in result.matches if it.rule == "accepted"] == [
        ([6], [6, 12])
    ]


def test_one_ledger_keeps_decisions_too(tmp_path):
    out = tmp_path / "out.xlsx"
    before = report(SUSPENSE, "--days", "10", "--output", out)
    assert before["totals"]["suggested"]["matches"] == 1
    assert next(openpyxl.load_workbook(out)["Open items"].values)[:5] == tuple(records(SUSPENSE)[0])
    decide(out, ["yes"])
    after = report(SUSPENSE, "--days", "10", "--keep", out, "--output", out)
    assert after["totals"]["confirmed"]["matches"] == len(before["matches"])


@pytest.mark.parametrize(
    ("kind", "least_confirmed", "least_right"),
    [("german", 0.67, 0.84), ("cards", 0.3, 0.85), ("suspense", 0.67, 0.9)],
)
def test_a_generated_month_is_mostly_right_and_confirms_nothing_wrong(
    tmp_path, kind, least_confirmed, least_right
):
    month = KINDS[kind](random.Random(1))
    grades = []
    for match in report(*month.write(tmp_path), *month.flags)["matches"]:
        items = [month.items[row - 2] for row in match["items"]]
        subjects = [month.payments[row - 2] for row in match["payments"]] or items[:1]
        grades += [(match["status"], set(it.truth) == set(items)) for it in subjects]
    cases = len(month.payments) or KINDS[kind].groups
    assert ("confirmed", False) not in grades
    assert grades.count(("confirmed", True)) >= least_confirmed * cases
    assert sum(is_right for _, is_right in grades) >= least_right * cases


def test_books_signs_and_differences_are_keywords_and_fields():
    bank = {"Text": ["CHECK 1041", "CHECK 1042"], "Amount": [-410.20, -73.70]}
    book = {"Num": ["1041", "1042"], "Amount": [410.20, 77.30]}
    result = ksum.reconcile(bank, book, books=True)
    assert result.reversed and pairs(result) == [("confirmed", [0], [0])]
    (difference,) = result.differences
    assert (difference.payments, difference.items, difference.gap) == ([1], [1], Decimal("-3.60"))
    unreversed = ksum.reconcile(bank, book, books=True, reverse=False)
    assert not unreversed.reversed and not unreversed.matches
    assert "reverse=True" in unreversed.notes[-1]


def test_the_totals_come_after_the_matches_on_the_screen():
    lines = command(RECEIPTS, INVOICES).stdout.splitlines()
    assert lines[0].startswith("confirmed") and lines[-1].split()[0] == "open"


@pytest.mark.skipif("KSUM_DATA" not in os.environ, reason="needs the public data")
@pytest.mark.parametrize(
    ("variant", "least_confirmed", "most_wrong"),
    [
        ("names and references", 0.96, 1),
        ("references only", 0.9, 1),
        ("names only", 0.74, 1),
        ("names and references, a tenth missing", 0.94, 1),
        ("names only, a tenth missing", 0.6, 3),
    ],
)
def test_public_data_register_is_confirmed(monkeypatch, variant, least_confirmed, most_wrong):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    register = importlib.import_module("register")
    invoices = register.read_register(Path(os.environ["KSUM_DATA"], "vendor-register.csv"))
    line = [sys.executable, "-m", "ksum"]
    counts = register.score(line, invoices, ["2024-06", "2024-10"], register.VARIANTS[variant])
    assert counts["confirmed right"] >= least_confirmed * counts["possible"]
    assert counts["confirmed wrong"] <= most_wrong
