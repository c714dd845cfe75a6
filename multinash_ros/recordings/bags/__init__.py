"""ROS 1 and ROS 2 bags, read front to back, because a recorder that was killed leaves no index."""
