// One source for a CLAP and a VST3. As an effect it halves its input. As an instrument it is silent
// until a note is held, and then puts out what it has been told as two steady levels.
#include "DistrhoPlugin.hpp"

START_NAMESPACE_DISTRHO

class Probe : public Plugin {
public:
    Probe() : Plugin(1, 0, 0) {}

protected:
    const char* getLabel() const override { return "probe"; }
    const char* getMaker() const override { return "plugin-bridge"; }
    const char* getLicense() const override { return "GPL-3.0-or-later"; }
    uint32_t getVersion() const override { return 1; }
    int64_t getUniqueId() const override { return d_cconst('P', 'b', 'P', 'r'); }

    // 0: the bend range and the MPE zone, over 128. 1: the tempo and the beats gone by, over 1000.
    void initParameter(uint32_t, Parameter& parameter) override {
        parameter.name = parameter.symbol = "Tells";
        parameter.hints = kParameterIsAutomatable;
    }
    float getParameterValue(uint32_t) const override { return tells; }
    void setParameterValue(uint32_t, float value) override { tells = value; }

#if INPUTS
    void run(const float** in, float** out, uint32_t frames) override {
        for (uint32_t n = 0; n < frames; ++n) {
            const float left = in[0][n], right = in[INPUTS - 1][n];
            out[0][n] = left / 2, out[1][n] = right / (INPUTS == 2 ? 2 : 4);
        }
    }
#else
    void run(const float**, float** out, uint32_t frames, const MidiEvent* events,
             uint32_t count) override {
        for (uint32_t n = 0; n < count; ++n) hear(events[n].data);
        const TimePosition& time = getTimePosition();
        const auto& at = time.bbt;
        const double beats = (at.bar - 1) * at.beatsPerBar + at.beat - 1 + at.tick / at.ticksPerBeat;
        const double left = tells ? at.beatsPerMinute / 1000 : ranges[channel] / 128.;
        const double right = tells ? time.playing * beats / 1000 : zone / 128.;
        for (uint32_t n = 0; n < frames; ++n) out[0][n] = is_held * left, out[1][n] = is_held * right;
    }

    void hear(const uint8_t* data) {
        const int kind = data[0] & 0xF0, own = data[0] & 0x0F;
        if (kind == 0x90 || kind == 0x80) is_held = kind == 0x90, channel = own;
        if (kind != 0xB0) return;
        if (data[1] == 100 || data[1] == 101) chosen[own][data[1] - 100] = data[2] + 1;
        if (data[1] != 6 || chosen[own][1] != 1) return;
        if (chosen[own][0] == 1) ranges[own] = data[2];
        if (chosen[own][0] == 7) zone = data[2];
    }
#endif

    float tells = 0;
    bool is_held = false;
    int channel = 0, zone = 0, ranges[16] = {}, chosen[16][2] = {};
};

Plugin* createPlugin() { return new Probe(); }

END_NAMESPACE_DISTRHO

#include "DistrhoPluginMain.cpp"
