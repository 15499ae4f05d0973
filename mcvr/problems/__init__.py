"""The worked examples of the course, each an integrand that knows its exact value.

The running example is here as `Call`. The others are imported from their own modules.
"""

from mcvr.problems.call import Call

__all__ = ["Call"]
