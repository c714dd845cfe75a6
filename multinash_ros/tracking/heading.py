"""The robot's heading, from a yaw that jumps whenever motion capture confuses its markers."""

from __future__ import annotations

import cmath
import math

from multinash_ros.basics.arrays import wrap

STEP, RATE = 0.3, 1.5  # rad and rad/s by which a reading may differ from the last, beyond the commanded turn
GLIMPSE = 0.15  # s; first readings that last no longer give way to those that outlast them
STRETCH = 0.1  # m of driving that show a direction
STRAIGHT = 0.4  # rad; the most that such a stretch may bend, and that it may miss a heading that it confirms


class Heading:
    """A jump that no turn explains is taken out of the readings, until they jump back or the motion sides with them."""

    def __init__(self) -> None:
        self._heading = self._error = 0.0  # the error is what a reading has too much
        self._first = self._time = self._jumped = math.nan
        self._stretch = (0j, 0.0)  # where, and at which heading, it began
        self._way = 0.0  # m commanded since then

    def checked(self, time: float, reading: float, turn: float, way: float, place: complex, noise: float) -> float:
        """The heading. `turn` and `way` were commanded since the last reading, and `place` is the position now."""
        if math.isnan(self._first):
            self._first, self._time, self._heading, self._stretch = time, time, reading, (place, reading)
        allowed = STEP + RATE * (time - self._time) + abs(turn)
        if abs(wrap(reading - self._heading)) <= allowed:
            self._error = 0.0
        elif abs(wrap(reading - self._error - self._heading)) > allowed:
            self._error, self._jumped = wrap(reading - self._heading - turn), time
        elif self._jumped - self._first < min(time - self._jumped, GLIMPSE):
            self._error, self._first = 0.0, self._jumped
        self._time, self._way = time, self._way + way
        if not way:  # what moves the robot now, such as a reflex, shows nothing of its heading
            self._stretch, self._way = (place, wrap(reading - self._error)), 0.0
        if min(self._way, abs(place - self._stretch[0])) >= STRETCH + 6 * noise:
            self._heed_motion(wrap(reading - self._error), place)
        self._heading = wrap(reading - self._error)
        return self._heading

    def _heed_motion(self, heading: float, place: complex) -> None:
        """Only the plain reading and its opposite are tried. Any other offset is for the calibration to mend."""
        start, began = self._stretch
        bend = wrap(heading - began)
        askew = wrap(cmath.phase(place - start) - began - bend / 2)
        turn = min((0.0, self._error, math.pi), key=lambda turn: abs(wrap(askew - turn)))
        if max(abs(bend), abs(wrap(askew - turn))) < STRAIGHT and turn:
            self._error, self._first, heading = wrap(self._error - turn), -math.inf, heading + turn
        self._stretch, self._way = (place, heading), 0.0
