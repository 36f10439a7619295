"""`reconcile`: tables in, matches out. The rules are all in the native request."""

import json
import operator
import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal

from . import _native
from ._options import Limits, Range, optional_count, range_text
from ._results import brief
from ._tables import table_source

Paired = str | int | tuple[str | int | None, str | int | None] | None
Amount = str | int | float | Decimal | Fraction

_AMOUNTS = ("amount", "deduction", "gap", "written_off", "remaining")
_COLUMNS = ["match", "status", "rule", "payment", "item", "amount", "deduction", "reason"]


@dataclass(frozen=True)
class Explanation:
    """Rows that agree exactly: payments + deduction = items.

    Attributes:
        payments: Positions from 0 in a frame or a list; row numbers in a file. Empty in one ledger.
        items: The same, for the items.
        amount: The sum of the payments. In one ledger, the sum of the positive rows.
        deduction: The fee or the discounts.
        rule: The kind of explanation, such as "reference" or "oldest".
        reason: Why these rows go together, for a person.
        confidence: The estimated chance that it is right.
    """

    __module__ = "ksum"
    payments: list[int]
    items: list[int]
    amount: Decimal
    deduction: Decimal
    rule: str
    reason: str
    confidence: float


@dataclass(frozen=True)
class Match(Explanation):
    """An explanation that `reconcile` chose.

    Attributes:
        status: "confirmed" is safe to post unseen; "suggested" needs a look.
        alternatives: The next best explanations of a suggested match.
        written_off: The deduction, if it is a difference that a person wrote off.
        remaining: What a part payment leaves open: payments + remaining = items.
        remaining_item: The item that stays open for that.
    """

    __module__ = "ksum"
    status: Literal["confirmed", "suggested"]
    alternatives: list[Explanation]
    written_off: Decimal = Decimal(0)
    remaining: Decimal = Decimal(0)
    remaining_item: int | None = None


@dataclass(frozen=True)
class Ambiguous:
    """An unmatched `payment` (in one ledger, `item`) with its best explanations."""

    __module__ = "ksum"
    payment: int | None
    item: int | None
    alternatives: list[Explanation]


@dataclass(frozen=True)
class Difference:
    """Rows that belong together by their references, but do not add up. They stay unmatched.

    Attributes:
        amount: The sum of the payments.
        gap: The items minus the payments.
    """

    __module__ = "ksum"
    payments: list[int]
    items: list[int]
    amount: Decimal
    gap: Decimal
    reason: str


# What a person can decide on. A pair is the payments and the items of a match entered by hand.
Decided = Explanation | Difference | tuple[int | Iterable[int], int | Iterable[int]]


