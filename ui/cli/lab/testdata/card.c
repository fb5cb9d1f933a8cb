// An ALSA plug-in that plays a 16-bit sound card, and fails as the file named by CARD_FAULT says:
// u for unplugged, s for suspended, c for a crash in C. With no such file it works.
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/timerfd.h>
#include <time.h>

typedef struct {
	snd_pcm_ioplug_t io;
	struct timespec began;
} card;

static int fault(void) {
	FILE *file = fopen(getenv("CARD_FAULT"), "r");
	if (!file)
		return 0;
	int letter = fgetc(file);
	fclose(file);
	if (letter == 'c')
		*(volatile int *)8 = 0;
	return letter;
}

static int start(snd_pcm_ioplug_t *io) { return clock_gettime(CLOCK_MONOTONIC, &((card *)io)->began); }

static int stop(snd_pcm_ioplug_t *io) { return 0; }

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t *io) {
	struct timespec now, began = ((card *)io)->began;
	if (io->state != SND_PCM_STATE_RUNNING)
		return 0;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return (now.tv_sec - began.tv_sec + (now.tv_nsec - began.tv_nsec) * 1e-9) * io->rate;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *areas, snd_pcm_uframes_t offset, snd_pcm_uframes_t size) {
	if (io->stream == SND_PCM_STREAM_CAPTURE)
		snd_pcm_areas_silence(areas, offset, io->channels, size, io->format);
	return size;
}

// As in the kernel, a card that has gone or been suspended is always ready, with an error.
static int revents(snd_pcm_ioplug_t *io, struct pollfd *fds, unsigned int count, unsigned short *events) {
	int letter = fault();
	uint64_t ticks;
	*events = io->stream == SND_PCM_STREAM_CAPTURE ? POLLIN : POLLOUT;
	if (letter == 'u' || letter == 's') {
		snd_pcm_ioplug_set_state(io, letter == 'u' ? SND_PCM_STATE_DISCONNECTED : SND_PCM_STATE_SUSPENDED);
		*events = letter == 'u' ? POLLERR : *events | POLLERR;
	} else if (read(io->poll_fd, &ticks, sizeof ticks) < 0) {
		*events = 0;
	}
	return 0;
}

static int prepare(snd_pcm_ioplug_t *io) { return fault() == 'u' ? -ENODEV : 0; }

static int finish(snd_pcm_ioplug_t *io) {
	close(io->poll_fd);
	free(io);
	return 0;
}

static const snd_pcm_ioplug_callback_t callbacks = {
	.start = start, .stop = stop, .pointer = pointer, .transfer = transfer, .poll_revents = revents, .prepare = prepare, .close = finish,
};

SND_PCM_PLUGIN_DEFINE_FUNC(card) {
	if (fault())
		return -ENODEV;
	snd_pcm_ioplug_t *io = calloc(1, sizeof(card));
	*io = (snd_pcm_ioplug_t){
		.version = SND_PCM_IOPLUG_VERSION, .name = "card", .callback = &callbacks, .flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA,
		.poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK), .poll_events = POLLIN,
	};
	timerfd_settime(io->poll_fd, 0, &(struct itimerspec){{0, 10000000}, {0, 1}}, NULL);
	int err = snd_pcm_ioplug_create(io, name, stream, mode);
	if (err < 0)
		return err;
	snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_ACCESS, 1, (unsigned int[]){SND_PCM_ACCESS_RW_INTERLEAVED});
	snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_FORMAT, 1, (unsigned int[]){SND_PCM_FORMAT_S16_LE});
	snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_CHANNELS, 2, 2);
	snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_RATE, 48000, 48000);
	snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 256, 1 << 16);
	snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIODS, 2, 1024);
	*pcmp = io->pcm;
	return 0;
}

SND_PCM_PLUGIN_SYMBOL(card);
