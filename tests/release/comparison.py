"""Hold today's surface against a released one. It may have grown, but not changed."""

import ast
import enum
import inspect
from pathlib import Path

import yaml

RELEASED = yaml.safe_load((Path(__file__).parent / "ec9f2c8" / "surface.yaml").read_text())


def breaches(released, now, where=""):
    """What a user of the release would miss. A list keeps its start, and a set its members."""
    if isinstance(now, inspect.Signature) and str(released).startswith("("):
        return [f"{where}: {breach}" for breach in _call_breaches(released, signature_text(now))]
    if isinstance(released, dict) and isinstance(now, dict):
        found = []
        for name, part in released.items():
            place = f"{where} {name}".strip()
            found += breaches(part, now[name], place) if name in now else [f"{place} is gone"]
        return found
    if isinstance(released, list) and isinstance(now, set):
        return [f"{where} {member} is gone" for member in released if member not in now]
    if isinstance(released, list) and isinstance(now, list):
        now = now[: len(released)]
    return [] if repr(released) == repr(now) else [f"{where} was {released!r}, and is {now!r}"]


def signature_text(signature):
    """Without annotations, and with `...` for a default that has no literal."""
    bare = [
        parameter.replace(annotation=parameter.empty, default=_shown(parameter.default))
        for parameter in signature.parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("=Ellipsis", "=...")


def _shown(default):
    if isinstance(default, enum.Enum):
        return default.value
    plain = default is None or isinstance(default, bool | int | float | str | tuple)
    return default if plain or default is inspect.Parameter.empty else ...


def _call_breaches(released, now):
    (old_order, old), (new_order, new) = _arguments(released), _arguments(now)
    if new_order[: len(old_order)] != old_order:
        yield f"the order was {old_order}, and is {new_order}"
    for name, (kind, default) in old.items():
        if name not in new:
            yield f"{name} is gone"
        elif new[name][0] != kind:
            yield f"{name} was {kind}, and is {new[name][0]}"
        elif default is not None and new[name][1] != default:
            yield f"the default of {name} was {default}, and is {new[name][1] or 'gone'}"
    for name, (kind, default) in new.items():
        if name not in old and default is None and kind != "variadic":
            yield f"{name} is new and has no default"


def _arguments(text):
    """The positional names in order, and each name's kind and default."""
    given = ast.parse(f"def call{text}: pass").body[0].args
    positional = given.posonlyargs + given.args
    defaults = [None] * (len(positional) - len(given.defaults)) + given.defaults
    kinds = ["positional-only"] * len(given.posonlyargs) + ["positional"] * len(given.args)
    kinds += ["keyword-only"] * len(given.kwonlyargs)
    arguments = {
        argument.arg: (kind, default and ast.unparse(default))
        for argument, kind, default in zip(
            positional + given.kwonlyargs, kinds, defaults + given.kw_defaults, strict=True
        )
    }
    arguments |= {each.arg: ("variadic", None) for each in (given.vararg, given.kwarg) if each}
    return [argument.arg for argument in positional], arguments
