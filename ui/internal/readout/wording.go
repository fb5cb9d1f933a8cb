package readout

import (
	"cmp"
	"regexp"
	"strings"

	"heaviside/protocol"
	"heaviside/rig"
	"heaviside/tnc"
)

// Wording is how a dialog puts a setting, where that differs from the table of host commands.
type Wording struct {
	Label, Hint, Unit string
	Rare              bool                     // few people need it, so it is folded away
	Applies           func(*tnc.Settings) bool // nil if it always does
	choices           map[string]string
}

func inARDOP(s *tnc.Settings) bool  { return s.Air == protocol.ARDOP }
func inWINMOR(s *tnc.Settings) bool { return s.Air == protocol.WINMOR }
func onSerial(s *tnc.Settings) bool { return s.SerialHost.Port != "" }
func tunable(s *tnc.Settings) bool  { return s.Radio.Tunable() }
func byCAT(s *tnc.Settings) bool    { return s.Radio.Keying.Method == rig.ByCAT }

func byLines(s *tnc.Settings) bool {
	return s.Radio.Keying.Method == rig.ByLines && s.Radio.Keying.Where != ""
}

func modelIs(prefixes ...string) func(*tnc.Settings) bool {
	pattern := regexp.MustCompile("^(" + strings.Join(prefixes, "|") + ")")
	return func(s *tnc.Settings) bool { return s.Radio.Model != nil && pattern.MatchString(s.Radio.Model.Name) }
}

var (
	viaServer = modelIs("RIGCTLD", "FLRIG")
	mayBeTS   = modelIs("TS-", "RIGCTLD", "HAMLIB")
)

func onRadioPort(s *tnc.Settings) bool { return s.Radio.Port != "" && !viaServer(s) }

var (
	sides     = map[string]string{"MONO": "Both sides", "LEFT": "Left", "RIGHT": "Right"}
	logLevels = map[string]string{
		"1": "Everything",
		"2": "Every frame",
		"3": "Links",
		"4": "Warnings",
		"5": "Errors",
		"6": "Nothing",
	}
	leaveAlone = map[string]string{
		"0":    "Leave it alone",
		"NONE": "Leave it alone",
		"USB":  "Upper sideband",
		"USBD": "Upper sideband, data",
	}
)

