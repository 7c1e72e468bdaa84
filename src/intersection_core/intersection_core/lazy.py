"""Load a package's public names on first use. Its light modules then import without Numba."""

from collections.abc import Callable
from importlib import import_module


def found_in(package: str, modules: str, names: list[str]) -> Callable[[str], object]:
    """A package's `__getattr__`. It tries the `modules` in turn, so put the light ones first."""

    def find(name: str) -> object:
        for module in modules.split() if name in names else ():
            if hasattr(home := import_module(f"{package}.{module}"), name):
                return getattr(home, name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