@dataclass(frozen=True, repr=False)
class Reconciliation:
    """The result of `reconcile`.

    Attributes:
        unsearched: The unmatched rows with too many combinations of items to try them all.
        totals: payments = applied + unmatched, and items = paid + deductions + open. The keys
            "confirmed" and "suggested" have subtotals.
        notes: The columns that were chosen, and anything else to know.
        complete: False if the time limit ended the run early.
        differences: Rows that belong together by their references, but do not add up.
        reversed: Whether one table's signs were reversed.
        carried: Under "payments" and "items", the rows that came from the kept workbook.
    """

    __module__ = "ksum"
    matches: list[Match]
    unmatched_payments: list[int]
    open_items: list[int]
    ambiguous: list[Ambiguous]
    unsearched: list[int]
    totals: dict[str, Any]
    notes: list[str]
    complete: bool
    _native: "_native.Reconciled" = field(compare=False)
    _call: str = field(compare=False)
    differences: list[Difference] = field(default_factory=list)
    reversed: bool = False
    carried: dict[str, list[int]] = field(default_factory=dict)
    _kept: str | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return (
            f"<Reconciliation{'' if self.complete else ' (incomplete)'}: {self._native.verdict()}>"
        )

    def to_records(self) -> list[dict[str, Any]]:
        """One record for each payment and item that a match joins, ready to merge with the input.

        `amount` and `deduction` are those of the whole match. In one ledger, `payment` is None.
        """
        records = []
        for number, match in enumerate(self.matches, 1):
            payments: list[int | None] = [*match.payments] or [None]
            for payment in payments:
                for item in match.items:
                    head = [number, match.status, match.rule, payment, item]
                    cells = [*head, match.amount, match.deduction, match.reason]
                    records.append(dict(zip(_COLUMNS, cells, strict=True)))
        return records

    def to_pandas(self) -> Any:
        """`to_records` as a pandas frame."""
        import pandas

        return pandas.DataFrame(self.to_records(), columns=_COLUMNS)

    def to_polars(self) -> Any:
        """`to_records` as a Polars frame."""
        import polars

        return polars.DataFrame(self.to_records(), schema=_COLUMNS, infer_schema_length=None)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the workbook (.xlsx) or the CSV file that the command's `--output` does.

        A workbook there whose decisions would be lost is kept under another name, with a warning.
        """
        note = self._native.save(os.fspath(path), self._call, self._kept)
        if note is not None:
            warnings.warn(note, stacklevel=2)


def reconcile(
    payments: Any,
    items: Any = None,
    *,
    by: Paired = None,
    reference: Paired = None,
    date: Paired = None,
    days: Range = None,
    k: Range = None,
    fee: Amount | Iterable[Amount] = (),
    discount: str | Iterable[str] = (),
    split: int | None = None,
    books: bool = False,
    reverse: bool | None = None,
    keep: str | os.PathLike[str] | None = None,
    carry: bool = False,
    accept: Iterable[Decided] = (),
    part: Iterable[Decided] = (),
    reject: Iterable[Decided] = (),
    output: str | os.PathLike[str] | None = None,
    column: Paired = None,
    sheet: Paired = None,
    debit: Paired = None,
    credit: Paired = None,
    sign_column: Paired = None,
    negative: Paired = None,
    where: str | Iterable[str] = (),
    rows: Paired = None,
    visible: bool | Literal["payments", "items"] = False,
    all_rows: bool | Literal["payments", "items"] = False,
    round: Paired = None,
    decimal: Paired = None,
    dates: Paired = None,
    floats: Paired = None,
    progress: Callable[[float], object] | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    time_limit: float | None = None,
) -> Reconciliation:
    """Matches payments to open items. With one table, finds groups of rows that add up to zero.

    Each table is a pandas, Polars, Arrow or Dask frame, a list of dicts, a dict of lists, or a
    file's path. The keywords are the command's flags. One that names a column takes a name for
    both tables, or a pair such as `by=("Payer", "Customer")`. Columns that are plain are found
    without them.

    Args:
        days: Days from each item to its payment, as `(0, 120)`; 120 means the same.
        k: The items in a match, as a size or `(least, most)`.
        fee: A fee, or several, one of which may have been taken from a payment.
        discount: Such as "2%", which may have been taken from the items of a match.
        split: One item may be paid in up to this many payments.
        books: The tables record the same transactions, as a bank statement and a cash book do.
        reverse: Whether the tables have opposite signs. By default the data decides.
        keep: An earlier workbook, with a person's decisions, comments and payers.
        carry: Add the rows that `keep` left unmatched or undecided, unless the tables have them.
        accept: Matches or alternatives of an earlier result on the same tables, to confirm, and
            differences to write off. A pair `(payments, items)` enters a match by its rows.
        part: The same, to confirm as part payments. The last item stays open for the rest.
        reject: The same, never to offer again.
        output: Where to `save` the result. It is checked before the search.
        progress: Called with the share of the work that is done.

    After `time_limit`, the result has the matches so far and `complete` is False. After Ctrl-C,
    the `KeyboardInterrupt` has them as its attribute `reconciliation`.
    """
    rules = {
        "by": _pair("by", by),
        "reference": _pair("reference", reference),
        "date": _pair("date", date),
        "days": range_text("days", days),
        "k": range_text("k", k),
        "fee": [str(amount) for amount in _listed(fee)],
        "discount": [str(rate) for rate in _listed(discount)],
        "split": optional_count("split", split, 2**32 - 1),
        "books": bool(books),
        "carry": bool(carry),
    }
    paired = {
        "column": column, "sheet": sheet, "debit": debit, "credit": credit, "rows": rows,
        "sign_column": sign_column, "negative": negative, "round": round, "decimal": decimal,
        "dates": dates, "floats": floats,
    }  # fmt: skip
    switches = {"visible": visible, "all_rows": all_rows}
    reading: dict[str, Any] = {name: _pair(name, given) for name, given in paired.items()}
    reading |= {name: "both" if given is True else given for name, given in switches.items()}
    reading["where"] = _listed(where)
    rules, reading = _given(rules), _given(reading)
    if reverse is not None:
        rules["reverse"] = bool(reverse)
    verdicts = {"accept": accept, "part": part, "reject": reject}
    decisions = [_decision(name, it) for name, decided in verdicts.items() for it in decided]
    if output is not None:
        _native.check_output(os.fspath(output))
    tables = {"ledger": payments} if items is None else {"payments": payments, "items": items}
    sources = [table_source(name, table) for name, table in tables.items()]
    kept = None if keep is None else (os.fspath(keep), Path(keep).read_bytes())
    limits = Limits.checked(threads, memory, time_limit)
    native, interruption = _native.reconcile(
        sources,
        json.dumps(rules | {"read": reading}),
        kept,
        json.dumps(decisions),
        limits,
        progress,
    )
    arguments = [name for name, _ in sources]
    arguments += [f"{key}={it!r}" for key, it in (rules | reading).items()]
    if keep is not None:
        arguments.append(f"keep={os.fspath(keep)!r}")
    kept_path = None if keep is None else os.path.abspath(keep)
    result = _result(native, f"ksum.reconcile({', '.join(arguments)})", kept_path)
    if interruption is not None:
        interruption.reconciliation = result  # type: ignore[attr-defined]
        raise interruption
    for warning in native.warnings():
        warnings.warn(warning, stacklevel=2)
    if not result.complete:
        warnings.warn(result.notes[-1], RuntimeWarning, stacklevel=2)
    if output is not None:
        result.save(output)
    return result


def _decision(keyword: str, decided: Decided) -> dict[str, Any]:
    """The decision as the native request takes it, with the gap that the caller saw."""
    decision: dict[str, Any] = {"accept": keyword != "reject", "part": keyword == "part"}
    payments: int | Iterable[int]
    items: int | Iterable[int]
    if (
        not isinstance(decided, tuple)
        and hasattr(decided, "payments")
        and hasattr(decided, "items")
    ):
        payments, items = decided.payments, decided.items
    elif isinstance(decided, tuple | list) and len(decided) == 2:
        payments, items = decided
        decision["deduction"] = "0"
    else:
        raise TypeError(
            f"{keyword} takes matches, differences or pairs (payments, items), not {brief(decided)}"
        )
    decision["payments"] = [operator.index(row) for row in _listed(payments)]
    decision["items"] = [operator.index(row) for row in _listed(items)]
    if isinstance(decided, Difference):
        decision["written_off"] = str(decided.gap)
    elif isinstance(decided, Match) and decided.written_off:
        decision["written_off"] = str(decided.written_off)
    elif isinstance(decided, Match) and decided.remaining:
        decision["part"] = decision["accept"]
        decision["items"].sort(key=lambda row: row == decided.remaining_item)
    elif isinstance(decided, Explanation):
        decision["deduction"] = str(decided.deduction)
    return decision


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value}


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _pair(name: str, given: Any) -> str | list[str | None] | None:
    if isinstance(given, tuple | list) and len(given) == 2:
        return [None if side is None else str(side) for side in given]
    if given is None or (isinstance(given, str | int) and not isinstance(given, bool)):
        return None if given is None else str(given)
    raise TypeError(f"{name} must be one value for both tables, or a pair, not {brief(given)}")


def _result(native: _native.Reconciled, call: str, kept: str | None) -> Reconciliation:
    def fields(found: dict[str, Any]) -> dict[str, Any]:
        converted = {key: Decimal(found[key]) for key in _AMOUNTS if key in found}
        if "alternatives" not in found:
            return found | converted
        others = [Explanation(**fields(other)) for other in found["alternatives"]]
        return found | converted | {"alternatives": others}

    def amounts(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: amounts(part) for key, part in value.items()}
        return Decimal(value) if isinstance(value, str) else value

    report = json.loads(native.json())
    return Reconciliation(
        [Match(**fields(match)) for match in report["matches"]],
        report["unmatched_payments"],
        report["open_items"],
        [Ambiguous(**fields(case)) for case in report["ambiguous"]],
        report["unsearched"],
        amounts(report["totals"]),
        native.notes(),
        report["complete"],
        native,
        call,
        [Difference(**fields(difference)) for difference in report["differences"]],
        report["reversed"],
        report["carried"],
        kept,
    )
