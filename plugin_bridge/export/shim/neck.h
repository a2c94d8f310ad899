// The instrument, with the note on its string and the place of the pluck.
// As in tablature, the nut is on the left and the highest string on top.
#pragma once

#include <vector>

#include "pen.h"
#include "shared.h"

// The lowest first.
inline std::vector<int> open_strings(const float* values) {
    std::vector<int> notes;
    for (int dial = DIAL_STRING_1; dial < DIAL_STRING_1 + STRING_COUNT; ++dial)
        if (in_force(values, dial) > CONTROLS[dial].low) notes.push_back(in_force(values, dial));
    std::sort(notes.begin(), notes.end());
    return notes;
}

// Such as "A", or "low E" where two strings share a letter.
inline std::string string_name(const std::vector<int>& notes, int string) {
    const int note = notes[string];
    const auto is_alike = [note](int other) { return other % 12 == note % 12; };
    const bool has_lower = std::any_of(notes.begin(), notes.begin() + string, is_alike);
    const bool has_higher = std::any_of(notes.begin() + string + 1, notes.end(), is_alike);
    const char* which = has_lower ? (has_higher ? "middle " : "high ") : has_higher ? "low " : "";
    return which + std::string(letter_of(note));
}

class Neck {
public:
    Neck(const Pen& pen, Box card, const float* values)
        : pen(pen),
          card(card),
          board{card.x + 40, card.y + 38, card.width - 60, card.height - 86},
          notes(open_strings(values)),
          scale_mm(in_force(values, DIAL_SCALE)),
          frets(in_force(values, DIAL_FRETS)),
          near_mm(values[DIAL_NEAR]),
          far_mm(values[DIAL_FAR]) {}

    void draw(const Shown& source, bool is_following, const std::string& advice) const {
        const int fingering = source.fingering, fret = fingering / PER_FRET;
        const int string = fingering ? int(notes.size()) - fingering % PER_FRET : -1;
        const bool is_sounding = source.pitch > 0;
        const float mm = is_following ? source.pluck_mm.load() : 0;
        pen.card(card);
        draw_frets();
        draw_strings(is_sounding ? string : -1);
        draw_note(string, fret, is_sounding);
        draw_pluck(mm, string < 0 ? board.middle() : y(string));
        pen.text(advice, card.x + 14, card.bottom() - 15, 14, colour::WARM);
    }

private:
    float x(float mm) const { return board.right() - board.width * std::min(1.f, mm / scale_mm); }
    float wire(float fret) const { return x(scale_mm * std::exp2(-fret / 12)); }
    float y(int string) const { return board.bottom() - (string + 0.5f) * board.height / notes.size(); }

    void draw_frets() const {
        pen.box({board.x, board.y, wire(frets) - board.x + 6, board.height}, colour::NECK, 4);
        for (int fret = 1; fret <= frets; ++fret) pen.box({wire(fret) - 1, board.y, 1.5f, board.height}, colour::FRET);
        for (const int fret : {3, 5, 7, 9, 12, 15, 19, 24})
            if (fret <= frets)
                pen.text(std::to_string(fret), wire(fret - 0.5f), board.bottom() + 11, 12, colour::DIM, Pen::CENTRE);
        pen.box({board.x - 2, board.y, 4, board.height}, colour::DIM, 2);
        pen.box({board.right() - 2, board.y, 7, board.height}, colour::DIM, 2);
    }

    void draw_strings(int sounding) const {
        const float letters = std::min(13.f, board.height / std::max<size_t>(1, notes.size()) + 2);
        for (int n = 0; n < int(notes.size()); ++n) {
            const float thickness = 2.6f - 1.6f * n / notes.size();
            const uint32_t ink = n == sounding ? colour::TEXT : colour::FRET;
            pen.box({board.x, y(n) - thickness / 2, board.width, thickness}, ink);
            pen.text(letter_of(notes[n]), board.x - 17, y(n), letters, colour::DIM, Pen::CENTRE);
        }
    }

    void draw_note(int string, int fret, bool is_sounding) const {
        if (string < 0) return pen.text("STRING AND FRET", card.x + 14, card.y + 18, 12, colour::DIM);
        const uint32_t ink = is_sounding ? colour::ACCENT : colour::DIM;
        const std::string where = fret ? formatted(" string, fret %d", fret) : " string, open";
        pen.text(capitalised(string_name(notes, string)) + where, card.x + 14, card.y + 20, 18, ink);
        const float at = fret ? wire(fret - 0.5f) : board.x - 17;
        pen.dot(at, y(string), 11, ink);
        pen.text(letter_of(notes[string] + fret), at, y(string) + 1, 13, colour::BACK, Pen::CENTRE);
    }

    void draw_pluck(float mm, float level) const {
        const float left = x(std::max(near_mm, far_mm)), right = x(std::min(near_mm, far_mm));
        pen.box({left, board.bottom() + 1, right - left, 3}, colour::WARM, 1.5f, 0.5f);
        if (!mm) return;
        pen.text(formatted("Plucked %.0f mm from the bridge", mm), card.right() - 14, card.y + 20, 18,
                 colour::WARM, Pen::RIGHT);
        pen.dot(x(mm), level, 14, colour::WARM, 0.25f), pen.dot(x(mm), level, 8, colour::WARM);
    }

    const Pen& pen;
    const Box card, board;
    const std::vector<int> notes;
    const float scale_mm, frets, near_mm, far_mm;
};
