import base64
import json
import re
from pathlib import Path

import pytest

from tests.support.plugins import zam
from tests.support.sounds import line, write


@pytest.fixture
def render_with(cli):
    """Renders through a VST3 whose saved state has been through the given function."""
    plugin = zam("ZamComp", "vst3")
    assert cli("plugins", "show", plugin, "--set", "makeup=9", "--save", "a.state").code == 0
    stored = json.loads(Path("a.state").read_text())
    slot = f'rack.effects=[{{plugin = "{plugin}", state = "{Path("a.state").absolute()}"}}]'

    def render(spoil):
        spoilt = base64.b64encode(spoil(base64.b64decode(stored["state"]))).decode()
        Path("a.state").write_text(json.dumps(stored | {"state": spoilt}))
        return cli("render", write(Path("a.wav"), line([45])), "-o", "b.wav", "--set", slot)

    return render


def test_a_vst3_is_not_played_with_a_garbage_state_and_no_word(render_with):
    assert "state" not in render_with(bytes).err
    for spoil in (lambda state: b"garbage", lambda state: state[:100]):
        assert render_with(spoil).is_one_error("ZamComp", "state is damaged")
    within = render_with(lambda state: re.sub(rb"(?<=\d\.e8E).{40}", b"Z" * 40, state))
    assert "took nothing from its saved state" in within.err
