"""The live labs: one module for each lesson, all built on one frame."""

from mcvr.labs.controls import Choice, Slider, Switch
from mcvr.labs.frame import Lab, lab

__all__ = ["Choice", "Lab", "Slider", "Switch", "lab"]
