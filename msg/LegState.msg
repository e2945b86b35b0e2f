# Where one leg is in its gait cycle.

uint8 PHASE_UNKNOWN=0
uint8 PHASE_STANCE=1  # on the ground, from an estimator that tells no more
uint8 PHASE_SWING=2   # in the air, likewise
uint8 PHASE_INITIAL_CONTACT=3
uint8 PHASE_LOADING_RESPONSE=4
uint8 PHASE_MID_STANCE=5
uint8 PHASE_TERMINAL_STANCE=6
uint8 PHASE_PRE_SWING=7
uint8 PHASE_INITIAL_SWING=8
uint8 PHASE_MID_SWING=9
uint8 PHASE_TERMINAL_SWING=10
# No unit. PHASE_UNKNOWN: the estimator is unsure.
uint8 phase

# Trust in this leg's estimate, 0 (none) to 1.
float64 confidence

# Share of the stride since heel strike, 0 to 1. NaN: unknown.
float64 cycle

# Expected length of the current stride, in seconds. NaN: unknown.
float64 stride_s

# Predicted times of the leg's next events, in seconds on the frame's clock. An overdue event keeps a
# time at or before the frame's. NaN: no prediction.
float64 next_toe_off_s
float64 next_hip_max_s
float64 next_heel_strike_s

# Grade of each of the eight fine phases, initial contact first, 0 to 1. Empty: the estimator has none.
float64[] grades

# Sum of the grades: well under 1 is abnormal gait, over 1 conflicting input. NaN: no grades.
float64 consistency
