"""What a mean-reverting value will be when the run ends, from noisy looks at it."""

from orderlab.engine.venue import Venue
from orderlab.errors import InputError
from orderlab.fundamentals.mean_reverting import MeanReverting


class Forecast:
    """A Kalman filter that knows the value's law (Wang and Wellman 2017). All is in ticks."""

    def __init__(self, venue: Venue, noise_sd: float, end: int) -> None:
        if not isinstance(venue.fundamental, MeanReverting) or not end:
            raise InputError(
                "a forecast needs a mean_reverting fundamental and a scenario with a duration; "
                "give it both, or set forecasts = false"
            )
        mean, reversion, shock_sd, self.interval = venue.fundamental.law()
        self.mean = self.estimate = mean / venue.tick
        self.kept = 1.0 - reversion
        self.shock, self.noise = (shock_sd / venue.tick) ** 2, noise_sd**2
        self.last_move = end // self.interval
        self.move, self.variance = 0, 0.0

    def look(self, time: int, seen: float) -> None:
        """Take in a noisy sight of the value. A second one before it moves adds nothing."""
        moves = time // self.interval - self.move
        if moves <= 0:
            return
        self.move += moves
        decay = self.kept**moves
        shocks = (1 - decay**2) / (1 - self.kept**2) if self.kept < 1 else moves
        expected = self.mean + decay * (self.estimate - self.mean)
        variance = decay**2 * self.variance + self.shock * shocks
        gain = variance / (variance + self.noise) if self.noise else 1.0
        self.estimate, self.variance = expected + gain * (seen - expected), (1 - gain) * variance

    def final(self) -> float:
        decay = self.kept ** max(self.last_move - self.move, 0)
        return self.mean + decay * (self.estimate - self.mean)
