from ._axis import TURNTABLE as TURNTABLE, Axis as Axis
from ._campaign import Campaign as Campaign
from ._field import ScheduleSettings as ScheduleSettings, TrackerSettings as TrackerSettings
from ._instrument import OWN_OBJECT as OWN_OBJECT, InstrumentSettings as InstrumentSettings
from ._lab import GeometrySettings as GeometrySettings, TurntableSettings as TurntableSettings
from ._polarisation import (
    Feed as Feed,
    PolarisationSettings as PolarisationSettings,
    horns_instruction as horns_instruction,
)
from ._radar import RadarSettings as RadarSettings, SdrSettings as SdrSettings
from ._reading import (
    CampaignSource as CampaignSource,
    campaign_of_text as campaign_of_text,
    measuring_settings as measuring_settings,
    read_campaign as read_campaign,
)
from ._simulation import FlightSettings as FlightSettings, SimulationSettings as SimulationSettings
