# A rigid exoskeleton, used with two crutches, that takes one step for each forward shift of weight,
# after Marinou et al. 2025. docs/control.md explains every key.
version: 1
machine: rigid
law: rigid_stepper
modes: [standing, level, walking]
gains:
  first_leg: right
limits:
  most_support: 1.5
checks:
  both_legs: on
  crutches_down: on
  forward_motion: if_fitted
  orientation: on
supervision:
  longest_swing_s: 4
  stuck_s: 5
  clean_s: 2
