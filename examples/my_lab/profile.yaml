version: 1
machine: exosuit
law: steady_pull
gains: {assist: 0.3}
limits: {peak_force_n: 100}
checks: {both_legs: on, crutches_down: off, forward_motion: off, orientation: off}
