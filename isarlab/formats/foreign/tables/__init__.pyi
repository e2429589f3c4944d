from ._columns import Columns as Columns
from ._cut_lines import is_cut_number as is_cut_number
from ._headings import Heading as Heading, read_heading as read_heading
from ._reading import (
    TABLE_SUFFIXES as TABLE_SUFFIXES,
    WORKBOOK_SUFFIXES as WORKBOOK_SUFFIXES,
    read_matrix as read_matrix,
    read_table as read_table,
)
from ._reference_tables import read_antenna_gain as read_antenna_gain, read_reference_table as read_reference_table
from ._table import Table as Table
from ._units import HERTZ as HERTZ, SURELY_DEGREES as SURELY_DEGREES, SURELY_HERTZ as SURELY_HERTZ, UNITS as UNITS
