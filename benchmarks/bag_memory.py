"""Peak memory of reading the tracks of a bag full of images, beside loading all its messages first."""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from multinash_ros.recordings import read_tracks

LIMIT_MB = 300
HEIGHT, WIDTH = 480, 640
POSES_PER_IMAGE = 10


def write_camera_bag(path: Path, storage: StoragePlugin, images: int) -> None:
    store = get_typestore(Stores.ROS2_HUMBLE)
    types = {name.split("/")[-1]: kind for name, kind in store.types.items()}
    pixels = np.random.default_rng(0).integers(256, size=HEIGHT * WIDTH * 3, dtype=np.uint8)
    with Writer(path, version=8, storage_plugin=storage) as bag:
        camera = bag.add_connection("/image", "sensor_msgs/msg/Image", typestore=store)
        mocap = bag.add_connection("/pose", "geometry_msgs/msg/PoseStamped", typestore=store)
        for tick in range(images * POSES_PER_IMAGE):
            stamp = tick * 10**7
            header = types["Header"](types["Time"](*divmod(stamp, 10**9)), "world")
            pose = types["Pose"](types["Point"](tick / 100, 0, 0), types["Quaternion"](0, 0, 0, 1))
            bag.write(mocap, stamp, store.serialize_cdr(types["PoseStamped"](header, pose), mocap.msgtype))
            if tick % POSES_PER_IMAGE == 0:
                image = types["Image"](header, HEIGHT, WIDTH, "rgb8", 0, WIDTH * 3, pixels)
                bag.write(camera, stamp, store.serialize_cdr(image, camera.msgtype))


def streaming(path: Path) -> int:
    return len(read_tracks(path)["/pose"].time)


def loading_all(path: Path) -> int:
    with AnyReader([path]) as bag:
        messages = [bag.deserialize(data, connection.msgtype) for connection, _, data in bag.messages()]
    return sum(hasattr(message, "pose") for message in messages)


def measure(read: Callable[[Path], int], path: Path) -> tuple[int, float, float]:
    """Poses read, seconds, and the peak resident MB of this process (Linux reports KiB)."""
    start = time.perf_counter()
    poses = read(path)
    return poses, time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=1.0, help="size of each bag (default: 1)")
    images = round(parser.parse_args().gigabytes * 1e9 / (HEIGHT * WIDTH * 3))
    within_limit = True
    print(f"{'storage':8} {'bag MB':>6} {'reader':12} {'poses':>6} {'s':>5} {'peak MB':>8}")
    for storage in StoragePlugin:
        with TemporaryDirectory() as scratch:
            path = Path(scratch, "bag")
            write_camera_bag(path, storage, images)
            size = sum(file.stat().st_size for file in path.iterdir()) / 1e6
            for read in (streaming, loading_all):
                with multiprocessing.get_context("spawn").Pool(1) as fresh_process:
                    poses, seconds, peak = fresh_process.apply(measure, (read, path))
                print(f"{storage.name.lower():8} {size:6.0f} {read.__name__:12} {poses:6} {seconds:5.1f} {peak:8.0f}")
                within_limit &= read is loading_all or peak < LIMIT_MB
    return int(not within_limit)


if __name__ == "__main__":
    sys.exit(main())
