# One sample of a pressure insole.

# stamp: when the sample was taken. frame_id: the stream's name in the rig.
std_msgs/Header header

# False when the sample was lost or failed a check; no other field then has meaning.
bool valid

uint8 UNIT_NEWTON=0  # calibrated force
uint8 UNIT_PASCAL=1  # calibrated pressure
uint8 UNIT_RAW=2     # uncalibrated, such as ADC counts; more load gives more
# The unit of cell_loads. Never invalid.
uint8 unit

# Load on each cell, in `unit` and in the order of the stream's layout. NaN: that cell was not read.
float64[] cell_loads

# Centre of pressure in metres, forward of the heel's edge and left of the foot's centre line.
# NaN: the foot is unloaded, or the layout is not metric.
float64 cop_x_m
float64 cop_y_m
