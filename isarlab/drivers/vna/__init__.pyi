from ._analyser import Analyser as Analyser
from ._protocol import SweepRequest as SweepRequest, SweepSetup as SweepSetup, Vna as Vna
