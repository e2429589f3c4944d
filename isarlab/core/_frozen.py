"""Dictionaries and lists that cannot be changed, and that still compare, print and serialise as plain ones do."""

from collections.abc import Mapping
from typing import Any, NoReturn


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise TypeError("isarlab's values cannot be changed; make a changed copy with dataclasses.replace")


class _FrozenDict(dict[str, Any]):
    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> Any:
        return type(self), (dict(self),)


class _FrozenList(list[Any]):
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> Any:
        return type(self), (list(self),)


def deeply_frozen(value: Any) -> Any:
    """A copy of a JSON value, in which nothing can be changed."""
    if isinstance(value, Mapping):
        return _FrozenDict({name: deeply_frozen(item) for name, item in value.items()})
    return _FrozenList(map(deeply_frozen, value)) if isinstance(value, list) else value
