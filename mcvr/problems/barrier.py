"""A call that is cancelled if the stock ever touches a barrier below today's price."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from mcvr.inputs import Array, as_number
from mcvr.problems.call import Call
from mcvr.problems.cev import CEVCall


@dataclass(frozen=True)
class DownAndOutCall:
    """The discounted payoff of a down-and-out call, as a function of ``call.steps`` uniforms.

    Calling it weights each path by its chance of missing the barrier between the steps, which
    leaves no bias if the stock is lognormal. `on_grid` looks only at the steps, and is biased.

    Parameters
    ----------
    call : CEVCall
        The call without its barrier, and how its paths are made. By default, the running example.
    barrier : float
        Between zero and today's price.

    Examples
    --------
    >>> import mcvr
    >>> option = DownAndOutCall(CEVCall(gamma=1, steps=1))
    >>> round(option.exact, 4), round(mcvr.sobol(option, 2**16, rng=1).value, 3)
    (0.2749, 0.275)
    """

    call: CEVCall = field(default_factory=lambda: CEVCall(gamma=1))
    barrier: float = 9.7

    def __post_init__(self) -> None:
        if not isinstance(self.call, CEVCall):
            raise TypeError(
                f"call must be a CEVCall, not {type(self.call).__name__}. For a lognormal stock "
                "use CEVCall(gamma=1), and give the barrier as barrier=."
            )
        as_number(self.barrier, "barrier", above=0, below=self.call.spot)

    @property
    def lognormal(self) -> "DownAndOutCall":
        """The same option on ``call.lognormal``: a control, whose mean is its `exact`."""
        return replace(self, call=self.call.lognormal)

    def survival(self, stocks: Array) -> Array:
        """Return the chance that each path missed the barrier, given its prices at the steps."""
        call = self.call
        prices = np.insert(stocks, 0, call.spot, axis=1)
        heights = call.to_unit(np.maximum(prices, self.barrier))
        heights = np.where(prices > self.barrier, heights - call.to_unit(self.barrier), 0)
        exponents = -2 * heights[:, :-1] * heights[:, 1:] * call.steps / call.maturity
        return np.prod(-np.expm1(exponents), axis=1)

    def __call__(self, u: ArrayLike) -> Array:
        stocks = self.call.stocks(u)
        return self.call.payoff(stocks) * self.survival(stocks)

    def on_grid(self, u: ArrayLike) -> Array:
        """Return the discounted payoff if the barrier is watched only at the end of each step."""
        stocks = self.call.stocks(u)
        return self.call.payoff(stocks) * (stocks.min(axis=1) > self.barrier)

    @property
    def exact(self) -> float:
        """The price with the barrier watched at every instant, for a lognormal stock only."""
        call = self.call
        if call.gamma != 1:
            raise ValueError(
                "This price has a formula only when gamma is 1. Simulate it, with .lognormal as "
                "a control and .lognormal.exact as the control's mean."
            )

        def ending_above(spot: float) -> float:
            level = max(call.strike, self.barrier)
            plain = Call(spot, level, call.rate, call.sigma, call.maturity)
            return plain.discount * (
                plain.partial_moment(1) - call.strike * plain.partial_moment(0)
            )

        # The paths that touch the barrier are worth a multiple of those from the mirrored start.
        ratio = self.barrier / call.spot
        try:
            weight = ratio ** (2 * call.rate / call.sigma**2 - 1)
        except OverflowError:
            raise ValueError(
                "The formula overflows at a negative rate with so little volatility. Simulate it."
            ) from None
        return ending_above(call.spot) - weight * ending_above(self.barrier * ratio)
