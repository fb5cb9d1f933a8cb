package protocol

import (
	"strings"
	"testing"
)

func TestCallSignsRoundTripOrAreRefusedWithTheReason(t *testing.T) {
	for text, want := range map[string]string{"n0call": "N0CALL", "N0CALL-0": "N0CALL", "N0CALL-15": "N0CALL-15", "vk0test-a": "VK0TEST-A"} {
		if call, err := ParseCallSign(text); err != nil || call.String() != want {
			t.Errorf("%q gives %v, %v", text, call, err)
		}
	}
	for text, reason := range map[string]string{
		"N0CALL-": "SSID", "N0CALL-16": "SSID", "N0CALL-01": "SSID", "N0CALL-1-2": "SSID",
		"N0CALL/P": "letters and digits", "N0CAſL": "letters and digits", "VK0TESTS": "2 to 7", "N": "2 to 7", "": "2 to 7",
	} {
		if call, err := ParseCallSign(text); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%q gives %v, %v", text, call, err)
		}
	}
}

func TestLocators(t *testing.T) {
	for text, want := range map[string]string{"": "", "fn": "FN", "fn42": "FN42", "JN47AB": "JN47ab", "qf22LE53": "QF22le53"} {
		if got, err := ParseLocator(text); err != nil || got.String() != want {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"F", "FN4", "SN42", "FN42yz", "FN42ab1", "FN42ab12cd", "FN42\n"} {
		if got, err := ParseLocator(text); err == nil {
			t.Errorf("%q gives %v", text, got)
		}
	}
}

func TestOffersAgree(t *testing.T) {
	for offers, want := range map[string]Bandwidth{
		"2000MAX 500MAX": 500, "500FORCED 2000max": 500, "500FORCE 500FORCED": 500, "200MAX 200FORCED": 200,
		"1000FORCED 500MAX": 0, "500FORCED 2000FORCED": 0,
	} {
		first, second, _ := strings.Cut(offers, " ")
		a, _ := ParseBandwidthOffer(first)
		b, _ := ParseBandwidthOffer(second)
		for _, pair := range [][2]BandwidthOffer{{a, b}, {b, a}} {
			if got, ok := pair[0].Agree(pair[1]); ok != (want > 0) || ok && got != want {
				t.Errorf("%v gives %v, %v", pair, got, ok)
			}
		}
	}
}

func FuzzParsersKeepWhatTheyAccept(f *testing.F) {
	for _, seed := range []string{"n0call-10", "JN47ab", "500force", "-"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if call, err := ParseCallSign(text); err == nil &&
			!strings.EqualFold(call.String(), strings.TrimSuffix(text, "-0")) {
			t.Errorf("%q became %v", text, call)
		}
		if locator, err := ParseLocator(text); err == nil && !strings.EqualFold(locator.String(), text) {
			t.Errorf("%q became %v", text, locator)
		}
		if offer, err := ParseBandwidthOffer(text); err == nil &&
			!strings.HasPrefix(offer.String(), strings.ToUpper(text)) {
			t.Errorf("%q became %v", text, offer)
		}
	})
}
