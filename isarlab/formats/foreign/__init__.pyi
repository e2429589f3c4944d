from ._delimited import read_matrix as read_matrix, read_table as read_table
from ._instrument_files import (
    is_instrument_file as is_instrument_file,
    known_variables as known_variables,
    load_folder as load_folder,
    load_instrument_file as load_instrument_file,
    read_sweeps as read_sweeps,
    sweep_files as sweep_files,
    visible as visible,
)
from ._names import natural_order as natural_order, number_by_pattern as number_by_pattern
from ._recordings import (
    RECORDING_SUFFIXES as RECORDING_SUFFIXES,
    Cutting as Cutting,
    analytic as analytic,
    cut as cut,
    read_recording as read_recording,
)
from ._sweep_tables import TABLE_SUFFIXES as TABLE_SUFFIXES, Hints as Hints
from ._sweeps import SURELY_DEGREES as SURELY_DEGREES, SURELY_HERTZ as SURELY_HERTZ
from ._track_logs import load_track as load_track, read_track_log as read_track_log, track_kind as track_kind
from ._track_sentences import (
    GpsdReader as GpsdReader,
    NmeaReader as NmeaReader,
    SbsReader as SbsReader,
    SentenceReader as SentenceReader,
)
