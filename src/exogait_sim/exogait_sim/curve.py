"""A signal that is drawn piece by piece into the future, and read at any instant with its derivatives."""

from bisect import bisect_right

# Beyond this the older half, minutes of gait, is dropped, so that an endless walk needs bounded memory.
_MOST_PIECES = 4096


class Curve:
    """Polynomial pieces joined end to end. It rests at its last value until more is drawn."""

    def __init__(self, value: float = 0.0) -> None:
        self.end_s = 0.0
        self.end_value = value
        self._end_rate = 0.0
        self._starts_s: list[float] = []
        self._pieces: list[tuple[float, ...]] = []

    def hold(self, until_s: float) -> "Curve":
        """Rests until then; does nothing if the curve already reaches that far."""
        if until_s > self.end_s:
            self._append(until_s, self.end_value, 0.0, (0.0, 0.0, 0.0, 0.0, 0.0))
        return self

    def move(
        self, until_s: float, value: float, rate: float = 0.0, start_rate: float | None = None
    ) -> "Curve":
        """A cubic to `value` and `rate`. By default it leaves at the rate that it arrived with."""
        span_s = until_s - self.end_s
        start = self._end_rate if start_rate is None else start_rate
        mean = (value - self.end_value) / span_s
        square, cube = (3 * mean - 2 * start - rate) / span_s, (start + rate - 2 * mean) / span_s**2
        return self._append(until_s, value, rate, (start, square, cube, 0.0, 0.0))

    def glide(self, until_s: float, value: float) -> "Curve":
        """From rest to rest with least jerk, so that an accelerometer sees no jump."""
        span_s, rise = until_s - self.end_s, value - self.end_value
        terms = (0.0, 0.0, 10 * rise / span_s**3, -15 * rise / span_s**4, 6 * rise / span_s**5)
        return self._append(until_s, value, 0.0, terms)

    def value(self, time_s: float) -> float:
        if time_s >= self.end_s:
            return self.end_value
        index = bisect_right(self._starts_s, time_s) - 1
        t = time_s - self._starts_s[index]
        c0, c1, c2, c3, c4, c5 = self._pieces[index]
        return c0 + t * (c1 + t * (c2 + t * (c3 + t * (c4 + t * c5))))

    def motion(self, time_s: float) -> tuple[float, float, float]:
        """The value, its rate and its acceleration."""
        if time_s >= self.end_s:
            return self.end_value, 0.0, 0.0
        index = bisect_right(self._starts_s, time_s) - 1
        t = time_s - self._starts_s[index]
        c0, c1, c2, c3, c4, c5 = self._pieces[index]
        return (
            c0 + t * (c1 + t * (c2 + t * (c3 + t * (c4 + t * c5)))),
            c1 + t * (2 * c2 + t * (3 * c3 + t * (4 * c4 + t * 5 * c5))),
            2 * c2 + t * (6 * c3 + t * (12 * c4 + t * 20 * c5)),
        )

    def _append(self, until_s: float, value: float, rate: float, terms: tuple[float, ...]) -> "Curve":
        if until_s <= self.end_s:
            raise ValueError(f"a curve that reaches {self.end_s} s cannot be drawn to {until_s} s")
        if len(self._pieces) >= _MOST_PIECES:
            del self._starts_s[: _MOST_PIECES // 2], self._pieces[: _MOST_PIECES // 2]
        self._starts_s.append(self.end_s)
        self._pieces.append((self.end_value, *terms))
        self.end_s, self.end_value, self._end_rate = until_s, value, rate
        return self
