"""One look for the course. The palette is Okabe and Ito's, safe for colour-blind readers."""

from typing import Any

from cycler import cycler

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PINK, SKY, GREY, BLACK = "#CC79A7", "#56B4E9", "#7F7F7F", "#222222"

# Each method keeps its colour through the course.
COLORS = {
    "integrand": BLACK,
    "exact": BLACK,
    "crude": GREY,
    "antithetic": ORANGE,
    "stratified": GREEN,
    "control": BLUE,
    "importance": PINK,
    "saddlepoint": "#882255",
    "common": "#8C6D1F",
    "conditioning": SKY,
    "combined": "#332288",
    "latin": "#44AA99",
    "sobol": "#117733",
    "wrong": RED,
}

STYLE: Any = {
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, PINK, SKY, RED]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.formatter.useoffset": False,
    # An opaque background keeps black labels readable in a dark theme.
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "font.size": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
}
