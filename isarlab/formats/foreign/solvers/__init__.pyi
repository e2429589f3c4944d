from ._ansys import ansys_files as ansys_files, is_ansys_export as is_ansys_export, read_ansys as read_ansys
from ._feko import FEKO_SUFFIX as FEKO_SUFFIX, read_feko as read_feko
