package tnc

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/tnc/audio"
)

// Percent is a share of full scale.
type Percent int

// Kilohertz is a dial frequency.
type Kilohertz float64

// Settings are all that can be set by name.
type Settings struct {
	protocol.Settings

	Wiring          audio.Wiring
	Drive           Percent
	ReceiveEnabled  bool
	TransmitEnabled bool
	RecordReceived  bool
	RecordSent      bool

	Dial      Kilohertz
	SetupMenu bool

	DebugLog     bool
	CommandTrace bool
	FileLevel    Verbosity
	ConsoleLevel Verbosity
}

// Setting is one row of the table that serves host commands, the settings file and the reference page.
type Setting struct {
	Name    string
	Alias   string // another program's spelling
	Default string
	Help    string
	Kind
}

// Table lists every setting.
var Table = []Setting{
	{"MYCALL", "", "", "The station's call sign. Nothing is sent without one.",
		ownCall(func(s *Settings) *protocol.CallSign { return &s.MyCall })},
	{"MYAUX", "", "", "Further call signs to answer. With CQ among them, calls to CQ are answered.",
		callList(func(s *Settings) *[]protocol.CallSign { return &s.AuxCalls })},
	{"GRIDSQUARE", "", "", "The locator sent in ID frames.",
		locator(func(s *Settings) *protocol.Locator { return &s.Locator })},
	{"CWID", "", "FALSE", "Follow each ID frame with the call sign in Morse, by shift keying or ONOFF.",
		choice(func(s *Settings) *protocol.Keying { return &s.MorseID }, "FALSE", "TRUE", "ONOFF")},

	{"PROTOCOLMODE", "", "ARQ", "Make links, send broadcasts, or only receive. A change ends any link.",
		choice(func(s *Settings) *protocol.Service { return &s.Service }, "ARQ", "FEC", "RXO")},
	{"LISTEN", "", "TRUE", "Answer calls and pings while a host is attached.",
		flag(func(s *Settings) *bool { return &s.Listen })},
	{"MONITOR", "", "TRUE", "Pass other stations' frames to the host between links.",
		flag(func(s *Settings) *bool { return &s.Monitor })},
	{"ENABLEPINGACK", "", "TRUE", "Answer pings.",
		flag(func(s *Settings) *bool { return &s.AnswerPing })},

	{"ARQBW", "", "2000MAX", "The bandwidth of the next link, and of the busy detector.",
		bandwidth(func(s *Settings) *protocol.BandwidthOffer { return &s.Bandwidth }, "")},
	{"CALLBW", "", "UNDEFINED", "The bandwidth of outgoing calls, if it differs from ARQBW.",
		bandwidth(func(s *Settings) *protocol.BandwidthOffer { return &s.CallBandwidth }, "UNDEFINED")},
	{"ARQTIMEOUT", "", "120", "End a link on which no data has moved for this long.",
		duration(func(s *Settings) *time.Duration { return &s.Timeout }, time.Second, 30, 600, 1)},
	{"AUTOBREAK", "", "TRUE", "Take over the link when we have data and the sender has none.",
		flag(func(s *Settings) *bool { return &s.AutoBreak })},
	{"BUSYBLOCK", "BUSYLOCK", "FALSE", "Refuse a call if the channel was busy just before it.",
		flag(func(s *Settings) *bool { return &s.BusyBlock })},
	{"BUSYDET", "", "5", "The busy detector's threshold. 1 is the most sensitive, and 0 is off.",
		number(func(s *Settings) *int { return &s.BusyThreshold }, 0, 10)},
	{"FASTSTART", "", "TRUE", "Start a link in a mode that suits the path, not in the slowest.",
		flag(func(s *Settings) *bool { return &s.FastStart })},
	{"FSKONLY", "", "FALSE", "Send only the 4FSK modes in links.",
		flag(func(s *Settings) *bool { return &s.FSKOnly })},
	{"USE600MODES", "", "FALSE", "Send the 600 baud modes in 2000 Hz links. They are for FM only.",
		flag(func(s *Settings) *bool { return &s.FMModes })},

	{"FECMODE", "", "4FSK.500.100", "The mode of broadcasts.",
		dataMode(func(s *Settings) *protocol.ModeName { return &s.FECMode })},
	{"FECREPEATS", "", "0", "How often each broadcast frame is repeated.",
		number(func(s *Settings) *int { return &s.FECRepeats }, 0, 5)},
	{"FECID", "", "FALSE", "Begin each broadcast with an ID frame.",
		flag(func(s *Settings) *bool { return &s.FECID })},

	{"LEADER", "", "240", "The length of the leader before each frame.",
		duration(func(s *Settings) *time.Duration { return &s.Leader }, time.Millisecond, 120, 2500, 20)},
	{"TRAILER", "", "20", "The length of the tone after each frame, for radios that unkey early.",
		duration(func(s *Settings) *time.Duration { return &s.Trailer }, time.Millisecond, 0, 200, 10)},
	{"EXTRADELAY", "", "0", "More time before each reply and repeat, for slow radios and long paths.",
		duration(func(s *Settings) *time.Duration { return &s.ExtraDelay }, time.Millisecond, 0, 10000, 1)},
	{"TUNINGRANGE", "TUNERANGE", "200", "How far off frequency a signal may be, in hertz. 0 is for FM.",
		number(func(s *Settings) *dsp.Hz { return &s.TuningRange }, 0, 200)},
	{"SQUELCH", "", "5", "The frame detector's threshold. Lower hears more, false frames too.",
		number(func(s *Settings) *int { return &s.Squelch }, 1, 10)},
	{"SLOWCPU", "", "FALSE", "Use less processor time, for a little less sensitivity.",
		flag(func(s *Settings) *bool { return &s.SlowCPU })},

	{"CAPTURE", "", "", "The sound device that hears the radio.",
		device(func(s *Settings) *audio.Selector { return &s.Wiring.Capture.Device })},
	{"PLAYBACK", "", "", "The sound device that feeds the radio.",
		device(func(s *Settings) *audio.Selector { return &s.Wiring.Playback.Device })},
	{"CAPTURECHANNEL", "", "MONO", "The side of a stereo input to listen to.",
		choice(func(s *Settings) *audio.Channel { return &s.Wiring.Capture.Channel }, "MONO", "LEFT", "RIGHT")},
	{"PLAYBACKCHANNEL", "", "MONO", "The side of a stereo output to send on.",
		choice(func(s *Settings) *audio.Channel { return &s.Wiring.Playback.Channel }, "MONO", "LEFT", "RIGHT")},
	{"DRIVELEVEL", "", "100", "The transmit audio level, in percent.",
		number(func(s *Settings) *Percent { return &s.Drive }, 0, 100)},
	{"RXENABLED", "", "TRUE", "Listen to the capture device.",
		flag(func(s *Settings) *bool { return &s.ReceiveEnabled })},
	{"TXENABLED", "", "TRUE", "Allow transmitting. FALSE ends any link.",
		flag(func(s *Settings) *bool { return &s.TransmitEnabled })},
	{"RECRX", "WRITERXWAV", "FALSE", "Record received audio to a WAV file in the log folder.",
		flag(func(s *Settings) *bool { return &s.RecordReceived })},
	{"WRITETXWAV", "", "FALSE", "Record transmitted audio to a WAV file in the log folder.",
		flag(func(s *Settings) *bool { return &s.RecordSent })},

	{"DISPLAY", "", "0", "The dial frequency shown in the panel, in kilohertz.",
		dial(func(s *Settings) *Kilohertz { return &s.Dial })},
	{"SETUPMENU", "", "TRUE", "Let the panel change settings. After a hidden launch, TRUE also shows it.",
		flag(func(s *Settings) *bool { return &s.SetupMenu })},

	{"DEBUGLOG", "", "TRUE", "Write the log file.",
		flag(func(s *Settings) *bool { return &s.DebugLog })},
	{"CMDTRACE", "", "TRUE", "Log the lines to and from hosts, at level 2.",
		flag(func(s *Settings) *bool { return &s.CommandTrace })},
	{"LOGLEVEL", "", "2", "How much goes to the log file. 1 is the most.",
		verbosity(func(s *Settings) *Verbosity { return &s.FileLevel })},
	{"CONSOLELOG", "", "3", "How much goes to the terminal. 1 is the most.",
		verbosity(func(s *Settings) *Verbosity { return &s.ConsoleLevel })},
}

// FindSetting looks a name up in Table, in either spelling and any letter case.
func FindSetting(name string) (Setting, bool) {
	at := slices.IndexFunc(Table, func(s Setting) bool {
		return strings.EqualFold(name, s.Name) || s.Alias != "" && strings.EqualFold(name, s.Alias)
	})
	if at < 0 {
		return Setting{}, false
	}
	return Table[at], true
}

// DefaultSettings are those of a new station.
func DefaultSettings() (settings Settings) {
	for _, row := range Table {
		if row.Default != "" {
			if err := row.Set(&settings, row.Default); err != nil {
				panic(fmt.Sprintf("the default of %s is not valid: %v", row.Name, err))
			}
		}
	}
	return settings
}
