package audio

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdlib.h>

static void *alsa;

static void ignore(const char *file, int line, const char *function, int error, const char *format, ...) {}

// ALSA is loaded at run time, as miniaudio does, so that the program starts without it.
static void load(void) {
	if (!alsa && (alsa = dlopen("libasound.so.2", RTLD_NOW)))
		((int (*)(void *))dlsym(alsa, "snd_lib_error_set_handler"))(ignore);
}

static int defines(const char *key) {
	void *found;
	load();
	if (!alsa)
		return 0;
	int (*update)(void) = (int (*)(void))dlsym(alsa, "snd_config_update");
	int (*search)(void *, const char *, void **) =
		(int (*)(void *, const char *, void **))dlsym(alsa, "snd_config_search");
	void **config = (void **)dlsym(alsa, "snd_config");
	if (update() < 0)
		return 0;
	return search(*config, key, &found) >= 0;
}
*/
import "C"

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"unsafe"
)

// quietALSA stops it from printing a complaint at each try to open a card that is unplugged. We report that once.
func quietALSA() { C.load() }

func alsaDefines(pcm string) bool {
	key := C.CString("pcm." + pcm)
	defer C.free(unsafe.Pointer(key))
	return pcm != "" && C.defines(key) != 0
}

func numberedCard(_ Direction, n int, _ Selector) Selector {
	return Selector(fmt.Sprintf("plughw:%d,0", n))
}

var cardAndDevice = regexp.MustCompile(`^:(\d+),(\d+)$`)

// lastingID names a card by its ALSA ID, since its number depends on the order in which the cards were found.
func lastingID(id string) string { return lastingIDIn("/proc/asound", id) }

func lastingIDIn(cards, id string) string {
	if parts := cardAndDevice.FindStringSubmatch(id); parts != nil {
		if name, err := os.ReadFile(cards + "/card" + parts[1] + "/id"); err == nil {
			return fmt.Sprintf("plughw:CARD=%s,DEV=%s", strings.TrimSpace(string(name)), parts[2])
		}
	}
	return id
}
