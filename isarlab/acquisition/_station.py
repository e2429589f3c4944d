"""The analyser and the table of a lab campaign: connecting, reconnecting, and knowing where the table is."""

from contextlib import ExitStack, closing

import numpy as np

from isarlab.acquisition._campaign import Campaign, RadarSettings, SdrSettings
from isarlab.acquisition._positioner import Positioner
from isarlab.acquisition._retries import undisturbed
from isarlab.acquisition._sdr_radar import SdrOnTurntable, SdrRadar
from isarlab.acquisition._session import Session
from isarlab.drivers import PositionLostError, UnsafeError, driver_class
from isarlab.drivers.turntable import Turntable
from isarlab.drivers.vna import Analyser, SweepRequest, Vna
from isarlab.formats.native import Journal


def open_vna(settings: RadarSettings, session: Session) -> Vna:
    return driver_class("vna", settings.driver)(session.connection("radar", settings))


def analyser_of(vna: Vna, settings: RadarSettings) -> Analyser:
    request = SweepRequest(**settings.model_dump(include=set(SweepRequest.__dataclass_fields__)))
    return Analyser(vna, request, settings.averages, settings.most_points)


def open_table(campaign: Campaign, session: Session) -> Turntable:
    settings = campaign.table
    connection = session.connection("turntable", settings, axis=settings.axis, units_per_turn=360 * settings.gear_ratio)
    return driver_class("turntable", settings.driver)(connection)


class Station:
    def __init__(self, campaign: Campaign, session: Session) -> None:
        self._campaign, self._session = campaign, session
        self._vna_hold, self._table_hold = ExitStack(), ExitStack()
        self.analyser: Analyser | SdrOnTurntable
        self.identities: dict[str, str] = {}

    def connect_vna(self) -> None:
        radar = self._campaign.radar
        self._vna_hold.close()
        if isinstance(radar, SdrSettings):
            radio = self._vna_hold.enter_context(closing(SdrRadar(radar, self._session)))
            self.identities["radar"], self.details = radio.identity, radio.details
            self.analyser = SdrOnTurntable(radio, radar, self._campaign.stand.range_m)
            return
        vna = self._vna_hold.enter_context(closing(open_vna(radar, self._session)))
        self.identities["radar"], self.analyser = vna.identity, analyser_of(vna, radar)
        setup = self.analyser.setup
        self.details = {
            "if_bandwidth_hz": setup.if_bandwidth_hz,
            "power_dbm": setup.power_dbm,
            "averages": radar.averages,
        }

    def connect_table(self, zero_deg: float = 0.0) -> None:
        self._table_hold.close()
        table = self._table_hold.enter_context(closing(open_table(self._campaign, self._session)))
        self.identities["turntable"] = table.identity
        self.positioner = Positioner(table, self._campaign.table, zero_deg)

    def close(self) -> None:
        """Stops the table, then leaves the source safe."""
        with undisturbed(), self._vna_hold, self._table_hold:
            pass

    def find_position(self, journal: Journal, lost: bool) -> None:
        """After a kill or a fault: by homing; by the controller's count, if it fits the run; or by the echo itself."""
        settings, positioner = self._campaign.table, self.positioner
        if settings.home:
            positioner.table.home()
            return
        stored = [journal.sweep(pulse) for pulse in journal.pulses()[-2:]]
        last_deg = stored[-1][1]["angle_deg"] if stored else settings.start_deg
        mend = f"turn it back to {last_deg:g} deg, clear any alarm, and resume" if len(stored) == 2 else "start again"
        failure = UnsafeError(f"the table's position is lost; {mend}, or set 'home: true' in future")
        try:
            read_deg = positioner.angle_deg()
        except PositionLostError:
            raise failure from None
        slack_deg = abs(settings.step_deg) + settings.backlash_deg + positioner.tolerance_deg
        fits = abs(read_deg - last_deg) <= slack_deg or not stored or settings.rotation == "continuous"
        restarted = lost or (positioner.table.forgets_position and read_deg == positioner.zero_deg)
        if not positioner.table.forgets_position or (fits and not restarted):
            return

        def echo_is_the_last_stored() -> bool:
            before, last = (samples for samples, _ in stored)
            return bool(np.linalg.norm(self.analyser.sweep() - last) < 0.3 * np.linalg.norm(before - last))

        if len(stored) == 2:
            counted_zero_deg = positioner.zero_deg
            # Where the table may be standing: at the last sweep or at the next; or, if someone has moved it, where the
            # controller says. That last can mean a long move, which is no guess to act on where limits are set.
            guesses = [last_deg, last_deg + settings.direction * abs(settings.step_deg)]
            guesses += [read_deg] if not lost and settings.limits_deg is None else []
            for standing_deg in guesses:
                positioner.zero_deg = counted_zero_deg + standing_deg - read_deg
                if standing_deg != last_deg:
                    positioner.move_to(last_deg)
                if echo_is_the_last_stored():
                    journal.add_notes("zero_deg", positioner.zero_deg)
                    return
                if standing_deg != last_deg:
                    positioner.move_to(standing_deg)
            positioner.zero_deg = counted_zero_deg
        if lost or (stored and not fits):
            raise failure
