"""Scores `ksum reconcile` on made-up ledgers whose true matches are known.

cargo build --release; pip install dpss
python benchmarks/reconcile.py quality [--seeds 1000..1020] [KIND ...]
python benchmarks/reconcile.py growth|dpss

The rules were tuned on seeds below 1000. The command gets each ledger as CSV files in its country's
format, and must find the columns itself.
"""

import argparse
import json
import multiprocessing
import os
import random
import subprocess
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from intervals import error_rate
from ledgers import KINDS, Month, Row

KSUM = os.environ.get("KSUM", str(Path(__file__).parent.parent / "target/release/ksum"))
FIRST_ROW = 2
DPSS_SECONDS = 12


@dataclass
class Run:
    report: dict[str, Any]
    seconds: float
    megabytes: float


def run(month: Month) -> Run:
    """The time is that of the CPU, including reading the files."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as out:
        # GNU time, because a child of this process would start with this process's memory.
        usage = Path(folder) / "usage"
        measure = ["time", "-f", "%M", "-o", str(usage)]
        files = map(str, month.write(Path(folder)))
        command = [*measure, KSUM, "reconcile", *files, *month.flags, "--json"]
        child = subprocess.Popen(command, stdout=out, stderr=subprocess.DEVNULL)
        _, status, used = os.wait4(child.pid, 0)
        assert status == 0, command
        out.seek(0)
        return Run(json.load(out), used.ru_utime + used.ru_stime, int(usage.read_text()) / 1024)


def score(month: Month, report: dict[str, Any]) -> Counter[str]:
    """Counts payments, or in one ledger groups. A match is right only if it has the very rows."""
    groups = {id(row.truth) for row in month.items if row.truth}
    counts = Counter({"all": len(month.payments) or len(groups)})
    for match in report["matches"]:
        items = [month.items[row - FIRST_ROW] for row in match["items"]]
        payments = [month.payments[row - FIRST_ROW] for row in match["payments"]]
        is_confirmed = match["status"] == "confirmed"
        for subject in payments or items[:1]:
            verdict = "right" if set(subject.truth) == set(items) else "wrong"
            counts.update(
                {verdict: 1, "confirmed": is_confirmed, f"confirmed {verdict}": is_confirmed}
            )
        counts["should stay open"] += is_confirmed and not all(
            row.truth for row in payments or items
        )
    return counts


def quality(kinds: list[str], seeds: range) -> None:
    print(
        "| ledger | cases | confirmed | of those, wrong | should stay open | right | wrong | time |"
    )
    print("|" + " --- |" * 8)
    for kind in kinds or KINDS:
        counts: Counter[str] = Counter()
        seconds = 0.0
        for seed in seeds:
            month = KINDS[kind](random.Random(seed))
            ran = run(month)
            counts.update(score(month, ran.report))
            seconds += ran.seconds / len(seeds)
        confirmed, right, wrong = (
            counts[it] / counts["all"] for it in ("confirmed", "right", "wrong")
        )
        errors = error_rate(counts["confirmed wrong"], counts["confirmed"])
        print(
            f"| {kind} | {counts['all']:,} | {confirmed:.1%} | {errors} "
            f"| {counts['should stay open']} | {right:.1%} | {wrong:.1%} | {seconds:.2f} s |"
        )


def growth(kinds: list[str], seeds: range) -> None:
    print("| ledger | one month | ten times the rows | time | memory | right |")
    print("|" + " --- |" * 6)
    for kind in kinds or ["trade", "one-party", "cards", "suspense", "books"]:
        sizes = []
        for times in (1, 10):
            months = [
                KINDS[kind](random.Random(seed), times) for seed in seeds[: 1 if times > 1 else 10]
            ]
            runs = [run(month) for month in months]
            counts = score(months[0], runs[0].report)
            sizes.append(
                [sum(it.seconds for it in runs) / len(runs), max(it.megabytes for it in runs)]
            )
        (small, few), (large, many) = sizes
        print(
            f"| {kind} | {small:.2f} s, {few:.0f} MiB | {large:.2f} s, {many:.0f} MiB "
            f"| {large / small:.1f}× | {many / few:.1f}× | {counts['right'] / counts['all']:.1%} |"
        )


def ask_dpss(payments: list[int], items: list[int], answer: Connection) -> None:
    import dpss  # type: ignore[import-not-found, import-untyped, unused-ignore]

    found = dpss.sequence_matcher(payments, items, 1, 8, 10, False, False)
    answer.send(max((pairs for pairs, _, _ in found), key=len, default=[]))


def dpss_right(payments: list[Row], items: list[Row]) -> int | None:
    """How many payments its fullest answer gives the right amounts; None if it runs out of time."""
    ours, theirs = multiprocessing.Pipe()
    amounts = ([row.cents for row in payments], [row.cents for row in items])
    worker = multiprocessing.Process(target=ask_dpss, args=(*amounts, theirs))
    worker.start()
    answer = ours.recv() if ours.poll(DPSS_SECONDS) else None
    worker.kill()
    worker.join()
    if answer is None:
        return None
    given = Counter((tuple(keys), tuple(sorted(targets))) for keys, targets in answer)
    true = Counter(((row.cents,), tuple(sorted(it.cents for it in row.truth))) for row in payments)
    return (given & true).total()


def beside_dpss(seed: int) -> None:
    """dpss knows only amounts. It gets one customer at a time, with their true payments."""
    month = KINDS["trade"](random.Random(seed))
    sizes = Counter(item.party for item in month.items)
    paying = {row.truth[0].party for row in month.payments if row.truth}
    customers = sorted(paying, key=lambda name: (sizes[name], name))
    small: list[str] = []
    while sum(bool(row.truth) and row.truth[0].party in small for row in month.payments) < 22:
        small.append(customers[len(small)])

    def part(names: list[str]) -> Month:
        payments = [row for row in month.payments if row.truth and row.truth[0].party in names]
        return Month(payments, [row for row in month.items if row.party in names], month.flags)

    print("| receipts | ksum right | ksum time | dpss right | dpss time | customers out of time |")
    print("|" + " --- |" * 6)
    right, seconds, late, done = 0, 0.0, 0, 0
    for names in (small, customers):
        for name in names[done:]:
            # Larger customers only take it longer.
            if late >= 3:
                late += 1
                continue
            start, own = time.perf_counter(), part([name])
            answer = dpss_right(own.payments, own.items)
            right, late = right + (answer or 0), late + (answer is None)
            seconds += time.perf_counter() - start
        done, whole = len(names), part(names) if names is small else month
        ran = run(whole)
        print(
            f"| {len(whole.payments)} | {score(whole, ran.report)['right']} | {ran.seconds:.2f} s "
            f"| {right} | {seconds:.1f} s | {late} of {len(names)} |"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["quality", "growth", "dpss"])
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--seeds", default="1000..1020")
    given = parser.parse_intermixed_args()
    chosen = range(*map(int, given.seeds.split("..")))
    if given.table == "dpss":
        beside_dpss(chosen[0])
    else:
        {"quality": quality, "growth": growth}[given.table](given.kinds, chosen)
