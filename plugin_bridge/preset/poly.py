"""The settings of the chord tracker."""

from typing import Annotated, Literal

from plugin_bridge.preset.fields import AnyCase, Number, Section, Whole, between


class Poly(Section):
    detector: Annotated[Literal["network", "paper"], AnyCase] = "network"
    """The learned network, or the paper's three partials over a threshold."""
    notes: Annotated[Whole, between(1, 6)] = 6
    """The most that sound at once."""
    look_ahead: bool = False
    """For files: hear 0.1 s of each note before naming it. It is still dated at its attack."""
    strum_ms: Annotated[Number, between(60, 1000)] = 250.0
    """The longest gap between two strings that still makes one chord of them."""
    steps: Annotated[Whole, between(-30, -1)] = -16
    """The paper's threshold, in steps of 3 dB. Each partial must be over it."""
    hold_ms: Annotated[Number, between(0, 100)] = 50.0
    """The paper's wait for the attack to pass."""
    weights: str | None = None
    """A file of the network's weights to use in place of the shipped ones."""
