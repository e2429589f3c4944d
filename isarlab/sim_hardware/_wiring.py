"""Which polarisation each of a VNA's parameters hears, as the switch or the horns stand."""

import re
from collections.abc import Callable, Mapping


class Wiring:
    """Attributes:
    connected: the channels that reach the VNA now.
    catch_up: is called before that is looked at, for a switch that takes its commands in silence.
    """

    def __init__(self, parameters: Mapping[str, str], commands: Mapping[str, str]) -> None:
        """Each is by channel."""
        self._ports = {channel: _ports_of(parameter) for channel, parameter in parameters.items()}
        self._commands = commands
        self.connected = tuple(parameters)
        self.catch_up: Callable[[], None] = lambda: None

    def obey(self, command: str) -> bool:
        """Whether it was one of the switch's."""
        chosen = tuple(channel for channel, its in self._commands.items() if its.strip() == command.strip())
        self.connected = chosen or self.connected
        return bool(chosen)

    def element(self, parameter: str) -> tuple[int, int]:
        """Its row and column in the scattering matrix. A parameter that no one asked for hears the first channel."""
        self.catch_up()
        ports = _ports_of(parameter)
        channel = next((name for name in self.connected if self._ports[name] == ports), self.connected[0])
        return "HV".index(channel[0]), "HV".index(channel[1])


def _ports_of(parameter: str) -> tuple[int, int]:
    """The receiver's and the source's, from an S-parameter or from any maker's spelling of a ratio."""
    name = parameter.upper()
    first = re.match(r"[SAB](\d)|([A-D])", name)
    if first is None:
        return 0, 0
    receiver = int(first[1]) if first[1] else "ABCD".index(first[2]) + 1
    return receiver, int((["1", *re.findall(r"\d", name[first.end() :])])[-1])
