"""The course's figures. Importing this sets matplotlib's style to the course's.

The drawings that only one lesson needs are in the module named as that lesson is.
"""

import matplotlib

from mcvr.plots.figures import figure, show
from mcvr.plots.shared import curve, histograms, intervals, mark_exact
from mcvr.plots.style import COLORS, STYLE

matplotlib.rcParams.update(STYLE)

__all__ = ["COLORS", "curve", "figure", "histograms", "intervals", "mark_exact", "show"]
