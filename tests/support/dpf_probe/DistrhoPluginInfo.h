// With INPUTS=0 it is an instrument.
#define DISTRHO_PLUGIN_NAME "Probe"
#define DISTRHO_PLUGIN_URI "urn:plugin-bridge:probe"
#define DISTRHO_PLUGIN_CLAP_ID "plugin-bridge.probe"
#define DISTRHO_PLUGIN_NUM_INPUTS INPUTS
#define DISTRHO_PLUGIN_NUM_OUTPUTS 2
#define DISTRHO_PLUGIN_IS_SYNTH (INPUTS == 0)
#define DISTRHO_PLUGIN_WANT_TIMEPOS 1
