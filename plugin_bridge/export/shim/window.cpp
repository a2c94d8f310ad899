// The plugin's window: the stage on the left, and a page of controls on the right.

#include <cstring>
#include <functional>
#include <utility>
#include <vector>

#include "DistrhoUI.hpp"
#include "lesson.h"
#include "stage.h"

extern "C" int64_t bridge_calibrate_plain(float* peaks, float* levels);

START_NAMESPACE_DISTRHO

class TrackerWindow : public UI {
public:
    TrackerWindow()
        : UI(WIDTH, HEIGHT),
          source(*static_cast<Shown*>(static_cast<Plugin*>(getPluginInstancePointer()))),
          stage(source),
          lesson(source),
          peaks_read(source.peaks.written) {
        loadSharedResources();
        for (int n = 0; n < CONTROL_COUNT; ++n) values[n] = CONTROLS[n].initial;
        const double density = getScaleFactor();
        setGeometryConstraints(WIDTH * density * 3 / 4, HEIGHT * density * 3 / 4, true);
        setSize(WIDTH * density, HEIGHT * density);
    }

protected:
    void parameterChanged(uint32_t index, float value) override {
        if (index < CONTROL_COUNT && !std::isnan(value)) values[index] = CONTROLS[index].legal(value);
    }
    void stateChanged(const char*, const char*) override {}

    void uiIdle() override {
        // A size that is set while the window is being made does not reach the host.
        if (idles == 0 && getScaleFactor() > 1) setSize(getWidth(), getHeight());
        source.peaks.drain(peaks_read, [this](float peak) {
            stage.see_peak(peak);
            if (is_calibrating) calibrate_with(peak);
        });
        stage.update();
        lesson.update();
        if (lesson.is_over()) finish_lesson();
        if (++idles % 2) repaint();
    }

    void onNanoDisplay() override {
        const Pen pen{*this};
        pen.box({0, 0, float(getWidth()), float(getHeight())}, colour::BACK);
        scale(zoom(), zoom());
        spots.clear();
        pen.text("plugin-bridge", 16, 28, 20, colour::TEXT);
        draw_switch(pen, DIAL_BYPASS, {848, 12, 100, 34});
        stage.draw(pen, values, !lesson.told().is_teaching);
        draw_hand(pen);
        draw_page(pen);
    }

    bool onMouse(const MouseEvent& event) override {
        if (!event.press && dragged >= 0) editParameter(std::exchange(dragged, -1), false);
        const Spot* spot = event.press && dragged < 0 ? spot_at(event.pos) : nullptr;
        if (!spot) return false;
        was_forget_pressed = std::exchange(is_forget_pressed, false);
        if (event.button != 1) {
            if (spot->dial >= 0) change(spot->dial, CONTROLS[spot->dial].initial);
        } else if (spot->act) {
            spot->act();
        } else {
            begin(dragged = spot->dial), track = spot->box;
            drag(event.pos.getX());
        }
        return true;
    }

    bool onMotion(const MotionEvent& event) override {
        if (dragged >= 0) drag(event.pos.getX());
        return dragged >= 0;
    }

    bool onScroll(const ScrollEvent& event) override {
        const Spot* spot = spot_at(event.pos);
        if (!spot || spot->dial < 0 || !event.delta.getY()) return false;
        nudge(spot->dial, event.delta.getY() > 0 ? 1 : -1);
        return true;
    }

private:
    static constexpr float WIDTH = DISTRHO_UI_DEFAULT_WIDTH, HEIGHT = DISTRHO_UI_DEFAULT_HEIGHT;
    static constexpr float LEFT = 598, SPAN = 334, TOP = 112, ROW = 50, MOST_BUTTONS = 6;

    struct Spot {
        Box box;
        int dial;
        std::function<void()> act;  // a slider has none
    };

    float zoom() const { return std::min(getWidth() / WIDTH, getHeight() / HEIGHT); }

    const Spot* spot_at(const DGL_NAMESPACE::Point<double>& at) const {
        for (const Spot& spot : spots)
            if (spot.box.holds(at.getX() / zoom(), at.getY() / zoom())) return &spot;
        return nullptr;
    }

    static bool is_tuning(int dial) { return dial >= DIAL_STRING_1 && dial <= DIAL_SCALE; }

    void send(int dial, float value) { setParameterValue(dial, values[dial] = CONTROLS[dial].legal(value)); }

    // A tuning of one's own starts from the instrument's.
    void begin(int dial) {
        if (is_tuning(dial) && !values[DIAL_OWN_TUNING]) {
            for (int n = DIAL_STRING_1; n <= DIAL_SCALE; ++n)
                editParameter(n, true), send(n, in_force(values, n)), editParameter(n, false);
            change(DIAL_OWN_TUNING, 1);
        }
        editParameter(dial, true);
    }

