"""Bags and tables to tracks."""

from multinash_ros.recordings.reader import read_tracks
from multinash_ros.recordings.track import Track

__all__ = ["Track", "read_tracks"]
