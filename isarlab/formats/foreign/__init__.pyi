from ._instrument_files import (
    complete_part as complete_part,
    is_instrument_file as is_instrument_file,
    load_folder as load_folder,
    load_instrument_file as load_instrument_file,
    read_sweeps as read_sweeps,
    sweep_files as sweep_files,
    visible as visible,
)
from ._long_rows import LongRows as LongRows, codes_of as codes_of
from ._meshes import read_triangles as read_triangles
from ._names import natural_order as natural_order, number_by_pattern as number_by_pattern
from ._recordings import (
    RECORDING_SUFFIXES as RECORDING_SUFFIXES,
    Cutting as Cutting,
    analytic as analytic,
    cut as cut,
    read_recording as read_recording,
)
from ._result_tables import read_result_table as read_result_table
from ._sweep_tables import Hints as Hints
from ._sweeps import from_spherical as from_spherical, same_frequencies as same_frequencies, unrounded as unrounded
from ._touchstone import is_touchstone as is_touchstone
from ._touchstone_writer import touchstone_files as touchstone_files
from ._track_logs import is_track_log as is_track_log, load_track as load_track, read_track_log as read_track_log
from ._track_sentences import (
    GpsdReader as GpsdReader,
    NmeaReader as NmeaReader,
    SbsReader as SbsReader,
    SentenceReader as SentenceReader,
)
