/* Small CLAP plugins, good and faulty. Each aborts if its host breaks the life cycle or a thread
   rule. Built with -DONLY="name", the file holds that one; otherwise it holds them all. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clap/entry.h"
#include "clap/plugin-factory.h"
#include "clap/ext/audio-ports.h"
#include "clap/ext/latency.h"
#include "clap/ext/note-ports.h"
#include "clap/ext/params.h"
#include "clap/ext/state.h"
#include "clap/ext/thread-check.h"
#include "clap/ext/timer-support.h"

#define MUST(x) do { if (!(x)) { fprintf(stderr, "broken rule: %s\n", #x); abort(); } } while (0)
#define SELF Probe *p = plugin->plugin_data
#define IS(name) (!strcmp(p->plugin.desc->id, name))
#define COUNT(array) (sizeof array / sizeof *array)
enum { LEVEL, TONE, MODE, OFFSET, PARAMS, LINE = 1 << 18 };

#ifdef ONLY
static const char *NAMES[] = {ONLY};
#else
static const char *NAMES[] = {"thru", "mono", "late", "echo", "side", "nan", "restart", "notes"};
#endif
static clap_plugin_descriptor_t descriptors[COUNT(NAMES)];

typedef struct {
    clap_plugin_t plugin;
    const clap_host_t *host;
    const clap_host_thread_check_t *threads;
    bool active, processing, restarted, timed;
    double values[PARAMS], modulation, key, tuning;
    long blocks, at;
    float line[2][LINE];
} Probe;

static bool on_main(Probe *p) { return p->threads->is_main_thread(p->host); }
static bool on_audio(Probe *p) { return p->threads->is_audio_thread(p->host) && !on_main(p); }
static uint32_t channels(Probe *p) { return IS("mono") || IS("notes") ? 1 : 2; }

static uint32_t latency(const clap_plugin_t *plugin) {
    SELF;
    return IS("late") ? 4096 : p->restarted ? 100 : 0;
}
static uint32_t tail(const clap_plugin_t *plugin) { SELF; return IS("echo") ? 200000 : 0; }

static uint32_t audio_count(const clap_plugin_t *plugin, bool in) {
    SELF;
    MUST(on_main(p));
    return in ? (IS("notes") ? 0 : IS("side") ? 2 : 1) : 1;
}
static bool audio_get(const clap_plugin_t *plugin, uint32_t n, bool in, clap_audio_port_info_t *o) {
    SELF;
    *o = (clap_audio_port_info_t){.id = n, .flags = !n, .channel_count = n ? 1 : channels(p)};
    return true;
}
static uint32_t note_count(const clap_plugin_t *plugin, bool in) { SELF; return in && IS("notes"); }
static bool note_get(const clap_plugin_t *plugin, uint32_t n, bool in, clap_note_port_info_t *o) {
    *o = (clap_note_port_info_t){0, CLAP_NOTE_DIALECT_CLAP, CLAP_NOTE_DIALECT_CLAP};
    return true;
}

static uint32_t param_count(const clap_plugin_t *plugin) { return PARAMS; }
static bool param_info(const clap_plugin_t *plugin, uint32_t n, clap_param_info_t *o) {
    SELF;
    const clap_param_info_t all[] = {
        {100 + LEVEL, 0, p, "Level", "", 0, 1, 1},
        {100 + TONE, 0, p, "Tone", "", 0, 1, 0},
        {100 + MODE, CLAP_PARAM_IS_STEPPED, p, "Mode", "", 0, 3, 0},
        {100 + OFFSET, CLAP_PARAM_IS_MODULATABLE, p, "Offset", "", -1, 1, 0},
    };
    *o = all[n];
    return true;
}
static bool param_value(const clap_plugin_t *plugin, clap_id id, double *value) {
    SELF;
    MUST(on_main(p));
    *value = p->values[id - 100];
    return true;
}
static bool param_text(const clap_plugin_t *plugin, clap_id id, double v, char *text, uint32_t n) {
    SELF;
    MUST(on_main(p));
    const char *modes[] = {"Off", "Soft", "Hard", "1/4"};
    double hz = 20 * pow(1000, v);
    if (id == 100 + LEVEL) snprintf(text, n, "%.1f dB", 20 * log10(v));
    if (id == 100 + TONE) snprintf(text, n, hz < 1000 ? "%.0f Hz" : "%.2f kHz", hz < 1000 ? hz : hz / 1000);
    if (id == 100 + MODE) snprintf(text, n, "%s", modes[(int)v]);
    return id != 100 + OFFSET;
}

static void obey(Probe *p, const clap_event_header_t *event) {
    const clap_event_param_value_t *change = (const void *)event;
    const clap_event_note_t *note = (const void *)event;
    const clap_event_note_expression_t *expression = (const void *)event;
    MUST(event->type != CLAP_EVENT_MIDI);
    if (event->type == CLAP_EVENT_PARAM_VALUE) {
        MUST(change->cookie == p && event->size == sizeof *change);
        p->values[change->param_id - 100] = change->value;
    }
    if (event->type == CLAP_EVENT_PARAM_MOD) p->modulation = change->value;
    if (event->type == CLAP_EVENT_NOTE_ON) p->key = note->key, p->tuning = 0;
    if (event->type == CLAP_EVENT_NOTE_OFF && note->key == p->key) p->key = p->tuning = 0;
    if (event->type == CLAP_EVENT_NOTE_EXPRESSION &&
        expression->expression_id == CLAP_NOTE_EXPRESSION_TUNING) p->tuning = expression->value;
}
static void flush(const clap_plugin_t *plugin, const clap_input_events_t *in,
                  const clap_output_events_t *out) {
    SELF;
    MUST(p->active ? on_audio(p) : on_main(p));
    for (uint32_t n = 0; n < in->size(in); n++) obey(p, in->get(in, n));
}
static bool save(const clap_plugin_t *plugin, const clap_ostream_t *s) {
    SELF;
    return s->write(s, p->values, sizeof p->values) == sizeof p->values;
}
static bool load(const clap_plugin_t *plugin, const clap_istream_t *s) {
    SELF;
    return s->read(s, p->values, sizeof p->values) == sizeof p->values;
}

static clap_process_status process(const clap_plugin_t *plugin, const clap_process_t *call) {
    SELF;
    MUST(p->processing && on_audio(p) && call->audio_inputs_count == (IS("side") ? 2 : !IS("notes")));
    p->blocks++;
    if (p->blocks == 100 && IS("abort-100")) abort();
    while (p->blocks == 100 && IS("hang-100")) sleep(1);
    if (p->blocks == 50 && IS("restart")) p->host->request_restart(p->host);
    uint32_t next = 0, count = call->in_events->size(call->in_events);
    for (uint32_t n = 0; n < call->frames_count; n++, p->at++) {
        while (next < count && call->in_events->get(call->in_events, next)->time == n)
            obey(p, call->in_events->get(call->in_events, next++));
        for (uint32_t c = 0; c < channels(p); c++) {
            float in = IS("notes") ? (p->key + p->tuning) / 128
                     : IS("side") ? call->audio_inputs[1].data32[0][n]
                     : call->audio_inputs[0].data32[c][n];
            p->line[c][p->at % LINE] = in;
            float out = p->line[c][(p->at + LINE - latency(plugin) - tail(plugin)) % LINE];
            out = out * p->values[LEVEL] + p->values[OFFSET] + p->modulation;
            call->audio_outputs[0].data32[c][n] = IS("nan") && p->blocks % 2 ? NAN : out;
        }
    }
    MUST(next == count);
    return CLAP_PROCESS_CONTINUE;
}

static void say(Probe *p, const char *text) {
    const struct { void (*log)(const clap_host_t *, int32_t, const char *); } *logger =
        p->host->get_extension(p->host, "clap.log");
    logger->log(p->host, 1, text);
}
static bool init(const clap_plugin_t *plugin) {
    SELF;
    p->threads = p->host->get_extension(p->host, CLAP_EXT_THREAD_CHECK);
    MUST(on_main(p));
    puts("chatter on standard output");
    fflush(stdout);
    if (IS("abort-load")) abort();
    while (IS("hang-load")) sleep(1);
    clap_id timer;
    const clap_host_timer_support_t *timers = p->host->get_extension(p->host, CLAP_EXT_TIMER_SUPPORT);
    if (IS("restart")) p->host->request_callback(p->host), timers->register_timer(p->host, 20, &timer);
    return true;
}
static void on_main_thread(const clap_plugin_t *plugin) { SELF; MUST(on_main(p)); say(p, "called back"); }
static void on_timer(const clap_plugin_t *plugin, clap_id timer) {
    SELF;
    MUST(on_main(p));
    if (!p->timed) p->timed = true, say(p, "timer rang");
}
static void destroy(const clap_plugin_t *plugin) {
    SELF;
    MUST(on_main(p) && !p->active);
    while (IS("hang-close")) sleep(1);
    say(p, "destroyed");
    free(p);
}
static bool activate(const clap_plugin_t *plugin, double rate, uint32_t fewest, uint32_t most) {
    SELF;
    MUST(on_main(p) && !p->active);
    p->restarted = p->blocks > 0;
    return p->active = true;
}
static void deactivate(const clap_plugin_t *plugin) { SELF; MUST(on_main(p) && !p->processing); p->active = false; }
static bool start(const clap_plugin_t *plugin) { SELF; MUST(on_audio(p) && p->active && !p->processing); return p->processing = true; }
static void stop(const clap_plugin_t *plugin) { SELF; MUST(on_audio(p) && p->processing); p->processing = false; }

/* Preset discovery, which these headers lack: two presets inside the plugin, and one in a file. */
typedef struct { void *own, *error; bool (*begin)(void *, const char *, const char *); } Receiver;
typedef struct { uint32_t flags; const char *name; uint32_t kind; const char *path; } Location;
typedef struct {
    clap_version_t version; const char *words[4]; void *own;
    bool (*declare_type)(void *, const char *(*)[3]), (*declare_location)(void *, Location *);
} Indexer;
static Indexer *indexer;
static bool declare(void *provider) {
    const char *type[3] = {"Offset", "", "offset"}, *folder = getenv("PROBE_PRESETS");
    indexer->declare_type(indexer, &type);
    if (folder) indexer->declare_location(indexer, &(Location){1, "Files", 0, folder});
    return indexer->declare_location(indexer, &(Location){1, "Own", 1, NULL});
}
static bool list(void *provider, uint32_t kind, const char *path, Receiver *to) {
    return path ? to->begin(to, NULL, NULL) : to->begin(to, "Low", "0.25") && to->begin(to, "High", "0.5");
}
static void forget(void *provider) { indexer = NULL; }
static uint32_t one(void *factory) { return 1; }
static void *name_provider(void *factory, uint32_t n) {
    static struct { clap_version_t version; const char *id; } description = {CLAP_VERSION_INIT, "own"};
    return &description;
}
static void *provide(void *factory, Indexer *its, const char *id) {
    static void *provider[] = {NULL, NULL, declare, forget, list, NULL};
    return indexer = its, provider;
}
static bool load_preset(const clap_plugin_t *plugin, uint32_t kind, const char *path, const char *key) {
    SELF;
    MUST(on_main(p) && kind == !path);
    return p->values[OFFSET] = path ? 0.75 : atof(key), true;
}

