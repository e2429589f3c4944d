from ._imagers import (
    backprojection_imager as backprojection_imager,
    bright_energy as bright_energy,
    pixel_power as pixel_power,
    range_doppler_imager as range_doppler_imager,
    stands_out as stands_out,
)
from ._methods import AUTOFOCUSES as AUTOFOCUSES, SHE as SHE, autofocus_phasors as autofocus_phasors
from ._min_entropy import (
    Imager as Imager,
    noise_power as noise_power,
    refine_together as refine_together,
    sharpness as sharpness,
    softening as softening,
)
from ._placing import placed_in_doppler as placed_in_doppler, placed_in_range as placed_in_range
from ._she_bounds import (
    autofocus_phase_variance as autofocus_phase_variance,
    autofocus_vector_variance as autofocus_vector_variance,
    largest_angle_step_deg as largest_angle_step_deg,
    separation_variance_m2 as separation_variance_m2,
)
