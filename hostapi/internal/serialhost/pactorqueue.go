package serialhost

import "slices"

// linkQueue is what a Pactor host has yet to fetch from its traffic channel:
// link status and data, in the order that they came.
type linkQueue struct {
	entries []*linkEntry
	mail    int // bytes in all
}

// linkEntry is a line of status, or else some data.
type linkEntry struct {
	status string
	ends   bool // a link
	data   []byte
}

func (q *linkQueue) addStatus(status string, ends bool) {
	q.entries = append(q.entries, &linkEntry{status: status, ends: ends})
}

func (q *linkQueue) addData(data []byte) {
	if len(data) == 0 {
		return
	}
	if len(q.entries) == 0 || q.entries[len(q.entries)-1].status != "" {
		q.entries = append(q.entries, &linkEntry{})
	}
	last := q.entries[len(q.entries)-1]
	last.data = append(last.data, data...)
	q.mail += len(data)
}

// reply offers the head of the queue. onEnd is called when the host is known to have had a link's end.
func (q *linkQueue) reply(onEnd func()) hostReply {
	if len(q.entries) == 0 {
		return hostReply{}
	}
	head := q.entries[0]
	if head.status != "" {
		return hostReply{kind: replyStatus, body: head.status, taken: func() {
			q.entries = q.entries[1:]
			if head.ends {
				onEnd()
			}
		}}
	}
	count := min(len(head.data), longestBody)
	return hostReply{kind: ReplyData, body: string(head.data[:count]), taken: func() {
		head.data = head.data[count:]
		q.mail -= count
		if len(head.data) == 0 {
			q.entries = q.entries[1:]
		}
	}}
}

func (q *linkQueue) statuses() (count int) {
	for _, e := range q.entries {
		if e.status != "" {
			count++
		}
	}
	return count
}

func (q *linkQueue) holdsEnd() bool {
	return slices.ContainsFunc(q.entries, func(e *linkEntry) bool { return e.ends })
}

func (q *linkQueue) allMail() (mail []byte) {
	for _, e := range q.entries {
		mail = append(mail, e.data...)
	}
	return mail
}
