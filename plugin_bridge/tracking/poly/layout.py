"""The shape of the chord network, which training and the kernel share."""

ROW, PARTIAL, HIDDEN, MESSAGE, VERDICT = 48, 16, 64, 8, 32
PITCHES = 128
GAIN, CENTRE = 5.0, 0.45  # of the figures
LARGEST_OUTLOOK = 8.0  # an outlook feeds the next frame, and so must be bounded
# In semitones from a note: its partials, and those of the notes that it could be a partial of.
PARTIAL_TAPS = (-19, -12, -7, 0, 7, 12, 16, 19, 24, 28, 31, 34, 36, 38, 40, 43)
# The notes that could explain its partials, or share a chord with it.
NOTE_TAPS = (
    -28, -24, -19, -17, -16, -12, -10, -9, -7, -5, -4, -3, -2, -1,
    1, 2, 3, 4, 5, 7, 8, 9, 12, 15, 19, 24,
)  # fmt: skip

# What it says of each note. The first three are log odds.
NEW, RECENT, SOUNDING, AGE, PEAK = range(5)
NEW_S, RECENT_S = 0.072, 0.144  # plucked within the first; plucked between the two
AGE_UNIT_S, PEAK_UNIT_DB = 0.04, 10.0  # the peak is counted from the bank's loudest partial
