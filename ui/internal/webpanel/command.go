package webpanel

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"heaviside/tnc"
	"heaviside/ui/internal/readout"
)

// buttons are the host commands that the page may give.
var buttons = map[string]string{"two-tone": "TWOTONETEST", "id": "SENDID", "abort": "ABORT"}

// freshness is how old the page's view of the station may be, when a command to transmit arrives.
const freshness = 3 * time.Second

var errStale = errors.New("that took too long to arrive, so it is not obeyed. Try again")

// stamp is the time, in milliseconds.
func (s *Server) stamp() int64 { return time.Since(s.began).Milliseconds() }

// isStale finds out a tap that has waited in the network. A program other than the page need send no stamp.
func (s *Server) isStale(r *http.Request) bool {
	seen, err := strconv.ParseInt(r.Header.Get("Heaviside-Stamp"), 10, 64)
	if err != nil {
		return false
	}
	age := s.stamp() - seen
	return age < 0 || age > freshness.Milliseconds()
}

// command answers with nothing, or with the fault in the operator's words. Only the drive level has a body.
func (s *Server) command(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, mostBodyBytes))
	if err != nil {
		refusal := fmt.Sprintf("A command may hold no more than %d bytes.", mostBodyBytes)
		http.Error(w, refusal, http.StatusRequestEntityTooLarge)
		return
	}
	drive, _ := tnc.FindSetting("DRIVELEVEL")
	what := r.PathValue("what")
	line, isButton := buttons[what]
	transmits := isButton && what != "abort"
	switch {
	case transmits && s.isStale(r):
		err = errStale
	case isButton:
		_, err = s.hub.Command(line)
	case what == "try-drive": // while the slider is held
		var tried tnc.Settings
		err = drive.Set(&tried, string(body))
		if err == nil {
			_, err = s.hub.Command(drive.Name + " " + drive.Get(&tried))
		}
	case what == "drive":
		err = s.choose(drive, string(body))
	default:
		http.Error(w, "There is no such command.", http.StatusNotFound)
		return
	}
	if err != nil {
		http.Error(w, readout.Fault(err), http.StatusUnprocessableEntity)
	}
}
