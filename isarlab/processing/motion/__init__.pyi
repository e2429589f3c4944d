from ._chain import focused as focused
from ._focusing import Request as Request
from ._frames import steady_frames as steady_frames
from ._micro_doppler import spectrogram_of as spectrogram_of
from ._preparing import Preparation as Preparation, prepared as prepared, warn_if_blurred as warn_if_blurred