    void change(int dial, float value) {
        begin(dial), send(dial, value), editParameter(dial, false);
        if (dial == DIAL_INSTRUMENT && values[DIAL_OWN_TUNING]) change(DIAL_OWN_TUNING, 0);
    }

    float shown(int dial) const { return dial == DIAL_PICKUP ? values[dial] : in_force(values, dial); }

    void nudge(int dial, int steps) { change(dial, shown(dial) + steps * CONTROLS[dial].step); }

    void drag(double x) {
        const Control& control = CONTROLS[dragged];
        const float share = (x / zoom() - track.x) / track.width, step = control.step;
        send(dragged, std::round((control.low + share * (control.high - control.low)) / step) * step);
    }

    void calibrate_with(float peak) {
        readings.push_back(peak);
        if (readings.size() < CALIBRATION_READINGS) return;
        const bool has_clipped = *std::max_element(readings.begin(), readings.end()) >= CLIPPING;
        float levels[4];
        is_calibrating = false;
        outcome = "Too few notes were heard. Check the input.";
        if (!bridge_calibrate_plain(readings.data(), levels)) return;
        const int dials[] = {DIAL_GAIN, DIAL_GATE, DIAL_SOFT, DIAL_HARD};
        for (int n = 0; n < 4; ++n) change(dials[n], std::round(10 * levels[n]) / 10);
        change(DIAL_SENSITIVITY, 0.5f);
        outcome = has_clipped ? "It clipped. Turn the interface down, and repeat."
                              : "The gain, gate and velocity levels are set.";
    }

    // A range that the player has turned round stays so.
    void finish_lesson() {
        const float near_mm = std::round(lesson.told().near_mm), far_mm = std::round(lesson.told().far_mm);
        const bool is_turned = values[DIAL_NEAR] > values[DIAL_FAR];
        change(DIAL_NEAR, is_turned ? far_mm : near_mm), change(DIAL_FAR, is_turned ? near_mm : far_mm);
        lesson.stop(), lesson.update();
        taught = formatted("The plucking range is set to your reach, %.0f to %.0f mm from the bridge.", near_mm, far_mm);
    }

    void draw_hand(const Pen& pen) {
        const Hand& hand = lesson.told();
        const auto teach = [this] { taught.clear(), lesson.told().is_teaching ? lesson.stop() : lesson.start(); };
        draw_button(pen, {740, 12, 100, 34}, hand.is_teaching ? "Cancel" : "Teach", hand.is_teaching, -1, teach);
        if (!hand.is_teaching) {
            const char* advice = "To find your hand, pluck a few notes near the bridge, then a few near the neck.";
            return Neck(pen, {12, 372, 560, 176}, values).draw(source, hand.is_following, hand.is_following ? taught : advice);
        }
        lesson.draw(pen, {12, 248, 560, 300}, values);
        if (hand.far_mm)
            draw_button(pen, {440, 504, 120, 34}, "Finish now", false, -1, [this] { lesson.told().far_mm ? finish_lesson() : void(); });
    }

    void draw_learned(const Pen& pen, float y) {
        pen.text(lesson.knowledge(), LEFT, y + 18, 14, colour::DIM);
        if (!lesson.told().has_learned) return;
        const char* words = is_forget_pressed ? "Press again to forget" : "Forget what it has learned";
        draw_button(pen, {LEFT, y + 36, SPAN, 34}, words, is_forget_pressed, -1, [this] {
            if (was_forget_pressed) lesson.forget(), taught.clear();
            is_forget_pressed = !was_forget_pressed;
        });
    }

    void draw_button(const Pen& pen, Box box, const std::string& words, bool is_on, int dial,
                     std::function<void()> act) {
        pen.button(box, words, is_on);
        spots.push_back({box, dial, std::move(act)});
    }

    void draw_switch(const Pen& pen, int dial, Box box) {
        draw_button(pen, box, CONTROLS[dial].name, values[dial], dial,
                    [this, dial] { change(dial, !values[dial]); });
    }

    void draw_choice(const Pen& pen, int dial, float y) {
        const Control& control = CONTROLS[dial];
        const auto room = [&](int n) { return std::strlen(control.labels[n]) + 3.f; };
        float whole = 0, x = LEFT;
        for (int n = 0; n <= control.high; ++n) whole += room(n);
        if (control.high >= MOST_BUTTONS) return draw_slider(pen, dial, y);
        pen.text(control.name, LEFT, y + 6, 13, colour::DIM);
        for (int n = 0; n <= control.high; x += (SPAN + 4) * room(n++) / whole)
            draw_button(pen, {x, y + 16, (SPAN + 4) * room(n) / whole - 4, 28}, control.labels[n],
                        values[dial] == n, dial, [this, dial, n] { change(dial, n); });
    }

