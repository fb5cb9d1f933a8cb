package rig

// News is something that has happened at the radio.
type News interface{ isNews() }

// The kinds of news.
type (
	// Keyed gives the outcome of Key. After a failure the radio is unkeyed again.
	Keyed struct{ Err error }
	// Overrun says that the watchdog has unkeyed the radio.
	Overrun struct{}
	// Health reports that a connection has failed, or with no error that it is back.
	Health struct{ Err error }
	// Warning reports a preset that the radio would not take, or a meter that it does not give.
	Warning struct{ Err error }
	// Dial reports a frequency that was not set through Apply.
	Dial struct{ Frequency Hertz }
	// Chatter is what the radio has sent, once Send has been used.
	Chatter struct{ Bytes Bytes }
	// SWR is a reading that WatchSWR has asked for.
	SWR struct{ Ratio float64 }
)

func (Keyed) isNews()   {}
func (Overrun) isNews() {}
func (Health) isNews()  {}
func (Warning) isNews() {}
func (Dial) isNews()    {}
func (Chatter) isNews() {}
func (SWR) isNews()     {}

// mostNews bounds what a babbling radio can pile up.
const mostNews = 64

// News returns what has happened since the last call.
func (r *Radio) News() []News {
	r.mu.Lock()
	defer r.mu.Unlock()
	news := r.news
	r.news = nil
	return news
}

func (r *Radio) tell(news News) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, chatter := news.(Chatter); !chatter || len(r.news) < mostNews {
		r.news = append(r.news, news)
	}
}
