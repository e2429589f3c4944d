"""The radar and the table of a campaign: connecting, reconnecting after a fault, and leaving them safe."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from isarlab.acquisition._access import Access
from isarlab.acquisition._own_instruments import OwnVna, own_table
from isarlab.acquisition._positioner import Positioner
from isarlab.acquisition._radar import Aim, Radar
from isarlab.acquisition._retries import uninterrupted
from isarlab.acquisition._sdr_radar import SdrRadar
from isarlab.acquisition._vna_radar import VnaRadar
from isarlab.acquisition.campaign import OWN_OBJECT, Campaign, RadarSettings, SdrSettings, TurntableSettings
from isarlab.core import Complex, DamagedBurstError, InputError, InstrumentError, warn
from isarlab.drivers import UnsafeError, driver_class
from isarlab.drivers.sdr import SoapyRadio
from isarlab.drivers.turntable import Turntable
from isarlab.drivers.vna import Vna


def open_vna(settings: RadarSettings, access: Access) -> Vna:
    if settings.driver == OWN_OBJECT:
        return OwnVna(_handed_in(access.own_radar, "radar"))
    return driver_class("vna", settings.driver)(access.connection("radar", settings))


def open_radar(campaign: Campaign, access: Access, source_off: bool = False) -> Radar:
    settings = campaign.radar
    if isinstance(settings, SdrSettings):
        prf_hz = campaign.schedule.prf_hz if campaign.schedule else None
        return SdrRadar(SoapyRadio(settings.address, access.make_radio), settings, prf_hz, access.clock, source_off)
    return VnaRadar(open_vna(settings, access), settings, access.clock, source_off)


def open_table(settings: TurntableSettings, access: Access) -> Turntable:
    if settings.driver == OWN_OBJECT:
        return own_table(_handed_in(access.own_table, "table"), settings.rotation == "continuous", settings.sense)
    connection = access.connection("turntable", settings, axis=settings.axis, units_per_turn=360 * settings.gear_ratio)
    return driver_class("turntable", settings.driver)(connection)


def ignored_settings(campaign: Campaign, radar: Radar) -> Iterator[str]:
    for name in ("if_bandwidth_hz", "power_dbm"):
        asked, got = getattr(campaign.radar, name, None), radar.settings.get(name)
        if asked is not None and got is None:
            yield f"{name} cannot be set on this analyser, which keeps its own"
        elif asked is not None and abs(got - asked) > 0.01 * abs(asked) + 0.05:
            yield f"the analyser took {name} {got:g} for the {asked:g} asked for"


def _handed_in(instrument: object, keyword: str) -> object:
    if instrument is None:
        raise InputError(f"the driver '{OWN_OBJECT}' stands for a script's own object; hand it in as {keyword}=")
    return instrument


class Station:
    """Holds them open.

    Attributes:
        radar: replaced when it is reconnected.
        positioner: likewise. Only a lab campaign has one.
        identities: by role.
    """

    radar: Radar
    positioner: Positioner

    def __init__(self, campaign: Campaign, access: Access) -> None:
        self._campaign, self._access = campaign, access
        self._radar_hold, self._table_hold = ExitStack(), ExitStack()
        self._to_connect = {"radar", "turntable"} if campaign.turntable else {"radar"}
        self.identities: dict[str, str] = {}

    def connect(self, source_off: bool = False) -> set[str]:
        """Those that are not yet connected, or that have failed. Returns their roles.

        With `source_off` the radar is only set up, and the next call switches it on.
        """
        roles = set(self._to_connect)
        if "turntable" in roles:
            self._table_hold.close()  # First, as it may be turning.
        if "radar" in roles:
            self._radar_hold.close()
            self.radar = self._radar_hold.enter_context(closing(open_radar(self._campaign, self._access, source_off)))
            self.identities["radar"] = self.radar.identity
        if "turntable" in roles:
            table = self._table_hold.enter_context(closing(open_table(self._campaign.lab_table, self._access)))
            self.identities["turntable"] = table.identity
            self.positioner = Positioner(table, self._campaign.lab_table)
        self._to_connect = {"radar"} if source_off else set()
        return roles

    @contextmanager
    def using(self, role: str) -> Iterator[None]:
        """After a fault only that instrument is reconnected, since opening some controllers restarts them."""
        try:
            yield
        except InstrumentError:
            self._to_connect.add(role)
            raise

    def ready_for_motion(self, turning: bool) -> None:
        """A fault in the trial sweeps is tried again here, since before a run has begun nothing else would."""
        for left in reversed(range(self._campaign.retries + 1)):
            self.radar.require_moving_target(turning)
            try:
                with self.using("radar"):
                    self.radar.ready_for_motion()
                return
            except InstrumentError as error:
                if isinstance(error, UnsafeError) or not left:
                    raise
            self.connect()

    def sweep_still_target(self) -> Complex:
        """(channel, frequency), with zero phase at the instrument."""
        with self.using("radar"):
            try:
                sweep = self.radar.sweep(Aim(self._campaign.lab_geometry.range_m))
            except DamagedBurstError as error:
                raise InstrumentError(f"a burst was damaged by {error}") from None
        return sweep.from_the_antenna(self.radar.frequency_hz)

    def warn_of_ignored_settings(self) -> None:
        for remark in ignored_settings(self._campaign, self.radar):
            warn(remark)

    def close(self) -> None:
        """Stops the table, then leaves the source safe."""
        with uninterrupted(), self._radar_hold, self._table_hold:
            pass
