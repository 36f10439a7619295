"""The Rust modules import one way. The test reads the source, so it needs no build."""

import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

CRATES = Path(__file__).parents[2] / "crates"

# Within each of these modules, a child may import only from its own line and those above.
LAYERS = {
    (): [
        "message words memory backend",
        "error",
        "released number",
        "real limits",
        "threads form inputs",
        "problem",
        "oracle",
        "proof",
        "cell",
        "engine",
        "find locate benchmarks",
    ],
    ("find",): ["model", "policy", "execute chance", "methods", "schedule", "modes", "searcher"],
}

COMMENT_OR_LITERAL = re.compile(
    r"""//[^\n]*|r(\#+)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.DOTALL
)


def code_of(text):
    """The text without comments, literals and unit tests."""
    return re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", COMMENT_OR_LITERAL.sub(" ", text))[0]


def paths_in(tree):
    """Each path in a `use` tree, with the name that it binds."""
    while group := re.search(r"([\w:]+)::\{([^{}]*)\}", tree):
        items = [f"{group[1]}::{item.strip()}" for item in group[2].split(",") if item.strip()]
        tree = tree[: group.start()] + ",".join(items) + tree[group.end() :]
    for item in tree.split(","):
        path, _, alias = item.strip().partition(" as ")
        parts = path.removesuffix("::self").split("::")
        yield parts, alias or parts[-1]


def imports(sources):
    """The pairs (module, module that defines something that it uses), as tuples of names."""
    named, bound = defaultdict(list), defaultdict(dict)
    for module, text in sources.items():
        code = code_of(text)
        for tree in re.findall(r"\buse ([^;]+);", code):
            for path, name in paths_in(tree):
                named[module].append(path)
                bound[module][name] = path
        rest = re.sub(r"\buse [^;]+;|pub\(in [^)]*\)", "", code)
        named[module] += [path.split("::") for path in re.findall(r"\w+(?:::\w+)+", rest)]

    def definer(module, path, followed=()):
        for at, name in enumerate(path):
            if name == "crate":
                module = ()
            elif name == "super":
                module = module[:-1]
            elif (*module, name) in sources:
                module = (*module, name)
            elif at > 0 and name in bound[module] and (module, name) not in followed:
                reexported = bound[module][name] + path[at + 1 :]
                return definer(module, reexported, (*followed, (module, name)))
            elif name != "self":
                return module if at > 0 else None
        return module

    pairs = {(module, definer(module, path)) for module in named for path in named[module]}
    return {(module, used) for module, used in pairs if used is not None}


def sibling_imports(sources):
    """For each module, which of its children import from which."""
    graphs = defaultdict(lambda: defaultdict(set))
    for module, used in imports(sources):
        for depth, (own, other) in enumerate(zip(module, used, strict=False)):
            if own != other:
                graphs[module[:depth]][own].add(other)
                break
    return graphs


def cycles(sources):
    found = []
    for parent, graph in sibling_imports(sources).items():
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as cycle:
            found.append(("::".join(parent), cycle.args[1][::-1]))
    return found


def sources_of(crate):
    sources = {}
    for file in (CRATES / crate / "src").rglob("*.rs"):
        parts = file.relative_to(CRATES / crate / "src").with_suffix("").parts
        if not {"tests", "testing", "main"} & set(parts):
            module = parts[:-1] if parts[-1] in ("mod", "lib") else parts
            sources[module] = file.read_text(encoding="utf-8")
    return sources


@pytest.mark.parametrize("crate", sorted(crate.name for crate in CRATES.iterdir()))
def test_no_modules_import_each_other(crate):
    assert cycles(sources_of(crate)) == []


@pytest.mark.parametrize("parent", LAYERS)
def test_the_core_keeps_its_layers(parent):
    layer = {name: at for at, line in enumerate(LAYERS[parent]) for name in line.split()}
    sources = sources_of("ksum")
    assert set(layer) == {module[-1] for module in sources if module and module[:-1] == parent}
    graph = sibling_imports(sources)[parent]
    pairs = [(own, other) for own in layer for other in graph[own] & layer.keys()]
    assert pairs
    assert [(own, other) for own, other in pairs if layer[other] > layer[own]] == []


def test_a_cycle_is_seen_through_groups_and_reexports():
    sources = {
        (): "pub use b::Thing as Renamed;",
        ("a",): "use crate::{Renamed, c::{self, X}};",
        ("b",): "fn f() { super::a::g() } // crate::c",
        ("c",): "",
    }
    assert [set(cycle) for _, cycle in cycles(sources)] == [{"a", "b"}]
    assert cycles({**sources, ("b",): ""}) == []
