-- Records plugin-bridge's MIDI port on a new track until the file STOP appears.
AudioEngine:set_backend("JACK", "", "")
create_session(os.getenv("SESSION"), "take", 48000)
local midi = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1)
local track = Session:new_midi_track(
  midi, midi, true, ARDOUR.PluginInfo(), nil, nil, 1, "bass",
  ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false
):front()
track:input():midi(0):connect("plugin-bridge:midi_out")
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
