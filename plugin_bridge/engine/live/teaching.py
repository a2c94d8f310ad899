"""A lesson on the running engine: the player plucks each open string from bridge to neck."""

from plugin_bridge.engine import hand
from plugin_bridge.engine.live.owner import SettingsOwner
from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.instruments import LEARNED, REACH

INSTRUCTION = "Pluck each open string about six times, moving from the bridge to the neck."


class Teaching:
    def __init__(self, owner: SettingsOwner) -> None:
        if owner.engine is None:
            raise BridgeError("There is no input to listen to. Choose one first.")
        if owner.preset.pluck.method == "paper":
            raise BridgeError(
                "This preset uses the paper's method, which learns nothing. Choose another."
            )
        self._owner, self._engine, self._player = owner, owner.engine, owner.layers.played_on
        hand.teach(self._engine.state, True)

    @property
    def lesson(self) -> hand.Lesson:
        return hand.lesson(self._engine.state, self._owner.preset)

    def check(self) -> None:
        """Raises BridgeError if it cannot go on."""
        if self._owner.engine is not self._engine:
            raise BridgeError("The input was lost part of the way. Start again.")
        if self._owner.layers.played_on != self._player:
            raise BridgeError("Another instrument was chosen part of the way. Start again.")

    def cancel(self) -> None:
        hand.teach(self._engine.state, False)

    def finish(self) -> dict[str, object]:
        """The settings that it has found. Raises BridgeError if no string was heard well."""
        reach_mm, text = self.lesson.reach_mm, hand.learned_text(self._engine.state)
        self.cancel()
        if not (reach_mm and text):
            raise BridgeError(f"Your hand could not be told from the pickups. {INSTRUCTION}")
        return {LEARNED: text, REACH: list(reach_mm)}