    void draw_string(const Pen& pen, int dial, Box box) {
        const Control& control = CONTROLS[dial];
        const bool is_there = shown(dial) > control.low;
        pen.button(box, is_there ? note_name(shown(dial)) : "–", is_there);
        for (const int steps : {-1, 1}) {
            const Box half{box.x + (steps > 0) * box.width / 2, box.y, box.width / 2, box.height};
            pen.text(steps > 0 ? "›" : "‹", box.x + box.width / 2 + steps * 29, box.middle(), 18,
                     colour::DIM, Pen::CENTRE);
            spots.push_back({half, dial, [this, dial, steps] { nudge(dial, steps); }});
        }
    }

    std::string text_of(int dial) const {
        const Control& control = CONTROLS[dial];
        const float value = shown(dial);
        if (control.labels[0]) return control.labels[int(value)];
        if (control.kind == Kind::Share) return formatted("%.0f%%", 100 * value);
        if (value == 0 && *control.zero) return control.zero;
        return formatted("%.4g %s", value, control.unit);
    }

    void draw_slider(const Pen& pen, int dial, float y) {
        const Control& control = CONTROLS[dial];
        const float length = SPAN * (shown(dial) - control.low) / (control.high - control.low);
        pen.text(control.name, LEFT, y + 12, 15, colour::TEXT);
        pen.text(text_of(dial), LEFT + SPAN, y + 12, 15, colour::ACCENT, Pen::RIGHT);
        pen.box({LEFT, y + 31, SPAN, 6}, colour::LINE, 3);
        pen.box({LEFT, y + 31, length, 6}, colour::ACCENT, 3);
        pen.dot(LEFT + length, y + 34, 8, colour::TEXT);
        spots.push_back({{LEFT, y + 20, SPAN, 28}, dial, nullptr});
    }

    void draw_calibration(const Pen& pen, float y) {
        draw_button(pen, {LEFT, y + 8, SPAN, 34}, is_calibrating ? "Cancel" : "Calibrate",
                    is_calibrating, -1, [this] { readings.clear(), is_calibrating ^= true; });
        const int left_s = 1 + (CALIBRATION_READINGS - readings.size()) * READING_S;
        const std::string step = readings.size() < SILENT_READINGS
                                     ? "Damp the strings and stay silent."
                                     : formatted("Play single notes, soft and hard: %d s", left_s);
        pen.text(is_calibrating ? step : outcome, LEFT, y + 60, 14, colour::WARM);
    }

    void draw_page(const Pen& pen) {
        constexpr int TABS = std::size(PAGES), ACROSS = 4;
        pen.card({582, 56, 366, 492});
        const auto room = [](int n) { return std::strlen(PAGES[n].title) + 2.f; };
        float whole = 0, x = 586;
        for (int n = 0; n < TABS; ++n) whole += room(n);
        for (int n = 0; n < TABS; x += 358 * room(n++) / whole) {
            const Box tab{x, 56, 358 * room(n) / whole, 44};
            pen.text(PAGES[n].title, tab.x + tab.width / 2, tab.middle(), 14,
                     n == page ? colour::TEXT : colour::DIM, Pen::CENTRE);
            pen.box({tab.x, 98, tab.width, n == page ? 3.f : 1.f}, n == page ? colour::ACCENT : colour::LINE);
            spots.push_back({tab, -1, [this, n] { page = n; }});
        }
        float y = TOP;
        for (int n = 0; n < PAGES[page].count; ++n) {
            const int dial = PAGES[page].controls[n], string = dial - DIAL_STRING_1;
            const bool is_string = string >= 0 && string < STRING_COUNT;
            if (is_string) draw_string(pen, dial, {LEFT + 85 * (string % ACROSS), y + 6, 79, 36});
            else if (CONTROLS[dial].labels[0]) draw_choice(pen, dial, y);
            else if (CONTROLS[dial].kind == Kind::Switch) draw_switch(pen, dial, {LEFT, y + 8, SPAN, 34});
            else draw_slider(pen, dial, y);
            y += !is_string || string % ACROSS == ACROSS - 1 ? ROW : 0;
        }
        if (page == 0) draw_calibration(pen, y);
        if (PAGES[page].controls[0] == DIAL_PLUCK_CC) draw_learned(pen, y);
    }

    Shown& source;
    Stage stage;
    Lesson lesson;
    uint64_t peaks_read, idles = 0;
    float values[CONTROL_COUNT];
    std::vector<Spot> spots;
    std::vector<float> readings;
    const char* outcome = "";
    std::string taught;
    Box track{};
    int page = 0, dragged = -1;
    bool is_calibrating = false, is_forget_pressed = false, was_forget_pressed = false;
};

UI* createUI() { return new TrackerWindow(); }

END_NAMESPACE_DISTRHO

#include "DistrhoUIMain.cpp"
#ifdef __APPLE__
#include "DistrhoUI_macOS.mm"
#endif
