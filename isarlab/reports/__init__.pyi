from ._animation import animation as animation, is_our_animation as is_our_animation
from ._comparisons import (
    comparison_facts as comparison_facts,
    comparison_report as comparison_report,
    draw_comparison as draw_comparison,
)
from ._curves import draw_batch as draw_batch, draw_calibration as draw_calibration, draw_track as draw_track
from ._html import Page as Page
from ._images import draw_image as draw_image, draw_scatterers as draw_scatterers
from ._labels import axis_labels as axis_labels, image_caption as image_caption
from ._levels import level_unit as level_unit
from ._look import Look as Look, picture as picture
from ._pages import (
    colours_for_a_page as colours_for_a_page,
    levels_for_a_page as levels_for_a_page,
    page_file as page_file,
)
from ._profiles import draw_profiles as draw_profiles, draw_spectrogram as draw_spectrogram
from ._rcs import draw_pattern as draw_pattern, draw_spectrum as draw_spectrum
from ._rcs_report import rcs_facts as rcs_facts, rcs_report as rcs_report
from ._report import Findings as Findings, report as report
from ._summary import (
    capture_facts as capture_facts,
    image_facts as image_facts,
    peak_of as peak_of,
    point_facts as point_facts,
    profile_facts as profile_facts,
    resolution_facts as resolution_facts,
    scatterer_facts as scatterer_facts,
    step_facts as step_facts,
    step_text as step_text,
    summary as summary,
    volume_facts as volume_facts,
    worded_resolution as worded_resolution,
)
from ._volumes import draw_volume as draw_volume, volume_report as volume_report
