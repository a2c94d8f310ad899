"""Fits the waveguide to the first periods of a recorded note.

The pulse is a mix of given shapes, whose weights least squares find. Whatever is not known of the
hand and the coils is searched for: roughly among the note's partials, and then on the waveguide.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import optimize

from plugin_bridge.strings import waveguide
from plugin_bridge.strings.waveguide import Wave

LEAD, PERIODS = 0.5, 3  # what is compared, before and after the attack, in periods
PARTIALS = np.arange(1, 41)
NEAREST, FARTHEST = 0.02, 0.9  # places are shares of the sounding length, from the bridge
PLACES = np.arange(0.04, 0.51, 0.02).tolist()
PAIRS = [(a, a * b) for a, b in product(PLACES[:13], (1.4, 2, 2.8, 3.6)) if a * b < 0.55]
HAND_DOUBT = np.linspace(-0.03, 0.03, 7)  # around a place that is known
FINALISTS, REFINEMENTS = 20, 10
STEPS = (0.01, 0.003, 0.01)  # a small change to the start in periods, the pitch, and a place
RESTRAINT = 0.03  # without it, a pulse is loud wherever a comb hides it


@dataclass(frozen=True)
class Places:
    hand: float | None = None
    coils: tuple[float, ...] = ()


@dataclass(frozen=True)
class Fit:
    pulse: Wave
    hz: float
    hand: float
    coils: tuple[float, ...]
    made: Wave  # over the recorded periods
    error_db: float


def _layouts(known: Places) -> list[tuple[float, ...]]:
    """The hand and then the coils. Two combs can be swapped, so the hand is put further out."""
    hands = PLACES if known.hand is None else (known.hand + HAND_DOUBT).tolist()
    coils = [known.coils] if known.coils else [*((at,) for at in PLACES), *PAIRS]
    is_told = bool(known.coils) or known.hand is not None
    return [(hand, *at) for hand, at in product(hands, coils) if is_told or hand > np.mean(at)]


def _solve(products: Wave, matches: Wave) -> Wave:
    """The weights of the shapes, from the normal equations. The outer shapes are held back most."""
    count = products.shape[-1]
    held = RESTRAINT * np.diag(0.1 + np.linspace(-1, 1, count) ** 2) * (count > 1)
    return np.asarray(np.linalg.solve(products + products[..., :1, :1] * held, matches), float)


def _finalists(recorded: Wave, hz: float, rate: float, shapes: Wave, known: Places) -> list[Wave]:
    """Each is the pulse's start in periods, the pitch as a share of `hz`, and a layout."""
    period, layouts = rate / hz, _layouts(known)
    partials = PARTIALS[period / 2 > PARTIALS]
    turns = np.exp(-2j * np.pi / period * np.outer(partials, np.arange(len(recorded))))
    heard = turns[:, -round(2 * period) :] @ recorded[-round(2 * period) :]
    sensed = turns[:, : len(shapes)] @ shapes / (1j * partials + waveguide.SENSING_HZ / hz)[:, None]
    sines = [np.sin(np.pi * np.outer(layout, partials)) for layout in layouts]
    combs, count = np.array([own[0] * own[1:].mean(axis=0) for own in sines]), shapes.shape[1]
    starts = np.linspace(0, LEAD + 0.1, FINALISTS * (1 if count > 1 else 4))
    delayed = heard[:, None] * np.exp(2j * np.pi * np.outer(partials, starts))
    products = np.tensordot(combs**2, (sensed[:, :, None] * sensed[:, None].conj()).real, 1)
    matches = np.tensordot(combs, (sensed[:, :, None].conj() * delayed[:, None]).real, 1)
    scores = (_solve(products, matches) * matches).sum(axis=1)
    # Partials do not tell when a note began, so each stretch of starts sends its own best.
    each, found = len(starts) // FINALISTS, []
    for first in range(0, len(starts), each):
        layout, start = divmod(int(scores[:, first : first + each].argmax()), each)
        found.append(np.array([starts[first + start], 1, *layouts[layout]]))
    return found


def _play(recorded: Wave, hz: float, rate: float, shapes: Wave, guess: Wave) -> Fit:
    frames, (hand, *coils) = np.arange(len(recorded)), guess[2:].clip(NEAREST, FARTHEST).tolist()
    pitches_hz = np.full(len(recorded), hz * np.clip(guess[1], 0.94, 1.06))
    answer = waveguide.ring(pitches_hz, np.ones(1), rate, pluck_at=hand, pickup_at=coils)
    answer = np.interp(frames - guess[0] * rate / hz, frames, answer, left=0)
    spectra = np.fft.rfft(shapes.T, 2 * len(frames)) * np.fft.rfft(answer, 2 * len(frames))
    answers = np.fft.irfft(spectra)[:, : len(frames)]
    weights = _solve(answers @ answers.T + 1e-12 * np.eye(len(answers)), answers @ recorded)
    made = weights @ answers
    error_db = 10 * np.log10(np.sum((recorded - made) ** 2) / np.sum(recorded**2))
    return Fit(shapes @ weights, float(pitches_hz[0]), hand, tuple(coils), made, float(error_db))


def fit(recorded: Wave, hz: float, rate: float, shapes: Wave, known: Places) -> Fit:
    """`recorded` runs from LEAD before the attack to PERIODS after. Each shape is a column."""
    finalists = _finalists(recorded, hz, rate, shapes, known)
    guess = min(finalists, key=lambda own: _play(recorded, hz, rate, shapes, own).error_db)
    steps = np.array([*STEPS, *[STEPS[-1]] * (0 if known.coils else len(guess) - len(STEPS))])

    def moved(by: Wave) -> Fit:
        change = np.pad(by * steps, (0, len(guess) - len(steps)))
        return _play(recorded, hz, rate, shapes, guess + change)

    def misses(by: Wave) -> Wave:
        return np.asarray((recorded - moved(by).made) / np.linalg.norm(recorded))

    return moved(optimize.least_squares(misses, np.zeros(len(steps)), max_nfev=REFINEMENTS).x)
