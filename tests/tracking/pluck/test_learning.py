import numpy as np
import pytest

from plugin_bridge import BridgeError, Converter, load_preset
from plugin_bridge.dsp.records import dtype_of
from plugin_bridge.preset import learned_text
from plugin_bridge.tracking.pluck.learned import Learned
from tests.support.hands import BASS, GUITAR, Played, plucks_of, scattered, sound_of, sweeps
from tests.support.sounds import RATE

JAZZ, PRECISION, NECK_HUMBUCKER = (65, 153), (135,), (140, 158)
PLACES = [90, 90, 200, 200, 130, 130, 240, 240, 75, 75, 170, 170]
A_HOP = np.zeros(256, np.float32)


def _converter(body, **settings):
    settings = {key.replace("__", "."): value for key, value in settings.items()}
    return Converter(load_preset(body.preset, settings), RATE)


def _taught(body, coils_mm):
    converter = _converter(body)
    converter.process(sound_of(body, coils_mm, sweeps(body)))
    return converter


def _assert_right(found, notes):
    assert [(one.string, one.fret) for one in found] == [note[:2] for note in notes]
    assert [one.mm for one in found] == pytest.approx([note.mm for note in notes], abs=8)
    assert min(one.confidence for one in found) > 0.6


@pytest.fixture(scope="module")
def jazz_text():
    return _taught(BASS, JAZZ).learned


@pytest.mark.parametrize(
    ("body", "coils_mm"),
    [(BASS, JAZZ), (BASS, (85, 109)), (GUITAR, (41, 100)), (GUITAR, (28, 46, 140, 158))],
)
def test_any_coils_are_learned_and_then_each_note_gives_its_string_and_hand(body, coils_mm):
    notes = scattered(body, [0.7 * mm if body is GUITAR else mm for mm in PLACES])
    _assert_right(plucks_of(_taught(body, coils_mm), body, coils_mm, notes), notes)


def test_the_control_rests_until_the_hand_has_moved():
    converter = _converter(BASS, pluck__cc=20)
    still = converter.process(sound_of(BASS, JAZZ, scattered(BASS, [110] * 24)))
    assert not any(message.is_cc(20) for message in still)
    assert not converter.hand_status.is_following
    notes = scattered(BASS, [220] * 4 + PLACES, seed=1)
    _assert_right(plucks_of(converter, BASS, JAZZ, notes)[6:], notes[6:])
    assert converter.hand_status == (True, 1, 1)


def test_each_position_of_the_switch_is_learned_and_known_again():
    converter, notes = _taught(BASS, JAZZ), scattered(BASS, PLACES * 2)
    _assert_right(plucks_of(converter, BASS, PRECISION, notes)[14:], notes[14:])
    assert converter.hand_status == (True, 2, 2)
    still = scattered(BASS, [180] * 12)
    _assert_right(plucks_of(converter, BASS, JAZZ, still)[6:], still[6:])
    assert converter.hand_status == (True, 1, 2)


def test_what_was_learned_serves_from_the_first_note(jazz_text):
    notes = scattered(BASS, [150] * 4)
    _assert_right(plucks_of(_converter(BASS, pickup__learned=jazz_text), BASS, JAZZ, notes), notes)


def test_a_switch_that_was_moved_meanwhile_is_noticed(jazz_text):
    converter, notes = _converter(BASS, pickup__learned=jazz_text), scattered(BASS, PLACES * 2)
    _assert_right(plucks_of(converter, BASS, PRECISION, notes)[14:], notes[14:])
    assert converter.hand_status == (True, 2, 2)


def test_storing_what_was_learned_does_not_disturb_the_learning():
    notes, results = scattered(BASS, PLACES), []
    for stores in (False, True):
        converter = _taught(BASS, JAZZ)
        text = converter.learned
        converter.process(sound_of(BASS, JAZZ, notes[:3]))
        converter.set_preset(load_preset("bass", {"pickup.learned": text} if stores else {}))
        results.append(plucks_of(converter, BASS, JAZZ, notes))
    assert results[0] == results[1]


@pytest.mark.parametrize("way", ["forget", "preset", "another instrument"])
def test_it_can_be_forgotten(jazz_text, way):
    converter = _converter(BASS, pickup__learned=jazz_text)
    converter.process(A_HOP)
    assert (converter.learned, converter.hand_status) == (jazz_text, (True, 1, 1))
    if way == "forget":
        converter.forget()
    elif way == "preset":
        converter.set_preset(load_preset("bass"))
    else:
        converter.set_preset(load_preset("guitar", {"pickup.learned": jazz_text}))
    converter.process(A_HOP)
    assert (converter.learned, converter.hand_status) == (None, (False, 0, 0))


def test_spoilt_and_later_texts_are_refused_with_a_remedy(jazz_text):
    assert dtype_of(Learned).itemsize == learned_text.SIZE
    for text, words in ((jazz_text[:-9], "teach the instrument"), (f"2{jazz_text[1:]}", "later")):
        with pytest.raises(BridgeError, match=words):
            load_preset("bass", {"pickup.learned": text})


@pytest.mark.parametrize(("body", "coils_mm"), [(BASS, JAZZ), (GUITAR, NECK_HUMBUCKER)])
def test_a_lesson_shows_each_string_and_finds_the_reach(body, coils_mm):
    converter, notes = _converter(body), sweeps(body)
    converter.teach()
    converter.process(sound_of(body, coils_mm, notes[:12]))
    lesson = converter.lesson
    assert (lesson.is_on, lesson.is_done) == (True, False)
    assert [(one.plucks, one.is_heard) for one in lesson.strings[:4]] == [
        *((5, True), (5, True), (2, False), (0, False))
    ]
    converter.process(sound_of(body, coils_mm, notes[12:-1]))  # it is done before the last
    converter.teach(False)
    assert converter.lesson.is_done
    assert converter.lesson.reach_mm == pytest.approx(body.reach_mm, abs=10)
    converter.teach()
    assert converter.lesson.reach_mm is None


def test_the_string_and_the_fret_are_sources(jazz_text):
    routes = [
        {"source": source, "target": f"cc.{cc}", "smoothing_ms": 0}
        for source, cc in (("string", 20), ("fret", 21))
    ]
    converter = _converter(BASS, pickup__learned=jazz_text, modulation=routes)
    notes = [Played(4, 6, 120), Played(3, 1, 120), Played(1, 0, 120)]
    sent = converter.process(sound_of(BASS, JAZZ, notes))
    values = [[message.value for message in sent if message.is_cc(cc)] for cc in (20, 21)]
    assert values == [[0, 42, 127], [32, 5, 0]]
