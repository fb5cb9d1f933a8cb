package webpanel

import (
	"errors"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"

	"heaviside/tnc"
)

// policy lets the page load only its own parts, and no other page frame it.
const policy = "default-src 'self'; base-uri 'none'; form-action 'none'; " +
	"frame-ancestors 'none'; require-trusted-types-for 'script'"

// ownNames are those that nobody outside this network can point at us.
func ownNames() []string {
	names := []string{"localhost"}
	if full, err := os.Hostname(); err == nil {
		full = strings.ToLower(full)
		short, _, _ := strings.Cut(full, ".")
		names = append(names, full, short, short+".local", short+".lan", short+".home.arpa", short+".internal")
	}
	return names
}

var (
	errStranger = errors.New("your address is not among the other computers that may connect " +
		"(--allow, or HOSTALLOW)")
	errForeignName = errors.New("that is not this computer's own name. Open the page by its IP address")
	errForeignPage = errors.New("the request comes from another site's page")
)

// isOwnName guards against DNS rebinding, which needs a name and cannot use an address.
func isOwnName(host string, names []string) bool {
	address := url.URL{Host: host}
	name := strings.TrimSuffix(strings.ToLower(address.Hostname()), ".")
	_, err := netip.ParseAddr(name)
	isAddress := err == nil
	return isAddress || slices.Contains(names, name)
}

// isFromAnotherSite stands in for http.CrossOriginProtection, which lets every GET by.
// One of ours would take up a viewer's place.
func isFromAnotherSite(r *http.Request) bool {
	// Behind a proxy that adds TLS, the browser's scheme is not ours.
	origin := r.Header.Get("Origin")
	ownOrigin := origin == "" || origin == "http://"+r.Host || origin == "https://"+r.Host
	if !ownOrigin {
		return true
	}
	site := r.Header.Get("Sec-Fetch-Site")
	ownSite := site == "" || site == "same-origin" || site == "none"
	followsLink := r.Method == http.MethodGet && r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Dest") == "document"
	return !ownSite && !followsLink
}

// objection is why a request must be refused, if it must.
func objection(r *http.Request, names []string) error {
	switch {
	case isStranger(r.Context()):
		return errStranger
	case !isOwnName(r.Host, names):
		return errForeignName
	case isFromAnotherSite(r):
		return errForeignPage
	default:
		return nil
	}
}

func guard(next http.Handler, names []string, log *tnc.Log) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		if err := objection(r, names); err != nil {
			log.Warn("refused a browser", "from", r.RemoteAddr, "cause", err)
			w.Header().Set("Connection", "close")
			http.Error(w, "Heaviside refuses this: "+err.Error()+".", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}
