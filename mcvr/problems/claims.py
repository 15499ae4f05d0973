"""The total of several exponential claims: a tail and a quantile that are known exactly."""

from dataclasses import dataclass

from scipy.special import gammaincc, gammainccinv

from mcvr.inputs import as_count, as_number


@dataclass(frozen=True)
class Claims:
    """The sum S of `count` independent exponential claims, each with mean one.

    Examples
    --------
    >>> claims = Claims()
    >>> round(claims.quantile(0.999), 6), round(claims.efficiency(0.999, mean=2.5), 1)
    (22.657373, 194.7)
    """

    count: int = 10

    def __post_init__(self) -> None:
        as_count(self.count, "count")

    def quantile(self, level: float) -> float:
        """Return the total that is exceeded with probability 1 - level."""
        return float(gammainccinv(self.count, 1 - as_number(level, "level", above=0, below=1)))

    def squared_weight(self, mean: float, above: float = 0.0) -> float:
        """Return the mean of w² 1{S > above} when each claim is drawn with this `mean`."""
        # With a mean of one half or less, the weights have infinite variance.
        rate = 2 - 1 / as_number(mean, "mean", above=0.5)
        start = max(as_number(above, "above"), 0)
        return float((mean / rate) ** self.count * gammaincc(self.count, rate * start))

    def efficiency(self, level: float, mean: float, *, self_normalize: bool = False) -> float:
        """Return the long-run efficiency for the tail beyond the quantile, and for the quantile."""
        tail, hits = 1 - level, self.squared_weight(mean, self.quantile(level))
        if self_normalize:
            misses = self.squared_weight(mean) - hits
            return tail * level / (level**2 * hits + tail**2 * misses)
        return tail * level / (hits - tail**2)
