from ._campaign import (
    Campaign as Campaign,
    SdrSettings as SdrSettings,
    SimulationSettings as SimulationSettings,
    read_campaign as read_campaign,
)
from ._check import findings as findings
from ._field_run import run_field_campaign as run_field_campaign
from ._lab_run import run_lab_campaign as run_lab_campaign
from ._plan import plan_of as plan_of
from ._reprocess import compress_again as compress_again
from ._session import Session as Session, sole_use as sole_use
from ._stages import beside as beside, stages_of as stages_of
