package web

import "slices"

// CloseIdle closes the results that are open, for someone who needs their memory.
func (s *Results) CloseIdle() { s.shelf.clear() }

// CloseIdle closes the studies that are open, for someone who needs their memory.
func (s *Studies) CloseIdle() { s.shelf.clear() }

// clear closes each view that is ready, as soon as the requests that read it are answered.
func (s *shelf[View]) clear() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open = slices.DeleteFunc(s.open, func(o *shelved[View]) bool {
		select {
		case <-o.ready:
			o.close()
			return true
		default:
			return false
		}
	})
}
