"""The radar and the axes of a campaign: connecting, reconnecting after a fault, and leaving them safe."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

from isarlab.acquisition._access import Access
from isarlab.acquisition._own_instruments import OwnVna, own_table
from isarlab.acquisition._positioner import Positioner
from isarlab.acquisition._radar import Aim, Radar
from isarlab.acquisition._retries import uninterrupted
from isarlab.acquisition._sdr_radar import SdrRadar
from isarlab.acquisition._vna_radar import VnaRadar
from isarlab.acquisition.campaign import OWN_OBJECT, TURNTABLE, Axis, Campaign, RadarSettings, SdrSettings
from isarlab.core import Complex, DamagedBurstError, InputError, InstrumentError, warn
from isarlab.drivers import Connection, UnsafeError, driver_class
from isarlab.drivers.sdr import SoapyRadio
from isarlab.drivers.turntable import Turntable
from isarlab.drivers.vna import Vna

# For drivers that count in bearings: no linear axis goes so far.
_NEVER_ROUND = 1e9


def open_vna(settings: RadarSettings, access: Access) -> Vna:
    if settings.driver == OWN_OBJECT:
        return OwnVna(_handed_in(access.own_radar, "radar"))
    return driver_class("vna", settings.driver)(access.connection("radar", settings))


def open_radar(campaign: Campaign, access: Access, source_off: bool = False) -> Radar:
    settings = campaign.radar
    if isinstance(settings, SdrSettings):
        prf_hz = campaign.schedule.prf_hz if campaign.schedule else None
        return SdrRadar(SoapyRadio(settings.address, access.make_radio), settings, prf_hz, access.clock, source_off)
    return VnaRadar(open_vna(settings, access), campaign, access, source_off)


@contextmanager
def open_controller(axes: list[Axis], access: Access) -> Iterator[dict[str, Positioner]]:
    """By name, for axes that share one. Leaving stops them."""
    first, *others = axes
    with closing(_open_table(first, access)) as table:
        shared: Any = table
        tables = [table, *(shared.on_axis(_connection(axis, access)) for axis in others)]
        yield {axis.name: Positioner(its, axis) for axis, its in zip(axes, tables, strict=True)}


def _open_table(axis: Axis, access: Access) -> Turntable:
    if axis.instrument.driver == OWN_OBJECT:
        sense_is_known = axis.name != TURNTABLE or getattr(axis.instrument, "sense", None) is not None
        return own_table(_handed_in(access.own_tables.get(axis.name), "table"), axis.continuous, sense_is_known)
    return driver_class("turntable", axis.instrument.driver)(_connection(axis, access))


def _connection(axis: Axis, access: Access) -> Connection:
    turn = 360 * abs(axis.gearing) if axis.unit == "deg" else _NEVER_ROUND
    return access.connection(
        axis.name, axis.instrument, axis=axis.letter, units_per_turn=turn, unit=axis.unit, moves=axis.noun
    )


def ignored_settings(campaign: Campaign, radar: Radar) -> Iterator[str]:
    for name in ("if_bandwidth_hz", "power_dbm"):
        asked, got = getattr(campaign.radar, name, None), radar.settings.get(name)
        if asked is not None and got is None:
            yield f"{name} cannot be set on this VNA, which keeps its own"
        elif asked is not None and abs(got - asked) > 0.01 * abs(asked) + 0.05:
            yield f"the VNA took {name} {got:g} for the {asked:g} asked for"


def _handed_in(instrument: object, keyword: str) -> object:
    if instrument is None:
        raise InputError(f"the driver '{OWN_OBJECT}' stands for a script's own object; hand it in as {keyword}=")
    return instrument


class Station:
    """Holds them open.

    Attributes:
        radar: replaced when it is reconnected.
        positioners: likewise, by the axis's name.
        identities: by role, which is 'radar' or an axis's name.
        to_connect: the roles that are not yet connected, or that have failed.
    """

    radar: Radar

    def __init__(self, campaign: Campaign, access: Access) -> None:
        self._campaign, self._access = campaign, access
        self._radar_hold = ExitStack()
        self._controllers = [(axes, ExitStack()) for axes in campaign.controllers]
        self.to_connect = {"radar", *(axis.name for axis in campaign.all_axes)}
        self.positioners: dict[str, Positioner] = {}
        self.identities: dict[str, str] = {}

    @property
    def positioner(self) -> Positioner:
        """The turntable's."""
        return self.positioners[TURNTABLE]

    def connect(self, source_off: bool = False) -> set[str]:
        """Those of `to_connect`, which it returns.

        With `source_off` the radar is only set up, and the next call switches it on.
        """
        roles = set(self.to_connect)
        controllers = [(axes, hold) for axes, hold in self._controllers if axes[0].name in roles]
        for _, hold in controllers:
            hold.close()  # First, as it may be moving.
        if "radar" in roles:
            self._radar_hold.close()
            self.radar = self._radar_hold.enter_context(closing(open_radar(self._campaign, self._access, source_off)))
            self.identities["radar"] = self.radar.identity
        for axes, hold in controllers:
            self.positioners |= hold.enter_context(open_controller(axes, self._access))
            self.identities |= {axis.name: self.positioners[axis.name].table.identity for axis in axes}
        self.to_connect = {"radar"} if source_off else set()
        return roles

    @contextmanager
    def using(self, role: str) -> Iterator[None]:
        """After a fault only that instrument is reconnected, since opening some controllers restarts them."""
        try:
            yield
        except InstrumentError:
            groups = ({axis.name for axis in axes} for axes, _ in self._controllers)
            self.to_connect |= next((names for names in groups if role in names), {role})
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
        """Stops the axes, then leaves the source safe."""
        with uninterrupted(), self._radar_hold, ExitStack() as holds:
            for _, hold in self._controllers:
                holds.enter_context(hold)
