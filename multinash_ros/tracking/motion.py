"""One agent's position and velocity, from poses that are noisy, irregular and sometimes wrong."""

from __future__ import annotations

import cmath
import math

import numpy as np

from multinash_ros.basics.arrays import Array
from multinash_ros.tracking.world import WALKING, Estimate

JUMP = 0.15  # m beyond what the top speed explains
SETTLE = 0.3  # s for which poses must agree with each other before a jump is believed
RESTART = 1.0  # s of silence, or of time running backwards, after which the old velocity means nothing
FROZEN = "frozen"
SWAY, SWAY_SPEED = 0.2, 0.45  # m and m/s by which one who stands moves about their mean place
HAUNTING = 1.5  # s over which that mean is taken
CLEAN = 0.01  # m of noise that the set smoothing time copes with
AGILITY = 0.01  # m²/s³, the acceleration noise against which more noise than that is weighed


class Motion:
    """A constant-velocity Kalman filter whose smoothing time is the same at any rate of poses."""

    SUDDEN = 1.5 * WALKING  # m/s; nobody goes from this speed to one exact value, but a driver that lost them does
    PATIENCE = math.inf  # s after which such a value is believed all the same

    def __init__(self, heading: float, max_speed: float, smoothing: float) -> None:
        self.time = -math.inf  # of the last usable pose
        self.period = 0.0  # s between poses, of late
        self.fault = ""  # what was wrong with the latest pose
        self._heading, self._max_speed, self._smoothing = heading, min(1.5 * max_speed, 50.0), smoothing
        self._position = self._velocity = self._measured = self._haunt = 0j
        self._covariance = (0.0, 0.0, 0.0)  # position, mixed, velocity; in units of the acceleration noise
        self._stray: tuple[float, float, complex] | None = None  # first time, last time and place of a jump
        self._noise, self._walked, self._memory = Noise(), -math.inf, smoothing

    def observe(self, time: float, x: float, y: float, heading: float | None) -> bool:
        """Whether the pose was usable. The heading is the direction of travel: a person's cap says nothing."""
        if not all(map(math.isfinite, (time, x, y, heading or 0.0))):
            self.fault = "invalid"
            return False
        place, elapsed = complex(x, y), time - self.time
        if -RESTART < elapsed <= 0:
            return False
        if place == self._measured and abs(self._velocity) > self.SUDDEN and 0 < elapsed < self.PATIENCE:
            self.fault = FROZEN if elapsed > 2.5 * self.period else self.fault  # some drivers repeat a few frames
            return False
        if abs(elapsed) < RESTART and self._reachable(place - self._measured, elapsed):
            self._filter(place, elapsed)
        elif (abs(elapsed) >= RESTART and not self._jumps(time)) or self._has_settled(time, place):
            self._restart(time, place)
        else:
            self.fault = "jumping"
            return False
        self._turn(time, heading)
        self.time, self._measured, self._stray, self.fault = time, place, None, ""
        self._walked = time if abs(self._evident_velocity()) >= WALKING else self._walked
        return True

    def estimate(self, time: float) -> Estimate:
        age = time - self.time if time > self.time else 0.0
        shift, velocity, heading = self._carried(age)
        position = self._position + shift
        vectors = np.array([position.real, position.imag]), np.array([velocity.real, velocity.imag])
        return Estimate(*vectors, heading, age, stood=self.time - self._walked)

    def place(self, time: float) -> Array:
        """(2,), shortly before or after the last pose."""
        position = self._position + (time - self.time) * self._velocity
        return np.array([position.real, position.imag])

    def _carried(self, age: float) -> tuple[complex, complex, float]:
        """The way since the last pose, and the velocity and the heading at its end."""
        velocity = self._evident_velocity()
        return age * velocity, velocity, self._heading

    def _evident_velocity(self) -> complex:
        """Zero where noise explains it, or swaying on the spot."""
        if abs(self._velocity) < SWAY_SPEED and abs(self._position - self._haunt) < SWAY:
            return 0j
        doubt = self._noise.excess * math.sqrt(self.period / self._memory**3)
        return self._velocity if abs(self._velocity) > 4 * doubt else 0j

    def _reachable(self, offset: complex, elapsed: float) -> bool:
        return abs(offset) <= JUMP + 4 * self._noise.excess + self._max_speed * elapsed

    def _jumps(self, time: float) -> bool:
        return self._stray is not None and abs(time - self._stray[1]) < RESTART

    def _has_settled(self, time: float, place: complex) -> bool:
        agrees = self._stray is not None and self._reachable(place - self._stray[2], time - self._stray[1])
        self._stray = (self._stray[0] if self._stray and agrees else time, time, place)
        return time - self._stray[0] >= SETTLE

    def _restart(self, time: float, place: complex) -> None:
        self._position = self._haunt = place
        self._velocity, self._walked = 0j, time
        self._covariance = (math.inf, 0.0, 50 * self._smoothing)

    def _filter(self, place: complex, elapsed: float) -> None:
        self.period = elapsed if not self.period else self.period + 0.1 * (elapsed - self.period)
        self._noise.add((place - self._measured) / elapsed, elapsed)
        self._memory = max(self._smoothing, (self._noise.excess**2 * self.period / AGILITY) ** 0.25)
        noise = self._memory**4 / elapsed
        position, mixed, velocity = self._covariance
        position = noise if math.isinf(position) else position
        position += elapsed * (2 * mixed + elapsed * (velocity + elapsed / 3))
        mixed += elapsed * (velocity + elapsed / 2)
        predicted = self._position + elapsed * self._velocity
        surprise, total = place - predicted, position + noise
        # A small outlier passes for a step, but may pull no harder than a real swerve could.
        surprise /= max(1.0, abs(surprise) / (0.05 + 3 * math.sqrt(position)))
        self._position = predicted + position / total * surprise
        self._haunt += elapsed / HAUNTING * (self._position - self._haunt)
        self._velocity += mixed / total * surprise
        self._covariance = (position * noise / total, mixed * noise / total, velocity + elapsed - mixed**2 / total)

    def _turn(self, time: float, reading: float | None) -> None:
        if abs(self._velocity) > WALKING / 2:
            askew = cmath.phase(self._velocity * cmath.rect(1, -self._heading))
            self._heading = math.remainder(self._heading + min(1.0, 3 * self.period) * askew, math.tau)


class Noise:
    """How much positions scatter. Noise makes each change of velocity undo the one before, and motion does not."""

    SAMPLES = 40

    def __init__(self) -> None:
        self.excess = 0.0  # m on each axis, beyond `CLEAN`
        self._velocity = self._bend = 0j
        self._variance, self._count = 0.0, -2

    @property
    def deviation(self) -> float:
        """The standard deviation in m on each axis."""
        return math.sqrt(max(self._variance, 0.0))

    def add(self, velocity: complex, elapsed: float) -> None:
        bend, self._count = (velocity - self._velocity) * elapsed, self._count + 1
        if self._count > 0:
            sample = -(bend * self._bend.conjugate()).real / 8
            most = 4 * (abs(self._variance) + CLEAN**2) if self._count > 3 else math.inf  # one glitch is no noise
            self._variance += (min(max(sample, -most), most) - self._variance) / min(self._count, self.SAMPLES)
            self.excess = math.sqrt(max(self._variance - CLEAN**2, 0.0))
        self._velocity, self._bend = velocity, bend