/* A window that crashes as it is made. */
static bool supports(const clap_plugin_t *plugin, const char *api, bool floats) { return true; }
static bool crash(const clap_plugin_t *plugin, const char *api, bool floats) { abort(); }

static const void *extension(const clap_plugin_t *plugin, const char *id) {
    static const clap_plugin_audio_ports_t audio = {audio_count, audio_get};
    static const clap_plugin_note_ports_t notes = {note_count, note_get};
    static const clap_plugin_params_t params = {param_count, param_info, param_value, param_text, 0, flush};
    static const clap_plugin_state_t state = {save, load};
    static const clap_plugin_latency_t late = {latency}, ringing = {tail};
    static const clap_plugin_timer_support_t timers = {on_timer};
    static const void *presets[] = {load_preset}, *window[] = {supports, NULL, crash};
    const struct { const char *id; const void *table; } all[] = {
        {"clap.preset-load/2", presets}, {"clap.gui", strcmp(plugin->desc->id, "abort-window") ? NULL : window},
        {CLAP_EXT_AUDIO_PORTS, &audio}, {CLAP_EXT_NOTE_PORTS, &notes}, {CLAP_EXT_PARAMS, &params},
        {CLAP_EXT_STATE, &state}, {CLAP_EXT_LATENCY, &late}, {"clap.tail", &ringing},
        {CLAP_EXT_TIMER_SUPPORT, &timers},
    };
    for (size_t n = 0; n < COUNT(all); n++)
        if (!strcmp(id, all[n].id)) return all[n].table;
    return NULL;
}

