import io

import numpy as np
import pytest
from matplotlib.image import imread

from isarlab import Image
from isarlab.reports._plots import image_figure


@pytest.mark.parametrize("size", [21, 3001])
def test_a_lone_pixel_is_drawn_where_the_axes_say(size):
    values, axis = np.zeros((size, size), np.complex64), np.linspace(-1, 1, size)
    values[size // 10, 3 * size // 4] = 1
    figure = image_figure(Image(values, x_m=axis, y_m=axis), "title", 40)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=130)
    figure.set_dpi(130)
    picture = imread(io.BytesIO(buffer.getvalue()))[::-1]
    axes = figure.axes[0]
    left, bottom, right, top = axes.get_window_extent().extents.astype(int) + np.array([4, 4, -4, -4])
    rows, columns = np.nonzero(picture[bottom:top, left:right, 1] > 0.9)
    place = axes.transData.inverted().transform([left + columns.mean(), bottom + rows.mean()])
    assert place == pytest.approx([0.5, -0.8], abs=0.02)
    assert not axes.xaxis_inverted()
    assert not axes.yaxis_inverted()


@pytest.mark.parametrize(("aspect_deg", "heading"), [(0, (0, 1)), (90, (1, 0))])
def test_the_arrow_flies_from_the_radar(aspect_deg, heading):
    image = Image(np.ones((2, 2)), x_m=[0, 1], y_m=[0, 1], aspect_deg=[aspect_deg - 5, aspect_deg + 5])
    arrow = image_figure(image, "title", 40).axes[0].child_axes[-1].texts[0]
    flight = np.subtract(arrow.xy, arrow.xyann)
    assert flight / np.linalg.norm(flight) == pytest.approx(heading)


def test_the_colours_are_dbsm():
    image = Image([[0.1, 0.01], [0.01, 0.001]], x_m=[0, 1], y_m=[0, 1], scale="sqrt(m2)")
    figure = image_figure(image, "title", 50)
    drawn = figure.axes[0].collections[0]
    np.testing.assert_allclose(drawn.get_array(), [[-20, -40], [-40, -60]], atol=1e-3)
    assert drawn.get_clim() == pytest.approx((-70, -20), abs=1e-3)
    assert drawn.colorbar.ax.get_ylabel() == "dBsm"
