package linkcore

import "heaviside/protocol"

// PublishQueue tells hosts how much is queued.
func (c *Station) PublishQueue() { c.Emit(protocol.QueueChanged{Bytes: c.Queue.Size()}) }

// ReportSetAside tells hosts of data that has been purged unasked.
func (c *Station) ReportSetAside(bytes int) {
	if bytes > 0 {
		c.Emit(protocol.SetAside{Bytes: bytes})
		c.PublishQueue()
	}
}

// Delivered lets go of the oldest bytes in hand.
func (c *Station) Delivered(bytes int) {
	if bytes > 0 {
		c.Queue.Confirm(bytes)
		c.Emit(protocol.Delivered{Bytes: bytes})
		c.PublishQueue()
	}
}

// OpenQueueForBroadcast fails if there is nothing that may be broadcast.
func (c *Station) OpenQueueForBroadcast() error {
	c.ReportSetAside(c.Queue.Open(protocol.CQ))
	if c.Queue.Size() == 0 {
		c.Queue.Close()
		return protocol.ErrQueueEmpty
	}
	return nil
}

// OpenQueueForCaller sets aside what was not meant for a caller. If our calls have crossed, all of it was.
func (c *Station) OpenQueueForCaller(caller protocol.CallSign) {
	if c.session() == nil {
		c.ReportSetAside(c.Queue.Abandon())
	}
	c.Queue.Open(caller)
}

func (c *Station) queued(err error) error {
	c.PublishQueue()
	if s := c.session(); s != nil {
		s.Wake()
	}
	return err
}
