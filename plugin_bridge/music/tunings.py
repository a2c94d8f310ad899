"""What an instrument's open strings say about it."""

GUITARS_LOW_E = 40
HIGHEST_BASS_STRING = 54  # a baritone guitar's is B3, and a Bass VI's E3


def is_bass(lowest_string: int, highest_string: int) -> bool:
    """The low string alone cannot tell, since an eight-string guitar's is as low as a bass's."""
    return lowest_string < GUITARS_LOW_E and highest_string <= HIGHEST_BASS_STRING
