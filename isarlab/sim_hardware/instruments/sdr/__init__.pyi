from ._radio import SimulatedRadio as SimulatedRadio
