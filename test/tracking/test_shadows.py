"""Under SLAM: a corridor that an unknown strip crosses from wall to wall."""

import numpy as np
import pytest
from scenes import agent, drive, scene

from multinash_ros import Navigator
from multinash_ros.basics.arrays import wrap
from multinash_ros.basics.document import Entry
from multinash_ros.ros.grids import floor_of
from multinash_ros.sim import lidar
from multinash_ros.sim.stock import StockLab
from multinash_ros.space.grid import Grid
from multinash_ros.space.room import Room

ROBOT = {"robot": agent("turtlebot4", [0, 0], [3, 0])}
CORNERS = [[-1, -0.6], [4, -0.6], [4, 0.6], [-1, 0.6]]
WALLS = [{"from": one, "to": other} for one, other in zip(CORNERS, CORNERS[1:] + CORNERS[:1])]


def trip(lab, slam=True):
    cells = np.pad(np.zeros((24, 100), np.int8), 1, constant_values=100)
    cells[1:-1, 51:57] = -1  # from x = 1.5 to 1.8
    navigator = Navigator(scene(ROBOT))
    navigator._pilot.tracker.room = Room(map=floor_of(Grid(cells, 0.05, (-1.05, -0.65), Entry(None, "map")), slam))
    return drive(lab.scenario, seconds=14, navigator=navigator, lab=lab)


@pytest.mark.parametrize("slam", [True, False])
def test_the_robot_crosses_what_the_lidar_sees_through_unless_the_map_is_a_saved_one(slam):
    assert trip(StockLab(scene(ROBOT, walls=WALLS), []), slam).arrived == slam


class BlackCurtain(StockLab):
    """It hangs in the strip, and returns no ray."""

    def scan(self):
        sweep = super().scan()
        bearings = wrap(
            self.pose.yaw + lidar.MOUNT.yaw + sweep.angle_min + sweep.angle_increment * np.arange(lidar.RAYS)
        )
        reaches = self.pose.x + lidar.MOUNT.x + sweep.ranges * np.cos(bearings) > 1.5
        return sweep._replace(ranges=np.where(reaches, np.inf, sweep.ranges))


def test_the_robot_stays_out_of_a_shadow_from_which_no_ray_returns():
    run = trip(BlackCurtain(scene(ROBOT, walls=WALLS), []))
    assert run.robot[:, 0].max() < 1.5 - 0.17 and "no way" in run.frames[-1].command.reason
