"""One list of requests, which the command and the package must answer alike.

page/tests/front-ends.test.js gives the same list to the page. Options are written as a person types
them, and the answers to `find` were worked out by brute force.
"""

import csv
import json
import subprocess
import sys

import pytest
from support import ROOT

import ksum

FOLDER = ROOT / "tests/front-ends"
REQUESTS = json.loads((FOLDER / "requests.json").read_text())
FIRST_ROW = 2


def flags(options):
    for name, given in options.items():
        flag = "-k" if name == "k" else "--" + name.replace("_", "-")
        if given is True:
            yield flag
        elif name == "coefficients":
            yield f"{flag}={','.join(given)}"
        else:
            yield from (f"{flag}={value}" for value in (given if name == "also" else [given]))


def run_command(job, files, options):
    command = [sys.executable, "-m", "ksum", job, *files, *flags(options), "--json"]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if ended.returncode == 2:
        raise ksum.InvalidInput(ended.stderr)
    return json.loads(ended.stdout)


def find_with_command(options):
    printed = run_command("find", [FOLDER / "stock.csv"], {"column": "Amount", **options})
    if options.get("count"):
        return {"count": int(printed["count"])}
    return {"matches": sorted(solution["rows"] for solution in printed["solutions"])}


def find_with_package(options):
    with (FOLDER / "stock.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    keywords = dict(options)
    for name in keywords.keys() & {"by", "one_per", "quantity"}:
        keywords[name] = columns[keywords[name]]
    if "also" in keywords:
        totals = [text.split("=") for text in keywords["also"]]
        keywords["also"] = [(columns[name], total) for name, total in totals]

    if keywords.pop("count", False):
        return {"count": ksum.count(columns["Amount"], **keywords)}
    if keywords.pop("all", False):
        solutions = list(ksum.find_all(columns["Amount"], **keywords))
    else:
        search = ksum.nearest if keywords.pop("nearest", False) else ksum.find
        solutions = filter(None, [search(columns["Amount"], **keywords)])
    return {"matches": sorted([FIRST_ROW + at for at in found.indices] for found in solutions)}


def by_status(matches):
    return {
        status: sorted([it["payments"], it["items"]] for it in matches if it["status"] == status)
        for status in ("confirmed", "suggested")
    }


def reconcile_with_command(files, options):
    return by_status(run_command("reconcile", files, options)["matches"])


def reconcile_with_package(files, options):
    keywords = {name: int(given) if name == "split" else given for name, given in options.items()}
    result = ksum.reconcile(*(ROOT / file for file in files), **keywords)
    return by_status([vars(match) for match in result.matches])


def check(answer, ask):
    if "error" in answer:
        with pytest.raises(ksum.InvalidInput, match=answer["error"]):
            ask()
    else:
        assert ask() == answer


def named(case):
    return " ".join(flags(case["options"]))


@pytest.mark.parametrize("case", REQUESTS["find"], ids=named)
@pytest.mark.parametrize("front_end", [find_with_command, find_with_package])
def test_find(front_end, case):
    check(case["answer"], lambda: front_end(case["options"]))


@pytest.mark.parametrize("case", REQUESTS["reconcile"], ids=named)
@pytest.mark.parametrize("front_end", [reconcile_with_command, reconcile_with_package])
def test_reconcile(front_end, case):
    check(case["answer"], lambda: front_end(case["files"], case["options"]))
