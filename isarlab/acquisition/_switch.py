"""Sets the polarisation before a sweep: by a command, by a script's own function, or by asking the operator."""

import time
from typing import Any

from isarlab.acquisition._access import Access
from isarlab.acquisition._own_instruments import faults_of
from isarlab.acquisition.campaign import Campaign, Feed, horns_instruction
from isarlab.core import InputError
from isarlab.drivers import TextSwitch, UnsafeError


class Switch:
    """Attributes:
    feeds: the settings that one sweep of all the channels goes through.
    """

    def __init__(self, campaign: Campaign, access: Access, vna: Any) -> None:
        self.feeds, self._settings = campaign.feeds, campaign.polarisation
        self._access, self._vna = access, vna
        self._own: TextSwitch | None = None
        self._feed: Feed | None = None
        if (settings := self._settings) is None or settings.by != "switch":
            return
        if settings.address:
            self._own = TextSwitch(access.connection("switch", settings), settings.done)
        elif settings.commands and not hasattr(vna, "command"):
            raise UnsafeError("this VNA's driver passes no commands on; give the switch an address of its own")

    def set(self, feed: Feed) -> None:
        """Returns once it has settled."""
        settings, before, self._feed = self._settings, self._feed, None
        if settings and settings.by == "switch" and feed != before:
            self._operate(feed)
            time.sleep(settings.settle_s)
        elif len(self.feeds) > 1 and feed != before:
            try:
                self._access.prompt(f"{horns_instruction(feed.channels[0])}, then press Enter: ")
            except EOFError:
                raise InputError("horns that are turned by hand need someone at the keyboard") from None
        self._feed = feed

    def close(self) -> None:
        if self._own:
            self._own.close()

    def _operate(self, feed: Feed) -> None:
        if self._own and feed.command:
            self._own.send(feed.command)
        elif feed.command:
            self._vna.command(feed.command)
        else:
            assert self._access.own_switch is not None
            with faults_of("the switch"):
                self._access.own_switch(feed.channels[0])
