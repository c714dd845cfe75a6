"""Text tables: Vicon exports, `rostopic echo -p`, and plain columns of time and position."""
