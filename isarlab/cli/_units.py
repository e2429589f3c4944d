"""Lets a flag take a unit, as the key of the same name does in a campaign file: --frequency-hz 9GHz."""

from typing import Any

from typer.core import TyperCommand

from isarlab.cli._help import write_help
from isarlab.core import InputError, has_units, parse_quantity


class CommandWithUnits(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        write_help(self, ctx, formatter)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        counts = {
            flag: parameter.nargs for parameter in self.params for flag in parameter.opts if has_units(_key(flag))
        }
        words, flag, left = [], "", 0
        for word in args:
            name, equals, value = word.partition("=")
            if name in counts:
                flag, left = name, counts[name]
                words.append(name)
                if not equals:
                    continue
                word = value
            words.append(_as_number(word, flag) if left > 0 else word)
            left -= 1
        return super().parse_args(ctx, words)


def _key(flag: str) -> str:
    return flag.replace("-", "_")


def _as_number(word: str, flag: str) -> str:
    try:
        return repr(parse_quantity(word, _key(flag)))
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
