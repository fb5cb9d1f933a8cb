package tnc

import (
	"net/netip"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/rig"
	"heaviside/tnc/audio"
)

// Groups is the table of every setting.
// It serves host commands, the settings file, the Setup dialog and the reference page.
var Groups = []Group{
	{
		"Station",
		[]Setting{
			{"MYCALL", "", "", "Call sign", "The station's call sign. Nothing is sent without one.",
				ownCall(func(s *Settings) *protocol.CallSign { return &s.MyCall })},
			{"GRIDSQUARE", "", "", "Locator", "The locator sent in ID frames.",
				locator(func(s *Settings) *protocol.Locator { return &s.Locator })},
			{
				"MYAUX", "", "", "Other calls",
				"Further call signs to answer. With CQ among them, calls to CQ are answered.",
				callList(func(s *Settings) *[]protocol.CallSign { return &s.AuxCalls }),
			},
			{
				"PROTOCOL", "", "ARDOP", "Protocol",
				"What is spoken on the air, and to hosts. WINMOR is for links between two Heavisides.",
				choice(func(s *Settings) *protocol.Air { return &s.Air }, "ARDOP", "WINMOR").local(),
			},
			{
				"CWID", "", "FALSE", "CW ID",
				"A CW ID after each ID frame. TRUE shifts between two tones, and ONOFF keys one.",
				choice(func(s *Settings) *protocol.Keying { return &s.MorseID }, "FALSE", "TRUE", "ONOFF"),
			},
		},
	},
	{"Sound", []Setting{
		{"CAPTURE", "", "", "From the radio", "The sound device that hears the radio.",
			device(func(s *Settings) *audio.Selector { return &s.Wiring.Capture.Device })},
		{"CAPTURECHANNEL", "", "MONO", "Input side", "The side of a stereo input to listen to.",
			choice(func(s *Settings) *audio.Channel { return &s.Wiring.Capture.Channel }, "MONO", "LEFT", "RIGHT")},
		{"PLAYBACK", "", "", "To the radio", "The sound device that feeds the radio.",
			device(func(s *Settings) *audio.Selector { return &s.Wiring.Playback.Device })},
		{"PLAYBACKCHANNEL", "", "MONO", "Output side", "The side of a stereo output to send on.",
			choice(func(s *Settings) *audio.Channel { return &s.Wiring.Playback.Channel }, "MONO", "LEFT", "RIGHT")},
		{"DRIVELEVEL", "", "100", "Drive level", "The transmit audio level, in percent.",
			number(func(s *Settings) *Percent { return &s.Drive }, 0, 100)},
		{"RXENABLED", "", "TRUE", "Receive", "Listen to the capture device.",
			flag(func(s *Settings) *bool { return &s.ReceiveEnabled })},
		{"TXENABLED", "", "TRUE", "Transmit", "Allow transmitting. FALSE ends any link.",
			flag(func(s *Settings) *bool { return &s.TransmitEnabled })},
	}},
	{
		"Host",
		[]Setting{
			{"HOSTPORT", "", "8515", "Port", "The TCP port for commands under ARDOP. Data uses the next one.",
				number(func(s *Settings) *Port { return &s.HostPort }, 1, 65534).local()},
			{"HOSTADDRESS", "", "127.0.0.1", "Address", "Where to listen. Other computers must also be allowed.",
				address(func(s *Settings) *netip.Addr { return &s.HostAddress }).local()},
			{
				"HOSTALLOW", "", "", "Allow",
				"The other computers that may connect, such as 192.168.1.0/24. Each of them can key the transmitter.",
				networks(func(s *Settings) *Networks { return &s.HostAllow }).local(),
			},
			{
				"WEBPORT", "", "0", "Web page",
				"The port of a web page with the panel, usually 8514, or 0 for none. " +
					"It has the hosts' address and allow-list.",
				number(func(s *Settings) *Port { return &s.WebPort }, 0, 65535).local(),
			},
			{
				"HOSTDIALECT", "", "AUTO", "TCP dialect",
				"AUTO suits current programs and those of 2017. The others use one port and RDY.",
				choice(func(s *Settings) *Dialect { return &s.HostDialect }, "AUTO", "2016CRC", "2016").local(),
			},
			{
				"SERIALPORT", "", "", "Serial port",
				"A serial port to take hosts on, as well as TCP.",
				device(func(s *Settings) *string { return &s.SerialHost.Port }).
					within("a port, PTY:path for a pseudo-terminal of our own, or NONE").local(),
			},
			{"SERIALBAUD", "", "38400", "Baud rate", "The rate of that port.",
				number(func(s *Settings) *int { return &s.SerialHost.Baud }, 1200, 921600).local()},
			{
				"SERIALDIALECT", "", "AUTO", "Serial dialect",
				"AUTO is text mode, from which hosts enter host mode or Pactor emulation.",
				choice(func(s *Settings) *Dialect { return &s.SerialHost.Dialect }, "AUTO", "2016CRC").local(),
			},
		},
	},
	{"Calls", []Setting{
		{"PROTOCOLMODE", "", "ARQ", "Service", "Make links, send broadcasts, or only receive. A change ends any link.",
			choice(func(s *Settings) *protocol.Service { return &s.Service }, "ARQ", "FEC", "RXO")},
		{"LISTEN", "", "TRUE", "Listen", "Answer calls and pings while a host or the console is there to take them.",
			flag(func(s *Settings) *bool { return &s.Listen })},
		{"MONITOR", "", "TRUE", "Monitor", "Pass other stations' frames to the host between links.",
			flag(func(s *Settings) *bool { return &s.Monitor })},
		{"ENABLEPINGACK", "", "TRUE", "Answer pings", "Tell a station that pings us how well we hear it.",
			flag(func(s *Settings) *bool { return &s.AnswerPing })},
		{"BUSYBLOCK", "BUSYLOCK", "FALSE", "Busy block", "Refuse a call if the channel was busy just before it.",
			flag(func(s *Settings) *bool { return &s.BusyBlock })},
		{"BUSYDET", "", "5", "Busy threshold", "The busy detector's threshold. 1 is the most sensitive, and 0 is off.",
			number(func(s *Settings) *int { return &s.BusyThreshold }, 0, 10)},
	}},
	{
		"Links",
		[]Setting{
			{"ARQBW", "", "2000MAX", "Bandwidth", "The bandwidth of the next link, and of the busy detector.",
				bandwidth(func(s *Settings) *protocol.BandwidthOffer { return &s.Bandwidth }, "")},
			{"CALLBW", "", "UNDEFINED", "When calling", "The bandwidth of outgoing calls, if it differs from ARQBW.",
				bandwidth(func(s *Settings) *protocol.BandwidthOffer { return &s.CallBandwidth }, "UNDEFINED")},
			{"ARQTIMEOUT", "", "120", "Time-out", "End a link on which no data has moved for this long.",
				duration(func(s *Settings) *time.Duration { return &s.Timeout }, time.Second, 30, 600, 1)},
			{"AUTOBREAK", "", "TRUE", "Auto break", "Take over the link when we have data and the sender has none.",
				flag(func(s *Settings) *bool { return &s.AutoBreak })},
			{
				"FASTMODE", "", "ON", "Fast mode",
				"Move data by Kennelly when the other station can. ON stays within the link's bandwidth. " +
					"With WIDE a 2000 Hz link takes 2400 Hz, if both stations allow it.",
				choice(func(s *Settings) *protocol.FastMode { return &s.FastMode }, "OFF", "ON", "WIDE"),
			},
			{"FASTSTART", "", "TRUE", "Fast start", "Start a link in a mode that suits the path, not in the slowest.",
				flag(func(s *Settings) *bool { return &s.FastStart })},
			{"FSKONLY", "", "FALSE", "FSK only", "Send only the 4FSK modes in links. With a QDX it is always so.",
				fskOnly()},
			{"USE600MODES", "", "FALSE", "FM modes", "Send the 600 baud modes in 2000 Hz links. They are for FM only.",
				flag(func(s *Settings) *bool { return &s.FMModes })},
		},
	},
	{
		"Broadcasts",
		[]Setting{
			{"FECMODE", "", "4FSK.500.100", "Mode", "The mode of broadcasts.",
				broadcastMode()},
			{"FECREPEATS", "", "0", "Repeats", "How often each broadcast frame is repeated.",
				number(func(s *Settings) *int { return &s.FECRepeats }, 0, 5)},
			{"FECID", "", "FALSE", "ID first", "Begin each broadcast with an ID frame.",
				flag(func(s *Settings) *bool { return &s.FECID })},
			{
				"WITHDRAWNMODES", "", "FALSE", "Old modes",
				"Offer and hear the twelve modes that ARDOP has withdrawn. No other current program copies them.",
				withdrawnModes(),
			},
		},
	},
	{
		"WINMOR",
		[]Setting{
			{
				"WINMORPORT", "", "8500", "Host port",
				"The TCP port for commands while the protocol is WINMOR. Data uses the next one.",
				number(func(s *Settings) *Port { return &s.WinmorPort }, 1, 65534).local(),
			},
			{
				"WINMORBW", "", "1600", "Bandwidth",
				"The bandwidth of the links that we are called for, and of the busy detector.",
				winmorWidth(func(s *Settings) *protocol.Bandwidth { return &s.Winmor.Bandwidth }),
			},
			{"WINMORMODE", "", "AUTO", "Mode", "Send in this mode, in every link that allows it.",
				winmorMode(func(s *Settings) *protocol.ModeName { return &s.Winmor.Mode })},
			{"WINMORROBUST", "", "FALSE", "Robust", "Send only two carriers of 4FSK or 4PSK.",
				flag(func(s *Settings) *bool { return &s.Winmor.Robust })},
			{"WINMORFECBW", "", "500", "Broadcasts", "The bandwidth of broadcasts.",
				winmorWidth(func(s *Settings) *protocol.Bandwidth { return &s.Winmor.BroadcastWidth })},
			{"MAXCONREQ", "", "10", "Call tries", "How often a host's call is sent before giving up.",
				number(func(s *Settings) *int { return &s.Winmor.CallTries }, 3, 15)},
			{
				"RESPONSEDLY", "", "0", "Reply delay",
				"The least time before each reply. An ACK always waits 100 ms.",
				duration(func(s *Settings) *time.Duration { return &s.Winmor.ResponseDelay },
					time.Millisecond, 0, 2000, 1),
			},
		},
	},
	{
		"Modem",
		[]Setting{
			{
				"LEADER", "", "240", "Leader",
				"The length of the leader before each frame, until a link has fitted its own.",
				duration(func(s *Settings) *time.Duration { return &s.Leader }, time.Millisecond, 120, 2500, 20),
			},
			{"TRAILER", "", "20", "Trailer", "The length of the tone after each frame, for radios that unkey early.",
				duration(func(s *Settings) *time.Duration { return &s.Trailer }, time.Millisecond, 0, 200, 10)},
			{
				"EXTRADELAY", "", "0", "Extra delay",
				"More time before each reply and repeat, for slow radios and long paths.",
				duration(func(s *Settings) *time.Duration { return &s.ExtraDelay }, time.Millisecond, 0, 10000, 1),
			},
			{
				"TUNINGRANGE", "TUNERANGE", "200", "Tuning range",
				"How far off frequency a signal may be, in hertz. 0 is for FM.",
				number(func(s *Settings) *dsp.Hz { return &s.TuningRange }, 0, 200),
			},
			{"SQUELCH", "", "5", "Squelch", "The frame detector's threshold. Lower hears more, false frames too.",
				number(func(s *Settings) *int { return &s.Squelch }, 1, 10)},
			{"SLOWCPU", "", "FALSE", "Slow computer", "Use less processor time, for a little less sensitivity.",
				flag(func(s *Settings) *bool { return &s.SlowCPU })},
		},
	},
	{
		"Keying",
		[]Setting{
			{
				"RADIOPTT", "", "HOST", "Keyed by",
				"Who keys the radio, and how. With HOST or VOX, hosts get PTT messages.",
				keying(func(s *Settings) *rig.Keying { return &s.Radio.Keying }),
			},
			{
				"RADIOPTTINPUT", "", "DATA", "Audio input",
				"Which of a Kenwood's inputs goes on the air, when keyed by CAT or rigctld: " +
					"USB and the rear socket, or the microphone.",
				transmitAudio(func(s *Settings) *bool { return &s.Radio.Microphone }),
			},
			{"RADIOPTTRTS", "", "TRUE", "Key by RTS", "When keyed by a bare port, raise RTS.",
				flag(func(s *Settings) *bool { return &s.Radio.KeyRTS })},
			{"RADIOPTTDTR", "", "FALSE", "Key by DTR", "When keyed by a bare port, raise DTR.",
				flag(func(s *Settings) *bool { return &s.Radio.KeyDTR })},
			{"RADIOPTTON", "", "", "Custom on", "When keyed by CAT, the bytes that key, in place of the model's.",
				rawBytes(func(s *Settings) *rig.Bytes { return &s.Radio.KeyOn })},
			{
				"RADIOPTTOFF", "", "", "Custom off",
				"The bytes that unkey. Once both are set, a host's HOST keying becomes CAT.",
				rawBytes(func(s *Settings) *rig.Bytes { return &s.Radio.KeyOff }),
			},
		},
	},
	{
		"Control",
		[]Setting{
			{"RADIOMODEL", "", "", "Model", "The radio, or the server that controls it.",
				model(func(s *Settings) **rig.Model { return &s.Radio.Model })},
			{
				"RADIOCTRLPORT", "", "", "Port",
				"The radio's serial port, or the server's address and port.",
				device(func(s *Settings) *string { return &s.Radio.Port }).
					within("a port such as COM5 or /dev/ttyUSB0:38400, TCP:[address:]port, " +
						"a server's address and port, RIGCTLD, or NONE"),
			},
			{"RADIOCTRLBAUD", "", "0", "Baud rate", "It must match the radio's menu.",
				baud(func(s *Settings) *int { return &s.Radio.Baud })},
			{
				"RADIOCTRL", "", "TRUE", "Control",
				"Set and follow the radio's frequency and the like. Keying works without.",
				flag(func(s *Settings) *bool { return &s.Radio.Control }),
			},
			{
				"RADIOCTRLRTS", "", "FALSE", "Hold RTS high",
				"For interfaces that draw power from it. A radio that needs it to answer gets it anyway. " +
					"On other interfaces it keys the transmitter.",
				flag(func(s *Settings) *bool { return &s.Radio.RTS }),
			},
			{
				"RADIOHANDSHAKE", "", "TRUE", "Try RTS",
				"If a radio that may need RTS does not answer, raise it for a second to see. " +
					"On some interfaces it keys the transmitter.",
				negated(func(s *Settings) *bool { return &s.Radio.NoRTSProbe }),
			},
			{
				"RADIOCTRLDTR", "", "FALSE", "Hold DTR high",
				"Some interfaces draw power from it. On others it keys the transmitter.",
				flag(func(s *Settings) *bool { return &s.Radio.DTR }),
			},
			{"RADIOICOMADD", "", "00", "Icom address", "The CI-V address. With 00 it is the model's usual one.",
				hexByte(func(s *Settings) *byte { return &s.Radio.IcomAddress })},
		},
	},
	{
		"Presets",
		[]Setting{
			{
				"RADIOMODE", "", "NONE", "Mode",
				"The radio's mode. NONE leaves it alone.",
				choice(func(s *Settings) *rig.Mode { return &s.Presets.Mode }, "NONE", "USB", "USBD", "FM").
					sets(rig.Modulation),
			},
			{
				"RADIOFILTERBW", "", "0", "Filter width",
				"Fit the filter to a signal of this width, with 200 Hz to spare each side. 0 leaves it alone.",
				oneOf(func(s *Settings) *int { return &s.Presets.Width }, 0, 200, 500, 1000, 2000).sets(rig.Width),
			},
			{"RADIOFILTER", "", "0", "Filter", "Select one of the radio's own filters. 0 leaves it alone.",
				oneOf(func(s *Settings) *int { return &s.Presets.Filter }, 0, 1, 2, 3).sets(rig.Filter)},
			{"RADIOANT", "", "0", "Antenna", "Select an antenna. 0 leaves it alone.",
				oneOf(func(s *Settings) *int { return &s.Presets.Antenna }, 0, 1, 2).sets(rig.Antenna)},
			{"RADIOTUNER", "", "FALSE", "Tuner", "Switch the radio's own tuner in.",
				flag(func(s *Settings) *bool { return &s.Presets.Tuner }).sets(rig.Tuner)},
			{
				"RADIOISC", "", "FALSE", "USB audio",
				"Make the radio's own sound card its source in data mode. This writes a menu item.",
				flag(func(s *Settings) *bool { return &s.Presets.SoundCard }).sets(rig.SoundCard),
			},
		},
	},
	{
		"Panel",
		[]Setting{
			{"VIEW", "", "BOTH", "Signal display", "What the panel shows of the band.",
				choice(func(s *Settings) *Scope { return &s.Scope }, "BOTH", "WATERFALL", "SPECTRUM").local()},
			{"THEME", "", "SYSTEM", "Theme", "The colours of the panel.",
				choice(func(s *Settings) *Theme { return &s.Theme }, "SYSTEM", "LIGHT", "DARK").local()},
			{
				"DISPLAY", "", "0", "Dial, kHz",
				"The dial frequency for the scale, without radio control. With 0 it shows audio frequencies.",
				dial(func(s *Settings) *Kilohertz { return &s.Dial }),
			},
			{"SETUPMENU", "", "TRUE", "", "Enable the Setup menu. After a hidden launch, TRUE also shows the panel.",
				flag(func(s *Settings) *bool { return &s.SetupMenu })},
			{"RADIOMENU", "", "TRUE", "", "Enable the Radio menu. After a hidden launch, TRUE also shows the panel.",
				flag(func(s *Settings) *bool { return &s.RadioMenu })},
		},
	},
	{
		"Logs",
		[]Setting{
			{"DEBUGLOG", "", "TRUE", "Log file", "Write the log file.",
				flag(func(s *Settings) *bool { return &s.DebugLog })},
			{"CMDTRACE", "", "TRUE", "Trace hosts", "Log the lines to and from hosts, at level 2.",
				flag(func(s *Settings) *bool { return &s.CommandTrace })},
			{"LOGLEVEL", "", "2", "File level", "How much goes to the log file. 1 is the most.",
				verbosity(func(s *Settings) *Verbosity { return &s.FileLevel })},
			{"CONSOLELOG", "", "3", "Terminal level", "How much goes to the terminal. 1 is the most.",
				verbosity(func(s *Settings) *Verbosity { return &s.ConsoleLevel })},
			{"RECRX", "WRITERXWAV", "FALSE", "Record input", "Record received audio to a WAV file in the log folder.",
				flag(func(s *Settings) *bool { return &s.RecordReceived })},
			{
				"WRITEWAV", "", "FALSE", "Record replies",
				"Record received audio from each transmission until ten seconds after it.",
				flag(func(s *Settings) *bool { return &s.RecordAround }),
			},
			{"WRITETXWAV", "", "FALSE", "Record output", "Record transmitted audio to a WAV file in the log folder.",
				flag(func(s *Settings) *bool { return &s.RecordSent })},
		},
	},
}
