"""What running on a real robot adds to the stages: pose sources, trials, watchdogs and checks. None of it needs ROS."""
