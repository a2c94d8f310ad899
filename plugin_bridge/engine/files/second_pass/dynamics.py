"""Fits the velocities to a recording, whose level says little of how hard it was played."""

import numpy as np

from plugin_bridge.hindsight.proposals import Notes
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.sections import Velocity

SOFT_AND_HARD = (5, 95)  # percentiles of the notes' peaks
HEADROOM_DB = 4.0  # so that an accent stands out from hard playing


def with_fitted_velocities(preset: Preset, notes: Notes) -> Preset:
    """The usual range moves to the take's level. It never narrows, so even playing stays even."""
    usual, given = Velocity(), preset.velocity
    if (given.soft_db, given.hard_db) != (usual.soft_db, usual.hard_db) or not len(notes):
        return preset
    soft_db, hard_db = np.percentile(notes["peak_db"], SOFT_AND_HARD).tolist()
    hard_db += HEADROOM_DB
    levels = {"soft_db": min(soft_db, hard_db - usual.hard_db + usual.soft_db), "hard_db": hard_db}
    return preset.model_copy(update={"velocity": given.model_copy(update=levels)})
