// The panel's colours, and the few shapes that the window is drawn with.
#pragma once

#include <cstdio>
#include <string>

#include "NanoVG.hpp"

namespace colour {
constexpr uint32_t BACK = 0x0b0e13, CARD = 0x141922, RAISED = 0x1f2734, LINE = 0x303b4d;
constexpr uint32_t TEXT = 0xeef2f7, DIM = 0x9aa8bc, ACCENT = 0x4fd6c8, CHOSEN = 0x173b3b;
constexpr uint32_t WARM = 0xffb454, GOOD = 0x6fe08b, BAD = 0xff6b6b, NECK = 0x2a221e, FRET = 0x6d655f;
}  // namespace colour

struct Box {
    float x, y, width, height;
    float right() const { return x + width; }
    float bottom() const { return y + height; }
    float middle() const { return y + height / 2; }
    bool holds(float at_x, float at_y) const {
        return at_x >= x && at_x < right() && at_y >= y && at_y < bottom();
    }
};

template <class... Values>
std::string formatted(const char* format, Values... values) {
    char text[160];
    std::snprintf(text, sizeof text, format, values...);
    return text;
}

inline const char* letter_of(int key) {
    static const char* names[] = {"C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"};
    return names[key % 12];
}

inline std::string note_name(int key) { return formatted("%s%d", letter_of(key), key / 12 - 1); }

inline std::string capitalised(std::string words) {
    words[0] = words[0] >= 'a' && words[0] <= 'z' ? words[0] - 'a' + 'A' : words[0];
    return words;
}

struct Pen {
    using Canvas = DGL_NAMESPACE::NanoVG;
    static constexpr int LEFT = Canvas::ALIGN_LEFT, CENTRE = Canvas::ALIGN_CENTER,
                         RIGHT = Canvas::ALIGN_RIGHT;
    Canvas& canvas;

    static DGL_NAMESPACE::Color of(uint32_t rgb, float alpha = 1) {
        return {int(rgb >> 16), int(rgb >> 8 & 255), int(rgb & 255), alpha};
    }
    void box(Box box, uint32_t fill, float radius = 0, float alpha = 1) const {
        canvas.beginPath();
        canvas.roundedRect(box.x, box.y, std::max(0.1f, box.width), box.height, radius);
        canvas.fillColor(of(fill, alpha));
        canvas.fill();
    }
    void dot(float x, float y, float radius, uint32_t fill, float alpha = 1) const {
        box({x - radius, y - radius, 2 * radius, 2 * radius}, fill, radius, alpha);
    }
    void text(const std::string& words, float x, float y, float size, uint32_t fill,
              int align = LEFT) const {
        if (words.empty()) return;
        canvas.fontSize(size);
        canvas.fillColor(of(fill));
        canvas.textAlign(align | Canvas::ALIGN_MIDDLE);
        canvas.text(x, y, words.c_str(), nullptr);
    }
    void card(Box whole, const char* title = "") const {
        box(whole, colour::CARD, 12);
        text(title, whole.x + 14, whole.y + 18, 12, colour::DIM);
    }
    void button(Box whole, const std::string& words, bool is_on) const {
        box(whole, is_on ? colour::ACCENT : colour::LINE, 8);
        const Box inner{whole.x + 1, whole.y + 1, whole.width - 2, whole.height - 2};
        box(inner, is_on ? colour::CHOSEN : colour::RAISED, 7);
        const uint32_t ink = is_on ? colour::ACCENT : colour::TEXT;
        text(words, whole.x + whole.width / 2, whole.middle(), 14, ink, CENTRE);
    }
};
