from ._profiles import profile_of as profile_of
from ._radio import SimulatedRadio as SimulatedRadio
