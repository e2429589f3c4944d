from ._fit import fit_flight as fit_flight
from ._lazarov import follow_track as follow_track
