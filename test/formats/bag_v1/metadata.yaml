rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data:
    multinash: '{"version": 1, "scenario": {"version": 1, "duration": 2.0, "dt": 0.2,
      "clearance": 0.8, "agents": {"tb": {"model": "turtlebot4", "start": [0.0, 0.0],
      "goal": [0.5, 0.0], "waypoints": [[0.25, 0.0]], "heading": 0.1, "speed": 0.25,
      "radius": 0.18, "max_speed": 0.46, "weights": [40.0, 10.0, 5.0, 5.0, 2.0], "effort":
      [8.0, 3.0]}, "ann": {"model": "person", "start": [2.0, 1.2], "goal": [-1.0,
      1.2], "optional": true}}, "obstacles": [{"center": [0.0, -1.0], "radius": 0.3}],
      "walls": [{"from": [-2.0, 2.5], "to": [3.0, 2.5]}], "arena": [[-2.0, -2.0],
      [2.0, -2.0], [2.0, 2.0], [-2.0, 2.0]]}, "settings": {"convention": "left"}}'
  duration:
    nanoseconds: 2100000000
  files:
  - duration:
      nanoseconds: 2100000000
    message_count: 234
    path: bag.db3
    starting_time:
      nanoseconds_since_epoch: 1000000000
  message_count: 234
  relative_file_paths:
  - bag.db3
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1000000000
  storage_identifier: sqlite3
  topics_with_message_count:
  - message_count: 106
    topic_metadata:
      name: /vicon/tb/tb
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/TransformStamped
      type_description_hash: 
        RIHS01_0a241f87d04668d94099cbb5ba11691d5ad32c2f29682e4eb5653424bd275206
  - message_count: 106
    topic_metadata:
      name: /vicon/ann/ann
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/TransformStamped
      type_description_hash: 
        RIHS01_0a241f87d04668d94099cbb5ba11691d5ad32c2f29682e4eb5653424bd275206
  - message_count: 22
    topic_metadata:
      name: /cmd_vel
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/TwistStamped
      type_description_hash: 
        RIHS01_5f0fcd4f81d5d06ad9b4c4c63e3ea51b82d6ae4d0558f1d475229b1121db6f64
  version: 8
