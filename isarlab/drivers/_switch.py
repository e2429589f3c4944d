"""An RF switch that is set by lines of text which the user writes."""

from isarlab.drivers._connection import Connection
from isarlab.drivers._link import open_link


class TextSwitch:
    """`done` is how it says that it has switched: 'opc' for *OPC?, 'reply' for any line of its own, or 'none'."""

    def __init__(self, connection: Connection, done: str) -> None:
        self._link, self._done = open_link(connection), done

    def send(self, command: str) -> None:
        self._link.write(f"{command}\n".encode("ascii"))
        if self._done == "opc":
            self._link.write(b"*OPC?\n")
            self._link.number(self._link.read_line("*OPC?"), "*OPC?")
        elif self._done == "reply":
            self._link.read_line(command)

    def close(self) -> None:
        self._link.close()
