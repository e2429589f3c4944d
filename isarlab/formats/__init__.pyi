from ._atomic import require_writable as require_writable, write_bytes as write_bytes
from ._containers import (
    ARRAY_SUFFIXES as ARRAY_SUFFIXES,
    RECORD_SUFFIXES as RECORD_SUFFIXES,
    read_record as read_record,
    write_record as write_record,
)
from ._files import (
    DESCRIPTOR_SUFFIXES as DESCRIPTOR_SUFFIXES,
    holds_capture as holds_capture,
    holds_other_measurement as holds_other_measurement,
    load as load,
    load_any as load_any,
    load_calibration as load_calibration,
    load_image as load_image,
    save as save,
    source_files as source_files,
)
from ._text import read_text as read_text
from ._yaml import read_yaml as read_yaml
