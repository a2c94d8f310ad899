// Teaching: the player plucks each open string from the bridge to the neck.
#pragma once

#include "neck.h"

class Lesson {
public:
    explicit Lesson(Shown& source) : source(source) {}
    ~Lesson() { stop(); }

    const Hand& told() const { return hand; }

    void start() {
        source.hand.use([](Hand& own) { own.is_teaching = own.starts_lesson = true; });
    }
    void stop() {
        source.hand.use([](Hand& own) { own.is_teaching = false; });
    }
    void forget() {
        source.hand.use([](Hand& own) { own = Hand{}, own.is_given = true; });
    }

    void update() {
        const Hand before = hand;
        source.hand.use([this](const Hand& own) { hand = own; });
        if (hand.starts_lesson) {  // no audio has run since, so the last lesson is still there
            hand = Hand{}, hand.is_teaching = true;
            hand.has_learned = before.has_learned, hand.positions = before.positions;
        }
        for (int n = 0; n < STRING_COUNT; ++n)
            if (hand.plucks[n] > before.plucks[n]) plucked = n, plucked_ms = source.now_ms;
    }

    bool is_over() const { return hand.is_teaching && hand.is_done && has_paused(); }

    std::string knowledge() const {
        if (hand.positions > 1) return formatted("It knows %d positions of your pickup switch.", int(hand.positions));
        if (hand.positions) return "It knows your pickups.";
        return hand.has_learned ? "It has begun to learn your strings." : "It has not learned your instrument yet.";
    }

    void draw(const Pen& pen, Box card, const float* values) const {
        const std::vector<int> notes = open_strings(values);
        const int strings = notes.size(), next = string_to_play(strings);
        pen.card(card, "TEACH YOUR INSTRUMENT");
        draw_instruction(pen, card, next < strings ? string_name(notes, next) : "", next);
        const Box rows{card.x + 90, card.y + 84, card.width - 190, card.height - 150};
        for (int n = 0; n < strings; ++n) {
            const float y = rows.bottom() - (n + 0.5f) * rows.height / strings;
            const uint32_t ink = hand.is_heard[n] ? colour::GOOD : n == next ? colour::WARM : colour::DIM;
            pen.text(capitalised(string_name(notes, n)), card.x + 14, y, 14, ink);
            draw_string(pen, {rows.x, y, rows.width, 0}, n, SHOWN_SHARE * in_force(values, DIAL_SCALE), ink);
        }
        pen.text("Neck", rows.x, rows.bottom() + 8, 12, colour::DIM);
        pen.text("Bridge", rows.right(), rows.bottom() + 8, 12, colour::DIM, Pen::RIGHT);
        pen.text("Let each note ring for a moment, and leave", card.x + 14, card.bottom() - 34, 14, colour::DIM);
        pen.text("the pickup switch where it is.", card.x + 14, card.bottom() - 17, 14, colour::DIM);
    }

private:
    static constexpr uint32_t PAUSE_MS = 1500;
    static constexpr float SHOWN_SHARE = 0.42f;  // of the scale, from the bridge
    static constexpr int LONG_ENOUGH = 6;        // plucks, after which a string wants a wider sweep

    // Until then, the hand may still be on its way along a string that counts as heard.
    bool has_paused() const { return source.now_ms - plucked_ms > PAUSE_MS; }

    int string_to_play(int strings) const {
        const bool is_midway = hand.plucks[plucked] > 0 && hand.plucks[plucked] < LONG_ENOUGH && !has_paused();
        return is_midway ? plucked : std::find(hand.is_heard, hand.is_heard + strings, 0) - hand.is_heard;
    }

    void draw_instruction(const Pen& pen, Box card, const std::string& name, int string) const {
        const auto say = [&](const std::string& first, const char* second) {
            pen.text(first, card.x + 14, card.y + 44, 20, colour::TEXT);
            pen.text(second, card.x + 14, card.y + 67, 15, colour::TEXT);
        };
        if (name.empty()) return say("Every string has been heard.", "Stop playing to finish.");
        if (hand.plucks[string] < LONG_ENOUGH)
            return say("Pluck the open " + name + " string about six times.", "Start at the bridge, and move toward the neck.");
        say("Keep plucking the open " + name + " string.", "Play right by the bridge, and then as near the neck as you go.");
    }

    void draw_string(const Pen& pen, Box line, int n, float shown_mm, uint32_t ink) const {
        const auto x = [&](float mm) { return line.right() - line.width * std::min(1.f, mm / shown_mm); };
        const float left = x(hand.farthest_mm[n]), right = x(hand.nearest_mm[n]);
        pen.box({line.x, line.y - 1, line.width, 2}, colour::LINE);
        if (hand.farthest_mm[n]) pen.box({left - 4, line.y - 4, right - left + 8, 8}, ink, 4);
        const int count = hand.plucks[n];
        const std::string counted = count ? formatted(count == 1 ? "%d pluck" : "%d plucks", count) : "";
        pen.text(hand.is_heard[n] ? "Heard" : counted, line.right() + 16, line.y, 14, ink);
    }

    Shown& source;
    Hand hand{};
    int plucked = 0;
    uint32_t plucked_ms = 0;
};
