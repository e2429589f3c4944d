from ._protocol import Turntable as Turntable
