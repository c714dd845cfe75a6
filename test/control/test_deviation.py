import numpy as np
import pytest

from multinash_ros.control.command import Command
from multinash_ros.control.deviation import Deviation
from multinash_ros.tracking.robot import Reading
from multinash_ros.tracking.world import Estimate


@pytest.mark.parametrize(("measured", "complains"), [(0.2, False), (0.6, True)])
def test_after_a_stalled_step_only_a_measured_excess_counts(measured, complains):
    deviation = Deviation()
    for time, estimated, read in (0.0, 0.0, 0.0), (0.1, 0.03, 0.03), (0.8, 0.6, measured):
        robot = Estimate(np.array([estimated, 0.0]), np.array([0.3, 0.0]), 0.0)
        deviation.record(time, robot, Reading(time, read, 0.0, 0.0), Command(0.3))
    assert bool(deviation.complaint()) == complains
