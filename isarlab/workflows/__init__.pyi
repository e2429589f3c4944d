from ._describe import describe_other as describe_other
from ._inputs import adjusted as adjusted
from ._measuring import Options as Options, measure as measure, opened as opened
from ._outputs import (
    check_outputs as check_outputs,
    refuse_to_replace_captures as refuse_to_replace_captures,
    refuse_to_replace_measurements as refuse_to_replace_measurements,
)
from ._simulation import simulated as simulated
from ._tracks import with_track as with_track
