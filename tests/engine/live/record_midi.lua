-- Records MIDI from plugin-bridge's JACK port until the file STOP appears.
-- With STEP=make it makes a session in which the script Player feeds three VST3s, each set differently
-- and with a MIDI track of its own. With STEP=record it opens that, and records for three seconds.
-- Those two use no JACK, in which Ardour's threads trip over each other as it loads a session.
local folder, alone = os.getenv("SESSION"), PBD.GroupControlDisposition.NoGroup
local last, normal = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal

local function midi_track(name)
  local midi = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1)
  local tracks = Session:new_midi_track(
    midi, midi, true, ARDOUR.PluginInfo(), nil, nil, 1, name, last, normal, false
  )
  return tracks:front()
end

local function tracked(name, values)
  local track = Session:new_audio_track(1, 2, nil, 1, name .. " in", last, normal, false):front()
  track:set_strict_io(false)
  local insert = ARDOUR.LuaAPI.new_plugin(Session, "plugin-bridge", ARDOUR.PluginType.VST3, "")
  assert(not insert:isnil(), "Ardour does not list the plugin")
  assert(track:add_processor_by_index(insert, 0, nil, true) == 0)
  local plugin = insert:to_insert():plugin(0)
  for n = 0, plugin:parameter_count() - 1 do
    local value = values[plugin:parameter_label(n)]
    if value then assert(ARDOUR.LuaAPI.set_processor_param(insert, n, value)) end
  end
  track:monitoring_control():set_value(1, alone)
  local player = ARDOUR.LuaAPI.new_luaproc(Session, "Player")
  assert(track:add_processor_by_index(player, 0, nil, true) == 0)
  sleep(0.5) -- Ardour makes its own connections first
  local recorder = midi_track(name)
  sleep(0.5)
  recorder:input():midi(0):connect(track:output():midi(0):name())
end

local function record(is_over)
  for track in Session:get_tracks():iter() do
    if not track:to_track():to_midi_track():isnil() then track:rec_enable_control():set_value(1, alone) end
  end
  sleep(0.5)
  Session:maybe_enable_record(false)
  Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
  while not (Session:actively_recording() and Session:transport_sample() > 4800) do sleep(0.1) end
  io.stderr:write("recording\n")
  while not is_over() do sleep(0.1) end
  Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
  while Session:transport_rolling() do sleep(0.1) end
end

local step = os.getenv("STEP")
assert(AudioEngine:set_backend(step and "None (Dummy)" or "JACK", "", ""))
if step == "record" then
  load_session(folder, "take")
  record(function() return Session:transport_sample() > 3 * 48000 end)
elseif step == "make" then
  create_session(folder, "take", 48000)
  tracked("low", { Instrument = 2, Transpose = 12 })
  tracked("high", { ["Concert pitch"] = 415, ["Least velocity"] = 99, ["Most velocity"] = 99 })
  tracked("steps", { Arpeggiator = 1, Latch = 1 })
  local map, start = Temporal.TempoMap.write_copy(), Temporal.timepos_t(0)
  map:set_tempo(Temporal.Tempo(140, 140, 4), start)
  map:set_meter(Temporal.Meter(3, 16), start) -- a bar of less than a quarter note
  Temporal.TempoMap.update(map)
else
  create_session(folder, "take", 48000)
  midi_track("bass"):input():midi(0):connect("plugin-bridge:midi_out")
  record(function() return io.open(os.getenv("STOP")) end)
end
sleep(1)
Session:save_state("", false, false, false, false, false)
close_session()
