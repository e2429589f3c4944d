from ._analyser import Analyser as Analyser
from ._protocol import SweepRequest as SweepRequest, SweepSetup as SweepSetup, Vna as Vna
from ._ratios import channel_name as channel_name, source_port as source_port
from ._scpi import Scpi as Scpi
