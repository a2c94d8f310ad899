// What has been learned of the instrument, as the text that a project stores:
// the format's number, a colon, and the record's bytes in hexadecimal.
#pragma once

#include <string>

#include "shared.h"

class LearnedState {
public:
    static constexpr const char* KEY = "learned";

    explicit LearnedState(Guarded<Hand>& hand) : hand(hand) {}

    std::string save() const {
        std::string text;
        hand.use([&](const Hand& now) { text = is_blank(now) && !unread.empty() ? unread : text_of(now); });
        return text;
    }

    // Text that cannot be read, as from a later version, is saved again until there is better.
    void load(const std::string& text) {
        Hand read{};
        const bool has_bytes = text.size() == PREFIX.size() + 2 * sizeof read.learned &&
                               text.find_first_not_of(DIGITS, PREFIX.size()) == text.npos;
        const bool is_readable = text == PREFIX || (text.rfind(PREFIX, 0) == 0 && has_bytes);
        for (size_t n = 0; is_readable && has_bytes && n < sizeof read.learned; ++n)
            read.learned[n] = std::stoi(text.substr(PREFIX.size() + 2 * n, 2), nullptr, 16);
        hand.use([&](Hand& now) {
            std::memcpy(now.learned, read.learned, sizeof now.learned);
            now.is_given = true, unread = is_readable ? "" : text;
        });
    }

private:
    static constexpr const char* DIGITS = "0123456789abcdef";
    const std::string PREFIX = std::to_string(LEARNED_FORMAT) + ":";

    static bool is_blank(const Hand& hand) {
        return std::all_of(std::begin(hand.learned), std::end(hand.learned), [](uint8_t n) { return !n; });
    }

    std::string text_of(const Hand& now) const {
        std::string text = PREFIX;
        if (is_blank(now)) return text;
        for (const uint8_t byte : now.learned) text += {DIGITS[byte >> 4], DIGITS[byte & 15]};
        return text;
    }

    Guarded<Hand>& hand;
    std::string unread;
};
