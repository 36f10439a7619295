"""What the native searches take, and a listing on this machine."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, Literal

from . import _native
from ._options import Limits
from ._results import Exact

Mode = Literal["first", "all", "count", "nearest"]
# The fields of `FindRequest` in ksum-request, which knows which options go together.
Request = dict[str, Any]
# The indices, the sum, the counts, and the sums in the other columns.
Found = tuple[list[int], Exact, list[int] | None, list[Exact] | None]
Pages = Generator[list[Found], None, "_native.Outcome"]


@dataclass(frozen=True)
class Data:
    """The columns that a request is asked of. Lists and groups are numbered from 0."""

    values: _native.Column
    others: list[_native.Column]
    quantities: _native.Column | None
    lists: list[int] | None
    groups: list[int] | None


def pages(data: Data, request: Request, limits: Limits) -> Pages:
    """The matches, a few at a time. Returns how the search ended. Closing it stops the search."""
    listing = _native.Listing(data, request, limits)
    try:
        while page := listing.take():
            yield page
        return listing.finish()
    finally:
        # A traceback may keep this frame alive, but must not keep the search running.
        del listing
