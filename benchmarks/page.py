"""Write results into docs/benchmarks.md."""

import os
from collections.abc import Iterable, Sequence

from harness import ROOT

DOCS = ROOT / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def publish(name: str, text: str) -> None:
    """Print `text`, and put it between `<!-- name -->` and `<!-- /name -->` on the page.

    The markers are added at the page's end if it has none.
    """
    print(text, flush=True)
    file, begin, end = DOCS / "benchmarks.md", f"<!-- {name} -->", f"<!-- /{name} -->"
    page = file.read_text()
    if begin not in page:
        page += f"\n{begin}\n{end}\n"
    load = f"*Measured on {os.cpu_count()} cores, at a load average of {os.getloadavg()[1]:.1f}.*"
    before, after = page[: page.index(begin)], page[page.index(end) :]
    file.write_text(f"{before}{begin}\n{text}\n\n{load}\n{after}")
