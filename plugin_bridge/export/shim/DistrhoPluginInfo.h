// Hosts know the plugin by these names and IDs, so they must never change.
#pragma once

#define DISTRHO_PLUGIN_NAME "plugin-bridge"
#define DISTRHO_PLUGIN_BRAND "plugin-bridge"
#define DISTRHO_PLUGIN_URI "urn:plugin-bridge:tracker"
#define DISTRHO_PLUGIN_CLAP_ID "plugin-bridge.tracker"
#define DISTRHO_PLUGIN_CLAP_FEATURES "audio-effect", "note-detector", "analyzer", "stereo"
#define DISTRHO_PLUGIN_VST3_CATEGORIES "Fx|Analyzer|Tools"

#define DISTRHO_PLUGIN_HAS_UI HAS_WINDOW
#define DISTRHO_PLUGIN_WANT_DIRECT_ACCESS 1  // or the VST3 would be split, and renumber parameters
#define DISTRHO_UI_USE_NANOVG HAS_WINDOW
#define DISTRHO_UI_USER_RESIZABLE 1
#define DISTRHO_UI_FILE_BROWSER 0
#define DISTRHO_UI_DEFAULT_WIDTH 960
#define DISTRHO_UI_DEFAULT_HEIGHT 560
#define DISTRHO_PLUGIN_IS_RT_SAFE 1
#define DISTRHO_PLUGIN_NUM_INPUTS 2
#define DISTRHO_PLUGIN_NUM_OUTPUTS 2
#define DISTRHO_PLUGIN_WANT_MIDI_OUTPUT 1
#define DISTRHO_PLUGIN_WANT_TIMEPOS 1
#define DISTRHO_PLUGIN_WANT_STATE 1
#define DISTRHO_PLUGIN_WANT_FULL_STATE 1
