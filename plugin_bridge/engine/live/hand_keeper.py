"""Takes what the tracker learns of the pickups into the settings, so that no restart loses it."""

from contextlib import suppress

from plugin_bridge.engine import hand
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.layers import Layers

EVERY_S = 30.0  # of playing
HANDOVER_S = 0.5  # after a change of instrument, what the tracker holds may still be the last one's


class HandKeeper:
    def __init__(self, layers: Layers) -> None:
        self._layers, self._player = layers, layers.played_on
        self._engine: LiveEngine | None = None
        self._since_s = 0.0
        self.may_store = True  # in the instrument's file, and not for this run alone

    def follow(self, engine: LiveEngine | None) -> None:
        self.collect()
        self._engine, self._player, self._since_s = engine, self._layers.played_on, 0.0

    def _played_s(self) -> float:
        engine = self._engine
        return engine.frames / engine.sample_rate - self._since_s if engine else 0.0

    def collect(self) -> None:
        """Call before the instrument may change. A rehearsal with a file is never stored."""
        engine, layers = self._engine, self._layers
        if not engine or self._player != layers.played_on or self._played_s() < HANDOVER_S:
            return
        self._since_s += self._played_s()
        text = hand.learned_text(engine.state)
        is_news = text and text != layers.preset.pickup.learned
        if text and is_news and not hand.lesson(engine.state, layers.preset).is_on:
            with suppress(BridgeError):  # it can be learned again
                layers.learn(text, stores=self.may_store and not engine.plays_file)

    def forget(self) -> None:
        self._layers.learned.pop(self._layers.played_on, None)
        self._since_s += self._played_s()
        if self._engine:
            hand.forget(self._engine.state)

    def tend(self) -> None:
        if self._player != self._layers.played_on:
            self._player = self._layers.played_on
            self._since_s += self._played_s()
            if self._layers.preset.pickup.learned is None:
                self.forget()
        elif self._played_s() > EVERY_S:
            self.collect()
