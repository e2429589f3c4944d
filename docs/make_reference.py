"""Writes reference.md from the public docstrings. Run it after changing one."""

import importlib
import inspect
import re
import textwrap
from pathlib import Path
from typing import Any

MODULES = ("isarlab", "isarlab.bounds", "isarlab.instruments", "isarlab.testing")
INTRODUCTION = """# API reference

`python docs/make_reference.py` writes this page from the docstrings. [Python](python.md) shows the whole in use.

The examples run as tests, with `isarlab` and `np` imported, and these at hand:

| Name | What it is |
|---|---|
| `capture` | A point of -10 dBsm at x = 0.3 m, y = -0.2 m: 121 angles from -15 to 15 degrees, and 81 frequencies from 8 to 12 GHz. It is also in `capture.h5` |
| `image` | Its default image |
| `campaign` | A turntable campaign of 9 angles and 101 frequencies, as a dictionary |
| `raw`, `room`, `sphere`, `standard` | A guided run's three captures, and `isarlab.Standard.sphere(0.2)` |
"""  # noqa: E501


def reference() -> str:
    parts = [INTRODUCTION]
    for module in map(importlib.import_module, MODULES):
        parts.append(f"## {module.__name__}\n")
        for name in sorted(module.__all__, key=lambda name: (not name[0].islower(), name)):
            parts.append(_entry(name, getattr(module, name)))
    return "\n".join(parts)


def _entry(name: str, value: Any) -> str:
    if isinstance(value, str):
        return f"### `{name}`\n\nThe release.\n"
    value = inspect.unwrap(value)
    if not inspect.isclass(value):
        call = textwrap.fill(name + _arguments(value), 110, subsequent_indent="    ")
        return f"### `{name}`\n\n```text\n{call}\n```\n\n{_as_markdown(value.__doc__)}\n"
    members = [_member(*item) for item in _members_of(value).items()]
    fields = [field for field in getattr(value, "__dataclass_fields__", ()) if not field.startswith("_")]
    text = _as_markdown(value.__doc__)
    unlisted = ", ".join(f"`{field}`" for field in fields if f"`{field}`" not in text)
    return (
        "\n\n".join(filter(None, [f"### `{name}`", text, unlisted and f"Fields: {unlisted}.", "\n".join(members)]))
        + "\n"
    )


def _members_of(kind: type) -> dict[str, Any]:
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("isarlab")]
    named = {name: getattr(item, "__func__", item) for base in ours for name, item in vars(base).items()}
    return {
        name: item
        for name, item in named.items()
        if not name.startswith("_") and (inspect.isfunction(item) or isinstance(item, property))
    }


def _member(name: str, item: Any) -> str:
    call = name if isinstance(item, property) else name + _arguments(item)
    return f"- `.{call}`" + (f": {' '.join(item.__doc__.split())}" if item.__doc__ else "")


def _arguments(function: Any) -> str:
    """With no annotations, whose wording changes with NumPy's release."""
    kept = [one for one in inspect.signature(function).parameters.values() if one.name not in ("self", "cls")]
    return str(inspect.Signature([one.replace(annotation=one.empty) for one in kept]))


def _as_markdown(docstring: str | None) -> str:
    first, _, rest = (docstring or "").partition("\n")
    text = inspect.cleandoc(f"\n    {first}\n{rest}")
    introduction, *sections = re.split(r"^(Args|Attributes|Returns|Raises|Example):\n", text, flags=re.MULTILINE)
    parts = [introduction.strip()]
    for heading, body in zip(sections[::2], sections[1::2], strict=True):
        body = textwrap.dedent(body).strip()
        if heading == "Example":
            parts.append(f"```text\n{body}\n```")
        elif heading in ("Args", "Attributes"):
            parts.append(
                re.sub(
                    r"^(\w[\w, ]*): ",
                    lambda found: "- `" + found[1].replace(", ", "`, `") + "`: ",
                    body,
                    flags=re.MULTILINE,
                )
            )
        else:
            parts.append(f"**{heading}:** {body}")
    return "\n\n".join(filter(None, parts))


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), encoding="utf-8")
