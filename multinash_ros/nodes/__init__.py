"""The ROS 2 shell: the only code that imports rclpy. Nodes convert and forward; the stages decide."""
