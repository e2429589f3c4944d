"""The `polarisation` section: how each of the channels HH, HV, VH and VV is had."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from pydantic import Field, field_validator

from isarlab.acquisition.campaign._quantities import Pause, Wait
from isarlab.core import LINEAR, Settings, require_choice
from isarlab.drivers.vna import channel_name

_USUAL_PARAMETER = "S21"


class Feed(NamedTuple):
    """One setting of the switch or the horns, and the channels that a sweep then gives."""

    channels: tuple[str, ...]
    command: str | None


class PolarisationSettings(Settings):
    by: Literal["ports", "switch", "hand"]
    parameters: dict[str, str] = Field(default_factory=dict)
    commands: dict[str, str] = Field(default_factory=dict)
    address: str = ""
    done: Literal["opc", "reply", "none"] = "opc"
    settle_s: Pause = 0.02
    timeout_s: Wait = 3.0
    baud: int | None = Field(None, gt=0, le=100_000_000)
    dtr: bool = True

    @field_validator("parameters", "commands", mode="before")
    @classmethod
    def _read_channels(cls, by_channel: Any) -> Any:
        if not isinstance(by_channel, dict):
            raise ValueError("must give each channel its own, as in {HH: ..., VV: ...}")
        for name in by_channel:
            require_choice("channel", str(name).upper(), LINEAR)
        return {str(name).upper(): str(text) for name, text in by_channel.items()}

    @field_validator("parameters")
    @classmethod
    def _check_parameters(cls, parameters: dict[str, str]) -> dict[str, str]:
        for text in parameters.values():
            if channel_name(text) is None:
                raise ValueError(f"each must be an S-parameter or a ratio, as in S31 or B/R1, not {text!r:.60}")
        return {name: channel_name(text) or text for name, text in parameters.items()}

    @field_validator("commands")
    @classmethod
    def _check_commands(cls, commands: dict[str, str]) -> dict[str, str]:
        for command in commands.values():
            if not (command.strip() and command.isascii() and command.isprintable()) or "?" in command:
                raise ValueError(f"each must be one line of ASCII, and no query, not {command!r:.60}")
        return commands

    def conflicts(self) -> Iterator[str]:
        if self.by != "switch" and (self.commands or self.address):
            yield "commands and address are for a switch; set 'by: switch'"
        elif self.address and not self.commands:
            yield "a switch with an address needs commands, one for each channel"

    def conflicts_with(self, channels: Sequence[str]) -> Iterator[str]:
        for key, needed in (("parameters", self.by == "ports"), ("commands", bool(self.commands))):
            if needed and (missing := [name for name in channels if name not in getattr(self, key)]):
                yield f"polarisation.{key} has nothing for {', '.join(missing)}; add it"
                return
        for feed in self.feeds(channels):
            if len({self.parameter(name) for name in feed.channels}) < len(feed.channels):
                yield f"two of {', '.join(feed.channels)} would be one measurement; give each its own parameter"

    def parameter(self, channel: str) -> str:
        return self.parameters.get(channel, _USUAL_PARAMETER)

    def feeds(self, channels: Sequence[str]) -> list[Feed]:
        """Channels with one command share a sweep, as with a switched transmitter and two receivers."""
        if self.by == "ports":
            return [Feed(tuple(channels), None)]
        if not self.commands:
            return [Feed((name,), None) for name in channels]
        return [
            Feed(tuple(name for name in channels if self.commands[name] == command), command)
            for command in dict.fromkeys(self.commands[name] for name in channels)
        ]


def horns_instruction(channel: str) -> str:
    return f"Set the transmitting horn to {channel[1]} and the receiving horn to {channel[0]}"
