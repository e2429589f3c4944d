from ._journal import JOURNAL_SUFFIX as JOURNAL_SUFFIX, Journal as Journal, journal_path as journal_path
from ._records import (
    calibration_from_record as calibration_from_record,
    calibration_to_record as calibration_to_record,
    from_record as from_record,
    to_record as to_record,
    vector as vector,
)
from ._sigmf import (
    SIGMF_SUFFIXES as SIGMF_SUFFIXES,
    RawRecording as RawRecording,
    read_meta as read_meta,
    read_raw as read_raw,
)
from ._tables import write_csv as write_csv, write_rcs as write_rcs, write_scatterers as write_scatterers
