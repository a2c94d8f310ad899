// The displays: the level, the tuner, the chord, and the notes as they are sent.
#pragma once

#include <deque>

#include "pen.h"
#include "shared.h"

class Stage {
public:
    explicit Stage(const Shown& source) : source(source), place(source.messages.written) {}

    void see_peak(float peak) {
        level_db = std::max({FLOOR_DB, 20 * std::log10(peak + 1e-9f), level_db - FALL_DB});
        clipped_readings = peak >= CLIPPING ? 60 : std::max(0, clipped_readings - 1);
    }

    void update() {
        now_ms = source.now_ms;
        source.messages.drain(place, [this](Sent sent) { see(sent); });
        const auto is_gone = [this](const Note& n) { return !n.is_on && age(n.end_ms) > SHOWN_MS; };
        notes.erase(std::remove_if(notes.begin(), notes.end(), is_gone), notes.end());
        const float heard = source.pitch;
        pitch = std::abs(heard - pitch) < 0.5f ? pitch + 0.15f * (heard - pitch) : heard;
    }

    void draw(const Pen& pen, const float* values, bool has_roll) const {
        const bool is_poly = values[DIAL_MODE];
        draw_level(pen, {12, 56, 560, 38});
        draw_tuner(pen, {12, 102, is_poly ? 310.f : 560.f, 138});
        if (is_poly) draw_chord(pen, {330, 102, 242, 138});
        if (has_roll) draw_roll(pen, {12, 248, 560, 116}, values[DIAL_BEND_RANGE]);
    }

private:
    static constexpr float FLOOR_DB = -60, FALL_DB = 1.1f, SHOWN_MS = 6000, IN_TUNE_CENTS = 3;
    static constexpr size_t MOST_NOTES = 400, MOST_BENDS = 2000;

    struct Bend {
        uint32_t ms;
        float share;
    };
    struct Note {
        int channel, key, velocity;
        uint32_t start_ms, end_ms;
        bool is_on;
        std::deque<Bend> bends;
    };

    float age(uint32_t ms) const { return int32_t(now_ms - ms); }

    void see(Sent sent) {
        const int kind = sent.status & 0xF0, channel = sent.status & 0x0F;
        for (Note& note : notes) {
            if (!note.is_on || note.channel != channel) continue;
            if (kind <= 0x90 && note.key == sent.first) note.is_on = false, note.end_ms = sent.ms;
            if (kind != 0xE0) continue;
            note.bends.push_back({sent.ms, (sent.second << 7 | sent.first) / 8192.f - 1});
            if (note.bends.size() > MOST_BENDS) note.bends.pop_front();
        }
        if (kind == 0x90) notes.push_back({channel, sent.first, sent.second, sent.ms, 0, true, {}});
        if (notes.size() > MOST_NOTES) notes.pop_front();
    }

    void draw_level(const Pen& pen, Box box) const {
        pen.card(box, "INPUT");
        constexpr int LAMPS = 40;
        for (int n = 0; n < LAMPS; ++n) {
            const float db = FLOOR_DB * (1 - (n + 0.5f) / LAMPS);
            const uint32_t lit = db > -3 ? colour::BAD : db > -9 ? colour::WARM : colour::ACCENT;
            const Box lamp{box.x + 68 + 10.2f * n, box.y + 11, 8, 16};
            pen.box(lamp, level_db > db ? lit : colour::RAISED, 2);
        }
        const std::string db = level_db > FLOOR_DB ? formatted("%.0f dB", level_db) : "–";
        pen.text(clipped_readings ? "CLIP" : db, box.right() - 14, box.middle(), 18,
                 clipped_readings ? colour::BAD : colour::TEXT, Pen::RIGHT);
    }

    void draw_tuner(const Pen& pen, Box box) const {
        pen.card(box, "TUNER");
        const float cents = 100 * (pitch - std::round(pitch)), y = box.bottom() - 26;
        const auto x = [&](float at) { return box.x + box.width / 2 + at / 100 * (box.width - 44); };
        for (int at = -50; at <= 50; at += 5) {
            const float reach = at == 0 ? 16 : at % 25 ? 5 : 10;
            pen.box({x(at) - 1, y - reach, 2, 2 * reach}, at ? colour::LINE : colour::DIM);
        }
        if (pitch <= 0) return pen.text("–", box.x + 14, box.y + 58, 56, colour::LINE);
        const uint32_t ink = std::abs(cents) <= IN_TUNE_CENTS ? colour::GOOD : colour::WARM;
        pen.text(note_name(std::lround(pitch)), box.x + 14, box.y + 58, 56,
                 ink == colour::GOOD ? ink : colour::TEXT);
        pen.text(formatted("%+d ¢", int(std::lround(cents))), box.right() - 16, box.y + 64, 26, ink,
                 Pen::RIGHT);
        pen.box({x(cents) - 4, y - 17, 8, 34}, ink, 4);
    }

    void draw_chord(const Pen& pen, Box box) const {
        pen.card(box, "CHORD");
        int sounding = 0;
        for (const Note& note : notes) sounding |= note.is_on << note.key % 12;
        const int code = sounding ? source.chord.load() : 0;
        for (const ChordName& name : CHORD_NAMES)
            if (name.mask == code / WIRE_NOTES && name.bass == code % WIRE_NOTES % 12)
                pen.text(name.text, box.x + 14, box.y + 58, 38, colour::ACCENT);
        for (int n = 0; n < 12; ++n) {
            const bool is_black = 0x54A >> n & 1;
            const uint32_t dark = is_black ? colour::BACK : colour::LINE;
            const Box key{box.x + 14 + 18 * n, box.bottom() - 42, 16, is_black ? 20.f : 30.f};
            pen.box(key, sounding >> n & 1 ? colour::ACCENT : dark, 3);
        }
    }

    void draw_roll(const Pen& pen, Box box, float bend_range) const {
        pen.card(box);
        int lowest = notes.empty() ? 48 : 127, highest = notes.empty() ? 48 : 0;
        for (const Note& note : notes)
            lowest = std::min(lowest, note.key), highest = std::max(highest, note.key);
        const int rows = std::max(20, highest - lowest + 6), foot = (lowest + highest - rows) / 2;
        const float row = box.height / (rows + 1), left = box.x + 36, width = box.width - 46;
        const auto y = [&](float key) { return box.bottom() - (key - foot + 0.5f) * row; };
        const auto x = [&](uint32_t ms) {
            return left + width * std::clamp(1 - age(ms) / SHOWN_MS, 0.f, 1.f);
        };
        for (int key = std::max(0, foot + 1); key < foot + rows; ++key) {
            if (0x54A >> key % 12 & 1) pen.box({left, y(key) - row / 2, width, row}, colour::BACK, 0, 0.5f);
            if (key % 12 == 0) pen.text(note_name(key), box.x + 8, y(key), 12, colour::DIM);
        }
        for (const Note& note : notes) {
            const float from = x(note.start_ms), to = x(note.is_on ? now_ms : note.end_ms);
            pen.box({from, y(note.key) - row / 2, to - from, row},
                    note.is_on ? colour::TEXT : colour::ACCENT, 2, 0.5f + note.velocity / 254.f);
            for (const Bend& bend : note.bends)
                if (std::abs(bend.share * bend_range) > 0.25f && x(bend.ms) > left)
                    pen.dot(x(bend.ms), y(note.key + bend.share * bend_range), 1.3f, colour::WARM);
        }
    }

    const Shown& source;
    uint64_t place;
    std::deque<Note> notes;
    uint32_t now_ms = 0;
    float level_db = FLOOR_DB, pitch = 0;
    int clipped_readings = 0;
};