var wordings = map[string]Wording{
	"MYAUX":    {Rare: true},
	"PROTOCOL": {Rare: true},
	"CWID": {
		Label:   "Morse ID",
		Hint:    "Also send the call sign in Morse after each ID.",
		choices: map[string]string{"FALSE": "Off", "TRUE": "Two tones", "ONOFF": "One keyed tone"},
	},

	"CAPTURECHANNEL":  {Rare: true, choices: sides},
	"PLAYBACKCHANNEL": {Rare: true, choices: sides},
	"DRIVELEVEL":      {Hint: "The level of the audio to the radio. Setup, Drive level helps to set it.", Unit: "%"},
	"RXENABLED":       {Label: "Listen to the radio", Hint: "Without this nothing is heard.", Rare: true},
	"TXENABLED":       {Label: "Allow transmitting", Hint: "Turning this off ends any link."},

	"HOSTPORT":    {Hint: "Where mail programs reach Heaviside. Data uses the next port.", Applies: inARDOP},
	"WINMORPORT":  {Hint: "Where mail programs reach Heaviside. Data uses the next port.", Applies: inWINMOR},
	"HOSTADDRESS": {Rare: true},
	"HOSTALLOW":   {Label: "Other computers", Rare: true},
	"WEBPORT":     {Hint: "The port of a web page with this panel, such as 8514. With 0 there is none.", Rare: true},
	"HOSTDIALECT": {
		Hint:    "Only programs from 2016 need a change.",
		Rare:    true,
		choices: map[string]string{"2016CRC": "As in 2016, with checksums", "2016": "As in 2016"},
	},
	"SERIALPORT": {Hint: "For a mail program that wants a serial port.", Rare: true},
	"SERIALBAUD": {Unit: "baud", Rare: true, Applies: onSerial},
	"SERIALDIALECT": {
		Hint:    "Only programs from 2016 need a change.",
		Rare:    true,
		Applies: onSerial,
		choices: map[string]string{"2016CRC": "As in 2016, with checksums"},
	},

	"PROTOCOLMODE": {
		Hint:    "A change ends any link.",
		Rare:    true,
		choices: map[string]string{"ARQ": "Make links", "FEC": "Broadcast", "RXO": "Only receive"},
	},
	"LISTEN": {Label: "Answer calls", Hint: "While a mail program or the console is there to take them."},
	"MONITOR": {
		Label: "Pass on what others send",
		Hint:  "Between links, the mail program gets other stations' frames.",
		Rare:  true,
	},
	"ENABLEPINGACK": {Applies: inARDOP},
	"BUSYBLOCK":     {Label: "Refuse calls on a busy channel", Hint: "If someone else was on it just before the call."},
	"BUSYDET":       {Rare: true},

	"ARQBW": {Hint: "Keep within what the band plan allows.", Applies: inARDOP},
	"CALLBW": {
		Hint:    "The bandwidth of the calls that we make.",
		Rare:    true,
		Applies: inARDOP,
		choices: map[string]string{"UNDEFINED": "The same"},
	},
	"ARQTIMEOUT": {Unit: "s"},
	"AUTOBREAK":  {Label: "Take turns by itself", Rare: true},
	"FASTMODE": {
		Hint:    "Kennelly is several times as fast, with another Heaviside. Any other station gets plain ARDOP.",
		Applies: inARDOP,
		choices: map[string]string{"OFF": "Off", "ON": "On, within the bandwidth", "WIDE": "On, and up to 2400 Hz"},
	},
	"FASTSTART": {Rare: true, Applies: inARDOP},
	"FSKONLY": {
		Label:   "One tone at a time",
		Hint:    "For a radio that can send nothing else. With a QDX it is always so.",
		Rare:    true,
		Applies: inARDOP,
	},
	"USE600MODES": {Rare: true, Applies: inARDOP},

	"FECMODE":        {Applies: inARDOP},
	"FECREPEATS":     {Unit: "times"},
	"WITHDRAWNMODES": {Rare: true, Applies: inARDOP},

	"WINMORBW": {
		Unit:    "Hz",
		Applies: inWINMOR,
	},
	"WINMORFECBW":  {Unit: "Hz", Applies: inWINMOR},
	"WINMORROBUST": {Applies: inWINMOR},
	"WINMORMODE": {
		Rare:    true,
		Applies: inWINMOR,
	},
	"MAXCONREQ":   {Unit: "times", Rare: true, Applies: inWINMOR},
	"RESPONSEDLY": {Unit: "ms", Rare: true, Applies: inWINMOR},

	"LEADER":     {Unit: "ms"},
	"TRAILER":    {Unit: "ms", Rare: true},
	"EXTRADELAY": {Unit: "ms"},
	"TUNINGRANGE": {
		Hint: "How far off frequency a signal may be. 0 is for FM.",
		Unit: "Hz",
		Rare: true,
	},
	"SQUELCH": {Rare: true},

	"RADIOPTT": {Hint: "What switches the radio to transmit."},
	"RADIOPTTINPUT": {
		Hint:    "Which of a Kenwood's inputs goes on the air.",
		Applies: mayBeTS,
		choices: map[string]string{"DATA": "USB, or the rear socket", "MIC": "The microphone socket"},
	},
	"RADIOPTTRTS": {
		Hint:    "Raise this line to transmit.",
		Applies: byLines,
	},
	"RADIOPTTDTR": {Hint: "Raise this line to transmit.", Applies: byLines},
	"RADIOPTTON":  {Hint: "The bytes that key, in place of the model's own.", Rare: true, Applies: byCAT},
	"RADIOPTTOFF": {Hint: "The bytes that unkey.", Rare: true, Applies: byCAT},

	"RADIOMODEL": {
		Hint:    "Radio, Choose the radio has Hamlib's too.",
		choices: map[string]string{"RIGCTLD": "A running rigctld", "FLRIG": "flrig"},
	},
	"RADIOCTRLPORT": {Hint: "The radio's serial port, or a server's address and port."},
	"RADIOCTRLBAUD": {Unit: "baud", Rare: true, Applies: onRadioPort, choices: map[string]string{"0": "Find it"}},
	"RADIOCTRL": {
		Label:   "Follow and set the frequency",
		Hint:    "Keying works without.",
		Rare:    true,
		Applies: modelIs(""),
	},
	"RADIOCTRLRTS": {
		Hint:    "Some radios and interfaces need it. On others it keys the transmitter.",
		Rare:    true,
		Applies: onRadioPort,
	},
	"RADIOCTRLDTR": {Rare: true, Applies: onRadioPort},
	"RADIOHANDSHAKE": {
		Label:   "Try RTS if it is silent",
		Hint:    "For a second. On some interfaces it keys the transmitter.",
		Rare:    true,
		Applies: modelIs("TS-", "FT"),
	},
	"RADIOICOMADD": {
		Hint:    "In hex. With 00 it is the model's usual one.",
		Rare:    true,
		Applies: func(s *tnc.Settings) bool { return s.Radio.Model.SpeaksCIV() },
	},

	"RADIOMODE": {Hint: "Set each time that the radio is reached.", Applies: tunable, choices: leaveAlone},
	"RADIOFILTERBW": {
		Hint:    "Fit the filter to a signal of this width.",
		Unit:    "Hz",
		Applies: tunable,
		choices: leaveAlone,
	},
	"RADIOFILTER": {Hint: "One of the radio's own.", Rare: true, Applies: tunable, choices: leaveAlone},
	"RADIOANT":    {Hint: "The socket to use.", Rare: true, Applies: tunable, choices: leaveAlone},
	"RADIOTUNER":  {Rare: true, Applies: tunable},
	"RADIOISC":    {Applies: tunable},

	"VIEW": {
		choices: map[string]string{"BOTH": "Spectrum and waterfall", "WATERFALL": "Waterfall", "SPECTRUM": "Spectrum"},
	},
	"THEME":   {choices: map[string]string{"SYSTEM": "Like the system", "LIGHT": "Light", "DARK": "Dark"}},
	"DISPLAY": {Label: "Dial", Unit: "kHz", Applies: func(s *tnc.Settings) bool { return !tunable(s) }},

	"CMDTRACE": {Label: "Log mail programs' commands", Hint: "While the file takes every frame.", Rare: true},
	"LOGLEVEL": {
		Label:   "The file takes",
		Hint:    " ",
		choices: logLevels,
	},
	"CONSOLELOG": {Label: "The terminal takes", Hint: " ", Rare: true, choices: logLevels},
	"WRITEWAV":   {Rare: true},
	"WRITETXWAV": {Rare: true},
}

