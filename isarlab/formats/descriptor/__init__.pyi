from ._descriptor import described_files as described_files, load_described as load_described
from ._template import (
    described as described,
    recording_template as recording_template,
    table_template as table_template,
    template as template,
    variables_of as variables_of,
)
