// Joins DPF to the compiled kernels. It moves bytes, and decides nothing about the sound.

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "DistrhoPlugin.hpp"

enum class Kind { Whole, Share, Switch, Bypass, Output };
struct Control {
    const char *symbol, *name, *unit;
    float low, high, initial;
    Kind kind;
    const char* labels[8];
};

#include "contents.h"

extern "C" {
extern const unsigned char bridge_records[];
void bridge_convert(void* state, void* settings, const float* samples, int64_t count, int64_t asks);
void bridge_track_chords(void*, void*, void*, void*, void*);
void bridge_apply_controls(void* settings, const double* dials, void* track_chords);
void bridge_prepare(void* state, const double* dials);
}

START_NAMESPACE_DISTRHO

class Tracker : public Plugin {
public:
    Tracker() : Plugin(CONTROL_COUNT, 0, 0) {
        for (int n = 0; n < CONTROL_COUNT; ++n) values[n] = CONTROLS[n].initial;
        std::memcpy(state, bridge_records, STATE_BYTES);
        newest = this;
    }

    // A plugin can send nothing between blocks, so its notes end at the start of the next.
    void restart() { wants_restart = true; }

    static inline thread_local Tracker* newest = nullptr;

protected:
    const char* getLabel() const override { return "plugin_bridge"; }
    const char* getDescription() const override { return "Turns a guitar or a bass into MIDI"; }
    const char* getMaker() const override { return DISTRHO_PLUGIN_BRAND; }
    const char* getLicense() const override { return "GPL-3.0-or-later"; }
    uint32_t getVersion() const override { return d_version(1, 0, 0); }
    int64_t getUniqueId() const override { return d_cconst('P', 'b', 'T', 'r'); }

    void initAudioPort(bool is_input, uint32_t index, AudioPort& port) override {
        port.groupId = kPortGroupStereo;
        Plugin::initAudioPort(is_input, index, port);
    }

    void initParameter(uint32_t index, Parameter& parameter) override {
        const Control& control = CONTROLS[index];
        if (control.kind == Kind::Bypass)
            return parameter.initDesignation(kParameterDesignationBypass);
        parameter.symbol = control.symbol;
        parameter.name = control.name;
        parameter.unit = control.unit;
        parameter.ranges = ParameterRanges(control.initial, control.low, control.high);
        parameter.hints =
            control.kind == Kind::Output ? kParameterIsOutput : kParameterIsAutomatable;
        if (is_stepped(control)) parameter.hints |= kParameterIsInteger;
        if (control.kind == Kind::Switch) parameter.hints |= kParameterIsBoolean;
        if (!control.labels[0]) return;
        ParameterEnumerationValues& choices = parameter.enumValues;
        choices.count = uint8_t(control.high) + 1;
        choices.restrictedMode = true;
        choices.values = new ParameterEnumerationValue[choices.count];
        for (uint8_t n = 0; n < choices.count; ++n) {
            choices.values[n].value = n;
            choices.values[n].label = control.labels[n];
        }
    }

    float getParameterValue(uint32_t index) const override { return values[index]; }

    void setParameterValue(uint32_t index, float value) override {
        const Control& control = CONTROLS[index];
        if (std::isnan(value)) return;
        if (is_stepped(control)) value = std::round(value);
        values[index] = std::clamp(value, control.low, control.high);
        has_changed = true;
    }

    void setState(const char*, const char*) override {}

    void activate() override { restart(); }
    void deactivate() override { restart(); }
    void sampleRateChanged(double) override { restart(); }

    void run(const float** inputs, float** outputs, uint32_t frames) override {
        if (frames == 0) return;
        const int64_t first_sample = field(NOW_AT);
        const bool restarts = wants_restart.exchange(false);
        if (has_changed.exchange(false) || restarts) take_values(restarts);
        for (uint32_t done = 0; done < frames; done += PIECE) {
            const uint32_t count = std::min(PIECE, frames - done);
            for (uint32_t n = 0; n < count; ++n) {
                const float left = inputs[0][done + n], right = inputs[1][done + n];
                heard[n] = 0.5f * (left + right);
                outputs[0][done + n] = left;
                outputs[1][done + n] = right;
            }
            const int64_t first_row = field(WRITTEN_AT);
            bridge_convert(state, settings, heard, count, dials[DIAL_BYPASS] ? ASK_BYPASS : 0);
            show_pluck(first_row);
            send(first_sample, frames);
        }
    }

private:
    static constexpr uint32_t PIECE = 512;

    static bool is_stepped(const Control& control) {
        return control.kind != Kind::Share && control.kind != Kind::Output;
    }

    int64_t& field(int64_t offset) { return *reinterpret_cast<int64_t*>(state + offset); }

    void take_values(bool restarts) {
        const bool is_another = restarts || dials[DIAL_INSTRUMENT] != values[DIAL_INSTRUMENT];
        for (int n = 0; n < CONTROL_COUNT; ++n) dials[n] = values[n];
        dials[DIAL_SAMPLE_RATE] = getSampleRate();
        dials[DIAL_GATE_DB] = GATE_DB;
        if (is_another) {
            const int64_t at = STATE_BYTES + int64_t(dials[DIAL_INSTRUMENT]) * SETTINGS_BYTES;
            std::memcpy(settings, bridge_records + at, SETTINGS_BYTES);
        }
        bridge_apply_controls(settings, dials, reinterpret_cast<void*>(bridge_track_chords));
        if (is_another) bridge_convert(state, settings, heard, 0, ASK_RELEASE);
        if (restarts) {
            std::memcpy(state, bridge_records, LISTENING_BYTES);
            bridge_prepare(state, dials);
        }
    }

    const int64_t* row(int64_t number) { return &field(ROWS_AT) + number % ROW_COUNT * ROW_WIDTH; }

    void show_pluck(int64_t first_row) {
        const Control& pluck = CONTROLS[DIAL_PLUCK];
        for (int64_t n = first_row; n < field(WRITTEN_AT); ++n) {
            const int64_t* data = row(n) + WIRE_STATUS;
            if (data[0] == WIRE_SIGNAL && data[1] == WIRE_PLUCK_TENTHS)
                values[DIAL_PLUCK] = std::clamp(data[2] / 10.f, pluck.low, pluck.high);
        }
    }

    void send(int64_t first_sample, uint32_t frames) {
        const int64_t written = field(WRITTEN_AT);
        for (sent = std::max(sent, written - ROW_COUNT); sent < written; ++sent) {
            const int64_t* data = row(sent) + WIRE_STATUS;
            if (data[0] == WIRE_SIGNAL) continue;
            MidiEvent event = {};
            event.frame = std::clamp<int64_t>(row(sent)[WIRE_SENT] - first_sample, 0, frames - 1);
            event.size = data[0] >= 0xC0 && data[0] < 0xE0 ? 2 : 3;
            std::copy_n(data, 3, event.data);
            // Where the host's list is full, a note-off waits for the next block.
            if (!writeMidiEvent(event) && data[0] < 0x90) return;
        }
    }

    alignas(64) unsigned char state[STATE_BYTES];
    alignas(64) unsigned char settings[SETTINGS_BYTES];
    float heard[PIECE];
    double dials[DIAL_COUNT] = {};
    int64_t sent = 0;
    std::atomic<float> values[CONTROL_COUNT];
    std::atomic<bool> has_changed{false}, wants_restart{true};
};

Plugin* createPlugin() { return new Tracker(); }

END_NAMESPACE_DISTRHO

#ifdef DISTRHO_PLUGIN_TARGET_CLAP
#include "clap_reset.h"
#else
#include "DistrhoPluginMain.cpp"
#endif
