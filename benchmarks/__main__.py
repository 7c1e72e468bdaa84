"""Run the `main()` of every benchmark, or of those named."""

import argparse
import os
from importlib import import_module
from pathlib import Path


def main() -> None:
    files = sorted(Path(__file__).parent.glob("[!_]*.py"))
    known = [file.stem for file in files if "\ndef main(" in file.read_text()]
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks", description="Measure, and rewrite docs/benchmarks.md."
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}")
    names = parser.parse_args().names or known
    if unknown := [name for name in names if name not in known]:
        parser.error(f"there is no benchmark {unknown[0]!r}; choose from {', '.join(known)}")
    # Idle BLAS threads spin, and would count as processor time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for name in names:
        print(f"\n## {name}\n", flush=True)
        import_module(f"benchmarks.{name}").main()


if __name__ == "__main__":
    main()
