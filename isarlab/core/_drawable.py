"""Lets a value draw itself."""

from importlib import import_module
from typing import Any

from isarlab.core._errors import InputError

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")


class Drawable:
    """Drawing lies far above the values, so it is looked up only when it is wanted."""

    def plot(self, **options: Any) -> Any:
        """The same as `isarlab.plot(self, ...)`."""
        return import_module("isarlab").plot(self, **options)

    def _picture(self, suffix: str) -> bytes:
        return import_module("isarlab.workflows").picture_of(self, suffix)

    def _repr_png_(self) -> bytes | None:
        """For a notebook, which shows the repr instead where there is nothing to draw."""
        try:
            return self._picture(".png")
        except InputError:
            return None
