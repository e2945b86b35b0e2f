# One gait event. An event that is not certain is not sent, so no field is ever invalid.

# When it happened and when it was known, in seconds on the frame's clock.
float64 time_s
float64 detected_s

uint8 SIDE_LEFT=1
uint8 SIDE_RIGHT=2
# No unit.
uint8 side

uint8 KIND_HEEL_STRIKE=0
uint8 KIND_TOE_OFF=1
uint8 KIND_HIP_MAX=2  # greatest hip flexion in swing
# No unit.
uint8 kind