static uint32_t count(const clap_plugin_factory_t *factory) { return COUNT(NAMES); }
static const clap_plugin_descriptor_t *describe(const clap_plugin_factory_t *factory, uint32_t n) {
    descriptors[n] = (clap_plugin_descriptor_t){CLAP_VERSION_INIT, NAMES[n], NAMES[n]};
    return &descriptors[n];
}
static const clap_plugin_t *create(const clap_plugin_factory_t *factory, const clap_host_t *host,
                                   const char *id) {
    uint32_t n = 0;
    while (strcmp(id, NAMES[n])) n++;
    Probe *p = calloc(1, sizeof *p);
    p->plugin = (clap_plugin_t){describe(factory, n), p, init, destroy, activate, deactivate,
                                start, stop, NULL, process, extension, on_main_thread};
    p->host = host, p->values[LEVEL] = 1;
    return &p->plugin;
}
static bool begin(const char *path) { static int calls; MUST(!calls++); return true; }
static void end(void) {}
static const void *factory(const char *id) {
    static const clap_plugin_factory_t plugins = {count, describe, create};
    static const void *providers[] = {one, name_provider, provide};
    if (!strcmp(id, "clap.preset-discovery-factory/2")) return providers;
    return strcmp(id, CLAP_PLUGIN_FACTORY_ID) ? NULL : &plugins;
}
CLAP_EXPORT const clap_plugin_entry_t clap_entry = {CLAP_VERSION_INIT, begin, end, factory};
