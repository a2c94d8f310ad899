// What the audio side and the window share. The audio side never waits.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <thread>
#include <utility>

#include "DistrhoPlugin.hpp"

enum class Kind { Whole, Share, Amount, Switch, Bypass, Output };
struct Control {
    const char *symbol, *name, *unit, *zero;
    float low, high, initial, step;
    Kind kind;
    const char* labels[80];

    bool is_stepped() const {
        return kind == Kind::Whole || kind == Kind::Switch || kind == Kind::Bypass;
    }
    float legal(float value) const {
        return std::clamp(is_stepped() ? std::round(value) : value, low, high);
    }
};
struct Instrument {
    float tuning[14];  // as the controls from the first string to the scale
    float pickup, pickup_distance;
};
struct Page {
    const char* title;
    int count, controls[16];
};
// A control that goes straight into a field of the kernels' settings.
struct Copy {
    int dial, offset;
    void (*put)(unsigned char* field, double value);
};
template <class Number>
void put(unsigned char* field, double value) {
    const Number number = value;
    std::memcpy(field, &number, sizeof number);
}
struct ChordName {
    int mask, bass;
    const char* text;
};

#include "contents.h"

// A control's value, or the chosen instrument's where that is in force.
template <class Values>
float in_force(const Values& values, int dial) {
    const Instrument& chosen = INSTRUMENTS[int(values[DIAL_INSTRUMENT])];
    const bool is_tuning = dial >= DIAL_STRING_1 && dial <= DIAL_SCALE;
    if (is_tuning && !values[DIAL_OWN_TUNING]) return chosen.tuning[dial - DIAL_STRING_1];
    if (values[DIAL_PICKUP] || values[dial]) return values[dial];
    if (dial == DIAL_PICKUP) return chosen.pickup;
    return dial == DIAL_PICKUP_DISTANCE ? chosen.pickup_distance : 0;
}

// One writer. A reader that falls behind loses the oldest.
template <class Item>
struct Ring {
    static constexpr uint64_t SIZE = 2048;
    std::atomic<Item> items[SIZE] = {};
    std::atomic<uint64_t> written{0};

    void push(Item item) {
        items[written % SIZE].store(item, std::memory_order_relaxed);
        ++written;
    }
    template <class Take>
    void drain(uint64_t& place, Take take) const {
        const uint64_t stop = written;
        if (stop - place > SIZE) place = stop - SIZE;
        for (; place < stop; ++place) take(items[place % SIZE].load(std::memory_order_relaxed));
    }
};

// One thread uses it at a time. The audio thread only tries, and else comes back at its next block.
template <class Item>
class Guarded {
public:
    template <class Use>
    bool try_to_use(Use use) {
        if (is_taken.exchange(true, std::memory_order_acquire)) return false;
        use(item);
        is_taken.store(false, std::memory_order_release);
        return true;
    }
    template <class Use>
    void use(Use use) {
        while (!try_to_use(use)) std::this_thread::yield();
    }

private:
    Item item{};
    std::atomic<bool> is_taken{false};
};

struct alignas(8) Sent {
    uint32_t ms;
    uint8_t status, first, second, unused;
};
static_assert(std::atomic<Sent>::is_always_lock_free);

struct Shown : DISTRHO_NAMESPACE::Plugin {
    using Plugin::Plugin;
    Ring<float> peaks;  // of the input, before the gain, one in each READING_S
    Ring<Sent> messages;
    std::atomic<uint32_t> now_ms{0}, chord{0}, fingering{0};
    std::atomic<float> pitch{0}, pluck_mm{0};
    Guarded<Hand> hand;
};
