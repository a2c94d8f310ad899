// Plays raw floats from standard input through a CLAP file, in blocks of every size up to 700,
// with parameter changes and a reset. With a second argument its window is open.
// Prints the note-ons, and the allocations while processing, loading and drawing.

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

#include "clap/entry.h"
#include "clap/ext/gui.h"
#include "clap/ext/timer-support.h"
#include "clap/plugin-factory.h"

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);
static __thread int is_counting, allocations, notes;

void* malloc(size_t size) { return allocations += is_counting, __libc_malloc(size); }
void* calloc(size_t n, size_t size) { return allocations += is_counting, __libc_calloc(n, size); }
void* realloc(void* old, size_t size) {
    return allocations += is_counting, __libc_realloc(old, size);
}
void* aligned_alloc(size_t to, size_t size) {
    return allocations += is_counting, __libc_memalign(to, size);
}

static clap_event_param_value_t change = {{sizeof change, 0, 0, CLAP_EVENT_PARAM_VALUE, 0}};
static uint32_t changes;

static uint32_t count(const clap_input_events_t* list) { return changes; }
static const clap_event_header_t* get(const clap_input_events_t* list, uint32_t n) {
    return &change.header;
}
static void ignore(const clap_host_t* host) {}
static bool agree() { return true; }
static const void* extension(const clap_host_t* host, const char* id) {
    static const clap_host_gui_t gui = {ignore, (void*)agree, (void*)agree, (void*)agree, (void*)agree};
    static const clap_host_timer_support_t timers = {(void*)agree, (void*)agree};
    if (!strcmp(id, CLAP_EXT_GUI)) return &gui;
    return strcmp(id, CLAP_EXT_TIMER_SUPPORT) ? NULL : &timers;
}

static bool push(const clap_output_events_t* list, const clap_event_header_t* event) {
    notes += event->type == CLAP_EVENT_MIDI && ((const clap_event_midi_t*)event)->data[0] >> 4 == 9;
    return true;
}

int main(int argc, char** argv) {
    const clap_plugin_entry_t* entry = dlsym(dlopen(argv[1], RTLD_NOW), "clap_entry");
    entry->init(argv[1]);
    const clap_plugin_factory_t* factory = entry->get_factory(CLAP_PLUGIN_FACTORY_ID);
    const clap_host_t host = {CLAP_VERSION, NULL, "host", "", "", "1", extension, ignore, ignore, ignore};
    is_counting = 1;
    const clap_plugin_t* plugin =
        factory->create_plugin(factory, &host, factory->get_plugin_descriptor(factory, 0)->id);
    const int while_loading = allocations;
    is_counting = allocations = 0;
    plugin->init(plugin);
    plugin->activate(plugin, 48000, 1, 700);
    plugin->start_processing(plugin);
    const clap_plugin_gui_t* gui = plugin->get_extension(plugin, CLAP_EXT_GUI);
    const clap_plugin_timer_support_t* timer = plugin->get_extension(plugin, CLAP_EXT_TIMER_SUPPORT);
    if (argc > 2 && !(gui->create(plugin, CLAP_WINDOW_API_X11, true) && gui->show(plugin))) return 1;
    int while_processing = 0;

    float samples[700], *channels[] = {samples, samples};
    clap_audio_buffer_t audio = {channels, NULL, 2};
    const clap_input_events_t in = {NULL, count, get};
    const clap_output_events_t out = {NULL, push};
    clap_process_t block = {0, 0, NULL, &audio, &audio, 1, 1, &in, &out};
    for (int n = 0; (block.frames_count = fread(samples, sizeof(float), 1 + n * 37 % 700, stdin));
         ++n) {
        changes = n == 5 || n == 10;  // the instrument and then the mode, before any note
        change.param_id = n == 10, change.value = 1;
        const int before = allocations;
        is_counting = 1;
        if (n == 15) plugin->reset(plugin);
        plugin->process(plugin, &block);
        while_processing += allocations - before;
        if (argc > 2 && n % 8 == 0) timer->on_timer(plugin, 0);
        is_counting = 0;
    }
    printf("%d %d %d %d\n", notes, while_processing, while_loading, allocations - while_processing);
    if (argc > 2) gui->destroy(plugin);
}
