from ._dechirp import dechirp as dechirp
from ._demo import measure_demo as measure_demo
from ._describe import describe_other as describe_other
from ._imaging import IMAGE_SUFFIXES as IMAGE_SUFFIXES, animated as animated, imaged as imaged
from ._inputs import with_channel_and_range as with_channel_and_range, with_track as with_track
from ._outputs import Outputs as Outputs, require_distinct as require_distinct
from ._plotting import Cut as Cut, in_channel as in_channel, look_of as look_of, picture_of as picture_of, plot as plot
from ._simulation import read_for_simulation as read_for_simulation, simulated as simulated
from ._starters import write_starter as write_starter
