# A batch of samples from a ferroelectret insole. The voltage follows the rate of change of force.
# Lost samples are absent. The batch is invalid if its arrays disagree in length.

# stamp: when the last sample was taken, on the host's clock. frame_id: the stream's name in the rig.
std_msgs/Header header

# For each sample, oldest first, its time minus the stamp in seconds; zero or negative.
float64[] offsets_s

# Four values a sample, in volts about the resting level: heel, lateral forefoot, medial forefoot, toe.
# NaN: that sample is invalid.
float64[] voltages_v

# For each sample, a bit mask of the channels at the converter's limit; bit 0 is the heel. No unit.
uint8[] clipped

# For each sample, the edge on the trigger input: 1 rising, -1 falling, 0 none. No unit.
int8[] trigger_edges
