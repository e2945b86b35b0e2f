# A soft suit that pulls each thigh forward in swing, after Xiang et al. 2024. docs/control.md explains
# every key. The forces are examples: set them for your suit and your wearer.
version: 1
machine: exosuit
law: hip_exosuit
modes: [level, walking]  # walking: the estimator cannot tell the terrain
gains:
  peak_assist: 0.8
limits:
  peak_force_n: 100
  slack_force_n: 5
# if_fitted turns a check off on a rig without its sensor, and says so at start. For a rig of your
# own, write on or off.
checks:
  both_legs: if_fitted
  crutches_down: off
  forward_motion: if_fitted
  orientation: if_fitted
