-- Records MIDI on a new track until the file STOP appears: from plugin-bridge's port, or from
-- the VST3 named in PLUGIN, on an audio track that hears the port player:out.
AudioEngine:set_backend("JACK", "", "")
create_session(os.getenv("SESSION"), "take", 48000)
local midi = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1)
local track = Session:new_midi_track(
  midi, midi, true, ARDOUR.PluginInfo(), nil, nil, 1, "bass",
  ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false
):front()
local source = "plugin-bridge:midi_out"
if os.getenv("PLUGIN") then
  local guitar = Session:new_audio_track(
    1, 2, nil, 1, "guitar", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false
  ):front()
  guitar:set_strict_io(false)
  local plugin = ARDOUR.LuaAPI.new_plugin(Session, os.getenv("PLUGIN"), ARDOUR.PluginType.VST3, "")
  assert(not plugin:isnil(), "Ardour does not list the plugin")
  assert(guitar:add_processor_by_index(plugin, 0, nil, true) == 0)
  guitar:input():audio(0):connect("player:out")
  guitar:monitoring_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
  source = guitar:output():midi(0):name()
end
track:input():midi(0):connect(source)
track:rec_enable_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
sleep(0.5)
Session:maybe_enable_record(false)
Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
while not (Session:actively_recording() and Session:transport_sample() > 4800) do sleep(0.1) end
io.stderr:write("recording\n")
while not io.open(os.getenv("STOP")) do sleep(0.1) end
Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
while Session:transport_rolling() do sleep(0.1) end
sleep(1)
Session:save_state("", false, false, false, false, false)
close_session()
