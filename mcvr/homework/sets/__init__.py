"""One module for each exercise set: ``set_<lesson>.py``, holding a list called ``TASKS``."""
