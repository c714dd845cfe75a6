"""A run that is written down, not solved, so that every number in its report is known."""

from dataclasses import replace

import numpy as np

from multinash_ros import load_scenario
from multinash_ros.control.command import Command
from multinash_ros.control.frame import Frame
from multinash_ros.encounter.game import by_agent
from multinash_ros.encounter.modes import LEFT, RIGHT, ScenarioMode
from multinash_ros.encounter.search import ScenarioModes
from multinash_ros.inference.belief import UNDECIDED, Belief
from multinash_ros.recordings import Track
from multinash_ros.replay.run import Run
from multinash_ros.space.floor_map import FloorMap
from multinash_ros.space.room import Box, Room
from multinash_ros.tracking.trip import Trip
from multinash_ros.tracking.world import Estimate, World

HOSTILE = '=</script><img src=x onerror="document.title=1"> $\\frac$ \x1b[2J'
STALE = "the pose of human is stale"


def sample_run(name="ann", steps=41):
    """From 30 s on, the robot stands at the origin, and a person passes 0.9 m to its left at 33 s.

    It commits to left at 31 s and to right at 32 s, when its route begins to lead round by (0.5, -2).
    The person is not seen between 33.3 and 33.9 s, which stops it from 33.5 to 33.8 s.
    The recorded base was sent 0.1 m/s and 0.2 rad/s at 32.9 s.
    """
    scenario = load_scenario("head_on")
    modes = ScenarioModes((_mode("right", 0.9), _mode("left", -0.9)), scenario=scenario, goal=(1.5, 0))
    frames = []
    for step in range(steps):
        side, right = (UNDECIDED, 0.5) if step < 10 else (LEFT, 0.2) if step < 20 else (RIGHT, 0.9)
        lost = 35 <= step < 38
        person = None if lost else Estimate(np.array([3 - step / 10, 0.9]), np.array([-1.0, 0]), np.pi)
        world = World(
            1000 + step / 10, scenario, Estimate(np.zeros(2), np.zeros(2), 0.0), {"human": person} if person else {}
        )
        selected = {UNDECIDED: None, LEFT: "left", RIGHT: "right"}[side]
        odds, distances = {"right": right, "left": 1 - right}, {"right": 0.05, "left": step / 100}
        belief = Belief({"human": right}, {"human": side}, odds, distances, selected)
        plan, command = (None, Command(reason=STALE)) if lost else (np.array([[0, 0], [1, -0.3]]), Command(0.25, -0.5))
        trip = Trip((0, 0), ((1.5, 0),), route=((1.5, 0),) if step < 20 else ((0.5, -2), (1.5, 0)))
        frames.append(Frame(world, modes, belief, plan, command, trip))
    time = np.r_[0:34, 39:41][:steps] / 10
    robot = Track(30 + np.arange(steps) / 10, np.zeros((steps, 3)), np.zeros(steps))
    tracks = {"robot": robot, "human": Track(30 + time, np.c_[3 - time, 0.9 + 0 * time, 0 * time])}
    recorded = {"closed_loop": False, "tracks": tracks, "recorded_commands": np.array([[32.9, 0.1, 0.2]])}
    return Run(scenario, {"threshold": 0.3}, frames, name, {"robot": "tb", "human": name}, 30.0, **recorded)


def furnished_run():
    """With a box, a triangle, and a map that is blocked from (2, -2) to (3, -1) and has a hostile name."""
    run, free = sample_run(), np.ones((16, 24), bool)
    free[4:6, 16:18] = False
    floor = FloorMap.of(free, 0.5, (-6, -4), HOSTILE)
    room = Room(boxes=(Box((-1, 2), (1, 0.5)),), polygons=(((1, 1.5), (2, 1.5), (1.5, 2.5)),), map=floor)
    return replace(run, scenario=replace(run.scenario, room=room))


def lone_run():
    """Three steps of a robot that is alone, has no modes, and stands for a reason that names the map."""
    run = furnished_run()
    scenario = replace(run.scenario, agents=run.scenario.agents[:1])
    alone = {"modes": ScenarioModes.none(scenario), "belief": Belief(), "command": Command(reason=HOSTILE)}
    frames = [replace(frame, world=replace(frame.world, people={}), **alone) for frame in run.frames[:3]]
    return Run(scenario, {}, frames, tracks={"robot": Track(np.arange(3) / 10, np.zeros((3, 3)), np.zeros(3))})


def crowd_run(count=50):
    """Like `sample_run`, with strangers who walk abreast in lanes from y = -1 down, half a metre apart.

    The robot tracks all but the last. The first plays until 32 s, and the second, who has a hostile name, from 31 s on.
    From 31.5 s on the lidar adds a disc at (1, 2).
    """
    run, ids = sample_run(), ["1", HOSTILE, *map(str, range(3, count + 1))]
    names, frames = [HOSTILE if id_ == HOSTILE else f"person {id_}" for id_ in ids], []
    paths = np.array([[(step / 10 - 2, -1 - lane / 2, 0) for step in range(41)] for lane in range(count)])
    for step, frame in enumerate(run.frames):
        cast = names[:1] * (step < 20) + names[1:2] * (step >= 10)
        scenario = run.scenario.joined_by(cast, Room(scanned=((1.0, 2.0, 0.1),) * (step >= 15)))
        tracks = {name: Estimate(path[step, :2], np.array([1.0, 0]), 0.0) for name, path in zip(names[:-1], paths)}
        world = replace(frame.world, scenario=scenario, people=frame.world.people | tracks)
        right, sides = frame.belief.right | dict.fromkeys(cast, 0.25), frame.belief.sides | dict.fromkeys(cast, LEFT)
        mode = _through(f"{cast[-1]} left", np.zeros((2, len(scenario.agents), 5)))
        belief = Belief(right, sides, {mode.label: 1.0}, {mode.label: 0.1}, mode.label)
        frames.append(
            replace(frame, world=world, belief=belief, modes=ScenarioModes((mode,), scenario=scenario, goal=(1.5, 0)))
        )
    return replace(run, frames=frames, strangers={id_: Track(run.times, path) for id_, path in zip(ids, paths)})


def _mode(label, aside):
    states = np.zeros((2, 2, 5))
    states[:, :, :2] = [[[0, 0], [3, aside]], [[1.5, 0], [-1, aside]]]
    return _through(label, states)


def _through(label, states):
    agents = states.shape[1]
    return ScenarioMode(label, 1.0, by_agent(range(agents), states, np.zeros((1, agents, 2)), [0] * agents), {})
