-- Records MIDI until the file STOP appears: from plugin-bridge's port on a new track, or from the
-- tracks of the session that is there. With SET_UP, it only makes such a session: two audio tracks
-- that hear the port player:out, each with the VST3 set differently, and a MIDI track for each.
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
  midi_track(name)
end

-- Only after loading: Ardour's threads trip over each other in JACK if a session has connections.
local function connect(name)
  local source = Session:route_by_name(name .. " in")
  source:input():audio(0):connect("player:out")
  sleep(0.3)
  Session:route_by_name(name):input():midi(0):connect(source:output():midi(0):name())
  sleep(0.3)
end

local function record()
  for track in Session:get_tracks():iter() do
    if not track:to_track():to_midi_track():isnil() then track:rec_enable_control():set_value(1, alone) end
  end
  sleep(0.5)
  Session:maybe_enable_record(false)
  Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
  while not (Session:actively_recording() and Session:transport_sample() > 4800) do sleep(0.1) end
  io.stderr:write("recording\n")
  while not io.open(os.getenv("STOP")) do sleep(0.1) end
  Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
  while Session:transport_rolling() do sleep(0.1) end
end

AudioEngine:set_backend("JACK", "", "")
if io.open(folder .. "/take.ardour") then
  load_session(folder, "take")
  sleep(1)
  connect("low")
  connect("high")
  record()
elseif os.getenv("SET_UP") then
  create_session(folder, "take", 48000)
  tracked("low", { Instrument = 2, Transpose = 12 })
  tracked("high", { ["Concert pitch"] = 415, ["Least velocity"] = 99, ["Most velocity"] = 99 })
  sleep(1)
  for route in Session:get_routes():iter() do
    route:input():disconnect_all(nil)
    route:output():disconnect_all(nil)
  end
else
  create_session(folder, "take", 48000)
  midi_track("bass"):input():midi(0):connect("plugin-bridge:midi_out")
  record()
end
sleep(1)
Session:save_state("", false, false, false, false, false)
close_session()