// WordingOf fills in the table's own words where they serve.
func WordingOf(setting tnc.Setting) Wording {
	w := wordings[setting.Name]
	w.Label = cmp.Or(w.Label, setting.Label)
	w.Hint = strings.TrimSpace(cmp.Or(w.Hint, setting.Help))
	return w
}

// AppliesTo reports whether the setting is of any use beside the others.
func (w Wording) AppliesTo(s *tnc.Settings) bool { return w.Applies == nil || w.Applies(s) }

// ChoiceLabel is how a setting's value is shown in a list.
func ChoiceLabel(name, value string) string {
	w := wordings[name]
	if label, has := w.choices[value]; has {
		return label
	}
	if width, most := strings.CutSuffix(value, "MAX"); most {
		return "Up to " + width + " Hz"
	}
	if width, forced := strings.CutSuffix(value, "FORCED"); forced {
		return "Only " + width + " Hz"
	}
	switch value {
	case "NONE":
		return "None"
	case "AUTO":
		return "Automatic"
	default:
		return strings.TrimSpace(value + " " + w.Unit)
	}
}

var commandWords = regexp.MustCompile(`\b[A-Z][A-Z0-9]{4,}\b( (TRUE|FALSE)\b)?`)

var onOrOff = map[string]string{"TRUE": " on", "FALSE": " off"}

var refusedDial = regexp.MustCompile(`dial tcp (\S+): connect.*refused.*`)

// InOperatorsWords names the settings in some text by their labels.
func InOperatorsWords(text string) string {
	text = refusedDial.ReplaceAllString(text, "nothing answers at $1")
	return commandWords.ReplaceAllStringFunc(text, func(words string) string {
		name, value, _ := strings.Cut(words, " ")
		setting, found := tnc.FindSetting(name)
		if !found || setting.Label == "" {
			return words
		}
		return "“" + WordingOf(setting).Label + "”" + onOrOff[value]
	})
}
