// A JUCE instrument that puts out steady levels: on the left its Level, and on the right the bend
// range that it was last told, over 128. Its window is one slider.
#include <juce_audio_processors/juce_audio_processors.h>

using namespace juce;

struct Editor : AudioProcessorEditor {
    Editor(AudioProcessor& owner, AudioParameterFloat& level)
        : AudioProcessorEditor(owner), attachment(level, slider) {
        addAndMakeVisible(slider);
        slider.setBounds(0, 0, 400, 100);
        setSize(400, 100);
    }
    Slider slider{Slider::LinearHorizontal, Slider::NoTextBox};
    SliderParameterAttachment attachment;
};

struct Probe : AudioProcessor {
    Probe() : AudioProcessor(BusesProperties().withOutput("Out", AudioChannelSet::stereo())) {
        for (int n = 0; n < 300; ++n)
            addParameter(new AudioParameterFloat("p" + String(n), "Spare " + String(n), 0, 1, 0));
        addParameter(level = new AudioParameterFloat("level", "Level", 0, 1, 0.1f));
    }

    void processBlock(AudioBuffer<float>& audio, MidiBuffer& midi) override {
        for (const auto event : midi) {
            const MidiMessage heard = event.getMessage();
            MidiRPNMessage told;
            if (heard.isController() &&
                detector.parseControllerMessage(heard.getChannel(), heard.getControllerNumber(),
                                                heard.getControllerValue(), told) &&
                told.parameterNumber == 0 && !told.is14BitValue)
                range = told.value;
        }
        FloatVectorOperations::fill(audio.getWritePointer(0), level->get(), audio.getNumSamples());
        FloatVectorOperations::fill(audio.getWritePointer(1), range / 128.f, audio.getNumSamples());
    }

    int getNumPrograms() override { return 3; }
    int getCurrentProgram() override { return program; }
    void setCurrentProgram(int n) override { program = n, *level = 0.1f * (n + 1); }
    const String getProgramName(int n) override { return StringArray{"Soft", "Middle", "Loud"}[n]; }
    void changeProgramName(int, const String&) override {}

    void getStateInformation(MemoryBlock& to) override {
        MemoryOutputStream out(to, false);
        out.writeInt(program);
        for (auto* one : getParameters()) out.writeFloat(one->getValue());
    }
    void setStateInformation(const void* from, int size) override {
        MemoryInputStream in(from, size, false);
        program = in.readInt();
        for (auto* one : getParameters()) one->setValueNotifyingHost(in.readFloat());
    }

    AudioProcessorEditor* createEditor() override { return new Editor(*this, *level); }
    bool hasEditor() const override { return true; }
    const String getName() const override { return JucePlugin_Name; }
    void prepareToPlay(double, int) override {}
    void releaseResources() override {}
    double getTailLengthSeconds() const override { return 0; }
    bool acceptsMidi() const override { return true; }
    bool producesMidi() const override { return false; }

    AudioParameterFloat* level;
    MidiRPNDetector detector;
    int program = 0, range = 0;
};

AudioProcessor* JUCE_CALLTYPE createPluginFilter() { return new Probe(); }
