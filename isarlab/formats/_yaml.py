"""YAML for campaign files and descriptors.

Every scalar stays text, for the settings to read by the type of its key. YAML's own guesses are traps here: 010 is
eight, 1:30 is ninety, and 8e9 is no number at all.
"""

from pathlib import Path
from typing import Any

import yaml

from isarlab.core import InputError, warn
from isarlab.formats._text import is_unicode, read_text

_MOST_BYTES = 2_000_000
_MOST_VALUES = 200_000
_DEEPEST = 32


def read_yaml(path: Path) -> tuple[Any, str]:
    """The content, as dictionaries, lists, strings and None; and the file's text."""
    text = read_text(path, _MOST_BYTES)
    content = parse_yaml(text, str(path))
    if not str(content).isascii() and not is_unicode(path):
        warn(f"{path} is not Unicode, so its letters are read as Windows-1252; if that is wrong, save it as UTF-8")
    return content, text


def parse_yaml(text: str, source: str) -> Any:
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{source}{line}: not valid YAML: {error.problem}") from None
    except yaml.YAMLError:
        raise InputError(f"{source} holds control characters; save it as plain UTF-8 text") from None
    except RecursionError:
        raise InputError(f"{source} nests more than {_DEEPEST} deep") from None
    if root is None:
        raise InputError(f"{source} is empty")
    return _Flattener(source).plain(root, depth=0)


class _Flattener:
    def __init__(self, source: str) -> None:
        self._source = source
        self._values = 0

    def plain(self, node: yaml.Node, depth: int) -> Any:
        self._values += 1
        if self._values > _MOST_VALUES:
            raise InputError(f"{self._source} holds more than {_MOST_VALUES} values, once its aliases are expanded")
        if depth > _DEEPEST:
            raise InputError(f"{self._source} nests more than {_DEEPEST} deep")
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag.endswith(":null") else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.plain(item, depth + 1) for item in node.value]
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value in node.value:
            where = f"{self._source}, line {key.start_mark.line + 1}"
            content = self.plain(value, depth + 1)
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{where}: a key must be a word; put quotes around text that holds braces")
            if key.value in own:
                raise InputError(f"{where}: '{key.value}' is given twice; keep one")
            if key.value == "<<" and isinstance(content, dict):
                merged |= content
            else:
                own[key.value] = content
        return merged | own
