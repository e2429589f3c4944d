from ._animation import animation as animation, is_our_animation as is_our_animation
from ._html import Page as Page
from ._live import live_page as live_page
from ._plots import (
    image_figure as image_figure,
    latest_profile_figure as latest_profile_figure,
    png as png,
    spectrogram_figure as spectrogram_figure,
)
from ._rcs import rcs_facts as rcs_facts, rcs_picture as rcs_picture, rcs_report as rcs_report
from ._report import Findings as Findings, report as report
from ._summary import (
    capture_facts as capture_facts,
    image_facts as image_facts,
    matrix_facts as matrix_facts,
    peak_of as peak_of,
    point_facts as point_facts,
    resolution_facts as resolution_facts,
    step_facts as step_facts,
    step_text as step_text,
    summary as summary,
    volume_facts as volume_facts,
    worded_resolution as worded_resolution,
)
from ._volumes import volume_picture as volume_picture, volume_report as volume_report
