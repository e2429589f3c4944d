from ._atomic import require_writable as require_writable, write_bytes as write_bytes
from ._containers import (
    ARRAY_SUFFIXES as ARRAY_SUFFIXES,
    RECORD_SUFFIXES as RECORD_SUFFIXES,
    names_in as names_in,
    read_labels as read_labels,
    read_record as read_record,
    require_intact as require_intact,
    true_suffix as true_suffix,
    write_record as write_record,
)
from ._files import (
    DESCRIPTOR_SUFFIXES as DESCRIPTOR_SUFFIXES,
    load as load,
    load_any as load_any,
    load_calibration as load_calibration,
    load_image as load_image,
    load_result as load_result,
    source_files as source_files,
)
from ._saving import (
    CAPTURE_TEXT_SUFFIXES as CAPTURE_TEXT_SUFFIXES,
    VTK_SUFFIXES as VTK_SUFFIXES,
    Value as Value,
    capture_texts as capture_texts,
    record_of as record_of,
    require_suffix as require_suffix,
    save as save,
)
from ._text import read_text as read_text
from ._yaml import parse_yaml as parse_yaml, read_yaml as read_yaml
