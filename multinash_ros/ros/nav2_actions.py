"""What each of Nav2's actions asks, and what its feedback and result say, in Humble's and Jazzy's definitions."""

from __future__ import annotations

from typing import Any, ClassVar

from nav2_msgs import action, msg
from rclpy.duration import Duration

from multinash_ros.basics.errors import InputError
from multinash_ros.control.errands import Ending, Errand
from multinash_ros.ros.actions import Action, Progress
from multinash_ros.ros.goals import Locating, along, stopping_at, through
from multinash_ros.ros.topics import pose_message

# Nav2 hands on the codes of its controller (1xx) and its planner (2xx to a pose, 3xx through poses).
INVALID_PATH, NO_PROGRESS = 103, 105


class NavigateToPose(Action):
    name, type = "navigate_to_pose", action.NavigateToPose
    codes: ClassVar = {Ending.UNFIT: 206, Ending.NO_WAY: 208, Ending.STUCK: NO_PROGRESS}

    def errand(self, goal: Any, located: Locating) -> Errand:
        return Errand([through([goal.pose], located)], kind=self.name)

    def feedback(self, errand: Errand, progress: Progress) -> Any:
        return self.type.Feedback(
            current_pose=pose_message(progress.header, progress.robot.position, progress.robot.heading),
            navigation_time=Duration(seconds=progress.elapsed).to_msg(),
            estimated_time_remaining=Duration(seconds=progress.remaining.seconds).to_msg(),
            distance_remaining=progress.remaining.metres,
        )


class NavigateThroughPoses(NavigateToPose):
    name, type = "navigate_through_poses", action.NavigateThroughPoses
    codes: ClassVar = {Ending.UNFIT: 306, Ending.NO_WAY: 308, Ending.STUCK: NO_PROGRESS}

    def errand(self, goal: Any, located: Locating) -> Errand:
        return Errand([through(getattr(goal.poses, "goals", goal.poses), located)], kind=self.name)  # Kilted wraps them

    def feedback(self, errand: Errand, progress: Progress) -> Any:
        feedback = super().feedback(errand, progress)
        feedback.number_of_poses_remaining = progress.remaining.targets
        return feedback


class FollowPath(Action):
    name, type = "follow_path", action.FollowPath
    codes: ClassVar = {Ending.UNFIT: INVALID_PATH, Ending.NO_WAY: INVALID_PATH, Ending.STUCK: NO_PROGRESS}

    def errand(self, goal: Any, located: Locating) -> Errand:
        return Errand([along(goal.path, located)], kind=self.name)

    def feedback(self, errand: Errand, progress: Progress) -> Any:
        return self.type.Feedback(distance_to_goal=progress.remaining.metres, speed=progress.robot.speed)


class FollowWaypoints(Action):
    name, type, codes = "follow_waypoints", action.FollowWaypoints, NavigateToPose.codes

    def errand(self, goal: Any, located: Locating) -> Errand:
        """Nav2's follower is a client of `navigate_to_pose`, so the two do not exclude each other."""
        legs, first = stopping_at(goal.poses, located), getattr(goal, "goal_index", 0)
        if first >= len(legs):
            raise InputError(f"goal_index is {first}, but must be below the number of poses, {len(legs)}")
        return Errand(legs, first, getattr(goal, "number_of_loops", 0), NavigateToPose.name)

    def feedback(self, errand: Errand, progress: Progress) -> Any:
        return self.type.Feedback(current_waypoint=errand.leg)

    def result(self, goal: Any, errand: Errand) -> Any:
        result = super().result(goal, errand)
        if hasattr(msg, "MissedWaypoint"):
            result.missed_waypoints = [
                msg.MissedWaypoint(index=n, goal=goal.poses[n], error_code=self.codes.get(missed.ending, 0))
                for n, missed in errand.missed.items()
            ]
        elif not hasattr(result, "error_msg"):  # Humble
            result.missed_waypoints = list(errand.missed)
        return result


ACTIONS = NavigateToPose(), NavigateThroughPoses(), FollowPath(), FollowWaypoints()
