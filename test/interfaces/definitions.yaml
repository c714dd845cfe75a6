# The interfaces that the tests need and that have no wheel, with Jazzy's fields. Constants that we do not read are left out.
tf2_msgs:
  msg/TFMessage: |
    geometry_msgs/TransformStamped[] transforms

irobot_create_msgs:
  msg/DockStatus: |
    std_msgs/Header header
    bool dock_visible
    bool is_docked
  msg/HazardDetection: |
    std_msgs/Header header
    uint8 type
  msg/HazardDetectionVector: |
    std_msgs/Header header
    HazardDetection[] detections
  msg/KidnapStatus: |
    std_msgs/Header header
    bool is_kidnapped
  msg/WheelStatus: |
    std_msgs/Header header
    int16 current_ma_left
    int16 current_ma_right
    int16 pwm_left
    int16 pwm_right
    bool wheels_enabled
  srv/EStop: |
    bool e_stop_on
    ---
    bool success
    string message

nav2_msgs:
  action/NavigateToPose: |
    geometry_msgs/PoseStamped pose
    string behavior_tree
    ---
    uint16 error_code
    string error_msg
    ---
    geometry_msgs/PoseStamped current_pose
    builtin_interfaces/Duration navigation_time
    builtin_interfaces/Duration estimated_time_remaining
    int16 number_of_recoveries
    float32 distance_remaining
  action/NavigateThroughPoses: |
    geometry_msgs/PoseStamped[] poses
    string behavior_tree
    ---
    uint16 error_code
    string error_msg
    ---
    geometry_msgs/PoseStamped current_pose
    builtin_interfaces/Duration navigation_time
    builtin_interfaces/Duration estimated_time_remaining
    int16 number_of_recoveries
    float32 distance_remaining
    int16 number_of_poses_remaining
  action/FollowPath: |
    nav_msgs/Path path
    string controller_id
    string goal_checker_id
    string progress_checker_id
    ---
    std_msgs/Empty result
    uint16 error_code
    string error_msg
    ---
    float32 distance_to_goal
    float32 speed
  action/FollowWaypoints: |
    uint32 number_of_loops
    uint32 goal_index
    geometry_msgs/PoseStamped[] poses
    ---
    MissedWaypoint[] missed_waypoints
    uint16 error_code
    string error_msg
    ---
    uint32 current_waypoint
  action/Spin: |
    float32 target_yaw
    builtin_interfaces/Duration time_allowance
    ---
    builtin_interfaces/Duration total_elapsed_time
    uint16 error_code
    string error_msg
    ---
    float32 angular_distance_traveled
  action/BackUp: |
    geometry_msgs/Point target
    float32 speed
    builtin_interfaces/Duration time_allowance
    ---
    builtin_interfaces/Duration total_elapsed_time
    uint16 error_code
    string error_msg
    ---
    float32 distance_traveled
  action/ComputePathToPose: |
    geometry_msgs/PoseStamped goal
    geometry_msgs/PoseStamped start
    string planner_id
    bool use_start
    ---
    nav_msgs/Path path
    builtin_interfaces/Duration planning_time
    uint16 error_code
    string error_msg
    ---
  action/ComputePathThroughPoses: |
    geometry_msgs/PoseStamped[] goals
    geometry_msgs/PoseStamped start
    string planner_id
    bool use_start
    ---
    nav_msgs/Path path
    builtin_interfaces/Duration planning_time
    uint16 error_code
    string error_msg
    ---
  action/SmoothPath: |
    nav_msgs/Path path
    string smoother_id
    builtin_interfaces/Duration max_smoothing_duration
    bool check_for_collisions
    ---
    nav_msgs/Path path
    builtin_interfaces/Duration smoothing_duration
    bool was_completed
    uint16 error_code
    string error_msg
    ---
  msg/CostmapFilterInfo: |
    std_msgs/Header header
    uint8 type
    string filter_mask_topic
    float32 base
    float32 multiplier
  msg/MissedWaypoint: |
    uint32 index
    geometry_msgs/PoseStamped goal
    uint16 error_code
  srv/ClearEntireCostmap: |
    std_msgs/Empty request
    ---
    std_msgs/Empty response
  srv/ManageLifecycleNodes: |
    uint8 STARTUP = 0
    uint8 PAUSE = 1
    uint8 RESUME = 2
    uint8 RESET = 3
    uint8 SHUTDOWN = 4
    uint8 command
    ---
    bool success
