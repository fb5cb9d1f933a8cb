package rig

// Port is a serial port, and what is plugged into it.
type Port struct {
	Name        string // to open it by. Where the system has one that lasts from boot to boot, it is that.
	Short       string // as people know it, such as COM5 or ttyUSB0
	Description string // its USB device's own; empty for any other
}

func (p Port) String() string {
	if p.Description == "" {
		return p.Short
	}
	return p.Description + " (" + p.Short + ")"
}

// Ports is SerialPorts with their descriptions. It opens none.
func Ports() ([]Port, error) { return describePorts() }
