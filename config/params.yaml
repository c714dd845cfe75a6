# The parameters that a lab is most likely to change, at their defaults. docs/reference.md lists them all.
/**:
  ros__parameters:
    convention: none    # none, right or left: the side that people here tend to keep to
    rule: belief        # frechet for the paper's decision
    threshold: 0.1      # m, the paper's d*
    cmd_vel_type: auto  # Twist on Humble, TwistStamped after it
