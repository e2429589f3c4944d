from ._comparisons import (
    COMPARISON_FORMAT as COMPARISON_FORMAT,
    comparison_from_record as comparison_from_record,
    comparison_to_record as comparison_to_record,
    write_changes as write_changes,
)
from ._journal import (
    JOURNAL_SUFFIX as JOURNAL_SUFFIX,
    Journal as Journal,
    discard_journal as discard_journal,
    journal_path as journal_path,
)
from ._records import (
    calibration_from_record as calibration_from_record,
    calibration_to_record as calibration_to_record,
    from_record as from_record,
    provenance_of as provenance_of,
    to_record as to_record,
    vector as vector,
)
from ._results import (
    RESULT_FORMATS as RESULT_FORMATS,
    Result as Result,
    result_from_record as result_from_record,
    result_to_json as result_to_json,
    result_to_record as result_to_record,
)
from ._sigmf import (
    SIGMF_SUFFIXES as SIGMF_SUFFIXES,
    RawRecording as RawRecording,
    describe_raw as describe_raw,
    read_meta as read_meta,
    read_raw as read_raw,
)
from ._tables import (
    BATCH_FIGURES as BATCH_FIGURES,
    capture_table as capture_table,
    is_result_table as is_result_table,
    rcs_table_names as rcs_table_names,
    write_batch_summary as write_batch_summary,
    write_rcs as write_rcs,
    write_scatterers as write_scatterers,
    write_track as write_track,
)
from ._vtk import VTK_MARK as VTK_MARK, write_vtk as write_vtk
