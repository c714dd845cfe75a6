"""Small bags for the tests, written by rosbags."""

import math

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

ROS2 = get_typestore(Stores.ROS2_HUMBLE)
ROS1 = get_typestore(Stores.ROS1_NOETIC)
ROS1.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf/msg/tfMessage"))
EPOCH = 1_700_000_000


def geometry(name, *fields, types=ROS2):
    return types.types[f"geometry_msgs/msg/{name}"](*fields)


def header(stamp, frame="world", types=ROS2):
    time = types.types["builtin_interfaces/msg/Time"](*divmod(round(stamp * 1e6) * 1000, 10**9))
    return types.types["std_msgs/msg/Header"](*([0] if types is ROS1 else []), time, frame)


def transform(stamp, x, heading=0.0, child="body", frame="world", types=ROS2):
    """At (x, 0, 0). A heading of None gives the zero quaternion."""
    z, w = (0, 0) if heading is None else (math.sin(heading / 2), math.cos(heading / 2))
    parts = geometry("Vector3", x, 0, 0, types=types), geometry("Quaternion", 0, 0, z, w, types=types)
    pose = geometry("Transform", *parts, types=types)
    return geometry("TransformStamped", header(stamp, frame, types), child, pose, types=types)


def walk(topic="/body", count=50, clock=lambda arrival: arrival, types=ROS2):
    """(topic, arrival, message) of a body that goes along x at 1 m/s, seen at 10 Hz and stamped by `clock`."""
    times = np.arange(count) / 10
    return [(topic, EPOCH + t, transform(clock(EPOCH + t), t, heading=0.5, types=types)) for t in times]


def write_ros2(path, messages, storage="SQLITE3", compression="NONE"):
    writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage])
    writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    _write(writer, messages, ROS2, ROS2.serialize_cdr)
    return path


def write_ros1(path, messages, compression=None):
    writer = rosbag1.Writer(path)
    writer.chunk_threshold = 2000
    if compression:
        writer.set_compression(rosbag1.Writer.CompressionFormat[compression])
    _write(writer, messages, ROS1, ROS1.serialize_ros1)
    return path


def _write(writer, messages, types, serialize):
    connections = {}
    with writer:
        for topic, arrival, message in sorted(messages, key=lambda entry: entry[1]):
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, message.__msgtype__, typestore=types)
            writer.write(connections[topic], round(arrival * 1e6) * 1000, serialize(message, message.__msgtype__))
